"""A job's progress and its result."""

from flask import Blueprint

from services.workspace import Workspace


def blueprint(workspace: Workspace) -> Blueprint:
    return Blueprint("jobs", __name__)
