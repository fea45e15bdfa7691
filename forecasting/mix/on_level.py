"""Each industry group's premium at its current rates, and its rate changes as its segment's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, last_true
from forecasting.core.periods import Grain
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.amounts import Amounts
from forecasting.mix.relativities import over, shares_of
from forecasting.onlevel.parallelogram import Change, average_level, current_level
from forecasting.selections.options import Basis


@dataclass(frozen=True)
class OnLevel:
    """Arrays are (segments, periods, groups), or have one period or one group for them all."""

    premium: Floats
    whole: Floats  # the segment's premium, brought to its own current level
    latest: Floats  # each group's share of the latest year's `premium`
    earned: Floats  # the manual level, as a share of the current one
    segments: list[SegmentInputs]  # with their groups' rate changes among their own


def on_level(
    amounts: Amounts,
    segments: Sequence[SegmentInputs],
    periods: Ints,
    trusted: Mask,
    grain: Grain,
    basis: Basis,
) -> OnLevel:
    """On-level premium = premium × current R ÷ the period's R, with R as a segment measures it.

    Each group has its own net pricing factor or, with no rate history, its own premium ÷ payroll.
    """

    @cache
    def earned_share(changes: tuple[Change, ...]) -> Floats:
        return average_level(changes, periods, grain, basis) / current_level(changes)

    premium = amounts.exposure["earned_premium"]
    earned, rated = np.ones(premium.shape), np.zeros((len(segments), 1, 1), dtype=bool)
    for row, (segment, names) in enumerate(zip(segments, amounts.names, strict=True)):
        for slot, name in enumerate(names):
            earned[row, :, slot] = earned_share(changes := segment.changes_of(name))
            rated[row] |= bool(changes or segment.selections.extension)
    payroll, manual = amounts.exposure["payroll"], amounts.exposure["manual_premium"]
    base = np.where(~rated & (payroll > 0).any(axis=(1, 2), keepdims=True), payroll, manual)
    by_group = _at_latest_price(premium, base, trusted) / earned

    in_year = trusted & (np.arange(len(periods)) > last_true(trusted)[:, None] - grain)
    latest = shares_of(np.where(in_year[..., None], np.fmax(by_group, 0), 0).sum(1, keepdims=True))
    blended = [
        _with_groups_changes(segment, names, shares[0])
        for segment, names, shares in zip(segments, amounts.names, latest, strict=True)
    ]
    whole = _at_latest_price(premium.sum(-1, keepdims=True), base.sum(-1, keepdims=True), trusted)
    whole /= np.array([earned_share(each.rate_changes) for each in blended])[..., None]
    return OnLevel(by_group, whole, latest, earned, blended)


def _at_latest_price(premium: Floats, base: Floats, trusted: Mask) -> Floats:
    """Premium × the latest premium ÷ `base`, over the period's. A gap repeats the one before."""
    price, places = over(premium, base), np.arange(premium.shape[1])[:, None]
    sound = trusted[..., None] & (price > 0)
    earlier = np.maximum.accumulate(np.where(sound, places, 0), axis=1)
    held = np.take_along_axis(price, np.maximum(earlier, sound.argmax(axis=1)[:, None]), axis=1)
    return premium * over(held[:, -1:], np.where(price > 0, price, held), 1.0)


def _with_groups_changes(
    segment: SegmentInputs, names: Sequence[str], shares: Floats
) -> SegmentInputs:
    """A group's change moves the segment's level by the group's share of it at the latest mix.

    Segment's factor = 1 + the group's share of premium just before the change × its change
    """
    inherited = len(segment.rate_changes)
    own = [
        (c, slot) for slot, name in enumerate(names) for c in segment.changes_of(name)[inherited:]
    ]
    if not own:
        return segment
    premium, changes = shares.copy(), list[Change]()
    for change, slot in sorted(own, key=lambda each: -each[0].year):
        after = premium.sum()
        premium[slot] /= change.factor
        changes.insert(0, replace(change, factor=float(after / premium.sum()) if after else 1.0))
    by_group = {name.casefold(): segment.changes_of(name) for name in names}
    return replace(segment, rate_changes=(*segment.rate_changes, *changes), group_changes=by_group)
