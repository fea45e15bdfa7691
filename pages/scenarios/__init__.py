"""Scenarios: the projection under other futures."""

from dash import Dash


def register(app: Dash) -> None:
    pass
