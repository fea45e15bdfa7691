"""From cells to dates and periods. A cell that cannot be read raises ValueError."""

import calendar
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from data.reading.cells import Parser
from data.reading.options import Choice, Question
from data.reading.problems import AmbiguousError
from data.reading.sheet import Cell, as_text
from forecasting.periods import Grain

_NAMES = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_NAMES.upper().split(), 1)
    for length in (3, 4, None)
}
_YEAR = r"(?P<year>\d{4}|\d\d)"
_TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M|Z|\+00:00)?)?"
_SLASHED = re.compile(rf"(\d\d?)(?:[/.]|-(?=\d\d?-\d{{4}}))(\d\d?)[/.-]{_YEAR}{_TIME}")
_DAYS = (
    re.compile(rf"(?P<year>\d{{4}})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"),
    re.compile(rf"(?P<day>\d\d?)[ -]?(?P<month>[A-Z]{{3,}})\.?,?[ -]?{_YEAR}"),
    re.compile(r"(?P<month>[A-Z]{3,})\.? (?P<day>\d\d?),? (?P<year>\d{4})"),
)
_PERIODS = (
    (Grain.YEAR, re.compile(r"(?:[AP]Y ?)?(?P<year>\d{4})(?:\.0+)?")),
    (Grain.QUARTER, re.compile(rf"{_YEAR}[ :/_-]?Q(?P<place>[1-4])")),
    (Grain.QUARTER, re.compile(rf"Q(?P<place>[1-4])[ /_-]?['’]?{_YEAR}")),
    (Grain.QUARTER, re.compile(rf"(?P<place>[1-4])Q[ /_-]?['’]?{_YEAR}")),
    (Grain.MONTH, re.compile(r"(?P<year>\d{4})(?:[-/]|[ -]?M)(?P<place>\d\d?)")),
    (Grain.MONTH, re.compile(r"(?P<place>\d\d?)[-/](?P<year>\d{4})")),
    (Grain.MONTH, re.compile(rf"(?P<place>[A-Z]{{3,}})\.?[ -]?{_YEAR}")),
    (Grain.MONTH, re.compile(r"(?P<year>\d{4})[ -](?P<place>[A-Z]{3,})")),
)
_YEARS = range(1850, 2200)
_SERIALS = range(25569, 73051)  # 1970 to 2099; a lower number may be a year and quarter, 20241
_SERIAL_ZERO = date(1899, 12, 30)


def _text(cell: Cell) -> str:
    return " ".join(as_text(cell).upper().split())


def _month(text: str) -> int:
    return int(text) if text.isdecimal() else _MONTHS.get(text, 0)


def _is_end(day: date) -> bool:
    return day.day == calendar.monthrange(day.year, day.month)[1]


def _bounds(day: date, grain: Grain) -> bool:
    """Whether the day is the first or last of such a period."""
    return (day.month - (day.day == 1)) % grain.months == 0 and (day.day == 1 or _is_end(day))


def order_shown(cells: Collection[Cell]) -> set[str]:
    """Which of "day" and "month" some date such as 31/3/2024 proves to come first."""
    pairs = [(int(m[1]), int(m[2])) for cell in cells if (m := _SLASHED.fullmatch(_text(cell)))]
    return {"day" if a > 12 else "month" for a, b in pairs if max(a, b) > 12}


def joined(year: Cell, part: Cell, grain: Grain) -> str:
    """A year and its quarter or month, from two columns, as one cell."""
    whole, place = (_text(cell).removesuffix(".0") for cell in (year, part))
    if not whole or not place or whole in place:
        return place if whole and place else ""
    if grain is Grain.QUARTER:
        return f"{whole}Q{re.sub(r'Q(TR)? ?', '', place).lstrip('0')}"
    return f"{whole}-{place}"


