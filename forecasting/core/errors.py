"""What can go wrong, and what a reader must be told."""

from collections.abc import Sequence
from dataclasses import dataclass

from rating.core.errors import InputError

__all__ = ["CannotProjectError", "Caveat", "Caveated", "InputError", "percent_change", "some_of"]


class CannotProjectError(Exception):
    """One segment or fit has no answer. The message is the reason; the others still run."""


@dataclass(frozen=True)
class Caveat:
    """A remark on a result. A serious one could make the answer wrong."""

    text: str
    serious: bool = True
    period: str | None = None  # the period that excluding would cure
    of_segments: bool = False  # gathered from segments, which each have it too
    code: str | None = None  # a Code, or None in a review locked before there were codes


class Caveated:
    """A result that has caveats, sorted for a reader into warnings and notes."""

    caveats: tuple[Caveat, ...]

    @property
    def warnings(self) -> list[str]:
        return [caveat.text for caveat in self.caveats if caveat.serious]

    @property
    def notes(self) -> list[str]:
        return [caveat.text for caveat in self.caveats if not caveat.serious]


def some_of(names: Sequence[str], shown: int = 3) -> str:
    """Join names for a sentence: "A, B, C and 4 more"."""
    if len(names) > shown + 1:
        return f"{', '.join(names[:shown])} and {len(names) - shown} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def percent_change(change: float, places: int = 1) -> str:
    """A change for a sentence, with a true minus sign: "−2.5%"."""
    return f"{change:+z,.{places}%}".replace("-", "−")
