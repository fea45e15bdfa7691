"""Real servers and workers, in processes of their own."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

RATELEVEL = (sys.executable, "-m", "cli")
SERVE = (*RATELEVEL, "serve")


@contextmanager
def started(home, command, cwd=None, log=None, **environment):
    """Yields the process and the first line that it prints. Its children end with it."""
    process = subprocess.Popen(
        command,
        env={**os.environ, "RATELEVEL_HOME": str(home), **environment},
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=log,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process, process.stdout.readline()
        finally:
            if hasattr(os, "killpg"):
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()


@contextmanager
def running(home, command=SERVE, cwd=None, log=None, **environment):
    """Yields the server's address."""
    with started(home, [*command, "--port", "0"], cwd, log, **environment) as (_, line):
        yield address_in(line)


def address_in(announcement):
    found = re.search(r"http://127\.0\.0\.1:\d+\S*", announcement)
    assert found, "the server did not start"
    return found[0]


def page_request(address: str) -> dict[str, object]:
    """What the browser posts to `_dash-update-component` to have a page drawn."""
    path, _, query = address.partition("?")
    return {
        "output": ".._pages_content.children..._pages_store.data..",
        "outputs": [
            {"id": "_pages_content", "property": "children"},
            {"id": "_pages_store", "property": "data"},
        ],
        "inputs": [
            {"id": "_pages_location", "property": "pathname", "value": path},
            {"id": "_pages_location", "property": "search", "value": f"?{query}"},
            {"id": "outcome", "property": "data", "value": None},
        ],
        "changedPropIds": ["_pages_location.pathname"],
    }


def until(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value
