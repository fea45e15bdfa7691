"""Results as JSON. Anything that JSON lacks becomes an object whose one key names what it is.

Format 1 has a whole review in one piece of JSON. Format 3 has a part for the book and one for each
segment. The book's part has every result but for the segments' tables, so it is all that a page of
the whole book reads. It also has the labels of rows and columns, which segments mostly share.
"""

import json
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields
from datetime import date
from functools import cache, cached_property, partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from data.store import parts
from data.store.parts import Part, Parts
from forecasting import SegmentForecast
from forecasting.core.arrays import Floats
from forecasting.core.deferred import Columns, Deferred, unframed
from forecasting.core.periods import Grain
from forecasting.development.chain_ladder import Development
from forecasting.indication.results import SegmentIndication

Experience = Callable[[], pd.DataFrame]  # the stored table that a review was made from
Json = Any
# Cells of these types make the same column in NumPy as in pandas.
_ALIKE: tuple[set[type], ...] = ({str, np.str_}, {int, float, np.float64}, {bool})
_AS_THEY_ARE = frozenset({str, int, bool, type(None)})
_Labels: TypeAlias = "pd.Series[Any] | pd.Index[Any] | np.ndarray"


@cache
def _fields(kind: type) -> dict[str, bool]:
    """Each field, and whether it is deferred."""
    return {each.name: isinstance(vars(kind).get(each.name), Deferred) for each in fields(kind)}


def _plain(columns: Columns) -> list[np.ndarray] | None:
    """The columns as arrays, unless pandas might give one of them another type."""
    arrays = []
    for each in columns.values():
        if isinstance(each, list) and each and any({*map(type, each)} <= x for x in _ALIKE):
            arrays.append(np.array(each))
        elif isinstance(each, np.ndarray) and each.ndim == 1 and len(each):
            arrays.append(each)
    sound = len(arrays) == len(columns) and all(each.dtype.kind in "fibU" for each in arrays)
    return arrays if sound else None


class _Amounts:
    """The experience table's amounts, by segment and column."""

    def __init__(self, experience: Experience | None) -> None:
        self._experience = experience or pd.DataFrame

    @cached_property
    def _places(self) -> dict[Any, Any] | None:
        rows = self._experience()
        return dict(rows.groupby("segment").indices) if "segment" in rows else None

    def of(self, segment: str, column: str) -> Floats:
        rows = self._experience()
        if column not in rows:
            return np.zeros(0)
        amounts = rows[column].to_numpy(dtype=float)
        return amounts if self._places is None else amounts[self._places.get(segment, [])]


