"""What the views of the Data page have in common."""

from collections.abc import Sequence

import pandas as pd
from dash import dcc, html

from data.files.exporting import as_percent
from data.store.records import Version
from data.tables import TableKind
from pages.components import forms, kinds, layout, uploading
from pages.components.grids import grid
from pages.components.layout import Node
from pages.view import View
from reports.exhibits import Column
from server.access import Role, may
from services.intake.totals import label

BOOK, NOTE = "data-book", "version-note"
_MOST_AS_XLSX = 200_000  # rows. A longer workbook takes too long to write in a request


def address(view: View, **query: str | None) -> str:
    """This very view, with these parts of its query changed."""
    return view.link("data", **(view.query | query))


def back(view: View) -> Node:
    return layout.link_button("Back to Data", view.link("data"), quiet=True)


def file_url(view: View, version: Version, ending: str) -> str:
    return view.url(f"books/{version.book}/tables/{version.kind}/{version.number}{ending}")


def downloads(view: View, version: Version) -> list[Node]:
    formats = ("xlsx", "CSV") if (version.row_count or 0) <= _MOST_AS_XLSX else ("CSV",)
    return [
        html.A(text, href=file_url(view, version, f".{text.lower()}"), className="text-button")
        for text in formats
    ]


def templates(view: View, kind: TableKind) -> Node:
    xlsx, csv = (html.A(e, href=view.url(f"templates/{kind.name}.{e}")) for e in ("xlsx", "csv"))
    return layout.hint(f"{kind.about} Template:\u00a0", xlsx, ",\u00a0", csv)


def drop_zone(view: View, kind: TableKind, then: str, text: str = "Choose or drop a file") -> Node:
    """`then` is the address of the file's preview, less its id."""
    address = view.url(f"books/{view.book.id}/tables/{kind.name}/preview")
    return uploading.drop_zone(text, address, then=then, kind=kind.name, title=kind.title)


def refusal(view: View, kind: TableKind) -> Node:
    """Why a file did not reach its preview."""
    told = None if view.outcome.get("ok", True) else uploading.receipt(view, kind.name)
    return told and layout.box("receipt", told)


def note_field(kept_for: str) -> Node:
    hint = "Optional: what changed, and why"
    note = forms.field(kinds.TEXT, NOTE, label="Note for the history", placeholder=hint)
    return forms.form(NOTE, note, of=kept_for, className="note-field")


def why_no_save(view: View, doing: str) -> Node:
    """Only the role counts here, since a book's tables can change while a review is locked."""
    return None if may(Role.ACTUARY) else forms.why_no_save(view, doing)


def rows_grid(name: str, rows: pd.DataFrame, kind: TableKind, *, download: bool = True) -> Node:
    if "change" in rows:
        rows = rows.assign(change=[percent(each) for each in rows["change"]])
    return grid(name, rows, table_columns(kind, list(rows.columns)), download=download)


def table_columns(kind: TableKind, names: Sequence[str]) -> list[Column]:
    figures = {c.name for c in kind.columns if c.numeric and c.holds != "change"}
    shown = (c.name for c in kind.columns if c.name in names)
    return [Column(n, label(n), "number" if n in figures else "text", 130) for n in shown]


def percent(change: float) -> str:
    """As it was read, with no rounding."""
    return f"{'+' if change > 0 else ''}{as_percent(round(change, 12))}%".replace("-", "−")


def first_of(shown: int, count: int) -> Node:
    return layout.hint(f"The first {shown:,} of {count:,} are shown.") if count > shown else None


def link(text: str, href: str) -> Node:
    return dcc.Link(text, href=href, className="text-button")
