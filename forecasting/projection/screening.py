"""Which periods can be fitted, and which look like mistakes in the data."""

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, median_where, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain

PLAUSIBLE_LOSS_RATIOS = 0.1, 2.5  # for a segment's median period, at ultimate
PLAUSIBLE_RATES = 0.02, 30  # per $100 of payroll
_TINY = 0.05  # of the latest five years' median premium
_SPIKE = np.log(1.25)  # against both neighbors
_JUMP = np.log(2.0)  # against the one neighbor of a first or last period
_OUTLIER = np.log(4.0)  # loss ratio against the segment's median
EXCLUDED, NO_LOSSES = "Excluded", "No losses"  # stored in a history's `note`, so they never change
REASONS = (
    "",
    EXCLUDED,
    NO_LOSSES,
    "Premium is blank",
    "Premium is zero or negative",
    "Losses cannot be developed from this age",
    "Losses are zero or negative",
    f"Premium is under {_TINY:.0%} of its recent level",
)
_NO_LOSSES = REASONS.index(NO_LOSSES)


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


def left_out_caveats(grain: Grain, periods: Ints, reasons: Ints, given: Mask) -> list[Caveat]:
    """Name one segment's periods that are not fitted, unless they are excluded or still to come."""
    with_losses = np.flatnonzero(given & (reasons != _NO_LOSSES))
    past = (np.arange(len(periods)) < with_losses.max(initial=0)) & (given.cumsum() > 0)
    causes = {"There is no row": past & ~given & (reasons == _NO_LOSSES)}
    causes["Losses are blank"] = past & given & (reasons == _NO_LOSSES)
    causes |= {REASONS[code]: reasons == code for code in range(_NO_LOSSES + 1, len(REASONS))}
    return [
        Caveat(
            f"{_spans(grain, periods[found])} {'is' if found.sum() == 1 else 'are'} left out of "
            f"the fit: {cause.lower()}.",
            code=Code.PERIOD_LEFT_OUT,
        )
        for cause, found in causes.items()
        if found.any()
    ]


def _spans(grain: Grain, periods: Ints) -> str:
    """Name every period, with a run of three or more as "2011 to 2014"."""
    names = []
    for run in np.split(periods, np.flatnonzero(np.diff(periods) > 1) + 1):
        labels = grain.labels(run)
        names += labels if len(labels) < 3 else [f"{labels[0]} to {labels[-1]}"]
    return some_of(names, len(names))


def implausible_caveats(usual_loss_ratio: float) -> list[Caveat]:
    lowest, highest = PLAUSIBLE_LOSS_RATIOS
    if not (usual_loss_ratio < lowest or usual_loss_ratio > highest):
        return []
    bound = f"under {lowest:.0%}" if usual_loss_ratio < lowest else f"over {highest:.0%}"
    text = (
        f"The usual loss ratio is {bound}, which is not plausible. Check that premium and losses "
        "are in the same unit, and that each is read from the right column."
    )
    return [Caveat(text, code=Code.IMPLAUSIBLE_LOSS_RATIO)]


def implausible_rate_caveats(grain: Grain, periods: Ints, rates: Floats) -> list[Caveat]:
    """`rates` are one segment's premium per $100 of payroll, and are blank where it has none."""
    lowest, highest = PLAUSIBLE_RATES
    bounds = {f"under ${lowest}": rates < lowest, f"over ${highest}": rates > highest}
    caveats = []
    for bound, outside in bounds.items():
        if outside.any():
            usual = 2 * outside.sum() > (rates > 0).sum()
            when = "is usually" if usual else f"in {some_of(grain.labels(periods[outside]))} is"
            text = (
                f"Premium {when} {bound} per $100 of payroll. Few classes have such a rate, so "
                "the rates shown may be wrong. Check that payroll is in the same unit as premium, "
                "and is not in hundreds."
            )
            caveats.append(Caveat(text, code=Code.IMPLAUSIBLE_RATE))
    return caveats


def suspect_periods(
    grain: Grain, periods: Ints, premium: Floats, ultimate: Floats, excluded: Mask
) -> list[list[Caveat]]:
    """Each segment's periods whose premium jumps while losses do not, or whose ratio is wild."""
    loss_ratio = ratio(ultimate, premium)
    sound = (loss_ratio > 0) & ~excluded
    sound &= sound.sum(axis=1, keepdims=True) >= 3
    sizes, logs = (np.log(np.where(sound, each, 1)) for each in (premium, loss_ratio))
    wrong_premium = _spikes(sizes, sound) * _spikes(logs, sound) < 0
    between = (sound.cumsum(axis=1) > 0) & (sound[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    wrong_premium |= between & (premium <= 0) & (ultimate > 0) & ~excluded
    wild = sound & (np.abs(logs - median_where(logs, sound)[:, None]) > _OUTLIER) & ~wrong_premium
    found: list[list[Caveat]] = [[] for _ in premium]
    for marked, finding in (
        (wrong_premium, "premium is far out of line with the periods beside it"),
        (wild, "the loss ratio is over four times, or under a quarter of, its usual level"),
    ):
        for row, place in np.argwhere(marked):
            label = grain.label(periods[place])
            text = f"{label} looks wrong: {finding}. Correct it or exclude it."
            found[row].append(Caveat(text, period=label, code=Code.SUSPECT_PERIOD))
    return found


def _spikes(logs: Floats, sound: Mask) -> Floats:
    """+1 for a value far above its sound neighbors, -1 for one far below, otherwise 0."""
    order = np.argsort(~sound, axis=1, kind="stable")
    packed, places = np.take_along_axis(logs, order, axis=1), np.arange(logs.shape[1])
    last = sound.sum(axis=1, keepdims=True) - 1
    # An end has one neighbor, which stands on both sides of it.
    before = np.minimum(np.abs(places - 1), places[-1])
    after = np.where(places < last, places + 1, before)
    over = packed - np.array([packed[:, before], np.take_along_axis(packed, after, axis=1)])
    end = (places == 0) | (places == last)
    least = _SPIKE + end * (_JUMP - _SPIKE)
    spikes = (1.0 * (over.min(axis=0) > least) - (over.max(axis=0) < -least)) * (places <= last)
    # An end that only differs from a spike beside it is not itself at fault.
    spikes *= ~end | (spikes[:, before] == 0)
    return np.take_along_axis(spikes, np.argsort(order, axis=1), axis=1)
