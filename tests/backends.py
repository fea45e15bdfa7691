"""PostgreSQL and Redis, each started on a free loopback port in a folder of its own."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.running import until

PASSWORD = "never-shown-7d1f"


class NotInstalledError(Exception):
    pass


class _Backend:
    def __init__(self, folder):
        self.folder, self.process = folder, None
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    @classmethod
    @contextmanager
    def started(cls):
        with tempfile.TemporaryDirectory(prefix="ratelevel-") as folder:
            backend = cls(Path(folder))
            try:
                backend.start()
                yield backend
            finally:
                backend.stop()

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    def stop(self):
        if self.process:
            self.process.send_signal(self.crash)
            self.process.wait()

    def _launch(self, command, **options):
        log = self.folder / "log"
        with log.open("a") as file:
            self.process = subprocess.Popen(command, stdout=file, stderr=file, **options)
        until(lambda: self.process.poll() is not None or self._answers())
        assert self.process.poll() is None, log.read_text()


class Postgres(_Backend):
    crash = signal.SIGQUIT  # with no checkpoint, so the next start recovers from its log

    def __init__(self, folder):
        super().__init__(folder)
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = debian[-1] if debian else shutil.which("initdb")
        if not initdb:
            raise NotInstalledError("PostgreSQL is not installed (Debian's package: postgresql).")
        self._programs, self._options = Path(initdb).resolve().parent, {"cwd": folder}
        if os.geteuid() == 0:  # it refuses to run as root
            shutil.chown(folder, "postgres")
            self._options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
        (folder / "password").write_text(PASSWORD)
        (folder / "password").chmod(0o644)
        options = ["--username=ratelevel", "--pwfile=password", "--auth=scram-sha-256"]
        command = [initdb, "data", *options, "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run(command, check=True, capture_output=True, **self._options)

    def start(self):
        settings = ["--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"]
        command = [self._programs / "postgres", "-D", "data", f"--port={self.port}", *settings]
        self._launch(command, **self._options)

    def url(self, database):
        return f"postgresql://ratelevel:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"test_{secrets.token_hex(4)}"
        with psycopg.connect(self.url("postgres"), autocommit=True) as db:
            db.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url("postgres")):
            return True


class Redis(_Backend):
    crash = signal.SIGKILL  # and it saves nothing, so it comes back empty

    @property
    def url(self):
        return f"redis://:{PASSWORD}@127.0.0.1:{self.port}/0"

    def start(self):
        if not shutil.which("redis-server"):
            raise NotInstalledError("Redis is not installed (Debian's package: redis-server).")
        settings = ["--bind", "127.0.0.1", "--save", "", "--requirepass", PASSWORD]
        self._launch(["redis-server", "--port", str(self.port), *settings], cwd=self.folder)

    def client(self):
        return redis.Redis.from_url(self.url)

    def _answers(self):
        with suppress(redis.RedisError), self.client() as client:
            return client.ping()


@contextmanager
def for_tests(backend):
    """Started, or else the test is skipped. In CI it fails instead."""
    import pytest  # noqa: PLC0415  (the load benchmark uses this module too)

    try:
        with backend.started() as started:
            yield started
    except NotInstalledError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
