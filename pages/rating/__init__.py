"""Experience rating: the book's mods, one risk's worksheet, the plans, and two plans compared."""

from dash import Dash, dcc

from forecasting.periods import long_date
from pages.components import layout, paging
from pages.components.layout import Node
from pages.rating import book, compare, entry, place, plan_form, plans, typed, what_if, worksheet
from pages.shell import add_page
from pages.view import View
from rating import InputError
from server.access import Role
from services.plans import BookPlan

_TABS = {
    "book": ("Book", book.draw),
    "worksheet": ("Worksheet", worksheet.draw),
    "plans": ("Plans", plans.draw),
    "compare": ("Compare", compare.draw),
}


def register(app: Dash) -> None:
    add_page(__name__, place.PATH, "Rating", Role.VIEWER, draw)
    for part in (paging, entry, plan_form, typed, what_if, worksheet):
        part.register(app)


def draw(view: View) -> list[Node]:
    tab = view.pick("tab", list(_TABS), "book")
    chosen = None
    try:
        chosen = view.workspace.plans.open(view.book, view.query.get("plan"))
        content = _TABS[tab][1](view, chosen)
    except InputError as error:  # the controls stay, so that another plan can be chosen
        again = dcc.Link("Start again", href=view.link(place.PATH))
        content = [layout.notice("error", f"{error} ", again)]
    options, value = plans.options(view, chosen)
    return [
        place.store(view),
        layout.heading(
            "Rating",
            "Each employer's experience modification, and what is behind it.",
            layout.query_select("plan", "Plan", options, value),
            _year_select(view, chosen) if chosen and tab != "plans" else None,
        ),
        _illustrative(chosen) if chosen else None,
        _not_yet_in_force(view, chosen) if chosen and tab != "plans" else None,
        layout.tabs("tab", {key: title for key, (title, _) in _TABS.items()}, tab, content),
    ]


def _year_select(view: View, chosen: BookPlan) -> Node:
    if not view.book.has("exposure"):
        return None
    asked = view.query.get("year", "")
    years = {str(year) for year in view.workspace.mods.years(view.book, chosen.plan)} | {asked}
    options = [{"value": year, "label": year} for year in sorted(years - {""}, reverse=True)]
    latest = {"value": "", "label": "Latest"}
    return layout.query_select("year", "Year rated", [latest, *options], asked)


def _not_yet_in_force(view: View, chosen: BookPlan) -> Node:
    effective, asked = chosen.plan.effective_date, view.query.get("year", "")
    if effective is None or not view.book.has("exposure"):
        return None
    year = (
        int(asked) if asked.isdecimal() else max(view.workspace.mods.years(view.book, chosen.plan))
    )
    if effective.year <= year:
        return None
    text = f"This plan takes effect on {long_date(effective)}, after the year rated, {year}."
    return layout.notice(
        "warning", f"{text} Choose the plan or the version that was then in force."
    )


def _illustrative(chosen: BookPlan) -> Node:
    if not chosen.plan.illustrative:
        return None
    return layout.notice(
        "warning",
        "This plan is illustrative: its values are made up, and are not filed. "
        "Enter or upload your own under Plans before quoting a mod.",
    )
