"""Formulas that do not give Ratelevel's figure. Each is a fault, and a workbook says so."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from reports import wording
from reports.exhibits import Column, Exhibit, Row
from reports.render.formulas import Mismatch, content_of
from reports.render.xlsx import Sheet, Text

_SHEET = "Mismatches"
_COLUMNS = (
    Column("sheet", "Sheet"),
    Column("row", "Row"),
    Column("column", "Column"),
    Column("worked", "The formula gives", "number"),
    Column("figure", "Ratelevel's figure", "number"),
)


def reported(sheets: Sequence[Sheet]) -> tuple[list[Sheet], tuple[str, ...]]:
    """The sheets with any mismatches announced on the first and listed on a last; and a warning."""
    rows = [row for sheet in sheets for row in _found(sheet)]
    if not rows:
        return list(sheets), ()
    first = rows[0]
    warning = (
        f"In {wording.count(len(rows), 'cell')} of the workbook, the formula does not give "
        f"Ratelevel's figure. The first is on the sheet {first['sheet']}, in the row "
        f"{first['row']}, under {first['column']}. Each is marked in red and holds Ratelevel's "
        f"figure, so a changed input will not pass through it. The sheet {_SHEET} lists them. "
        "This is a fault in Ratelevel: please report it, and check those figures before using them."
    )
    # The tests make this an error, so that any of them that builds a workbook checks it.
    warnings.warn(f"Workbook formulas do not tie: {rows[:3]}", RuntimeWarning, stacklevel=1)
    opening = replace(sheets[0], blocks=[Text(warning, look="mismatch"), *sheets[0].blocks])
    title = "Formulas that do not give Ratelevel's figure"
    listing = Sheet(_SHEET, title, [Exhibit("", rows, _COLUMNS, numbered=False)])
    return [opening, *sheets[1:], listing], (warning,)


def _found(sheet: Sheet) -> Iterator[Row]:
    for table in (block for block in sheet.blocks if isinstance(block, Exhibit)):
        headings = {column.key: column.heading for column in table.columns}
        for row in table.rows:
            for key, cell in row.items():
                if isinstance(cell, Mismatch) and key in headings:
                    yield {
                        "sheet": sheet.name,
                        "row": _label(table, row),
                        "column": headings[key],
                        "worked": cell.worked if math.isfinite(cell.worked) else "No number",
                        "figure": cell.value,
                    }


def _label(table: Exhibit, row: Row) -> str:
    """A row is known by its table's title and the text in its first two columns."""
    leading = [row.get(column.key) for column in table.columns[:2]]
    texts = [table.title, *(content_of(each) for each in leading)]
    return " ".join(text for text in texts if isinstance(text, str) and text)
