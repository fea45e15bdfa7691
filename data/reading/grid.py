"""From a file's bytes to sheets of cells."""

import codecs
import csv
import io
import re
from collections import Counter

from data.reading.problems import Problem, RefusedError
from data.reading.sheet import Cell, Sheet
from data.reading.xlsx import workbook_sheets

_SAVE_AS = "Save it as CSV or xlsx."


def sheets_of(content: bytes) -> list[Sheet]:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        cause = f"It is an old xls workbook, or one with a password. {_SAVE_AS}"
        raise RefusedError(Problem(cause))
    return workbook_sheets(content) if content.startswith(b"PK\x03\x04") else [_text(content)]


def _decode(content: bytes) -> tuple[str, tuple[str, ...]]:
    encoding = "utf-8-sig"
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    try:
        return content.decode(encoding), ()
    except UnicodeDecodeError:
        note = "The file is not UTF-8, so it was read as Windows-1252."
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace"), (note,)


def _text(content: bytes) -> Sheet:
    text, notes = _decode(content)
    # Files that were joined end to end have a byte-order mark in the middle.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if not text.strip():
        raise RefusedError(Problem("The file is empty."))
    if "\0" in text or text.startswith("%PDF"):
        raise RefusedError(Problem(f"It is not plain text, or has NUL characters. {_SAVE_AS}"))
    stated = re.match(r"sep=([,;\t|])[\r\n]", text)
    separator = stated[1] if stated else max("\t;|,", key=lambda mark: _fields(text[:20_000], mark))
    lines = io.StringIO(text, newline="")
    rows: list[list[Cell]] = []
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            rows.append([cell.strip() for cell in row])
    except csv.Error as error:
        cause = f"A quotation mark is out of place or never closed ({error})."
        raise RefusedError(Problem(cause, len(rows) + 1)) from error
    return Sheet("", rows, separator, notes, ends_mid_line=text[-1] not in "\r\n")


def _fields(start: str, separator: str) -> int:
    """How many lines agree on a number of fields above one."""
    rows = csv.reader(start.splitlines(), delimiter=separator, skipinitialspace=True)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