class Writer:
    """Writes one result, in format 3."""

    def __init__(self, classes: Mapping[str, type], experience: Experience | None) -> None:
        self._classes, self._amounts = classes, _Amounts(experience and cache(experience))
        self._book = self._part = Part()  # the second is the one being written to
        self._segments: dict[str, tuple[int, Part]] = {}
        self._segment: str | None = None  # whose result is being written
        self._labels: dict[Hashable, tuple[int, str]] = {}  # each one's place, and its JSON
        self._places: dict[Hashable, tuple[int, object]] = {}  # by identity or bytes
        self._tables = 0

    def document(self, result: object) -> bytes:
        self._book.values = [self._encode(result), [text for _, text in self._labels.values()]]
        return parts.write([self._book, *(part for _, part in self._segments.values())])

    def _encode(self, value: object, key: object = "") -> Json:
        """`key` is the one that the value is under, if it is in a mapping."""
        if type(value) in _AS_THEY_ARE or (type(value) is float and math.isfinite(value)):
            return value
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, Grain):
            return {"grain": int(value)}
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": repr(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if type(value).__name__ in self._classes:
            return {type(value).__name__: self._object(value, key)}
        if isinstance(value, date):
            return {"date": value.isoformat()}
        if isinstance(value, pd.DataFrame):
            return {"table": self._table(value)}
        if isinstance(value, Mapping):
            return {"map": [[self._encode(k), self._encode(each, k)] for k, each in value.items()]}
        if isinstance(value, list | tuple):
            items = [self._encode(each) for each in value]
            return items if isinstance(value, list) else {"tuple": items}
        raise TypeError(f"A locked review cannot hold a {type(value).__name__}.")

    def _object(self, value: object, key: object) -> dict[str, Json]:
        outer, held = self._segment, {}
        if isinstance(value, SegmentForecast):
            self._segment = value.segment
        elif isinstance(value, SegmentIndication):
            self._segment = value.rates.segment
        kind: type = type(value)
        for name, deferred in _fields(kind).items():
            if isinstance(value, Development) and name == "triangle":
                held[name] = {"triangle": self._triangle(value.triangle, column=str(key))}
            elif not deferred:
                held[name] = self._encode(getattr(value, name))
            elif self._segment is not None and self._part is self._book:
                held[name] = self._for_later(value, name, self._segment)
            else:
                held[name] = self._deferred(value, name)
        self._segment = outer
        return held

    def _deferred(self, holder: object, name: str) -> Json:
        """Making each frame, only to take it apart again, would be half the work of locking."""
        if (found := unframed(holder, name)) is None:
            return self._encode(getattr(holder, name))
        columns, index = found
        if not (arrays := _plain(columns)):
            return self._encode(pd.DataFrame(columns, index))
        values = [
            self._part.add(each) if each.dtype == np.float64 else [self._listed(each)]
            for each in arrays
        ]
        rows = np.arange(len(arrays[0])) if index is None else index
        return {"table": self._axes(rows, np.array([*columns])) | {"values": values}}

    def _for_later(self, holder: object, name: str, segment: str) -> Json:
        """It goes in its segment's part if it holds a table."""
        number, part = self._segments.setdefault(segment, (len(self._segments) + 1, Part()))
        self._part, tables = part, self._tables
        held = self._deferred(holder, name)
        self._part = self._book
        if self._tables == tables:
            return held
        part.values.append(held)
        return {"later": [number, len(part.values) - 1]}

    def _table(self, frame: pd.DataFrame) -> dict[str, Json]:
        """A column of floats is its place among the part's. Any other is a list of labels."""
        columns = [
            self._part.add(each.to_numpy()) if each.dtype == np.float64 else [self._listed(each)]
            for _, each in frame.items()
        ]
        return self._axes(frame.index, frame.columns) | {"values": columns}

    def _triangle(self, frame: pd.DataFrame, column: str) -> dict[str, Json]:
        segment = self._segment or ""
        held = self._part.add_triangle(frame.to_numpy(float), self._amounts.of(segment, column))
        return (
            self._axes(frame.index, frame.columns) | {"segment": segment, "column": column} | held
        )

    def _axes(self, rows: _Labels, columns: _Labels) -> dict[str, Json]:
        self._tables += 1
        return {"index": self._listed(rows), "columns": self._listed(columns)}

    def _listed(self, labels: _Labels) -> int:
        """Their place among the book's lists of labels. Most have been seen before."""
        key: Hashable
        held: object = None  # so that no other array can take its id
        if isinstance(labels, pd.Index) and isinstance(labels.dtype, pd.StringDtype):
            key = id(held := labels.array), labels.name  # an index shares it with its copies
        elif isinstance(labels, np.ndarray) and labels.dtype.kind in "ibU":
            key = labels.dtype, labels.tobytes()
        else:
            return self._by_value(labels)
        if key not in self._places:
            self._places[key] = self._by_value(labels), held
        return self._places[key][0]

    def _by_value(self, labels: _Labels) -> int:
        dtype = "str" if labels.dtype.kind == "U" else labels.dtype.name
        name, values = labels.name if isinstance(labels, pd.Index) else None, labels.tolist()
        # Among objects, 1 and True are equal but not alike.
        key = dtype, name, repr(values) if dtype == "object" else tuple(values)
        if key not in self._labels:
            text = json.dumps(self._encode([dtype, name, values]), separators=(",", ":"))
            self._labels[key] = len(self._labels), text
        return self._labels[key][0]


