"""A submission's selections, each with its reason, its effect in points and its comments."""

from dataclasses import dataclass

from dash import html

from forecasting.review.effects import Changes, Key
from forecasting.review.overrides import SELECTABLE, Override
from pages.components import jobs, layout
from pages.components.layout import Node
from pages.peer_review import deciding
from pages.peer_review.changes import said
from pages.view import View
from reports import wording
from reports.review import Entry
from services.review.peer import effects

_EFFECTS = (
    "An effect is the indicated change, less what it would be with that one selection at its "
    "default. Selections interact, so their effects need not add up."
)


@dataclass(frozen=True)
class _Listing:
    """`measured` has the effects against the default and since the review before, once known."""

    entry: Entry
    earlier: dict[Key, Override] | None
    measured: dict[str, dict[Key, Changes]] | None
    is_open: bool

    def item(self, key: Key, override: Override | None) -> Node:
        """`override` is None for one that has been undone."""
        name = wording.subject(*key)
        value: Node = html.Strong(said(override))
        why = override.why if override else ""
        if override and override.is_statement:
            value = html.Span(override.value, className="prose")
        elif override:
            why = why or "No reason is given."
        words = [
            html.P([f"{name}: ", value]),
            html.P(why) if why else None,
            layout.hint(" · ".join(filter(None, self._facts(key, override)))),
        ]
        thread = [each for each in self.entry.steps if each.about == key]
        typing = deciding.comment_on(self.entry, key, name) if self.is_open else None
        parts = [
            html.Div(words),
            None if override and override.is_statement else self._effect(key, override),
            layout.box("thread", *map(deciding.remark, thread), typing),
        ]
        return html.Li(parts, key=repr(key))

    def _facts(self, key: Key, override: Override | None) -> list[str]:
        facts = []
        if override and override.default is not None and SELECTABLE[key[1]].items != "flags":
            facts.append(f"Default {wording.selected(SELECTABLE[key[1]], override.default)}")
        if self.earlier is not None and not (override and override.is_statement):
            was = self.earlier.get(key)
            same = was is not None and override is not None and was.value == override.value
            facts.append("As in the last review" if same else f"Last review: {said(was)}")
        return [*facts, f"By {override.who}" if override and override.who else ""]

    def _effect(self, key: Key, override: Override | None) -> Node:
        if self.measured is None:
            return None
        against = "default" if override else "since"
        if override is None and key not in (self.earlier or {}):
            return None  # it was only in a submission that was sent back
        if "" not in (found := self.measured[against].get(key, {})):
            return layout.box("effect", layout.hint("It cannot be measured alone."))
        lines = [f"{wording.points(found[key[0]])} in {key[0]}"] if found.keys() - {""} else []
        since = self.measured["since"].get(key, {})
        if override and self.earlier and key in self.earlier and "" in since:
            lines.append(f"{wording.points(since[''])} since the last review")
        figure = html.Strong(f"{wording.points(found[''])} points")
        return layout.box("effect", figure, *map(layout.hint, lines))


def draw(view: View, entry: Entry, *, is_open: bool) -> list[Node]:
    asked = {"book": view.book.id, "review": entry.version.number}
    found, waiting = jobs.worked_out(view, effects.of_review, asked, "The effects in points")
    measured = found and {
        against: {tuple(key): changes for key, changes in pairs} for against, pairs in found.items()
    }
    before = view.earlier_review()
    earlier = {each.key: each for each in before.overrides} if before else None
    listing = _Listing(entry, earlier, measured, is_open)
    made = {each.key: each for each in view.overrides}
    commented = (each.about for each in entry.steps if each.about)
    undone = [key for key in dict.fromkeys([*(earlier or {}), *commented]) if key not in made]

    def card(title: str, about: str | None, keys: list[Key], *more: Node) -> Node:
        items = [listing.item(key, made.get(key)) for key in keys]
        return layout.card(title, about, *more, html.Ul(items, className="reviewed"))

    selected = [key for key, each in made.items() if each.needs_reason]
    assumed = [key for key, each in made.items() if each.is_assumption]
    written = [key for key, each in made.items() if each.is_statement]
    none = "There are none: every factor, model and trend is at its default."
    return [
        card("Selections", _EFFECTS if selected else none, selected, waiting),
        card("Selections that were undone", None, undone) if undone else None,
        card("Assumptions", None, assumed) if assumed else None,
        card("The actuary's text", None, written) if written else None,
    ]
