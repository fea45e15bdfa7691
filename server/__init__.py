"""The Flask side: who is asking, the routes that are not pages, and headers."""

from flask import Flask, current_app
from flask_caching import Cache
from flask_compress import Compress

from server import access, guards, plan_routes
from server.routes import blueprint
from server.transfers import LARGEST_UPLOAD
from services.settings import Settings
from services.workspace import Workspace

# Keys name their content, so nothing goes stale; the threshold only bounds memory.
_CACHE = {"CACHE_TYPE": "SimpleCache", "CACHE_DEFAULT_TIMEOUT": 24 * 3600, "CACHE_THRESHOLD": 120}


def create_server(settings: Settings) -> Flask:
    server = Flask("ratelevel", static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_UPLOAD
    Compress(server)
    workspace = Workspace.open(settings, Cache(server, config=_CACHE))
    server.extensions["ratelevel"] = workspace
    server.before_request(guards.refuse_other_sites)
    server.before_request(access.identify)
    server.after_request(guards.add_headers)
    for routes in (blueprint(workspace), plan_routes.blueprint(workspace)):
        server.register_blueprint(routes, url_prefix=settings.path_prefix.rstrip("/"))
    server.add_url_rule("/healthz", view_func=healthz)
    return server


@access.requires(access.Role.ANYONE)
def healthz() -> dict[str, str]:
    return {"status": "ok"}


def workspace() -> Workspace:
    """That of the app which is answering this request."""
    found: Workspace = current_app.extensions["ratelevel"]
    return found
