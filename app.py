"""The dashboard. `python app.py` serves it, as `ratelevel serve` does."""

import sys

from dash import Dash

import pages
from pages.loading import Dashboard
from server import create_server, gate, static_files
from services.platform.settings import Settings


def create_app(settings: Settings | None = None) -> Dash:
    """A new app, whose `server` is its WSGI application. By default the environment sets it up."""
    settings = settings or Settings.from_environment()
    app = Dashboard(
        __name__,
        server=create_server(settings),  # type: ignore[arg-type]
        title="Ratelevel",
        update_title=None,
        assets_folder=str(static_files.ASSETS),
        include_assets_files=False,  # they are linked as two bundles
        hooks={"request_post": "window.ratelevelPlain.simplify"},
        url_base_pathname=settings.path_prefix,
        use_pages=True,
        pages_folder="",  # discovery would leave a second app in this process with no callbacks
        routing_callback_inputs=pages.ROUTING_INPUTS,
        suppress_callback_exceptions=True,
        include_pages_meta=False,
        on_error=pages.show_error,
        shared_storage=None,
        enable_mcp=False,
    )
    pages.register(app)
    gate.cover(app)
    return app


if __name__ == "__main__":
    from cli import main

    main(["serve", *sys.argv[1:]])
