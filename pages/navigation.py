"""The pages, grouped by the task that they serve."""

from dataclasses import dataclass

import dash
from dash import dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from server.access import Role, may

_READ, _CLASSICAL = "Read", "Classical methods"
# By path, in the order shown. A viewer's menu has only the first group, though any address opens.
GROUPS = {
    _READ: ("", "plan", "books", "scenarios", "exhibits"),
    "Make rates": ("awaiting", "review", "triangles", "forecast", "backtest", "law", "pricing"),
    "Rate risks": ("rating", "schedule", "premium", "credibility"),
    "Manage": ("data", "indices", "audit", "users"),
    _CLASSICAL: ("historical-plans", "monitor"),
}
OF_NO_BOOK = ("books", "audit", "users", "account", "awaiting")
CREDIBILITY_TABS = ("fit", "retro")  # with no tab, that page is Whitney's z


@dataclass(frozen=True)
class _Entry:
    name: str
    href: str
    current: bool


def sidebar(view: View) -> Node:
    """Beside the page, or on a narrow screen behind the menu button."""
    names = {
        page["path"][1:]: page["name"]
        for page in dash.page_registry.values()
        if page["listed"] and may(page["role"])
    }
    groups = {
        title: [_entry(view, path, names[path]) for path in paths if path in names]
        for title, paths in GROUPS.items()
    }
    groups[_CLASSICAL].insert(0, _whitneys_z(view))
    shown = groups if may(Role.ACTUARY) else {_READ: groups[_READ]}
    listed = html.Div([_group(title, entries) for title, entries in shown.items() if entries])
    return html.Nav(listed, id="pages-menu", **layout.attributes(aria_label="Pages"))


def menu_button() -> Node:
    state = layout.attributes(aria_expanded="false", aria_controls="pages-menu")
    return html.Button("Menu", className="menu", **state)


def _entry(view: View, path: str, name: str) -> _Entry:
    tab = CREDIBILITY_TABS[0] if path == "credibility" else None
    current = path == view.path and not _whitneys_z(view).current
    return _Entry(name, view.link(path, tab=tab), current)


def _whitneys_z(view: View) -> _Entry:
    current = view.path == "credibility" and view.query.get("tab") not in CREDIBILITY_TABS
    return _Entry("Whitney's z", view.link("credibility"), current)


def _group(title: str, entries: list[_Entry]) -> Node:
    links = [
        dcc.Link(each.name, href=each.href, className="current" if each.current else "")
        for each in entries
    ]
    if title == _CLASSICAL:
        is_open = any(each.current for each in entries)
        return html.Details([html.Summary(title), *links], open=is_open)
    return html.Div([html.P(title), *links])
