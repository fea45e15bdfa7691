"""The one way in which long work is run."""

import logging
import threading
import time
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakValueDictionary

_Result = TypeVar("_Result")
_log = logging.getLogger("ratelevel.jobs")
_turns: WeakValueDictionary[str, threading.Semaphore] = WeakValueDictionary()
_guard = threading.Lock()


def run_job(name: str, work: Callable[[], _Result]) -> _Result:
    """Run `work` in this thread. Jobs of one name take turns, so each sees what the last did."""
    with _guard:
        turn = _turns.setdefault(name, threading.Semaphore())
    with turn:
        started = time.perf_counter()
        try:
            return work()
        finally:
            _log.debug("%s took %.2f s", name, time.perf_counter() - started)
