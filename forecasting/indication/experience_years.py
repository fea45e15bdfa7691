"""A segment's experience at one rate level, benefit level and industry mix, gathered in years."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.indication.rate_period import RatePeriod
from forecasting.projection.segment import Fitted
from forecasting.selections.options import TextbookSelections


@dataclass(frozen=True)
class Years:
    """Years end with the last period used. `ends` and `wage_factor` are by year."""

    grain: int
    rows: Mask  # the periods that are in these years
    year: Ints  # the place of each of those periods' year
    ends: Ints
    labels: list[str]
    past: Floats  # years to the middle of the latest year
    on_level: Floats  # premium at today's collected level
    restated: dict[str, Floats]  # each part's ultimate losses at the new policies' benefits and mix
    claims: Floats  # at the latest mix
    payroll: Floats  # likewise
    wages: Floats | None
    wage_factor: Floats  # what selected wage level changes add to the past premium trend

    def total(self, values: Floats) -> Floats:
        return np.bincount(self.year, values[self.rows]).astype(float)

    @property
    def whole(self) -> Mask:
        """The years that have every period. Only those are points of a trend."""
        return np.asarray(np.bincount(self.year) == self.grain)


def experience_years(fitted: Fitted, period: RatePeriod, count: int | None = None) -> Years:
    """The latest `count` years, or all of them."""
    history = fitted.history
    grain, last = history.grain, history.periods[history.used][-1]
    back = (last - history.periods) // grain
    rows = history.used & np.isin(back, np.unique(back[history.used])[:count])
    ends, year = np.unique(last - back[rows] * grain, return_inverse=True)
    units = history.premium / history.collected.level
    chosen = fitted.inputs.selections.textbook
    claims, payroll = history.claims, history.payroll
    if history.mix:
        claims, payroll = claims / history.mix.claims, payroll * history.mix.payroll
    units_at_mix = units * period.mix
    return Years(
        grain=int(grain),
        rows=rows,
        year=year,
        ends=ends,
        labels=grain.labels(ends),
        past=(last - (grain - 1) / 2 - history.periods) / grain,
        on_level=units * period.level,
        restated={
            part: units_at_mix * history.cost[part] * r for part, r in period.benefits.items()
        },
        claims=claims,
        payroll=payroll,
        wages=fitted.wages,
        wage_factor=_wage_factors(grain.labels(ends), chosen),
    )


def _wage_factors(labels: list[str], chosen: TextbookSelections) -> Floats:
    """Π over later years of (1 + that year's change) ÷ (1 + the premium trend that it replaces)."""
    trend = chosen.premium_trend
    steps = [(1 + chosen.wage_change.get(label, trend)) / (1 + trend) for label in labels[1:]]
    return np.asarray(np.cumprod([1.0, *reversed(steps)])[::-1], dtype=float)


def year_weights(labels: list[str], by_premium: Floats, chosen: Mapping[str, float]) -> Floats:
    """Years with no selected weight share the rest by premium. These are not yet scaled to 1."""
    selected = np.array([chosen.get(year, np.nan) for year in labels], dtype=float)
    free = np.isnan(selected)
    if free.any():
        selected[free] = max(1 - np.nansum(selected), 0) * by_premium[free] / by_premium[free].sum()
    return selected
