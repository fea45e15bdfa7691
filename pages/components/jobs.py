"""Long work on a page: its progress, and cancelling it."""

from dash import Dash


def register(app: Dash) -> None:
    pass
