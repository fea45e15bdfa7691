"""Commenting on a submission, and approving it, sending it back or taking it back.

Every button first adds all the comments that have been typed, so that none is left behind.
"""

import json
from typing import Any

from dash import ALL, Dash, State, ctx, dcc, html, set_props

from data.store.peer_review import Step
from data.store.records import ConflictError
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from forecasting.review.effects import Key
from pages.components import forms, kinds, layout
from pages.components.layout import Node
from pages.view import DRAFT, View
from pages.wiring import TOAST, on_click, redraw
from reports import peer_review
from reports.review import Entry
from server import workspace
from server.access import Role, actor
from services.review.peer.peer_review import UnexplainedError, checked_comment, is_preparer

_SUBMISSION, _WHOLE = "submission", ""
_NOT_DONE = {
    "comment": "The comment was not added.",
    "approve": "Not approved.",
    "send_back": "Not sent back.",
    "take_back": "Not taken back.",
}


def refusal(view: View) -> Node:
    said = view.outcome.get("not_decided")
    return layout.notice("error", said) if said else None


def remark(step: Step) -> Node:
    """On a selection, or else any other step."""
    what = "" if step.act == "commented" else f"{peer_review.act(step)} by "
    when = f"{long_date(step.when.date())} at {step.when:%H:%M} UTC"
    head = layout.hint(what, html.Strong(step.who), f", {when}")
    return layout.box("remark-made", head, html.P(step.text) if step.text else None)


def comment_on(entry: Entry, key: Key, name: str) -> Node:
    about = json.dumps(key)
    look = {"placeholder": "Comment", "size": "xs"}
    look |= layout.attributes(aria_label=f"Comment on {name}")
    add = html.Button(
        "Add",
        id=_button("comment", about),
        title=f"Add the comment on {name}",
        className="text-button",
    )
    field = _field(entry, about, kinds.TEXT, **look)
    return layout.box("commenting", field, add, **layout.attributes(data_enter_clicks=""))


def _field(entry: Entry, about: str, kind: kinds.Kind, **look: Any) -> Node:  # noqa: ANN401
    field = forms.field(kind, {"comment": _plain(about)}, **look)
    return forms.form(_form(_plain(about)), field, of=str(entry.version.number), className="")


def _plain(about: str) -> str:
    """Hexadecimal, since a segment's name may hold what Dash cannot have in an ID."""
    return about.encode().hex()


def _form(plain: str) -> str:
    return f"comment-{plain}"


def _button(does: str, about: str = _WHOLE) -> dict[str, str]:
    return {"peer": does, "at": _plain(about)}


def card(view: View, entry: Entry, *, is_open: bool) -> Node:
    steps = [remark(each) for each in entry.steps if not each.about]
    parts = [layout.box("thread", *steps)]
    if is_open:
        parts += [
            _field(entry, _WHOLE, kinds.PROSE, label="Comment on the whole review"),
            layout.box("actions", *_buttons(view, entry)),
            layout.hint(_next(view, entry)),
            dcc.Store(id=_SUBMISSION, data=[view.book.id, entry.version.number]),
        ]
    return layout.card("Decision", None, layout.box("stack decision", *parts, id="decision"))


def _buttons(view: View, entry: Entry) -> list[Node]:
    comment = layout.button("Add the comment", _button("comment"), "button quiet")
    if not entry.awaits_approval:
        return [layout.link_button("Go to the draft", view.link("review", review=DRAFT)), comment]
    if is_preparer(entry, actor().name):
        return [comment, layout.button("Take it back", _button("take_back"), "button quiet")]
    send_back = layout.button("Send it back", _button("send_back"), "button quiet")
    return [layout.button("Approve", _button("approve")), send_back, comment]


def _next(view: View, entry: Entry) -> str:
    peers = view.workspace.peer_review
    if not entry.awaits_approval:
        return "Revise the draft, and submit it again. These comments go with it."
    if not (why := peers.why_not_decide(entry, actor().name)):
        return (
            "Approving shows this review to executives. Your name and every comment go into its "
            "memorandum."
        )
    if names := peers.approvers(entry):
        return f"{why} It can be approved by {some_of(names, 5).replace(' and ', ' or ')}."
    return (
        f"{why} No other actuary is free to do so. Ask an admin to add one, or take it back, and "
        "undo and make again the selections that your colleague made."
    )


def _typed() -> dict[str, str]:
    """By the ID of each field that has text."""
    texts = {each["id"]["comment"]: each.get("value") or "" for each in ctx.states_list[0]}
    return {plain: text for plain, text in texts.items() if text.strip()}


def _are_usable(typed: dict[str, str]) -> bool:
    reading = forms.Reading()
    for plain, text in typed.items():
        try:
            checked_comment(text)
        except InputError as error:
            reading.refuse({"comment": plain}, str(error))
    return not reading.refusals


def _act(does: str, typed: dict[str, str], book: str, number: int) -> None:
    """What has been saved is taken out of `typed`."""
    peers, who = workspace().peer_review, actor().name
    decisions = {
        "approve": peers.approve,
        "send_back": peers.send_back,
        "take_back": peers.take_back,
    }
    for plain in [each for each in typed if each != _WHOLE or does not in decisions]:
        about = tuple(json.loads(bytes.fromhex(plain))) if plain else None
        peers.comment(book, number, about, typed[plain], who)
        forms.saved(_form(plain))
        del typed[plain]
    if does in decisions:
        decisions[does](book, number, typed.get(_WHOLE, ""), who)
        forms.saved(_form(_WHOLE))


def register(app: Dash) -> None:
    fields, shown = State({"comment": ALL}, "value"), State(_SUBMISSION, "data")

    @on_click(app, Role.ACTUARY, {"peer": ALL, "at": ALL}, fields, shown)
    def act(_texts: list[str], submission: tuple[str, int]) -> None:
        does, beside, typed = (
            ctx.triggered_id["peer"],
            {"comment": ctx.triggered_id["at"]},
            _typed(),
        )
        if does == "comment" and not typed:
            forms.Reading().refuse(beside, "Type the comment first.")
            return
        if not _are_usable(typed):
            return
        try:
            _act(does, typed, *submission)
        except UnexplainedError as error:
            forms.Reading().refuse(beside, f"{_NOT_DONE[does]} {error}")
        except (InputError, ConflictError) as error:
            unsaved = "".join(f" You had typed: “{text}”" for text in typed.values())
            set_props(TOAST, {"children": f"{_NOT_DONE[does]} {error}"})
            redraw(not_decided=f"{_NOT_DONE[does]} {error}{unsaved}")
        else:
            redraw()
