"""Things that go wrong. Nothing acknowledged is lost, nothing is half saved, and the user is told.

Most tests share one team's servers: two web workers, with sign-in, on PostgreSQL and Redis.
"""

import errno
import io
import os
import random
import re
import resource
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import httpx
import psycopg
import pytest

from data.store.documents import BookSettings
from data.store.schema import versions
from services.accounts.users import Role
from services.platform.settings import Settings
from services.workspace import Workspace
from tests.backends import PASSWORD
from tests.forking import exit_code, forked_command
from tests.operations.worker import held, ratelevel
from tests.running import SERVE, address_in, page_request, running, until

PATIENCE = 60


def losses(percent, years=range(2015, 2025)):
    """A book whose loss ratio, past and projected, is always the same."""
    rows = "".join(f"{year},1000,{percent * 10}\n" for year in years)
    return f"period,earned_premium,reported_losses\n{rows}".encode()


class Team:
    def __init__(self, space, url, log, environment):
        self.space, self.url, self.log, self.environment = space, url, log, environment
        self.tokens = {}
        for name, role in (("ann", Role.ACTUARY), ("bob", Role.ACTUARY), ("eve", Role.VIEWER)):
            space.users.add(name, role, None, "test")
            self.tokens[name] = space.sessions.make_token(name, "test", 1, "test")
            # A token's first use is a write, which `saves_held` would mistake for a save.
            space.sessions.resume(self.tokens[name], is_token=True)

    def ask(self, method, path, who="ann", **request):
        """On a new connection each time, so that either web worker may take it."""
        headers = {"Authorization": f"Bearer {self.tokens[who]}"}
        with httpx.Client(verify=False, trust_env=False, timeout=PATIENCE) as client:
            return client.request(method, self.url + path, headers=headers, **request)

    def upload(self, book, percent, who="ann"):
        files = {"file": ("losses.csv", losses(percent))}
        return self.ask("POST", f"books/{book}/tables/experience", who, files=files)

    def overview(self, book):
        """As an actuary sees it, since a viewer sees no draft of a new book."""
        request = page_request(f"/?book={book}&tab=loss-ratio")
        return self.ask("POST", "_dash-update-component", "bob", json=request)

    def stored(self, book):
        """The loss ratio in each version, oldest first."""
        numbers = range(1, self.space.books.open(book).number("experience") + 1)
        tables = [self.space.books.version_rows(book, "experience", n) for n in numbers]
        return [rows["reported_losses"].sum() / 100 for rows in tables]

    def web_workers(self):
        """The two that are alive."""

        def ready():
            pids = re.findall(r"\[(\d+)\] ratelevel.server: Web worker", self.log.read_text())
            alive = [int(pid) for pid in pids if _alive(int(pid))]
            return alive if len(alive) == 2 else None

        return until(ready)

    @contextmanager
    def only(self, pid):
        """The other web worker is paused, so this one takes every request."""
        (other,) = set(self.web_workers()) - {pid}
        os.kill(other, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(other, signal.SIGCONT)

    def each_worker_shows(self, book, percent):
        for pid in self.web_workers():
            with self.only(pid):
                page = self.overview(book).text
            assert set(re.findall(r"\b[4-9]\d\.0%", page)) == {f"{percent}.0%"}

    @contextmanager
    def saves_held(self):
        """Yields a function that waits until so many saves are stuck in their transactions."""
        url = self.space.settings.database_url
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
        with closing(psycopg.connect(url)) as db:
            db.execute(f"LOCK TABLE {versions.name} IN SHARE MODE")
            yield lambda count: until(lambda: db.execute(waiting).fetchone()[0] >= count)

    def queue_worker(self, **environment):
        home = self.space.settings.home / "elsewhere"
        return forked_command(home, ["worker"], ratelevel, **self.environment | environment)

    def hold(self, release, **more):
        """A job that a queue worker has in hand."""
        arguments = {"until": str(release), **more}
        job = self.space.jobs.start(held, arguments, "ann", role=Role.ACTUARY, wait=0)
        until(lambda: self.space.jobs.get(job.id).text.startswith("Held by"))
        return job.id

    def ended(self, job_id):
        return until(lambda: not (s := self.ask("GET", f"jobs/{job_id}").json())["active"] and s)


def _alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.fixture(scope="module")
def team(postgres, redis, tmp_path_factory):
    home, database = tmp_path_factory.mktemp("team"), postgres.new_database()
    environment = {
        "RATELEVEL_DATABASE_URL": database,
        "RATELEVEL_REDIS_URL": redis.url,
        "RATELEVEL_JOB_THREADS": "0",
        "RATELEVEL_JOB_SILENCE": "4",
        "RATELEVEL_LOG_LEVEL": "debug",
    }
    settings = Settings(
        home=home, database_url=database, redis_url=redis.url, job_threads=0, job_silence=4
    )
    with ExitStack() as stack:
        log = stack.enter_context((home / "log").open("a"))
        url = stack.enter_context(running(home, (*SERVE, "--workers", "2"), log=log, **environment))
        space = stack.enter_context(closing(Workspace.open(settings)))
        yield Team(space, url, home / "log", environment)
    assert PASSWORD not in (home / "log").read_text()
    assert "Traceback" not in (home / "log").read_text()


@pytest.fixture
def book(team, tmp_path):
    """At 60%, which both web workers have drawn and cached."""
    made = team.space.books.create(BookSettings(name=f"Book {tmp_path.name}"), "ann")
    assert team.upload(made, 60).json()["ok"]
    team.each_worker_shows(made, 60)
    return made


def test_a_web_worker_is_killed_during_an_upload(team, book):
    victim = team.web_workers()[0]
    with ThreadPoolExecutor() as pool, team.only(victim), team.saves_held() as stuck:
        upload = pool.submit(team.upload, book, 70)
        stuck(1)
        os.kill(victim, signal.SIGKILL)
        with pytest.raises(httpx.TransportError):  # the page then says so: tests/browser/test_team
            upload.result()
    until(lambda: not _alive(victim))
    team.each_worker_shows(book, 60)
    assert team.upload(book, 80).json()["ok"]
    for pid in team.web_workers():  # just after it was acknowledged
        os.kill(pid, signal.SIGKILL)
        until(lambda pid=pid: not _alive(pid))
    assert team.stored(book) == [60, 80]
    team.each_worker_shows(book, 80)


def test_two_actuaries_save_at_once(team, book):
    first, second = team.web_workers()
    with ThreadPoolExecutor() as pool:
        with team.saves_held() as stuck:
            with team.only(first):
                ann = pool.submit(team.upload, book, 70, "ann")
                stuck(1)
            with team.only(second):
                bob = pool.submit(team.upload, book, 80, "bob")
                stuck(2)
        assert ann.result().json()["ok"]
        assert (bob.result().status_code, "saved first" in bob.result().text) == (409, True)
    assert team.stored(book) == [60, 70]
    team.each_worker_shows(book, 70)


def test_a_queue_worker_is_killed_during_a_job(team, tmp_path):
    release, books = tmp_path / "release", team.space.store.book_ids()
    with team.queue_worker() as (worker, _):
        job = team.hold(release, saves=True)
        assert team.ask("GET", f"jobs/{job}").json()["text"] == f"Held by {worker.pid}"
        assert team.ask("GET", f"jobs/{job}", "eve").status_code == 403
        worker.kill()
    with team.queue_worker() as (worker, _):
        lost = team.ended(job)
        assert (lost["state"], "The worker stopped" in lost["error"]) == ("failed", True)
        assert team.space.store.book_ids() == books
        again = team.hold(release, saves=True)
        worker.terminate()  # asked nicely, it finishes what it has in hand
        release.touch()
        assert exit_code(worker, PATIENCE) == 0
    assert team.ended(again)["state"] == "done"
    assert len(team.space.store.book_ids()) == len(books) + 1


def test_redis_stops(team, book, redis, tmp_path):
    release = tmp_path / "release"
    waiting = team.space.jobs.start(held, {"until": str(release)}, "ann", role=1, wait=0)
    assert redis.client().keys("ratelevel.cache.*")
    with redis.stopped():  # with that job's message in it
        assert team.ask("GET", "healthz").status_code == 200
        assert team.upload(book, 70).json()["ok"]
        team.each_worker_shows(book, 70)
        with closing(Workspace.open(team.space.settings)) as web:
            meanwhile = web.jobs.start(held, {"until": str(tmp_path)}, "ann", role=1, wait=PATIENCE)
            assert web.jobs.result(meanwhile) == os.getpid()
    assert "Redis is not answering" in team.log.read_text()
    release.touch()
    with team.queue_worker() as (worker, _):
        assert team.space.jobs.result(team.space.jobs.wait(waiting.id, PATIENCE)) == worker.pid
    team.each_worker_shows(book, 70)


def test_postgresql_crashes_during_an_upload_and_a_job(team, book, postgres, tmp_path):
    release = tmp_path / "release"
    with team.queue_worker(RATELEVEL_JOB_SILENCE="60"), ThreadPoolExecutor() as pool:
        job = team.hold(release)
        assert team.upload(book, 70).json()["ok"]
        with team.saves_held() as stuck:
            upload = pool.submit(team.upload, book, 80)
            stuck(2)  # with the job's heartbeat behind it
            with postgres.stopped():
                release.touch()
                for refused in (upload.result(), team.overview(book), team.upload(book, 80)):
                    assert (refused.is_error, "Nothing was changed" in refused.text) == (True, True)
                    assert PASSWORD not in refused.text
                assert team.ask("GET", "healthz").status_code == 503
        assert team.space.jobs.wait(job, PATIENCE).done
    team.each_worker_shows(book, 70)  # at the first attempt, on connections that had died
    assert team.upload(book, 90).json()["ok"]
    assert team.stored(book) == [60, 70, 90]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="It needs Linux's prlimit.")
