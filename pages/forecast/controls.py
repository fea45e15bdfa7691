"""The actuary's choices. Each control is named for the field that `saving` changes."""

import dash_mantine_components as dmc
from dash import html

from forecasting import Forecast, SegmentForecast, Selections, Term
from forecasting.book import LONGEST_HORIZON_YEARS
from forecasting.models import MODELS
from forecasting.models.economic import form_name
from forecasting.options import MAX_LAG, Form
from forecasting.periods import Grain
from pages.components import layout
from pages.components.layout import Node
from pages.view import View

_MODELS = {
    "auto": "auto: by a stated rule",
    "latest": "latest: the last period",
    "level": "level: a weighted average",
    "trend": "trend: exponential",
    "economic": "economic: on the indices",
}
_FORMS: tuple[Form, ...] = ("level", "change", "annual_change")


def _id(field: str, item: str = "") -> dict[str, str]:
    return {"choice": field, "item": item}


def exclude_button(period: str | None) -> Node:
    return html.Button(
        f"Exclude {period}", id={"action": "exclude", "item": period}, className="text-button"
    )


def reset_button() -> Node:
    identity = {"action": "reset", "item": ""}
    return html.Button("Reset every choice", id=identity, className="button quiet")


def terms_in_force(segment: SegmentForecast) -> tuple[Term, ...]:
    chosen = segment.selections.terms
    return (
        tuple(Term(name) for name in segment.indices["index"].unique())
        if chosen is None
        else chosen
    )


def panel(view: View, result: Forecast, segment: SegmentForecast) -> Node:
    chosen, grain, choices = segment.selections, result.grain, view.book.choices
    own = segment.segment in choices.by_segment
    scope = dmc.SegmentedControl(
        id=_id("scope"),
        data=[{"value": "book", "label": "The book"}, {"value": "own", "label": "This segment"}],
        value="own" if own else "book",
        fullWidth=True,
        size="xs",
    )
    applies = (
        f"{segment.segment} has choices of its own."
        if own
        else "Changes apply to every segment that has no choices of its own."
    )
    several = len(result.segments) > 1
    outcome = view.outcome or {}
    return html.Aside(
        [
            html.Div(
                [
                    html.H2("Choices"),
                    html.Span(
                        "Saved" if outcome.get("saved") else "", role="status", className="saved"
                    ),
                ],
                className="heading",
            ),
            layout.notice("error", outcome["error"]) if "error" in outcome else None,
            html.Div([scope, html.P(applies, className="hint")]) if several or own else None,
            dmc.Select(
                id=_id("model"),
                label="Model",
                data=[{"value": name, "label": _MODELS.get(name, name)} for name in MODELS],
                value=chosen.model,
                allowDeselect=False,
            ),
            *_indices(segment, grain),
            *_periods(chosen, segment, choices.horizon, grain),
            _merit(segment),
        ],
        id="choices",
        className="card choices",
    )


def _indices(segment: SegmentForecast, grain: Grain) -> list[Node]:
    terms = terms_in_force(segment)
    names = list(dict.fromkeys([*segment.indices["index"], *(term.index for term in terms)]))
    forms = [{"value": "", "label": "automatic"}]
    forms += [
        {"value": form, "label": form_name(form, grain)} for form in _FORMS[: 2 + (grain > 1)]
    ]
    rows = [
        dmc.Fieldset(
            [
                dmc.Select(
                    id=_id("form", term.index),
                    label="Enters as",
                    data=forms,
                    value=term.form or "",
                    allowDeselect=False,
                    size="xs",
                ),
                dmc.Select(
                    id=_id("lag", term.index),
                    label="Lag",
                    data=[str(n) for n in range(min(max(2 * grain, 3, term.lag), MAX_LAG) + 1)],
                    value=str(term.lag),
                    allowDeselect=False,
                    withCheckIcon=False,
                    size="xs",
                ),
            ],
            legend=term.index,
            className="term",
        )
        for term in terms
    ]
    select = dmc.MultiSelect(
        id=_id("terms"),
        label="Indices",
        data=names,
        value=[term.index for term in terms],
        placeholder="" if terms else "None" if names else "Upload indices under Data",
        disabled=not names,
    )
    return [select, html.Div(rows, className="stack tight")]


def _periods(
    chosen: Selections, segment: SegmentForecast, horizon: int | None, grain: Grain
) -> list[Node]:
    periods = sorted({*segment.history["period"], *chosen.exclude}, reverse=True)
    whole = {"allowDecimal": False, "allowNegative": False, "debounce": True, "hideControls": True}
    return [
        dmc.MultiSelect(
            id=_id("exclude"),
            label="Excluded periods",
            data=periods,
            value=list(chosen.exclude),
            placeholder="" if chosen.exclude else "None",
            searchable=True,
        ),
        dmc.NumberInput(
            id=_id("window"),
            label=f"Window, latest {grain.noun}s",
            placeholder="All; five years for trend",
            value=chosen.window or "",
            **whole,
        ),
        dmc.NumberInput(
            id=_id("horizon"),
            label=f"Horizon, {grain.noun}s",
            description=f"For the whole book, up to {LONGEST_HORIZON_YEARS * grain}",
            value=horizon or int(grain),
            **whole,
        ),
    ]


def _merit(segment: SegmentForecast) -> Node:
    written = segment.selections.written_merit
    if written is None and segment.history["manual_premium"].isna().all():
        return None
    return dmc.NumberInput(
        id=_id("written_merit"),
        label="Merit factor now being written",
        description="It earns in like a rate change",
        placeholder=f"Held at {segment.history['merit_factor'].iloc[-1]:.3f}",
        value=written or "",
        debounce=True,
        hideControls=True,
    )
