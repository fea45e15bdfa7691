"""Changing a book's forecast choices, one field at a time."""

from dataclasses import replace
from typing import Any

from data.documents import Choices
from forecasting import Selections


def selections_of(choices: Choices, segment: str) -> Selections:
    return choices.by_segment.get(segment, choices.selections)


def with_selection(choices: Choices, segment: str, changes: dict[str, Any]) -> Choices:
    """Change the segment's own selections if it has them, and otherwise the book's."""
    changed = replace(selections_of(choices, segment), **changes)
    if segment in choices.by_segment:
        return replace(choices, by_segment={**choices.by_segment, segment: changed})
    return replace(choices, selections=changed)


def with_own(choices: Choices, segment: str, *, own: bool) -> Choices:
    """Give a segment selections of its own, starting from those in force, or take them away."""
    others = {name: each for name, each in choices.by_segment.items() if name != segment}
    mine = {segment: selections_of(choices, segment)} if own else {}
    return replace(choices, by_segment=others | mine)
