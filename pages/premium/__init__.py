"""Premium: one system from inspection to rate level."""

from dash import Dash


def register(app: Dash) -> None:
    pass
