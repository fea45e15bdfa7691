"""A review's selections and assumptions, their exchange as TOML, and the reviews on record."""

import pandas as pd
from dash import dcc, html

from forecasting.review.overrides import SELECTABLE, Override, Value
from pages.components import layout, selecting, uploading
from pages.components.grids import grid
from pages.components.layout import Node
from pages.view import View
from reports import wording
from reports.exhibits import Column


def draw(view: View) -> list[Node]:
    selections = sorted((o for o in view.overrides if o.needs_reason), key=lambda o: not o.look)
    assumptions = [each for each in view.overrides if each.is_assumption]
    statements = [each for each in view.overrides if each.is_statement]
    about = (
        "Each departure from a default needs a reason before the review can be locked."
        if selections
        else "There are none: every factor, model and trend is at its default."
    )
    return [
        layout.card("Selections", about, selecting.listing(view, selections), figures=_table(view)),
        layout.card("Assumptions as stated", None, selecting.listing(view, assumptions))
        if assumptions
        else None,
        layout.card("The actuary's text", None, selecting.listing(view, statements))
        if statements
        else None,
        _record(view),
        _exchange(view),
    ]


def _record(view: View) -> Node:
    entries = []
    for each in view.workspace.reviews.record(view.book):
        link = dcc.Link(each.title, href=view.link("review", review=str(each.version.number)))
        entries.append(html.Li(html.Div([html.P(link), layout.hint(each.status)])))
    about = "Executives see the newest one that has not been withdrawn."
    if view.workspace.reviews.needs_approval(view.book):
        about = "Executives see the newest one that was approved and has not been withdrawn."
    listed = html.Ul(entries, className="entries")
    return layout.card("Locked reviews", about, listed) if entries else None


def _table(view: View) -> Node:
    def said(override: Override, value: Value) -> str | None:
        return None if value is None else wording.selected(SELECTABLE[override.what], value)

    rows = pd.DataFrame(
        vars(each)
        | {
            "what": wording.subject(*each.key),
            "default": said(each, each.default),
            "selected": said(each, each.value),
        }
        for each in view.overrides
    )
    widths = {"what": 240, "default": 100, "selected": 100, "who": 90, "when": 150, "why": 260}
    columns = [Column(key, key.capitalize(), width=width) for key, width in widths.items()]
    return grid("selections", rows, columns) if view.overrides else None


def _exchange(view: View) -> Node:
    address = view.url(f"books/{view.book.id}/selections.toml")
    review = f"?review={view.review.number}" if view.locked else ""
    upload = uploading.drop_zone(
        "Replace them from a TOML file", address, kind="toml", title="Selections", accept=".toml"
    )
    download = html.A("Download as TOML", href=address + review, className="button quiet")
    return layout.card(
        "As a file",
        "The same file drives ratelevel indicate --assumptions.",
        layout.box("actions", download, upload if view.editable else None),
        layout.box("receipt", uploading.receipt(view, "toml")),
    )
