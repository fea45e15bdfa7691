"""The Flask side: who is asking, the routes that are not pages, and headers."""

from flask import Flask, current_app
from flask_compress import Compress

from server import access, guards, job_routes, plan_routes, report_routes, routes, schedule_routes
from server.transfers import LARGEST_UPLOAD
from services.settings import Settings
from services.workspace import Workspace


def create_server(settings: Settings) -> Flask:
    server = Flask("ratelevel", static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_UPLOAD
    Compress(server)
    workspace = Workspace.open(settings)
    server.extensions["ratelevel"] = workspace
    server.before_request(guards.refuse_other_sites)
    server.before_request(access.identify)
    server.after_request(guards.add_headers)
    for module in (routes, plan_routes, schedule_routes, report_routes, job_routes):
        server.register_blueprint(
            module.blueprint(workspace), url_prefix=settings.path_prefix.rstrip("/")
        )
    server.add_url_rule("/healthz", view_func=healthz)
    return server


@access.requires(access.Role.ANYONE)
def healthz() -> dict[str, str]:
    return {"status": "ok"}


def workspace() -> Workspace:
    """That of the app which is answering this request."""
    found: Workspace = current_app.extensions["ratelevel"]
    return found
