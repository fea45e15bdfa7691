"""Cards, notices, controls and empty states."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from data.tables import TableKind
from forecasting.review.inputs import TABLES
from pages.view import View

Node = Any  # a Dash component, text, or None for nothing
Tone = Literal["note", "warning", "error", "success"]
Id = str | dict[str, Any]
Options = Mapping[str, str] | Sequence[str] | Sequence[dict[str, str]]

_MANY = 15  # options, past which typing finds one
_SEARCHABLE: dict[str, object] = {
    "searchable": True,
    "filter": {"function": "closestFirst"},  # in assets/fields.js
    "selectFirstOptionOnChange": True,  # so that Enter takes it
    "nothingFoundMessage": "Nothing matches",
    "maxDropdownHeight": 420,
}


class Drawn(Component):
    """A component whose React half is in assets/, under `window.ratelevelComponents`."""

    _namespace = "ratelevelComponents"
    _children_props: ClassVar[list[str]] = []  # type: ignore[misc]

    def __init__(self, kind: str, **props: object) -> None:
        self._type = kind
        self._prop_names = self.available_properties = [*props, "children"]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        # Not through Component.__init__, which tries to import the namespace for every prop.
        vars(self).update(props)


def box(look: str, *children: Node, **more: Any) -> Node:  # noqa: ANN401
    """`look` names a class in the stylesheets, such as "stack tight" or "actions"."""
    return html.Div(list(children), className=look, **more)


def hint(*words: Node) -> Node:
    return html.P(list(words), className="hint")


def unbroken(text: str) -> list[Node]:
    """A browser may end a line between − and $, which leaves a loss looking like a gain."""
    parts = enumerate(re.split(r"(−\$\S+)", text))
    return [html.Span(part, className="unbroken") if at % 2 else part for at, part in parts]


def button(text: str, identity: Id, look: str = "button") -> Node:
    return html.Button(text, id=identity, className=look)


def attributes(**values: object) -> dict[str, Any]:
    """HTML's aria-label and data-job, from aria_label and data_job."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def heading(title: str, about: str, *controls: Node) -> Node:
    words = html.Div([html.H1(title), html.P(about, className="muted")])
    return box("heading", words, box("controls", *controls))


def hero(top: Sequence[Node], controls: Sequence[Node], *answer: Node) -> Node:
    """The card that leads a page which executives read."""
    return panel("hero", box("heading", box("inline", *top), box("controls", *controls)), *answer)


def panel(look: str, *children: Node) -> Node:
    """A card that lays out its own title."""
    return html.Section(list(children), className=f"card {look}".strip())


def card(title: str, about: str | None, *children: Node, figures: Node = None) -> Node:
    """`figures` is the table behind a chart, which opens beneath it."""
    behind = figures and folded(getattr(figures, "key", title), figures)
    remark = html.P(about, className="muted") if about else None
    return panel("", html.H2(title), remark, *children, behind)


def folded(name: str, figures: Node) -> Node:
    """The browser builds them only when they are opened, since a grid takes long to build."""
    summary, kept, shown = ({"folded": name, "part": p} for p in ("summary", "kept", "shown"))
    return html.Details(
        [
            html.Summary("Show the figures", id=summary),
            dcc.Store(id=kept, data=figures.to_plotly_json()),
            html.Div(id=shown),
        ]
    )


def columns(*children: Node, split: Literal["even", "wide-left"] = "even") -> Node:
    return html.Div([child for child in children if child], className=f"columns {split}")


def notice(tone: Tone, *children: Node) -> Node:
    role = "alert" if tone == "error" else "status"
    return html.Div(html.Div(list(children)), className=f"notice {tone}", role=role)


def listed(tone: Tone, lines: Sequence[Node], shown: int = 5, title: str = "") -> Node:
    """A notice that lists the lines, or None if there are none."""
    if not lines:
        return None
    return notice(tone, html.Strong(title) if title else None, bullets(lines, shown))


