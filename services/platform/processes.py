"""Run a function in a process of its own, which can be killed without harm to the server.

The process is a fresh interpreter on every system, since a threaded server cannot safely fork, and
`multiprocessing` would run the caller's main script again. Its imports take seconds, so it is kept
for the next call unless its work was long. It reads requests from a pipe, and exits when that
closes, as it does however the server ends.

This module imports little, so that the process is watching that pipe almost at once.
"""

import atexit
import gc
import importlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

_Result = TypeVar("_Result")
_NICENESS = 5
_LONG = 10.0  # processor seconds, after which a process holds too much memory to be kept
_LOOK_EVERY, _AFTER_STARTING = 0.2, 45.0  # seconds
_PRELOADED = ("services.review.exhibits", "services.rating.worksheets")
_idle: list["_Process"] = []
_guard = threading.Lock()


class LostError(Exception):
    """The process was killed, crashed or ran out of memory."""


class Line:
    """One end of the pipes between a server and its process."""

    def __init__(self, reading: IO[bytes], writing: IO[bytes], closed: Callable[[], None]) -> None:
        self._writing = writing
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self._read, args=(reading, closed), daemon=True).start()

    def _read(self, reading: IO[bytes], closed: Callable[[], None]) -> None:
        with reading, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(reading))
        closed()
        self._inbox.put(None)

    def send(self, message: object) -> None:
        # Pickled twice, so that the reading thread imports nothing and is always free to read.
        packed = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with suppress(OSError):  # the other end has gone, as `receive` will say
            pickle.dump(packed, self._writing, pickle.HIGHEST_PROTOCOL)
            self._writing.flush()

    def receive(self, timeout: float | None = None) -> Any:  # noqa: ANN401
        if (packed := self._inbox.get(timeout=timeout)) is None:
            raise LostError
        return pickle.loads(packed)

    def tell(self, name: str, *arguments: object) -> None:
        """From the process, call one of the server's `callbacks`, and do not wait."""
        self.send(("tell", name, arguments))

    def ask(self, name: str, *arguments: object) -> Any:  # noqa: ANN401
        self.send(("ask", name, arguments))
        return self.receive()


def run(
    work: Callable[[Line], _Result],
    callbacks: Mapping[str, Callable[..., object]],
    waiting: Callable[[], None],
) -> _Result:
    """`work` and its result must pickle. `waiting` is called often, and may raise to stop it."""
    process, reusable = _take(), False
    try:
        process.line.send(work)
        while True:
            waiting()
            try:
                kind, *rest = process.line.receive(_LOOK_EVERY)
            except queue.Empty:
                continue
            if kind == "failed":
                raise RuntimeError(f"In a process of its own:\n{rest[0]}")
            if kind == "done":
                result: _Result = rest[0]
                reusable = rest[1] < _LONG
                return result
            answer = callbacks[rest[0]](*rest[1])
            if kind == "ask":
                process.line.send(answer)
    finally:
        _put_back(process, reusable=reusable)


def prepare_soon() -> None:
    """Have a process ready for a server's first report, but let its first pages come first."""
    timer = threading.Timer(_AFTER_STARTING, _prepare)
    timer.daemon = True
    timer.start()


def _prepare() -> None:
    with _guard, suppress(OSError):  # there may be no memory for one just now
        if not _idle:
            _idle.append(_Process(*_PRELOADED))


def _take() -> "_Process":
    with _guard:
        while _idle:
            if (process := _idle.pop()).alive:
                return process
            process.end()
    return _Process()


def _put_back(process: "_Process", *, reusable: bool) -> None:
    with _guard:
        if reusable and not _idle:
            _idle.append(process)
            return
    process.end()
    _prepare()


@atexit.register
def _end_idle() -> None:
    while _idle:
        _idle.pop().end()


class _Process:
    def __init__(self, *preloaded: str) -> None:
        self._folder = tempfile.mkdtemp(prefix="ratelevel-")  # for whatever a kill leaves behind
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.BELOW_NORMAL_PRIORITY_CLASS | subprocess.CREATE_NO_WINDOW
        paths = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])
        code = f"import sys, {__name__} as it; it._serve(*sys.argv[1:])"
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-c", code, self._folder, *preloaded],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": paths},
            creationflags=flags,
        )
        assert self._child.stdin
        assert self._child.stdout
        self._requests = self._child.stdin
        self.line = Line(self._child.stdout, self._requests, lambda: None)

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def end(self) -> None:
        self._child.kill()
        with suppress(OSError):
            self._requests.close()
        self._child.wait()
        shutil.rmtree(self._folder, ignore_errors=True)


def _serve(folder: str, *preloaded: str) -> None:
    """The process's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    tempfile.tempdir = folder
    if sys.platform != "win32":
        os.nice(_NICENESS)
    with suppress(OSError):  # short of memory, Linux then kills this process and not the server
        Path("/proc/self/oom_score_adj").write_text("1000")

    def orphaned() -> None:
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    # The pipes move off the standard streams, which a library might read or print to.
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    line = Line(*pipes, orphaned)
    gc.set_threshold(100_000)  # imports and workbooks make millions of objects, and little garbage
    for name in preloaded:
        importlib.import_module(name)
    gc.freeze()
    while True:
        started = time.process_time()
        try:
            line.send(("done", line.receive()(line), time.process_time() - started))
        except MemoryError:
            os._exit(1)
        except BaseException:  # a panic in a Rust library is no Exception
            line.send(("failed", traceback.format_exc()))
