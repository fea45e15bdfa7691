"""What new loss costs and multipliers do to the policies in force, and adopting them."""

from dataclasses import asdict, replace
from datetime import date

import pandas as pd
from dash import ALL, Dash, ctx, dcc, html

from forecasting import InputError
from forecasting.core.periods import long_date
from pages.components import forms, grids, kinds, layout
from pages.components.layout import Node
from pages.pricing import shared
from pages.rating import place
from pages.view import View
from pages.wiring import on_click, redraw
from rating.pricing.policies import ONLY_SEGMENT
from reports import wording
from reports.exhibits import Column
from reports.exhibits.rating import class_rates
from reports.exhibits.rating.pricing import effect
from server import workspace
from server.access import Role, actor, sees_claims
from services.rating import circulars
from services.rating.circulars import Circular
from services.rating.pricing import Pricing

_GROUPS = "groups"
_EACH_END = 500  # risks that are listed


def draw(view: View, pricing: Pricing, state: str) -> list[Node]:
    upload = layout.link_button("Upload a circular", view.link("data", table="classes"), quiet=True)
    if not (days := circulars.dates(pricing, state)):
        text = "Upload its loss costs to the classes table, with their effective date."
        return [layout.state("There is no circular to price", text, upload)]
    options = {str(day): long_date(day) for day in days}
    waiting = [d for name in ([state] if state else pricing.states) for d in pricing.unfiled(name)]
    usual = view.outcome.get("adopted") or str(min(waiting, default=max(days)))
    chosen, query = view.pick("circular", list(options), usual), forms.Query(view.query)
    in_force = query.read(kinds.DATE, "in_force")
    controls = layout.box(
        "rating-fields",
        layout.select({"query": "circular"}, "Circular", options, chosen),
        query.field("in_force", label="Policies in force on", placeholder="The latest"),
        upload if view.editable else None,
    )
    try:
        found = circulars.price(pricing, date.fromisoformat(chosen), state, in_force)
    except InputError as error:
        return [controls, layout.notice("error", str(error))]
    about = "A multiplier that you type or upload with the circular's date is counted above."
    return [
        controls,
        layout.listed("warning", found.warnings),
        _answer(found, _adopting(view, pricing, found, state)),
        _by_state(view, found),
        layout.card(
            "The multiplier that would offset it, or meet the indication",
            about,
            grids.draw("offsets", shared.linked(view, class_rates.offsets(found.multipliers))),
        ),
        _detail(view, found),
    ]


def _answer(found: Circular, adopting: list[Node]) -> Node:
    total = found.rerated.by().iloc[0]
    names = [name for name in found.states["segment"] if name != ONLY_SEGMENT]
    where = f" in {names[0] if len(names) == 1 else f'{len(names)} states'}" if names else ""
    title: list[Node] = [
        f"The rates of {long_date(found.day)} change premium{where} by ",
        html.Strong(wording.change(total["change"]), id="circular-change"),
        ".",
    ]
    whose = f"{wording.count(int(total['risks']), 'risk')} on {long_date(found.rerated.in_force)}"
    tiles = layout.tiles(
        ("Premium in force", wording.dollars(total["premium_from"]), whose),
        (
            "Change",
            wording.dollars(total["premium_to"] - total["premium_from"]),
            "On the same payroll",
        ),
        ("Highest", wording.change(total["highest_change"]), "For any one risk"),
        ("Lowest", wording.change(total["lowest_change"]), "For any one risk"),
    )
    return layout.panel("answer", html.H2(title), tiles, *adopting)


