"""The Scenarios page: the projection in a recession, a boom, and futures of the user's own."""

from dash import Dash, html

from data.tables import EXPERIENCE
from forecasting import InputError
from forecasting.outlook.scenarios import PRESETS, side_by_side
from pages.components import data_age, forms, layout, reviewing, target
from pages.components.layout import Node
from pages.scenarios import answer, exhibits, form, freezing, keeping, saving
from pages.scenarios.comparison import Comparison
from pages.shell import add_page
from pages.view import View
from server.access import Role
from services.review import scenarios


def register(app: Dash) -> None:
    add_page(__name__, "scenarios", "Scenarios", Role.VIEWER, draw, shows="locked")
    saving.register(app)
    keeping.register(app)
    freezing.register(app)


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        return [layout.needs_table(view, EXPERIENCE)]
    runner = scenarios.runner(view.workspace, view.book, view.review)
    start, saved = runner.start, scenarios.saved(view.workspace, view.book)
    names = [each.segment for each in start.baseline.segments]
    name = view.segment(names)
    year = view.pick("year", list(start.years), str(start.default_date.year))

    outcomes, stale, refusal = [runner.run(each) for each in PRESETS], [], None
    typed, opened = forms.Query(view.query), None
    for scenario in saved:
        try:
            outcomes.append(runner.run(scenario))
        except InputError as error:
            stale.append(f"{scenario.name} does not suit this data, and is left out. {error}")
    try:
        opened = form.opened(view.workspace, view.book, view.query)
        if trial := form.read(typed, view.query, start, opened):
            outcomes.append(runner.run(trial))
    except InputError as error:
        refusal = str(error)

    aim = target.read(view, start.baseline, name)
    rows = side_by_side(outcomes, name, year, aim.value)
    shown = Comparison(view, start, outcomes, rows, name, year, aim)
    subject = view.book.settings.name
    if name and len(names) > 1:
        subject += f" · {name}"
    if len(outcomes) > len(PRESETS):  # the user's scenario takes the date's tile
        subject += f" · losses to {start.baseline.last_period}"
    top = [html.P(subject, className="eyebrow"), reviewing.badge(view)]
    controls = [
        reviewing.picker(view),
        layout.segment_select(names, name),
        layout.query_select("year", "Year", start.years, year),
    ]
    hero = layout.hero(top, controls, *answer.draw(shown))
    head = [layout.unknown_segment(view, names, name or "the whole book"), hero]
    if rows.empty:
        return head
    trial_card = form.draw(shown, typed, opened, refusal, saving.draw(view, opened))
    return [
        *head,
        reviewing.newer_draft(view),
        data_age.fault_notice(view),
        data_age.age_notice(view, start.baseline),
        layout.listed("warning", stale),
        layout.columns(exhibits.over_time(shown), trial_card, split="wide-left"),
        form.uploaded_path(opened),
        exhibits.side_by_side(shown),
        layout.columns(exhibits.paths(shown), keeping.draw(shown, saved), split="wide-left"),
        exhibits.segments(shown),
        freezing.draw(shown, saved),
    ]
