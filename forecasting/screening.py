"""Which periods can be fitted, and which look like mistakes in the data."""

import numpy as np

from forecasting.arrays import Floats, Ints, Mask, median_where, ratio
from forecasting.errors import Caveat
from forecasting.periods import Grain

_TINY = 0.05  # of the latest five years' median premium
_SPIKE = np.log(1.25)  # against both neighbours
_JUMP = np.log(2.0)  # against the one neighbour of a first or last period
_OUTLIER = np.log(4.0)  # loss ratio against the segment's median
REASONS = (
    "",
    "Excluded",
    "No losses",
    "Premium is blank",
    "Premium is zero or negative",
    "Losses cannot be developed from this age",
    "Losses are zero or negative",
    f"Premium is under {_TINY:.0%} of its recent level",
)
FIRST_FAULT = REASONS.index("Premium is blank")


def reasons_left_out(
    premium: Floats, latest: Floats, ultimate: Floats, excluded: Mask, grain: Grain
) -> Ints:
    """Why each segment's periods are not fitted, as places in REASONS. Zero is a fitted one."""
    trusted = (premium > 0) & ~excluded
    recent = trusted & (trusted[:, ::-1].cumsum(axis=1)[:, ::-1] <= 5 * grain)
    tests = [
        excluded,
        np.isnan(latest),
        np.isnan(premium),
        premium <= 0,
        np.isnan(ultimate),
        ultimate <= 0,
        premium < _TINY * median_where(premium, recent)[:, None],
    ]
    return np.select(tests, list(range(1, len(REASONS))))


def suspect_periods(
    grain: Grain, periods: Ints, premium: Floats, ultimate: Floats, excluded: Mask
) -> list[Caveat]:
    """Periods whose premium jumps while losses do not, or whose loss ratio is wild."""
    loss_ratio = ratio(ultimate, premium)
    sound = np.flatnonzero((loss_ratio > 0) & ~excluded)
    if len(sound) < 3:
        return []
    wrong_premium = np.zeros(len(periods), dtype=bool)
    wrong_premium[sound] = _spikes(np.log(premium[sound])) * _spikes(np.log(loss_ratio[sound])) < 0
    between = slice(sound[0], sound[-1])
    wrong_premium[between] |= ((premium <= 0) & (ultimate > 0) & ~excluded)[between]
    logs = np.log(loss_ratio[sound])
    wild = sound[(np.abs(logs - np.median(logs)) > _OUTLIER) & ~wrong_premium[sound]]
    findings = (
        (np.flatnonzero(wrong_premium), "premium is far out of line with the periods beside it"),
        (wild, "the loss ratio is over four times, or under a quarter of, its usual level"),
    )
    return [
        Caveat(f"{label} looks wrong: {finding}. Correct it or exclude it.", period=label)
        for places, finding in findings
        for label in grain.labels(periods[places])
    ]


def _spikes(logs: Floats) -> Floats:
    """+1 for a value far above its neighbours, -1 for one far below, otherwise 0."""
    steps = np.diff(logs)
    over_previous, over_next = np.append(-steps[0], steps), np.append(-steps, steps[-1])
    least = np.full(len(logs), _SPIKE)
    least[[0, -1]] = _JUMP
    up = np.minimum(over_previous, over_next) > least
    down = np.maximum(over_previous, over_next) < -least
    spikes = up.astype(float) - down
    # An end that only differs from a spike beside it is not itself at fault.
    spikes[[0, -1]] *= spikes[[1, -2]] == 0
    return np.asarray(spikes)
