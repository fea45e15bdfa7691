"""Every version of a book, and one table's version beside any other."""

from dataclasses import asdict

import pandas as pd
from dash import ALL, Dash, State, ctx, html

from data.store.documents import CHOICES, SETTINGS
from data.store.locked import REVIEW
from data.store.records import ConflictError, Version
from data.tables import KINDS, TableKind
from forecasting.core.periods import long_date
from pages.components import layout
from pages.components.grids import grid
from pages.components.layout import Node
from pages.data import differences, receipts, shared
from pages.view import View
from pages.wiring import on_click, redraw
from reports import wording
from reports.exhibits import Column
from server import workspace
from server.access import Role, actor, may, sees_claims
from services.books import versions
from services.books.stored import CLAIM_LEVEL
from services.intake import totals
from services.rating.plans import version_title

_TITLES = {
    SETTINGS: "Settings",
    CHOICES: "Selections",
    REVIEW: "Review",
    "feeds": "FRED series",
    **{k: kind.title for k, kind in KINDS.items()},
}
NOT_FOR_VIEWERS = "Rows of claims and policies are shown only to actuaries."


def _title(kind: str) -> str:
    return _TITLES.get(kind) or version_title(kind) or totals.label(kind)


def address(view: View, version: Version) -> str:
    return view.link("data", table=version.kind, version=str(version.number))


def history(view: View, kind: str | None = None) -> Node:
    rows = pd.DataFrame(
        {
            "what": f"{_title(version.kind)} v{version.number}",
            "when": f"{version.saved_at:%Y-%m-%d %H:%M}",
            "who": version.actor,
            "file": version.filename,
            "note": version.note,
            "href": address(view, version) if version.kind in KINDS else None,
        }
        for version in view.workspace.books.history(view.book)
        if kind in (None, version.kind)
    )
    columns = [
        Column("what", "Version", width=170, renderer="Version"),
        Column("when", "Saved, UTC", width=140),
        Column("who", "By", width=100),
        Column("file", "File", width=140),
        Column("note", "Note", width=380),
    ]
    about = "Nothing is overwritten. Open a table's version to compare, download or restore it."
    return layout.card("History", about, grid("history", rows, columns))


def draw(view: View) -> list[Node]:
    own = {
        str(version.number): version
        for version in view.workspace.books.history(view.book)
        if version.kind == view.query.get("table") and version.kind in KINDS
    }
    if (version := own.get(view.query["version"])) is None:
        text = "The history on the Data page lists every version of this book."
        return [layout.state("No such version", text, shared.back(view))]
    kind, newest = KINDS[version.kind], view.book.number(version.kind)
    standing = "It is in use" if version.number == newest else f"Version {newest} is in use"
    about = (
        f"{version.actor} saved it on {long_date(version.saved_at)} at "
        f"{version.saved_at:%H:%M} UTC, with "
        f"{wording.count(version.row_count or 0, 'row')}. {standing}."
    )
    head = layout.heading(f"{kind.title}, version {version.number}", about, shared.back(view))
    if kind.name in CLAIM_LEVEL and not sees_claims():
        return [head, layout.notice("note", NOT_FOR_VIEWERS), history(view, kind.name)]
    return [
        head,
        receipts.of_outcome(view),
        _facts(view, version, newest),
        *_comparison(view, kind, version, own),
        history(view, kind.name),
    ]


def _facts(view: View, version: Version, newest: int) -> Node:
    files = ["Download", *shared.downloads(view, version)] if version.row_count else []
    if may(Role.ACTUARY) and view.workspace.store.has_original(version):
        url = shared.file_url(view, version, "/original")
        files.append(html.A(f"The original, {version.filename}", href=url, className="text-button"))
    identity = {"restore": version.kind, "number": version.number, "seen": newest}
    restore = layout.button(f"Restore as version {newest + 1}", identity)
    action = shared.why_no_save(view, "restore a version") or restore
    told = html.Div([html.P(version.note), html.Div(files, className="hint inline")])
    return layout.panel(
        "", layout.box("prompt", told, None if version.number == newest else action)
    )


def _comparison(
    view: View, kind: TableKind, version: Version, own: dict[str, Version]
) -> list[Node]:
    others = {
        key: f"Version {key}, {long_date(v.saved_at)}" for key, v in own.items() if v != version
    }
    if not others:
        return []
    # An old version is set against the one in use, to show what restoring it would do.
    newest = str(view.book.number(kind.name))
    usual = newest if newest in others else str(version.number - 1)
    other = own[view.pick("against", list(others), usual)]
    found = versions.difference(view.workspace, view.book, other, version)
    was, now = (f"Version {each.number}" for each in (other, version))
    sides = differences.Sides(was, now, f"Only in {was.lower()}")
    chooser = layout.query_select("against", "Compared with", others, str(other.number))
    title = html.H2(f"From {was.lower()} to {now.lower()}")
    top = layout.box("heading", title, layout.box("controls", chooser))
    if found.changes.same:
        return [
            layout.panel("", top, layout.notice("note", "The two versions hold the same rows."))
        ]
    return [
        layout.panel("", top, differences.tiles(found.changes, sides)),
        differences.totals_card(view, kind, found.changes, sides),
        differences.rows_card(view, kind, found.changes, sides, None),
        None if view.book.approved_only else differences.projection_card(found.effect, sides),
    ]


def register(app: Dash) -> None:
    button = {"restore": ALL, "number": ALL, "seen": ALL}

    @on_click(app, Role.ACTUARY, button, State(shared.BOOK, "data"))
    def restore(book_id: str) -> None:
        space, asked = workspace(), ctx.triggered_id
        book, kind = space.books.open(book_id), KINDS[asked["restore"]].name
        try:
            book.require_version(kind, asked["seen"])
            receipt = versions.restore(space, book, kind, asked["number"], actor().name)
        except ConflictError as error:
            redraw(kind=kind, refused="Not restored", why=str(error))
        else:
            redraw(receipt=asdict(receipt), kind=kind)
