"""Adding a priced change to the benefit history."""

from dataclasses import asdict
from datetime import date
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from data.store import ConflictError
from data.tables import BENEFIT_CHANGES
from forecasting import InputError
from forecasting.law import Pricing
from pages.components import layout
from pages.components.grids import Column, grid
from pages.components.layout import Node
from pages.law import form
from pages.view import DRAFT, View
from pages.wiring import callback, redraw
from server import workspace
from server.access import Role, actor
from services import law

_SHOWN, _DATE, _APPLIES, _MESSAGE = "law-shown", "law-date", "law-applies", "law-message"
_KIND, _TITLE = BENEFIT_CHANGES.name, "Add it to the benefit history"
_APPLIES_TO = {
    "in_force": "Accidents from that date",
    "new_and_renewal": "Policies written from that date",
}


def card(view: View, segment: str, pricing: Pricing | None) -> Node:
    if not view.editable:
        draft = view.link("law", **view.query | {"review": DRAFT})
        about = "A locked review never changes. This price is from the book's current tables."
        return layout.card(_TITLE, about, dcc.Link("Go to the draft to add it", href=draft))
    blocked = law.needs_medical_share(view.workspace, view.book)
    effect = pricing.effect if pricing else None
    # Editing the law draws the page again, which must not empty these.
    kept: dict[str, Any] = {"persistence": view.book.id, "persistence_type": "memory"}
    controls = [
        dmc.TextInput(id=_DATE, label="Effective date", placeholder="YYYY-MM-DD", value="", **kept),
        dmc.Select(
            id=_APPLIES,
            label="Applies to",
            data=[{"value": value, "label": label} for value, label in _APPLIES_TO.items()],
            value="in_force",
            allowDeselect=False,
            **kept,
        ),
        html.Button(
            "Add to benefit history",
            id={"add-law": "ask", "on": ""},
            className="button",
            disabled=blocked or not effect,
        ),
    ]
    about = "Price a change first."
    if effect:
        about = (
            f"Saves {law.signed(effect)} on indemnity in {segment or 'every segment'}, as chosen "
            "at the top of the page."
        )
    shown = {
        "book": view.book.id,
        "segment": segment,
        "effect": effect,
        "version": view.book.number(_KIND),
    }
    settings = dcc.Link("Go to Data", href=view.link("data"))
    return layout.card(
        _TITLE,
        about,
        dcc.Store(id=_SHOWN, data=shown),
        html.Div(
            layout.notice("warning", law.NEEDS_MEDICAL_SHARE, " ", settings) if blocked else None
        ),
        html.Div(controls, className="law-entry"),
        html.Div(_receipt(view), id=_MESSAGE),
        _history(view),
    )


def _receipt(view: View) -> Node:
    outcome = view.outcome or {}
    if outcome.get("kind") != "law":
        return None
    onward = dcc.Link("See the Overview", href=view.link("", review=DRAFT))
    title = html.Strong(outcome["title"])
    return layout.notice("success", title, layout.bullets(outcome["lines"]), onward)


def _history(view: View) -> Node:
    if not view.book.has(_KIND):
        return None
    rows = view.workspace.results.table(view.book, _KIND)
    defaults = {column.name: column.default for column in BENEFIT_CHANGES.columns}
    rows = rows.reindex(columns=list(defaults)).astype(object)
    rows = rows.fillna(defaults | {"segment": "Every segment"})
    rows["applies_to"] = rows["applies_to"].map(_APPLIES_TO)
    columns = [
        Column("effective_date", "Effective", width=110),
        Column("change", "Change", "change"),
        Column("segment", "Segment", width=150),
        Column("component", "Component", width=110),
        Column("applies_to", "Applies to", width=220),
    ]
    newest = rows.sort_values("effective_date", ascending=False)
    return html.Details(
        [html.Summary("Show the history"), grid("benefit-history", newest, columns)]
    )


def _question(clash: law.ClashError, day: date) -> Node:
    answers = {"keep": "Keep both, so that they compound"}
    if clash.replaceable:
        answers["replace"] = "Replace it"
    buttons = [
        html.Button(text, id={"add-law": answer, "on": day.isoformat()}, className="button quiet")
        for answer, text in answers.items()
    ]
    return layout.notice(
        "warning", f"Not saved yet. {clash}", html.Div(buttons, className="actions law-clash")
    )


def register(app: Dash) -> None:
    @callback(
        app,
        Role.ACTUARY,
        Input({"add-law": ALL, "on": ALL}, "n_clicks"),
        State({"query": ALL}, "value"),
        State(_SHOWN, "data"),
        State(_DATE, "value"),
        State(_APPLIES, "value"),
    )
    def add(_clicks: object, _typed: object, shown: dict[str, Any], day: str, applies: str) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
            return
        try:
            entry = law.Entry(date.fromisoformat((day or "").strip()), shown["segment"], applies)
        except ValueError:
            set_props(_DATE, {"error": "Write a date, such as 2026-07-01."})
            return
        set_props(_DATE, {"error": None})
        space = workspace()
        book = space.books.open(shown["book"])
        used = law.sources(space, book, entry.segment)
        query = {each["id"]["query"]: each.get("value") or "" for each in ctx.states_list[0]}
        pricing = form.read(query, used).pricing
        try:
            if book.number(_KIND) != shown["version"]:
                raise ConflictError
            if pricing is None or pricing.effect != shown["effect"]:
                raise InputError("The law or its tables have changed. Reload, and check the price.")
            # An answer about one date's stored change must not be applied to another date's.
            answered = ctx.triggered_id["on"] == entry.effective.isoformat()
            answer: law.Clash = ctx.triggered_id["add-law"] if answered else "ask"
            receipt = law.add_to_history(space, book, pricing, used, entry, actor().name, answer)
        except law.ClashError as clash:
            set_props(_MESSAGE, {"children": _question(clash, entry.effective)})
        except (InputError, ConflictError) as error:
            set_props(_MESSAGE, {"children": layout.notice("error", f"Not saved. {error}")})
        else:
            redraw(kind="law", **asdict(receipt))
