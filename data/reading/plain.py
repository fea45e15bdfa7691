"""A quick way through a long, tidy CSV file of exposure or claims.

It never refuses a file. At anything out of the ordinary it gives up, and the general reader takes
over, so the two give the same rows.
"""

import codecs
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from data.reading import cells, units
from data.reading.body import body_of
from data.reading.columns import values_of
from data.reading.grid import sheets_of
from data.reading.layout import Layout, find_layout
from data.reading.options import ReadOptions
from data.reading.problems import RefusedError
from data.reading.sheet import simplified
from data.tables import CLAIMS, EXPOSURE, Column, TableKind

_HEAD = 20_000  # bytes, which the general reader reads first
_QUOTED = re.compile(rb'"(?<![^,\n]")[^"\r\n]*"(?=[,\r\n])')
_MAY_BE_THOUSANDS, _DECIMAL = re.compile(rb"\.\d{3}(?!\d)"), re.compile(rb"\.\d\d?[,\r\n]")


def read_plain(
    content: bytes, filename: str, kind: TableKind | None
) -> tuple[Layout, pd.DataFrame, list[str]] | None:
    """The layout, the rows by row number, and the notes; or None."""
    if len(content) <= _HEAD or kind not in (None, EXPOSURE, CLAIMS):
        return None
    try:
        head = content[: content.rindex(b"\n", 0, _HEAD) + 1]
        if b"\0" in head or not content.endswith(b"\n"):
            return None
        layout = find_layout(sheets_of(head), filename, kind, ReadOptions())
        if not _plain_headings(layout):
            return None
        notes = list(layout.notes)
        values_of(layout, body_of(layout, notes), 1, notes)
        rows = _rows(content.removeprefix(codecs.BOM_UTF8), layout)
    except (RefusedError, ValueError):
        return None
    return layout, rows, notes


def _plain_headings(layout: Layout) -> bool:
    """In the first row, with no unit of money, in a file with commas."""
    if layout.kind not in (EXPOSURE, CLAIMS) or layout.heading_row or layout.sheet.separator != ",":
        return False
    headings = [layout.heading(place) for place in range(len(layout.sheet.rows[0]))]
    return not any(
        units.sizes_in(heading) or simplified(heading) in ("", "unit", "units", "scale")
        for heading in headings
    )


def _require(ordinary: object) -> None:
    if not ordinary:
        raise ValueError


def _rows(content: bytes, layout: Layout) -> pd.DataFrame:
    width, lines = len(layout.sheet.rows[0]), content.count(b"\n")
    bare = _QUOTED.sub(b"", content) if b'"' in content else content
    # pandas refuses a row that is too long, so with this many commas none is too short.
    _require(bare.count(b",") == lines * (width - 1))
    _require(not any(odd in bare for odd in (b'"', b"\0")) and codecs.BOM_UTF8 not in content)
    _require(b"\r" not in content or content.count(b"\r") == content.count(b"\r\n"))
    _require(not _MAY_BE_THOUSANDS.search(content) or _DECIMAL.search(content))
    specs = {place: layout.kind.column(name) for name, place in layout.columns.items()}
    raw = pd.read_csv(
        io.BytesIO(content),
        header=0,
        names=[str(place) for place in range(width)],
        dtype={str(p): float if p in specs and specs[p].numeric else object for p in range(width)},
        keep_default_na=False,
        na_values={str(place): [""] for place in specs},
        low_memory=False,
    )
    _require(len(raw) == lines - 1 and isinstance(raw.index, pd.RangeIndex))
    rows = pd.DataFrame(
        {spec.name: _values(raw[str(place)], spec) for place, spec in specs.items()}
    )
    return rows.set_axis(pd.RangeIndex(2, lines + 1))


def _values(raw: "pd.Series[Any]", spec: Column) -> "pd.Series[Any]":
    blank = raw.isna()
    _require(not (spec.required and blank.any()))
    if spec.numeric:
        _require(not np.isinf(raw).any())
        return raw
    if spec.holds == "text" and _need_no_tidying(raw[~blank].tolist()):
        return raw.astype("str")
    parse = {"text": cells.name, "year": cells.year}.get(spec.holds) or cells.choice_parser(spec)
    codes, distinct = pd.factorize(raw)
    parsed = np.array([*(parse(cell.strip()) for cell in distinct), None], object)
    return pd.Series(parsed[codes], dtype="str")


def _need_no_tidying(names: list[str]) -> bool:
    text = f"|{'|'.join(names)}|"
    return (
        text.isascii()
        and text.isprintable()
        and not any(s in text for s in ("  ", " |", "| ", "|#"))
    )
