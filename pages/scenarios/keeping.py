"""The scenarios kept with a book: saving, uploading and removing them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, State, ctx, html, set_props

from forecasting import InputError
from forecasting.errors import some_of
from forecasting.periods import long_date
from forecasting.scenarios import Scenario
from pages.components import layout
from pages.components.layout import Node
from pages.scenarios import form
from pages.scenarios.comparison import Comparison
from pages.view import View
from pages.wiring import LOCATION, callback, redraw
from reports import wording
from server import workspace
from server.access import Role, actor, may
from services import scenarios

BOOK = "scenario-book"


def draw(shown: Comparison, saved: Sequence[Scenario]) -> Node:
    editable = may(Role.ACTUARY)  # they are no part of a review, so a lock does not bind them
    upload = _upload(shown.view) if editable and shown.indices else []
    if not saved and not upload:
        return None
    entries = [
        html.Li(
            [
                html.Div([html.H3(each.name), html.P(_describe(each), className="hint")]),
                _remove_button(each.name) if editable else None,
            ]
        )
        for each in saved
    ]
    about = (
        "Everyone who opens this book sees them."
        if saved
        else "None yet. Type one above, or upload it."
    )
    return layout.card(
        "Saved scenarios", about, html.Ul(entries, className="kept") if saved else None, *upload
    )


def _remove_button(name: str) -> Node:
    named: dict[str, Any] = {"aria-label": f"Remove {name}"}
    return html.Button("Remove", id={"remove-scenario": name}, className="text-button", **named)


def _describe(scenario: Scenario) -> str:
    part = "benefits" if scenario.benefit_part == "all" else f"{scenario.benefit_part} benefits"
    sizes = {"rates": scenario.rate_change, part: scenario.benefit_change}
    planned = " and ".join(f"{what} {wording.change(x)}" for what, x in sizes.items() if x)
    uploaded = list(dict.fromkeys(point[1] for point in scenario.points))
    typed = list(dict.fromkeys(move.index for move in scenario.moves))
    parts = [
        f"a {scenario.economy}" if scenario.economy != "baseline" else "",
        f"an uploaded path for {some_of(uploaded)}" if uploaded else "",
        f"a typed path for {some_of(typed)}" if typed else "",
        f"{planned} from {long_date(scenario.on)}" if planned and scenario.on else planned,
    ]
    text = "; ".join(filter(None, parts))
    return f"{text[:1].upper()}{text[1:]}."


def _upload(view: View) -> list[Node]:
    address = view.url(f"books/{view.book.id}/scenarios")
    wired: dict[str, Any] = {
        "data-upload": address,
        "data-kind": scenarios.KIND,
        "data-title": "Index paths",
        "data-accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.xlsb,.ods",
    }
    outcome = view.outcome if (view.outcome or {}).get("kind") == scenarios.KIND else None
    receipt: Node = outcome and layout.notice(
        "success" if outcome["ok"] else "error",
        html.Strong(outcome["title"]),
        layout.bullets(outcome["lines"]),
    )
    template = html.A("Download the baseline to edit", href=f"{address}/baseline.xlsx")
    about = "A file of index values for dates to come is saved under its own name. "
    return [
        html.P([about, template], className="hint"),
        html.Div(
            html.Label(html.Span("Choose or drop a file"), className="drop"),
            **wired,
            className="upload",
        ),
        html.Div(receipt, className="receipt"),
    ]


def register(app: Dash) -> None:
    book_id = State(BOOK, "data")

    @callback(
        app,
        Role.ACTUARY,
        Input(form.SAVE, "n_clicks"),
        State(form.NAME, "value"),
        State({"query": ALL}, "value"),
        book_id,
    )
    def save(clicks: int | None, name: str | None, _values: list[object], of: str) -> None:
        if not clicks:
            return
        # From the controls, as the URL may not yet have the last thing typed.
        query = {
            each["id"]["query"]: str(each["value"])
            for each in ctx.states_list[1]
            if each.get("value") is not None
        }
        space = workspace()
        book = space.books.open(of)
        try:
            typed = form.read(query, scenarios.runner(space, book).start)
            if typed is None:
                raise InputError("It is the same as the baseline.")
            scenarios.save(space, book, replace(typed, name=name or ""), actor().name)
        except InputError as error:
            redraw(unsaved=f"Not saved. {error}")
            return
        kept = {key: query.get(key) for key in form.SHOWN_BY}
        set_props(LOCATION, {"href": View(space, book, "", {}).link("scenarios", **kept)})

    @callback(app, Role.ACTUARY, Input({"remove-scenario": ALL}, "n_clicks"), book_id)
    def remove(_clicks: list[int | None], of: str) -> None:
        if ctx.triggered_id and ctx.triggered[0]["value"]:
            space, name = workspace(), ctx.triggered_id["remove-scenario"]
            scenarios.remove(space, space.books.open(of), name, actor().name)
            redraw()
