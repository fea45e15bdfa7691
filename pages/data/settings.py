"""Creating a book, and saying how its tables are to be understood."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, html, set_props

from data.documents import SETTINGS, BookSettings
from data.store import ConflictError
from forecasting import Basis, IndexInfo, InputError
from forecasting.options import Role as IndexRole
from pages.components import layout
from pages.components.layout import Node
from pages.data.shared import BOOK
from pages.view import View
from pages.wiring import LOCATION, callback, redraw
from server import workspace
from server.access import Role, actor, may

_Form = dict[tuple[str, str], Any]  # (field, index or "") to what was typed
_UNITS = {"1": "Dollars", "1000": "Thousands", "1000000": "Millions"}
_NUMBER = {"hideControls": True, "allowNegative": False}


def _named(form: str, kept_for: str, field: str, index: str = "") -> dict[str, Any]:
    """What is typed but not saved outlasts a redrawing, for as long as `kept_for` is the same."""
    identity = {"form": form, "field": field, "index": index}
    kept = {"persistence": kept_for, "persistence_type": "memory"}
    return {"id": identity, "disabled": not may(Role.ACTUARY), **kept}


def _basics(named: Callable[..., dict[str, Any]], name: str, basis: Basis) -> list[Node]:
    units = {f"{basis.unit:.15g}": f"Units of ${basis.unit:,g}"} | _UNITS
    return [
        dmc.TextInput(**named("name"), label="Name", value=name, className="whole"),
        dmc.Select(
            **named("unit"),
            label="Amounts are in",
            data=[{"value": value, "label": units[value]} for value in sorted(units, key=float)],
            value=f"{basis.unit:.15g}",
            allowDeselect=False,
        ),
        dmc.Select(
            **named("periods"),
            label="Periods are by",
            data=[{"value": v, "label": f"{v.capitalize()} date"} for v in ("accident", "policy")],
            value=basis.periods,
            allowDeselect=False,
        ),
        dmc.NumberInput(
            **named("term_months"),
            label="Policy term, months",
            value=basis.term_months,
            **_NUMBER,
        ),
    ]


def new_book_dialog() -> Node:
    return dmc.Modal(
        html.Div(
            [
                html.Div(_basics(partial(_named, "new", ""), "", Basis()), className="form"),
                html.Div(id="new-book-error"),
                html.Button("Create the book", id="create-book", className="button"),
            ],
            className="stack",
        ),
        id="new-book-dialog",
        title="New book",
        opened=False,
        closeButtonProps={"aria-label": "Close"},
    )


def card(view: View) -> Node:
    settings, basis = view.book.settings, view.book.settings.basis
    named = partial(_named, "book", f"{view.book.id} {view.book.number(SETTINGS)}")
    fields = [
        *_basics(named, settings.name, basis),
        dmc.NumberInput(
            **named("medical_share"),
            label="Medical share of losses",
            description="If a benefit change needs it",
            placeholder="Such as 0.55",
            value="" if basis.medical_share is None else basis.medical_share,
            inputWrapperOrder=["label", "input", "description"],
            **_NUMBER,
        ),
        dmc.TextInput(
            **named("as_of"),
            label="As of",
            description="Hides valuations and index values that were not known on this date",
            placeholder="YYYY-MM-DD, or blank for everything",
            value=basis.as_of.isoformat() if basis.as_of else "",
            inputWrapperOrder=["label", "input", "description"],
            className="whole",
        ),
    ]
    for name, last in view.workspace.results.extent(view.book, "indices").series.items():
        info = basis.index_info(name)
        role = dmc.Select(
            **named("role", name),
            label="Role",
            data=list(get_args(IndexRole)),
            value=info.role,
            allowDeselect=False,
        )
        lag = dmc.NumberInput(
            **named("lag", name),
            label="Publication lag, months",
            value=info.publication_lag,
            **_NUMBER,
        )
        fields.append(
            dmc.Fieldset([role, lag], legend=f"{name}, to {last}", className="form whole")
        )
    saved = (view.outcome or {}).get("kind") == SETTINGS
    # The version that the form was filled from, so that a colleague's change is not undone.
    save = {"save-settings": view.book.number(SETTINGS)}
    return layout.card(
        "Settings",
        None,
        html.Div(fields, className="form"),
        html.Div(
            layout.notice("success", "Settings saved.") if saved else None, id="settings-message"
        ),
        html.Div(html.Button("Save settings", id=save, className="button"))
        if may(Role.ACTUARY)
        else None,
    )


def _form() -> _Form:
    return {(s["id"]["field"], s["id"]["index"]): s.get("value") for s in ctx.states_list[0]}


def _typed(form: _Form, settings: BookSettings | None) -> BookSettings:
    indices = dict(settings.basis.indices) if settings else {}
    for (field, name), role in form.items():
        if field == "role":
            indices[name] = IndexInfo(role=role, publication_lag=form["lag", name] or 0)
    as_of, share = (form.get(("as_of", "")) or "").strip(), form.get(("medical_share", ""))
    try:
        day = date.fromisoformat(as_of) if as_of else None
    except ValueError:
        raise InputError(f"As of: '{as_of}' is not a date. Write it as 2024-12-31.") from None
    basis = Basis(
        periods=form["periods", ""],
        term_months=form["term_months", ""] or 0,
        unit=float(form["unit", ""]),
        as_of=day,
        medical_share=None if share in (None, "") else float(share),
        indices=indices,
    )
    name = (form["name", ""] or "").strip()
    return (
        replace(settings, name=name, basis=basis)
        if settings
        else BookSettings(name=name, basis=basis)
    )


def register(app: Dash) -> None:
    def fields(form: str) -> State:
        return State({"form": form, "field": ALL, "index": ALL}, "value")

    @callback(app, Role.ACTUARY, Input("new-book", "n_clicks"))
    def open_dialog(clicks: int | None) -> None:
        if clicks:
            set_props("new-book-dialog", {"opened": True})

    @callback(app, Role.ACTUARY, Input("create-book", "n_clicks"), fields("new"))
    def create(clicks: int | None, _values: list[object]) -> None:
        if not clicks:
            return
        space = workspace()
        try:
            book = space.books.create(_typed(_form(), None), actor().name)
        except InputError as error:
            set_props("new-book-error", {"children": layout.notice("error", str(error))})
            return
        set_props("new-book-dialog", {"opened": False})
        set_props(LOCATION, {"href": f"{space.settings.path_prefix}data?book={book}"})

    @callback(
        app,
        Role.ACTUARY,
        Input({"save-settings": ALL}, "n_clicks"),
        fields("book"),
        State(BOOK, "data"),
    )
    def save(clicks: list[int | None], _values: list[object], book_id: str) -> None:
        if not any(clicks):
            return
        books = workspace().books
        book = books.open(book_id)
        try:
            if book.number(SETTINGS) != ctx.triggered_id["save-settings"]:
                raise ConflictError
            books.save_settings(book, _typed(_form(), book.settings), actor().name)
        except (InputError, ConflictError) as error:
            set_props(
                "settings-message", {"children": layout.notice("error", f"Not saved. {error}")}
            )
            return
        redraw(kind=SETTINGS)
