"""Where a segment's industry groups could make its figures wrong."""

from collections.abc import Iterator

import numpy as np

from forecasting.core.arrays import Mask, last_true
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.factors import Mix, mix_factor
from forecasting.selections.options import ROUNDED_SHARES

_MATERIAL = 0.02  # of a loss ratio, or of premium
_FURTHEST = 4  # times its segment's loss ratio, or a quarter of it
_TAKEN_OUT = (
    "The loss cost index is measured at the latest year's mix of industry groups, so a shift of "
    "premium between them is not part of the trend."
)


def mix_caveats(mix: Mix | None, row: int, segment: SegmentInputs) -> list[Caveat]:
    names = mix.amounts.names[row] if mix else ()
    found = [*_unused_plan(segment, names)]
    if mix is None or not mix.has_groups(row) or not mix.trusted[row].any():
        return found
    found.append(Caveat(_TAKEN_OUT, serious=False, code=Code.CONSTANT_MIX))
    found += _own_rate_changes(mix, row, segment)
    found += _comings_and_goings(mix, row, segment)
    found += _unpriced(mix, row)
    if not np.isnan(mix.amounts.losses[0, row]).all():
        found += _thin(mix, row)
        found += _implausible(mix, row)
    found += _developing_apart(mix, row)
    return [*found, *_plan(mix, row, segment)]


def _named(mix: Mix, row: int, which: Mask) -> str:
    return some_of([mix.amounts.names[row][slot] for slot in np.flatnonzero(which)])


def _unused_plan(segment: SegmentInputs, names: tuple[str, ...]) -> Iterator[Caveat]:
    known = {name.casefold() for name in names}
    if strangers := [n for n in segment.selections.planned_mix if n.casefold() not in known]:
        text = (
            f"The planned share of {some_of(strangers)} is not used, because the experience has "
            "no such industry group."
        )
        yield Caveat(text, code=Code.SELECTION_NOT_USED)


def _own_rate_changes(mix: Mix, row: int, segment: SegmentInputs) -> Iterator[Caveat]:
    histories = [set(segment.changes_of(name)) for name in mix.amounts.names[row]]
    shared = set.intersection(*histories)
    has_premium = mix.trusted[row, :, None] & (mix.shares[row] > 0)
    latest = last_true(mix.trusted[row])
    for slot, changes in enumerate(histories):
        ended = (mix.periods[has_premium[:, slot]].max(initial=0) + 1) / mix.grain
        if not has_premium[latest, slot] and any(each.year >= ended for each in changes - shared):
            text = (
                f"{mix.amounts.names[row][slot]} has a rate change dated after its last premium. "
                "If the group has been renamed, the change does not reach it. Give the group one "
                "name throughout."
            )
            yield Caveat(text, code=Code.UNKNOWN_GROUP)
    if any(changes - shared for changes in histories):
        text = (
            "A rate change for one industry group is listed at its effect on the whole segment, "
            "which is in proportion to the group's share of premium."
        )
        yield Caveat(text, serious=False, code=Code.RATE_CHANGE_FOR_GROUP)


def _comings_and_goings(mix: Mix, row: int, segment: SegmentInputs) -> Iterator[Caveat]:
    """A group with no premium in a period may have had none, or its rows may be missing.

    A planned share for a group that starts or stops shows that the actuary knows of it.
    """
    planned = {name.casefold() for name in segment.selections.planned_mix}
    places = np.flatnonzero(mix.trusted[row])
    shares, labels = mix.shares[row, places], mix.grain.labels(mix.periods[places])
    has_rows = shares > 0
    has_losses = ~np.isnan(mix.amounts.losses[0, row, places, 0])
    recent = places > places[has_losses].max(initial=places[0]) - mix.grain
    for slot in np.flatnonzero(has_rows.any(axis=0) & ~has_rows.all(axis=0)):
        name, own = mix.amounts.names[row][slot], has_rows[:, slot]
        first, last = int(own.argmax()), int(last_true(own))
        material = bool(shares[own, slot].mean() > _MATERIAL)
        if gaps := [labels[at] for at in range(first, last) if not own[at]]:
            text = (
                f"{name} has no premium in {some_of(gaps)}, though it has before and after. If "
                "its rows are missing, the segment's premium and losses are too low there."
            )
            yield Caveat(text, serious=material, code=Code.GROUP_STARTS_OR_STOPS)
        unplanned = name.casefold() not in planned
        if last < len(own) - 1:
            text, doubtful = (
                f"{name} has no premium after {labels[last]}",
                recent[last + 1] and unplanned,
            )
            if doubtful:
                text += (
                    ". If its rows are missing, add them. If it has stopped, plan its share as 0%."
                )
            else:
                text += ". The periods in which it had some are brought to the latest mix."
            yield Caveat(text, serious=material and bool(doubtful), code=Code.GROUP_STARTS_OR_STOPS)
        if first and unplanned and places[first] > places[-1] - mix.grain + 1:
            text = (
                f"{name} starts in {labels[first]}, so the latest year's mix has only part of a "
                "year of it. Give it a planned share."
            )
            yield Caveat(text, serious=material, code=Code.GROUP_STARTS_OR_STOPS)
        elif first:
            text = (
                f"{name} starts in {labels[first]}. Earlier periods are brought to the latest mix "
                "at the relativity that it has had since."
            )
            yield Caveat(text, serious=False, code=Code.GROUP_STARTS_OR_STOPS)


