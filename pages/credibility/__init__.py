"""Credibility: Whitney's theory, a plan's fit to the book, and retrospective rating."""

from dash import Dash

from pages import navigation
from pages.components import layout
from pages.components.layout import Node
from pages.credibility import explore, fitting, retro
from pages.shell import add_page
from pages.view import View
from server.access import Role

_TABS = {
    "fit": ("Fit and test a plan", fitting.draw),
    "retro": ("Price a retro plan", retro.draw),
}


def register(_app: Dash) -> None:
    add_page(__name__, "credibility", "Credibility", Role.VIEWER, draw)


def draw(view: View) -> list[Node]:
    about = "How far an employer's own losses should move its premium."
    chosen = view.pick("tab", list(navigation.CREDIBILITY_TABS), "")
    if not chosen:
        return [layout.heading("Whitney's z", about), *explore.draw(view)]
    titles = {key: title for key, (title, _) in _TABS.items()}
    return [
        layout.heading("Credibility", about),
        layout.tabs("tab", titles, chosen, _TABS[chosen][1](view)),
    ]
