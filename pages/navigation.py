"""The pages, grouped by the task that they serve."""

import dash
from dash import dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from server.access import may

# By path, in the order shown.
GROUPS = {
    "Read": ("", "scenarios", "exhibits"),
    "Make rates": (
        "awaiting",
        "review",
        "triangles",
        "forecast",
        "backtest",
        "law",
        "monitor",
        "pricing",
    ),
    "Rate risks": ("rating", "schedule", "premium", "credibility"),
    "Load": ("data", "indices"),
    "Oversee": ("audit", "users"),
}
OF_NO_BOOK = (*GROUPS["Oversee"], "account")


def sidebar(view: View) -> Node:
    """Beside the page, or on a narrow screen behind the menu button."""
    pages = {
        page["path"][1:]: page["name"]
        for page in dash.page_registry.values()
        if page["listed"] and may(page["role"])
    }
    groups = [
        _group(view, title, {path: pages[path] for path in paths if path in pages})
        for title, paths in GROUPS.items()
    ]
    return html.Nav(html.Div(groups), id="pages-menu", **layout.attributes(aria_label="Pages"))


def menu_button() -> Node:
    state = layout.attributes(aria_expanded="false", aria_controls="pages-menu")
    return html.Button("Menu", className="menu", **state)


def _group(view: View, title: str, pages: dict[str, str]) -> Node:
    links = [
        dcc.Link(name, href=view.link(path), className="current" if path == view.path else "")
        for path, name in pages.items()
    ]
    return html.Div([html.P(title), *links]) if links else None
