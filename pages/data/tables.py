"""A row for each of a book's tables: what it holds, and how to change it."""

from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html

from data.store import Version
from data.tables import EXPERIENCE, KINDS, TableKind
from pages.components import layout
from pages.components.layout import Node
from pages.view import DRAFT, View
from pages.wiring import callback, redraw
from server import workspace
from server.access import Role, actor
from services import wording

BOOK = "data-book"
_LAW = ("law", "Law page")
_USED_BY = {"notices": ("monitor", "monitor"), "wages": _LAW, "durations": _LAW}
_USED_BY |= dict.fromkeys(("classes", "exposure", "claims"), ("rating", "Rating page"))


def download_url(view: View, version: Version) -> str:
    return view.url(f"books/{version.book}/tables/{version.kind}/{version.number}.xlsx")


def card(view: View) -> Node:
    about = (
        "CSV or xlsx. A file adds its rows to the table, and restates any that are already there."
    )
    return layout.card("Tables", about, *(_row(view, kind) for kind in KINDS.values()))


def _row(view: View, kind: TableKind) -> Node:
    stored = view.book.has(kind.name)
    templates = [
        html.A(extension, href=view.url(f"templates/{kind.name}.{extension}"))
        for extension in ("xlsx", "csv")
    ]
    about = [
        html.H3(
            [kind.title, html.Span("Required", className="tag") if kind is EXPERIENCE else None]
        ),
        html.P(
            [f"{kind.about} Template:\u00a0", templates[0], ",\u00a0", templates[1]],
            className="hint",
        ),
    ]
    # assets/upload.js puts a file input in the label, and posts the file to this address.
    target: dict[str, Any] = {
        "data-upload": view.url(f"books/{view.book.id}/tables/{kind.name}"),
        "data-kind": kind.name,
        "data-title": kind.title,
    }
    mode = dmc.SegmentedControl(
        data=[{"value": "add", "label": "Add"}, {"value": "replace", "label": "Replace"}],
        value="add",
        size="xs",
    )
    drop = html.Label(html.Span("Choose or drop a file"), className="drop")
    outcome = view.outcome if (view.outcome or {}).get("kind") == kind.name else None
    return html.Div(
        [
            html.Div(about),
            html.Div(_status(view, kind) if stored else html.P("None", className="muted")),
            html.Div([mode if stored else None, drop], className="upload", **target),
            html.Div(_receipt(view, outcome) if outcome else None, className="receipt"),
        ],
        className="table-row",
    )


def _status(view: View, kind: TableKind) -> list[Node]:
    version = view.book.versions[kind.name]
    extent = view.workspace.results.extent(view.book, kind.name)
    facts = [
        wording.count(version.row_count or 0, "row"),
        wording.count(len(extent.segments), "segment") if extent.segments else "",
        f"{extent.first} to {extent.last}" if extent.first else "",
    ]
    clear = dcc.ConfirmDialogProvider(
        html.Button("Clear", className="text-button"),
        id={"clear": kind.name},
        message=f"Stop using the {kind.title.lower()} table? Its versions are kept.",
    )
    download = html.A("Download", href=download_url(view, version), className="text-button")
    return [
        html.P(" · ".join(filter(None, facts))),
        html.Div([f"Version {version.number}", download, clear], className="hint inline"),
    ]


def _receipt(view: View, outcome: dict[str, Any]) -> Node:
    page, name = _USED_BY.get(outcome["kind"], ("", "Overview"))
    onward = dcc.Link(f"See the {name}", href=view.link(page, review=DRAFT))
    if view.workspace.reviews.must_roll_forward(view.book):
        onward = dcc.Link("Go on to the next review", href=view.link("review", review=None))
    saved = layout.notice(
        "success" if outcome["ok"] else "error",
        html.Strong(outcome["title"]),
        layout.bullets(outcome["lines"], 8),
        onward if outcome["ok"] else None,
    )
    warnings = outcome.get("warnings")
    return [saved, layout.notice("warning", layout.bullets(warnings, 3)) if warnings else None]


def register(app: Dash) -> None:
    @callback(app, Role.ACTUARY, Input({"clear": ALL}, "submit_n_clicks"), State(BOOK, "data"))
    def clear(_clicks: list[int | None], book: str) -> None:
        if len(ctx.triggered) == 1 and ctx.triggered[0]["value"]:
            space, kind = workspace(), KINDS[ctx.triggered_id["clear"]].name
            receipt = space.uploads.clear(space.books.open(book), kind, actor().name)
            redraw(kind=kind, ok=True, **asdict(receipt))
