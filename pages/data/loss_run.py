"""Starting from a loss run: claims and premium become the experience."""

import dash_mantine_components as dmc
from dash import html

from data.tables import EXPERIENCE, LOSS_RUN, PREMIUM, TableKind
from forecasting import InputError
from pages.components import layout
from pages.components.layout import Node
from pages.data import preview, shared
from pages.view import View
from reports import wording
from services.imports import LossRun

_GRAINS = {"": "As in the premium", "year": "Years", "quarter": "Quarters", "month": "Months"}


def draw(view: View) -> list[Node]:
    waiting = {
        kind.name: held
        for kind in (LOSS_RUN, PREMIUM)
        if (held := view.workspace.pending.get(view.query.get(kind.name, "")))
        and held.about == {"book": view.book.id, "kind": kind.name}
    }
    grain = view.pick("by", list(_GRAINS), "")
    try:
        how, error = LossRun(grain or None, _cap(view.query.get("cap", ""))), None
    except InputError as refused:
        how, error = None, str(refused)
    periods = dmc.Select(
        id={"query": "by"},
        label="Accident periods",
        data=[{"value": key, "label": label} for key, label in _GRAINS.items()],
        value=grain,
        allowDeselect=False,
    )
    cap = dmc.TextInput(
        id={"query": "cap"},
        label=f"Cap for each claim, {wording.money_unit(view.book.settings.basis.unit)}",
        placeholder="None",
        value=view.query.get("cap", ""),
        error=error,
        debounce=True,
    )
    names = {kind: held.name for kind, held in waiting.items()}
    page = [
        layout.heading(
            "Start from a loss run",
            f"Claims and premium become the triangles and counts of {view.book.settings.name}.",
            shared.back(view),
        ),
        layout.card(
            "The two files",
            "The preview follows once both are chosen. Nothing is saved until then.",
            *(_file(view, kind, names.get(kind.name)) for kind in (LOSS_RUN, PREMIUM)),
            html.Div([periods, cap], className="mapping"),
        ),
    ]
    if how and len(waiting) == 2:
        page += preview.body(view, EXPERIENCE, {k: held.id for k, held in waiting.items()}, how)
    return page


def _cap(typed: str) -> float | None:
    try:
        return float(typed.replace(",", "").replace("$", "")) if typed.strip() else None
    except ValueError:
        raise InputError("Write an amount, such as 250,000.") from None


def _file(view: View, kind: TableKind, name: str | None) -> Node:
    # Answers about one file must not be taken for the next.
    forgotten = dict.fromkeys(key for key in view.query if key.partition(":")[0] == kind.name)
    then = f"{shared.address(view, **forgotten)}&{kind.name}="
    return html.Div(
        [
            html.Div([html.H3(kind.title), shared.templates(view, kind)]),
            html.P(name or "None yet", className="" if name else "muted"),
            shared.drop_zone(view, kind, then),
            shared.refusal(view, kind),
        ],
        className="table-row",
    )
