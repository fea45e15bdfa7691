"""What a submission changes: since the review before it, and since it was sent back."""

from dataclasses import fields

from dash import dcc, html

from data.store.documents import SETTINGS
from data.tables import KINDS
from forecasting.core.periods import long_date
from forecasting.review.effects import Difference, differences
from forecasting.review.inputs import TABLES
from forecasting.review.overrides import SELECTABLE, Override
from pages.components import layout
from pages.components.layout import Node
from pages.components.waterfall import unrounded, waterfall
from pages.view import View
from reports import wording
from reports.exhibits.bridge import bridge_steps
from reports.review import Entry, Review

_SETTINGS = {
    "periods": "the basis of periods",
    "term_months": "the policy term",
    "unit": "the money unit",
    "as_of": "the as-of date",
    "indices": "the indices' roles or lags",
    "medical_share": "the medical share",
}


def draw(view: View, entry: Entry) -> list[Node]:
    cards = []
    rounds = [each.review for each in entry.steps if each.act == "submitted"]
    if len(rounds) > 1:
        last = view.workspace.reviews.open(view.book, rounds[-2])
        cards.append(_card(view, "Since it was last submitted", last))
    if (earlier := view.earlier_review()) is None:
        about = "This is the book's first review, so there is no earlier one to compare it with."
        return [*cards, layout.card("The data", about, layout.bullets(_data(view, None), 8))]
    changed = _card(view, f"Since {earlier.name}", earlier)
    return [*cards, layout.columns(changed, _bridge(view.review))]


def _card(view: View, title: str, earlier: Review) -> Node:
    review = view.review
    moved = wording.changes(earlier.total.indicated_change, review.total.indicated_change)
    lines = _data(view, earlier)
    lines += map(_selection, differences(earlier.overrides, review.overrides))
    was = {each.key: each for each in earlier.overrides}
    for each in review.overrides:
        before, name = was.get(each.key), wording.subject(*each.key)
        if each.is_statement and (before is None or before.value != each.value):
            lines.append(f"{name}: the text is new.")
        elif before and before.value == each.value and before.why != each.why:
            lines.append(f"{name}: the reason is new.")
    written = {each.key for each in review.overrides}
    removed = (key for key, each in was.items() if each.is_statement and key not in written)
    lines += [f"{wording.subject(*key)}: the text is removed." for key in removed]
    listed = layout.bullets(lines, 8) if lines else html.P("No data or selection has changed.")
    return layout.card(title, f"The indicated change went from {moved}.", listed)


def _data(view: View, earlier: Review | None) -> list[Node]:
    reviews = view.workspace.reviews
    now = reviews.book_of(view.book, view.review)
    then = reviews.book_of(view.book, earlier) if earlier else None
    lines: list[Node] = []
    for kind in TABLES:
        before = then.number(kind) if then else 0
        if now.number(kind) != before:
            version = now.versions[kind]
            query = {"table": kind, "version": str(version.number), "against": str(before or "")}
            name = f"{KINDS[kind].title}, version {version.number}"
            saved = f", saved by {version.actor} on {long_date(version.saved_at.date())}."
            lines.append(html.Span([dcc.Link(name, href=view.link("data", **query)), saved]))
    if then:
        old, new = then.settings.basis, now.settings.basis
        changed = (f.name for f in fields(new) if getattr(old, f.name) != getattr(new, f.name))
        who = now.versions[SETTINGS].actor
        lines += [
            f"In the settings, last saved by {who}: {_SETTINGS.get(name, name)} changed."
            for name in changed
        ]
    return lines


def _selection(change: Difference) -> str:
    return f"{wording.subject(*change.key)}: from {said(change.was)} to {said(change.now)}."


def said(override: Override | None) -> str:
    if override is None:
        return "the default"
    return wording.selected(SELECTABLE[override.what], override.value)


def _bridge(review: Review) -> Node:
    if review.bridge is None or "" not in review.bridge.start:
        return None
    steps = bridge_steps(review.bridge, "", review.earlier, "This review")
    return layout.card(
        "Why it moved",
        "In points. Each cause is brought in on top of those above it.",
        waterfall(
            [each for each in steps if each.level or each.value], wording.change, wording.points
        ),
        layout.listed("note", review.bridge.notes),
        figures=unrounded("bridge", steps),
    )
