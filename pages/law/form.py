"""The two laws as typed. Every field is kept in the URL."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import html

from forecasting.law import PROVISIONS, Law, LawError, Pricing, price
from pages.components import layout
from pages.components.layout import Node
from services.law import Source

# What a blank stands for. A blank under the proposed law keeps the present provision.
_EXAMPLE = {
    "compensation_rate": "66 2/3",
    "minimum": "200",
    "maximum": "1,000",
    "waiting_days": "7",
    "retroactive_days": "14",
    "average_wage": "1,200",
}
_UNITS = {
    "compensation_rate": "% of wages",
    "minimum": "$",
    "maximum": "$, or none",
    "waiting_days": "days",
    "retroactive_days": "days, or none",
}
_LOW_EARNERS = {"wages": "Actual wages", "minimum": "The minimum"}
_PERCENTAGES, _MAY_BE_NONE = ("compensation_rate", "share"), ("maximum", "retroactive_days")
_NUMBER = re.compile(r"(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?: (\d)/([1-9]))?")
_NEW = "new_"


@dataclass(frozen=True)
class Typed:
    """Either a pricing, or an error for each field that is at fault, by its name in the URL."""

    pricing: Pricing | None
    errors: dict[str, str]


def read(query: Mapping[str, str], used: tuple[Source, Source]) -> Typed:
    errors: dict[str, str] = {}

    def number(name: str, blank: float | None) -> Any:  # noqa: ANN401
        try:
            text = query.get(name, "").strip()
            return _number(name.removeprefix(_NEW), text) if text else blank
        except ValueError as error:
            errors[name] = str(error)

    def law(side: str, terms: dict[str, Any], low_earners: str) -> Law | None:
        if low_earners not in _LOW_EARNERS:
            errors[f"{side}low_earners"] = "Choose one."
        try:
            if not any(side + name in errors or name in errors for name in PROVISIONS):
                return Law(**terms, wages_if_less=low_earners == "wages")
        except LawError as error:
            errors[side + error.field] = error.cause
        return None

    old = {name: number(name, _number(name, _EXAMPLE[name])) for name in PROVISIONS}
    new = {name: number(_NEW + name, old[name]) for name in PROVISIONS}
    wage = number("average_wage", _number("average_wage", _EXAMPLE["average_wage"]))
    share, low_earners = number("share", 1), query.get("low_earners") or "wages"
    present = law("", old, low_earners)
    proposed = law(_NEW, new, query.get(f"{_NEW}low_earners") or low_earners)
    if present and proposed and not errors:
        try:
            return Typed(price(present, proposed, wage, used[0].rows, used[1].rows, share), {})
        except LawError as error:
            errors[error.field] = error.cause
    return Typed(None, errors)


def _number(field: str, text: str) -> float | None:
    if text.lower() == "none" and field in (*_MAY_BE_NONE, "minimum", "waiting_days"):
        return None if field in _MAY_BE_NONE else 0
    unit = "%$" if field in _PERCENTAGES else r"days?$" if field.endswith("days") else r"^\$"
    found = _NUMBER.fullmatch(re.sub(unit, "", text).strip())
    if not found:
        raise ValueError(f"Write a number, such as {_EXAMPLE.get(field, '60')}.")
    value = float(found[1].replace(",", "")) + (int(found[2]) / int(found[3]) if found[2] else 0)
    if field not in _PERCENTAGES:
        return value
    if 0 < value <= 1 and "%" not in text:
        raise ValueError(f"Write {value * 100:g}% or {value:g}%, whichever is meant.")
    return value / 100


def examples_left(query: Mapping[str, str]) -> list[str]:
    names = {name: title.lower() for name, title in PROVISIONS.items()}
    names["average_wage"] = "average wage"
    return [title for name, title in names.items() if not query.get(name, "").strip()]


def card(query: Mapping[str, str], errors: Mapping[str, str]) -> Node:
    def field(name: str, label: str, **more: object) -> Node:
        blank = "No change" if name.startswith(_NEW) else _EXAMPLE.get(name, "100")
        # Text, since a number's 0 would drop out of the URL, and "66 2/3" could not be typed.
        return dmc.TextInput(
            id={"query": name},
            label=label,
            value=query.get(name, ""),
            placeholder=blank,
            error=errors.get(name),
            debounce=True,
            autoComplete="off",
            **more,
        )

    def low_earners(side: str, label: str) -> Node:
        name, blank = f"{side}low_earners", {"": "No change"} if side else {}
        return dmc.Select(
            id={"query": name},
            label=f"{label} pay below the minimum",
            data=[{"value": value, "label": t} for value, t in (blank | _LOW_EARNERS).items()],
            value=query.get(name) or ("" if side else "wages"),
            error=errors.get(name),
            allowDeselect=False,
            withCheckIcon=False,
        )

    sides = {"": "Present", _NEW: "Proposed"}
    cells = [html.Span(className="corner"), *(html.H3(title) for title in sides.values())]
    for name, title in PROVISIONS.items():
        cells.append(html.P([title, html.Small(_UNITS[name])]))
        cells += [field(side + name, f"{which} {title.lower()}") for side, which in sides.items()]
        if name == "minimum":
            cells.append(html.P(["Earning less", html.Small("than the minimum gets")]))
            cells += [low_earners(side, which) for side, which in sides.items()]
    whole = [
        field("average_wage", "Average weekly wage, $"),
        field("share", "Share of indemnity governed, %"),
    ]
    return layout.card(
        "The law",
        "Grey figures are an example, not any state's law. Type over them.",
        html.Div(cells, className="laws"),
        html.Div(whole, className="form law-basis"),
    )
