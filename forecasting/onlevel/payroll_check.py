"""The rate changes on file, set against the rate that premium ÷ payroll shows."""

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, percent_change
from forecasting.core.periods import Grain

# Class mix seldom moves the average rate by over 8% in one year, 12% in two or 16% in three.
_ROOM, _ROOM_A_YEAR = 0.04, 0.04


def uncollected_caveats(
    grain: Grain,
    periods: Ints,
    level: Floats,
    premium: Floats,
    payroll: Floats,
    sound: Mask,
    *,
    has_manual_premium: bool,
) -> list[Caveat]:
    """The two years between which one segment's rate level R and its premium ÷ payroll part most.

    Each year of `sound` periods is set beside the two before it, since a change to annual policies
    takes two years to earn. Years count back from the last such period.
    """
    if not sound.any():
        return []
    last = periods[sound][-1]
    years_back = (last - periods[sound]) // grain
    count, at_level, collected, exposure = (
        np.bincount(years_back, each[sound])
        for each in (1.0 * sound, level * payroll, premium, payroll)
    )
    years = np.flatnonzero(2 * count >= grain)
    later = np.concatenate([years[:-1], years[:-2]])
    earlier = np.concatenate([years[1:], years[2:]])
    filed, actual = (
        each[later] / exposure[later] / (each[earlier] / exposure[earlier])
        for each in (at_level, collected)
    )
    beyond = np.abs(np.log(filed / actual)) - np.log1p(_ROOM + _ROOM_A_YEAR * (earlier - later))
    if beyond.max(initial=0) <= 0:
        return []
    at = int(beyond.argmax())
    start, end = (_year(grain, last - back[at] * grain) for back in (earlier, later))
    others = "the class mix has" if has_manual_premium else "the class mix, mods or credits have"
    text = (
        f"From {start} to {end}, the rate level {_moves(filed[at])}, but premium ÷ payroll "
        f"{_moves(actual[at])}. Check the rate changes, premium and payroll of those years. If "
        f"they are right, {others} shifted, and the shift is taken for a change in claim costs."
    )
    return [Caveat(text, code=Code.RATE_CHANGES_NOT_COLLECTED)]


def _year(grain: Grain, last: int) -> str:
    return grain.label(last) if grain is Grain.YEAR else f"the year ending {grain.label(last)}"


def _moves(factor: float) -> str:
    return f"moves by {percent_change(factor - 1)}" if round(factor, 3) != 1 else "does not move"
