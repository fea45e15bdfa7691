"""The Forecast page: each step from reported losses to the projection, and the choices."""

from dash import Dash, html

from data.tables import EXPERIENCE
from forecasting import Forecast, InputError, SegmentForecast
from pages.components import layout, projection, selecting, target
from pages.components.layout import Node
from pages.forecast import (
    controls,
    diagnostics,
    groups,
    loss_steps,
    model_steps,
    nowcast,
    projecting,
)
from pages.shell import add_page
from pages.view import View
from reports import wording
from reports.evidence import model_of
from reports.exhibits.equation import movement
from reports.model_wording import model_name
from server.access import Role

_STEPS = {
    "reported": ("Reported", loss_steps.reported),
    "developed": ("Developed", loss_steps.developed),
    "on-level": ("On-level", loss_steps.on_level),
    "groups": ("Mix", groups.draw),
    "fs": ("fs", model_steps.fs),
    "regression": ("Regression", model_steps.regression),
    "nowcast": ("Nowcast", nowcast.draw),
    "projection": ("Projection", projecting.draw),
    "diagnostics": ("Checks", diagnostics.draw),
}


def register(app: Dash) -> None:
    add_page(__name__, "forecast", "Forecast", Role.VIEWER, draw)
    controls.register(app)


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        return [layout.needs_table(view, EXPERIENCE)]
    try:
        result = view.forecast()
    except InputError as error:
        # Saved choices may not suit a table that has since been replaced.
        reset = controls.reset_button() if view.overrides or view.book.choices.horizon else None
        data = layout.link_button("Go to Data", view.link("data"))
        failed = layout.state("This book cannot be projected", str(error), data, reset)
        return [selecting.subject(view, "", ""), failed]
    segment, top = projection.one_segment(view, result, "Forecast")
    scope = selecting.scope_of(view, segment.segment, len(result.segments))
    offered = {k: v for k, v in _STEPS.items() if k != "groups" or segment.groups is not None}
    step = view.pick("step", list(offered), "fs")
    titles = {
        key: [html.Span(str(number), className="number"), title]
        for number, (key, (title, _)) in enumerate(offered.items(), 1)
    }
    steps = layout.tabs("step", titles, step, _STEPS[step][1](view, result, segment))
    answer = [_answer(view, result, segment), _caveats(view, segment)]
    choices = controls.fields(view, result, segment, scope)
    return [
        selecting.subject(view, segment.segment, scope),
        *top,
        selecting.workbench(view, answer, "Choices", choices, steps),
        selecting.reasons(view, segment.segment, (*controls.CHOSEN_HERE, groups.PLANNED)),
    ]


def _answer(view: View, result: Forecast, segment: SegmentForecast) -> Node:
    title = projection.headline(segment)
    if segment.reason:
        return layout.panel("", title, html.P(segment.reason))
    model = html.Span(model_name(model_of(segment)), className="tag")
    below = html.A("See the choices", href="#choices", className="to-choices")
    chance = target.line(view, result, segment.segment, segment.projection["period"].iloc[0])
    if not (segment.equation and segment.why):
        said = movement(segment.equation) if segment.equation else segment.why
        return layout.panel("", title, html.P([model, said]), chance, below)
    why = html.Details([html.Summary("Why this model"), html.P(segment.why)])
    return layout.panel("", title, html.P([model, movement(segment.equation)]), why, chance, below)


def _caveats(view: View, segment: SegmentForecast) -> Node:
    """Warnings in plain sight, each with its cure if it has one, and notes behind a click."""
    offered: set[str] = set()
    warnings = []
    for caveat in view.warnings(None, segment.segment):
        cure = caveat.period if view.editable and caveat.period not in offered else None
        offered.add(caveat.period or "")
        warnings.append([caveat.text, " ", controls.exclude_button(cure) if cure else None])
    notes = [caveat.text for caveat in segment.caveats if not caveat.serious]
    summary = html.Summary(f"{wording.count(len(notes), 'note')} on the data")
    folded = html.Details([summary, layout.bullets(notes)]) if notes else None
    return layout.box("stack tight", layout.listed("warning", warnings, 3), folded)
