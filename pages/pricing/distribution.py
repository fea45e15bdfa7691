"""The selected change, distributed to a state's industry groups and classes."""

from dataclasses import asdict

from dash import ALL, Dash, State, ctx, html, set_props

from forecasting import InputError
from forecasting.core.periods import long_date
from forecasting.review.overrides import distribution_for
from pages.components import forms, grids, kinds, layout, selecting
from pages.components.layout import Node
from pages.pricing import shared
from pages.rating import place
from pages.view import View
from pages.wiring import on_click
from reports import wording
from reports.exhibits.rating import class_rates as exhibits
from server.access import Role
from services.rating import class_rates
from services.rating.pricing import Pricing

_MESSAGE = "every-state-message"


def draw(view: View, pricing: Pricing, state: str) -> list[Node]:
    indicated, query = pricing.indicated(state), forms.Query(view.query)
    selected = indicated.rates.filed_change if indicated else None
    change = query.read(kinds.CHANGE, "change", selected)
    segment = pricing.segment_of(state) or ""
    chosen = distribution_for(view.overrides, segment)
    # A selection names a segment of the experience, so any other state takes the book's.
    segments = len(pricing.states) if segment and view.has_experience else 1
    scope = selecting.scope_of(view, segment, segments)
    usual = {"class_standard": kinds.COUNT.show(round(class_rates.review_standard(pricing, state)))}
    shown = kinds.CHANGE.show(selected and round(selected, 3))
    fields = layout.box(
        "rating-fields",
        query.field("change", label="Change to distribute", placeholder=shown),
        *(
            selecting.number(view, what, value, placeholder=usual.get(what))
            for what, value in asdict(chosen).items()
        ),
    )
    switch = selecting.scope_switch(view, scope, segments)
    about = (
        "The change is the review's selected one, unless you type another to try it. The other "
        "three are selections, and are saved with the review."
    )
    top = [
        selecting.subject(view, segment, scope),
        layout.card(
            "How it is distributed", about, fields, switch and layout.box("inline", switch)
        ),
        selecting.reasons(view, segment, asdict(chosen)),
    ]
    if query.errors:
        return top
    if change is None:
        return [
            *top,
            layout.notice(
                "note", f"There is no indication for {shared.named(state)}. Type a change."
            ),
        ]
    try:
        found = class_rates.proposed(pricing, state, change, chosen)
    except InputError as error:
        return [*top, layout.notice("error", str(error))]
    swing = chosen.swing_limit
    title = f"{wording.change(change)} in {shared.named(state)}, by industry group"
    about = (
        f"It balances on the policies in force, with every class from "
        f"{wording.changes(change - swing, change + swing)}. The experience is policy years "
        f"{found.years[0]} to {found.years[-1]} of the exposure and claims tables."
    )
    return [
        *top,
        layout.listed("warning", found.warnings),
        layout.card(title, about, grids.draw("groups", exhibits.by_group(found.groups))),
        layout.card(
            "By class",
            "Each class's own experience is credibility-weighted against its present relativity.",
            grids.draw(
                "classes",
                exhibits.by_class(
                    found.classes.sort_values("premium", ascending=False, kind="stable")
                ),
            ),
        ),
        layout.card(
            "Proposed rates",
            f"From the loss costs and multipliers of {long_date(found.on)}.",
            grids.draw("proposed-rates", exhibits.proposed_rates(found.rates)),
            *_every_state(view, pricing),
        ),
    ]


def _every_state(view: View, pricing: Pricing) -> list[Node]:
    if view.locked or not pricing.indication or len(pricing.states) < 2:
        return []
    button = layout.button(
        "Download every state (xlsx)", {"every-state": view.book.fingerprint}, "button quiet"
    )
    about = layout.hint("Each is at its selected change, and not at one that you type to try.")
    return [layout.box("inline", button, about), html.Div(id=_MESSAGE)]


def register(app: Dash) -> None:
    @on_click(app, Role.VIEWER, {"every-state": ALL}, place.PLACE, State("provenance", "data"))
    def download(here: place.Place, about: list[list[str]]) -> None:
        with place.refusing(_MESSAGE):
            pricing = shared.as_drawn(here, ctx.triggered_id["every-state"], indicated=True)
            rates, warnings = class_rates.of_every_state(pricing, pricing.book.choices.overrides)
            exhibit = exhibits.proposed_rates(rates)
            columns = [grids.column_definition(each, first=False) for each in exhibit.columns]
            about = [*about, *(["Warning", text] for text in warnings)]
            grids.send("proposed-rates", [dict(row) for row in exhibit.rows], columns, about)
            set_props(_MESSAGE, {"children": layout.listed("warning", warnings)})
