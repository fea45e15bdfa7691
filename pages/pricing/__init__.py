"""Pricing: from the bureau's loss cost to the price collected."""

from contextlib import suppress

from dash import Dash

from data.tables import KINDS
from forecasting import InputError
from pages.components import layout
from pages.components.layout import Node
from pages.pricing import circular, distribution, in_review, loss_costs, renewals, typed_multipliers
from pages.rating import place
from pages.shell import add_page
from pages.view import View
from server.access import Role
from services.rating.pricing import TABLES, Pricing

# Each tab's title, how it is drawn, and the tables that it needs.
_TABS = {
    "loss-costs": ("Loss costs", loss_costs.draw, ("classes", "multipliers")),
    "circular": ("Circular", circular.draw, TABLES),
    "renewals": ("Renewals", renewals.draw, TABLES),
    "distribution": ("Distribution", distribution.draw, (*TABLES, "exposure", "claims")),
    "review": ("In the review", in_review.draw, (*TABLES, "experience")),
}


def register(app: Dash) -> None:
    add_page(__name__, "pricing", "Pricing", Role.VIEWER, draw)
    circular.register(app)
    distribution.register(app)
    in_review.register(app)
    loss_costs.register(app)
    typed_multipliers.register(app)


def draw(view: View) -> list[Node]:
    tab = view.pick("tab", list(_TABS), "loss-costs")
    _, draw_tab, needed = _TABS[tab]
    pricing, select = Pricing(view.workspace.results, view.book), None
    absent = [kind for kind in needed if kind in pricing.missing or not view.book.has(kind)]
    if absent and (tab, absent) != ("loss-costs", ["multipliers"]):  # where they can be typed
        content = [_needs(view, absent)]
    else:
        with suppress(InputError):  # the Review page says why, and prices need no indication
            if view.has_experience:
                pricing = Pricing(pricing.results, view.book, view.indication())
        names = pricing.states
        of_one_state = tab == "distribution" or (tab == "loss-costs" and len(names) == 1)
        state = view.segment(names) or (names[0] if of_one_state else "")
        select = layout.segment_select(names, state)
        if select and of_one_state:
            select = layout.query_select("segment", "Segment", layout.in_order(names), state)
        content = [layout.unknown_segment(view, names, state or "the whole book")]
        try:
            content += draw_tab(view, pricing, state)
        except InputError as error:
            content.append(layout.notice("error", str(error)))
    locked = "This page shows today's rates and policies, beside the locked review's indication."
    return [
        place.store(view),
        layout.heading("Pricing", "From the bureau's loss cost to the price collected.", select),
        layout.notice("note", locked) if view.locked else None,
        layout.tabs("tab", {key: title for key, (title, *_) in _TABS.items()}, tab, content),
    ]


def _needs(view: View, absent: list[str]) -> Node:
    names = ("loss costs in the classes table" if k == "classes" else k for k in absent)
    return layout.state(
        "This tab needs more tables",
        f"{view.book.settings.name} is missing: {', '.join(names)}.",
        layout.link_button("Upload them", view.link("data", table=absent[0])),
        *layout.template_buttons(view, [KINDS[kind] for kind in absent]),
    )
