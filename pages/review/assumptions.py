"""The method and the assumptions, for the book or for one segment."""

from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, html

from forecasting import Assumptions, Forecast, Indication
from forecasting.review.overrides import applying, assumptions_for, selections_for
from forecasting.selections.options import FORECAST, LOSS_RATIO, PURE_PREMIUM
from pages.components import forms, layout, selecting
from pages.components.layout import Node
from pages.components.selecting import METHOD, SUBJECT, Where
from pages.view import View
from pages.wiring import callback
from reports import wording
from server.access import Role

_COMPLEMENTS = {
    "no_change": "No change",
    "book": "The book's indication",
    "trended_present_rates": "Trended present rates",
    "typed": "A change that I type",
}
_METHOD, _WEIGHTS = "indication-method", "weights"
_KIND, _CAPPED = "complement-kind", "losses-capped"
_pair = partial(layout.box, "pair")


def fields(
    view: View, result: Forecast, indication: Indication | None, name: str, scope: str
) -> list[Node]:
    given = assumptions_for(view.overrides, name)
    own = {each.what for each in view.overrides if name and each.segment == name}
    stated = {each.what for each in applying(view.overrides, name)}

    def number(what: str, placeholder: str = "", **more: Any) -> Node:  # noqa: ANN401
        value = getattr(given, what) if what in stated else None
        mark = "own" if what in own else ""
        return selecting.number(view, what, value, placeholder=placeholder, className=mark, **more)

    default_date = indication.default_date.isoformat() if indication else "YYYY-MM-DD"
    rates = indication and indication.rates(name)
    discount = f"{rates.discount_factor:.4f}" if rates else "1"
    excess = "From Triangles" if given.excess_from or given.excess_ratio else "1.000"
    locked = not view.editable
    complement = given.complement if isinstance(given.complement, str) else "typed"
    standard = f"{Assumptions().credibility_standard:,}"
    in_blue = layout.hint(f"The assumptions in blue apply only to {name}.")
    parts = [
        None if view.locked else forms.why_no_save(view, "change the assumptions"),
        selecting.scope_switch(view, scope, len(result.segments)) if name else None,
        in_blue if own & {METHOD, *vars(given)} else None,
        *_method(view, name, "own" if METHOD in own else ""),
        _pair(
            number("effective_date", default_date),
            number("term_months", str(result.basis.term_months)),
        ),
        _pair(number("lae_ratio", "0%"), number("fixed_expense_ratio", "0%")),
        _pair(number("variable_expense_ratio", "0%"), number("profit_ratio", "0%")),
        html.H3("Loads on losses, as factors"),
        _pair(
            number("excess_load", excess),
            *(number(f"{x}_load", "1.000") for x in ("catastrophe", "assessment")),
        ),
        dmc.Checkbox(
            id=_CAPPED, label="Losses are capped", checked=given.losses_capped, disabled=locked
        ),
        html.H3("Investment income"),
        _pair(
            number("investment_yield", "0%", label="Yield"),
            number("discount_factor", discount, label="Or a discount factor"),
        ),
        number("payout_pattern", "From the paid triangle", label="Share paid in each year"),
        number("payout_tail_years", f"{Assumptions().payout_tail_years:g}")
        if given.investment_yield and not given.payout_pattern
        else None,
        html.H3("Credibility"),
        number("credibility_standard", standard),
        number("buhlmann_k", "Not used", label="Or Bühlmann's K"),
        layout.select(_KIND, "Complement", _COMPLEMENTS, complement, disabled=locked),
    ]
    if complement == "typed":
        parts.append(number("complement", label="Complement, as a change"))
    elif complement == "trended_present_rates":
        parts.append(_pair(*(number(f"last_{k}_change", "0%") for k in ("indicated", "taken"))))
    return parts


def _method(view: View, name: str, mark: str) -> list[Node]:
    chosen = selections_for(view.overrides, name)
    kind = chosen.indication_method if isinstance(chosen.indication_method, str) else _WEIGHTS
    options = wording.INDICATION_METHODS | {_WEIGHTS: "Weights on the methods"}
    select = layout.box(mark, selecting.choice(view, METHOD, options, kind, _METHOD))
    if kind != _WEIGHTS:
        return [select]
    weights = chosen.method_weights
    typed = (
        selecting.number(view, METHOD, weights[each], each, label=label, className=mark)
        for each, label in ((LOSS_RATIO, "On loss ratio"), (PURE_PREMIUM, "On pure premium"))
    )
    rest = f"The forecast has the other {wording.percent(weights[FORECAST])}."
    return [select, html.Div([_pair(*typed), layout.hint(rest)])]


def register(app: Dash) -> None:
    @callback(app, Role.ACTUARY, Input(_METHOD, "value"), SUBJECT)
    def method(kind: str, where: Where) -> None:
        value = {FORECAST: 0.5, LOSS_RATIO: 0.5} if kind == _WEIGHTS else kind
        selecting.save(where, [selecting.pick_for(where, METHOD, value)])

    @callback(app, Role.ACTUARY, Input(_KIND, "value"), SUBJECT)
    def complement(kind: str, where: Where) -> None:
        value = 0.0 if kind == "typed" else kind
        selecting.save(where, [selecting.pick_for(where, "complement", value)])

    @callback(app, Role.ACTUARY, Input(_CAPPED, "checked"), SUBJECT)
    def capped(checked: bool, where: Where) -> None:
        selecting.save(where, [selecting.pick_for(where, "losses_capped", bool(checked))])
