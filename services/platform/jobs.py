"""Long work, as jobs that outlive a request and that any web worker can follow."""

import hashlib
import importlib
import json
import logging
import pkgutil
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

from data.store.job_records import Job, JobRecords
from data.store.records import Store, StoreError, utc_now
from forecasting import InputError
from services.platform import processes
from services.platform.caching import code_version
from services.platform.queueing import QUEUE_ERRORS, Queue
from services.platform.settings import Settings

if TYPE_CHECKING:
    from services.workspace import Workspace

__all__ = ["Cancelled", "File", "Job", "Jobs", "Progress", "job", "no_progress", "one_at_a_time"]

Progress = Callable[[float, str], None]
Work = Callable[["Workspace", dict[str, Any], str, Progress], object]
_Work = TypeVar("_Work", bound=Work)
_Result = TypeVar("_Result")

_RESEND_AFTER = 5.0  # seconds. A queue can lose a message, and a second copy does no harm.
_LONGEST_OUTAGE = 600.0  # seconds for which a job's end waits for the database to come back
# A job may be cut off after its save as well as before, so this cannot say that nothing changed.
_CUT_OFF = (
    "The database stopped while this job was running. Nothing is half saved. If the job was to "
    "save something, see under History whether it did. Otherwise start it again."
)
_UNEXPECTED = "Something went wrong in Ratelevel. Your data is safe; the log has the details."
_log = logging.getLogger("ratelevel.jobs")
_WORK: dict[str, Work] = {}
_turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_guard = threading.Lock()


class Cancelled(BaseException):
    """Raised by `progress`. Like KeyboardInterrupt, it passes through `except Exception`."""


@dataclass(frozen=True)
class File:
    """A job's result, to be downloaded."""

    name: str
    content: bytes
    warnings: tuple[str, ...] = ()


def job(name: str) -> Callable[[_Work], _Work]:
    """Make a job of `function(workspace, arguments, actor, progress)` in a module of `services`.

    It returns JSON or a File. The message of an InputError or StoreError is shown to the user.
    """

    def register(function: _Work) -> _Work:
        _WORK[name] = function
        function.__dict__["job_name"] = name
        return function

    return register


def no_progress(fraction: float, text: str) -> None:
    """For calling a job's function directly."""


