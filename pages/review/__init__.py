"""The Review page: assumptions, the indication by each method, and locking."""

from collections.abc import Callable

from dash import Dash, html

from data.tables import EXPERIENCE
from forecasting import Indication, InputError
from forecasting.core.codes import URGENT
from forecasting.indication.results import Rates
from pages.components import data_age, exhibits, layout, rates, reviewing, selecting
from pages.components.layout import Node
from pages.review import (
    assumptions,
    bridge,
    comparing,
    indicated,
    ledger,
    locking,
    loss_ratio_method,
    statements,
    trends,
    trial,
)
from pages.shell import add_page
from pages.view import View
from reports import wording
from server.access import Role

_Tab = Callable[[View, Indication, Rates], list[Node]]
_TABS: dict[str, tuple[str, _Tab | None]] = {
    "indication": ("Indication", indicated.draw),
    "trends": ("Trends", trends.draw),
    "textbook": ("Loss ratio indication", loss_ratio_method.draw),
    "try": ("Try a change", trial.draw),
    "selections": ("Selections", None),  # needs no indication, and may hold the cure for a fault
    "bridge": ("Bridge", bridge.draw),
    "compare": ("Side by side", comparing.draw),  # only where the draft can be changed
    "filing": ("Filing", statements.draw),
}


def register(app: Dash) -> None:
    add_page(__name__, "review", "Review", Role.VIEWER, draw)
    locking.register(app)
    comparing.register(app)
    assumptions.register(app)
    trends.register(app)


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        return [layout.needs_table(view, EXPERIENCE)]
    result = view.forecast()
    names = [each.segment for each in result.segments]
    name = view.segment(names)
    scope = selecting.scope_of(view, name, len(names))
    indication, answer = _answer(view, name)
    tabs = {key: title for key, (title, _) in _TABS.items() if key != "compare" or view.editable}
    tab = view.pick("tab", list(tabs), "indication")
    content: list[Node] = []
    if (draw_tab := _TABS[tab][1]) is None:
        content = ledger.draw(view)
    elif indication and (shown := indication.rates(name)):
        content = draw_tab(view, indication, shown)
    alone = name if len(names) > 1 else ""
    downloads = exhibits.review_buttons(view, alone) if indication else None
    controls = layout.segment_select(names, name), downloads
    return [
        selecting.subject(view, name, scope),
        reviewing.heading(view, "Rate review", wording.data_dates(result), *controls),
        layout.unknown_segment(view, names, name or "the whole book"),
        data_age.fault_notice(view, name),
        data_age.age_notice(view, result),
        locking.submission(view),
        locking.banner(view),
        selecting.workbench(
            view,
            [answer, locking.control(view, result) if indication else None],
            "Assumptions",
            assumptions.fields(view, result, indication, name, scope),
            layout.tabs("tab", tabs, tab, content),
        ),
    ]


def _answer(view: View, name: str) -> tuple[Indication | None, Node]:
    try:
        indication = view.indication()
    except InputError as error:
        return None, layout.card("There is no indication", str(error))
    if indication is None:
        text = "LAE, expenses and profit turn losses into a rate. Type them under Assumptions."
        return None, layout.card("State the assumptions to see the indication", text)
    if (shown := indication.rates(name)) is None:
        reason = indication.reasons.get(name, "No segment can be projected. The Overview says why.")
        return indication, layout.card(f"{name or 'The book'} has no indication", reason)
    warnings = [each.text for each in view.warnings(indication, name) if each.code not in URGENT]
    subject = f"{name or 'Whole book'}: " if len(view.forecast().segments) > 1 else ""
    return indication, layout.panel(
        "",
        *rates.answer(indication, shown, subject),
        html.P(wording.range_and_shortfall(shown, indication.basis.unit), className="muted"),
        layout.listed("warning", warnings, 2),
        html.A("See the assumptions", href="#choices", className="to-choices"),
    )
