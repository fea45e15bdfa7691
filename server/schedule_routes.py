"""Schedule plans and worksheets as files."""

from flask import Blueprint

from services.workspace import Workspace


def blueprint(workspace: Workspace) -> Blueprint:
    return Blueprint("schedules", __name__)
