"""`ratelevel serve`."""

from typing import Annotated

import typer

from cli import output


def serve(
    host: Annotated[str, typer.Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
) -> None:
    """Serve the dashboard."""
    import app
    from data.store import StoreError
    from server.serving import serve_forever
    from services.settings import Settings

    with output.refusing(StoreError):
        settings = Settings.from_environment()
        serve_forever(lambda: app.create_app(settings).server, settings, host, port)
