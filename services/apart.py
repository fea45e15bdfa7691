"""Make a report in a process of its own, so that its failure is a message and the server goes on.

The process opens the same store, and borrows the server's cache. It therefore fits nothing that
the server has fitted, and the server keeps whatever it works out.
"""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from data.store.records import StoreError
from forecasting import InputError
from services.platform import processes
from services.platform.caching import Cache
from services.platform.jobs import Progress, no_progress
from services.platform.settings import Settings
from services.workspace import Workspace

_Result = TypeVar("_Result")
_LOST = (
    "The process that was making it stopped, most likely for lack of memory. Nothing was changed. "
    "Try again, or make a smaller report, such as the short memorandum or one segment's files."
)
_log = logging.getLogger("ratelevel.jobs")


def made_apart(
    space: Workspace,
    make: Callable[..., _Result],
    *arguments: object,
    progress: Progress = no_progress,
) -> _Result:
    """`make(workspace, *arguments, progress)`. It must be a module's own function."""
    shown = [0.0, "Starting"]

    def show(fraction: float, text: str) -> None:
        shown[:] = fraction, text

    def waiting() -> None:
        progress(*shown)  # type: ignore[arg-type]  # it raises if the job has been cancelled

    callbacks = {"progress": show, "get": space.cache.get, "set": space.cache.set}
    work = partial(_in_workspace, space.settings, make, arguments)
    made: _Result = _outcome(work, callbacks, waiting)
    return made


def rendered_apart(render: Callable[..., _Result], *arguments: object) -> _Result:
    """`render(*arguments)`, for a small report whose contents the server has at hand."""
    made: _Result = _outcome(partial(_alone, render, arguments), {}, lambda: None)
    return made


def _outcome(
    work: Callable[[processes.Line], object], callbacks: dict[str, Any], waiting: Callable[[], None]
) -> Any:  # noqa: ANN401
    try:
        made, refusal = processes.run(partial(_or_refusal, work), callbacks, waiting)
    except processes.LostError:
        _log.error("A report's process was killed, crashed or ran out of memory")
        raise InputError(_LOST) from None
    if refusal is not None:
        raise InputError(refusal)
    return made


def _or_refusal(
    work: Callable[[processes.Line], object], line: processes.Line
) -> tuple[object, str | None]:
    """A refusal travels as its message, since not every kind of error can be unpickled."""
    try:
        return work(line), None
    except (InputError, StoreError) as refusal:
        return None, str(refusal)


def _alone(render: Callable[..., object], arguments: tuple[object, ...], _: object) -> object:
    return render(*arguments)


def _in_workspace(
    settings: Settings,
    make: Callable[..., object],
    arguments: tuple[object, ...],
    line: processes.Line,
) -> object:
    with closing(Workspace.open(settings, _Borrowed(settings, line))) as space:
        return make(space, *arguments, partial(line.tell, "progress"))


class _Borrowed(Cache):
    """The server's cache stands behind this one, where Redis would."""

    def __init__(self, settings: Settings, line: processes.Line) -> None:
        super().__init__(replace(settings, redis_url=None), str)
        self._line = line

    def get(self, key: str, *, shared: bool = True) -> Any:  # noqa: ANN401
        found = super().get(key)
        if found is None and shared and (found := self._line.ask("get", key)) is not None:
            super().set(key, found)
        return found

    def set(self, key: str, value: object, *, shared: bool = True) -> None:
        super().set(key, value)
        if shared:
            self._line.tell("set", key, value)
