"""The Indices page: each series, where it came from, and fetching from FRED."""

import json

import pandas as pd
from dash import Dash, State, dcc, html

from data.store.records import ConflictError
from data.tables import INDICES
from pages.components import charts, layout
from pages.components.grids import grid
from pages.components.layout import Node
from pages.indices import fetching
from pages.shell import add_page
from pages.view import View
from pages.wiring import on_click, redraw
from reports.exhibits import Column
from server import workspace
from server.access import Role, actor
from services.books import indices

_COLUMNS = [
    Column("series", "Index", width=134, renderer="Link"),
    Column("segment", "Segment", width=94),
    Column("last", "Last date", width=100),
    Column("source", "Source", width=190),
    Column("first", "First date", width=115),
    Column("role", "Role", width=115),
    Column("publication_lag", "Publication lag, months", "whole", 125),
    Column("saved", "Last changed", width=125),
    Column("saved_by", "By", width=100),
]


def register(app: Dash) -> None:
    add_page(__name__, "indices", "Indices", Role.VIEWER, draw)
    fetching.register(app)

    @on_click(app, Role.ACTUARY, "remove-index", State("index-shown", "data"))
    def remove(shown: tuple[str, int, str, str]) -> None:
        book_id, version, segment, name = shown
        book = workspace().books.open(book_id)
        if book.number("indices") != version:
            raise ConflictError
        indices.remove(workspace(), book, segment, name, actor().name)
        redraw(removed=name)


def draw(view: View) -> list[Node]:
    rows = indices.inventory(view.workspace, view.book)
    about = "Employment, payroll and prices are known long before losses are."
    removed = view.outcome.get("removed")
    kept = f"{removed} is removed. The Data page can restore the version that had it."
    return [
        layout.heading("Indices", about, fetching.refresh_button(view)),
        fetching.outcome(view),
        removed and layout.notice("success", kept),
        *([_empty(view)] if rows.empty else _series(view, rows.fillna({"segment": ""}))),
        fetching.card(view),
    ]


def _empty(view: View) -> Node:
    upload = layout.link_button("Upload a file", view.link("data"), quiet=True)
    return layout.card(
        f"{view.book.settings.name} has no indices yet",
        "Fetch some from FRED, or upload a file downloaded from FRED or BLS.",
        layout.box("actions", upload, *layout.template_buttons(view, [INDICES])),
    )


def _series(view: View, rows: pd.DataFrame) -> list[Node]:
    rows = rows.sort_values("version", ascending=False, kind="stable")
    keys = {json.dumps(key): key for key in zip(rows["segment"], rows["series"], strict=True)}
    own = (text for text, (segment, _) in keys.items() if segment == view.query.get("segment"))
    chosen = view.pick("index", list(keys), next(own, next(iter(keys))))
    table = rows.assign(
        href=[view.link("indices", index=each) for each in keys],
        segment=rows["segment"].replace("", "All"),
        role=rows["role"].str.capitalize(),
    )
    shown = rows.iloc[list(keys).index(chosen)]
    about = "Each date stands for its month, quarter or year. Set roles on the Data page."
    return [
        layout.card("Series in this book", about, grid("indices", table, _COLUMNS)),
        _chart(view, *keys[chosen], f"It runs to {shown['last']}. Source: {shown['source']}."),
    ]


def _chart(view: View, segment: str, name: str, about: str) -> Node:
    values = indices.values_of(view.workspace, view.book, segment, name)
    title = f"{name}, {segment}" if segment else name
    x, y = values["date"], values["value"]
    trace = charts.line(title, x, y, charts.INDICES[0], ",.6~g", mode="lines")
    dated = {"showlegend": False, "xaxis": {"type": "date"}}
    units, dates = charts.Axis("In the source's units", ",~g"), charts.Axis("Date")
    remove = [
        dcc.Store(
            id="index-shown", data=[view.book.id, view.book.number("indices"), segment, name]
        ),
        layout.button("Remove this index", "remove-index", "text-button"),
    ]
    columns = [Column("date", "Date", width=120), Column("value", "Value", "number")]
    return layout.card(
        title,
        f"{about} Choose another in the table above.",
        charts.chart(title, [trace], units, x=dates, height=260, adjust=dated),
        html.Div(remove if view.editable else None),
        figures=grid("index-values", values[::-1], columns),
    )
