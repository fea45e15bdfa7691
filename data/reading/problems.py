"""Refusing a file, with the place and cause of each fault."""

from collections.abc import Sequence
from dataclasses import dataclass

from forecasting.errors import InputError

MOST_SHOWN = 20


@dataclass(frozen=True)
class Problem:
    """`row` counts as a spreadsheet does, from 1, and `column` is the file's own heading."""

    cause: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [f"row {self.row}"] * bool(self.row) + [f"column {self.column}"] * bool(self.column)
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class TableError(InputError):
    """A refused file. `problems` holds the first few faults, and `more` counts the rest."""

    def __init__(self, filename: str, problems: Sequence[Problem]) -> None:
        ordered = sorted(problems, key=lambda problem: problem.row or 0)
        self.filename = filename
        self.problems, self.more = ordered[:MOST_SHOWN], max(len(ordered) - MOST_SHOWN, 0)
        lines = [f"{filename}{',' if p.row or p.column else ':'} {p}" for p in self.problems]
        super().__init__("\n".join(lines + [f"... and {self.more} more."] * bool(self.more)))


class RefusedError(Exception):
    """Raised inside the reader, which does not carry the file's name about."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems


def refuse_any(problems: Sequence[Problem]) -> None:
    if problems:
        raise RefusedError(*problems)
