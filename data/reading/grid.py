"""From a file's bytes to sheets of cells."""

import codecs
import csv
import io
from dataclasses import dataclass
from datetime import date

from python_calamine import CalamineError, CalamineWorkbook

from data.reading.problems import Problem, RefusedError

Cell = str | float  # a float only where a workbook held a number

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    separator: str = ""
    notes: tuple[str, ...] = ()


def sheets_of(content: bytes) -> list[Sheet]:
    if not content.strip():
        raise RefusedError(Problem("The file is empty."))
    return _workbook(content) if content.startswith(_WORKBOOK_MARKS) else [_text(content)]


def _workbook(content: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except CalamineError as error:
        raise RefusedError(Problem(f"It cannot be opened as a workbook ({error}).")) from error
    return [Sheet(name, [[_cell(v) for v in row] for row in rows]) for name, rows in grids.items()]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else str(value).strip()


def _text(content: bytes) -> Sheet:
    notes: tuple[str, ...] = ()
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        notes = ("The file is not UTF-8, so it was read as Windows-1252.",)
    if "\0" in text:
        raise RefusedError(Problem("It is neither text nor a workbook. Save it as CSV or xlsx."))
    separator = max(",;\t|", key=lambda mark: _fields(text[:20_000], mark))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows: list[list[Cell]] = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise RefusedError(Problem(f"It is not valid CSV ({error}).", reader.line_num)) from error
    return Sheet("", rows, separator, notes)


def _fields(start: str, separator: str) -> tuple[int, int]:
    """How many lines agree on a number of fields above one, and that number."""
    widths = [len(row) for row in csv.reader(start.splitlines(), delimiter=separator)]
    return max(((widths.count(width), width) for width in set(widths) if width > 1), default=(0, 0))
