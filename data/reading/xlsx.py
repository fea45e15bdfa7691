"""From an xlsx workbook to sheets of cells.

calamine reads the values, but gives error cells and uncalculated formulas as blanks, tells nothing
of number formats, and aborts the process when a sheet's rectangle does not fit in memory. So each
sheet's XML is surveyed first.
"""

import io
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from datetime import date
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from data.reading.problems import Problem, RefusedError
from data.reading.sheet import Cell, Fault, Percent, Sheet

_MOST_UNPACKED = 1_000_000_000
_SPARE_CELLS = 1_000_000  # of blank area, beyond ten for each filled cell
_UNSAVED = Fault("a formula with no saved value")
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)

_Place = tuple[int, int]


@dataclass
class _Survey:
    faults: dict[_Place, Fault] = field(default_factory=dict)
    formats: dict[_Place, str] = field(default_factory=dict)
    formulas: dict[_Place, str] = field(default_factory=dict)
    filled: int = 0
    height: int = 0
    width: int = 0


def workbook_sheets(content: bytes) -> list[Sheet]:
    """The sheets that are not hidden."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            surveys = _surveys(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [_sheet(book, name, survey) for name, survey in surveys.items()]
    except BaseException as error:
        # A panic in calamine is not an Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise RefusedError(Problem(f"The workbook is damaged ({error}). Save it again.")) from error


def _surveys(archive: zipfile.ZipFile) -> dict[str, _Survey]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        raise RefusedError(Problem("It is not an xlsx workbook. Save it as CSV or xlsx."))
    if sum(part.file_size for part in archive.infolist()) > _MOST_UNPACKED:
        raise RefusedError(Problem("The workbook unpacks to more than 1 GB."))

    def tree(part: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(parts[part]))

    book = tree("xl/workbook.xml")
    targets = {
        link.get("Id"): link.get("Target", "") for link in tree("xl/_rels/workbook.xml.rels")
    }
    formats = _formats(tree("xl/styles.xml")) if "xl/styles.xml" in parts else {}
    uncalculated = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    surveys = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
        part = "xl/" + targets[link].lower().removeprefix("/").removeprefix("xl/")
        if sheet.get("state", "visible") == "visible" and "chartsheets/" not in part:
            survey = surveys[sheet.attrib["name"]] = _survey(archive, parts[part], formats)
            # Some libraries save every formula as 0, and leave Excel to work it out.
            if uncalculated and set(survey.formulas.values()) == {"0"}:
                survey.faults |= dict.fromkeys(survey.formulas, _UNSAVED)
    return surveys


def _formats(styles: ElementTree.Element) -> dict[str, str]:
    """The styles that change what a number means: percentages, and codes padded with zeros."""
    codes: dict[str | None, str] = {"9": "%", "10": "%"}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = re.sub(r'"[^"]*"|[\\_].', "", custom.get("formatCode", ""))
        if "%" in code or re.fullmatch("00+", code):
            codes[custom.get("numFmtId")] = "%" if "%" in code else code
    used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(place): codes[number] for place, number in enumerate(used) if number in codes}


def _survey(archive: zipfile.ZipFile, part: str, formats: dict[str, str]) -> _Survey:
    survey, row = _Survey(), 0
    with archive.open(part) as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                # A cell with no address follows the one before it.
                row, column = (
                    _address(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
                )
                if len(cell):
                    _record(survey, cell, (row, column), formats)
            element.clear()
    return survey


def _address(reference: str) -> _Place:
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    row = int(reference[len(letters) :])
    if row < 1 or column < 1:
        raise ValueError(f"there is no cell {reference}")
    return row, column


def _record(
    survey: _Survey, cell: ElementTree.Element, at: _Place, formats: dict[str, str]
) -> None:
    survey.filled += 1
    survey.height, survey.width = max(survey.height, at[0]), max(survey.width, at[1])
    held = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
    if cell.get("t") == "e":
        survey.faults[at] = Fault(f"the spreadsheet error {held.get('v', '')}")
    elif "f" in held:
        survey.formulas[at] = held.get("v", "")
        # A formula may give "", which is saved as empty text.
        if not held.get("v") and not (cell.get("t") == "str" and "v" in held):
            survey.faults[at] = _UNSAVED
    if code := formats.get(cell.get("s", "0")):
        survey.formats[at] = code


def _sheet(book: CalamineWorkbook, name: str, survey: _Survey) -> Sheet:
    if survey.height * survey.width > _SPARE_CELLS + 10 * survey.filled:
        cause = (
            f"Sheet {name} reaches row {survey.height:,} and column {survey.width:,}, but is "
            "nearly empty. Delete the stray cells far from the table."
        )
        raise RefusedError(Problem(cause))
    rows: list[list[Cell]] = [[""] * survey.width for _ in range(survey.height)]
    for row, values in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1):
        for column, value in enumerate(values, 1):
            if value != "":
                rows[row - 1][column - 1] = _cell(value, survey.formats.get((row, column)))
    for (row, column), fault in survey.faults.items():
        rows[row - 1][column - 1] = fault
    return Sheet(name, rows)


def _cell(value: object, code: str | None) -> Cell:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value.isoformat()[:10] if isinstance(value, date) else str(value).strip()
    if code == "%":
        return Percent(value)
    return f"{value:0{len(code)}.0f}" if code and float(value).is_integer() else float(value)
