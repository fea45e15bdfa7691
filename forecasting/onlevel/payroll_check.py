"""The rate changes on file, set against the rate that premium ÷ payroll shows."""

import numpy as np

from forecasting.core.arrays import Floats, Ints
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, percent_change
from forecasting.core.periods import Grain

_YEARS = 2  # in which a change to annual policies is fully earned
_APART = np.log(1.12)  # class mix seldom moves the average rate so far in that time


def uncollected_caveats(
    grain: Grain, periods: Ints, level: Floats, rate: Floats, *, has_manual_premium: bool
) -> list[Caveat]:
    """One segment's two years in which its rate level R and its premium ÷ payroll part most.

    `rate` is blank in periods that cannot be trusted.
    """
    span = _YEARS * grain
    filed, collected = (each[span:] / each[:-span] for each in (level, rate))
    apart = np.nan_to_num(np.abs(np.log(filed / collected)))
    if apart.max(initial=0) <= _APART:
        return []
    at = int(apart.argmax())
    first, last = grain.labels(periods[[at, at + span]])
    others = "the class mix has" if has_manual_premium else "the class mix, mods or credits have"
    text = (
        f"From {first} to {last} the rate level moves by {percent_change(filed[at] - 1)}, but "
        f"premium ÷ payroll moves by {percent_change(collected[at] - 1)}. Check the rate changes "
        f"of those years. If they are right, {others} shifted, and the shift is taken for a "
        "change in claim costs."
    )
    return [Caveat(text, code=Code.RATE_CHANGES_NOT_COLLECTED)]