def _adopting(view: View, pricing: Pricing, found: Circular, state: str) -> list[Node]:
    review = dcc.Link("See the indication", href=view.same_review("review"))
    parts: list[Node] = []
    if receipt := view.outcome.get("receipt"):
        segment, now = pricing.segment_of(state) if state else "", None
        if pricing.indication and (rates := pricing.indication.rates(segment or "")):
            change = wording.change(rates.indicated_change)
            now = f"The indicated change is now {change}."
            if rates.effective_date and found.day >= rates.effective_date:
                now = f"It counts toward the indicated change of {change}, and does not move it."
        saved = html.Strong(receipt["title"]), html.P(now), review
        parts = [layout.notice("success", *saved), layout.listed("warning", receipt["warnings"])]
        if found.groups.empty:
            return parts
    # A button names what was priced, so that it adopts nothing that this page did not show.
    shown = {"adopt": str(found.day), "state": state, "on": str(found.rerated.in_force)}
    shown["seen"] = view.book.fingerprint
    buttons, hints = [], []
    if names := list(found.states.loc[found.states["open"], "segment"]):
        buttons.append(layout.button("Adopt it", shown | {"with": ""}))
        where = shared.named(*names)
        hints.append(f"Adopting adds a rate change for new and renewal policies in {where}.")
    if names := list(dict.fromkeys(found.groups["segment"])):
        text = "Adopt it by industry group"
        buttons.append(layout.button(text, shown | {"with": _GROUPS}, "button quiet"))
        hints.append(
            f"By industry group, each group in {shared.named(*names)} gets its own change."
        )
    if not buttons:
        hints.append("There is no rate change to add. The table below shows those that are stored.")
    if others := [which for which in circulars.ALTERNATIVES if found.changing(which)]:
        hints.append("With multipliers, it also saves those in the table below, from that date.")
    for which in others:
        text = f"Adopt with {circulars.ALTERNATIVES[which]}"
        buttons.append(layout.button(text, shown | {"with": which}, "button quiet"))
    if buttons and (refusal := forms.why_no_save(view, "adopt it")):
        return [refusal]
    return [
        *parts,
        layout.box("actions", *buttons),
        layout.hint(" ".join(hints)),
        html.Div(id="adopt-message"),
    ]


def _by_state(view: View, found: Circular) -> Node:
    exhibit = effect(found.states)
    exhibit = replace(
        exhibit, columns=[*exhibit.columns, Column("filed", "In the rate changes", "change")]
    )
    return layout.card("By state", None, grids.draw("states", shared.linked(view, exhibit)))


def _detail(view: View, found: Circular) -> Node:
    options = {"industry_group": "Industry group", "class_code": "Class"}
    if sees_claims():
        options["risk"] = "Employer"
    by, about = view.pick("by", list(options), "industry_group"), None
    rows = found.rerated.risks() if by == "risk" else found.rerated.by(by).sort_values(by)
    if by == "risk" and len(rows) > 2 * _EACH_END:
        about = (
            f"The {_EACH_END} highest and lowest of {len(rows):,}. The command ratelevel rerate "
            "--by risk lists them all."
        )
        rows = pd.concat([rows[:_EACH_END], rows[-_EACH_END:]])
    return layout.card(
        f"By {options[by].lower()}",
        about,
        layout.box("controls show-by", layout.query_select("by", "Show by", options, by)),
        grids.draw(f"by-{by}", effect(rows)),
    )


def register(app: Dash) -> None:
    buttons = dict.fromkeys(("adopt", "state", "on", "seen", "with"), ALL)

    @on_click(app, Role.ACTUARY, buttons, place.PLACE)
    def adopt(here: place.Place) -> None:
        space, shown, who = workspace(), ctx.triggered_id, actor().name
        state, which = shown["state"], shown["with"]
        with place.refusing("adopt-message", "Not adopted. "):
            pricing = shared.as_drawn(here, shown["seen"], indicated=which == "indicated_lcm")
            day, in_force = (kinds.DATE.read(shown[name]) for name in ("adopt", "on"))
            found = circulars.price(pricing, day, state, in_force)
            if which in circulars.ALTERNATIVES:
                receipt = circulars.adopt_with_multipliers(
                    space.uploads, pricing, found, which, who
                )
            else:
                receipt = circulars.adopt(space.uploads, pricing, found, who, by_group=bool(which))
            redraw(receipt=asdict(receipt), adopted=shown["adopt"])
