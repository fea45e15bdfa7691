"""The whole book under one plan. Only a page of its rows ever leaves the server."""

import math

from dash import dcc

from pages.components import layout
from pages.components.layout import Node
from pages.components.paging import Pager
from pages.rating import finding, place, results
from pages.schedule.shared import link, no_inspections, worksheet_links
from pages.view import View
from rating.core.messages import warning_texts
from rating.schedule import ScheduleRating
from rating.schedule.audit import spread
from reports import wording
from reports.exhibits.rating import schedule
from services.rating import schedule_wording
from services.rating.schedule_plans import ScheduleVersion
from services.rating.schedules import SORTS


def draw(view: View, chosen: ScheduleVersion) -> list[Node]:
    if empty := no_inspections(view, chosen):
        return [empty]
    rated = view.workspace.schedules.rating(view.book, chosen.plan, place.rating_date(view))
    pager = Pager(view, "factors", SORTS)
    asked, links = {"plan": chosen.address, "year": view.query.get("year")}, worksheet_links(view)
    table = finding.paged(pager, rated.risks, schedule.BOOK, links, "schedule", **asked)
    about = "Open a name for its worksheet. Rates are per $100 of payroll, and premium is annual."
    warnings = results.warnings(warning_texts(rated.doubts))
    return [warnings, problems(view, rated), summary(rated), layout.card("Risks", about, *table)]


def problems(view: View, rated: ScheduleRating) -> Node:
    lines: list[Node] = []
    for fault in rated.problems[: results.MOST_LISTED].to_dict("records"):
        year = None if math.isnan(fault["policy_year"]) else f"{fault['policy_year']:.0f}"
        name = f"{fault['risk']}, {year}" if year else fault["risk"]
        form = dcc.Link(name, href=link(view, "inspect", risk=fault["risk"], year=year))
        lines.append([form, f": {fault['problem']}"])
    count = wording.count(int((rated.inspections["status"] == "not_rated").sum()), "inspection")
    return results.warnings(lines, f"{count} could not be rated", len(rated.problems))


def summary(rated: ScheduleRating) -> Node:
    found, weighted = spread(rated), schedule_wording.WEIGHTED[rated.weighted_by]

    def worth(amount: float, side: str) -> str:
        return f"A factor {side} 1" if math.isnan(amount) else f"{wording.dollars(amount)} a year"

    tiles = layout.tiles(
        ("Off-balance", results.balance(rated.off_balance), weighted),
        ("Credits", f"{found.credits:,}", worth(found.credit, "below")),
        ("Debits", f"{found.debits:,}", worth(found.debit, "above")),
        ("At a cap", f"{found.capped:,}", "Their items come to more than the plan allows"),
    )
    title = "The distribution of schedule factors"
    counts = {"at exactly 1": found.unity, "too small to qualify": found.ineligible}
    others = [f"{n:,} {what}" for what, n in (counts | {"not rated": found.not_rated}).items() if n]
    about = "; ".join([f"{wording.count(found.rated, 'risk')} rated", *others]) + "."
    return results.distribution_card(title, about, tiles, found, "Schedule factor", rated.notes)
