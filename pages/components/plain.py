"""An exhibit as a plain table, which draws at once. It neither sorts nor scrolls down."""

from collections.abc import Callable, Collection
from typing import Any

from dash import MATCH, Dash, State, ctx, dcc, html

from pages.components import grids, layout
from pages.components.layout import Node
from pages.wiring import on_click
from reports import wording
from reports.exhibits import Column, Exhibit, shown
from reports.exhibits.formats import FORMATS, is_figure
from server.access import Role


def table(
    name: str,
    exhibit: Exhibit,
    *,
    dollars: Callable[[float], str] = wording.dollars,
    gains: Collection[str] = (),
    wide_only: Collection[str] = (),
) -> Node:
    """`name` is unique on its page. A row's `href` makes its first cell a link.

    A row's `printed` has the text of figures that must be rounded to agree with others on the page.
    Columns that are `gains` have a sign and a color. Those that are `wide_only` are not on a phone.
    """
    exhibit = exhibit.in_dollars()
    first, *others = columns = exhibit.visible().columns

    def look(column: Column, *more: str) -> str:
        looks = {
            "figure": column.holds != "text",
            "strong": column.strong,
            "wide-only": column.key in wide_only,
        }
        return " ".join([*(each for each, applies in looks.items() if applies), *more])

    def heading(column: Column) -> Node:
        room = {"--width": f"{column.width}px"} if column.holds == "text" else None
        return html.Th(column.heading, scope="col", className=look(column), style=room)

    def cell(at: int, column: Column) -> Node:
        value, holds = exhibit.rows[at].get(column.key), exhibit.holds(at, column)
        text = dollars(value) if holds == "dollars" and is_figure(value) else shown(value, holds)
        text = exhibit.rows[at].get("printed", {}).get(column.key, text)
        if column.key not in gains or not text.strip("$0.KMB"):
            return html.Td(text, className=look(column))
        if text.startswith("−"):
            return html.Td(text, className=look(column, "up"))
        return html.Td(f"+{text}", className=look(column, "down"))

    rows = []
    for at, row in enumerate(exhibit.rows):
        title = dcc.Link(row[first.key], href=row["href"]) if "href" in row else row[first.key]
        cells = [html.Th(title, scope="row"), *(cell(at, column) for column in others)]
        rows.append(html.Tr(cells, className="strong" if at in exhibit.strong_rows else None))
    head = html.Tr([heading(each) for each in columns])
    drawn = html.Table([html.Thead(head), html.Tbody(rows)], className="plain", id=name)
    named = layout.attributes(aria_label=exhibit.title)
    button = layout.button("Download (xlsx)", {"plain": name, "part": "download"}, "text-button")
    return html.Div(
        [
            layout.box("sideways", drawn, tabIndex=0, role="group", **named),
            layout.box(
                "plain-notes", layout.hint(" ".join(dict.fromkeys(exhibit.remarks))), button
            ),
            dcc.Store(id={"plain": name, "part": "figures"}, data=_to_download(exhibit)),
        ]
    )


def _to_download(exhibit: Exhibit) -> dict[str, Any]:
    """A row with a format of its own is written as it is shown, as a grid's is."""

    def value(at: int, column: Column) -> object:
        held = exhibit.rows[at].get(column.key)
        if FORMATS[exhibit.holds(at, column)] != FORMATS[column.holds]:
            return shown(held, exhibit.holds(at, column))
        return held if isinstance(held, str) or is_figure(held) else None

    rows = [{c.key: value(at, c) for c in exhibit.columns} for at in range(len(exhibit.rows))]
    columns = [grids.column_definition(each, first=False) for each in exhibit.columns]
    return {"rows": rows, "columns": columns}


def register(app: Dash) -> None:
    states = State({"plain": MATCH, "part": "figures"}, "data"), State("provenance", "data")

    @on_click(app, Role.VIEWER, {"plain": MATCH, "part": "download"}, *states)
    def download(figures: dict[str, Any], about: list[list[str]]) -> None:
        grids.send(ctx.triggered_id["plain"], figures["rows"], figures["columns"], about)
