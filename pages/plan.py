"""The Plan page: a year's actual and projected results against the business plan."""

from dataclasses import replace

from dash import Dash, dcc, html

from data.tables import BUSINESS_PLAN, EXPERIENCE
from forecasting.core.periods import long_date
from forecasting.outlook.variance import CAUSES
from pages.components import data_age, grids, layout, plain, reviewing
from pages.components.layout import Node
from pages.components.waterfall import waterfall
from pages.shell import add_page
from pages.view import View
from reports import wording
from reports.exhibits import Exhibit
from reports.exhibits.executive.variance import VOLUME_AND_MIX, PlanReport
from server.access import Role, may
from services.review import business_plan

_GAINS = ("variance", VOLUME_AND_MIX.key, *CAUSES)


def register(_app: Dash) -> None:
    add_page(__name__, "plan", "Plan", Role.VIEWER, draw, shows="locked")


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        return [layout.needs_table(view, EXPERIENCE)]
    if not view.book.has(BUSINESS_PLAN.name):
        return [_no_plan(view)]
    result, years = view.forecast(), business_plan.years(view.workspace, view.book)
    nearest = business_plan.year_under_way(years, result)
    year = view.pick("year", [str(each) for each in years], str(nearest))
    found = business_plan.compare(view.workspace, view.book, view.review, int(year))
    names = [each.segment for each in result.segments] if found.by_segment else []
    name = view.segment(names) if len(names) > 1 else ""
    report = PlanReport(found, name, result.basis.unit, result.last_period)

    subject = f"{view.book.settings.name} · {name}" if name else view.book.settings.name
    top = [html.P(subject, className="eyebrow"), reviewing.badge(view)]
    controls = [
        reviewing.picker(view),
        layout.segment_select(names, name),
        layout.query_select("year", "Year", [str(each) for each in years], year),
    ]
    head = [
        layout.unknown_segment(view, names, name or "the whole book"),
        layout.hero(top, controls, *_answer(report)),
        _left_out_notice(report),
        data_age.fault_notice(view, name),
        layout.listed("warning", [each.text for each in found.caveats]),
    ]
    if report.cells.empty:
        return [*head, _left_out(report), _method(view, report)]
    by_segment = len(names) > 1 and not name
    by_period = report.cells["period"].nunique() > 1 or not by_segment
    steps = waterfall(report.steps(), report.level_text, report.step_text)
    return [
        *head,
        None if found.has_expenses else _no_expenses(view),
        reviewing.newer_draft(view),
        data_age.age_notice(view, result),
        layout.columns(
            layout.card(
                f"{report.result_label}, from the plan to {report.outcome.lower()}",
                "A gain is better. The causes are rounded so that they add up.",
                layout.box("gains", steps),
            ),
            _card("plan-in-points", report.by_ratio(), report),
            split="wide-left",
        ),
        _by_segment(view, report) if by_segment else None,
        _card("plan-by-period", report.by_period(), report) if by_period else None,
        _left_out(report),
        _method(view, report),
    ]


def _no_plan(view: View) -> Node:
    if not may(Role.ACTUARY):
        text = f"{view.book.settings.name} has none yet. An actuary can add one."
        return layout.state("There is no business plan", text)
    freeze = layout.link_button("Freeze one from a scenario", view.link("scenarios"), quiet=True)
    return layout.needs_table(view, BUSINESS_PLAN, freeze)


def _answer(report: PlanReport) -> list[Node]:
    if report.cells.empty:
        return [html.H1(f"Nothing in {report.found.year} can be compared with the plan.")]
    before, figure, after = report.headline()
    return [
        html.H1([before, html.Strong(figure), after]),
        html.P(layout.unbroken(report.lead()), className="lead"),
        layout.tiles(*report.tiles()),
    ]


def _card(name: str, exhibit: Exhibit, report: PlanReport, about: str | None = None) -> Node:
    table = plain.table(name, exhibit, dollars=report.scale.show, gains=_GAINS)
    return layout.card(exhibit.title, about, table)


def _by_segment(view: View, report: PlanReport) -> Node:
    exhibit, year = report.by_segment(), str(report.found.year)
    exhibit = grids.linked(exhibit, lambda name: view.same_review("plan", segment=name, year=year))
    about = (
        f"The variance in {report.result_label.lower()}, with the worst first. Volume and mix "
        "are shown together, since one segment's growth is partly a shift in the book's mix."
    )
    if len(exhibit.rows) - 1 > grids.ROWS_IN_VIEW:  # so many must be searched and sorted
        table = grids.draw("plan-by-segment", replace(exhibit, notes=()))  # it notes its rounding
        return layout.card(exhibit.title, about, table)
    return _card("plan-by-segment", exhibit, report, about)


def _left_out_notice(report: PlanReport) -> Node:
    return layout.listed("warning", report.left_out_lines(), 3, report.left_out_title())


def _left_out(report: PlanReport) -> Node:
    exhibit = report.left_out()
    if not exhibit.rows:
        return None
    table = grids.draw if len(exhibit.rows) > grids.ROWS_IN_VIEW else plain.table
    return layout.card(exhibit.title, None, table("plan-left-out", exhibit))


def _no_expenses(view: View) -> Node:
    text = "No expenses are stated, so there is no combined ratio or underwriting result. "
    review = dcc.Link("State them on the Review page", href=view.link("review"))
    return layout.notice("note", text, review if view.editable else None)


def _method(view: View, report: PlanReport) -> Node:
    version = view.book.versions[BUSINESS_PLAN.name]
    source = (
        f"The plan is version {version.number}, saved by {version.actor} on "
        f"{long_date(version.saved_at.date())} ({version.filename or version.note.rstrip('.')}). "
    )
    rows = dcc.Link("See its rows and versions", href=view.link("data", table=BUSINESS_PLAN.name))
    lines = [[source, rows], wording.data_dates(view.forecast()), *report.method()]
    return layout.card("How it is measured", None, layout.bullets(lines, len(lines)))
