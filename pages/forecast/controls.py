"""The actuary's choices of model, indices and periods."""

from dataclasses import replace
from functools import partial
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc

from data.store.documents import Choices
from forecasting import Forecast, SegmentForecast, Term
from forecasting.core.periods import Grain
from forecasting.models import MODELS
from forecasting.models.economic import form_name
from forecasting.pipeline import LONGEST_HORIZON_YEARS
from forecasting.review.overrides import Value, terms_value
from forecasting.selections.options import EMPLOYMENT_COMPLEMENT, MAX_LAG, Form
from pages.components import forms, layout, selecting
from pages.components.layout import Node
from pages.components.selecting import SUBJECT, Where
from pages.view import View
from pages.wiring import callback, changed, on_click
from server import workspace
from server.access import Role, actor
from services.books.stored import Book
from services.review.selecting import Pick

_COMPLEMENT = "employment_complement"
CHOSEN_HERE = ("model", "apart", "terms", "window", "exclude", "written_merit", _COMPLEMENT)
_APART = {
    "frequency_severity": ("f", "Frequency and severity"),
    "indemnity_medical": ("fs_medical", "Indemnity and medical"),
}
_LISTED = "choices-listed"


def _id(field: str, item: str = "") -> dict[str, str]:
    """For a control whose value is not simply one override's."""
    return {"choice": field, "item": item}


def exclude_button(period: str, place: str = "") -> Node:
    """`place` tells it from another for the same period on the page."""
    identity = {"action": f"exclude {place}".strip(), "item": period}
    return layout.button(f"Exclude {period}", identity, "text-button")


def window_button(periods: int, grain: Grain) -> Node:
    identity = {"action": "window", "item": str(periods)}
    text = f"Fit only the {grain.count(periods)} since"
    return layout.button(text, identity, "text-button")


def reset_button() -> Node:
    identity = {"action": "reset", "item": ""}
    return layout.button("Undo every selection", identity, "button quiet")


def fields(view: View, result: Forecast, segment: SegmentForecast, scope: str) -> list[Node]:
    chosen, grain = segment.selections, result.grain
    listed = {"exclude": list(chosen.exclude), "terms": [term.index for term in segment.terms]}
    models = {name: spec.title for name, spec in MODELS.items()}
    return [
        dcc.Store(id=_LISTED, data=listed),
        forms.why_no_save(view, "change these choices"),
        selecting.scope_switch(view, scope, len(result.segments)),
        selecting.choice(view, "model", models, chosen.model),
        _apart(view, segment),
        *_indices(view, segment, grain),
        _complement(view, result, segment),
        dmc.MultiSelect(
            id=_id("exclude"),
            label="Excluded periods",
            data=sorted({*segment.history["period"], *chosen.exclude}, reverse=True),
            value=list(chosen.exclude),
            placeholder="" if chosen.exclude else "None",
            error=selecting.error_at(view, "exclude"),
            searchable=True,
            disabled=not view.editable,
        ),
        selecting.number(
            view,
            "window",
            chosen.window,
            label=f"Window, latest {grain.noun}s",
            placeholder="All; five years for trend",
        ),
        selecting.number(
            view,
            selecting.HORIZON,
            len(result.total.projection) or None,
            label=f"Horizon, {grain.noun}s",
            description=f"For the whole book, up to {LONGEST_HORIZON_YEARS * grain}",
        ),
        _merit(view, segment),
    ]


def _apart(view: View, segment: SegmentForecast) -> Node:
    """Only the halves that the segment's losses have."""
    chosen = segment.selections.apart
    options = {
        k: text for k, (has, text) in _APART.items() if has in segment.history or k == chosen
    }
    if not options:
        return None
    return selecting.choice(view, "apart", {"": "No: fs as a whole", **options}, chosen or "")


def _indices(view: View, segment: SegmentForecast, grain: Grain) -> list[Node]:
    terms = segment.terms
    names = list(dict.fromkeys([*segment.indices["index"], *(term.index for term in terms)]))
    offered = [form for form in get_args(Form) if form != "annual_change" or grain > 1]
    entering = {"": "automatic"} | {form: form_name(form, grain) for form in offered}
    small = {"withCheckIcon": False, "size": "xs", "disabled": not view.editable}
    rows = []
    for term in terms:
        lags = _lags(term, segment.selections.model, grain)
        pair = [
            layout.select(_id("form", term.index), "Enters as", entering, term.form or "", **small),
            layout.select(_id("lag", term.index), "Lag", lags, str(term.lag), **small),
        ]
        rows.append(dmc.Fieldset(pair, legend=term.index, className="term"))
    select = dmc.MultiSelect(
        id=_id("terms"),
        label="Indices",
        data=names,
        value=[term.index for term in terms],
        placeholder="" if terms else "None" if names else "Upload indices under Data",
        error=selecting.error_at(view, "terms"),
        disabled=not (names and view.editable),
    )
    searched = any(_searched(term, segment.selections.model) and not term.lag for term in terms)
    hint = (
        "The model tries the index as a level and as a change, at every lag up to two years. To "
        "keep the lag at 0, choose how it enters."
    )
    note = layout.hint(hint) if searched else None
    return [select, layout.box("stack tight", *rows, note)]


