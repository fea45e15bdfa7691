"""Step 1: one segment's losses and claim counts at ultimate."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, ratio
from forecasting.development import (
    Development,
    Links,
    develop,
    develop_by_pattern,
    latest_diagonal,
    link_factors,
)
from forecasting.development_caveats import link_caveats, undeveloped, unused
from forecasting.development_options import DevelopmentSelections
from forecasting.errors import Caveat, some_of
from forecasting.experience import MEASURES, Experience
from forecasting.inputs import COMPONENTS, EVERY_SEGMENT
from forecasting.levels import Change
from forecasting.link_ratios import exclusions, reaveraged
from forecasting.options import Basis, Selections
from forecasting.periods import long_date
from forecasting.reserves import Developed, Levels, reserve

_PARTS: tuple[str, ...] = ("all", *COMPONENTS)


@dataclass(frozen=True)
class Reserving:
    """The working behind a segment's ultimates. docs/development.md lists `methods`' columns.

    `measures` are those that it has, of ultimate, reported and paid, in the default order.
    `spare` are the triangles that no period's ultimate comes from. The expected loss ratio and
    average value are the defaults, and None where nothing gives one.
    """

    measures: tuple[str, ...]
    spare: dict[str, Development]
    methods: pd.DataFrame
    expected_loss_ratio: float | None
    cape_cod_ratio: float | None
    average_value: float | None
    rate_changes: tuple[Change, ...]
    benefit_changes: tuple[Change, ...]


@dataclass(frozen=True)
class Ultimates:
    """A value a period. `parts` is indemnity and medical, or `all` where they are not split."""

    latest: Floats
    age_months: Floats
    parts: dict[str, Floats]
    error: Floats
    claims: Floats
    developments: dict[str, Development]
    reserving: Reserving
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class _Ladder:
    """One measure by chain ladder. Two-way arrays have a row for each of _PARTS."""

    latest: Floats
    share: Floats
    ultimate: Floats
    age_months: Floats
    error: Floats
    developments: dict[str, Development]
    caveats: list[Caveat]


@dataclass(frozen=True)
class Developer:
    """Develops each segment of a book, by a pattern, its own triangle or the book's."""

    experience: Experience
    patterns: dict[tuple[str, str], "pd.Series[float]"]
    basis: Basis
    _book_links: dict[str, Links] = field(default_factory=dict)

    def ultimates(
        self,
        segment: str,
        selections: Selections,
        rate_changes: Sequence[Change],
        benefit_changes: Sequence[Change],
    ) -> Ultimates:
        """Each period takes the measure selected, or its first of ultimate, reported and paid."""
        book, chosen = self.experience, selections.development
        rows = book.segments[segment]
        given = {c: v[rows] for c, v in book.triangles.items() if not np.isnan(v[rows]).all()}
        ladders = {
            m.removesuffix("_losses"): self._ladder(segment, m, given, chosen)
            for m in MEASURES
            if m in given
        }
        age, error, claims = np.full((3, rows.stop - rows.start), np.nan)
        latest, share, ultimate, nothing = np.full((4, len(_PARTS), len(age)), np.nan)
        used: dict[str, Development] = {}
        spare: dict[str, Development] = {}
        caveats: list[Caveat] = []
        for measure in sorted(ladders, key=lambda measure: measure != chosen.measure):
            ladder = ladders[measure]
            take = np.isnan(latest[0]) & ~np.isnan(ladder.latest[0])
            (used if take.any() else spare).update(ladder.developments)
            if not take.any():
                continue
            latest[:, take], share[:, take] = ladder.latest[:, take], ladder.share[:, take]
            ultimate[:, take] = ladder.ultimate[:, take]
            age[take], error[take] = ladder.age_months[take], ladder.error[take]
            caveats += ladder.caveats
            if chosen.measure not in (None, measure):
                text = f"Periods with no {chosen.measure} losses take {measure} losses instead."
                caveats.append(Caveat(text))

        if "claim_count" in given:
            claims = latest_diagonal(given["claim_count"])[1]
            if found := self._develop(segment, "claim_count", "claims", chosen, caveats):
                used["claim_count"] = found
                claims = found.ultimates["ultimate"].to_numpy()

        split = np.array_equal(np.isnan(ultimate[-1]), np.isnan(ultimate[0]))
        kept: slice = slice(1, None) if split else slice(1)
        paid = ladders["paid"].latest if "paid" in ladders else nothing
        by_part = latest[kept], share[kept], ultimate[kept], paid[kept]
        developed = Developed(segment, _PARTS[kept], *by_part, paid[0], age, error, claims)
        levels = Levels(self.basis, rate_changes, benefit_changes, selections.exclude)
        reserves = reserve(developed, book, levels, chosen)
        beside = {f"{m}_chain_ladder": x.ultimate[0] for m, x in ladders.items() if x.developments}
        methods = pd.DataFrame(reserves.columns | beside | {"claim_count": claims})
        with_losses = set(methods["period"].to_numpy()[~np.isnan(latest[0])])
        caveats += [*reserves.caveats, *unused(chosen, used | spare, with_losses)]
        reserving = Reserving(
            measures=tuple(ladders),
            spare=spare,
            methods=methods,
            expected_loss_ratio=reserves.expected_loss_ratio,
            cape_cod_ratio=reserves.cape_cod_ratio,
            average_value=reserves.average_value,
            rate_changes=tuple(rate_changes),
            benefit_changes=tuple(benefit_changes),
        )
        parts = dict(zip(developed.parts, reserves.ultimate, strict=True))
        return Ultimates(
            latest[0], age, parts, reserves.error, claims, used, reserving, tuple(caveats)
        )

    def _ladder(
        self, segment: str, measure: str, given: dict[str, Floats], chosen: DevelopmentSelections
    ) -> _Ladder:
        last, amount = latest_diagonal(given[measure])
        latest, share, ultimate = np.full((3, len(_PARTS), len(amount)), np.nan)
        age = np.where(self.experience.dated, self.experience.ages[last], np.nan)
        developments: dict[str, Development] = {}
        caveats: list[Caveat] = []
        spread, columns = np.zeros(len(amount)), _columns(measure, given)
        for part, column in columns.items():
            row = _PARTS.index(part)
            latest[row] = ultimate[row] = latest_diagonal(given[column])[1]
            if measure == "ultimate_losses":
                share[row] = 1
            elif found := self._develop(segment, column, part, chosen, caveats):
                developments[column] = found
                ultimate[row] = found.ultimates["ultimate"].to_numpy()
                share[row] = 1 / found.ultimates["to_ultimate"].to_numpy()
                age = found.ultimates["age_months"].to_numpy()
                # The parts are reserved together, so their errors add in full.
                spread += found.ultimates["error"].to_numpy() * np.abs(ultimate[row])
        if "all" not in columns:
            latest[0], ultimate[0] = amount, ultimate[1:].sum(axis=0)
            weighted = ratio((share * ultimate)[1:].sum(axis=0), ultimate[0])
            share[0] = np.where(ultimate[0] > 0, weighted, share[1:].mean(axis=0))
        error = ratio(spread, ultimate[0])
        return _Ladder(latest, share, ultimate, age, error, developments, caveats)

    def _pattern(self, segment: str, part: str) -> "pd.Series[float] | None":
        parts = [part] if part == "claims" else [part, "all"]
        keys = [(owner, p) for owner in (segment, EVERY_SEGMENT) for p in parts]
        return next((self.patterns[key] for key in keys if key in self.patterns), None)

    def _develop(
        self,
        segment: str,
        column: str,
        part: str,
        chosen: DevelopmentSelections,
        caveats: list[Caveat],
    ) -> Development | None:
        book, rows = self.experience, self.experience.segments[segment]
        values = book.triangles[column]
        labels = pd.Index(book.grain.labels(book.periods[rows]), name="period")
        triangle = pd.DataFrame(values[rows], index=labels, columns=book.ages)
        typed, tail = chosen.factors_of(column), chosen.tail.get(column)
        if (pattern := self._pattern(segment, part)) is not None:
            if not book.dated:
                caveats.append(
                    Caveat(
                        "There is no valuation_date, so the pattern takes the losses as valued "
                        f"on {long_date(book.valued)}, the end of the last period that has them."
                    )
                )
            return develop_by_pattern(triangle, pattern, typed, tail)
        if column not in self._book_links:
            self._book_links[column] = link_factors(values, book.ages)
        if (self._book_links[column].target < 0).all():
            caveats.append(undeveloped(column, bool(self.patterns)))
            return None
        links = link_factors(values[rows], book.ages, self._book_links[column])
        plain, excluded = links.factor, chosen.excluded_from(column)
        if excluded or chosen.average != "volume":
            mask, others = exclusions(triangle, excluded), np.delete(values, rows, axis=0)
            links, bare = reaveraged(values[rows], links, chosen.average, mask, others)
            if ages := [str(age) for age in book.ages[bare] if age not in typed]:
                caveats.append(
                    Caveat(
                        f"No link ratio of {column} is left at {some_of(ages)} months, so the "
                        "factor is taken as 1. Type one, or restore a ratio."
                    )
                )
        if column != "claim_count":
            doubted = replace(links, thin=links.thin & ~np.isin(book.ages, list(typed)))
            caveats += link_caveats(doubted, self._book_links[column], has_tail=tail is not None)
        return develop(triangle, links, typed, tail or 1.0, plain)


def _columns(measure: str, given: dict[str, Floats]) -> dict[str, str]:
    columns = {part: f"{measure}_{part}" for part in COMPONENTS}
    blank = np.isnan(given[measure])
    split = all(
        column in given and np.array_equal(np.isnan(given[column]), blank)
        for column in columns.values()
    )
    return columns if split else {"all": measure}