def test_the_disk_fills(home):
    """The system lets no file of the server grow, so a write fails part of the way through."""
    database, draw = home / "ratelevel.sqlite", random.Random(1)
    months = [f"{year}-{month:02}-01" for year in range(2000, 2020) for month in range(1, 11)]
    rows = (f"S{n},{month},{1 + draw.random()}\n" for n in range(20) for month in months)
    large = f"series,date,value\n{''.join(rows)}".encode()
    log = home / "ratelevel.sqlite-wal"  # where a save goes first
    with (
        closing(Workspace.open(Settings(home=home))) as space,
        forked_command(home, ["serve", "--port", "0"]) as (server, line),
        httpx.Client(base_url=address_in(line), trust_env=False, timeout=PATIENCE) as client,
    ):
        book = space.books.create(BookSettings(name="Full"), "ann")

        def upload(kind, content):
            return client.post(f"books/{book}/tables/{kind}", files={"file": ("a.csv", content)})

        assert upload("experience", losses(60)).json()["ok"]
        before, (_, most) = database.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (log.stat().st_size + 8192, most))
        refused = upload("indices", large)
        assert refused.is_error
        assert "Nothing was changed" in refused.text
        assert "disk" in refused.text
        page = client.post("_dash-update-component", json=page_request(f"/?book={book}"))
        assert ("60.0%" in page.text, database.read_bytes() == before) == (True, True)
        assert not space.books.open(book).has("indices")
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (most, most))
        assert upload("indices", large).json()["ok"]
        assert len(space.books.table(space.books.open(book), "indices")) == 4000
        server.terminate()
        assert exit_code(server, PATIENCE) == 0
    with closing(sqlite3.connect(database)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_the_disk_fills_while_an_upload_is_spooled(client, monkeypatch):
    class Full(io.BytesIO):
        def write(self, _content):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("werkzeug.wrappers.request.default_stream_factory", lambda **_: Full())
    file = {"file": (io.BytesIO(losses(60)), "a.csv")}
    answer = client.post("/books/eight-states/tables/experience", data=file)
    assert (answer.status_code, answer.json["title"]) == (507, "The server's disk is full")
