"""Cards, notices, controls and empty states."""

from collections.abc import Sequence
from typing import Any, Literal

import dash_mantine_components as dmc
from dash import dcc, html

from data.tables import TableKind
from pages.view import View

Node = Any  # a Dash component, text, or None for nothing
Tone = Literal["note", "warning", "error", "success"]
Options = Sequence[str] | Sequence[dict[str, str]]


def heading(title: str, about: str, *controls: Node) -> Node:
    return html.Div(
        [
            html.Div([html.H1(title), html.P(about, className="muted")]),
            html.Div(list(controls), className="controls"),
        ],
        className="heading",
    )


def card(title: str, about: str | None, *children: Node, figures: Node = None) -> Node:
    """`figures` is the table behind a chart, which opens beneath it."""
    behind = figures and folded(getattr(figures, "key", title), figures)
    return html.Section(
        [html.H2(title), html.P(about, className="muted") if about else None, *children, behind],
        className="card",
    )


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


def bullets(lines: Sequence[Node], shown: int = 5) -> Node:
    """A list whose tail, if it is long, opens on request."""
    if len(lines) <= shown + 1:
        return html.Ul([html.Li(line) for line in lines])
    rest = [html.Summary(f"Show {len(lines) - shown} more"), bullets(lines[shown:], len(lines))]
    return html.Div([bullets(lines[:shown], shown), html.Details(rest)])


def tiles(*figures: tuple[str, str, str]) -> Node:
    """Headline figures, each a label, a value and a remark."""
    return html.Dl(
        [
            html.Div([html.Dt(label), html.Dd(value), html.Dd(remark, className="remark")])
            for label, value, remark in figures
        ],
        className="tiles",
    )


def query_select(name: str, label: str, options: Options, value: str | None) -> Node:
    """A choice that is kept in the URL under `name`."""
    return dmc.Select(
        id={"query": name},
        label=label,
        data=options,
        value=value,
        allowDeselect=False,
        searchable=len(options) > 15,
        checkIconPosition="right",
        className=f"query query-{name}",
    )


def segment_select(names: Sequence[str], chosen: str) -> Node:
    """The whole book or one segment, for a book that has several."""
    options = [{"value": "", "label": "Whole book"}, *({"value": n, "label": n} for n in names)]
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
    return html.Section(
        [html.H1(title), html.P(text), html.Div(list(actions), className="actions")],
        className="card state",
    )


def needs_table(view: View, kind: TableKind, *others: Node) -> Node:
    """The empty state: which table is missing, and its template."""
    return state(
        f"This page needs the {kind.title.lower()} table",
        f"{view.book.settings.name} has none yet. {kind.about}",
        link_button("Upload it", view.link("data", table=kind.name)),
        html.A(
            "Download the template",
            href=view.url(f"templates/{kind.name}.xlsx"),
            className="button quiet",
        ),
        *others,
    )


def template_buttons(view: View, kinds: Sequence[TableKind]) -> list[Node]:
    return [
        html.A(
            f"{kind.title} template",
            href=view.url(f"templates/{kind.name}.xlsx"),
            className="button quiet",
        )
        for kind in kinds
    ]


def unknown_segment(view: View, known: Sequence[str], shown: str) -> Node:
    """Say so when a link names a segment that is not here, instead of quietly showing another."""
    asked = view.query.get("segment")
    if not asked or asked in known:
        return None
    return notice("warning", f"There is no segment {asked} here, so this shows {shown}.")