class Reader:
    """Reads one result. It lasts as long as any of the result's tables is unread."""

    def __init__(self, classes: Mapping[str, type], experience: Experience | None) -> None:
        self._classes, self._amounts = classes, _Amounts(experience)
        self._labels: list[str] = []
        self._index = cache(self._made_index)

    def whole(self, content: Json) -> Any:  # noqa: ANN401
        """Format 1."""
        return self._decode(content, Part())

    def in_parts(self, document: bytes) -> Any:  # noqa: ANN401
        """Format 3. Only the book's part is read now."""
        stored = Parts(document)
        self._part = cache(stored.read)
        book = stored.read(0)
        content, self._labels = book.values
        return self._decode(content, book)

    def _later(self, number: int, place: int) -> object:
        part = self._part(number)
        return self._decode(part.values[place], part)

    def _decode(self, value: Json, part: Part) -> Any:  # noqa: ANN401
        if isinstance(value, list):
            return [self._decode(each, part) for each in value]
        if not isinstance(value, dict):
            return value
        ((kind, held),) = value.items()
        if kind in self._classes:
            return self._object(self._classes[kind], held, part)
        if kind == "later":
            return self._later(*held)
        if kind == "date":
            return date.fromisoformat(held)
        tables = {"table": self._table, "triangle": self._triangle, "frame": self._frame}
        if kind in tables:
            return tables[kind](held, part)
        plain = {"grain": Grain, "float": float, "map": dict, "tuple": tuple}
        return plain[kind](self._decode(held, part))

    def _object(self, kind: type, held: dict[str, Json], part: Part) -> object:
        deferred, values = _fields(kind), {}
        for name, each in held.items():
            if deferred[name] and isinstance(each, dict) and "later" in each:
                values[name] = partial(self._later, *each["later"])
            else:
                values[name] = self._decode(each, part)
        return kind(**values)

    def _made_index(self, place: int) -> pd.Index:
        dtype, name, values = self._decode(json.loads(self._labels[place]), Part())
        index: pd.Index = pd.Index(values, dtype=dtype, name=name, tupleize_cols=False)
        return index

    def _table(self, held: dict[str, Json], part: Part) -> pd.DataFrame:
        rows = self._index(held["index"]).copy()
        columns = [
            part.columns[each] if isinstance(each, int) else self._column(each[0], rows)
            for each in held["values"]
        ]
        frame = pd.DataFrame(dict(enumerate(columns)), rows)
        frame.columns = self._index(held["columns"]).copy()
        return frame

    def _column(self, place: int, rows: pd.Index) -> object:
        """pandas would take an array of objects for text, if that is all that it holds."""
        labels = self._index(place)
        return pd.Series(labels, rows, object) if labels.dtype == object else labels.array

    def _triangle(self, held: dict[str, Json], part: Part) -> pd.DataFrame:
        amounts = np.zeros(0)
        if part.needs_table(held):
            amounts = self._amounts.of(held["segment"], held["column"])
        rows, ages = (self._index(held[axis]).copy() for axis in ("index", "columns"))
        return pd.DataFrame(part.triangle(held, amounts).reshape(len(rows), len(ages)), rows, ages)

    def _frame(self, held: dict[str, Json], part: Part) -> pd.DataFrame:
        """A table in format 1."""
        index = held["index"]
        labels = self._decode(index["values"], part)
        rows = pd.Index(labels, dtype=index["dtype"], name=index["name"])

        def column(values: list[Json], dtype: str) -> "np.ndarray | pd.Series[Any]":
            """There are tens of thousands, and an array is far quicker to make than a Series."""
            values = [self._decode(x, part) if isinstance(x, dict | list) else x for x in values]
            if dtype in ("float64", "int64", "bool"):
                return np.array(values, dtype)
            return pd.Series(values, rows, dtype)

        columns = {each["name"]: column(each["values"], each["dtype"]) for each in held["columns"]}
        return pd.DataFrame(columns, rows)
