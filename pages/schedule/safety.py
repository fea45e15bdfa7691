"""What each safety improvement would save, for the book and for one risk."""

from data.tables.inspections import COSTS
from pages.components import layout
from pages.components.grids import grid
from pages.components.layout import Node
from pages.components.paging import Pager
from pages.rating import finding, place, results
from pages.schedule.shared import no_inspections, worksheet_links
from pages.view import View
from rating.schedule.safety import Safety
from reports.exhibits import Column
from reports.exhibits.rating import schedule
from reports.exhibits.rating.figures import RISK, column
from services.rating.schedule_plans import ScheduleVersion
from services.rating.schedules import SAFETY_SORTS

_ALONE = "Each is priced alone, on manual premium, before any mod or discount."
_NOTHING = "The plan has no more credit to give."


def draw(view: View, chosen: ScheduleVersion) -> list[Node]:
    if empty := no_inspections(view, chosen):
        return [empty]
    worth = view.workspace.schedules.safety(view.book, chosen.plan, place.rating_date(view))
    if worth.improvements.empty:
        return [layout.card("What safety is worth", _NOTHING)]
    pager = Pager(view, "improvements", SAFETY_SORTS, "improvement")
    rows, shown = schedule.with_remarks(worth.improvements), [RISK, *schedule.IMPROVEMENTS]
    asked = {"plan": chosen.address, "year": view.query.get("year")}
    table = finding.paged(pager, rows, shown, worksheet_links(view), "safety", **asked)
    item = Column("item", "Name in the table of costs", width=170)
    columns = [column("action"), column("risks"), *schedule.SAVINGS, item]
    advice = "For paybacks, upload a table of improvement costs. "
    uncosted = layout.notice("note", advice, *layout.template_buttons(view, [COSTS]))
    return [
        layout.card(
            "What safety is worth to the book",
            f"These are the savings if every risk made the improvement. {_ALONE}",
            grid("safety", worth.totals, columns),
            results.remarks(worth.notes),
            None if view.book.has(COSTS.name) else uncosted,
        ),
        layout.card("Each risk's improvements", "Open a name for its worksheet.", *table),
    ]


def of_one_risk(worth: Safety) -> Node:
    title = "What safety would save"
    if worth.improvements.empty:
        return layout.card(title, _NOTHING)
    columns = [*schedule.IMPROVEMENTS, column("risk").hidden()]
    table = grid("improvements", schedule.with_remarks(worth.improvements), columns)
    return layout.card(title, _ALONE, table)
