"""Listen on this computer, with waitress."""

import logging
from collections.abc import Callable
from contextlib import suppress

import waitress
from flask import Flask

from forecasting import InputError
from server.guards import is_loopback
from services.settings import Settings


def serve_forever(build: Callable[[], Flask], settings: Settings, host: str, port: int) -> None:
    if not is_loopback(host):
        raise InputError(
            f"--host {host} would let others reach every book, as there is no sign-in. "
            "Use 127.0.0.1."
        )
    host = "127.0.0.1" if host.lower() == "localhost" else host
    # A page asks for many scripts at once, and waitress would warn of each one that waits.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = build()
    try:
        listener = waitress.create_server(server, host=host, port=port, threads=8)
    except OSError as error:
        raise InputError(
            f"Port {port} on {host} cannot be used: {error.strerror}. Choose another with --port."
        ) from error
    address = f"[{host}]" if ":" in host else host
    print(f"Ratelevel is at http://{address}:{listener.effective_port}{settings.path_prefix}")
    print(f"Its books are kept in {settings.home}. Press Ctrl+C to stop.", flush=True)
    with suppress(KeyboardInterrupt):
        listener.run()
