"""The frame around every page: navigation, the book, and where its data came from."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import dash
import dash_mantine_components as dmc
from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, ctx, dcc, html

from pages import keeping, navigation, waiting
from pages.components import account, layout, reviewing
from pages.components.layout import Node
from pages.view import View
from pages.wiring import ANSWER, BUSY, LOCATION, OUTCOME, TOAST, TYPED, explain
from server import workspace
from server.access import Role, requires
from services.books.stored import NoSuchBookError, only_reading
from services.platform.background import StillWorking, hurried
from services.review.reviews import NotApprovedError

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
    "respectReducedMotion": True,
    "components": {
        "Checkbox": {"defaultProps": {"radius": "sm"}},
        # A closed list would otherwise be built, and kept in place, all the while.
        "Combobox": {"defaultProps": {"keepMounted": False}},
    },
}
Shows = Literal["draft", "locked"]
_Draw = Callable[[View], list[Node]]


def register(app: Dash) -> None:
    app.index_string = _INDEX.replace("{%logo%}", app.get_asset_url("logo.svg"))
    app.layout = dmc.MantineProvider(
        [
            dcc.Location(id=LOCATION, refresh="callback-nav"),
            dcc.Store(id=OUTCOME),
            dcc.Store(id=TYPED),
            dcc.Store(id=ANSWER),
            dcc.Download(id="download"),
            html.Div(id=BUSY),
            dash.page_container,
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
    app.clientside_callback(
        ClientsideFunction("ratelevel", "unfold"),
        Output({"folded": MATCH, "part": "shown"}, "children"),
        Input({"folded": MATCH, "part": "summary"}, "n_clicks"),
        Input({"folded": MATCH, "part": "kept"}, "data"),
    )
    add_page("not_found_404", "not-found", "Not found", Role.VIEWER, _not_found, listed=False)


def add_page(
    module: str,
    path: str,
    name: str,
    role: Role,
    draw: _Draw,
    *,
    listed: bool = True,
    shows: Shows = "draft",
) -> None:
    """`shows` is the review that the page opens on when its address names none."""

    @requires(role)
    def page(outcome_: dict[str, Any] | None = None, **query: object) -> Node:
        # The store keeps its last outcome, which belongs only to the drawing that it caused.
        outcome = (outcome_ or {}) if ctx.triggered_id == OUTCOME else {}
        texts = {name: value for name, value in query.items() if isinstance(value, str)}
        with only_reading():
            return _page(path, draw, shows, texts, outcome)

    if listed and not any(path in paths for paths in navigation.GROUPS.values()):
        raise ValueError(f"The page '{path}' needs a place in navigation.GROUPS.")
    dash.register_page(
        module,
        path=f"/{path}",
        name=name,
        title=f"{name} · Ratelevel",
        layout=page,
        listed=listed,
        role=role,
    )


def _page(
    path: str, draw: _Draw, shows: Shows, query: dict[str, str], outcome: dict[str, Any]
) -> Node:
    space = workspace()
    try:
        book = space.books.open(query.get("book"))
    except NoSuchBookError as error:
        missing = layout.state("No such book", f"{error} Choose one at the top of the page.")
        book = space.books.open()
        view = View(space, book, space.reviews.open(book), path, {})
        return _frame(view, [missing], chosen=False)
    view = View(space, book, space.reviews.open(book), path, query, outcome)
    try:
        with hurried():
            view = _with_review(view, shows)
            content = keeping.content(view, draw)
    except StillWorking as working:
        content = [waiting.draw(view, working.seconds)]
    except NotApprovedError as error:
        view = replace(view, query={k: v for k, v in query.items() if k != "review"})
        overview = layout.link_button("Go to the Overview", view.link(""))
        content = [layout.state("This review is not shown to viewers", str(error), overview)]
    except Exception as error:  # the frame must stay, so that the user can go elsewhere
        data = layout.link_button("Go to Data", view.link("data"))
        content = [layout.state("This page cannot be drawn", explain(error), data)]
    return _frame(view, content)


def _with_review(view: View, shows: Shows) -> View:
    reviews, asked = view.workspace.reviews, view.query.get("review")
    if asked is None and (shows == "locked" or view.book.approved_only):
        number = reviews.latest_number(view.book) or None
    else:
        number = reviews.number_of(view.book, asked)
    return view if number is None else replace(view, review=reviews.open(view.book, number))


def _frame(view: View, content: list[Node], *, chosen: bool = True) -> Node:
    settings, of_book = view.book.settings, chosen and view.path not in navigation.OF_NO_BOOK
    books = {key: each.name for key, each in view.workspace.books.all().items()}
    bar = layout.box(
        "bar",
        dcc.Link("Ratelevel", href=view.link("", segment=None), className="brand"),
        layout.query_select("book", "Book", books, view.book.id if chosen else None),
        account.menu(view),
        navigation.menu_button(),
    )
    marked = layout.attributes(data_book=view.book.id)
    simulated = "Simulated data. No figure on this page describes a real book."
    return layout.box(
        "frame",
        html.Header(bar),
        dcc.Store(id="provenance", data=_provenance(view) if of_book else []),
        navigation.sidebar(view),
        html.Aside(simulated if of_book and settings.simulated else None, className="simulated"),
        html.Main([reviewing.caution(view), *content], key=f"{view.path} {view.book.id}", **marked),
        html.Footer(f"Source: {settings.source}" if of_book and settings.source else None),
    )


def _provenance(view: View) -> list[tuple[str, str]]:
    """What a downloaded table must carry with it."""
    settings, review, numbers = view.book.settings, view.review, view.review.versions
    lines = {
        "Book": settings.name,
        "Data": "SIMULATED" if settings.simulated else "",
        "Review": reviewing.provenance(review),
        "Versions": ", ".join(f"{kind} {number}" for kind, number in sorted(numbers.items())),
        "Page": view.link(view.path, **view.query),
        "Source": settings.source,
    }
    return [(label, text) for label, text in lines.items() if text]


def _not_found(view: View) -> list[Node]:
    overview = layout.link_button("Go to the Overview", view.link(""))
    return [layout.state("No such page", "The address may be misspelled.", overview)]
