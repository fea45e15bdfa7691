"""Every table is built here, and downloads as a workbook."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from dash import MATCH, Dash, State, ctx, html, set_props
from dash.dcc.express import send_bytes

from data.files.workbook import Worksheet, workbook
from pages.components import layout
from pages.components.layout import Drawn, Node
from pages.wiring import on_click
from reports.exhibits import Column, Exhibit, Holds, Row, shown
from reports.exhibits.exhibit import on_rounding
from reports.exhibits.figures import SEGMENT
from reports.exhibits.formats import FORMATS
from server.access import Role

ROWS_IN_VIEW, _NOTES_IN_VIEW = 14, 3
_WIDE = 30  # columns
EVERY_COLUMN = {"wrapHeaderText": True, "autoHeaderHeight": True, "cellDataType": False}
EVERY_GRID = {
    "rowHeight": 34,
    "enableCellTextSelection": True,
    "suppressMovableColumns": True,
    "animateRows": False,
    "suppressPaginationPanel": True,  # or each grid builds one, and hides it
    "suppressContentVisibilityAuto": True,  # or a grid far down stays blank, and Tab passes it by
}


def segment_column(rows: pd.DataFrame) -> Column:
    """Each name links to the row's `href`."""
    return replace(SEGMENT, width=_width_of(rows["segment"]), renderer="Link")


def _width_of(names: Iterable[object]) -> int:
    longest = max((len(name) for name in names if isinstance(name, str)), default=0)
    return max(min(40 + 8 * longest, 270), 100)


def range_column(rows: pd.DataFrame, centre: str) -> Column:
    """The `likely` text, beside a bar from `lower_80` to `upper_80`."""
    # One wild segment must not squeeze every other's bar.
    reach = 3 * (rows["upper_80"] - rows["lower_80"]).median()
    low = max(rows["lower_80"].min(), rows[centre].quantile(0.1) - reach)
    high = min(rows["upper_80"].max(), rows[centre].quantile(0.9) + reach)
    scale = {"centre": centre, "low": low, "high": high}
    return Column("likely", "80% range", width=290, renderer="Range", renderer_settings=scale)


def linked(exhibit: Exhibit, address: Callable[[str], str]) -> Exhibit:
    """Each segment's name links to its `address`. The segment must be the first column."""
    rows = [
        row if at in exhibit.strong_rows else row | {"href": address(row["segment"])}
        for at, row in enumerate(exhibit.rows)
    ]
    names = segment_column(pd.DataFrame(rows, columns=["segment"]))
    return replace(exhibit, rows=rows, columns=[names, *exhibit.columns[1:]])


def draw(name: str, exhibit: Exhibit, *, footnotes: bool = False, download: bool = True) -> Node:
    """An exhibit as a grid above its notes. Its title is for the card that holds it.

    With `footnotes` the columns are numbered. A strong last row is pinned as the total, and a row's
    `href` is the address for a column with a Link renderer.
    """
    exhibit = exhibit.in_dollars().without_blanks()
    rows, visible = list(exhibit.rows), exhibit.visible()
    for at, holds in exhibit.row_holds.items():
        figures = (column.key for column in exhibit.columns if column.holds != "text")
        rows[at] = rows[at] | {key: shown(rows[at].get(key), holds) for key in figures}
    total = None
    if len(rows) - 1 in exhibit.strong_rows:
        last = rows.pop()
        total = {c.key: last[c.key] for c in exhibit.columns if pd.notna(last.get(c.key))}
    numbers = visible.numbers if footnotes else {}
    columns = [
        replace(column, heading=f"{numbers.get(column.key, '')} {column.heading}".strip())
        for column in exhibit.columns
    ]
    notes = list(exhibit.notes)
    if footnotes and visible.formulas:
        notes.insert(0, " ".join(f"{formula}." for formula in visible.formulas.values()))
    table = grid(name, pd.DataFrame(rows), columns, download=download, total=total)
    hints = [layout.hint(note) for note in notes]
    if len(hints) > 2 * _NOTES_IN_VIEW:  # there may be one for each segment
        rest = hints[_NOTES_IN_VIEW:]
        more = html.Details([html.Summary(f"Show {len(rest)} more notes"), *rest])
        hints = [*hints[:_NOTES_IN_VIEW], more]
    return html.Div([table, *hints])


