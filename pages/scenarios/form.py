"""A scenario typed on the page. It lives in the URL until it is saved."""

from collections.abc import Mapping
from typing import cast, get_args

import dash_mantine_components as dmc
from dash import dcc, html

from forecasting.assumptions import read_date
from forecasting.index_paths import Economy, Move
from forecasting.scenarios import Part, Scenario, Setting
from pages.components import layout
from pages.components.layout import Node
from pages.components.target import number_in
from pages.scenarios import answer
from pages.scenarios.comparison import Comparison
from server.access import Role, may
from services.scenarios import TRIAL

NAME, SAVE = "scenario-name", "scenario-save"
SHOWN_BY = ("segment", "review", "year", "target", "index")  # the URL's other keys
_MONTHS = {12: "In a year", 24: "In two years"}


def _key(index: str, months: int) -> str:
    return f"{months}m:{index}"


def read(query: Mapping[str, str], start: Setting) -> Scenario | None:
    """None if nothing that is typed departs from the baseline."""
    moves = tuple(
        Move(index, months, size / 100 if logged else size)
        for index, logged in start.indices.logged.items()
        for months in _MONTHS
        if (size := number_in(query, _key(index, months), f"The change in {index}")) is not None
    )
    scenario = Scenario(
        name=TRIAL,
        economy=cast("Economy", query.get("economy") or "baseline"),
        moves=moves,
        rate_change=(number_in(query, "rate", "The rate change") or 0) / 100,
        benefit_change=(number_in(query, "benefit", "The benefit change") or 0) / 100,
        benefit_part=cast("Part", query.get("part") or "all"),
        on=read_date("The date", query["on"]) if query.get("on") else None,
    )
    changed = scenario.moves_indices or scenario.rate_change or scenario.benefit_change
    return scenario if changed else None


def draw(shown: Comparison, refusal: str | None) -> Node:
    view = shown.view
    fields = [
        _number(shown, "rate", "Rate change"),
        _number(shown, "benefit", "Benefit change"),
        dmc.TextInput(
            id={"query": "on"},
            label="Changes start",
            value=view.query.get("on", ""),
            placeholder=shown.start.default_date.isoformat(),
            debounce=True,
        ),
        _choice(shown, "part", "Benefits changed", get_args(Part)),
        _choice(shown, "economy", "Economy", get_args(Economy)) if shown.indices else None,
    ]
    typed = any(view.query.get(_key(index, n)) for index in shown.indices for n in _MONTHS)
    paths = [
        html.Summary("Type a path for an index"),
        html.Div(
            [
                html.P("As a change on its latest value.", className="hint"),
                *(_path(shown, index) for index in shown.indices),
            ],
            className="stack tight",
        ),
    ]
    if refusal:
        result = layout.notice("error", refusal)
    elif shown.has_trial:
        result = html.P(answer.of_trial(shown), id="trial", className="meaning", role="status")
    else:
        result = None
    afresh = view.link("scenarios", **{key: view.query.get(key) for key in SHOWN_BY})
    return layout.card(
        TRIAL,
        "On top of the changes already filed.",
        html.Div(fields, className="pair"),
        html.Details(paths, open=typed) if shown.indices else None,
        result,
        _saving(shown) if shown.has_trial and may(Role.ACTUARY) else None,
        html.P(dcc.Link("Clear it", href=afresh)) if result else None,
    )


def _number(shown: Comparison, key: str, label: str, suffix: str = "%") -> Node:
    return dmc.NumberInput(
        id={"query": key},
        label=label,
        value=shown.view.query.get(key, ""),
        placeholder="None",
        suffix=suffix,
        debounce=True,
        hideControls=True,
    )


def _choice(shown: Comparison, key: str, label: str, options: tuple[str, ...]) -> Node:
    return dmc.Select(
        id={"query": key},
        label=label,
        data=[{"value": each, "label": each.capitalize()} for each in options],
        value=shown.view.pick(key, list(options), options[0]),
        allowDeselect=False,
    )


def _path(shown: Comparison, index: str) -> Node:
    suffix = "%" if shown.start.indices.logged[index] else ""
    fields = [_number(shown, _key(index, n), label, suffix) for n, label in _MONTHS.items()]
    legend = index + ", in its own units" * (not suffix)
    legend += " (moves nothing)" * (index not in shown.responses)
    return dmc.Fieldset(fields, legend=legend, className="form")


def _saving(shown: Comparison) -> Node:
    error = (shown.view.outcome or {}).get("unsaved")
    name = dmc.TextInput(id=NAME, label="Name, to keep it for everyone", error=error)
    return html.Div([name, html.Button("Save", id=SAVE, className="button")], className="naming")