def bullets(lines: Sequence[Node], shown: int = 5) -> Node:
    """A list whose tail, if it is long, opens on request."""
    if len(lines) <= shown + 1:
        return html.Ul([html.Li(line) for line in lines])
    rest = [html.Summary(f"Show {len(lines) - shown} more"), bullets(lines[shown:], len(lines))]
    return html.Div([bullets(lines[:shown], shown), html.Details(rest)])


def tiles(*figures: tuple[str, Node, Node]) -> Node:
    """Headline figures, each a label, a value and a remark."""
    return html.Dl(
        [
            html.Div([html.Dt(label), html.Dd(value), html.Dd(remark, className="remark")])
            for label, value, remark in figures
        ],
        className="tiles",
    )


def select(identity: Id, label: str, options: Options, value: str | None, **look: object) -> Node:
    """One of `options` is always chosen. A mapping has the label of each value."""
    if isinstance(options, Mapping):
        options = [{"value": key, "label": text} for key, text in options.items()]
    if len(options) > _MANY:
        look = _SEARCHABLE | look
    return dmc.Select(
        id=identity, label=label, data=options, value=value, allowDeselect=False, **look
    )


def query_select(name: str, label: str, options: Options, value: str | None) -> Node:
    """A choice that is kept in the URL under `name`, with its label beside it."""
    look = {"checkIconPosition": "right", "className": f"query query-{name}"}
    return select({"query": name}, label, options, value, **look)


def in_order(names: Sequence[str]) -> list[str]:
    """A few segments keep the book's order, and many go by the alphabet."""
    return sorted(names, key=str.casefold) if len(names) > _MANY else list(names)


def segment_select(names: Sequence[str], chosen: str) -> Node:
    """The whole book or one segment, for a book that has several."""
    options = {"": "Whole book"} | {name: name for name in in_order(names)}
    return query_select("segment", "Segment", options, chosen) if len(names) > 1 else None


def tabs(name: str, titles: dict[str, Node], chosen: str, content: Sequence[Node]) -> Node:
    """Tabs whose choice is kept in the URL under `name`. Only the chosen one is drawn."""
    heads = [dmc.TabsTab(title, value=key) for key, title in titles.items()]
    panel = dmc.TabsPanel(html.Div(list(content), className="stack", key=chosen), value=chosen)
    return dmc.Tabs(
        [dmc.TabsList(heads, grow=True), panel], id={"query": name}, value=chosen, className="steps"
    )


def facts(lines: Sequence[tuple[str, str]]) -> Node:
    rows = [html.Div([html.Dt(label), html.Dd(value)]) for label, value in lines]
    return html.Dl(rows, className="facts")


def link_button(text: str, href: str, *, quiet: bool = False) -> Node:
    return dcc.Link(text, href=href, className="button quiet" if quiet else "button")


def state(title: str, text: str, *actions: Node) -> Node:
    return panel("state", html.H1(title), html.P(text), box("actions", *actions))


def needs_table(view: View, kind: TableKind, *others: Node) -> Node:
    """The empty state: which table is missing, and its template."""
    if view.book.approved_only and not view.locked and kind.name in TABLES:
        return state(
            "No review has been approved yet",
            f"The figures of {view.book.settings.name} will be here once one actuary has submitted "
            "a review and another has approved it.",
        )
    return state(
        f"This page needs the {kind.title.lower()} table",
        f"{view.book.settings.name} has none yet. {kind.about}",
        link_button("Upload it", view.link("data", table=kind.name)),
        template_button(view, kind),
        *others,
    )


def template_button(view: View, kind: TableKind, text: str = "Download the template") -> Node:
    return html.A(text, href=view.url(f"templates/{kind.name}.xlsx"), className="button quiet")


def template_buttons(view: View, kinds: Sequence[TableKind]) -> list[Node]:
    return [template_button(view, kind, f"{kind.title} template") for kind in kinds]


def unknown_segment(view: View, known: Sequence[str], shown: str) -> Node:
    """Say so when a link names a segment that is not here, instead of quietly showing another."""
    asked = view.query.get("segment")
    if not asked or asked in known:
        return None
    return notice("warning", f"There is no segment {asked} here, so this shows {shown}.")
