"""An exhibit: a table with numbered columns and footnotes, wherever it is drawn."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd

from reports.exhibits.formats import Holds, is_figure, is_rounded, shown

ROUNDED = "Figures are rounded, so they may not add up exactly."
_SUM = re.compile(r"= \{\w+\}( [+−] \{\w+\})+")  # a footnote such as "= {a} + {b}"
_ROWS_TRIED = 10  # in looking for a total across the columns
_MOST_ACROSS = 20  # a wider table is a triangle, which has no such total
Row = dict[str, Any]  # by column: a number, a text, None, or in a workbook a formulas.Cell


@dataclass(frozen=True)
class Column:
    """A figure's key, label and format.

    `how` is its footnote, in which {key} stands for another column's number. A column that is not
    `shown` is only in the workbook and a page's download. `width`, in pixels, and `renderer`, which
    names a cell in assets/grid.js, matter only on a page.
    """

    key: str
    heading: str
    holds: Holds = "text"
    width: int = 0
    _: KW_ONLY
    how: str = ""
    strong: bool = False
    shown: bool = True
    renderer: str | None = None
    renderer_settings: Mapping[str, object] | None = None

    def at(self, key: str) -> "Column":
        """The same figure, in rows that hold it under another key."""
        return replace(self, key=key)

    def called(self, heading: str) -> "Column":
        return replace(self, heading=heading)

    def noting(self, how: str) -> "Column":
        return replace(self, how=how)

    def hidden(self) -> "Column":
        return replace(self, shown=False)

    def bold(self) -> "Column":
        return replace(self, strong=True)


@dataclass(frozen=True)
class Exhibit:
    """Text columns are not numbered. `row_holds` overrides the columns' formats, row by row.

    A `grouped` exhibit rules a line, and prefers a page break, where the segment changes. Columns
    that hold "dollars" are in the money `unit`, which is 1000 for a book kept in thousands.
    """

    title: str
    rows: Sequence[Row]
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    _: KW_ONLY
    numbered: bool = True
    grouped: bool = False
    strong_rows: Collection[int] = ()
    row_holds: Mapping[int, Holds] = field(default_factory=dict)
    unit: float = 1

    @property
    def numbers(self) -> dict[str, str]:
        return _numbers([c for c in self.columns if self.numbered and c.holds != "text"])

    @property
    def formulas(self) -> dict[str, str]:
        """Each footnote, such as "(4) = (2) × (3)", by its column."""
        numbers = self.numbers
        return {
            c.key: f"{numbers[c.key]} {c.how.format_map(numbers)}"
            for c in self.columns
            if c.how and c.key in numbers
        }

    @cached_property
    def remarks(self) -> list[str]:
        """The notes as they are printed, with any that the rounding calls for."""
        total = len(self.rows) - 1 in self.strong_rows
        columns = () if self.row_holds else self.columns
        return [*self.notes, *on_rounding(columns, self.rows, ends_in_total=total)]

    def holds(self, row: int, column: Column) -> Holds:
        return column.holds if column.holds == "text" else self.row_holds.get(row, column.holds)

    def with_total(self, total: Row) -> "Exhibit":
        strong = {*self.strong_rows, len(self.rows)}
        return replace(self, rows=[*self.rows, total], strong_rows=strong)

    def without(self, *keys: str) -> "Exhibit":
        """A footnote that cites a dropped column gives its label in place of its number."""
        kept = [column for column in self.columns if column.key not in keys]
        for dropped in (column for column in self.columns if column.key in keys):
            cited = f"{{{dropped.key}}}"
            kept = [c.noting(c.how.replace(cited, dropped.heading.lower())) for c in kept]
        return replace(self, columns=kept)

    def only(self, *kept: Column) -> "Exhibit":
        keys = {column.key for column in kept}
        return self.without(*(column.key for column in self.columns if column.key not in keys))

    def with_notes(self, *notes: str) -> "Exhibit":
        return replace(self, notes=[*self.notes, *notes])

    def untitled(self) -> "Exhibit":
        return replace(self, title="")

    def visible(self) -> "Exhibit":
        return self.without(*(column.key for column in self.columns if not column.shown))

    def without_blanks(self) -> "Exhibit":
        """Drop the columns that no row fills."""

        def blank(key: str) -> bool:
            return all(pd.isna(row.get(key)) or row[key] == "" for row in self.rows)

        return self.without(*(column.key for column in self.columns if blank(column.key)))

    def in_dollars(self) -> "Exhibit":
        keys = [column.key for column in self.columns if column.holds == "dollars"]
        rows = [
            row | {key: row[key] * self.unit for key in keys if row.get(key)} for row in self.rows
        ]
        return replace(self, rows=rows, unit=1)


def _numbers(columns: Sequence[Column]) -> dict[str, str]:
    return {column.key: f"({place})" for place, column in enumerate(columns, 1)}


def in_lines(
    lines: Sequence[Column],
    subjects: Sequence[tuple[str, Row]],
    title: str = "",
    notes: Sequence[str] = (),
    about: str = "From",
) -> Exhibit:
    """An exhibit on its side: a numbered line for each figure, and a column for each subject."""
    numbers = _numbers(lines)
    explained = [Column("how", about)] if any(line.how for line in lines) else []
    return Exhibit(
        title,
        [
            {"number": numbers[line.key], "line": line.heading, "how": line.how.format_map(numbers)}
            | {str(at): figures.get(line.key) for at, (_, figures) in enumerate(subjects)}
            for line in lines
        ],
        [
            Column("number", ""),
            Column("line", ""),
            *explained,
            *(Column(str(at), name, "factor") for at, (name, _) in enumerate(subjects)),
        ],
        [*notes, *on_rounding(lines, [figures for _, figures in subjects])],
        numbered=False,
        strong_rows={at for at, line in enumerate(lines) if line.strong},
        row_holds={at: line.holds for at, line in enumerate(lines)},
    )


def on_rounding(
    columns: Sequence[Column], rows: Sequence[Row], *, ends_in_total: bool = False
) -> list[str]:
    """A note if a total is shown with parts that are rounded, down a column or across a row."""
    figures = [column for column in columns if column.shown and column.holds != "text"]
    down = _summed_down(figures, rows) if ends_in_total else ()
    across = _summed_across(figures, rows) if len(figures) <= _MOST_ACROSS else ()
    parts = chain(down, across)
    rounded = any(is_rounded(_amount(row, part), part.holds) for part in parts for row in rows)
    return [ROUNDED] if rounded else []


def _summed_down(columns: Sequence[Column], rows: Sequence[Row]) -> Iterator[Column]:
    for column in columns:
        *parts, total = (_amount(row, column) for row in rows)
        if _several(parts) and _add_to(parts, total):
            yield column


def _summed_across(columns: Sequence[Column], rows: Sequence[Row]) -> Iterator[Column]:
    """The columns that a footnote adds, and any run of columns that adds to the one beside it."""
    table = [[_amount(row, column) for column in columns] for row in rows[:_ROWS_TRIED]]
    for at, total in enumerate(columns):
        if _SUM.fullmatch(total.how):
            yield from (column for column in columns if f"{{{column.key}}}" in total.how)
        before = [slice(first, at) for first in range(at - 1)]
        after = [slice(at + 1, last) for last in range(at + 3, len(columns) + 1)]
        for run in (*before, *after):
            adds = all(_add_to(row[run], row[at]) for row in table)
            if adds and any(_several(row[run]) for row in table):
                yield from columns[run]


def _amount(row: Row, column: Column) -> float:
    """Zero for a blank or a text. A workbook's cell knows its value."""
    value = getattr(row.get(column.key), "value", row.get(column.key))
    return value if is_figure(value) else 0.0


def _add_to(parts: Sequence[float], total: float) -> bool:
    return math.isclose(sum(parts), total, abs_tol=1e-12)


def _several(parts: Sequence[float]) -> bool:
    return sum(map(bool, parts)) > 1


def labeled(row: Row, *columns: Column) -> list[tuple[str, str]]:
    """The label and the printed figure of each column that the row fills."""
    lines = [(column.heading, shown(row.get(column.key), column.holds)) for column in columns]
    return [(label, figure) for label, figure in lines if figure]


def records(frame: pd.DataFrame) -> list[Row]:
    rows: list[Any] = frame.to_dict("records")
    return rows