def _complement(view: View, result: Forecast, segment: SegmentForecast) -> Node:
    """Only where it is in use, or has been changed."""
    chosen, roles = segment.selections.employment_complement, result.basis.index_info
    changed = chosen != EMPLOYMENT_COMPLEMENT
    if not (changed or any(roles(x).role == "employment" for x in segment.borrowed["index"])):
        return None
    return selecting.number(
        view,
        _COMPLEMENT,
        chosen if changed else None,
        description="The effect of employment found in other data. Type 0 to use only this book's",
        placeholder=f"{EMPLOYMENT_COMPLEMENT}, from published figures",
    )


def _searched(term: Term, model: str) -> bool:
    """Whether a lag of 0 leaves the model to search every lag."""
    return MODELS[model].pools and term.form is None


def _lags(term: Term, model: str, grain: Grain) -> dict[str, str]:
    longest = min(max(2 * grain, 3, term.lag), MAX_LAG)
    first = "every lag" if _searched(term, model) else "0"
    return {"0": first} | {str(n): str(n) for n in range(1, longest + 1)}


def _merit(view: View, segment: SegmentForecast) -> Node:
    written = segment.selections.written_merit
    if written is None and segment.history["manual_premium"].isna().all():
        return None
    return selecting.number(
        view,
        "written_merit",
        written,
        label="Net pricing factor now written",
        description="For this segment's new and renewal policies. It is earned as they run",
        placeholder=f"Held at {segment.history['merit_factor'].iloc[-1]:.3f}",
    )


def _picks(where: Where, field: str, item: str, value: Value, listed: list[str]) -> list[Pick]:
    """A list saves only how it differs from what the page `listed`, which may be out of date."""
    if field == "exclude":
        toggled = sorted(set(value) ^ set(listed))
        return [selecting.pick_for(where, field, period in value, period) for period in toggled]
    space = workspace()
    stored = space.results.forecast(space.books.open(where["book"]))[where["segment"]].terms
    terms = {term.index: term for term in stored}
    if field == "terms":
        kept = [name for name in terms if name in value or name not in listed]
        added = [name for name in value if name not in listed]
        terms = {name: terms.get(name, Term(name)) for name in (*kept, *added)}
    else:
        setting: dict[str, Any] = {field: int(value) if field == "lag" else value or None}
        terms[item] = replace(terms.get(item, Term(item)), **setting)
    same = tuple(terms.values()) == stored
    return [] if same else [selecting.pick_for(where, "terms", terms_value(terms.values()))]


def register(app: Dash) -> None:
    listed = State(_LISTED, "data", allow_optional=True)

    @callback(app, Role.ACTUARY, Input({"choice": ALL, "item": ALL}, "value"), SUBJECT, listed)
    def choose(_values: list[object], where: Where, lists: dict[str, list[str]]) -> None:
        if len(found := changed()) == 1:
            control, value = found[0]
            field = control["choice"]
            picks = _picks(where, field, control["item"], value, lists.get(field, []))
            selecting.save(where, picks)

    @on_click(app, Role.ACTUARY, {"action": ALL, "item": ALL}, SUBJECT)
    def act(where: Where) -> None:
        action, item = ctx.triggered_id["action"], ctx.triggered_id["item"]
        if action == "reset":
            note, who = "Every selection undone", actor().name
            change = partial(workspace().selecting.change, where["book"], note, assumptions_only)
            selecting.attempt(where, partial(change, who, where["seen"]))
        elif action == "window":
            selecting.save(where, [selecting.pick_for(where, "window", int(item))])
        else:
            selecting.save(where, [selecting.pick_for(where, "exclude", True, item)])

    def assumptions_only(book: Book) -> Choices:
        return Choices(overrides=tuple(o for o in book.choices.overrides if not o.needs_reason))
