"""A result's tables are built when first read: a large book has thousands, and a page shows few."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import pandas as pd

Columns = dict[str, Any]  # a table as lists or arrays of one length
_Value = TypeVar("_Value")


class Deferred(Generic[_Value]):
    """A dataclass field that takes its value, or a `partial` that gives it. Both can be pickled."""

    def __init__(self, *default: _Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, holder: object, owner: type) -> _Value:
        if holder is None:  # how a dataclass asks for the default
            if not self._default:
                raise AttributeError(self._name)
            return self._default[0]
        value: _Value | partial[_Value] = holder.__dict__[self._name]
        found = holder.__dict__[self._name] = value() if isinstance(value, partial) else value
        return found

    def __set__(self, holder: object, value: _Value | Callable[[], _Value]) -> None:
        holder.__dict__[self._name] = value


def _framed(build: Callable[[], Columns | None], index: pd.Index | None) -> pd.DataFrame | None:
    return None if (columns := build()) is None else pd.DataFrame(columns, index)


def table_of(
    build: Callable[..., Columns | None], *arguments: object, index: pd.Index | None = None
) -> "partial[Any]":
    """The value for a field whose table is made from `build(*arguments)`."""
    return partial(_framed, partial(build, *arguments), index)


def by_column(rows: Sequence[Mapping[str, object]]) -> Columns:
    """Rows as columns. A row that lacks one is blank there."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name, math.nan) for row in rows] for name in names}


def unread(holder: object, name: str) -> Any:  # noqa: ANN401
    """A deferred field as it stands, to give to another result without building it."""
    return holder.__dict__[name]


def unframed(holder: object, name: str) -> tuple[Columns, pd.Index | None] | None:
    """The columns and index of a `table_of` that has not been read, or else None."""
    value = unread(holder, name)
    if isinstance(value, partial) and value.func is _framed:
        build, index = value.args
        return None if (columns := build()) is None else (columns, index)
    return None


def columns_of(holder: object, name: str) -> Columns:
    """A table field's columns, with no frame made: for 500 segments that is most of the work."""
    found = unframed(holder, name)
    table = found[0] if found else getattr(holder, name)
    return {} if table is None else dict(table)
