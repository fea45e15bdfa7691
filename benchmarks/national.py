"""Time what surrounds the forecast of a national carrier's book, and of a tenth of it.

    python -m benchmarks.national [--by-group] [--tenth] [STEP ...]

The book is that of benchmarks.national_book: 250 segments of 80 quarters, in 810,000 rows. Each
step runs in a new process, on its own copy of the store, and is timed by the processor. Two run
at a time. A fit is the draft's forecast and indication, worked out from the stored tables.

It exits 1 if the whole book misses a limit, or takes over 12 times a tenth's time or memory.
"""

import argparse
import gc
import resource
import shutil
import sys
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Semaphore
from typing import TypeVar

import pandas as pd

from app import create_app
from benchmarks import national_book
from benchmarks.national_book import ACTOR, BOOK, STATES
from data.store.documents import SETTINGS
from data.store.locked import REVIEW
from services.intake import imports
from services.platform.jobs import no_progress
from services.platform.settings import Settings
from services.review import exhibits
from services.review.selecting import Pick
from services.workspace import Workspace
from tests.running import page_request

MOST_GROWTH = 12
_LEAST_MEMORY = 20  # MB. Below this, a step's memory is mostly noise
_AT_ONCE = 2  # steps
_PROCESSES = get_context("forkserver")
_PROCESSES.set_forkserver_preload(["app"])  # so that each need not import it again
_DIAGONAL = "diagonal.csv"
_Result = TypeVar("_Result")


class Desk:
    """The app in this process, and what an actuary does with it."""

    def __init__(self, home: Path) -> None:
        self.home, app = home, create_app(Settings(home=home))
        self.space: Workspace = app.server.extensions["ratelevel"]
        self._client = app.server.test_client()
        gc.freeze()  # as `ratelevel serve` does
        gc.set_threshold(20_000)

    def fit(self) -> None:
        self.space.results.indication(self.space.books.open(BOOK))

    def page(self, address: str, showing: str = "%") -> None:
        request = page_request(f"{address}&book={BOOK}")
        ask = partial(self._client.post, "/_dash-update-component", json=request)
        while "waiting_since" in (answer := ask()).text:  # it shows progress, and asks again
            pass
        if answer.status_code != 200 or "cannot be drawn" in answer.text:
            raise SystemExit(f"{address} was not drawn.")
        if showing not in answer.text:
            raise SystemExit(f"{address} does not show {showing}.")

    def draft(self) -> None:
        """The Review page, and the bridge that it would otherwise leave to a job."""
        review = self.space.reviews.open(self.space.books.open(BOOK))
        _ = review.bridge
        self.page("/review?review=draft", f"{abs(review.total.indicated_change):.1%}")

    def pick(self, what: str, value: object) -> None:
        if not self.space.selecting.pick(BOOK, [Pick(what, value)], ACTOR):
            raise SystemExit(f"Selecting {what} changed nothing.")
        self.draft()

    def upload(self) -> None:
        """The Data page's preview and then its save, and the indication that follows."""
        space, book = self.space, self.space.books.open(BOOK)
        held = space.pending.put(_DIAGONAL, (self.home / _DIAGONAL).read_bytes(), ACTOR)
        seen = {kind: book.number(kind) for kind in ("experience", SETTINGS)}
        files = (imports.Waiting("experience", held, {}),)
        asked = imports.arguments(imports.Request(BOOK, "experience", files, False, seen))
        preview = imports.as_preview(imports.preview_job(space, asked, ACTOR, no_progress))
        receipt = imports.as_receipt(imports.save_job(space, asked, ACTOR, no_progress))
        if not (preview.effect.was and receipt.version):
            raise SystemExit(f"The diagonal was not imported: {preview.refusal} {receipt}")
        self.fit()

    def roll_forward(self) -> None:
        """And keep every selection that is then marked for another look."""
        self.space.reviews.roll_forward(BOOK, ACTOR)
        for each in self.space.books.open(BOOK).choices.overrides:
            if each.look:
                self.space.selecting.keep(BOOK, each.key, ACTOR)
        self.draft()

    def lock(self) -> None:
        book = self.space.books.open(BOOK)
        national_book.lock(self.space, f"Review {book.number(REVIEW) + 1}")

    def report(self, form: str) -> None:
        """The locked review's file, with its backtest, as a report's own process makes it."""
        asked = exhibits.request(self.space.books.open(BOOK), 1, form)
        made, warnings = exhibits.of_book(self.space, asked)
        if warnings:
            raise SystemExit(warnings[0])
        (self.home / f"review.{form}").write_bytes(made.content)

    def read_workbook(self) -> None:
        self._cells = pd.read_excel(self.home / "review.xlsx", None, header=None, engine="calamine")

    def write_values(self) -> None:
        with pd.ExcelWriter(self.home / "values.xlsx", engine="xlsxwriter") as writer:
            for name, cells in self._cells.items():
                cells.to_excel(writer, sheet_name=name, header=False, index=False)


