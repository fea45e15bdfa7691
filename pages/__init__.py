"""The pages. Each is drawn whole from its URL and the store, and drawn again after any write."""

from dash import Dash

from pages import (
    credibility,
    data,
    forecast,
    law,
    monitor,
    overview,
    rating,
    review,
    shell,
    triangles,
)
from pages.components import grids, selecting
from pages.wiring import ROUTING_INPUTS, show_error

__all__ = ["ROUTING_INPUTS", "register", "show_error"]


def register(app: Dash) -> None:
    for part in (
        shell,
        grids,
        selecting,
        overview,
        review,
        forecast,
        triangles,
        law,
        monitor,
        rating,
        credibility,
        data,
    ):
        part.register(app)
