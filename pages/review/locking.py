"""Lock the draft, and roll a locked review forward."""

from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from data.store import ConflictError
from data.tables import KINDS
from forecasting import Forecast, InputError
from forecasting.errors import some_of
from forecasting.review import TABLES
from pages.components import layout
from pages.components.layout import Node
from pages.components.selecting import SUBJECT, Where
from pages.view import DRAFT, View
from pages.wiring import LOCATION, callback, redraw
from server import workspace
from server.access import Role, actor

_NAME, _ROLL = "review-name", "roll-forward"


def banner(view: View) -> Node:
    reviews = view.workspace.reviews
    if reviews.must_roll_forward(view.book) and (latest := reviews.latest(view.book)):
        text = (
            f"There is new data since {latest.version.note} was locked. Rolling forward keeps the "
            "selections, moves the effective date on with the losses, and lists what needs "
            "another look."
        )
        button = html.Button("Roll forward", id=_ROLL, className="button")
        return layout.notice("note", html.Div([html.P(text), button], className="prompt"))
    if view.locked:
        draft = dcc.Link("Go to the draft", href=view.link("review", review=DRAFT))
        used = view.locked.review.versions
        tables = [f"{KINDS[kind].title.lower()} v{used[kind]}" for kind in TABLES if kind in used]
        text = f"This review is locked, and never changes. It used {some_of(tables, 5)}. "
        return layout.notice("success", text, draft)
    return None


def control(view: View, result: Forecast) -> Node:
    reviews = view.workspace.reviews
    if not view.editable or reviews.must_roll_forward(view.book):
        return None
    if (latest := reviews.latest(view.book)) and not reviews.draft_differs(view.book, latest):
        return html.P(
            f"Nothing has changed since {latest.version.note} was locked.", className="hint"
        )
    if obstacles := reviews.obstacles(view.book):
        go = dcc.Link("Go to the selections", href=view.link("review", tab="selections"))
        return html.P([f"Before locking: {' '.join(obstacles)} ", go], className="hint")
    suggested = f"{result.last_period} review"
    again = sum(each.note.startswith(suggested) for each in reviews.all(view.book))
    name = dmc.TextInput(
        id={"name": _NAME},
        label="Name",
        value=suggested + f" {again + 1}" * bool(again),
        className="query",
    )
    # The fingerprint ties the button to the figures on this page.
    button = html.Button("Lock this review", id={"lock": view.book.fingerprint}, className="button")
    hint = html.P(
        "It keeps its data, selections and results, and executives then see it.", className="hint"
    )
    return html.Div([name, button, hint], className="inline lock")


def _go(book: str, **query: str) -> None:
    address = f"{workspace().settings.path_prefix}review?{urlencode({'book': book, **query})}"
    set_props(LOCATION, {"href": address})
    redraw()  # the address may be the one already showing


def register(app: Dash) -> None:
    @callback(
        app, Role.ACTUARY, Input({"lock": ALL}, "n_clicks"), State({"name": ALL}, "value"), SUBJECT
    )
    def lock(clicks: list[int | None], names: list[str], where: Where) -> None:
        if not any(clicks):
            return
        try:
            number = workspace().reviews.lock(
                where["book"], names[0] or "", ctx.triggered_id["lock"], actor().name
            )
        except (InputError, ConflictError) as error:
            set_props({"name": _NAME}, {"error": f"Not locked. {error}"})
            return
        _go(where["book"], review=str(number))

    @callback(app, Role.ACTUARY, Input(_ROLL, "n_clicks"), SUBJECT)
    def roll(clicks: int | None, where: Where) -> None:
        if clicks:
            workspace().reviews.roll_forward(where["book"], actor().name)
            _go(where["book"], tab="bridge")
