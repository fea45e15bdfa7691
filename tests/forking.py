"""`ratelevel` in a process of its own, forked from one that has done the importing."""

import multiprocessing
import os
import socket
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

from cli import main
from services.platform import caching
from tests.running import address_in, until
from tests.sharing import cache_sharing_fits
from tests.thrift import skip_repeated_work

# The product imports these only when it first needs them, which every server would do again.
_IMPORTED_LATE = [
    "alembic.command",
    "alembic.config",
    "dash.backends._flask",
    "email.policy",
    "importlib_metadata",
    "plotly.graph_objs._bar",
    "plotly.graph_objs._scatter",
    "plotly.io.json",
    "pyarrow.dataset",
    "pyarrow.pandas_compat",
    "pyarrow.parquet",
    "sqlalchemy.dialects.sqlite",
    "statsmodels.regression.linear_model",
    "statsmodels.stats.stattools",
]
_last_port = [0]
skip_repeated_work()

if sys.platform == "win32":
    _processes = multiprocessing.get_context("spawn")
else:
    _processes = multiprocessing.get_context("forkserver")
    _processes.set_forkserver_preload(
        ["tests", "app", "pytest", "server.serving", *_IMPORTED_LATE, __name__]
    )


@contextmanager
def forked(home, fits=None, **environment):
    """Yields a server's address. With `fits`, a folder, it shares fitted forecasts there."""
    serve = ["serve", "--port", str(_port())]
    with forked_command(home, serve, fits=fits, **environment) as (_, announcement):
        address = address_in(announcement)
        _last_port[0] = urlsplit(address).port
        yield address


@contextmanager
def forked_command(home, arguments, entry=main, fits=None, **environment):
    """Yields the process that runs `entry(arguments)`, and what it first prints."""
    with tempfile.TemporaryDirectory() as folder:
        printed = Path(folder) / "printed"
        printed.touch()
        environment = {**os.environ, "RATELEVEL_HOME": str(home), **environment}
        given = (entry, arguments, environment, printed, fits)
        process = _processes.Process(target=_run, args=given, daemon=True)
        process.start()
        try:
            until(lambda: "\n" in printed.read_text() or not process.is_alive(), seconds=300)
            yield process, printed.read_text()
        finally:
            process.kill()
            process.join()


def exit_code(process, seconds):
    process.join(seconds)
    return process.exitcode


def _port():
    """The last server's if it is free, since a browser caches scripts by their address."""
    with suppress(OSError), socket.create_server(("127.0.0.1", _last_port[0])):
        return _last_port[0]
    return 0


def _run(entry, arguments, environment, printed, fits):
    os.environ.clear()
    os.environ.update(environment)
    if fits:
        caching.MemoryCache = cache_sharing_fits(fits)
    sys.stdout = printed.open("w", buffering=1)
    entry(arguments)
