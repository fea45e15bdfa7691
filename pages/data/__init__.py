"""The Data page: a book's tables, its settings, and every version of them."""

import pandas as pd
from dash import Dash, dcc, html

from data.documents import CHOICES, SETTINGS
from data.locked import REVIEW
from data.tables import KINDS
from pages.components import layout
from pages.components.grids import Column, grid
from pages.components.layout import Node
from pages.data import settings, tables
from pages.shell import add_page
from pages.view import View
from server.access import Role
from services.plans import PREFIX

_TITLES = {
    SETTINGS: "Settings",
    CHOICES: "Selections",
    REVIEW: "Review",
    **{k: kind.title for k, kind in KINDS.items()},
}
_ROWS_SHOWN = 500


def register(app: Dash) -> None:
    add_page(__name__, "data", "Data", Role.VIEWER, draw)
    tables.register(app)
    settings.register(app)


def draw(view: View) -> list[Node]:
    return [
        dcc.Store(id=tables.BOOK, data=view.book.id),
        layout.heading(
            view.book.settings.name,
            "Each upload is saved whole, as a new version, or not at all.",
            html.Button("New book", id="new-book", className="button"),
        ),
        settings.new_book_dialog(),
        tables.card(view),
        layout.columns(settings.card(view), _history(view)),
        _stored_rows(view),
    ]


def _title(kind: str) -> str:
    return f"Plan {kind.removeprefix(PREFIX)}" if kind.startswith(PREFIX) else _TITLES[kind]


def _history(view: View) -> Node:
    rows = pd.DataFrame(
        {
            "what": f"{_title(version.kind)} v{version.number}",
            "when": f"{version.saved_at:%Y-%m-%d %H:%M}",
            "who": version.actor,
            "note": ": ".join(filter(None, [version.filename, version.note])),
            "href": tables.download_url(view, version) if version.row_count else None,
        }
        for version in view.workspace.books.history(view.book)
    )
    columns = [
        Column("what", "Version", width=160, renderer="Download"),
        Column("when", "Saved, UTC", width=140),
        Column("who", "By", width=90),
        Column("note", "Note", width=170),
    ]
    about = "Nothing is overwritten. To go back, download a version and replace the table with it."
    return layout.card("History", about, grid("history", rows, columns))


def _stored_rows(view: View) -> Node:
    present = [name for name in KINDS if view.book.has(name)]
    if not present:
        return None
    kind = KINDS[view.pick("table", present, present[0])]
    rows = view.workspace.results.table(view.book, kind.name)
    options = [{"value": name, "label": KINDS[name].title} for name in present]
    columns = [
        Column(c.name, c.name, "number" if c.numeric else "text", max(40 + 8 * len(c.name), 130))
        for c in kind.columns
    ]
    shown = f"The first {_ROWS_SHOWN} of {len(rows):,} rows." if len(rows) > _ROWS_SHOWN else None
    url = tables.download_url(view, view.book.versions[kind.name])
    return layout.card(
        "Rows as stored",
        shown,
        html.Div(layout.query_select("table", "Table", options, kind.name), className="controls"),
        grid("stored", rows.head(_ROWS_SHOWN), columns, download=False),
        html.A("Download every row (xlsx)", href=url, className="text-button"),
    )
