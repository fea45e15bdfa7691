"""Which review a page shows, and whether it is a draft."""

from dash import dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import DRAFT, View
from reports.review import Entry, Review

PEER_REVIEW = "peer-review"  # the page's path


def heading(view: View, title: str, about: str, *controls: Node) -> Node:
    return layout.heading(title, about, badge(view), picker(view), *controls)


def picker(view: View) -> Node:
    reviews = view.workspace.reviews.record(view.book)
    if not reviews:
        return None
    options = {} if view.book.approved_only else {DRAFT: "Draft"}
    options |= {str(each.version.number): each.title for each in reviews}
    return layout.query_select("review", "Review", options, view.review_key)


def badge(view: View) -> Node:
    """Where there is sign-in, it is green only for a review that was approved."""
    entry = view.review.entry
    if entry is None:
        return None if view.book.approved_only else html.Span("Draft", className="badge draft")
    text, look = f"{entry.version.note}: {entry.standing}", "locked" if entry.stands else "draft"
    if entry.stands and not entry.approval and view.workspace.users.exist():
        text, look = f"{text}, not peer reviewed", "unreviewed"
    return html.Span(text, className=f"badge {look}", title=entry.status)


def provenance(review: Review) -> str:
    if review.entry is None:
        return "Draft"
    if review.entry.unapproved:
        return review.name
    approval = review.entry.approval
    return f"{review.name}, {f'approved by {approval.who}' if approval else 'locked'}"


def caution(view: View) -> Node:
    """On every page of a review that was withdrawn, or that was submitted and is not approved."""
    entry = view.review.entry
    if entry is None or entry.stands:
        return None
    if entry.withdrawal:
        text = f"Do not rely on {entry.version.note}. {entry.withdrawal.status} "
        overview = dcc.Link("Go to the Overview", href=view.link("", review=None))
        return layout.notice("warning", text, overview)
    if view.path == PEER_REVIEW:
        return None
    text = f"{entry.version.note} has not been approved, and viewers cannot see it. {entry.status} "
    return layout.notice("note", text, peer_review_link(view, entry))


def peer_review_link(view: View, entry: Entry, text: str = "Open its peer review") -> Node:
    return dcc.Link(text, href=view.link(PEER_REVIEW, review=str(entry.version.number)))


def newer_draft(view: View) -> Node:
    if not view.locked or not view.workspace.reviews.has_new_data(view.book, view.review):
        return None
    if view.book.approved_only:  # its newest data is that of the latest approved review
        newer = dcc.Link("See the latest review", href=view.link(view.path, review=None))
    else:
        newer = dcc.Link("See the draft", href=view.link(view.path, review=DRAFT))
    return layout.notice("note", "The book has newer data than this review. ", newer)
