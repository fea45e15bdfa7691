"""Loss costs and multipliers, and the multipliers that the review implies."""

from dataclasses import asdict

from dash import ALL, Dash, ctx, dcc, html

from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from pages.components import forms, grids, layout
from pages.components.layout import Node
from pages.pricing import shared, typed_multipliers
from pages.rating import place
from pages.view import View
from pages.wiring import on_click, redraw
from reports.exhibits.rating import class_rates
from reports.exhibits.rating.pricing import CLASS, TIER
from server import workspace
from server.access import Role, actor
from services.rating import multipliers
from services.rating.pricing import Pricing

_MESSAGE = "implied-message"


def draw(view: View, pricing: Pricing, state: str) -> list[Node]:
    """`state` is blank for the whole of a book that has several."""
    parts: list[Node] = []
    if view.book.has("multipliers"):
        parts.append(_implied(view, pricing, state) if state else _by_state(view, pricing))
    if state or not pricing.has_multipliers_by_state:
        parts.append(_multipliers(view, pricing, state))
    if state:
        costs = class_rates.by_date(pricing.loss_costs, state, CLASS, "hundredths")
        about = "Per $100 of payroll. Each holds for policies written from its date."
        table = grids.draw("loss-costs", costs)
        parts.append(layout.card("Loss costs", about, table, _upload(view, "classes")))
    return parts


def _upload(view: View, kind: str) -> Node:
    return dcc.Link("Upload a file", href=view.link("data", table=kind)) if view.editable else None


def _multipliers(view: View, pricing: Pricing, state: str) -> Node:
    about, table = "There are none yet. Type them here, or upload them.", None
    if len(pricing.tiers(state)):
        about = "Each holds for policies written from its date."
        dated = class_rates.by_date(pricing.multipliers, state, TIER, "factor")
        table = grids.draw("multipliers", dated)
    return layout.card(
        "Multipliers" if state else "Multipliers for every state",
        about,
        table,
        *typed_multipliers.form(view, pricing, state, _upload(view, "multipliers")),
    )


def _by_state(view: View, pricing: Pricing) -> Node:
    exhibit = class_rates.multipliers_by_state(multipliers.by_state(pricing))
    about = "Open a state for its loss costs and the workings, or to type a new multiplier."
    if not pricing.indication:
        about = f"They need an indication, so state the assumptions on the Review page. {about}"
    # The table has a column for the rates that are not yet adopted.
    states = [name for name in pricing.states if pricing.indicated(name)]
    warnings = [text for name in states for text in pricing.present_doubts(name, later=False)]
    return layout.card(
        "The multipliers that the review implies",
        about,
        layout.listed("warning", warnings),
        grids.draw("multipliers-by-state", shared.linked(view, exhibit)),
        *_adopting(view, pricing, ""),
    )


def _implied(view: View, pricing: Pricing, state: str) -> Node:
    title = "The multiplier that the review implies"
    if not (tiers := pricing.implied(state)):
        review = dcc.Link("See the Review page", href=view.same_review("review"))
        return layout.card(
            title, f"It needs an indication and a multiplier for {shared.named(state)}.", review
        )
    on = pricing.present(state)[0]
    return layout.card(
        title,
        f"For {shared.named(state)}, on the loss costs of {long_date(on)}.",
        layout.listed("warning", pricing.present_doubts(state)),
        grids.draw("implied-multiplier", class_rates.implied_multiplier(tiers)),
        *_adopting(view, pricing, state),
    )


def _adopting(view: View, pricing: Pricing, state: str) -> list[Node]:
    names = [name for name in ([state] if state else pricing.states) if pricing.indicated(name)]
    if not names or not view.editable:
        return [forms.why_no_save(view, "adopt them")] if names else []
    parts, changes = (
        shared.saved_multipliers(view, "implied"),
        multipliers.implied_changes(pricing, state),
    )
    if changes["selected_lcm"] == changes["implied_lcm"]:
        del changes["selected_lcm"]
    for which, chosen in changes.items():
        if chosen:
            shown = {"implied": which, "state": state, "seen": view.book.fingerprint}
            when = some_of([long_date(day) for day in sorted({day for _, day in chosen})])
            adds = layout.hint(
                f"They hold from {when} in {shared.named(*(name for name, _ in chosen))}."
            )
            button = layout.button(f"Adopt {multipliers.IMPLIED[which]}", shown)
            parts.append(layout.box("inline", button, adds))
    if waiting := [name for name in names if not multipliers.effective_date(pricing, name)]:
        circular = dcc.Link("the Circular tab", href=shared.address(view, tab="circular"))
        cause = f"In {shared.named(*waiting)}, the rates change by the review's effective date"
        parts.append(layout.hint(f"{cause}, so adopt that change first on ", circular, "."))
    return [*parts, html.Div(id=_MESSAGE)]


def register(app: Dash) -> None:
    @on_click(app, Role.ACTUARY, {"implied": ALL, "state": ALL, "seen": ALL}, place.PLACE)
    def adopt(here: place.Place) -> None:
        shown = ctx.triggered_id
        with place.refusing(_MESSAGE, "Not adopted. "):
            pricing = shared.as_drawn(here, shown["seen"], indicated=True)
            receipt, day = multipliers.adopt_implied(
                workspace().uploads, pricing, shown["state"], shown["implied"], actor().name
            )
            redraw(implied=asdict(receipt), day=str(day))
