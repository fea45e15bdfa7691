"""Format 3: one Parquet file, with a row for each part of a review.

A part has `content`, which is JSON, and the `numbers` and `cells` that the JSON refers to. The
first part is a row group of its own. The others are compressed eight at a time, since they have
much in common, and each is unpacked only when it is asked for.
"""

import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from data.store import documents, numbers
from data.store.database import StoreError
from forecasting.core.arrays import Floats

_SCHEMA = pa.schema(
    {"content": pa.binary(), "numbers": pa.list_(pa.int64()), "cells": pa.list_(pa.int32())},
    metadata={documents.FORMAT_KEY: str(documents.REVIEW_FORMAT)},
)
_TOGETHER = 8
_BLANK, _HERE, _IN_TABLE = range(3)  # where a triangle's cell is


@dataclass
class Part:
    values: list[Any] = field(default_factory=list)  # as JSON holds them
    columns: list[Floats] = field(default_factory=list)
    cells: list[np.ndarray] = field(default_factory=list)

    def add(self, column: Floats) -> int:
        self.columns.append(np.ascontiguousarray(column))
        return len(self.columns) - 1

    def add_triangle(self, values: Floats, amounts: Floats) -> dict[str, int]:
        """A cell that is among the experience table's `amounts` is kept as its place there."""
        flat = values.ravel()
        given, known = ~np.isnan(flat), amounts[~np.isnan(amounts)]
        # Numbered as `_distinct` numbers them, so a cell with a later number is not among them.
        codes = pd.factorize(np.concatenate([known, flat[given]]).view(np.int64))[0]
        places = codes[len(known) :]
        found = places <= codes[: len(known)].max(initial=-1)
        where = np.full(len(flat), _BLANK, np.int32)
        where[given] = np.where(found, _IN_TABLE, _HERE)
        self.cells += [where, np.diff(places[found], prepend=0)]
        return {
            "cells": len(self.cells) - 2,
            "others": self.add(flat[where == _HERE]),
            "check": _check(flat[where == _IN_TABLE]),
        }

    def needs_table(self, held: dict[str, int]) -> bool:
        return len(self.cells[held["cells"] + 1]) > 0

    def triangle(self, held: dict[str, int], amounts: Floats) -> Floats:
        """The cells that `add_triangle` was given, row after row."""
        where, steps = self.cells[held["cells"] : held["cells"] + 2]
        known, places = _distinct(amounts).view(np.float64), np.cumsum(steps)
        if (places >= len(known)).any() or _check(known[places]) != held["check"]:
            raise StoreError(
                "This review's triangles do not match the experience that it was locked with, so "
                "the database is damaged. Restore it from a backup."
            )
        flat = np.full(len(where), np.nan)
        flat[where == _HERE], flat[where == _IN_TABLE] = self.columns[held["others"]], known[places]
        return flat


def _distinct(amounts: Floats) -> np.ndarray:
    """Their bits, in the order in which each first appears."""
    return np.asarray(pd.unique(amounts[~np.isnan(amounts)].view(np.int64)))


def _check(values: Floats) -> int:
    return zlib.crc32(values.astype("<f8").tobytes())


def write(parts: Sequence[Part]) -> bytes:
    written, packer = pa.BufferOutputStream(), numbers.Packer()
    # Splitting numbers into their bytes puts like bytes together, and they compress far better.
    split = {f"{name}.list.element": "BYTE_STREAM_SPLIT" for name in ("numbers", "cells")}
    with parquet.ParquetWriter(
        written,
        _SCHEMA,
        compression="zstd",
        compression_level=3,
        use_dictionary=False,
        column_encoding=split,
        write_statistics=False,
        write_page_checksum=True,
    ) as file:
        file.write_batch(_rows(parts[:1], packer))
        for first in range(1, len(parts), _TOGETHER):
            file.write_batch(_rows(parts[first : first + _TOGETHER], packer))
    return bytes(written.getvalue())


def _rows(parts: Sequence[Part], packer: numbers.Packer) -> pa.RecordBatch:
    rows: dict[str, list[object]] = {name: [] for name in _SCHEMA.names}
    for part in parts:
        layout, integers = packer.pack(part.columns)
        content = {"values": part.values, "columns": layout, "cells": [*map(len, part.cells)]}
        rows["content"].append(json.dumps(content, allow_nan=False, separators=(",", ":")).encode())
        rows["numbers"].append(integers)
        rows["cells"].append(np.concatenate([np.zeros(0, int), *part.cells], dtype=np.int32))
    return pa.record_batch(rows, _SCHEMA)


class Parts:
    """A stored file. Several threads may read it at once."""

    def __init__(self, document: bytes) -> None:
        self._document = document
        self._metadata = documents.open_parquet(document, documents.REVIEW_FORMAT).metadata
        groups = map(self._metadata.row_group, range(self._metadata.num_row_groups))
        self._places = [(n, row) for n, each in enumerate(groups) for row in range(each.num_rows)]

    def read(self, number: int) -> Part:
        file = parquet.ParquetFile(
            pa.BufferReader(self._document),
            metadata=self._metadata,
            page_checksum_verification=True,
        )
        group, place = self._places[number]
        row = file.read_row_group(group, use_threads=False).take([place])
        content = json.loads(row["content"][0].as_py())
        integers, cells = (row[name][0].values.to_numpy() for name in ("numbers", "cells"))
        return Part(
            content["values"],
            numbers.unpack(content["columns"], integers),
            np.split(cells, np.cumsum(content["cells"], dtype=int)[:-1]),
        )
