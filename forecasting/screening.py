"""Which periods can be fitted, and which look like mistakes in the data."""

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Floats, Mask, ratio
from forecasting.errors import Caveat
from forecasting.periods import Grain

EXCLUDED = "Excluded"
NO_LOSSES_YET = "No losses"
_TINY = 0.05  # of the latest five years' median premium
_SPIKE = np.log(1.25)  # against both neighbours
_JUMP = np.log(2.0)  # against the one neighbour of a first or last period
_OUTLIER = np.log(4.0)  # loss ratio against the segment's median


def reasons_left_out(
    premium: Floats, latest: Floats, ultimate: Floats, excluded: Mask, grain: Grain
) -> NDArray[np.str_]:
    """Why each period is not fitted, or "" for one that is."""
    recent = premium[(premium > 0) & ~excluded][-5 * grain :]
    usual = np.median(recent) if len(recent) else 0
    tests = [
        (excluded, EXCLUDED),
        (np.isnan(latest), NO_LOSSES_YET),
        (np.isnan(premium), "Premium is blank"),
        (premium <= 0, "Premium is zero or negative"),
        (np.isnan(ultimate), "Losses cannot be developed from this age"),
        (ultimate <= 0, "Losses are zero or negative"),
        (premium < _TINY * usual, f"Premium is under {_TINY:.0%} of its recent level"),
    ]
    return np.select([test for test, _ in tests], [reason for _, reason in tests], "")


def suspect_periods(
    labels: list[str], premium: Floats, ultimate: Floats, excluded: Mask
) -> list[Caveat]:
    """Periods whose premium jumps while losses do not, or whose loss ratio is wild."""
    loss_ratio = ratio(ultimate, premium)
    sound = np.flatnonzero((loss_ratio > 0) & ~excluded)
    if len(sound) < 3:
        return []
    wrong_premium = np.zeros(len(labels), dtype=bool)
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
        Caveat(f"{labels[i]} looks wrong: {finding}. Correct it or exclude it.", period=labels[i])
        for places, finding in findings
        for i in places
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
