"""A book's loss costs, multipliers and policies, and how they meet its review."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import TypeVar

import pandas as pd

from forecasting import Indication, InputError
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date, year_fraction
from forecasting.indication.results import SegmentIndication
from rating.pricing.dated_rates import DatedRates
from rating.pricing.multiplier import implied_multiplier
from rating.pricing.policies import ONLY_SEGMENT, PolicyBook
from rating.pricing.renewals import PriceMonitor, against_trend, monitor_prices
from rating.pricing.rerating import Rerating, rerate
from reports import wording
from services.books.stored import Book
from services.rating.manual_rates import has_loss_costs
from services.review.results import Results

TABLES = ("policies", "classes", "multipliers")
SAME = 0.003  # loss costs are printed to the cent, so a filed change is never met exactly
NEAR = 92  # days from a circular, within which a rate change may be for that circular
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Pricing:
    """`indication` is that of the review on show, if it has one."""

    results: Results
    book: Book
    indication: Indication | None = None
    _filed: dict[str, pd.DataFrame] = field(default_factory=dict, init=False, repr=False)

    def table(self, kind: str) -> pd.DataFrame:
        return self.results.table(self.book, kind)

    def cached(self, name: str, compute: Callable[[], _Result]) -> _Result:
        return self.results.cached(f"pricing {name}", self.book, TABLES, compute, shared=False)

    @property
    def missing(self) -> list[str]:
        """A classes table with no loss costs counts as missing."""
        costed = has_loss_costs(self.results, self.book)
        return [k for k in TABLES if not (costed if k == "classes" else self.book.has(k))]

    @cached_property
    def loss_costs(self) -> DatedRates:
        return self.cached("loss costs", lambda: DatedRates.loss_costs(self.table("classes")))

    @cached_property
    def multipliers(self) -> DatedRates:
        return self.cached("lcm", lambda: DatedRates.multipliers(self.table("multipliers")))

    @property
    def policies(self) -> PolicyBook:
        return self.cached("policies", lambda: PolicyBook(*map(self.table, TABLES)))

    @cached_property
    def states(self) -> list[str]:
        if self.book.has("policies"):
            return self.policies.segments
        named = (self.results.extent(self.book, k).segments for k in (*TABLES[1:], "experience"))
        return list(next(filter(None, named), [ONLY_SEGMENT]))

    def segment_of(self, state: str) -> str | None:
        """Its name in the experience. Where each has only one, their names need not match."""
        names = self.results.extent(self.book, "experience").segments or (ONLY_SEGMENT,)
        if len(names) == len(self.states) == 1:
            return names[0]
        return next((name for name in names if name.casefold() == state.casefold()), None)

    def indicated(self, state: str) -> SegmentIndication | None:
        return (
            self.indication.segments.get(self.segment_of(state) or "") if self.indication else None
        )

    def change_dates(self, state: str) -> set[date]:
        return self.loss_costs.dates(state) | self.multipliers.dates(state)

    def filed(self, state: str) -> pd.DataFrame:
        """The rate changes that reach it."""
        if state not in self._filed:
            names = ["segment", "industry_group", "effective_date", "change", "applies_to"]
            rows = self.table("rate_changes").reindex(columns=names)
            own = rows["segment"].isna() | (rows["segment"] == self.segment_of(state))
            self._filed[state] = rows[own]
        return self._filed[state]

    def present(self, state: str) -> tuple[date, list[str]]:
        """The date of the rates that the indication starts from, and a warning of later ones.

        It is that of the last rate change before the effective date, since the indication knows of
        new loss costs and multipliers only through the rate changes.
        """
        indicated = self.indicated(state)
        effective = (indicated and indicated.rates.effective_date) or date.today() + timedelta(1)
        days = [date.fromisoformat(day) for day in self.filed(state)["effective_date"]]
        if indicated:  # a locked review has its own
            known = {change.year for change in indicated.rate_changes}
            days = [day for day in days if year_fraction(day) in known]
        filed = [day for day in days if day >= effective]  # they count toward the indicated change
        earned = min(effective - timedelta(1), self._written)  # all that it knows with no history
        on = max((day for day in days if day < effective), default=earned)
        on = max(on, self.loss_costs.first(state), self.multipliers.first(state))
        return on, [
            f"The loss costs or multipliers of {long_date(day)} are not in the present rates "
            f"here, which are those of {long_date(on)}. Price them on the Circular tab."
            for day in sorted(self.change_dates(state) - set(filed))
            if day > on
        ]

    def unfiled(self, state: str) -> list[date]:
        """The days of its circulars that are later than its last rate change, in order."""
        last = max(self.filed(state)["effective_date"], default=str(self._written))
        return sorted(day for day in self.change_dates(state) if str(day) > last)

    @property
    def _written(self) -> date:
        return self.policies.latest if self.book.has("policies") else date.today()

    def skipped(self, state: str, before: date) -> list[str]:
        """A warning of earlier circulars that its rate history passes over."""
        filed = [date.fromisoformat(day) for day in self.filed(state)["effective_date"]]
        since = date.fromordinal(self.policies.start.min()) if self.book.has("policies") else before
        days = [
            long_date(day)
            for day in sorted(self.change_dates(state))
            if filed
            and since < day < min(before, max(filed))
            and all(abs((day - other).days) > NEAR for other in filed)
        ]
        text = (
            f"The rate changes for {state} lack the loss costs or multipliers of {some_of(days)}. "
            "The parallelogram method misses them until you choose each date on the Circular tab "
            "and adopt it."
        )
        return [text] if days else []

    def stored_change(self, state: str, day: date, group: str = "") -> float:
        """At renewal on that day, for the whole state or for one group. It is NaN if none is."""
        rows = self.filed(state)
        rows = rows[(rows["effective_date"] == str(day)) & (rows["applies_to"] != "in_force")]
        rows = rows[
            rows["industry_group"]
            .astype("str")
            .fillna("")
            .str.casefold()
            .isin(["", group.casefold()])
        ]
        return math.prod(1 + rows["change"]) - 1 if len(rows) else math.nan

    def present_doubts(self, state: str, *, later: bool = True) -> list[str]:
        """Why the present rates may not be the indication's, and whether `later` ones wait."""
        on, waiting = self.present(state)
        doubts = [*self._changed_since_adopted(state, on), *self.skipped(state, on)]
        return [*waiting, *doubts] if later else doubts

    def _changed_since_adopted(self, state: str, day: date) -> list[str]:
        """A multiplier may be typed, or a loss cost corrected, with an adopted circular's date."""
        coming = self.book.has("policies") and day > self._written
        if not coming or day not in self.change_dates(state):
            return []

        def compute() -> pd.DataFrame:
            rerated = self.rerated(day - timedelta(1), day, self._written)
            return rerated.by("segment", "industry_group")

        rows = self.cached(f"change by group {day}", compute)
        rows = rows[rows["segment"] == state]
        filed = pd.Series([self.stored_change(state, day, name) for name in rows["industry_group"]])
        if filed.isna().all():
            return []
        shares = (rows["premium_from"] / rows["premium_from"].sum()).to_numpy()
        stored = (shares * filed.fillna(0)).sum()
        priced = rows["premium_to"].sum() / rows["premium_from"].sum() - 1
        if abs(stored - priced) <= SAME:
            return []
        return [
            f"The indication takes the rates of {long_date(day)} to change {state} by "
            f"{wording.change(stored)}, but its loss costs and multipliers now give "
            f"{wording.change(priced)}. Adopt them again on the Circular tab."
        ]

    def groups_of(self, state: str) -> list[str]:
        """Its industry groups in the experience."""
        if not self.results.extent(self.book, "experience").groups:
            return []

        def compute() -> pd.DataFrame:
            rows = self.table("experience").reindex(columns=["segment", "industry_group"])
            return rows.drop_duplicates().dropna(subset="industry_group")

        rows = self.results.cached("groups", self.book, ("experience",), compute, shared=False)
        own = rows["segment"].isna() | (rows["segment"] == self.segment_of(state))
        return rows.loc[own, "industry_group"].tolist()

    @property
    def has_multipliers_by_state(self) -> bool:
        return bool(self.results.extent(self.book, "multipliers").segments)

    def tiers(self, state: str, on: date = date.max) -> "pd.Series[float]":
        if not self.book.has("multipliers"):
            return pd.Series(dtype=float)
        return self.multipliers.by_tier(state, on)

    def implied(self, state: str) -> dict[str, dict[str, float]]:
        """By tier, the lines of `implied_multiplier`. It is empty with no indication."""
        if not (indicated := self.indicated(state)):
            return {}
        given, rates = indicated.assumptions, indicated.rates
        provisions = {
            "fixed": given.fixed_expense_ratio,
            "variable": given.variable_expense_ratio,
            "profit": given.profit_ratio,
        }
        return {
            str(tier): asdict(implied_multiplier(lcm, rates.indicated_change, **provisions))
            | {"selected_lcm": lcm * (1 + rates.filed_change)}
            for tier, lcm in self.tiers(state, self.present(state)[0]).items()
        }

    def rerated(self, start: date, end: date, in_force: date) -> Rerating:
        name = f"rerated {start} {end} {in_force}"
        return self.cached(name, lambda: rerate(self.policies, start, end, in_force))

    @property
    def monitor(self) -> PriceMonitor:
        return self.cached("monitor", lambda: monitor_prices(self.policies))

    def renewals(self, *keys: str, months: int, state: str, since: int = 0) -> pd.DataFrame:
        """As `PriceMonitor.by`, with the `loss_trend` and the price change `over_trend`.

        The trend is the loss ratio indication's, net of its premium trend. Over several segments
        it is weighted by renewal premium, and is blank if any of them has none.
        """
        chosen = {"months": months, "since": since}
        rows = self.monitor.by(*keys, segment=state, **chosen)
        parts = self.monitor.by(*dict.fromkeys([*keys, "segment"]), segment=state, **chosen)
        parts = parts[parts["renewals"] > 0].assign(book=0)
        trends = parts["segment"].map({name: self._trend(name) for name in self.states})
        by = list(keys or ["book"])
        grown = parts.assign(grown=parts["renewal_premium"] * trends.astype(float)).groupby(by)
        trend = grown["grown"].sum(skipna=False) / grown["renewal_premium"].sum()
        rows = rows.assign(book=0).join(trend.rename("loss_trend"), on=by).drop(columns="book")
        return against_trend(rows, rows["loss_trend"])

    def _trend(self, state: str) -> float | None:
        if not (indicated := self.indicated(state)):
            return None
        trends = indicated.textbook.trends
        return (1 + trends["loss_trend"]) / (1 + trends["premium_trend"]) - 1

    def require_segment(self, state: str) -> str:
        if (segment := self.segment_of(state)) is None:
            raise InputError(f"The experience table has no segment {state}.")
        return segment
