"""What `forecast` returns. Pages and commands show these and do no arithmetic of their own."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import pandas as pd

from forecasting.core.checks import require_ratio
from forecasting.core.deferred import Deferred
from forecasting.core.errors import Caveat, Caveated, InputError, some_of
from forecasting.core.periods import Grain, months_between
from forecasting.core.uncertainty import LEVELS, chance_over
from forecasting.development.chain_ladder import Development
from forecasting.development.ultimates import Reserving
from forecasting.models.regression import Regression
from forecasting.projection.equation import Equation
from forecasting.selections.options import Basis, Selections, Term

BOUNDS = tuple(f"{side}_{level}" for level in LEVELS for side in ("lower", "upper"))
DRIVERS = ("from_fs", "from_benefits", "from_rates", "from_merit")
MIX_DRIVER = "from_industry_mix"  # only in a book with industry groups
MATURE_MONTHS = 24


@dataclass(frozen=True)
class SegmentForecast:
    """One segment, step by step. The columns of each table are in docs/reference/library.md.

    `projection` is empty when `reason` says why. `regression` is the economic fit, whether or
    not it is the model in use, and is None when `no_regression` says why.
    """

    segment: str
    selections: Selections
    model: str
    why: str
    reason: str | None
    history: Deferred[pd.DataFrame] = Deferred()
    projection: Deferred[pd.DataFrame] = Deferred()
    development: Deferred[dict[str, Development]] = Deferred()
    indices: Deferred[pd.DataFrame] = Deferred()
    terms: Deferred[tuple[Term, ...]] = Deferred()  # as selected, or by default
    lag_correlations: Deferred[pd.DataFrame] = Deferred()
    trends: Deferred[pd.DataFrame] = Deferred()
    regression: Deferred[Regression | None] = Deferred()
    no_regression: Deferred[str | None] = Deferred()
    caveats: Deferred[tuple[Caveat, ...]] = Deferred()
    # These are None in a review locked before they were kept.
    reserving: Deferred[Reserving | None] = Deferred(None)
    links: Deferred[pd.DataFrame | None] = Deferred(None)
    blend: Deferred[pd.DataFrame | None] = Deferred(None)  # and where the model is not `auto`
    coefficients: Deferred[pd.DataFrame | None] = Deferred(None)  # the regression's, far sooner
    tested: Deferred[tuple[str, ...] | None] = Deferred(None)  # the indices tried for a link
    equation: Deferred[Equation | None] = Deferred(None)  # and where there is no projection
    # These are None where the segment has no industry groups.
    groups: Deferred[pd.DataFrame | None] = Deferred(None)
    group_history: Deferred[pd.DataFrame | None] = Deferred(None)
    group_projection: Deferred[pd.DataFrame | None] = Deferred(None)

    @property
    def borrowed(self) -> pd.DataFrame:
        """The `links` whose response is weighted against a complement."""
        if self.links is None or "complement" not in self.links:
            return pd.DataFrame(columns=["index", "response", "own", "complement", "credibility"])
        return self.links[self.links["complement"].notna()]


@dataclass(frozen=True)
class Total:
    """The book: all its history, and the projection of its segments' losses added together."""

    segments: tuple[str, ...]  # those in the projection
    history: pd.DataFrame
    projection: pd.DataFrame
    correlation: float  # between segments' misses, apart from the index and trend shares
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

    @cached_property
    def _by_name(self) -> dict[str, SegmentForecast]:
        return {each.segment: each for each in self.segments}

    def __getitem__(self, segment: str) -> SegmentForecast:
        if segment in self._by_name:
            return self._by_name[segment]
        names = some_of([each.segment for each in self.segments], 10)
        raise InputError(f"There is no segment '{segment}'. The segments are {names}.")

    def chance_over(self, target: float, segment: str = "") -> pd.DataFrame:
        """By `period`, the `chance_over` a target loss ratio, for a segment or else the book."""
        require_ratio("The target loss ratio", target, 0.01, 3)
        ahead = (self[segment] if segment else self.total).projection
        median, upper_80, upper_95 = ahead[["loss_ratio", *BOUNDS[1::2]]].to_numpy(dtype=float).T
        return ahead[["period"]].assign(chance_over=chance_over(median, upper_80, upper_95, target))

    def months_old(self, newest: date) -> int:
        """How far an index value is past the valuation, or 0 if under a period or six months."""
        months = months_between(self.valued, newest)
        return months if months >= max(self.grain.months, 6) else 0
