"""The Law page: price an amendment, and add it to the benefit history."""

from dash import Dash, dcc, html

from forecasting.core.errors import some_of
from pages.components import layout
from pages.components.layout import Node
from pages.law import exhibits, following, form, saving
from pages.shell import add_page
from pages.view import View
from server.access import Role
from services.review import law


def register(app: Dash) -> None:
    add_page(__name__, "law", "Law", Role.VIEWER, draw)
    saving.register(app)
    following.register(app)


def draw(view: View) -> list[Node]:
    names = law.segments(view.workspace, view.book)
    segment = view.pick("segment", names, "")
    used = law.sources(view.workspace, view.book, segment)
    typed = form.read(view.query, used)
    pricing = typed.pricing
    options = {"": "Whole book"} | {name: name for name in layout.in_order(names)}
    results = [exhibits.answer(pricing), exhibits.parts(pricing)] if pricing else [_unpriced()]
    charts = [exhibits.by_wage(pricing), exhibits.by_average_wage(pricing)] if pricing else []
    return [
        layout.heading(
            "Price a law change",
            "Weekly benefits against wages lost, under the present law and a proposed one.",
            layout.query_select("segment", "Segment", options, segment) if names else None,
        ),
        layout.unknown_segment(view, names, "the whole book"),
        _made_up(view, used, segment),
        layout.box(
            "law", form.card(view.query, typed.errors), html.Div(results, className="stack")
        ),
        layout.columns(*charts),
        saving.card(view, segment, pricing),
        *following.cards(view, segment),
        layout.columns(*(exhibits.table(source, pricing) for source in used)),
    ]


def _unpriced() -> Node:
    text = html.P("Correct the marked field, and the price will follow.", className="muted")
    return layout.panel("answer", html.H2("This cannot be priced yet."), text)


def _made_up(view: View, used: tuple[law.Source, ...], segment: str) -> Node:
    lines: list[Node] = []
    if kinds := [source.kind for source in used if source.version is None]:
        lines += [
            f"There is no table of {' or '.join(kinds)} for {segment or 'the whole book'}, so "
            "this uses made-up ones. ",
            dcc.Link("Upload your own", href=view.link("data")),
            ". ",
        ]
    if left := form.examples_left(view.query):
        verb = "is an example" if len(left) == 1 else "are examples"
        lines.append(f"The present {some_of(left, len(left))} {verb}.")
    return layout.notice("warning", html.Strong("Illustrative. "), *lines) if lines else None
