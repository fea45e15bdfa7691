"""The pages. Each is drawn whole from its URL and the store, and drawn again after any write."""

from dash import Dash

from pages import (
    admin,
    all_books,
    backtest,
    credibility,
    data,
    exhibits,
    forecast,
    indices,
    law,
    monitor,
    overview,
    peer_review,
    plan,
    premium,
    pricing,
    rating,
    review,
    scenarios,
    schedule,
    shell,
    triangles,
)
from pages.components import grids, jobs, plain, selecting
from pages.wiring import ROUTING_INPUTS, show_error

__all__ = ["ROUTING_INPUTS", "register", "show_error"]


def register(app: Dash) -> None:
    for part in (
        shell,
        grids,
        plain,
        jobs,
        selecting,
        overview,
        plan,
        all_books,
        scenarios,
        review,
        peer_review,
        exhibits,
        forecast,
        triangles,
        backtest,
        law,
        monitor,
        pricing,
        rating,
        schedule,
        premium,
        credibility,
        data,
        indices,
        admin,
    ):
        part.register(app)
