"""Experience rating: the book's mods, one risk's worksheet, the plans, and two plans compared."""

from datetime import date

from dash import Dash, Input

from pages.components import forms, kinds, paging
from pages.components.layout import Node
from pages.rating import (
    book,
    compare,
    entry,
    historical,
    place,
    plan_form,
    plans,
    typed,
    what_if,
    worksheet,
)
from pages.rating.family import EXPERIENCE
from pages.rating.frame import framed, year_select
from pages.shell import add_page
from pages.view import View
from pages.wiring import callback
from server.access import Role
from services.rating import mods
from services.rating.plans import ExperienceVersion

_DATE = "rating-date"
_TABS = {
    "book": book.draw,
    "worksheet": worksheet.draw,
    "plans": plans.draw,
    "compare": compare.draw,
}


def register(app: Dash) -> None:
    add_page(__name__, place.PATH, "Rating", Role.VIEWER, draw)
    for part in (paging, entry, historical, plan_form, typed, what_if, worksheet):
        part.register(app)

    @callback(app, Role.VIEWER, Input(_DATE, "value"), place.PLACE)
    def redate(text: str, here: place.Place) -> None:
        reading = forms.Reading()
        day = reading.read(kinds.DATE, _DATE, text)
        if not reading.refusals and day != mods.read_rating_date(here.get("year")):
            place.go(here, year=kinds.DATE.show(day))


def draw(view: View) -> list[Node]:
    about = "Each employer's experience modification, and what is behind it."
    return framed(view, EXPERIENCE, about, _TABS, _dated, _when)


def _dated(view: View, newest: ExperienceVersion) -> tuple[ExperienceVersion, date | None]:
    here, space = place.here(view), view.workspace
    day = space.mods.rating_date(view.book, newest.plan, here.get("year"), place.typed(here))
    return place.plan(here, view.book), day


def _when(view: View, chosen: ExperienceVersion, day: date | None) -> Node:
    """A period in months depends on the very day, so any can be typed."""
    if not (chosen.plan.by_months and day):
        return _years(view, chosen)
    return forms.field(
        kinds.DATE,
        _DATE,
        day if view.query.get("year") else None,
        sends="leaving",
        label="Rating date",
        placeholder=f"Latest: {day}",
        className="query rating-date",
    )


def _years(view: View, chosen: ExperienceVersion) -> Node:
    """A year is rated on its first day, or on a later one on which the plan changed."""
    if not view.book.has("exposure"):
        return None
    years = view.workspace.mods.years(view.book, chosen.plan)
    days = view.workspace.plans.effective_dates(view.book, chosen.key)
    changes = {str(d) for d in days if d.year in years and d != date(d.year, 1, 1)}
    return year_select(view, {*map(str, years), *changes})
