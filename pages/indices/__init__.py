"""Economic indices, and refreshing them."""

from dash import Dash


def register(app: Dash) -> None:
    pass
