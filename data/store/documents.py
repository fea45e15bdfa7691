"""What a version holds. Each document names its format, so that every later release can read it.

Format 1 is JSON. Format 2 is a long table as Parquet, with only text and 64-bit numbers in it.
Format 3 is a locked review in parts, which locked.py writes.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from pydantic import TypeAdapter

from data.tables import TableKind
from forecasting import Basis, InputError
from forecasting.review.overrides import Override

FORMAT, TABLE_FORMAT, REVIEW_FORMAT = 1, 2, 3
SETTINGS, CHOICES = "settings", "choices"
_LONGEST_NAME = 80
_MOST_JSON_ROWS = 5000
PARQUET, FORMAT_KEY = b"PAR1", b"ratelevel.format"


@dataclass(frozen=True, kw_only=True)
class BookSettings:
    name: str
    basis: Basis = field(default_factory=Basis)
    simulated: bool = False
    source: str = ""  # credit for the data, shown on every page

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= _LONGEST_NAME:
            raise InputError(f"A book needs a name of 1 to {_LONGEST_NAME} characters.")


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The draft review's selections and assumptions."""

    overrides: tuple[Override, ...] = ()
    horizon: int | None = None
    rolled: str = ""  # changes each time that they are rolled forward


_Kept = TypeVar("_Kept", BookSettings, Choices)
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def dump(content: object) -> bytes:
    return json.dumps({"format": FORMAT, "content": content}, allow_nan=False).encode()


def load(document: bytes) -> dict[str, Any]:
    parsed = json.loads(document)
    _require_known(parsed["format"], FORMAT)
    content: dict[str, Any] = parsed["content"]
    return content


def _require_known(number: int, newest: int) -> None:
    if number > newest:
        raise InputError("This book was saved by a newer release of Ratelevel. Upgrade to open it.")


def dump_object(value: BookSettings | Choices) -> bytes:
    return dump(_adapter(type(value)).dump_python(value, mode="json"))


def load_object(document: bytes, kind: type[_Kept]) -> _Kept:
    value: _Kept = _adapter(kind).validate_python(load(document))
    return value


def as_lists(rows: pd.DataFrame) -> dict[Any, Any]:
    return rows.astype(object).where(rows.notna(), None).to_dict("list")


def dump_rows(rows: pd.DataFrame) -> bytes:
    if len(rows) <= _MOST_JSON_ROWS:
        return dump(as_lists(rows))
    columns = {
        name: pa.array(values.astype(float if values.dtype.kind in "fiu" else "str"))
        for name, values in rows.items()
    }
    table = pa.table(columns, metadata={FORMAT_KEY: str(TABLE_FORMAT)}).combine_chunks()
    written = pa.BufferOutputStream()
    parquet.write_table(table, written, compression="zstd", write_statistics=False)
    return bytes(written.getvalue())


def load_rows(document: bytes, kind: TableKind) -> pd.DataFrame:
    columns = _parquet_columns(document) if document.startswith(PARQUET) else load(document)
    types = {name: float if kind.column(name).numeric else "str" for name in columns}
    return pd.DataFrame({n: pd.Series(columns[n], dtype=t) for n, t in types.items()}, copy=False)


def open_parquet(document: bytes, newest: int) -> parquet.ParquetFile:
    file = parquet.ParquetFile(pa.BufferReader(document))
    _require_known(int(file.schema_arrow.metadata[FORMAT_KEY]), newest)
    return file


def _parquet_columns(document: bytes) -> dict[str, Any]:
    table = open_parquet(document, TABLE_FORMAT).read()
    return {name: table[name].to_pandas() for name in table.column_names}


def same_rows(stored: bytes, new: bytes, kind: TableKind) -> bool:
    """Whether two documents hold the same columns and rows, in the same order.

    Bytes alone cannot tell: a long table may be stored in either format, and Parquet names the
    version of the library that wrote it.
    """
    return stored == new or load_rows(stored, kind).equals(load_rows(new, kind))
