"""Peer review: a submission as its reviewer reads it, and the list of what awaits each actuary."""

from dataclasses import replace

from dash import Dash, dcc, html

from pages.components import layout, rates, reviewing
from pages.components.layout import Node
from pages.peer_review import awaiting, changes, deciding, selections
from pages.shell import add_page
from pages.view import View
from reports import wording
from server.access import Role

_PAGES = {
    "review": "Review",
    "triangles": "Triangles",
    "forecast": "Forecast",
    "exhibits": "Exhibits",
}


def register(app: Dash) -> None:
    add_page(__name__, reviewing.PEER_REVIEW, "Peer review", Role.ACTUARY, draw, listed=False)
    add_page(awaiting.__name__, "awaiting", "Awaiting you", Role.ACTUARY, awaiting.draw)
    deciding.register(app)


def draw(view: View) -> list[Node]:
    reviews = view.workspace.reviews
    submitted = [each.version.number for each in reviews.record(view.book) if each.steps]
    if submitted and not view.locked:
        view = replace(view, review=reviews.open(view.book, submitted[0]))
    entry = view.review.entry
    if entry is None or not entry.steps:
        go = layout.link_button("Go to the Review", view.link("review"))
        return [layout.state("This review has not been submitted", "So it has no peer review.", go)]
    is_open = entry == view.workspace.peer_review.under_review(view.book)
    later = None
    if entry.unapproved and not is_open and submitted[0] != entry.version.number:
        newest = reviews.entry(view.book, submitted[0])
        link = reviewing.peer_review_link(view, newest, "Go to the latest submission")
        later = layout.notice("note", "The draft has been submitted again since. ", link)
    return [
        layout.heading(f"Peer review: {entry.version.note}", entry.status, reviewing.badge(view)),
        later,
        deciding.refusal(view),
        _answer(view),
        *changes.draw(view, entry),
        *selections.draw(view, entry, is_open=is_open),
        deciding.card(view, entry, is_open=is_open),
    ]


def _answer(view: View) -> Node:
    total, indication = view.review.total, view.review.indication
    warnings = view.warnings(indication, "")
    links = [dcc.Link(name, href=view.same_review(path)) for path, name in _PAGES.items()]
    to_decision = html.A("Go to the decision", href="#decision")
    return layout.panel(
        "",
        html.H2(rates.sentence(total)),
        html.P(wording.range_and_shortfall(total, indication.basis.unit), className="muted"),
        layout.listed("warning", [each.text for each in warnings], 2),
        layout.box(
            "prompt hint", layout.box("inline", "Read it as it was submitted:", *links), to_decision
        ),
    )
