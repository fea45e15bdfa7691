"""The Flask side: who is asking, the routes that are not pages, and headers."""

from pathlib import Path

from flask import Flask, current_app
from flask_compress import Compress
from werkzeug.middleware.proxy_fix import ProxyFix

from forecasting import InputError
from server import health, identity, sign_in, static_files
from server.gate import Gate
from server.routes import (
    audit_routes,
    brief_routes,
    files,
    job_routes,
    plan_routes,
    rated_routes,
    report_routes,
    scenario_routes,
)
from server.routes.transfers import largest_upload, refusal
from services.platform.settings import Settings
from services.workspace import Workspace


def create_server(settings: Settings) -> Flask:
    server = Flask("ratelevel", static_folder=None, root_path=str(Path(__file__).parent))
    server.config["MAX_CONTENT_LENGTH"] = largest_upload()
    static_files.declare_types()
    server.add_url_rule(settings.path_prefix + static_files.BUNDLES, view_func=static_files.bundle)
    Compress(server)
    server.after_request(static_files.cached)  # Flask runs these last to first
    workspace = Workspace.open(settings)
    server.extensions["ratelevel"] = workspace
    if proxies := settings.sign_in.proxies:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=proxies, x_proto=1)  # type: ignore[method-assign]
    health.install(server, workspace.store)
    identity.install(server, workspace)
    Gate(server, workspace)
    sign_in.install(server, workspace)
    parts = (files, plan_routes, rated_routes, scenario_routes, report_routes, job_routes)
    for module in (*parts, audit_routes, brief_routes):
        routes = module.blueprint(workspace)
        routes.register_error_handler(InputError, refusal)
        server.register_blueprint(routes, url_prefix=settings.path_prefix.rstrip("/"))
    return server


def workspace() -> Workspace:
    """That of the app which is answering this request."""
    found: Workspace = current_app.extensions["ratelevel"]
    return found
