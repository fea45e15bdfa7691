"""Listen: with waitress in one process, or with gunicorn in several."""

import gc
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import closing, suppress

import waitress
from flask import Flask

from forecasting import InputError
from server.guards import admit_host
from services.platform import logs, processes
from services.platform.settings import Settings
from services.review import warming
from services.workspace import Workspace


def serve_forever(
    build: Callable[[Settings], Flask], settings: Settings, host: str, port: int, workers: int = 1
) -> None:
    if workers > 1 and sys.platform == "win32":
        raise InputError("--workers needs gunicorn, which does not run on Windows.")
    settings = admit_host(settings, host)
    host = "127.0.0.1" if host.lower() == "localhost" else host
    with _listen(host, port) as listener:
        # Here, so that a bad database is one clear message and not a crash in every worker.
        with closing(Workspace.open(settings)) as opened:
            kept = opened.store.name if settings.database_url else settings.home
        logs.configure(settings)
        address = f"[{host}]" if ":" in host else host
        announcement = (
            f"Ratelevel is at http://{address}:{listener.getsockname()[1]}{settings.path_prefix}\n"
            f"Its books are kept in {kept}. Press Ctrl+C to stop."
        )
        # A full collection would otherwise walk every imported module, in the middle of a page.
        gc.freeze()
        # After each query a page must win back the interpreter from a fit, or from another page.
        sys.setswitchinterval(0.001)
        if workers > 1:
            from server import workers as gunicorn  # noqa: PLC0415

            print(announcement, flush=True)
            gunicorn.run(build, settings, listener, workers)
            return
        application = build(settings)
        warming.at_start(application.extensions["ratelevel"])
        server = waitress.create_server(
            application,
            sockets=[listener],
            threads=8,
            clear_untrusted_proxy_headers=False,  # RATELEVEL_PROXIES decides whom to believe
        )
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a container is stopped
        print(announcement, flush=True)
        if settings.job_threads:
            processes.prepare_soon()
        with suppress(KeyboardInterrupt):
            server.run()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server(("" if host == "*" else host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(
            f"Port {port} on {host} cannot be used: {cause}. Choose another with --port."
        ) from error
