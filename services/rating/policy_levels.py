"""What the policies say about R, and making that a selection of the review."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from data.store.documents import SETTINGS, Choices
from forecasting import InputError
from forecasting.core.periods import Grain, parse_period, year_fraction
from forecasting.inputs.columns import ONLY_SEGMENT, words
from forecasting.inputs.groups import segment_totals
from forecasting.onlevel.parallelogram import average_level, current_level
from forecasting.review.overrides import SELECTABLE, Override, Value, selections_for
from forecasting.selections.from_policies import EXTENSION, WRITTEN_PRICING
from forecasting.selections.merit import RATED_MERIT
from rating.pricing.earning import Earning
from services.books.stored import Book
from services.rating import rated_merit
from services.rating.pricing import TABLES, Pricing
from services.review.results import Results
from services.review.selecting import Selecting, now

MONTHS = (6, 3, 12)  # of policies that stand for business now being written. The first is usual
_PLACES = 6


@dataclass(frozen=True)
class PolicyLevels:
    """Each table's `segment` is as the experience names it."""

    pricing: Pricing

    @property
    def earning(self) -> Earning:
        return self.pricing.cached("earning", lambda: Earning(self.pricing.policies))

    @property
    def _grain(self) -> Grain:
        return parse_period(self.pricing.table("experience")["period"].iloc[0])[0]

    def _earned(self) -> dict[str, tuple[str, pd.DataFrame]]:
        """For each segment, its name in the policies, and its whole periods."""
        pricing, months = self.pricing, self._grain.months
        by_policy = pricing.book.settings.basis.periods == "policy"

        def compute() -> dict[str, pd.DataFrame]:
            return {
                s: self.earning.by_period(s, months, by_policy=by_policy) for s in pricing.states
            }

        found = pricing.cached(f"earned {months} {by_policy}", compute)
        named = ((pricing.segment_of(state), state, rows) for state, rows in found.items())
        return {name: (state, rows) for name, state, rows in named if name and len(rows)}

    def extension(self) -> pd.DataFrame:
        """By period, the on-level factors of both methods, which bring it to the rates of `to`."""
        pricing, grain, parts = self.pricing, self._grain, []
        tables = pricing.results.inputs(pricing.book).read_tables()
        for name, (state, rows) in self._earned().items():
            to = date.fromordinal(self.earning.rates_of[pricing.states.index(state)])
            changes = [
                c for c in tables.inputs_of(name).rate_changes if c.year <= year_fraction(to)
            ]
            level = average_level(
                changes, rows.index.to_numpy(), grain, pricing.book.settings.basis
            )
            own = rows.assign(segment=name, period=grain.labels(rows.index), to=str(to))
            parts.append(own.assign(parallelogram=current_level(changes) / level))
        if not parts:
            raise InputError(
                "The policies cover no whole period of a segment in the experience. An accident "
                "period needs the policies of the year before it too."
            )
        found = pd.concat(parts, ignore_index=True)
        return found.assign(difference=found["on_level_factor"] / found["parallelogram"] - 1)

    def written(self, months: int) -> pd.DataFrame:
        """The net pricing factor now written = the experience's latest × `recent` ÷ `earned`.

        Those two are collected ÷ manual premium, on the last months of policies and on those that
        earned in that latest period. As a ratio, they need not include premium discount.
        `recent` also has the move in the average multiplier that comes from the mix of `tiers`.
        That takes 12 months, or it would show who renews when. `tier_drift` is the same move
        over the periods before, which R does not have.
        """
        rows, grain = [], self._grain
        for name, (state, earned) in self._earned().items():
            period, measured = self._measured(name)
            if (at := parse_period(period)[1] if period else None) not in earned.index:
                continue
            sums = self.earning.written(state, months)
            past = _average_multiplier(earned).to_dict()
            tiers = _average_multiplier(self.earning.written(state, 12)) / past[at]
            recent, year_ago = tiers * sums["collected"] / sums["manual"].where(sums["manual"] > 0)
            then = (earned["collected"] / earned["manual"]).to_dict()[at]
            rows.append(
                {
                    "segment": name,
                    "period": grain.label(at or 0),
                    "measured": measured,
                    "earned": then,
                }
                | {"policies": sums["policies"][0], "recent": recent, "year_ago": year_ago}
                | {"tiers": tiers[0] - 1, "tier_drift": past[at] / past[earned.index[0]] - 1}
                | {"factor": measured * recent / then}
            )
        if not (rows := [row for row in rows if np.isfinite(row["factor"])]):
            raise InputError(
                "It needs manual premium in the experience table, and the policies that earned in "
                "its latest period."
            )
        return pd.DataFrame(rows)

    def _measured(self, segment: str) -> tuple[str, float]:
        """The latest period that has a net pricing factor, and that factor."""
        book, experience = self.pricing.book, self.pricing.table("experience")
        own = segment_totals(experience[words(experience, "segment", ONLY_SEGMENT) == segment])
        own = own.reindex(columns=["period", "valuation_date", "earned_premium", "manual_premium"])
        own = own[own["earned_premium"] > 0].sort_values(["period", "valuation_date"])
        factors = own["earned_premium"] / own["manual_premium"].where(own["manual_premium"] > 0)
        typed = selections_for(book.choices.overrides, segment).past_merit
        for period, factor in zip(own["period"][::-1], factors[::-1], strict=True):
            if np.isfinite(found := typed.get(period, typed.get(period[:4], factor))):
                return period, found
        return "", np.nan

    def value(self, what: str, months: int) -> Value:
        """As the selection holds it."""
        stamp = rated_merit.stamp(self.pricing.book, (*TABLES, "experience", SETTINGS))
        if what == WRITTEN_PRICING:
            factors = self.written(months).set_index("segment")["factor"].round(_PLACES)
            return {"months": months, "priced_from": stamp, "segments": factors.to_dict()}
        segments = {
            name: {
                "to": own["to"].iloc[0],
                "factors": own.set_index("period")["on_level_factor"].round(_PLACES).to_dict(),
            }
            for name, own in self.extension().groupby("segment", sort=False)
        }
        return {"priced_from": stamp, "segments": segments}


def _average_multiplier(sums: pd.DataFrame) -> "pd.Series[Any]":
    return sums["latest_manual"] / sums["latest_cost"].where(sums["latest_cost"] > 0)


def select(
    selecting: Selecting,
    results: Results,
    book_id: str,
    what: str,
    months: int,
    why: str,
    actor: str,
) -> bool:
    """Make the selection, or bring it up to date with the reason that it has.

    The pricing now written takes the place of the rated book's factor, and of typed ones.
    """

    def change(book: Book) -> Choices:
        overrides = book.choices.overrides
        earlier = next((each.why for each in overrides if each.what == what), None)
        if earlier is None and not why.strip():
            raise InputError("Give a reason. It is kept with the review.")
        value = PolicyLevels(Pricing(results, book)).value(what, months)
        made = Override(what, value, why=why.strip() or earlier or "", who=actor, when=now())
        replaced = {made.key}
        if what != EXTENSION:
            replaced |= {(name, "written_merit", "") for name in ("", *value["segments"])}
            replaced.add(("", RATED_MERIT, ""))
        kept = (each for each in overrides if each.key not in replaced)
        choices = replace(book.choices, overrides=(*kept, made))
        results.forecast(book, choices)  # so that what cannot be computed is not saved
        return choices

    return selecting.change(book_id, f"{SELECTABLE[what].title}, from the policies", change, actor)
