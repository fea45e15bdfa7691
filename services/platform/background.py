"""Work that a page needs, but must not wait long for. It goes on in a thread of this process.

A job will not do: it may run in another process, and a large book's fit is too large to hand over.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from typing import Any, TypeVar

from forecasting import InputError

_Result = TypeVar("_Result")
PATIENCE = 1.0  # seconds from the start of the work, so that a crowd waits no longer than one does
_KEPT_FOR = 20.0  # seconds after it was last asked for, so that all who waited get the outcome
_AT_ONCE = 8
_hurried = ContextVar("hurried", default=False)


class StillWorking(BaseException):
    """Ask again soon. It is no failure, so it passes through `except Exception`."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds  # since the work began


@contextmanager
def hurried() -> Iterator[None]:
    """Within this, a large book's result that is not ready raises StillWorking."""
    token = _hurried.set(True)
    try:
        yield
    finally:
        _hurried.reset(token)


def is_hurried() -> bool:
    return _hurried.get()


@dataclass
class _Work:
    outcome: "Future[Any]" = field(default_factory=Future)
    began: float = field(default_factory=time.monotonic)
    asked: float = field(default_factory=time.monotonic)


class Background:
    def __init__(self) -> None:
        self._work: dict[str, _Work] = {}
        self._lock, self._turns = threading.Lock(), threading.Semaphore(_AT_ONCE)

    def result(self, key: str, compute: Callable[[], _Result]) -> _Result:
        """What `compute` returns or raises, if that comes soon. Calls of one key share one run."""
        with self._lock:
            stale = time.monotonic() - _KEPT_FOR
            self._work = {
                name: work
                for name, work in self._work.items()
                if work.asked > stale or not work.outcome.done()
            }
            if key not in self._work:
                self._work[key] = _Work()
                # With the asker's context, so that it reads no more of a book than they may.
                given = (self._run, compute, self._work[key].outcome)
                threading.Thread(target=copy_context().run, args=given, daemon=True).start()
            work = self._work[key]
            work.asked = time.monotonic()
        if not wait([work.outcome], max(0.0, work.began + PATIENCE - work.asked)).done:
            raise StillWorking(time.monotonic() - work.began)
        if not isinstance(work.outcome.exception(), InputError | None):
            with self._lock:  # it may be an outage, so the next to ask tries again
                self._work.pop(key, None)
        found: _Result = work.outcome.result()
        return found

    def _run(self, compute: Callable[[], object], outcome: "Future[Any]") -> None:
        _hurried.set(False)
        try:
            with self._turns:
                outcome.set_result(compute())
        except BaseException as error:  # whoever asked must hear of it
            outcome.set_exception(error)
