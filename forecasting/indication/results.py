"""What `indicate` returns."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd

from forecasting.core.deferred import Deferred
from forecasting.core.errors import Caveat, Caveated, InputError, some_of
from forecasting.core.periods import Grain
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.workings import Workings
from forecasting.onlevel.parallelogram import Change
from forecasting.projection.equation import Equation
from forecasting.selections.options import FORECAST, Basis

HEADLINES = ("premium", "gap", "indicated_change", "filed_change", "lower_80", "upper_80")


@dataclass(frozen=True, kw_only=True)
class Textbook:
    """The loss ratio indication. `years` is its exhibit. Locked reviews store this class's name."""

    years: Deferred[pd.DataFrame] = Deferred()
    trends: dict[str, float]  # as used, by the name of their selection
    default_trends: dict[str, float]
    loss_trend_years: float  # from the latest year to the future's average accident
    loss_ratio: float  # loads included
    loss_and_lae_ratio: float
    experience_change: float
    claims: float | None
    credibility: float
    complement: float
    indicated_change: float
    loss_cost: float | None  # the pure premium method, per $100 of payroll
    pure_premium_rate: float | None
    pure_premium_change: float | None


@dataclass(frozen=True)
class Rates:
    """Indicated against collected, for a segment or for the book.

    Rates are per $100 of payroll, or without `per_payroll` index numbers on collected = 100.
    `premium` and `gap` (the shortfall) are a year's, at today's collected level, in the book's
    money unit.

    The figures follow the selected method, except `outlook`, which is always the forecast's.
    `methods` has the `weight`, `projected_loss_ratio`, `experience_change` and `indicated_change`
    of each method that can be worked. `reconciliation` leads from the loss ratio method's indicated
    change to the forecast's. Both are empty in a review locked before methods were selected.
    """

    segment: str
    effective_date: date | None  # None for a book whose segments differ
    per_payroll: bool
    premium: float
    manual_rate: float
    merit_factor: float  # the net pricing factor
    collected_rate: float
    indicated_rate: float
    projected_loss_ratio: float  # expected, at today's collected level, loads included
    unloaded_loss_ratio: float
    loss_ratio_spread: tuple[float, float]  # the tops of the two ranges, over the median
    experience_change: float  # before credibility
    indicated_change: float
    lower_80: float
    upper_80: float
    lower_95: float
    upper_95: float
    adequacy: float
    gap: float
    filed_change: float  # the selected change
    textbook_change: float  # by the loss ratio indication
    pure_premium_change: float | None
    waterfall: Deferred[pd.DataFrame] = Deferred()
    over_time: Deferred[pd.DataFrame] = Deferred()
    sensitivity: Deferred[pd.DataFrame] = Deferred()
    outlook: Deferred[pd.DataFrame] = Deferred()  # loss ratios until new rates are fully earned
    already_filed: float = 0.0  # in the collected rate, but dated after the last losses
    to_median: float = 1.0  # the median loss ratio over the expected one
    methods: dict[str, dict[str, float]] = field(default_factory=dict)
    reconciliation: dict[str, float] = field(default_factory=dict)
    forecast_change: float | None = None
    over_forecast: float = 1.0  # the selected loss ratio over the forecast's
    discount_factor: float = 1.0
    underwriting_profit: float | None = None  # where there is investment income

    @property
    def by_forecast(self) -> bool:
        """Whether the forecast has all of the weight."""
        return all(not each["weight"] for name, each in self.methods.items() if name != FORECAST)


@dataclass(frozen=True)
class SegmentIndication:
    """`assumptions` has its effective date, term and any discount factor filled in."""

    rates: Rates
    assumptions: Assumptions
    claims: float | None
    credibility: float
    complement: float
    textbook: Textbook
    rate_changes: tuple[Change, ...]
    caveats: tuple[Caveat, ...]  # on the indication, beyond those on its forecast
    # These are None in a review locked before they were kept.
    workings: Deferred[Workings | None] = Deferred(None)
    trend_points: Deferred[pd.DataFrame | None] = Deferred(None)
    trend_fits: Deferred[pd.DataFrame | None] = Deferred(None)
    equation: Deferred[Equation | None] = Deferred(None)  # until the new policies expire
    payout: Deferred[pd.DataFrame | None] = Deferred(None)  # and where there is no yield
    groups: Deferred[pd.DataFrame | None] = Deferred(None)  # and where there are no industry groups


@dataclass(frozen=True)
class Indication(Caveated):
    """`reasons` says why each segment that is not in `segments` has no indication."""

    basis: Basis
    grain: Grain
    segments: dict[str, SegmentIndication]
    reasons: dict[str, str]
    in_total: tuple[str, ...]
    total: Rates | None
    default_date: date
    caveats: tuple[Caveat, ...]

    def __getitem__(self, segment: str) -> SegmentIndication:
        if segment not in self.segments:
            known = f"The segments are {some_of(list(self.segments), 10)}."
            raise InputError(f"'{segment}' has no indication. {self.reasons.get(segment, known)}")
        return self.segments[segment]

    @cached_property
    def headlines(self) -> pd.DataFrame:
        """The main figures of each segment's `Rates`, indexed by segment."""
        rows = [[getattr(own.rates, key) for key in HEADLINES] for own in self.segments.values()]
        return pd.DataFrame(rows, list(self.segments), HEADLINES, dtype=float)

    def rates(self, segment: str = "") -> Rates | None:
        """A segment's rates, or the book's; None if it has none."""
        if not segment:
            return self.total
        return self.segments[segment].rates if segment in self.segments else None
