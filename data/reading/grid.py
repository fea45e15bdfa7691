"""From a file's bytes to sheets of cells."""

from data.reading.limits import limits
from data.reading.options import ReadOptions
from data.reading.problems import Problem, RefusedError
from data.reading.sheet import Sheet
from data.reading.text import text_sheet
from data.reading.xlsx import workbook_sheets


def sheets_of(content: bytes, options: ReadOptions) -> list[Sheet]:
    limits().check_file(len(content))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "It is an old xls workbook, or one with a password. Save it as CSV or xlsx."
        raise RefusedError(Problem(cause))
    if content.startswith(b"PK\x03\x04"):
        return workbook_sheets(content)
    return [text_sheet(content, options.encoding)]
