"""Which review a page shows, and whether it is a draft."""

from dash import dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import DRAFT, View


def picker(view: View) -> Node:
    reviews = view.workspace.reviews.all(view.book)
    if not reviews:
        return None
    options = [{"value": str(each.number), "label": each.note} for each in reviews]
    chosen = str(view.locked.version.number) if view.locked else DRAFT
    return layout.query_select(
        "review", "Review", [{"value": DRAFT, "label": "Draft"}, *options], chosen
    )


def badge(view: View) -> Node:
    if view.locked is None:
        return html.Span("Draft", className="badge draft")
    version = view.locked.version
    when = f"{version.saved_at.day} {version.saved_at:%B %Y}"
    return html.Span(f"{version.note}: locked by {version.actor}, {when}", className="badge locked")


def newer_draft(view: View) -> Node:
    if view.locked is None or not view.workspace.reviews.has_new_data(view.book, view.locked):
        return None
    draft = dcc.Link("See the draft", href=view.link(view.path, review=DRAFT))
    return layout.notice("note", "The book has newer data than this review. ", draft)