def grid(
    name: str,
    rows: pd.DataFrame,
    columns: Sequence[Column],
    *,
    download: bool = True,
    total: Mapping[str, object] | None = None,
) -> Node:
    """`name` is unique on its page. Columns that `rows` lacks, or leaves blank, are not shown."""
    wanted = (*(column.key for column in columns), "href", "used")
    values = {field: _plain(rows[field]) for field in wanted if field in rows}
    values = {field: each for field, each in values.items() if any(v is not None for v in each)}
    segments = set(values.get("segment", ()))
    columns = [
        replace(each, width=max(each.width, _width_of(segments))) if each.key == "segment" else each
        for each in columns
        if each.key in values
    ]
    short = len(rows) <= ROWS_IN_VIEW
    height = 34 * (len(rows) + bool(total)) + 41 if short else 34 * ROWS_IN_VIEW + 56
    identity = {"table": name, "part": "grid"}
    options = {
        "domLayout": "autoHeight" if short else "normal",
        "rowBuffer": 3,  # rows drawn out of sight, which slow a page's first paint
        "ensureDomOrder": True,
        "suppressFieldDotNotation": True,
        "pinnedBottomRowData": [dict(total)] if total else [],
    }
    data = [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)]
    every = [*data, dict(total)] if total else data
    notes = map(layout.hint, on_rounding(columns, every, ends_in_total=bool(total)))
    if len(columns) > _WIDE:  # such a table is a triangle, and half of it is blank
        data = [{key: value for key, value in row.items() if value is not None} for row in data]
    table = ag_grid(
        identity,
        heldHeight=height,
        searchable=len(segments) > ROWS_IN_VIEW,
        rowData=data,
        columnDefs=[column_definition(each, first=not at) for at, each in enumerate(columns)],
        defaultColDef=EVERY_COLUMN,
        rowClassRules={"left-out": "params.data.used === false"},
        dashGridOptions=EVERY_GRID | options,
        style={"height": None if short else height},
    )
    button = layout.button("Download (xlsx)", {"table": name, "part": "download"}, "text-button")
    # A grid keeps its first height and layout, so another table must be another element.
    return layout.box("grid", table, *notes, button if download else None, key=f"{name} {short}")


def ag_grid(identity: layout.Id, **props: object) -> Node:
    """dash-ag-grid's AgGrid, which assets/grid.js loads only for a page that has one.

    One with a `heldHeight` waits for its turn to be drawn. Only an `editable` one tells Dash what
    the user does in it. A `searchable` one has a box in which to find segments.
    """
    return Drawn("AgGrid", id=identity, **props)


def _plain(column: "pd.Series[Any]") -> list[object]:
    """None for a blank. DataFrame.where and to_dict take ten times as long."""
    blanks = pd.isna(column.array).tolist()
    return [None if blank else value for value, blank in zip(column.tolist(), blanks, strict=True)]


def column_definition(column: Column, *, first: bool) -> dict[str, Any]:
    longest_word = max(map(len, column.heading.split()), default=0)
    width = column.width or max(8 * longest_word + 34, 116 if column.holds == "amount" else 84)
    definition: dict[str, Any] = {
        "field": column.key,
        "headerName": column.heading,
        "minWidth": width,
        "flex": width,
        "context": {"shows": column.holds},
    }
    if not column.shown:
        definition["hide"] = True
    if column.holds != "text":
        formatter = f"formatFigure(params.value, '{column.holds}')"
        definition |= {"type": "rightAligned", "valueFormatter": {"function": formatter}}
    else:
        definition["tooltipField"] = column.key
    if first and width <= 120:
        definition |= {"pinned": "left", "width": width, "flex": 0}
    if column.renderer == "Range":
        definition["comparator"] = {"function": "byLowerEnd"}
    if column.renderer:
        definition["cellRenderer"] = column.renderer
        definition["cellRendererParams"] = column.renderer_settings
    return definition


def register(app: Dash) -> None:
    table = {"table": MATCH, "part": "grid"}
    states = [State(table, name) for name in ("rowData", "columnDefs", "dashGridOptions")]

    @on_click(app, Role.VIEWER, table | {"part": "download"}, *states, State("provenance", "data"))
    def download(rows: list[Row], columns: list[Row], options: Row, about: list[list[str]]) -> None:
        send(
            ctx.triggered_id["table"],
            [*rows, *options.get("pinnedBottomRowData", ())],
            columns,
            about,
        )


def send(name: str, rows: list[Row], columns: list[Row], about: list[list[str]]) -> None:
    """From a callback, download a table whose `columns` are as `column_definition` gives them."""
    # The grid's own CSV export would let a spreadsheet run a segment called "=1+1".
    sheet = Worksheet(
        "Table",
        [column["headerName"] for column in columns],
        [[_cell(row, column) for column in columns] for row in rows],
        [_excel_format(column["context"]["shows"]) for column in columns],
    )
    content = workbook([sheet, Worksheet("About", ["Ratelevel", ""], about)])
    set_props("download", {"data": send_bytes(content, f"{name}.xlsx")})


def _cell(row: dict[str, Any], column: dict[str, Any]) -> object:
    value = row.get(column["field"])
    scale = FORMATS[column["context"]["shows"]].scale
    return value * scale if isinstance(value, int | float) and scale != 1 else value


def _excel_format(holds: Holds) -> str:
    # A page's amounts are in dollars, where a workbook's are in the book's money unit.
    return "$#,##0" if holds == "dollars" else FORMATS[holds].excel
