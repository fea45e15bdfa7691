"""The Data page: a book's tables, its settings, and every version of them."""

from dash import Dash, dcc, html

from data.tables import KINDS
from pages.components import layout
from pages.components.layout import Node
from pages.data import (
    corrections,
    loss_run,
    peer_review,
    preview,
    receipts,
    settings,
    shared,
    strays,
    tables,
    versions,
)
from pages.shell import add_page
from pages.view import View
from server.access import Role, may, sees_claims
from services.books.stored import CLAIM_LEVEL

# The part of the query that opens each view, and the role that it needs.
_VIEWS = {
    "upload": (preview.draw, Role.ACTUARY),
    "start": (loss_run.draw, Role.ACTUARY),
    "correct": (corrections.draw, Role.ACTUARY),
    "version": (versions.draw, Role.VIEWER),
}
_ROWS_SHOWN = 500


def register(app: Dash) -> None:
    add_page(__name__, "data", "Data", Role.VIEWER, draw)
    for part in (tables, settings, peer_review, preview, corrections, strays, versions):
        part.register(app)


def draw(view: View) -> list[Node]:
    name = next((name for name in _VIEWS if name in view.query), "")
    part, role = _VIEWS.get(name, (_whole_book, Role.VIEWER))
    if not may(role):
        text = "Changing a book's tables needs the actuary role."
        return [layout.state("This is for actuaries", text, shared.back(view))]
    # Keyed, so that one view's grids and fields are never reused for another's.
    content = html.Div(part(view), className="stack data-view", key=name or "book")
    return [dcc.Store(id=shared.BOOK, data=view.book.id), content]


def _whole_book(view: View) -> list[Node]:
    new_book = layout.button("New book", "new-book")
    return [
        layout.heading(
            view.book.settings.name,
            "Each upload is saved as a new version, and earlier versions are kept.",
            new_book if may(Role.ACTUARY) else None,
        ),
        settings.new_book_dialog() if may(Role.ACTUARY) else None,
        peer_review.notice(view),
        receipts.of_upload(view),
        strays.card(view),
        tables.card(view),
        versions.history(view),
        layout.columns(_stored_rows(view), settings.card(view), split="wide-left"),
        peer_review.card(view),
    ]


def _stored_rows(view: View) -> Node:
    present = [name for name in KINDS if view.book.has(name)]
    if not present:
        return None
    kind = KINDS[view.pick("table", present, present[0])]
    options = {name: KINDS[name].title for name in present}
    choices = [layout.query_select("table", "Table", options, kind.name)]
    if kind.name in CLAIM_LEVEL and not sees_claims():
        hidden = layout.notice("note", versions.NOT_FOR_VIEWERS)
        return layout.card("Rows as stored", None, layout.box("controls", *choices), hidden)
    rows = view.workspace.results.table(view.book, kind.name)
    names = layout.in_order(view.workspace.results.extent(view.book, kind.name).segments)
    if len(rows) > _ROWS_SHOWN and len(names) > 1:
        wanted = view.pick("rows", names, "")
        segments = {"": "Every segment"} | {name: name for name in names}
        choices.append(layout.query_select("rows", "Rows of", segments, wanted))
        # A row with no segment holds for every one.
        rows = rows[rows["segment"].fillna("").isin([wanted, ""])] if wanted else rows
    files = shared.downloads(view, view.book.versions[kind.name])
    return layout.card(
        "Rows as stored",
        None,
        layout.box("controls", *choices),
        shared.first_of(_ROWS_SHOWN, len(rows)),
        shared.rows_grid("stored", rows.head(_ROWS_SHOWN), kind, download=False),
        layout.box("hint inline", "Download every row", *files),
    )