@dataclass
class Calendar:
    """Reads one column. What it assumes is added to `notes`."""

    cells: Collection[Cell]
    heading: str
    order: set[str]
    notes: list[str]

    def _note(self, text: str) -> None:
        if (note := f"{self.heading}: {text}") not in self.notes:
            self.notes.append(note)

    def _year(self, text: str) -> int:
        year = int(text)
        if len(text) == 2:
            self._note("two-digit years were read as 1950 to 2049.")
            year += 2000 if year < 50 else 1900
        if year not in _YEARS:
            raise ValueError("does not have a plausible year")
        return year

    def _settle_by_firsts(self, fewest: int) -> None:
        """Dates such as 4/1 and 7/1 are firsts of months, and not all in January."""
        found = (_SLASHED.fullmatch(_text(cell)) for cell in self.cells)
        open_dates = [(int(m[1]), int(m[2])) for m in found if m and int(m[1]) != int(m[2])]
        if not self.order and len(open_dates) >= fewest:
            for place, first in enumerate(("day", "month")):
                if all(pair[place] == 1 for pair in open_dates):
                    self.order = {first}
                    self._note(f"dates were read {first} first, which makes each a month's first.")

    def day(self, cell: Cell) -> date | None:
        text = _text(cell)
        if (serial := re.fullmatch(r"(\d{5})(?:\.0+)?", text)) and int(serial[1]) in _SERIALS:
            self._note("numbers such as 45016 were read as Excel dates.")
            return _SERIAL_ZERO + timedelta(int(serial[1]))
        if found := _SLASHED.fullmatch(text):
            month, day = int(found[1]), int(found[2])
            if day != month and len(self.order) > 1:
                raise ValueError("is among dates both day first and month first. Write 2024-12-31")
            if day != month and not self.order:
                raise AmbiguousError("could be day or month first", _which_first(text, month, day))
            month, day = (day, month) if self.order == {"day"} else (month, day)
        elif found := next((m for form in _DAYS if (m := form.fullmatch(text))), None):
            month, day = _month(found["month"]), int(found["day"])
        else:
            return None
        year = self._year(found["year"])
        try:
            return date(year, month, day)
        except ValueError:
            raise ValueError("is not a real date") from None

    def period(self, cell: Cell) -> tuple[Grain, int] | None:
        for grain, form in _PERIODS:
            if found := form.fullmatch(_text(cell)):
                place = _month(found.groupdict().get("place", "1"))
                if 1 <= place <= grain:
                    return grain, self._year(found["year"]) * grain + place - 1
        return None

    def date_parser(self, column: str) -> Parser:
        """A period stands for its first day in an index, and for its last as a valuation."""
        self._settle_by_firsts(fewest=2)

        def parse(cell: Cell) -> str:
            if day := self.day(cell):
                return day.isoformat()
            if column == "effective_date" or not (period := self.period(cell)):
                raise ValueError("is not a date. Write it as 2024-12-31")
            grain, ordinal = period
            if column == "date":
                self._note(f"each {grain.noun} is dated by its first day.")
                return (grain.last_day(ordinal - 1) + timedelta(1)).isoformat()
            self._note(f"each {grain.noun} is dated by its last day.")
            return grain.last_day(ordinal).isoformat()

        return parse

    def period_parser(self, stated: Grain | None) -> Parser:
        """Dates stand for periods of the length that the heading states or their spacing shows."""
        self._settle_by_firsts(fewest=1)
        days: set[date | None] = set()
        for cell in self.cells:
            with suppress(ValueError):  # reported with its row when the cell is parsed
                days.add(self.day(cell))
        grain = stated or _spacing([day for day in days if day and _bounds(day, Grain.MONTH)])

        def parse(cell: Cell) -> str:
            if period := self.period(cell):
                if period[0] is Grain.MONTH and stated in (Grain.QUARTER, Grain.YEAR):
                    raise ValueError(f"is a month, but the heading says {stated.noun}")
                return period[0].label(period[1])
            if not (day := self.day(cell)):
                raise ValueError("is not a period. Write 2024, 2024Q1 or 2024-01")
            if not _bounds(day, grain or Grain.MONTH):
                noun = (grain or Grain.MONTH).noun
                raise ValueError(f"is not the first or last day of a calendar {noun}")
            if grain is None:
                raise ValueError(
                    "could stand for a month, a quarter or a year. Write 2024-01, 2024Q1 or 2024"
                )
            self._note(f"dates were read as the {grain.noun}s that they start or end.")
            return grain.label((day.year * 12 + day.month - 1) // grain.months)

        return parse


def _which_first(text: str, first: int, second: int) -> Question:
    choices = (
        Choice("month", "Month first", f"{text} is {second} {calendar.month_name[first]}"),
        Choice("day", "Day first", f"{text} is {first} {calendar.month_name[second]}"),
    )
    return Question("date_order", "Does the month or the day come first in dates?", choices)


def _spacing(days: list[date]) -> Grain | None:
    months = sorted({day.year * 12 + day.month for day in days})
    step = min((later - earlier for earlier, later in pairwise(months)), default=None)
    fitting = [grain for grain in Grain if all(_bounds(day, grain) for day in days)]
    if step is None:
        return Grain.MONTH if fitting == [Grain.MONTH] else None
    return next((grain for grain in fitting if grain.months == step), None)
