"""Users and the audit trail."""

from dash import Dash


def register(app: Dash) -> None:
    pass
