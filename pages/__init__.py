"""The pages. Each is drawn whole from its URL and the store, and drawn again after any write."""

from dash import Dash

from pages import data, forecast, monitor, overview, shell
from pages.components import grids
from pages.wiring import ROUTING_INPUTS, show_error

__all__ = ["ROUTING_INPUTS", "register", "show_error"]


def register(app: Dash) -> None:
    for part in (shell, grids, overview, forecast, monitor, data):
        part.register(app)
