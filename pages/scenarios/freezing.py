"""Freezing a scenario's year as the business plan."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from dash import Dash, State, dcc, html

from data.store.records import ConflictError
from forecasting import InputError
from forecasting.outlook.scenarios import PRESETS, Scenario
from pages.components import layout
from pages.components.layout import Node
from pages.scenarios.comparison import Comparison
from pages.wiring import on_click, redraw
from server import workspace
from server.access import Role, actor, may
from services.review import business_plan, scenarios

_WHICH, _DRAWN, _FREEZE = "freeze-which", "freeze-drawn", "freeze-plan"
_TITLE = "Freeze a scenario as the plan"


def draw(shown: Comparison, saved: Sequence[Scenario]) -> Node:
    view, year = shown.view, shown.year
    if not may(Role.ACTUARY):
        return None
    if why := business_plan.why_not_freeze(view.workspace, view.book, view.review):
        return layout.card(_TITLE, why)
    names = [each.name for each in (*PRESETS, *saved)]
    drawn = {
        "book": view.book.id,
        "review": view.review.number,
        "year": year,
        "seen": view.book.fingerprint,
    }
    about = (
        f"Its premium, expected loss ratio and price for every segment become the plan for {year}, "
        "in place of any that the plan has for those periods. Earlier versions of the plan are "
        "kept. To freeze a scenario that you have typed, save it first."
    )
    which = layout.select(_WHICH, "Scenario", names, view.outcome.get("which", names[0]))
    button = layout.button(f"Freeze it as the {year} plan", _FREEZE, "button quiet")
    return layout.card(
        _TITLE,
        about,
        layout.box("freezing", which, button),
        _outcome(shown),
        dcc.Store(id=_DRAWN, data=drawn),
    )


def _outcome(shown: Comparison) -> Node:
    outcome = shown.view.outcome
    if "not_frozen" in outcome:
        return layout.notice("error", f"The plan was not changed. {outcome['not_frozen']}")
    if (receipt := outcome.get("frozen")) is None:
        return None
    onward = dcc.Link("See the Plan page", href=shown.view.same_review("plan", year=shown.year))
    done = layout.notice(
        "success", html.Strong(receipt["title"]), layout.bullets(receipt["lines"]), onward
    )
    return layout.box("stack tight", done, layout.listed("warning", receipt["warnings"]))


def register(app: Dash) -> None:
    @on_click(app, Role.ACTUARY, _FREEZE, State(_WHICH, "value"), State(_DRAWN, "data"))
    def freeze(name: str, drawn: dict[str, Any]) -> None:
        space = workspace()
        book = space.books.open(drawn["book"])
        try:
            scenario = scenarios.namesake_in((*PRESETS, *scenarios.saved(space, book)), name)
            if scenario is None or book.fingerprint != drawn["seen"]:
                raise ConflictError
            review = space.reviews.open(book, drawn["review"])
            receipt = business_plan.freeze(
                space, book, review, scenario, drawn["year"], actor().name
            )
        except (InputError, ConflictError) as error:
            redraw(not_frozen=str(error))
        else:
            redraw(frozen=asdict(receipt), which=name)
