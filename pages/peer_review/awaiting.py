"""What awaits this actuary, in every book."""

from dash import html

from pages.components import layout, reviewing
from pages.components.layout import Node
from pages.view import View
from server.access import actor
from services.review.peer.peer_review import Task

# For each kind of task, its heading and its button.
_LISTS = {
    "approve": ("To approve or send back", "Review it"),
    "revise": ("To revise and submit again", "Read the comments"),
    "wait": ("Yours, awaiting another actuary", "Open it"),
}


def draw(view: View) -> list[Node]:
    tasks = view.workspace.peer_review.tasks(actor().name)
    if not tasks:
        text = "A review is listed here when it needs your approval, or is sent back to you."
        if not view.workspace.users.exist():
            text += " Peer review needs sign-in, which an admin starts on the Users page."
        return [layout.state("Nothing awaits you", text)]
    cards = [
        layout.card(title, None, html.Ul(items, className="entries"))
        for to, (title, button) in _LISTS.items()
        if (items := [_item(view, each, button) for each in tasks if each.to == to])
    ]
    return [layout.heading("Awaiting you", "Peer reviews in every book, oldest first."), *cards]


def _item(view: View, task: Task, button: str) -> Node:
    entry = task.entry
    where = {"book": task.book.id, "review": str(entry.version.number), "segment": None}
    said = entry.outcome.text if entry.outcome else ""
    words = [
        html.P([html.Strong(task.book.settings.name), f": {entry.version.note}"]),
        layout.hint(entry.status, f" “{said}”" if said else ""),
    ]
    address = view.link(reviewing.PEER_REVIEW, **where)
    return html.Li([html.Div(words), layout.link_button(button, address, quiet=task.to == "wait")])
