"""Several web workers on gunicorn, and beside them one process that runs jobs."""

import logging
import os
import socket
import sys
from collections.abc import Callable
from dataclasses import replace

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.workers.base import Worker

from services.platform.settings import Settings
from services.review import warming

_log = logging.getLogger("ratelevel.server")


def run(
    build: Callable[[Settings], Flask], settings: Settings, listener: socket.socket, workers: int
) -> None:
    """A job in a web worker would hold the interpreter's lock while its viewers waited.

    So one more worker is forked to take jobs instead of requests. gunicorn restarts it as it
    does the others.
    """

    def choose(arbiter: Arbiter, worker: Worker) -> None:
        taken = any(other.takes_jobs and other.alive for other in arbiter.WORKERS.values())
        worker.takes_jobs = bool(settings.job_threads) and not taken

    def begin(worker: Worker) -> None:
        def wanted() -> bool:
            return bool(worker.alive) and os.getppid() == worker.ppid

        _log.info("%s worker is ready", "Job" if worker.takes_jobs else "Web")
        if worker.takes_jobs:
            for each in worker.sockets:
                each.close()
            os.nice(5)  # pages come first
            jobs = worker.wsgi.extensions["ratelevel"].jobs
            jobs.serve(settings.job_threads, lambda: worker.notify() or wanted())
            sys.exit(0)
        warming.at_start(worker.wsgi.extensions["ratelevel"])

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers + bool(settings.job_threads),
        "worker_class": "gthread",
        "threads": 8,
        "timeout": 300,  # a library may hold the lock for minutes while it reads a workbook
        # A kept connection would stay with its worker however busy, and can close under a request.
        "keepalive": 0,
        "loglevel": "warning",
        "control_socket_disable": True,
        "forwarded_allow_ips": "",  # RATELEVEL_PROXIES alone decides whom to believe
        "pre_fork": choose,
        "post_worker_init": begin,
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            # After the fork, so that no connection is shared.
            return build(replace(settings, job_threads=0))

    Application().run()