class Jobs:
    def __init__(
        self, store: Store, settings: Settings, workspace: Callable[[], "Workspace"]
    ) -> None:
        self._records = JobRecords(store, settings.job_silence)
        self._settings, self._workspace = settings, workspace
        self._queues: dict[Path | str, Queue] = {}
        self._opening, self._threads = threading.Lock(), settings.job_threads

    def start(
        self,
        work: Work | str,
        arguments: Mapping[str, Any],
        actor: str,
        *,
        role: int,
        wait: float = 0.5,
    ) -> Job:
        """Queue a job that `role` may see, or join the active one for the same arguments.

        It waits up to `wait` seconds for the end, so that a quick job shows no progress bar.
        """
        name, text = _name(work), _canonical(arguments)
        job_id, new = self._records.add(name, _inputs(name, text), text, actor, int(role))
        if new:
            self._send(job_id)
        return self.wait(job_id, wait)

    def find(self, work: Work | str, arguments: Mapping[str, Any]) -> Job | None:
        """The newest job for the same arguments and the same code, in whatever state."""
        return self._records.find(_inputs(_name(work), _canonical(arguments)))

    def get(self, job_id: str) -> Job | None:
        found = self._records.get(job_id)
        waiting = found is not None and found.state == "queued"
        if found and waiting and (utc_now() - found.heard_at).total_seconds() > _RESEND_AFTER:
            self._resend()
        return found

    def wait(self, job_id: str, seconds: float) -> Job:
        """The job once it has ended, or as it stands after `seconds`."""
        deadline, pause = time.monotonic() + seconds, 0.01
        while (found := self.get(job_id)) is not None:
            if not found.active or time.monotonic() >= deadline:
                return found
            time.sleep(pause)
            pause = min(pause * 1.5, 0.1)
        raise InputError("That job has expired. Start it again.")

    def cancel(self, job_id: str) -> None:
        self._records.cancel(job_id)

    def result(self, finished: Job) -> Any:  # noqa: ANN401
        """What its function returned: JSON, or a File."""
        content = self._records.content(finished.id)
        if content is None:
            raise InputError(finished.error or "That job has no result. Start it again.")
        if finished.filename:
            return File(finished.filename, content, tuple(finished.warnings))
        return json.loads(content)

    def serve(self, threads: int, wanted: Callable[[], bool]) -> None:
        """Take jobs for as long as `wanted`, which is asked often, and finish those in hand."""
        self._threads = threads
        processes.prepare_soon()
        self._queue(self._settings.redis_url or self._settings.queue_file).consume(threads)
        looked = time.monotonic()
        while wanted():
            time.sleep(0.2)
            if time.monotonic() - looked > _RESEND_AFTER:
                looked = time.monotonic()
                with suppress(StoreError):
                    self._resend()
        self.stop()

    def stop(self) -> None:
        """Take no more jobs, and wait for those in hand."""
        for queue in list(self._queues.values()):
            queue.stop()
        self._queues.clear()

    def _queue(self, place: Path | str) -> Queue:
        with self._opening:
            if place not in self._queues:
                self._queues[place] = Queue(place, self._run)
            return self._queues[place]

    def _resend(self) -> None:
        for job_id in self._records.overdue(_RESEND_AFTER):
            self._send(job_id)

    def _send(self, job_id: str) -> None:
        threads = self._threads
        if self._settings.redis_url:
            try:
                shared = self._queue(self._settings.redis_url)
                shared.put(job_id)
                shared.consume(threads)
                return
            except QUEUE_ERRORS as error:
                _log.warning("Redis is not answering (%s), so job %s runs here", error, job_id)
                threads = threads or 2
        try:
            queue = self._queue(self._settings.queue_file)
            queue.put(job_id)
            queue.consume(threads)
        except QUEUE_ERRORS as error:
            self._records.end(job_id, f"The job queue failed ({error}). Nothing was changed.")

    def _run(self, job_id: str) -> None:
        try:
            claimed = self._records.claim(job_id)
        except StoreError as error:  # it is still queued, and will be sent again
            _log.warning("Job %s could not start. %s", job_id, error)
            return
        if claimed is None:
            return
        started = time.perf_counter()
        with _Heartbeat(self._records, claimed, self._settings.job_silence) as heartbeat:
            outcome = self._perform(claimed, heartbeat.progress)
        seconds = time.perf_counter() - started
        _log.info(
            "Job %s (%s) of %r %s in %.1f s", job_id, claimed.name, claimed.actor, outcome, seconds
        )

    def _perform(self, claimed: Job, progress: Progress) -> str:
        try:
            work = _work(claimed.name)
            result = work(self._workspace(), claimed.arguments, claimed.actor, progress)
            content, filename, warnings = (
                (result.content, result.name, result.warnings)
                if isinstance(result, File)
                else (json.dumps(result).encode(), None, ())
            )
        except Cancelled:
            error = None
        except InputError as refusal:
            error = str(refusal)
        except StoreError as refusal:
            error = _CUT_OFF if refusal.is_outage else str(refusal)
        except BaseException:  # a panic in a Rust library is no Exception
            _log.exception("Job %s (%s) failed", claimed.id, claimed.name)
            error = _UNEXPECTED
        else:
            failure = self._keep(
                lambda: self._records.finish(claimed.id, content, filename, warnings)
            )
            if failure is None:
                return "finished"
            error = f"The work was done, but its result could not be kept: {failure.cause}."
        self._keep(lambda: self._records.end(claimed.id, error))
        return "was cancelled" if error is None else "failed"

    def _keep(self, write: Callable[[], None]) -> StoreError | None:
        """Keep trying for a while, as the database may be restarting."""
        started = time.monotonic()
        while True:
            try:
                write()
                return None
            except StoreError as error:
                patience = _LONGEST_OUTAGE if error.is_outage else self._settings.job_silence / 2
                if time.monotonic() - started > patience:
                    _log.error("The end of a job could not be recorded. %s", error)
                    return error
                time.sleep(0.25)


class _Heartbeat:
    """Reports from its own thread, so `progress` costs nothing and a long step is not a death."""

    def __init__(self, records: JobRecords, running: Job, silence: float) -> None:
        self._records, self._id, self._interval = records, running.id, min(1.0, silence / 6)
        self._shown = (running.fraction, running.text)
        self._cancelled, self._over = False, threading.Event()
        self._thread = threading.Thread(target=self._beat, name="heartbeat", daemon=True)

    def __enter__(self) -> "_Heartbeat":
        self._thread.start()
        return self

    def __exit__(self, *_error: object) -> None:
        self._over.set()
        self._thread.join()

    def progress(self, fraction: float, text: str) -> None:
        if self._cancelled:
            raise Cancelled
        self._shown = (min(1.0, max(0.0, float(fraction))), text)

    def _beat(self) -> None:
        pause = min(0.2, self._interval)
        while not self._over.wait(pause):
            with suppress(StoreError):
                self._cancelled = not self._records.report(self._id, *self._shown)
            pause = min(pause * 1.2, self._interval)


def _name(work: Work | str) -> str:
    name: str = work if isinstance(work, str) else work.__dict__["job_name"]
    return name


def _canonical(arguments: Mapping[str, Any]) -> str:
    return json.dumps(dict(arguments), sort_keys=True)


def _inputs(name: str, arguments: str) -> str:
    return hashlib.sha256(f"{code_version()} {name} {arguments}".encode()).hexdigest()


def _work(name: str) -> Work:
    if name not in _WORK:  # a worker draws no page, so nothing else may have imported it
        for module in pkgutil.walk_packages([str(Path(__file__).parents[1])], "services."):
            importlib.import_module(module.name)
    if name not in _WORK:
        raise InputError(f"This worker has no job called {name}. Is it of an older release?")
    return _WORK[name]


def one_at_a_time(name: str, work: Callable[[], _Result]) -> _Result:
    """Run short `work` in this thread. Calls of one name take turns, within this process."""
    with _guard:
        turn = _turns.setdefault(name, threading.Semaphore())
    with turn:
        started = time.perf_counter()
        try:
            return work()
        finally:
            _log.debug("%s took %.2f s", name, time.perf_counter() - started)
