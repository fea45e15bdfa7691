"""What selections do to the indicated change: each alone, and one set against another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from forecasting.core.errors import InputError
from forecasting.review.inputs import overrides_for_fit
from forecasting.review.overrides import Override

Key = tuple[str, str, str]
Changes = dict[str, float]  # the indicated change of the book ("") and of each segment
Indicate = Callable[[tuple[Override, ...]], Changes]
_MOST_STEPS = 12  # beyond this, selections of one kind share a step


@dataclass(frozen=True)
class Difference:
    """One thing as two sets of selections have it. None is its default."""

    key: Key
    was: Override | None
    now: Override | None


@dataclass(frozen=True)
class Move:
    """A step of a bridge: the selections that it brings in, and what they add."""

    keys: list[Key]
    changes: Changes


def differences(one: Sequence[Override], other: Sequence[Override]) -> list[Difference]:
    """Where the values differ. The actuary's text moves no figure, and is left out."""
    was, now = ({o.key: o for o in side if not o.is_statement} for side in (one, other))
    return [
        Difference(key, was.get(key), now.get(key))
        for key in now | was
        if key not in was or key not in now or was[key].value != now[key].value
    ]


def effect(
    indicate: Indicate, overrides: tuple[Override, ...], key: Key, instead: Override | None = None
) -> Changes:
    """The indicated change − what it would be with `instead`, or the default, for that one thing.

    Selections interact, so their effects need not add up to the effect of them all.
    """
    return _less(indicate(overrides), indicate(_with(overrides, Difference(key, None, instead))))


def moves(indicate: Indicate, one: tuple[Override, ...], other: tuple[Override, ...]) -> list[Move]:
    """Each step = the indicated change with one more difference brought in − the change before.

    So the steps add up exactly. One that cannot be computed alone joins the next. Those that need
    a new fit come first, so that the rest share the last fit.
    """
    found = differences(one, other)
    found.sort(key=lambda each: not overrides_for_fit([o for o in (each.was, each.now) if o]))
    groups: dict[object, list[Difference]] = {}
    for each in found:
        groups.setdefault(each.key[1] if len(found) > _MOST_STEPS else each.key, []).append(each)
    end = indicate(other)
    reached = {name: change for name, change in indicate(one).items() if name in end}
    steps, waiting, overrides = [], [], one
    for group in groups.values():
        for each in group:
            overrides = _with(overrides, each)
            waiting.append(each.key)
        try:
            changes = indicate(overrides)
        except InputError:
            continue
        after = {name: changes.get(name, before) for name, before in reached.items()}
        steps.append(Move(waiting, _less(after, reached)))
        reached, waiting = after, []
    return steps


def _with(overrides: tuple[Override, ...], change: Difference) -> tuple[Override, ...]:
    others = tuple(each for each in overrides if each.key != change.key)
    return (*others, change.now) if change.now else others


def _less(one: Changes, other: Changes) -> Changes:
    return {name: one[name] - other[name] for name in one if name in other}
