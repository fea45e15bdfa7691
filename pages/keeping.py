"""A locked review reads the same to every viewer, so its pages are drawn once for them all."""

import json
from collections.abc import Callable
from datetime import date

from flask import current_app, g
from plotly.io.json import to_json_plotly

from pages.components.layout import Node
from pages.view import View
from server.access import Role, actor
from services.platform.caching import MemoryCache
from services.platform.jobs import one_at_a_time

# These rest on one book and the date, and on nothing of the viewer's own.
_KEPT = ("", "review", "triangles", "forecast")
_MOST_BYTES = 128 * 2**20


def content(view: View, draw: Callable[[View], list[Node]]) -> list[Node]:
    """The page without its frame, which names the user and is always drawn afresh."""
    book = view.book
    if not (view.path in _KEPT and view.locked and actor().role is Role.VIEWER) or view.outcome:
        return draw(view)
    kept = current_app.extensions.setdefault("ratelevel.pages", MemoryCache(_MOST_BYTES))
    # `readable` changes when a review is approved or withdrawn, even if the newest is the same.
    state = book.id, book.fingerprint, sorted(book.readable or ()), view.review.number
    key = repr((view.path, view.query, state, date.today()))

    def fetch() -> str:
        if (text := kept.get(key)) is None:
            text = to_json_plotly(draw(view))
            if not g.get("passing"):
                kept.set(key, text)
        return str(text)

    nodes: list[Node] = json.loads(one_at_a_time(key, fetch))
    return nodes


def mark_as_passing() -> None:
    """The page being drawn shows something that will change by itself, so it is not kept."""
    g.passing = True
