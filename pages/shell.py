"""The frame around every page: navigation, the book, and where its data came from."""

from collections.abc import Callable
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, ctx, dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from pages.wiring import BUSY, LOCATION, OUTCOME, TOAST, explain
from server import workspace
from server.access import Role, requires
from services.books import NoSuchBookError

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="{%logo%}">{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""

_THEME = {
    "fontFamily": "var(--font)",
    "primaryColor": "blue",
    "primaryShade": 9,
    "defaultRadius": "md",
    "cursorType": "pointer",
}
_Draw = Callable[[View], list[Node]]


def register(app: Dash) -> None:
    app.index_string = _INDEX.replace("{%logo%}", app.get_asset_url("logo.svg"))
    app.layout = dmc.MantineProvider(
        [
            dcc.Location(id=LOCATION, refresh="callback-nav"),
            dcc.Store(id=OUTCOME),
            dcc.Download(id="download"),
            dash.page_container,
            html.Div(id=BUSY),
            html.Div(id=TOAST, role="alert"),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )
    app.clientside_callback(
        ClientsideFunction("ratelevel", "navigate"),
        Input({"query": ALL}, "value"),
        prevent_initial_call=True,
    )
    add_page("not_found_404", "not-found", "Not found", Role.VIEWER, _not_found, listed=False)


def add_page(
    module: str, path: str, name: str, role: Role, draw: _Draw, *, listed: bool = True
) -> None:
    @requires(role)
    def page(outcome_: dict[str, Any] | None = None, **query: object) -> Node:
        # The store keeps its last outcome, which belongs only to the drawing that it caused.
        outcome = outcome_ if ctx.triggered_id == OUTCOME else None
        return _page(path, draw, {k: v for k, v in query.items() if isinstance(v, str)}, outcome)

    order = dash.page_registry.get(module, {}).get("order", len(dash.page_registry))
    dash.register_page(
        module,
        path=f"/{path}",
        name=name,
        title=f"{name} · Ratelevel",
        order=order,
        layout=page,
        listed=listed,
    )


def _page(path: str, draw: _Draw, query: dict[str, str], outcome: dict[str, Any] | None) -> Node:
    space = workspace()
    try:
        view = View(space, space.books.open(query.get("book")), path, query, outcome)
    except NoSuchBookError as error:
        missing = layout.state("No such book", f"{error} Choose one at the top of the page.")
        return _frame(View(space, space.books.open(), path, {}), [missing], chosen=False)
    try:
        content = draw(view)
    except Exception as error:  # the frame must stay, so that the user can go elsewhere
        data = layout.link_button("Go to Data", view.link("data"))
        content = [layout.state("This page cannot be drawn", explain(error), data)]
    return _frame(view, content)


def _frame(view: View, content: list[Node], *, chosen: bool = True) -> Node:
    settings = view.book.settings
    books = [{"value": key, "label": each.name} for key, each in view.workspace.books.all().items()]
    links = [
        dcc.Link(
            page["name"],
            href=view.link(page["path"][1:]),
            className="current" if page["path"][1:] == view.path else "",
        )
        for page in dash.page_registry.values()
        if page["listed"]
    ]
    header = html.Header(
        html.Div(
            [
                dcc.Link("Ratelevel", href=view.link("", segment=None), className="brand"),
                html.Nav(links),
                layout.query_select("book", "Book", books, view.book.id if chosen else None),
            ],
            className="bar",
        )
    )
    marked: dict[str, Any] = {"data-book": view.book.id}
    simulated = "Simulated data. No figure on this page describes a real book."
    return html.Div(
        [
            header,
            html.Div(simulated if chosen and settings.simulated else None, className="simulated"),
            html.Main(content, key=f"{view.path} {view.book.id}", **marked),
            html.Footer(f"Source: {settings.source}" if chosen and settings.source else None),
        ]
    )


def _not_found(view: View) -> list[Node]:
    overview = layout.link_button("Go to the Overview", view.link(""))
    return [layout.state("No such page", "The address may be misspelt.", overview)]
