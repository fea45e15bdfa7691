"""What a page shows while a large book's results are worked out. assets/jobs.js asks again."""

import json
import time

from dash import html

from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from reports import wording


def draw(view: View, seconds: float) -> Node:
    """The outcome of a write is handed on, so that its message is not lost in the wait."""
    began = view.outcome.get("waiting_since", time.time() - seconds)
    waited = wording.count(max(1, round(time.time() - began)), "second")
    title = "Working out the figures"
    about = (
        f"{view.book.settings.name} is a large book, and its figures are worked out once after "
        "each change or restart. This page will show them as soon as they are ready. The work "
        "goes on if you leave."
    )
    outcome = json.dumps(view.outcome | {"waiting_since": began})
    return html.Section(
        [
            html.H1(title),
            html.P(about),
            html.Progress(**layout.attributes(aria_label=title)),
            html.P(f"{waited} so far", role="timer"),
        ],
        className="card state",
        **layout.attributes(data_waiting=outcome),
    )
