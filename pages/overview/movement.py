"""What has moved since the last review."""

from dash import dcc, html

from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from forecasting.validation.evidence import against_actual
from pages.components import projection
from pages.components.layout import Node
from pages.overview.subject import Subject
from pages.view import View
from reports import wording
from reports.exhibits.bridge import bridge_steps
from reports.exhibits.waterfall import bars

_LABEL = "Since the last review"


def last_changes(view: View) -> dict[str, float]:
    """The last review's indicated change for each segment, and under "" for the book."""
    if view.locked:
        return view.review.bridge.start if view.review.bridge else {}
    # A draft's bridge takes many fits, so it waits until someone asks for it.
    earlier = view.earlier_review()
    if earlier is None:
        return {}
    return {"": earlier.total.indicated_change, **Ranking(earlier.indication.headlines).changes}


def tile(view: View, shown: Rates, was: dict[str, float]) -> tuple[str, Node, Node]:
    if not view.review.follows:
        return _LABEL, "First review", "There is no earlier one to compare"
    if shown.segment not in was:
        return _LABEL, "New", f"It had no indication in {view.review.earlier}"
    move = wording.shown_change(was[shown.segment], shown.indicated_change)
    text = f"From {wording.change(was[shown.segment])} in {view.review.earlier}"
    why = dcc.Link("See why it moved", href=view.same_review("review", tab="bridge"))
    size = f"{wording.points(move)} points" if move else "No change"
    return _LABEL, size, [f"{text}. ", why]


def sentence(subject: Subject, now: dict[str, float], was: dict[str, float]) -> Node:
    """The largest cause, the segment that moved most, and how the newest losses came in."""
    parts = [_cause(subject), _mover(subject, now, was), *_new_actuals(subject)]
    return html.P(parts, className="moved") if any(parts) else None


def _cause(subject: Subject) -> str:
    review = subject.view.review
    if not (review.locked and review.bridge and subject.name in review.bridge.start):
        return ""
    moves = bars(bridge_steps(review.bridge, subject.name, "", ""))[1:-1]
    largest = max(moves, key=lambda each: abs(each.value))
    if not largest.value:
        return ""
    cause, size = largest.step.label.lower(), wording.points(largest.value)
    return f"The largest step since the last review is {cause}, at {size} points. "


def _mover(subject: Subject, now: dict[str, float], was: dict[str, float]) -> str:
    names = [] if subject.name else [name for name in now if name in was]
    name = max(names, key=lambda each: abs(now[each] - was[each]), default=None)
    if name is None or not wording.shown_change(was[name], now[name]):
        return ""
    return f"{name} moved most, from {wording.changes(was[name], now[name])}. "


def _new_actuals(subject: Subject) -> list[Node]:
    view, name = subject.view, subject.name
    earlier = view.earlier_review()
    if earlier is None:
        return []
    rows = against_actual({earlier.name: earlier.forecast}, subject.result, only=name)
    if not (text := projection.surprise(rows, name, locked=True)):
        return []
    return [html.Span(f"The loss ratio for {text}", id="new-actuals")]
