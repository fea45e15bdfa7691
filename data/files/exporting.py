"""A stored table as a file that reads back as the same rows, and in which text stays text."""

from decimal import Decimal

import pandas as pd

from data.files.workbook import Worksheet, require_room, workbook
from data.tables import TableKind

_LIKE_A_FORMULA = r"^('*[=+\-@])"
_LIKE_A_GUARD = r"^('+[=+\-@])"  # the reader takes one such apostrophe off
_LIKE_A_FACTOR = 0.75  # the reader asks about a bare change as large as this


def as_percent(fraction: float) -> str:
    """Every digit of it, with no sign after: 0.033 is 3.3."""
    return f"{(Decimal(repr(float(fraction))) * 100).normalize():f}"


def table_csv(rows: pd.DataFrame, kind: TableKind) -> bytes:
    """A spreadsheet would run text that starts like a formula, so an apostrophe goes before it."""
    cells = _cells(rows, kind, _LIKE_A_FORMULA)
    for name, values in cells.select_dtypes(float).items():
        if (values.isna() | ((values % 1 == 0) & (values.abs() < 2**53))).all():
            cells[name] = cells[name].astype("Int64")
    # Without the byte order mark, Excel takes the file to be in the computer's own code page.
    return cells.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def table_xlsx(rows: pd.DataFrame, kind: TableKind) -> bytes:
    require_room(kind.title, len(rows))
    cells = _cells(rows, kind, _LIKE_A_GUARD).to_numpy(dtype=object)
    name = "".join(letter for letter in kind.title if letter not in "[]:*?/\\")[:31]
    return workbook([Worksheet(name, list(rows.columns), cells)])


FORMATS = {"csv": table_csv, "xlsx": table_xlsx}


def _cells(rows: pd.DataFrame, kind: TableKind, guarded: str) -> pd.DataFrame:
    texts = (name for name in rows.columns if not kind.column(name).numeric)
    cells = rows.assign(**{n: rows[n].str.replace(guarded, r"'\1", regex=True) for n in texts})
    for name in (name for name in rows.columns if kind.column(name).holds == "change"):
        if (rows[name].abs() >= _LIKE_A_FACTOR).any():
            cells[name] = rows[name].map(lambda each: f"{as_percent(each)}%", na_action="ignore")
    return cells
