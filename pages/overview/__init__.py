"""The Overview: which segments need what change. Its charts are behind links."""

from dash import Dash, dcc

from data.tables import EXPERIENCE
from forecasting import Indication, InputError
from pages.components import data_age, layout, rates, reviewing
from pages.components.layout import Node
from pages.overview import answer, cautions, loss_ratio
from pages.overview.subject import LOSS_RATIO, RATES, Subject
from pages.shell import add_page
from pages.view import View
from server.access import Role


def register(_app: Dash) -> None:
    add_page(__name__, "", "Overview", Role.VIEWER, draw, shows="locked")


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        monitor = layout.link_button("See its frequency monitor", view.link("monitor"), quiet=True)
        return [layout.needs_table(view, EXPERIENCE, monitor if view.book.has("notices") else None)]
    indication, missing = _indication(view)
    subject = Subject(view, view.forecast(), indication)
    shown = indication and indication.rates(subject.name)
    # A period or a target is about the loss ratio, so an address that has one opens it.
    usual = LOSS_RATIO if {"period", "target"} & view.query.keys() else ""
    tab = view.pick("tab", [RATES, LOSS_RATIO], usual)
    if not (indication and shown) or tab == LOSS_RATIO:
        content = loss_ratio.draw(subject, missing, leads=not shown)
    elif tab == RATES:
        content = [
            answer.brief(subject, shown),
            None if subject.name else rates.by_segment(view, indication),
            layout.columns(
                rates.over_time(shown, indication),
                rates.from_manual_to_indicated(shown),
                split="wide-left",
            ),
        ]
    else:
        content = [answer.draw(subject, shown)]
    return [
        layout.unknown_segment(view, subject.names, subject.name or "the whole book"),
        data_age.fault_notice(view, subject.name),
        reviewing.newer_draft(view),
        *content,
        cautions.in_full(subject),
        cautions.left_out(subject),
    ]


def _indication(view: View) -> tuple[Indication | None, Node]:
    """The indication, or a notice of why there is none."""
    try:
        if indication := view.indication():
            return indication, None
        tone: layout.Tone = "note"
        text = "To see this book's indicated change, state its expenses and profit. "
    except InputError as error:
        tone, text = "warning", f"There is no rate indication. {error} "
    review = dcc.Link("Go to the Review page", href=view.link("review"))
    return None, layout.notice(tone, text, review)
