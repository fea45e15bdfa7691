"""A real server in a process of its own."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager

SERVE = (sys.executable, "-m", "cli", "serve")


@contextmanager
def running(home, command=SERVE, cwd=None, **environment):
    """Yields the server's address."""
    process = subprocess.Popen(
        [*command, "--port", "0"],
        env={**os.environ, "RATELEVEL_HOME": str(home), **environment},
        cwd=cwd,
        stdout=subprocess.PIPE,
        text=True,
    )
    with process:
        try:
            announced = re.search(r"http://127\.0\.0\.1:\d+\S*", process.stdout.readline())
            assert announced, "the server did not start"
            yield announced[0]
        finally:
            process.kill()


def until(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value