def _unpriced(mix: Mix, row: int) -> Iterator[Caveat]:
    premium, losses = mix.amounts.exposure["earned_premium"][row], mix.amounts.losses[0, row]
    bare = mix.trusted[row, :, None] & (premium <= 0) & (losses > 0)
    if bare.any():
        periods = some_of(mix.grain.labels(mix.periods[bare.any(axis=1)]))
        text = (
            f"{_named(mix, row, bare.any(axis=0))} had losses but no premium in {periods}. Those "
            "losses stay in the segment's, so its loss ratio may be too high."
        )
        yield Caveat(text, code=Code.GROUP_INCOMPLETE)


def _thin(mix: Mix, row: int) -> Iterator[Caveat]:
    """Warn where leaning on the segment moves M, or where there is nothing else to go on."""
    shares = np.vstack([mix.shares[row, mix.trusted[row]], mix.planned[row]])
    latest, credibility = mix.levels.latest[row], mix.credibility[row, 0]
    used, own = (mix_factor(shares, latest, each[row]) for each in (mix.usual, mix.unweighted))
    if np.abs(own / used - 1).max() > _MATERIAL:
        apart = np.ptp(shares, axis=0) * np.abs(mix.unweighted - mix.usual)[row, 0]
        text = (
            f"The mix shifts, but the experience of {_named(mix, row, apart >= apart.max() / 2)} "
            "is too thin to give its relativity full credibility. Part of the shift may remain in "
            "the trend."
        )
        yield Caveat(text, code=Code.THIN_GROUP)
    measured = (mix.shares[row] > 0) & ~np.isnan(mix.amounts.losses[0, row])
    unseen = ~measured[mix.trusted[row]].any(axis=0) & (credibility == 0)
    if (unseen & (mix.planned[row, 0] > _MATERIAL)).any():
        text = (
            f"There are no losses yet for {_named(mix, row, unseen & (mix.planned[row, 0] > 0))}, "
            "so that premium is projected at the segment's loss ratio."
        )
        yield Caveat(text, code=Code.THIN_GROUP)


def _implausible(mix: Mix, row: int) -> Iterator[Caveat]:
    own = mix.unweighted[row, 0]
    far = ((own > _FURTHEST) | (own < 1 / _FURTHEST)) & (mix.planned[row, 0] > _MATERIAL)
    if far.any():
        text = (
            f"The loss ratio of {_named(mix, row, far)} is over four times, or under a quarter "
            "of, its segment's. Check that its premium and losses are complete and in one unit."
        )
        yield Caveat(text, code=Code.IMPLAUSIBLE_LOSS_RATIO)


def _developing_apart(mix: Mix, row: int) -> Iterator[Caveat]:
    missed = np.where(mix.trusted[row], 1 - 1 / (1 + mix.amounts.development[row]), 0)
    if abs(missed[worst := int(np.abs(missed).argmax())]) > _MATERIAL:
        text = (
            "The industry groups develop at different speeds, and the segment's factors come from "
            f"an older mix. Its ultimate losses for {mix.grain.label(mix.periods[worst])} may be "
            f"about {abs(missed[worst]):.0%} too {'low' if missed[worst] > 0 else 'high'}. Allow "
            "for that in the selected factors."
        )
        yield Caveat(text, code=Code.GROUPS_DEVELOP_APART)


def _plan(mix: Mix, row: int, segment: SegmentInputs) -> Iterator[Caveat]:
    typed = {name.casefold(): share for name, share in segment.selections.planned_mix.items()}
    planned = zip(mix.amounts.names[row], mix.planned[row, 0], strict=False)
    pairs = [(typed[name.casefold()], used) for name, used in planned if name.casefold() in typed]
    if any(abs(asked - used) > ROUNDED_SHARES for asked, used in pairs):
        total = sum(asked for asked, _ in pairs)
        outcome = "They are scaled up to 100%." if total else "The latest mix is used."
        text = f"The planned shares add to {total:.1%}, and no other group can take the rest."
        yield Caveat(f"{text} {outcome}", code=Code.SELECTION_NOT_USED)