def _nothing(_desk: Desk) -> None:
    pass


def _overview(desk: Desk) -> None:
    desk.fit()
    desk.page("/?review=draft")


@dataclass(frozen=True)
class Step:
    """`work` is timed, in a copy of the home that the step `after` left, once `ready` has run.

    Its time is given as a multiple of that of the step `against`, and must not pass `limit`.
    """

    title: str
    work: Callable[[Desk], object]
    after: str = "build"
    ready: Callable[[Desk], object] = _nothing
    against: str = "fit"
    limit: float | None = None
    most_memory: float | None = None  # MB, the peak of the whole process
    peer: bool = False  # it is not Ratelevel's work, and is held to nothing


STEPS = {
    "fit": Step("A fit", Desk.fit),
    "overview": Step("Computing the draft's first Overview", _overview),
    "expense": Step(
        "Changing an expense", lambda d: d.pick("lae_ratio", 0.2), ready=Desk.draft, limit=0.1
    ),
    "filed": Step(
        "Changing the change to file",
        lambda desk: desk.pick("filed_change", 0.03),
        ready=Desk.draft,
        limit=0.1,
    ),
    "date": Step(
        "Changing the effective date",
        lambda desk: desk.pick("effective_date", "2028-01-01"),
        ready=Desk.draft,
    ),
    "lock": Step("Locking a draft that is on the screen", Desk.lock, ready=Desk.draft, limit=0.5),
    "locked-overview": Step(
        "A locked review's first Overview",
        lambda desk: desk.page("/?review=1"),
        after="lock",
        against="overview",
        limit=0.2,
    ),
    "locked-review": Step(
        "Its first Review page",
        lambda desk: desk.page("/review?review=1"),
        after="lock",
        against="overview",
        limit=0.2,
    ),
    "locked-triangles": Step(
        "Its first Triangles page",
        lambda desk: desk.page("/triangles?review=1"),
        after="lock",
        against="overview",
    ),
    "import": Step("Importing a new diagonal, after a restart", Desk.upload, "lock", limit=2),
    "bridge": Step("Rolling forward, and the bridge", Desk.roll_forward, "import", Desk.fit),
    "second-expense": Step(
        "Changing an expense in it",
        lambda desk: desk.pick("lae_ratio", 0.2),
        after="bridge",
        ready=Desk.draft,
        limit=0.1,
    ),
    "second-lock": Step("Locking it, with its bridge", Desk.lock, "bridge", Desk.draft, limit=0.5),
    "pdf": Step("The full memorandum", lambda desk: desk.report("pdf"), "lock", most_memory=2048),
    "workbook": Step(
        "The workbook",
        lambda desk: desk.report("xlsx"),
        after="lock",
        against="pandas",
        limit=2,
        most_memory=2048,
    ),
    "pandas": Step(
        "pandas writing its cells as bare values",
        Desk.write_values,
        after="workbook",
        ready=Desk.read_workbook,
        peer=True,
    ),
}
MOST_STORED = 10  # MB


@dataclass(frozen=True)
class Measured:
    seconds: float
    peak: float  # MB, of the whole process
    memory: float  # MB, beyond what the app takes when it starts
    stored: float  # MB, of the newest locked review


def _build(home: Path, states: int, by_group: bool) -> None:
    book, space = (
        national_book.simulate(states, by_group=by_group),
        Workspace.open(Settings(home=home)),
    )
    national_book.store(space, book)
    book.diagonal.to_csv(home / _DIAGONAL, index=False)
    space.close()


