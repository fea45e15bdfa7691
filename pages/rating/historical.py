"""The rating plans of the 1910s and 1920s, each of which can rate the book."""

from dash import Dash, dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.shell import add_page
from pages.view import View
from server.access import Role

# By the page that rates with them: each plan's key, its name and its idea.
_PLANS = {
    "rating": (
        (
            "whitney",
            "Whitney's plan",
            "Serious losses and other losses each get their own credibility, E ÷ (E + K).",
        ),
        (
            "neutral_zone",
            "New York's neutral zone, 1916",
            "Claims count at average values, and a loss ratio inside the zone earns no credit or "
            "debit.",
        ),
    ),
    "schedule": (
        (
            "causes",
            "Whitney's schedule by cause",
            "Each cause's share of losses moves with the risk's exposure to that cause.",
        ),
        (
            "additive",
            "Whitney's additive schedule",
            "Each item adds an amount to the rate, a share of the rate, or an amount of premium.",
        ),
        (
            "charges",
            "The coal mine schedule",
            "A risk is charged for each defect, by the weight of the defect and of its group.",
        ),
    ),
}
_TITLES = {"rating": "Experience rating", "schedule": "Schedule rating"}


def register(_app: Dash) -> None:
    add_page(__name__, "historical-plans", "Historical plans", Role.VIEWER, draw)


def draw(view: View) -> list[Node]:
    about = "Early forms of today's plans. Their values are illustrative, and can be changed."
    cards = [
        layout.card(title, None, *(_plan(view, path, *plan) for plan in _PLANS[path]))
        for path, title in _TITLES.items()
    ]
    return [layout.heading("Historical plans", about), layout.columns(*cards)]


def _plan(view: View, path: str, key: str, name: str, idea: str) -> Node:
    links = (
        dcc.Link("Rate the book by it", href=view.link(path, plan=key)),
        dcc.Link("See its values", href=view.link(path, plan=key, tab="plans")),
    )
    words = html.H3(name), html.P(idea, className="muted")
    return html.Div([*words, layout.box("inline", *links)])
