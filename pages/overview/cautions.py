"""Why a figure on the Overview could be wrong, and which segments it leaves out."""

from dash import dcc, html

from forecasting.core.codes import URGENT, Code
from pages.components import data_age, layout, projection
from pages.components.layout import Node
from pages.overview.subject import Subject
from reports import wording

_MATERIAL = 0.05  # of the projected premium


def flag(subject: Subject) -> Node:
    """One line beside the answer, which leads to the warnings in full."""
    # A fault in the data has its own notice at the top of the page, so it is not quoted again.
    ordered = sorted(
        subject.warnings, key=lambda each: (each.code in URGENT, each.code != Code.SUSPECT_PERIOD)
    )
    texts = [each.text for each in ordered]
    if old := data_age.old_data(subject.view, subject.result):
        texts.insert(0, old)
    if not texts:
        return None
    count = html.B(wording.count(len(texts), "warning"))
    return html.A([count, f": {texts[0]}"], href="#warnings", className="caution")


def in_full(subject: Subject) -> Node:
    parts = [data_age.age_notice(subject.view, subject.result), _suspect_period(subject)]
    if subject.warnings:
        href = subject.view.same_review("forecast")
        more = html.P(dcc.Link("See each step on the Forecast page", href=href))
        listed = layout.bullets([each.text for each in subject.warnings])
        parts.append(layout.card("Bear in mind", None, listed, more))
    return layout.box("stack", *parts, id="warnings") if any(parts) else None


def _suspect_period(subject: Subject) -> Node:
    """A bad period can decide the whole page, if its segments write enough of the premium."""
    view, result, name = subject.view, subject.result, subject.name
    suspect = [each for each in subject.warnings if each.code == Code.SUSPECT_PERIOD]
    if not (suspect and view.editable):
        return None
    sizes = projection.premiums(result)
    for caveat in suspect:
        touched = [
            each
            for each in ([name] if name else sizes.index)
            if (caveat.code, caveat.period) in {(c.code, c.period) for c in result[each].caveats}
        ]
        if touched and (name or sizes[touched].sum() >= _MATERIAL * sizes.sum()):
            # The cure is offered only beside a segment that has the fault.
            href = view.link("forecast", segment=touched[0])
            cure = dcc.Link(f"Exclude {caveat.period} on the Forecast page", href=href)
            return layout.notice("warning", f"{caveat.text} ", cure)
    return None


def names_left_out(subject: Subject) -> list[str]:
    if subject.name:
        return []
    kept = subject.indication.in_total if subject.indication else subject.result.total.segments
    return [name for name in subject.names if name not in kept]


def left_out(subject: Subject) -> Node:
    names = names_left_out(subject)
    if not names:
        return None
    reasons = subject.indication.reasons if subject.indication else {}

    def line(name: str) -> Node:
        stopped = "It has no premium in the book's latest year."
        reason = reasons.get(name) or subject.result[name].reason or stopped
        link = dcc.Link(name, href=subject.view.same_review("forecast", segment=name))
        return html.Span([link, f": {reason}"])

    title = f"{wording.count(len(names), subject.noun)} not in the book's total"
    listed = layout.bullets([line(name) for name in names])
    return html.Div(layout.card(title, None, listed), id="left-out")
