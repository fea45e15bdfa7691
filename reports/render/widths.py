"""How much room a sheet's columns and text need. A spreadsheet does not work this out on load."""

import numpy as np

from reports.exhibits import Column, Exhibit, Holds, shown
from reports.exhibits.formats import is_figure
from reports.render.formulas import content_of
from reports.render.matrices import MatrixExhibit
from reports.render.names import shown_width

_WIDEST_TEXT, _WIDEST_NAME = 52, 28


def of_columns(table: Exhibit) -> list[float]:
    if isinstance(table, MatrixExhibit):
        label, *columns = table.columns
        largest = np.nan_to_num(np.abs(table.matrix.values)).max(axis=0, initial=0).tolist()
        pairs = zip(columns, largest, strict=True)
        return [_of_cells(table, label), *(_width(c, 0, {c.holds: size}) for c, size in pairs)]
    return [_of_cells(table, column) for column in table.columns]


def _of_cells(table: Exhibit, column: Column) -> float:
    texts: set[str] = set()
    largest: dict[Holds, float] = {}
    for at, row in enumerate(table.rows):
        if isinstance(value := content_of(row.get(column.key)), str):
            texts.add(value)
        elif is_figure(value):
            holds = table.holds(at, column) if table.row_holds else column.holds
            if abs(value) > largest.get(holds, -1):
                largest[holds] = abs(value)
    return _width(column, max(map(shown_width, texts), default=0), largest)


def _width(column: Column, longest_text: float, largest: dict[Holds, float]) -> float:
    """Wide enough for the largest figure, with room for a changed input to lengthen it."""
    longest_word = max(map(shown_width, column.heading.split() or [""]))
    return 2 + max(
        min(longest_text, _WIDEST_NAME if column.key == "segment" else _WIDEST_TEXT),
        max((len(shown(value, holds)) + 1.5 for holds, value in largest.items()), default=0),
        min(max(longest_word * 1.1, shown_width(column.heading) / 3), 20),
        8 * (column.holds != "text"),
    )


def lines(text: str, width: float) -> int:
    """How many lines a text takes when it wraps."""
    count, used, width = 1, 0.0, max(width, 1)
    for size in map(shown_width, text.split(" ")):
        if used and used + size > width:
            count, used = count + 1, 0
        count += int(size // (width + 0.01))
        used += size % (width + 0.01) + 0.5
    return count
