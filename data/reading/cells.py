"""From cells to numbers, names and choices. A cell that cannot be read raises ValueError."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

from data.reading.sheet import Cell, Percent, as_text, simplified
from data.tables import Column

Parser = Callable[[Cell], str | float]

_GROUPED = r"(?:[1-9]\d{{0,2}}(?:[{group} '’\u00a0\u202f]\d{{3}})+|\d*)(?:[{mark}]\d*)?"
_NUMBER = {
    mark: re.compile(_GROUPED.format(group=group, mark=mark) + r"(?:[eE][+-]?\d+)?")
    for mark, group in ((".", ","), (",", "."))
}
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")
_LIKE_A_FACTOR = 0.75  # 0.95 is far more often a cut of 5% than a rise of 95%
_OTHER_WORDS = {
    "new_renewal": "new_and_renewal",
    "n_and_r": "new_and_renewal",
    "inforce": "in_force",
    "fatal": "death",
    "med_only": "medical_only",
    "temporary_total": "temporary",
    "temporary_partial": "temporary",
    "y": "yes",
    "true": "yes",
    "n": "no",
    "false": "no",
}


def _digits(cell: str) -> str:
    return cell.strip("$%()+-−\u00a0\u202f ")


def marks_that_fit(cells: Iterable[Cell], *, small: bool) -> list[str]:
    """For each number with a point or comma, the decimal marks with which it can be read.

    A `small` number, a factor or a change, has no thousands.
    """
    fits = []
    for digits in (_digits(cell) for cell in cells if isinstance(cell, str)):
        if shown := [mark for mark in _NUMBER if mark in digits]:
            marks = shown if small else _NUMBER
            fits.append("".join(mark for mark in marks if _NUMBER[mark].fullmatch(digits)))
    return fits


def decimal_mark(fits: list[str], separator: str) -> str | None:
    """The mark that the file's numbers show, or None when they could be read either way."""
    if fits.count(",") > fits.count("."):
        return ","
    return None if separator == ";" and ".," in fits and "." not in fits else "."


def times(value: float, factor: float, divisor: float = 1) -> float:
    """In decimal, so that 1.005 thousand is 1005 and 3.3% is 0.033."""
    return float(Decimal(str(value)) * Decimal(str(factor)) / Decimal(str(divisor)))


def number_parser(mark: str | None, factor: float = 1, divisor: float = 1) -> Parser:
    def parse(cell: Cell) -> float:
        if isinstance(cell, str) and "%" in cell:
            raise ValueError("is a percentage, and this column holds plain numbers")
        value = _number(cell, mark)
        return value if factor == divisor else _finite(times(value, factor, divisor))

    return parse


def _is_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or "%" in as_text(cell)


def share_parser(cells: Iterable[Cell], mark: str | None) -> Parser:
    """Plain numbers or percentages, but not both: beside 30%, 12 may be a count or 12%."""
    percentages = any(map(_is_percent, cells))

    def parse(cell: Cell) -> float:
        value = _number(cell, mark)
        if percentages and value and not _is_percent(cell):
            raise ValueError("has no % sign, but others in its column do. Write them alike")
        return times(value, 1, 100) if "%" in as_text(cell) else value

    return parse


def change_parser(
    cells: Iterable[Cell], mark: str | None, *, said_percent: bool, notes: list[str]
) -> Parser:
    """Under "change %", 0.5 may be either 0.5% or 50%, unless the column also has the like of 5."""
    bare = (as_text(cell) for cell in cells if not _is_percent(cell))
    points = said_percent and any(re.match(r"[1-9][\d.,]*$", _digits(cell)) for cell in bare)
    if points:
        notes.append("Read the changes as percentages: 5 is five percent.")

    def parse(cell: Cell) -> float:
        value = _number(cell, mark)
        if isinstance(cell, Percent):
            return value
        if _is_percent(cell) or points:
            return times(value, 1, 100)
        if said_percent and value:
            raise ValueError(
                f"could be {value:g}% or {value * 100:g}%, since the file speaks of percent. "
                "Put a % sign after each change"
            )
        if abs(value) >= _LIKE_A_FACTOR:
            raise ValueError("could be a percentage or a factor. For five percent write 0.05 or 5%")
        return value

    return parse


def _number(cell: Cell, mark: str | None) -> float:
    if not isinstance(cell, str):
        return _finite(float(cell))
    if re.fullmatch(r"\$\s*-", cell):  # Excel's accounting format for zero
        return 0.0
    digits = _digits(cell)
    if not any(map(str.isdigit, digits)):
        raise ValueError("is not a number. Write 0 for zero, and leave a missing value blank")
    if mark is None and re.search("[.,]", digits):
        raise ValueError("could have a decimal or a thousands mark. Leave out thousands marks")
    mark = mark or "."
    signs = re.sub(r"[$\s]", "", cell.replace(digits, "#", 1)).replace("−", "-").replace("%", "", 1)
    if signs not in ("#", "+#", "-#", "#-", "(#)") or not _NUMBER[mark].fullmatch(digits):
        other = any(form.fullmatch(digits) for form in _NUMBER.values()) and signs == "#"
        raise ValueError(
            f"does not have the file's decimal mark ({mark})" if other else "is not a number"
        )
    try:
        value = _finite(float(re.sub(rf"[^\deE+\-{mark}]", "", digits).replace(",", ".")))
    except ValueError:
        raise ValueError("is not a number") from None
    return value if signs in ("#", "+#") else -value


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError("is too large")
    return value


def name(cell: Cell) -> str:
    """Text as typed, but for differences that cannot be seen."""
    text = " ".join(unicodedata.normalize("NFC", as_text(cell)).replace("\u200b", "").split())
    if _ERROR.fullmatch(text):
        raise ValueError("is a spreadsheet error")
    if not text or any(unicodedata.category(letter) == "Cc" for letter in text):
        raise ValueError("has a character that cannot be shown")
    return text


def year(cell: Cell) -> str:
    found = re.fullmatch(r"(?:PY ?)?((?:19|20)\d\d)(?:[.,]0+)?", as_text(cell), re.IGNORECASE)
    if not found:
        raise ValueError("is not a year. Write the year in which the policy began, such as 2024")
    return found[1]


def choice_parser(column: Column) -> Parser:
    def parse(cell: Cell) -> str:
        word = simplified(unicodedata.normalize("NFKC", as_text(cell)))
        word = _OTHER_WORDS.get(word, word)
        if word not in column.choices:
            raise ValueError(f"is not one of {', '.join(column.choices)}")
        return word

    return parse
