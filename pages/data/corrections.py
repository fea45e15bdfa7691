"""A grid in which rate changes and benefit changes are typed."""

from dataclasses import asdict
from typing import Any

from dash import ALL, Dash, State, ctx, html, set_props

from data.files.exporting import as_percent
from data.store.records import ConflictError
from data.tables import Column, TableKind
from forecasting import InputError
from forecasting.inputs.columns import GROUP
from pages.components import forms, grids, kinds, layout
from pages.components.layout import Node
from pages.data import receipts, shared
from pages.view import View
from pages.wiring import on_click, redraw
from server import workspace
from server.access import Role, actor
from services.intake import corrections, totals

_FORM, _GRID, _MESSAGE = "typed-changes", "typed-rows", "typed-message"
_TITLES = {"effective_date": "Effective date (7/1/2024)", "change": "Change (5% or −2.5%)"}
_BLANK_ROWS = 2
_Rows = list[dict[str, Any]]


def draw(view: View) -> list[Node]:
    if (kind := corrections.TYPED.get(view.query["correct"])) is None:
        text = "Only rate changes and benefit changes can be typed. Upload any other table."
        return [layout.state("This table cannot be typed", text, shared.back(view))]
    number = view.book.number(kind.name)
    rows = [_blank(kind)] * _BLANK_ROWS
    rows += map(_shown, corrections.as_typed(view.workspace, view.book, kind))
    extents = (view.workspace.results.extent(view.book, k) for k in ("experience", kind.name))
    by_group = any(each.groups for each in extents)
    place = {"valueGetter": {"function": "params.node.rowIndex + 1"}, "editable": False}
    remove = {"cellRenderer": "agCheckboxCellRenderer", "cellEditor": "agCheckboxCellEditor"}
    editable = {"editable": True, "sortable": False, "flex": 1, "minWidth": 140}
    table = grids.ag_grid(
        _GRID,
        editable=True,
        rowData=[row | {"remove": False} for row in rows],
        columnDefs=[
            {"headerName": "Row", **_fixed(64), **place},
            *(_column(each) for each in kind.columns if by_group or each.name != GROUP),
            {"field": "remove", "headerName": "Remove", **_fixed(90), **remove},
        ],
        defaultColDef=grids.EVERY_COLUMN | editable,
        rowClassRules={"removed": "params.data.remove === true"},
        dashGridOptions={
            "rowHeight": 34,
            "singleClickEdit": True,
            "stopEditingWhenCellsLoseFocus": True,
            "suppressMovableColumns": True,
            "undoRedoCellEditing": True,
        },
        style={"height": 34 * min(len(rows) + 1, 14) + 56},
    )
    add = layout.button("Add a row", {"add-typed": kind.name}, "button quiet")
    text = f"Save as version {number + 1}"
    save = layout.button(text, {"save-typed": kind.name})
    stored = view.book.versions[kind.name] if view.book.has(kind.name) else None
    files = shared.downloads(view, stored) if stored else []
    key = f"{view.book.id} {kind.name} {number}"
    typed = layout.box("grid typed", table, key=key)
    return [
        layout.heading(f"Correct the {kind.title.lower()}", kind.about, shared.back(view)),
        receipts.of_outcome(view),
        layout.card(
            f"Version {number}" if number else "Nothing is stored yet",
            "Click a cell to change it, or type a new change in a blank row. A blank segment "
            "means every segment.",
            forms.form(_FORM, typed, of=kind.name, version=number),
            html.Div(["Download as stored", *files] if files else None, className="hint inline"),
            html.Div(id=_MESSAGE, key=f"{key} message", children=[]),
            layout.box("saving", shared.note_field(kind.name), layout.box("actions", add, save)),
        ),
    ]


def _fixed(width: int) -> dict[str, int]:
    return {"minWidth": width, "flex": 0, "width": width}


def _blank(kind: TableKind) -> dict[str, Any]:
    return {column.name: column.default for column in kind.columns} | {"remove": False}


def _shown(row: dict[str, Any]) -> dict[str, Any]:
    return row | {"change": kinds.CHANGE.show(float(row["change"]) / 100)}


def read_typed_row(number: int, row: dict[str, Any]) -> dict[str, Any]:
    """The row as `corrections.save` takes it. A cell that was left alone keeps every digit."""
    was, cells = row.get("was"), {}
    for name, kind in (("effective_date", kinds.DATE), ("change", kinds.CHANGE)):
        if was and (row.get("remove") or row.get(name) == _shown(was)[name]):
            cells[name] = was[name]
        elif not row.get("remove"):
            try:
                value = kind.read(row.get(name))
            except InputError as error:
                raise InputError(f"Row {number}, {name.replace('_', ' ')}: {error}") from None
            cells[name] = as_percent(value) if isinstance(value, float) else kind.show(value)
    return row | cells


def _column(column: Column) -> dict[str, Any]:
    definition: dict[str, Any] = {
        "field": column.name,
        "headerName": _TITLES.get(column.name) or totals.label(column.name),
    }
    if column.choices:
        definition |= {
            "cellEditor": "agSelectCellEditor",
            "cellEditorParams": {"values": column.choices},
            "refData": {choice: totals.label(choice) for choice in column.choices},
        }
    return definition


def register(app: Dash) -> None:
    typed = State(_GRID, "rowData", allow_optional=True)
    noted = State(shared.NOTE, "value", allow_optional=True)
    shown = State(shared.BOOK, "data", allow_optional=True)

    @on_click(app, Role.ACTUARY, {"add-typed": ALL}, typed)
    def add(rows: _Rows) -> None:
        kind = corrections.TYPED[ctx.triggered_id["add-typed"]]
        set_props(_GRID, {"rowData": [_blank(kind), *rows]})

    @on_click(app, Role.ACTUARY, {"save-typed": ALL}, typed, noted, shown)
    def save(rows: _Rows, note: str | None, book_id: str) -> None:
        space, kind = workspace(), corrections.TYPED[ctx.triggered_id["save-typed"]]
        book = space.books.open(book_id)
        try:
            read = [read_typed_row(number, row) for number, row in enumerate(rows, 1)]
            receipt = corrections.save(space, book, kind, read, note=note or "", actor=actor().name)
        except (InputError, ConflictError) as error:
            set_props(_MESSAGE, {"children": layout.notice("error", f"Not saved. {error}")})
        else:
            forms.saved(_FORM)
            forms.saved(shared.NOTE)
            set_props(_MESSAGE, {"children": []})
            redraw(receipt=asdict(receipt), kind=kind.name)
