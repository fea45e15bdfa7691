"""Step 2: R, the rate actually collected.

    R(t) = manual rate level(t) × net pricing factor(t)
    net pricing factor = earned premium ÷ manual premium
    on-level factor(t) = current manual rate level ÷ manual rate level(t)

The manual rate level is earned by the parallelogram method, or by extension of exposures where that
is selected. With no rate history R is premium ÷ payroll,
and with no payroll either it is the net pricing factor alone. Whitney and Outwater define
R as the rate after merit rating, and the stored names call the net pricing factor `merit`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat
from forecasting.core.periods import Grain
from forecasting.onlevel.extension import extended_level
from forecasting.onlevel.parallelogram import Change, average_level, current_level
from forecasting.selections.options import Basis


@dataclass(frozen=True)
class Collected:
    """A value a period, past and future. `current` is R once every known change is earned."""

    manual: Floats
    merit: Floats
    on_level_factor: Floats
    current: float
    current_merit: float
    caveats: tuple[Caveat, ...]

    @property
    def level(self) -> Floats:
        return self.manual * self.merit


def collected_level(
    periods: Ints,
    exposure: dict[str, Floats],
    trusted: Mask,
    changes: Sequence[Change],
    written_merit: float | None,
    grain: Grain,
    basis: Basis,
    extension: Mapping[str, Any] | None = None,
) -> Collected:
    """R for consecutive periods. One with no premium holds the latest `trusted` pricing factor.

    A filed increase of 8% collects nothing if credits grow enough to cancel it:

    >>> exposure = {
    ...     "earned_premium": np.array([94.0, 94.0]),
    ...     "manual_premium": np.array([100.0, 108.0]),
    ...     "payroll": np.full(2, np.nan),
    ... }
    >>> years, filed = np.array([2023, 2024]), [Change(2024.0, 1.08, in_force=True)]
    >>> found = collected_level(years, exposure, years > 0, filed, None, Grain.YEAR, Basis())
    >>> found.level.round(4).tolist()
    [0.94, 0.94]
    """
    premium = exposure["earned_premium"]
    caveats: list[Caveat] = []

    def held(values: Floats, name: str) -> Floats | None:
        anchors = np.flatnonzero(trusted & (values > 0))
        if not len(anchors):
            return None
        if (trusted & ~(values > 0)).any():
            text = f"Some periods have no {name}, so they repeat the nearest earlier one's ratio."
            caveats.append(Caveat(text, code=Code.RATIO_CARRIED_FORWARD))
        earlier = np.maximum(np.searchsorted(anchors, np.arange(len(values)), "right") - 1, 0)
        return np.where(values > 0, values, values[anchors[earlier]])

    manual = average_level(changes, periods, grain, basis)
    parallelogram, rate_history = manual, bool(changes)
    if extension:
        extended, told = extended_level(manual, extension, changes, periods, grain, trusted)
        caveats.append(told)
        if extended is not None:
            manual, rate_history = extended, True
    on_level_factor = current_level(changes) / manual
    measured = held(ratio(premium, exposure["manual_premium"]), "manual premium")
    merit = np.ones(len(periods)) if measured is None else measured
    rate = None if rate_history else held(ratio(premium, exposure["payroll"]), "payroll")
    if rate is not None:
        manual = rate / merit
        manual /= manual[trusted][0]
    caveats.extend(_source_caveats(rate_history, rate is not None, measured is not None))

    since = (periods[premium > 0].max(initial=periods[0]) + 1) / grain
    if manual is parallelogram and changes and min(each.year for each in changes) >= since:
        text = (
            "The rate changes all come after the experience, so past rates are taken to have been "
            "level. Add the earlier changes or, if there were none, an earlier change of 0%."
        )
        caveats.append(Caveat(text, code=Code.RATE_HISTORY_STARTS_LATE))

    latest_merit = float(merit[-1])
    if written_merit is not None and measured is None:
        caveats.append(
            Caveat(
                "The selected net pricing factor is not used, since it needs manual premium.",
                code=Code.PRICING_FACTOR_NOT_USED,
            )
        )
    elif written_merit is not None:
        typed = Change(since, written_merit / latest_merit, in_force=False)
        earned = average_level([*changes, typed], periods, grain, basis)
        merit = merit * earned / parallelogram
        latest_merit = written_merit
    current = float(manual[-1] * on_level_factor[-1]) * latest_merit
    return Collected(manual, merit, on_level_factor, current, latest_merit, tuple(caveats))


def _source_caveats(rate_history: bool, payroll: bool, merit: bool) -> list[Caveat]:
    if rate_history:
        text = (
            "There is no manual premium, so changes in mods, credits and discounts stay in the "
            "loss cost index."
        )
        return [] if merit else [Caveat(text, serious=False, code=Code.NO_MANUAL_PREMIUM)]
    if payroll:
        return [
            Caveat(
                "There is no rate history, so the rate level is premium ÷ payroll. A shift in "
                "class mix will look like a rate change.",
                code=Code.RATE_LEVEL_FROM_PAYROLL,
            )
        ]
    return [
        Caveat(
            "There is no rate history or payroll, so pricing cannot be separated from claim "
            "costs. The loss cost index includes "
            f"{'manual rate changes' if merit else 'the pricing cycle'}.",
            code=Code.NO_RATE_HISTORY,
        )
    ]
