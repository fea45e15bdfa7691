"""A workbook's native charts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from reports.render import palette
from reports.render.formulas import Cell

FONT = "Arial"  # as wide on every system
_ROWS = 19


@dataclass(frozen=True)
class Series:
    name: str
    cells: Sequence[Cell]
    color: str
    dash: str = "solid"


@dataclass(frozen=True)
class Chart:
    """Its labels, and each series, are cells that adjoin."""

    kind: Literal["line", "bar"]
    title: str
    axis: str
    number_format: str
    labels: Sequence[Cell]
    series: Sequence[Series]

    @property
    def rows(self) -> int:
        """Its height on the sheet."""
        return max(_ROWS, len(self.labels) * 6 // 5 + 6) if self.kind == "bar" else _ROWS


def _across(cells: Sequence[Cell]) -> list[object]:
    return [*cells[0].place, *cells[-1].place[1:]]


def drawn(book: Any, chart: Chart, width: float) -> Any:  # noqa: ANN401
    """XlsxWriter's chart, `width` pixels wide."""
    made, bars = book.add_chart({"type": chart.kind}), chart.kind == "bar"
    for each in chart.series:
        stroke = {"color": each.color, "width": 1.75, "dash_type": each.dash}
        look = {"fill": {"color": each.color}, "gap": 50} if bars else {"line": stroke}
        cells = {"categories": _across(chart.labels), "values": _across(each.cells)}
        # A preview draws from these copies, which XlsxWriter cannot take from rows on disk.
        cells["categories_data"] = [label.text for label in chart.labels]
        cells["values_data"] = [None if cell.blank else cell.value for cell in each.cells]
        made.add_series({"name": each.name, **cells, **look})
    font = {"name": FONT, "size": 9, "color": palette.MUTED, "bold": False}
    labels = {"num_font": font, "line": {"color": palette.UNADJUSTED}, "text_axis": True}
    labels |= {"label_position": "low", "reverse": bars}
    labels |= {"interval_unit": 1 if bars else math.ceil(len(chart.labels) / 10)}
    figures = {"name": chart.axis, "name_font": font, "num_font": font, "line": {"none": True}}
    figures |= {"major_gridlines": {"visible": True, "line": {"color": palette.RULE}}}
    figures |= {"num_format": chart.number_format}
    made.set_x_axis(figures if bars else labels)
    made.set_y_axis(labels if bars else figures)
    made.set_title({"name": chart.title, "name_font": font | {"size": 11, "bold": True}})
    made.set_legend({"none": True} if bars else {"position": "bottom", "font": font})
    made.set_chartarea({"border": {"none": True}})
    made.set_size({"width": width, "height": chart.rows * 18})
    return made
