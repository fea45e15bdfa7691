"""Exhibits: the memorandum, the workbook, worksheets, and the review as an archive."""

from dash import Dash, html

from forecasting import InputError
from pages.components import exhibits, layout, rates, reviewing, uploading
from pages.components.layout import Node
from pages.exhibits import outcomes, worksheets
from pages.shell import add_page
from pages.view import View
from reports import wording
from server.access import Role, may, sees_claims
from services.review import sizes
from services.review.exhibits import holds_claims


def register(app: Dash) -> None:
    add_page(__name__, "exhibits", "Exhibits", Role.VIEWER, draw, shows="locked")


def draw(view: View) -> list[Node]:
    about = "The review as an actuarial memorandum and a workbook, with the same figures as here."
    return [
        reviewing.heading(view, "Exhibits", about),
        outcomes.draw(view),
        *_review(view),
        worksheets.draw(view),
    ]


def _review(view: View) -> list[Node]:
    def none_yet(why: str, cure: str = "Go to the Review", path: str = "review") -> list[Node]:
        go = layout.box("downloads", layout.link_button(cure, view.same_review(path)))
        nothing = layout.card("This review has no exhibits yet", why, go)
        return [layout.columns(nothing, _importing(view))]

    if view.book.approved_only and not view.locked:
        return [layout.card("No review has been approved yet", "Its exhibits will be here.")]
    if not view.has_experience:
        return none_yet("It needs the experience table.", "Go to Data", "data")
    try:
        indication = view.indication()
    except InputError as error:
        return none_yet(str(error))
    if indication is None:
        return none_yet("State the assumptions to get an indication.")
    if indication.total is None:
        why = "No segment can be projected. The Overview says why."
        return none_yet(why, "Go to the Overview", "")
    marked = "" if view.locked else " Every page is marked as a draft until the review is locked."
    dates = html.P(wording.data_dates(view.forecast()) + marked, className="muted")
    names = list(indication.segments)
    name = view.segment(names)
    choice = layout.query_select("segment", "Segment", layout.in_order(names), name or None)
    excess = sizes.excess(view.workspace, view.book, view.review.number)
    return [
        layout.panel("", *rates.answer(indication, indication.total), dates),
        _too_large(view, excess) if excess else layout.columns(_memorandum(view), _workbook(view)),
        exhibits.filing(view, name, choice),
        layout.columns(_sending(view), _importing(view)),
    ]


def _offer(title: str, about: str, points: list[str], *links: Node) -> Node:
    body = [layout.bullets(points), html.Div(list(links), className="downloads")]
    return layout.card(title, about, html.Div(body, className="offer"))


def _too_large(view: View, why: str) -> Node:
    short = exhibits.review_link(view, "pdf", "Download the short memorandum", "button", short=1)
    instead = (
        "The short memorandum has the whole book's exhibits, without each segment's pages. For one "
        "segment's memorandum or workbook, choose it under Filing support."
    )
    title = html.Strong("This review is too large to be made in full. ")
    return layout.notice(
        "warning", html.P([title, why]), layout.box("prompt", html.P(instead), short)
    )


def _memorandum(view: View) -> Node:
    return _offer(
        "The actuarial memorandum",
        "A PDF for a committee to read.",
        [
            "One page for executives: the indicated change, its range and the shortfall.",
            "Exhibits for the book and for each segment.",
            "An appendix of data, methods, assumptions, selections, backtest and limitations.",
        ],
        exhibits.review_link(view, "pdf", "Download the memorandum", "button"),
        exhibits.review_link(view, "pdf", "Without each segment's pages", short=1),
    )


def _workbook(view: View) -> Node:
    return _offer(
        "The workbook",
        "For another actuary to check.",
        [
            "Numbered exhibits from the data to the indication, in live formulas.",
            "Change an expense ratio or a selected factor, and the indication moves.",
            "Inputs and fitted values are marked, and it says what is held fixed.",
        ],
        exhibits.review_link(view, "xlsx", "Download the workbook", "button"),
    )


def _sending(view: View) -> Node:
    return _offer(
        "Send this review",
        "One archive, from which another installation works out the same figures.",
        [
            "It holds the review's tables, settings, selections with their reasons, and results.",
            "It holds the large claims, so only an actuary can download it."
            if (claims := holds_claims(view.book, "zip"))
            else "It holds no claims or employers.",
        ],
        None
        if claims and not sees_claims()
        else exhibits.review_link(view, "zip", "Download the archive"),
    )


def _importing(view: View) -> Node:
    if not may(Role.ACTUARY):
        return None
    zone = uploading.drop_zone(
        "Drop its .zip here, or choose it",
        view.url("reviews/import"),
        kind=outcomes.IMPORT,
        title="A review's archive",
        accept=".zip",
        look="",
    )
    about = (
        "It becomes a new book. Its figures are worked out again, and compared with the sender's."
    )
    return layout.card("Import a review", about, html.Div(zone, className="offer"))
