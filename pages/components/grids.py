"""Every table is built here, and downloads as a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import MATCH, Dash, Input, State, ctx, html, set_props
from dash.dcc.express import send_bytes

from data.workbook import Worksheet, workbook
from pages.components.layout import Node
from pages.wiring import callback
from server.access import Role

# How each kind of figure is shown in Excel. assets/grid.js shows the same on the page.
_EXCEL = {
    "amount": "#,##0",
    "dollars": "$#,##0",
    "number": "General",
    "whole": "0",
    "decimal": "#,##0.0",
    "factor": "0.000",
    "coefficient": "0.0000",
    "p": "0.000",
    "percent": "0.0%",
    "change": "+0.0%;-0.0%;0.0%",
    "points": "+0.0%;-0.0%;0.0%",
}
_ROWS_IN_VIEW = 14


@dataclass(frozen=True)
class Column:
    """`shows` is "text" or a kind of figure. `renderer` names a cell in assets/grid.js."""

    field: str
    title: str
    shows: str = "text"
    width: int = 0
    shown: bool = True  # otherwise only in the download
    renderer: str | None = None
    renderer_settings: dict[str, float] | None = None


PERIOD = Column("period", "Period", width=92)


def grid(
    name: str, rows: pd.DataFrame, columns: Sequence[Column], *, download: bool = True
) -> Node:
    """`name` is unique on its page. Columns that `rows` lacks, or leaves blank, are not shown."""
    columns = [c for c in columns if c.field in rows and rows[c.field].notna().any()]
    fields = dict.fromkeys([*(c.field for c in columns), *({"href", "used"} & set(rows.columns))])
    shown = rows[list(fields)]
    short = len(rows) <= _ROWS_IN_VIEW
    table = dag.AgGrid(
        id={"table": name, "part": "grid"},
        rowData=shown.astype(object).where(shown.notna(), None).to_dict("records"),
        columnDefs=[_definition(column, first=not place) for place, column in enumerate(columns)],
        defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True, "cellDataType": False},
        rowClassRules={"left-out": "params.data.used === false"},
        dashGridOptions={
            "domLayout": "autoHeight" if short else "normal",
            "rowHeight": 34,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            "suppressFieldDotNotation": True,
            "suppressMovableColumns": True,
            "animateRows": False,
        },
        style={"height": None if short else 34 * _ROWS_IN_VIEW + 56},
    )
    button = html.Button(
        "Download (xlsx)", id={"table": name, "part": "download"}, className="text-button"
    )
    # A grid keeps its first height and layout, so another table must be another element.
    key = f"{name} {short}"
    return html.Div([table, button if download else None], className="grid", key=key)


def _definition(column: Column, *, first: bool) -> dict[str, Any]:
    longest_word = max(map(len, column.title.split()))
    width = column.width or max(8 * longest_word + 34, 116 if column.shows == "amount" else 84)
    definition: dict[str, Any] = {
        "field": column.field,
        "headerName": column.title,
        "minWidth": width,
        "flex": width,
        "context": {"shows": column.shows},
    }
    if not column.shown:
        definition["hide"] = True
    if column.shows in _EXCEL:
        formatter = f"formatFigure(params.value, '{column.shows}')"
        definition |= {"type": "rightAligned", "valueFormatter": {"function": formatter}}
    else:
        definition["tooltipField"] = column.field
    if first and width <= 120:
        definition |= {"pinned": "left", "width": width, "flex": 0}
    if column.renderer:
        definition["cellRenderer"] = column.renderer
        definition["cellRendererParams"] = column.renderer_settings
    return definition


def register(app: Dash) -> None:
    @callback(
        app,
        Role.VIEWER,
        Input({"table": MATCH, "part": "download"}, "n_clicks"),
        State({"table": MATCH, "part": "grid"}, "rowData"),
        State({"table": MATCH, "part": "grid"}, "columnDefs"),
    )
    def download(clicks: int, rows: list[dict[str, Any]], columns: list[dict[str, Any]]) -> None:
        # The grid's own CSV export would let a spreadsheet run a segment called "=1+1".
        if clicks:
            sheet = Worksheet(
                "Ratelevel",
                [column["headerName"] for column in columns],
                [[row.get(column["field"]) for column in columns] for row in rows],
                [_EXCEL.get(column["context"]["shows"], "General") for column in columns],
            )
            name = f"{ctx.triggered_id['table']}.xlsx"
            set_props("download", {"data": send_bytes(workbook([sheet]), name)})
