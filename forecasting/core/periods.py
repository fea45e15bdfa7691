"""Periods as whole numbers, and dates as fractions of a year."""

import calendar
import re
from collections.abc import Iterable
from datetime import date
from enum import IntEnum
from functools import lru_cache

from forecasting.core.errors import InputError

_PERIOD = re.compile(r"([12]\d{3})(?:H([12])|Q([1-4])|-(0[1-9]|1[0-2]))?")


class Grain(IntEnum):
    """The length of a period, valued as periods a year.

    A period's ordinal is year * grain + its place in the year, so `ordinal / grain` is the
    year in which it starts and `ordinal % grain` is its season.
    """

    YEAR = 1
    HALF_YEAR = 2
    QUARTER = 4
    MONTH = 12

    @property
    def months(self) -> int:
        return 12 // self

    @property
    def noun(self) -> str:
        return self.name.lower().replace("_", "-")

    @classmethod
    def named(cls, noun: str) -> "Grain":
        """The grain whose `noun` this is, in any letter case."""
        nouns = {grain.noun: grain for grain in cls}
        if noun.lower() not in nouns:
            raise InputError(f"Periods must be year, half-year, quarter or month, not '{noun}'.")
        return nouns[noun.lower()]

    def count(self, periods: int) -> str:
        return f"{periods} {self.noun}{'' if periods == 1 else 's'}"

    def label(self, ordinal: int) -> str:
        year, place = divmod(int(ordinal), self)
        if self is Grain.YEAR:
            return str(year)
        return f"{year}-{place + 1:02d}" if self is Grain.MONTH else f"{year}{self.season(place)}"

    def labels(self, ordinals: Iterable[int]) -> list[str]:
        return [_label(self, int(ordinal)) for ordinal in ordinals]

    def season(self, ordinal: int) -> str:
        place = int(ordinal) % self + 1
        if self is Grain.HALF_YEAR:
            return f"H{place}"
        return f"Q{place}" if self is Grain.QUARTER else calendar.month_abbr[place]

    def containing(self, day: date) -> int:
        return (day.year * 12 + day.month - 1) // self.months

    def last_day(self, ordinal: int) -> date:
        year, month = divmod((int(ordinal) + 1) * self.months - 1, 12)
        return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


_label = lru_cache(4096)(Grain.label)  # each of a book's segments has the same periods


def _match(label: object) -> re.Match[str] | None:
    return _PERIOD.fullmatch(str(label).strip().upper().removesuffix(".0"))


def is_period(label: object) -> bool:
    return _match(label) is not None


def parse_period(label: object) -> tuple[Grain, int]:
    """Read 2024, 2024H1, 2024Q1 or 2024-01 as a grain and an ordinal."""
    if not (match := _match(label)):
        raise InputError(f"'{label}' is not a period. Write 2024, 2024H1, 2024Q1 or 2024-01.")
    year, *places = match.groups()
    for grain, place in zip((Grain.HALF_YEAR, Grain.QUARTER, Grain.MONTH), places, strict=True):
        if place:
            return grain, int(year) * grain + int(place) - 1
    return Grain.YEAR, int(year)


def parse_periods(labels: Iterable[object]) -> tuple[Grain, dict[object, int]]:
    """The one grain of some periods, and each label's ordinal."""
    parsed = {label: parse_period(label) for label in labels}
    examples = {grain: label for label, (grain, _) in parsed.items()}
    if len(examples) != 1:
        found = " and ".join(f"{grain.noun}s ({label})" for grain, label in examples.items())
        raise InputError(f"Periods must all be of one length, but there are {found or 'none'}.")
    return next(iter(examples)), {label: ordinal for label, (_, ordinal) in parsed.items()}


def periods_in(label: str, grain: Grain) -> range:
    """The ordinals that a label covers: a year names its four quarters."""
    own, ordinal = parse_period(label)
    if own > grain:
        raise InputError(f"{label} is a {own.noun}, but the experience is by {grain.noun}.")
    parts = grain // own
    return range(ordinal * parts, (ordinal + 1) * parts)


def year_fraction(day: date) -> float:
    """The start of a day, with every month a twelfth of a year: July 1, 2024 is 2024.5."""
    days = calendar.monthrange(day.year, day.month)[1]
    return day.year + (day.month - 1 + (day.day - 1) / days) / 12


def months_on(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def months_between(earlier: date, later: date) -> int:
    return (later.year - earlier.year) * 12 + later.month - earlier.month


def long_date(day: date) -> str:
    return f"{day:%B} {day.day}, {day.year}"
