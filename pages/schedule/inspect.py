"""The inspection form that a plan generates. It rates a risk, and can save it to the book."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from data.store import StoreError
from data.tables import Column
from pages.components import layout
from pages.components.layout import Node
from pages.rating import place
from pages.schedule import worksheet
from pages.schedule.shared import Chosen, go, link
from pages.view import View
from pages.wiring import callback
from rating import InputError
from rating.schedule import SchedulePlan
from rating.schedule.plan import fault_in_words, label
from server import workspace
from server.access import Role, actor, may
from services.inspecting import Answers, AnswersError, answers_in, columns_of
from services.schedules import table_for

_ONCE = -1  # in place of a question's number, for what is asked of the risk as a whole
_STATES = (State({"asks": ALL, "of": ALL}, "value"), State("inspecting", "data"), place.PLACE)
_TITLES = {"class_code": "Class", "modification": "Credit (−) or debit (+)"}
_LOOKED_UP = ("class_code", "payroll", "manual_rate")
_CHARGED = {0: "No", 0.25: "A quarter", 0.5: "Half", 0.75: "Three quarters", 1: "In full"}


def draw(view: View, chosen: Chosen) -> list[Node]:
    plan, risk = chosen.plan, view.query.get("risk", "")
    answers, seen = _opening(view, plan, risk)
    once, each = columns_of(plan)
    fields = [
        _control(
            column,
            _ONCE,
            answers.once.get(column.name),
            label=_title(column.name),
            description=column.about,
            placeholder="From the book" if seen and column.name in _LOOKED_UP else "",
            inputWrapperOrder=["label", "input", "error", "description"],
        )
        for column in once
    ]
    rows = []
    for at, (question, given) in enumerate(zip(plan.questions(), answers.rows, strict=True)):
        name = html.Legend([question.label, html.Small(question.hint)])
        controls = [
            _control(
                column,
                at,
                given.get(column.name),
                label=_title(column.name),
                className="" if column.numeric else "wide",
                **place.labelled(f"{question.label}: {_title(column.name)}"),
            )
            for column in each
        ]
        rows.append(html.Fieldset([name, *controls], className="finding"))
    actions = [
        html.Button("Rate", id="inspection-rate", className="button"),
        html.Button("Save to the book", id="inspection-save", className="button quiet")
        if may(Role.ACTUARY)
        else None,
        dcc.Link("Start a blank form", href=link(view, "inspect")) if risk else None,
    ]
    about = "Saving under another policy year keeps the earlier inspection." if seen else None
    form = [
        dcc.Store(id="inspecting", data={"plan": chosen.address, "seen": seen}),
        layout.card(
            f"Inspection of {risk}" if seen else "A new inspection",
            about,
            html.Div(fields, className="plan-fields"),
        ),
        layout.card(
            "What the inspector found",
            "A row that is left blank counts as nil. Nothing is stored until it is saved.",
            html.Div(rows),
            html.Div(id="inspection-message"),
            html.Div(actions, className="actions"),
        ),
        html.Div(id="inspection-result", className="stack"),
    ]
    return [html.Div(form, className="stack", key=f"{chosen.address} {risk} {seen}")]


def _opening(view: View, plan: SchedulePlan, risk: str) -> tuple[Answers, str]:
    """The risk's inspection in force, or else a blank one."""
    space, year = view.workspace, place.year(view)
    if risk and view.book.has(table_for(plan)):
        rated = space.schedules.rating(view.book, plan, year).risks
        if (rated["risk"] == risk).any():
            sheet = space.schedules.worksheet(view.book, plan, risk, year)
            seen = space.inspecting.seen(view.book, plan, risk, sheet.policy_year)
            return answers_in(plan, sheet.rows), seen
    latest = year or next(iter(space.schedules.years(view.book, plan)), None)
    return Answers({"risk": risk, "policy_year": latest}, [{} for _ in plan.questions()]), ""


def _title(column: str) -> str:
    return _TITLES.get(column) or label(column)


def _control(column: Column, at: int, value: Any, **settings: object) -> Node:  # noqa: ANN401
    settings["id"] = {"asks": column.name, "of": at}
    if column.name == "charged":
        share = value or 0
        listed = {share: f"{share:.0%}"} | _CHARGED
        options = [{"value": f"{x:g}", "label": listed[x]} for x in sorted(listed)]
        return dmc.Select(data=options, value=f"{share:g}", allowDeselect=False, **settings)
    if not column.numeric:
        return dmc.TextInput(value="" if value is None else str(value), **settings)
    return dmc.NumberInput(
        value="" if value is None else value,
        thousandSeparator="," if column.holds == "money" else "",
        prefix="$" if column.holds == "money" else "",
        suffix="%" if column.holds == "change" else "",
        hideControls=True,
        **settings,
    )


def _answers() -> Answers:
    rows: dict[int, dict[str, Any]] = {}
    for state in ctx.states_list[0]:
        rows.setdefault(state["id"]["of"], {})[state["id"]["asks"]] = state.get("value")
    return Answers(rows.pop(_ONCE, {}), [rows[at] for at in sorted(rows)])


def _report(plan: SchedulePlan, error: Exception | None, lead: str = "") -> None:
    """Mark each input that is at fault, and clear the others."""
    faults = error.faults if isinstance(error, AnswersError) else {}
    for state in ctx.states_list[0]:
        at, column = state["id"]["of"], state["id"]["asks"]
        set_props(state["id"], {"error": faults.get((None if at == _ONCE else at, column))})
    lines = [
        ("" if at is None else f"{plan.questions()[at].label}: ") + fault_in_words(column, text)
        for (at, column), text in faults.items()
    ]
    message = layout.notice("error", html.Strong(lead), layout.bullets(lines or [str(error)]))
    set_props("inspection-message", {"children": message if error else None})
    if error:
        set_props("inspection-result", {"children": None})


def register(app: Dash) -> None:
    @callback(app, Role.VIEWER, Input("inspection-rate", "n_clicks"), *_STATES)
    def rate(clicks: int, _values: object, form: Mapping[str, str], here: place.Place) -> None:
        if not clicks:
            return
        book = workspace().books.open(here["book"])
        plan = workspace().schedules.plans.open(book, form["plan"]).plan
        try:
            sheet, worth = workspace().inspecting.rate(book, plan, _answers())
        except InputError as error:
            _report(plan, error, "Not rated")
            return
        _report(plan, None)
        set_props("inspection-result", {"children": worksheet.cards(sheet, worth)})
        rated = f"The schedule factor is {sheet.schedule_factor:.3f}. Its worksheet is below."
        set_props("inspection-message", {"children": layout.notice("success", rated)})

    @callback(app, Role.ACTUARY, Input("inspection-save", "n_clicks"), *_STATES)
    def save(clicks: int, _values: object, form: Mapping[str, str], here: place.Place) -> None:
        if not clicks:
            return
        book = workspace().books.open(here["book"])
        plan = workspace().schedules.plans.open(book, form["plan"]).plan
        try:
            sheet = workspace().inspecting.save(book, plan, _answers(), form["seen"], actor().name)
        except (InputError, StoreError) as error:
            _report(plan, error, "Not saved")
            return
        go(here, tab="worksheet", risk=sheet.risk, year=str(sheet.policy_year or ""))
