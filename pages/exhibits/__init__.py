"""Exhibits: the workbook, the paper and the review as an archive."""

from dash import Dash


def register(app: Dash) -> None:
    pass
