"""The one rule by which inputs pass from the book to a segment, and on to its industry groups.

What is given for a wider owner holds for every narrower one. Rate and benefit changes compound
with the narrower owner's own. Anything else, such as an index or a selection, is replaced by the
narrower owner's own of the same name.
"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from forecasting.inputs.columns import EVERY_GROUP, EVERY_SEGMENT, Owner

_Input = TypeVar("_Input")


def lineage(segment: str, group: str = EVERY_GROUP) -> list[Owner]:
    """The owners whose inputs hold for a segment or for one of its groups, the widest first.

    >>> lineage("Ohio", "Contracting")
    [('', ''), ('Ohio', ''), ('', 'Contracting'), ('Ohio', 'Contracting')]
    """
    owners = [(s, g) for g in (EVERY_GROUP, group) for s in (EVERY_SEGMENT, segment)]
    return list(dict.fromkeys(owners))


def compounded(
    changes: Mapping[Owner, Sequence[_Input]], segment: str, group: str = EVERY_GROUP
) -> tuple[_Input, ...]:
    return tuple(each for owner in lineage(segment, group) for each in changes.get(owner, ()))


def layers(by_segment: Mapping[str, _Input], segment: str) -> list[_Input]:
    """What each owner gives, the widest first, of an input that no group has its own of."""
    return [by_segment[name] for name, _ in lineage(segment) if name in by_segment]


def nearest_by_name(
    by_segment: Mapping[str, Mapping[str, _Input]], segment: str
) -> dict[str, _Input]:
    return {name: each for named in layers(by_segment, segment) for name, each in named.items()}
