"""One risk, from the manual rate to the scheduled rate."""

import math
from collections.abc import Sequence

from dash import html

from pages.components import exhibits, forms, layout
from pages.components.layout import Node
from pages.components.waterfall import waterfall
from pages.rating import finding, place, results
from pages.schedule import safety
from pages.schedule.shared import link, no_inspections, worksheet_links
from pages.view import View
from rating.schedule import ScheduleWorksheet
from rating.schedule.safety import Safety
from reports import wording
from reports.exhibits.rating import schedule
from reports.exhibits.waterfall import Step
from reports.worksheets.documents import plain
from reports.worksheets.schedule_worksheet import schedule_lines, schedule_tiles
from services.rating.schedule_plans import ScheduleVersion


def draw(view: View, chosen: ScheduleVersion) -> list[Node]:
    if empty := no_inspections(view, chosen):
        return [empty]
    schedules, typed = view.workspace.schedules, forms.Query(view.query)
    day = place.rating_date(view)
    risks = schedules.rating(view.book, chosen.plan, day).risks
    asked = view.query.get("risk", "").strip()
    finder = typed.field("risk", label="Risk", placeholder="Part of a name")
    if not (risks["risk"] == asked).any():
        columns, links = schedule.BOOK[:-1], worksheet_links(view)
        choose = finding.choose(risks, asked, "-manual_premium", columns, links)
        new = layout.link_button("Inspect a new risk", link(view, "inspect"), quiet=True)
        return [layout.box("schedule-finder", finder, new), choose]
    sheet = schedules.worksheet(view.book, chosen.plan, asked, day)
    form = layout.link_button("Open the inspection", link(view, "inspect", risk=asked), quiet=True)
    query = {"plan": chosen.address, "year": view.query.get("year"), "risk": asked}
    files = exhibits.worksheet_buttons(view, "schedule", **query) if sheet.lines else None
    head = layout.box("schedule-finder", finder, form, files)
    if not sheet.lines:
        return [head, results.cannot_rate(sheet.risk, sheet.problems)]
    worth = schedules.safety(view.book, chosen.plan, day, asked)
    return [head, *cards(sheet, worth, sheet.doubts)]


def cards(sheet: ScheduleWorksheet, worth: Safety, warnings: Sequence[str]) -> list[Node]:
    lines = plain(schedule_lines(sheet))
    priced = not math.isnan(sheet.manual_rate)
    about = "With no manual rate, the steps are factors."
    if priced:
        about = "Rates are per $100 of payroll."
    chart = layout.box("schedule-steps", _waterfall(sheet, priced))
    table = results.named_table("worksheet", lines, risk=sheet.risk, plan=sheet.plan.name)
    steps = layout.card(lines.title, about, chart, figures=table)
    return [results.warnings(warnings), _headline(sheet), steps, safety.of_one_risk(worth)]


def _headline(sheet: ScheduleWorksheet) -> Node:
    about = [sheet.plan.name or sheet.plan.title]
    if sheet.class_code:
        about.append(f"class {sheet.class_code}")
    if sheet.policy_year:
        about.append(f"inspected for {sheet.policy_year}")
    cap = layout.notice(
        "note", html.Strong(f"The cap on {sheet.cap}s binds. "), f"{sheet.lines[-1].how}."
    )
    return layout.card(
        sheet.risk,
        f"{', '.join(about)}.",
        html.Div(layout.tiles(*schedule_tiles(sheet)), id="schedule-factor"),
        cap if sheet.cap else None,
        results.remarks(sheet.notes),
    )


def _waterfall(sheet: ScheduleWorksheet, priced: bool) -> Node:
    start, end = (sheet.manual_rate, sheet.scheduled_rate) if priced else (1, sheet.schedule_factor)
    steps = [Step("Manual rate", start, level=True)]
    for line in sheet.lines:
        if priced and line.change:
            steps.append(Step(f"{line.label}, {wording.change(line.change)}", line.rate, line.how))
        else:
            steps.append(Step(line.label, line.change, line.how))
    steps.append(Step("Scheduled rate", end, level=True))
    level = "${:.3f}" if priced else "{:.3f}"
    return waterfall(steps, level.format, lambda move: wording.signed(move, 3))
