"""An exhibit: a table with numbered columns and footnotes, wherever it is drawn."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import pandas as pd

from reports.exhibits.formats import Holds, shown

ROUNDED = "Figures are rounded, so they may not add up exactly."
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
        notes,
        numbered=False,
        strong_rows={at for at, line in enumerate(lines) if line.strong},
        row_holds={at: line.holds for at, line in enumerate(lines)},
    )


def labeled(row: Row, *columns: Column) -> list[tuple[str, str]]:
    """The label and the printed figure of each column that the row fills."""
    lines = [(column.heading, shown(row.get(column.key), column.holds)) for column in columns]
    return [(label, figure) for label, figure in lines if figure]


def records(frame: pd.DataFrame) -> list[Row]:
    rows: list[Any] = frame.to_dict("records")
    return rows
