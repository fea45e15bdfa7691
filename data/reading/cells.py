"""From cells to numbers, dates and periods. A cell that cannot be read raises ValueError."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date

from data.reading.grid import Cell
from data.tables import Column
from forecasting.periods import Grain, parse_period

Parser = Callable[[Cell], str | float]

_GROUPED = r"(?:\d{{1,3}}(?:[{group} \u00a0\u202f]\d{{3}})+|\d*)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
_NUMBER = {
    ".": re.compile(_GROUPED.format(group=",", mark=".")),
    ",": re.compile(_GROUPED.format(group=".", mark=",")),
}
_SLASHED = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})")
_ISO = re.compile(r"(\d{4})[-/](\d{1,2})[-/](\d{1,2})(?:[T ]00:00(?::00)?)?")
_QUARTER = re.compile(r"(\d{4})[ -]?Q([1-4])|Q([1-4])[ -]?(\d{4})|([1-4])Q[ -]?(\d{4})")
_YEARS = range(1850, 2200)


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _digits(cell: str) -> str:
    return cell.strip("$%()+-−\u00a0 ")


def decimal_mark(cells: Iterable[Cell], separator: str) -> str | None:
    """The mark that the file's numbers show, or None when they could be read either way."""
    votes, doubtful = {".": 0, ",": 0}, False
    for digits in (_digits(cell) for cell in cells if isinstance(cell, str)):
        if "," in digits or "." in digits:
            fits = [mark for mark, form in _NUMBER.items() if form.fullmatch(digits)]
            if digits[:2] in ("0.", "0,"):
                fits = [digits[1]]
            doubtful |= len(fits) == 2
            if len(fits) == 1:
                votes[fits[0]] += 1
    if separator == ";" and doubtful and not any(votes.values()):
        return None
    return "," if votes[","] > votes["."] else "."


def number_parser(column: Column, mark: str | None) -> Parser:
    def parse(cell: Cell) -> float:
        percent = isinstance(cell, str) and "%" in cell
        value = cell if isinstance(cell, float) else _number(cell, mark)
        if percent and column.holds != "change":
            raise ValueError("is a percentage, not an amount")
        if column.holds == "change" and not percent and abs(value) >= 1:
            raise ValueError("could be a percentage or a factor. For five percent write 0.05 or 5%")
        return round(value / 100, 15) if percent else value

    return parse


def _number(cell: str, mark: str | None) -> float:
    digits = _digits(cell)
    if mark is None and re.search("[.,]", digits):
        raise ValueError("could have a decimal or a thousands mark. Leave out thousands marks")
    mark = mark or "."
    signs = re.sub(r"[$\s]", "", cell.replace(digits, "#", 1)).replace("−", "-").replace("%", "", 1)
    if signs not in ("#", "+#", "-#", "(#)") or not _NUMBER[mark].fullmatch(digits):
        raise ValueError("is not a number")
    try:
        value = float(re.sub(rf"[^\deE+\-{mark}]", "", digits).replace(",", "."))
    except ValueError:
        raise ValueError("is not a number") from None
    if not math.isfinite(value):
        raise ValueError("is too large")
    return -value if signs in ("-#", "(#)") else value


def date_parser(cells: Iterable[Cell]) -> Parser:
    """Day or month first is settled for the whole column, by any date that allows only one."""
    pairs = [m for cell in cells if (m := _SLASHED.fullmatch(as_text(cell)))]
    day_first = any(int(m[1]) > 12 for m in pairs)
    month_first = any(int(m[2]) > 12 for m in pairs)

    def parse(cell: Cell) -> str:
        if iso := _ISO.fullmatch(as_text(cell)):
            year, month, day = map(int, iso.groups())
        elif slashed := _SLASHED.fullmatch(as_text(cell)):
            month, day, year = map(int, slashed.groups())
            if day_first == month_first and day != month:
                raise ValueError("could be day or month first. Write it as 2024-12-31")
            month, day = (day, month) if day_first else (month, day)
        else:
            raise ValueError("is not a date. Write it as 2024-12-31")
        try:
            return date(_year(year), month, day).isoformat()
        except ValueError:
            raise ValueError("is not a real date") from None

    return parse


def _year(year: int) -> int:
    if year not in _YEARS:
        raise ValueError("is not a plausible year")
    return year


def period(cell: Cell) -> str:
    text = as_text(cell).upper()
    if quarter := _QUARTER.fullmatch(text):
        place, year = sorted(filter(None, quarter.groups()), key=len)
        text = f"{year}Q{place}"
    try:
        grain, ordinal = parse_period(text)
    except ValueError:
        raise ValueError("is not a period. Write 2024, 2024Q1 or 2024-01") from None
    _year(ordinal // grain)
    return Grain(grain).label(ordinal)


def simplified(heading: Cell) -> str:
    return re.sub(r"[\W_]+", "_", as_text(heading).lower().replace("&", "and")).strip("_")


def choice_parser(column: Column) -> Parser:
    def parse(cell: Cell) -> str:
        if simplified(cell) not in column.choices:
            raise ValueError(f"is not one of {', '.join(column.choices)}")
        return simplified(cell)

    return parse