def _peak() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def _measure(name: str, home: Path) -> Measured:
    desk, at_start = Desk(home), _peak()
    STEPS[name].ready(desk)
    started = time.process_time()
    STEPS[name].work(desk)
    seconds, peak = time.process_time() - started, _peak()
    review = desk.space.books.open(BOOK).versions.get(REVIEW)
    stored = len(desk.space.books.document(review)) / 1e6 if review else 0
    desk.space.close()
    return Measured(seconds, peak, max(peak - at_start, _LEAST_MEMORY), stored)


def _apart(work: Callable[..., _Result], *arguments: object) -> _Result:
    with ProcessPoolExecutor(1, _PROCESSES) as pool:
        return pool.submit(work, *arguments).result()


def _needed(names: list[str]) -> list[str]:
    """Those steps, with the ones that they follow and are set against."""
    wanted = set(names or STEPS)
    for name, step in [*reversed(STEPS.items())] * 2:  # a step may be set against a later one
        if name in wanted:
            wanted |= {step.after, step.against}
    return [name for name in STEPS if name in wanted]


def _print_row(step: Step, own: Measured, against: Measured) -> None:
    ratio = own.seconds / against.seconds
    figures = f"{own.seconds:7.2f}{ratio:8.3f}{step.limit or '':>7}{own.peak:10,.0f}"
    print(f"{step.title:<44}{figures}  {step.against}", flush=True)


def run(states: int, names: list[str], *, by_group: bool) -> dict[str, Measured]:
    """Prints a row for each step."""
    print(
        f"\n{f'{states} states':<44}{'CPU s':>7}{'Ratio':>8}{'Limit':>7}{'Peak, MB':>10}  Ratio to"
    )
    needed, turn, begun = _needed(names), Semaphore(_AT_ONCE), dict[str, Future[Measured]]()

    def take(name: str, folder: Path) -> Measured:
        if (after := STEPS[name].after) in begun:
            begun[after].result()
        with turn:
            shutil.copytree(folder / after, folder / name)
            return _apart(_measure, name, folder / name)

    with TemporaryDirectory() as folder, ThreadPoolExecutor(len(needed)) as pool:
        _apart(_build, Path(folder, "build"), states, by_group)
        for name in needed:
            begun[name] = pool.submit(take, name, Path(folder))
        for name in needed:
            _print_row(STEPS[name], begun[name].result(), begun[STEPS[name].against].result())
    found = {name: each.result() for name, each in begun.items()}
    if "lock" in found:
        print(f"A locked review, stored: {found['lock'].stored:.2f} MB (limit {MOST_STORED})")
    return found


def misses(tenth: dict[str, Measured], whole: dict[str, Measured]) -> list[str]:
    """Prints the growth of each step."""
    print(f"\n{'For ten times the book':<44}{'Time':>7}{'Memory':>8}")
    found = []
    for name, own in whole.items():
        step, growth = (
            STEPS[name],
            (own.seconds / tenth[name].seconds, own.memory / tenth[name].memory),
        )
        print(f"{step.title:<44}{growth[0]:7.1f}{growth[1]:8.1f}")
        over = {
            "time": step.limit and own.seconds > step.limit * whole[step.against].seconds,
            "memory": step.most_memory and own.peak > step.most_memory,
            "growth": not step.peer and max(growth) > MOST_GROWTH,
            "stored size": name == "lock" and own.stored > MOST_STORED,
        }
        found += [f"{step.title}: {what}" for what, missed in over.items() if missed]
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"any of {', '.join(STEPS)}")
    parser.add_argument("--by-group", action="store_true", help="50 states, with industry groups")
    parser.add_argument("--tenth", action="store_true", help="only the tenth, held to no limit")
    asked = parser.parse_args()
    if unknown := sorted(set(asked.steps) - STEPS.keys()):
        parser.error(f"There is no step {unknown[0]}. The steps are {', '.join(STEPS)}.")
    tenth = run(len(STATES) // 10, asked.steps, by_group=asked.by_group)
    if asked.tenth:
        return 0
    missed = misses(tenth, run(len(STATES), asked.steps, by_group=asked.by_group))
    print("", *(f"Over the limit. {each}" for each in missed), sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
