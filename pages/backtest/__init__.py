"""Backtest: the evidence for the forecast."""

from dash import Dash


def register(app: Dash) -> None:
    pass
