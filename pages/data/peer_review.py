"""Turning a book's peer review on and off."""

from dash import Dash, State, html

from data.store.peer_review import PEER_SETTING
from data.store.records import ConflictError
from forecasting import InputError
from pages.components import forms, kinds, layout
from pages.components.layout import Node
from pages.data import shared
from pages.view import View
from pages.wiring import on_click, redraw
from server import workspace
from server.access import Role, actor, may
from services.review import record

_ON, _OFF, _REASON = "peer-review-on", "peer-review-off", "peer-review-reason"


def notice(view: View) -> Node:
    text = "Losses, rates, benefits and indices are shown as the latest approved review used them."
    if not view.locked:
        text = "Losses, rates, benefits and indices will be shown once a review has been approved."
    return layout.notice("note", text) if view.book.approved_only else None


def card(view: View) -> Node:
    """A person alone, with no sign-in, has no use for it."""
    space = view.workspace
    if space.reviews.needs_approval(view.book):
        about = (
            "A second actuary approves each review, and viewers see only those that are approved."
        )
        return layout.card("Peer review is on", about, _turning_off(view))
    if not space.users.exist():
        return None
    waiver = record.waiver(space.books, view.book)
    about = "An actuary can lock a review alone, and viewers can read the draft."
    effect = "Viewers will then see none of this book's reviews until one has been approved."
    if any(each.approval and each.stands for each in space.reviews.record(view.book)):
        effect = "Viewers will then see only the reviews that were approved."
    turn_on = [layout.hint(effect), html.Div(layout.button("Turn on peer review", _ON))]
    return layout.card(
        "Peer review is off",
        f"{about} {waiver.status}" if waiver else about,
        layout.box("stack tight", *turn_on) if may(Role.ACTUARY) else None,
    )


def _turning_off(view: View) -> Node:
    if not may(Role.ADMIN):
        return layout.hint("Only an admin can turn it off.")
    about = (
        "Viewers can then read the draft. Your name and reason go into the audit trail, and onto "
        "each review that is locked. Another actuary must lock the next one."
    )
    reason = forms.field(kinds.TEXT, _REASON, label="Reason for turning it off")
    parts = [
        layout.hint(about),
        forms.form(_REASON, reason, of=str(view.book.number(PEER_SETTING))),
        html.Div(layout.button("Turn off peer review", _OFF, "button quiet")),
    ]
    return html.Details([html.Summary("Turn it off"), layout.box("stack tight", *parts)])


def register(app: Dash) -> None:
    shown = State(shared.BOOK, "data")

    @on_click(app, Role.ACTUARY, _ON, shown)
    def turn_on(book_id: str) -> None:
        workspace().peer_review.turn_on(book_id, actor().name)
        redraw()

    @on_click(app, Role.ADMIN, _OFF, State(_REASON, "value"), shown)
    def turn_off(reason: str | None, book_id: str) -> None:
        try:
            workspace().peer_review.turn_off(book_id, reason or "", actor().name)
        except (InputError, ConflictError) as error:
            forms.Reading().refuse(_REASON, f"It is still on. {error}")
            return
        forms.saved(_REASON)
        redraw()
