"""A row for each of a book's tables: what it holds, and how to change it."""

from dataclasses import asdict

from dash import ALL, Dash, State, ctx, dcc, html

from data.store.records import ConflictError
from data.tables import DISTRIBUTIONS, EXPERIENCE, KINDS, PRICING, RATING, SCHEDULE, TableKind
from forecasting.core.errors import some_of
from pages.components import layout
from pages.components.layout import Node
from pages.data import receipts, shared, versions
from pages.view import View
from pages.wiring import on_click, redraw
from reports import wording
from server import workspace
from server.access import Role, actor, may, sees_claims
from services.books.stored import CLAIM_LEVEL
from services.intake.corrections import TYPED

_GROUPS = {
    "Law changes": DISTRIBUTIONS,
    "Experience rating": RATING,
    "Schedule rating": SCHEDULE,
    "Pricing": PRICING,
}


def card(view: View) -> Node:
    grouped = {kind.name for kinds in _GROUPS.values() for kind in kinds}
    about = "Upload a CSV file, text file or workbook. You will see its effect before you save."
    return layout.card(
        "Tables",
        about if may(Role.ACTUARY) else None,
        shared.why_no_save(view, "upload, correct or clear a table"),
        *(_row(view, kind) for kind in KINDS.values() if kind.name not in grouped),
        *(_group(view, title, kinds) for title, kinds in _GROUPS.items() if kinds),
    )


def _group(view: View, title: str, kinds: tuple[TableKind, ...]) -> Node:
    stored = sum(view.book.has(kind.name) for kind in kinds)
    names = some_of([kind.title.lower() for kind in kinds]).capitalize()
    wanted = {view.query.get("table"), view.outcome.get("kind")}
    count = html.Span(f"{names}: {stored} of {len(kinds)} stored", className="hint")
    return html.Details(
        [html.Summary([title, count]), *(_row(view, kind) for kind in kinds)],
        open=any(kind.name in wanted for kind in kinds),
        className="table-group",
    )


def _row(view: View, kind: TableKind) -> Node:
    required = html.Span("Required", className="tag") if kind is EXPERIENCE else None
    status = _status(view, kind) if view.book.has(kind.name) else html.P("None", className="muted")
    cleared = view.outcome.get("kind") == kind.name
    return layout.box(
        "table-row",
        html.Div([html.H3([kind.title, required]), shared.templates(view, kind)]),
        html.Div(status),
        _ways_in(view, kind) if may(Role.ACTUARY) else None,
        shared.refusal(view, kind),
        receipts.of_outcome(view) if cleared else None,
    )


def _ways_in(view: View, kind: TableKind) -> Node:
    other = None
    if kind is EXPERIENCE:
        other = shared.link("Start from a loss run", view.link("data", start="loss-run"))
    elif kind.name in TYPED:
        text = "Type a correction" if view.book.has(kind.name) else "Type them in"
        other = shared.link(text, view.link("data", correct=kind.name))
    elif kind.name == "indices":
        other = shared.link("Fetch from FRED", view.link("indices"))
    zone = shared.drop_zone(view, kind, f"{view.link('data')}&upload=")
    return layout.box("ways-in", zone, other)


def _status(view: View, kind: TableKind) -> list[Node]:
    version = view.book.versions[kind.name]
    extent = view.workspace.results.extent(view.book, kind.name)
    facts = [
        wording.count(version.row_count or 0, "row"),
        wording.count(len(extent.segments), "segment") if extent.segments else "",
        wording.count(len(extent.groups), "industry group") if extent.groups else "",
        f"{extent.first} to {extent.last}" if extent.first else "",
    ]
    actions = [shared.link(f"Version {version.number}", versions.address(view, version))]
    if kind.name not in CLAIM_LEVEL or sees_claims():
        actions += shared.downloads(view, version)
    if may(Role.ACTUARY):
        actions.append(
            dcc.ConfirmDialogProvider(
                html.Button("Clear", className="text-button"),
                id={"clear": kind.name, "seen": version.number},
                message=f"Stop using the {kind.title.lower()} table? Its versions are kept.",
            )
        )
    return [html.P(" · ".join(filter(None, facts))), html.Div(actions, className="hint inline")]


def register(app: Dash) -> None:
    shown = State(shared.BOOK, "data")

    @on_click(app, Role.ACTUARY, {"clear": ALL, "seen": ALL}, shown, asks=True)
    def clear(book_id: str) -> None:
        space, kind = workspace(), KINDS[ctx.triggered_id["clear"]].name
        book = space.books.open(book_id)
        try:
            book.require_version(kind, ctx.triggered_id["seen"])
            receipt = space.uploads.clear(book, kind, actor().name)
        except ConflictError as error:
            redraw(kind=kind, refused="Not cleared", why=str(error))
        else:
            redraw(kind=kind, receipt=asdict(receipt))
