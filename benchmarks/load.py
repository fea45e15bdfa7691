"""Twenty signed-in viewers read the national book's approved review while a report is made.

python -m benchmarks.load [STATES] [SECONDS]

It starts PostgreSQL, Redis and `ratelevel serve --workers 2`, all on loopback. The book is
simulated, with five segments for each state. Each viewer opens a page every two seconds on average,
on a timetable that a slow answer does not put back, so time spent waiting for an earlier page
counts. It exits 1 on any error, or if the 95th percentile is 300 ms or more.
"""

import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

import httpx
import numpy as np

from benchmarks import national_book
from benchmarks.national_book import ACTOR, BOOK
from services.accounts.users import Role
from services.platform.settings import Settings
from services.workspace import Workspace
from tests.backends import Postgres, Redis
from tests.running import SERVE, page_request, running

VIEWERS, PAUSE, TARGET = 20, 2.0, 0.3  # the last two are seconds
PAGES = {
    "Overview": "/?",
    "Rates": "/?tab=rates&",
    "Review": "/review?",
    "Forecast": "/forecast?",
    "Triangles": "/triangles?",
}
WAITING = "the figures were not ready"


@dataclass(frozen=True)
class Visit:
    page: str
    segment: str
    seconds: float
    error: str | None


def approve_book(space: Workspace, states: int) -> list[str]:
    """Returns the names of its segments."""
    for name in (ACTOR, "peer"):
        space.users.add(name, Role.ACTUARY, None, ACTOR)
    national_book.store(space, national_book.simulate(states))
    number = space.peer_review.submit(BOOK, "2026Q2", space.books.open(BOOK).fingerprint, ACTOR)
    space.peer_review.approve(BOOK, number, "", "peer")
    return list(space.results.extent(space.books.open(BOOK), "experience").segments)


def keep_reporting(client: httpx.Client, names: list[str], over: threading.Event) -> list[str]:
    """The full memorandum, then the workbook, then each segment's. Returns the errors."""
    files = chain(("pdf?", "xlsx?"), (f"pdf?{urlencode({'segment': x})}&" for x in names))
    for finished, file in enumerate(files):
        asked = client.get(f"books/{BOOK}/review.{file}wait=0")
        if asked.status_code != 202:
            return [f"The report {file} was not started: {asked}"]
        address = asked.json()["status"].lstrip("/")
        while (job := client.get(address).json())["active"]:
            if over.wait(0.5):
                print(f"Reports: {finished} finished, and one at {job['fraction']:.0%}")
                return [] if job["state"] == "running" else [f"The report was {job['state']}"]
        if job["state"] != "done":
            return [f"The report {file} failed: {job['error']}"]
    return ["The reports ended before the viewers did"]


def open_page(client: httpx.Client, page: str, segment: str = "") -> str | None:
    """Returns the error, if there is one."""
    address = PAGES[page] + urlencode({"book": BOOK} | ({"segment": segment} if segment else {}))
    try:
        answer = client.post("_dash-update-component", json=page_request(address))
    except httpx.HTTPError as error:
        return f"{address}: {error!r}"
    if b"data-waiting" in answer.content:
        return WAITING
    sound = answer.is_success and b'"H1"' in answer.content and b"card state" not in answer.content
    return None if sound else f"{address}: {answer}"


def wait_for_page(client: httpx.Client, page: str) -> str | None:
    while (error := open_page(client, page)) == WAITING:
        time.sleep(1)
    return error


def view(client: httpx.Client, names: list[str], seed: int, seconds: float) -> list[Visit]:
    """Half of a viewer's pages are the Overview, and half are for a segment taken at random."""
    seen: list[Visit] = []
    draw, due = random.Random(seed), time.perf_counter()
    end = due + seconds
    while (due := due + draw.uniform(0.25 * bool(seen), 1.75) * PAUSE) < end:
        time.sleep(max(0.0, due - time.perf_counter()))
        page = "Overview" if draw.random() < 0.5 else draw.choice(list(PAGES)[1:])
        segment = "" if draw.random() < 0.5 else draw.choice(names)
        error = open_page(client, page, segment)
        seen.append(Visit(page, segment, time.perf_counter() - due, error))
    return seen


def print_times(title: str, visits: list[Visit]) -> float:
    """Returns the 95th percentile."""
    median, slow = np.percentile([each.seconds for each in visits] or [np.nan], [50, 95])
    print(f"{title:<22}{len(visits):>6}{median * 1000:>7.0f} ms{slow * 1000:>7.0f} ms")
    return float(slow)


def main(states: int = len(national_book.STATES), seconds: int = 40) -> int:
    with ExitStack() as stack:
        home = Path(stack.enter_context(TemporaryDirectory()))
        database = stack.enter_context(Postgres.started()).new_database()
        redis = stack.enter_context(Redis.started()).url
        settings = Settings(home=home, database_url=database, job_threads=0)
        space = stack.enter_context(closing(Workspace.open(settings)))
        names = approve_book(space, states)
        environment = {"RATELEVEL_DATABASE_URL": database, "RATELEVEL_REDIS_URL": redis}
        url = stack.enter_context(running(home, (*SERVE, "--workers", "2"), **environment))
        clients = []
        for name in (f"viewer{n}" for n in range(VIEWERS + 1)):
            space.users.add(name, Role.VIEWER, None, ACTOR)
            headers = {"Authorization": f"Bearer {space.sessions.make_token(name, 'x', 1, ACTOR)}"}
            client = httpx.Client(base_url=url, headers=headers, timeout=120, trust_env=False)
            clients.append(stack.enter_context(client))
        reporter = clients.pop()

        with ThreadPoolExecutor(VIEWERS + 1) as pool:
            errors: list[str | None] = []
            for page in PAGES:  # many at once, so that both workers are warm
                started = time.perf_counter()
                errors += pool.map(wait_for_page, clients, [page] * VIEWERS)
                print(f"{page}, first seen by all at once: {time.perf_counter() - started:.1f} s")
            over = threading.Event()
            reporting = pool.submit(keep_reporting, reporter, names, over)
            viewers = [pool.submit(view, c, names, n, seconds) for n, c in enumerate(clients)]
            try:
                seen = [each for viewer in viewers for each in viewer.result()]
            finally:
                over.set()
            errors += [*reporting.result(), *(each.error for each in seen)]

    print(f"{f'{len(names)} segments':<22}{'Views':>6}{'Median':>10}{'95th':>10}")
    for page in PAGES:
        print_times(page, [each for each in seen if each.page == page])
    print_times("Seen before", [each for each in seen if not each.segment])
    print_times("A segment at random", [each for each in seen if each.segment])
    slow = print_times("All", seen)
    failed = [error for error in errors if error]
    print(f"Errors: {len(failed)}", *failed[:10], sep="\n")
    return int(bool(failed) or slow >= TARGET)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
