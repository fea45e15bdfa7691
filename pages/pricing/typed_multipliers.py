"""Typing a state's multipliers."""

from dataclasses import asdict

from dash import ALL, Dash, State, ctx, html

from forecasting import InputError
from pages.components import forms, kinds, layout
from pages.components.layout import Node
from pages.pricing import shared
from pages.rating import place
from pages.view import View
from pages.wiring import on_click, redraw
from rating.pricing.dated_rates import EVERY_TIER
from server import workspace
from server.access import Role, actor
from services.rating import multipliers
from services.rating.pricing import Pricing

_FORM, _MESSAGE = "multipliers", "multipliers-message"
_DAY, _NEW_TIER, _NEW_LCM = "lcm-date", "lcm-new-tier", "lcm-new"


def form(view: View, pricing: Pricing, state: str, *beside: Node) -> list[Node]:
    if refusal := forms.why_no_save(view, "change them"):
        return [refusal]
    latest = {str(tier): f"Now {lcm:.3f}" for tier, lcm in pricing.tiers(state).items()}
    fields = layout.box(
        "rating-fields",
        forms.field(kinds.DATE, _DAY, label="Effective date"),
        *(
            forms.field(kinds.FACTOR, {"lcm_of": tier}, label=tier, placeholder=now)
            for tier, now in (latest or {EVERY_TIER: "Such as 1.350"}).items()
        ),
        forms.field(kinds.TEXT, _NEW_TIER, label="A new tier's name"),
        forms.field(kinds.FACTOR, _NEW_LCM, label="Its multiplier"),
    )
    save = layout.button("Save the multipliers", {"save_multipliers": state})
    return [
        html.H3("Type new multipliers"),
        forms.form(_FORM, fields, of=state, version=view.book.number("multipliers")),
        layout.box(
            "inline", save, layout.hint("A tier that is left blank stays as it is."), *beside
        ),
        html.Div(shared.saved_multipliers(view, "typed"), id=_MESSAGE, className="stack tight"),
    ]


def register(app: Dash) -> None:
    of_tiers = [State({"lcm_of": ALL}, name) for name in ("id", "value")]
    others = [State(name, "value") for name in (_DAY, _NEW_TIER, _NEW_LCM)]

    @on_click(app, Role.ACTUARY, {"save_multipliers": ALL}, *of_tiers, *others, place.PLACE)
    def save(
        fields: list[dict[str, str]],
        texts: list[str],
        typed_day: str,
        new_tier: str,
        new_lcm: str,
        here: place.Place,
    ) -> None:
        reading, space = forms.Reading(), workspace()
        day = reading.read(kinds.DATE, _DAY, typed_day, needed=True)
        tiers = {
            field["lcm_of"]: reading.read(kinds.FACTOR, field, text)
            for field, text in zip(fields, texts, strict=True)
        }
        name = reading.read(kinds.TEXT, _NEW_TIER, new_tier, needed=bool(kinds.TEXT.read(new_lcm)))
        tiers[name] = reading.read(kinds.FACTOR, _NEW_LCM, new_lcm, needed=bool(name))
        given = {tier: lcm for tier, lcm in tiers.items() if lcm is not None}
        with place.refusing(_MESSAGE, "Not saved. "):
            if reading.refusals:
                raise InputError("Correct the fields that are marked.")
            if not given:
                raise InputError("Type a multiplier for at least one tier.")
            pricing = Pricing(space.results, space.books.open(here["book"]))
            chosen = {(ctx.triggered_id["save_multipliers"], day): given}
            origin = "Typed on the Pricing page"
            receipt = multipliers.save(space.uploads, pricing, chosen, origin, actor().name)
            forms.saved(_FORM)
            redraw(typed=asdict(receipt), day=str(day))
