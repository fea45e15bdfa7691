"""The one-page brief of all books."""

from flask import Blueprint, Response, request

from forecasting import InputError
from reports.brief import brief
from server.access import Role, requires
from server.routes.transfers import attachment
from services.apart import rendered_apart
from services.review.all_books import all_books
from services.workspace import Workspace


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("brief", __name__)

    @routes.get("/brief.pdf")
    @requires(Role.VIEWER)
    def download() -> Response:
        threshold = request.args.get("shortfall", type=float)
        if threshold is None and request.args.get("shortfall"):
            raise InputError("Give the shortfall as a fraction of premium, such as 0.05.")
        shown = all_books(workspace, threshold)
        made = rendered_apart(brief, shown)
        return attachment(made.content, f"Rate level brief {shown.today.isoformat()}.pdf")

    return routes
