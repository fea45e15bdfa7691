"""What `forecast` returns. Pages and commands show these and do no arithmetic of their own."""

from dataclasses import dataclass
from datetime import date

import pandas as pd

from forecasting.development import Development
from forecasting.errors import Caveat, Caveated, InputError, some_of
from forecasting.options import Basis, Selections, Term
from forecasting.periods import Grain, months_between
from forecasting.regression import Regression
from forecasting.ultimates import Reserving

LEVELS = (80, 95)
BOUNDS = tuple(f"{side}_{level}" for level in LEVELS for side in ("lower", "upper"))
DRIVERS = ("from_fs", "from_benefits", "from_rates", "from_merit")
MATURE_MONTHS = 24


@dataclass(frozen=True)
class SegmentForecast:
    """One segment, step by step. The columns of each table are in docs/library.md.

    `projection` is empty when `reason` says why. `regression` is the economic fit, whether or
    not it is the model in use, and is None when `no_regression` says why.
    """

    segment: str
    selections: Selections
    model: str
    why: str
    reason: str | None
    history: pd.DataFrame
    projection: pd.DataFrame
    development: dict[str, Development]
    indices: pd.DataFrame
    terms: tuple[Term, ...]  # as selected, or by default
    lag_correlations: pd.DataFrame
    trends: pd.DataFrame
    regression: Regression | None
    no_regression: str | None
    caveats: tuple[Caveat, ...]
    reserving: Reserving | None = None  # None in a review locked before it was kept


@dataclass(frozen=True)
class Total:
    """The book: all its history, and the premium-weighted projection of its segments."""

    segments: tuple[str, ...]  # those in the projection
    history: pd.DataFrame
    projection: pd.DataFrame
    correlation: float  # between segments' misses, apart from the indices that they share
    premium_share: float  # of the latest period, in segments that are projected


@dataclass(frozen=True)
class Forecast(Caveated):
    """A book's forecast. Money is in the book's unit, `basis.unit` dollars."""

    basis: Basis
    grain: Grain
    segments: tuple[SegmentForecast, ...]
    total: Total
    attention: pd.DataFrame
    last_period: str  # the last with losses
    valued: date
    indices_to: date | None
    caveats: tuple[Caveat, ...]  # the book's own, and its segments' with their names

    def __getitem__(self, segment: str) -> SegmentForecast:
        for each in self.segments:
            if each.segment == segment:
                return each
        names = some_of([each.segment for each in self.segments], 10)
        raise InputError(f"There is no segment '{segment}'. The segments are {names}.")

    def months_old(self, newest: date) -> int:
        """How far an index value is past the valuation, or 0 if under a period or six months."""
        months = months_between(self.valued, newest)
        return months if months >= max(self.grain.months, 6) else 0
