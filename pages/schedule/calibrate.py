"""A plan's values estimated from the book, and saved as its next version."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from dash import Dash, State, dcc, html

from data.tables.inspections import CAUSE_CLAIMS
from pages.components import forms, grids, kinds, layout
from pages.components.layout import Node
from pages.rating import place, results
from pages.schedule.shared import PATH, link, no_inspections
from pages.view import View
from pages.wiring import on_click
from rating import InputError
from rating.schedule.calibration import CALIBRATED, Calibration
from reports.exhibits.rating import schedule
from server import workspace
from server.access import Role, actor
from services.rating.mods import read_rating_date
from services.rating.schedule_plans import ScheduleVersion

_FORM, _DATE = "calibration", "calibration-date"
_METHODS = {
    "causes": "Shares come from claims by cause. Exposures per employee are payroll-weighted means "
    "over the inspected risks, so that each class balances to its pure premium. The off-balance "
    "weighs risks by premium, so it comes close to 1 but not to it.",
    "additive": "One regression scales the constant (L), proportional (M) and premium (N) items. "
    "Each figure is the average risk's.",
    "charges": "The average risk's charges are a payroll-weighted mean, which balances a class.",
}


def draw(view: View, chosen: ScheduleVersion) -> list[Node]:
    if empty := no_inspections(view, chosen):
        return [empty]
    return [_calibration(view, chosen), _terms(view, chosen)]


def _calibration(view: View, chosen: ScheduleVersion) -> Node:
    plan, title = chosen.plan, "The plan's values, estimated from this book"
    if plan.kind not in CALIBRATED:
        audit = layout.link_button("Test the credits", link(view, "audit"), quiet=True)
        about = "This plan's ranges are filed, not estimated. You can still test it against losses."
        return layout.card("Nothing to calibrate", about, html.Div(audit, className="actions"))
    try:
        found = view.workspace.schedules.calibration(view.book, plan, place.rating_date(view))
    except InputError as error:
        return layout.card(title, _METHODS[plan.kind], layout.notice("warning", str(error)))
    exhibit = schedule.estimates(found.estimates)
    before, after = (f"{x or 0:.3f}" for x in (found.off_balance_before, found.off_balance_after))
    thin = str((found.estimates["thin"] != "").sum())
    tiles = layout.tiles(
        ("Off-balance now", before, "The mean factor, weighted by size"),
        ("With these values", after, "1 collects the manual premium"),
        ("Unreliable estimates", thin, f"Of {len(exhibit.rows):,}"),
    )
    lacking = plan.kind == "causes" and not view.book.has(CAUSE_CLAIMS.name)
    template = layout.template_buttons(view, [CAUSE_CLAIMS] if lacking else [])
    warnings = layout.notice("warning", layout.bullets(found.warnings), *template)
    top = [tiles, warnings if found.warnings else None, grids.draw("estimates", exhibit)]
    bottom = [results.remarks(found.notes), _saving(view, chosen, found)]
    return layout.card(title, _METHODS[plan.kind], *top, *bottom)


def _saving(view: View, chosen: ScheduleVersion, found: Calibration) -> Node:
    newest = view.workspace.schedules.plans.open(view.book, chosen.key)
    if found.plan == newest.plan:
        if (found.estimates["thin"] != "").all():
            return layout.notice("note", "No estimate is reliable, so there is nothing to save.")
        return layout.notice("success", f"{newest.label} is calibrated to this book.")
    if why := forms.why_no_save(view, "save these values"):
        return why
    shown = {"plan": chosen.address, "follows": newest.number, "book": view.book.fingerprint}
    save = layout.button(f"Save as version {newest.number + 1}", "calibration-save")
    day = forms.field(kinds.DATE, _DATE, _start(view, chosen), label="Effective date")
    effective = forms.form(_FORM, day, of=chosen.key)
    # From the plan's own date, so that it covers whichever later date is typed.
    warnings = view.workspace.schedules.plans.warnings(view.book, chosen.key, found.plan)
    parts = [
        layout.listed("warning", warnings),
        layout.box("schedule-finder", effective, save),
        layout.hint("Years from this date are rated at the new values."),
        html.Div(id="calibration-message"),
        dcc.Store(id="calibrating", data=shown),
    ]
    return html.Div(parts)


def _start(view: View, chosen: ScheduleVersion) -> date | None:
    """The plan's own date would rate every earlier year again."""
    years = view.workspace.schedules.years(view.book, chosen.plan)
    year = place.year(view) or next(map(int, years), None)
    return max(
        filter(None, [chosen.plan.effective_date, date(year, 1, 1) if year else None]), default=None
    )


def _terms(view: View, chosen: ScheduleVersion) -> Node:
    title = "What the schedule comes to: L, M and N"
    about = (
        "Whitney's regression of each risk's change in rate on 1 ÷ rate, 1, and 1 ÷ premium. "
        "It shows whether the factors act as a flat charge, a share of the rate, or a fixed sum."
    )
    try:
        rows = view.workspace.schedules.lmn(view.book, chosen.plan, place.rating_date(view))
    except InputError as error:
        return layout.card(title, about, layout.notice("note", str(error)))
    return layout.card(title, about, grids.draw("terms", schedule.estimates(rows)))


def register(app: Dash) -> None:
    states = State(_DATE, "value"), State("calibrating", "data"), place.PLACE

    @on_click(app, Role.ACTUARY, "calibration-save", *states)
    def save(text: str, shown: Mapping[str, Any], here: place.Place) -> None:
        reading = forms.Reading()
        day = reading.read(kinds.DATE, _DATE, text, needed=True)
        if reading.refusals:
            return
        space, who = workspace(), actor().name
        book, store = space.books.open(here["book"]), space.schedules.plans
        with place.refusing("calibration-message", "Not saved. "):
            if book.fingerprint != shown["book"]:
                raise InputError("The book has changed since this was drawn. Reload the page.")
            chosen = store.open(book, shown["plan"])
            plan = space.schedules.calibration(
                book, chosen.plan, read_rating_date(here.get("year"))
            ).plan
            plan, note = replace(plan, effective_date=day), "Calibrated to the book"
            store.save(book, chosen.key, plan, who, follows=shown["follows"], note=note)
            forms.saved(_FORM)
            space.premium.follow(book.id, who)
            place.go(here, PATH, tab="plans", plan=chosen.key)
