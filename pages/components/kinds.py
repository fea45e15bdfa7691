"""Each kind of value that is typed, with its one parser and its one printer.

`read` gives None for a blank, and raises InputError for text that is not of the kind or could mean
two things. `show` keeps 15 digits, so a field that is left alone reads back as what it was given.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Any

from forecasting import InputError

_LONGEST = 60
_YEARS = range(1850, 2200)
_MINUS_SIGNS = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{NON-BREAKING HYPHEN}", "-"))
_SCALES = {"k": 10**3, "m": 10**6, "mm": 10**6, "b": 10**9, "bn": 10**9}
_FIGURE = re.compile(
    r"(?P<before>[-+($ ]*)"
    r"(?P<digits>(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?P<power>e[-+]?\d\d?)?"
    r"(?: (?P<over>\d)/(?P<under>[1-9]))?"
    r" ?(?P<scale>k|mm?|bn?)?(?P<after>[%) ]*)",
    re.ASCII,
)
_SIGNS = {"": 1, "+": 1, "-": -1, "()": -1}
# Much of the world writes 17,500 as 17.500, and 1.050 as 1,050.
_POINT_FOR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_COMMA_FOR_DECIMALS = re.compile(r"\d+,\d{3}")
_SLASHED = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})", re.ASCII)
_DATE_FORMATS = ("%Y %m %d", "%B %d %Y", "%b %d %Y", "%d %B %Y", "%d %b %Y")


@dataclass(frozen=True)
class Kind:
    parse: Callable[[str], Any]
    write: Callable[[Any], str]
    multiline: bool = False

    def read(self, typed: object) -> Any:  # noqa: ANN401
        text = "" if typed is None else str(typed).strip()
        text = text if self.multiline else " ".join(text.split())
        return self.parse(text) if text else None

    def show(self, value: object) -> str:
        """Text is shown as it is, since it is what somebody typed."""
        if value is None or value != value:  # pandas holds a blank as NaN
            return ""
        return value if isinstance(value, str) else self.write(value)


@dataclass(frozen=True)
class _Figure:
    value: Decimal
    digits: str
    unit: str  # "$", "%" or none
    scaled: bool


def _figure(text: str, wanted: str, units: str = "", *, scales: bool = False) -> _Figure:
    """A number with its sign, its unit, and a scale such as k. `wanted` words the refusal."""
    if len(text) > _LONGEST:
        raise InputError(f"That is too long to be {wanted}.")
    refusal = InputError(f"'{text}' is not {wanted}.")
    found = _FIGURE.fullmatch(text.translate(_MINUS_SIGNS).lower())
    if not found or (found["scale"] and not scales):
        raise refusal
    marks = found["before"] + found["after"]
    unit, sign = re.sub(r"[^$%]", "", marks), re.sub(r"[$% ]", "", marks)
    if sign not in _SIGNS or unit not in ("", *units):
        raise refusal
    value = Decimal(found["digits"].replace(",", "") + (found["power"] or ""))
    if found["over"]:
        if not found["digits"].isdecimal() or found["over"] >= found["under"]:
            raise refusal
        value += Decimal(found["over"]) / Decimal(found["under"])
    value *= _SIGNS[sign] * _SCALES.get(found["scale"], 1)
    return _Figure(value + 0, found["digits"], unit, bool(found["scale"]))  # + 0 turns −0 into 0


def _refuse_point_for_thousands(text: str, figure: _Figure) -> None:
    if _POINT_FOR_THOUSANDS.fullmatch(figure.digits) and not figure.scaled:
        thousands = figure.digits.replace(".", ",")
        raise InputError(
            f"'{text}' could mean two things. Type {thousands}, or {figure.digits}0 for decimals."
        )


def _refuse_comma_for_decimals(text: str, figure: _Figure) -> None:
    if _COMMA_FOR_DECIMALS.fullmatch(figure.digits):
        decimals, thousands = (figure.digits.replace(",", mark) for mark in (".", ""))
        raise InputError(f"'{text}' could mean two things. Type {decimals} or {thousands}.")


def _money(text: str) -> float:
    figure = _figure(text, "an amount, such as $18,500 or 40k", "$", scales=True)
    _refuse_point_for_thousands(text, figure)
    return float(figure.value)


def _rate(text: str) -> float:
    figure = _figure(text, "a rate, such as $2.45", "$")
    _refuse_comma_for_decimals(text, figure)
    return float(figure.value)


def _count(text: str) -> int:
    wanted = "a whole number, such as 12 or 1,082"
    figure = _figure(text, wanted, scales=True)
    if figure.value != figure.value.to_integral_value():
        raise InputError(f"'{text}' is not {wanted}.")
    _refuse_point_for_thousands(text, figure)
    return int(figure.value)


def _year(text: str) -> int:
    if not re.fullmatch(r"\d{4}", text, re.ASCII) or int(text) not in _YEARS:
        raise InputError(f"'{text}' is not a year, such as 2027.")
    return int(text)


def _number(text: str) -> float:
    return float(_figure(text, "a number, such as 1,250.5", scales=True).value)


def _factor(text: str) -> float:
    figure = _figure(text, "a factor, such as 1.050")
    _refuse_comma_for_decimals(text, figure)
    return float(figure.value)


def _load(text: str) -> float:
    """A factor on losses. It stands beside percentages, where a bare 2 means 2%."""
    if re.fullmatch(r"[2-9]|[1-9]\d|\d\d?(\.\d+)? ?%", text, re.ASCII):
        size = Decimal(text.rstrip("% "))
        advice = f"A load is a factor. Type {_digits(1 + size / 100)} to add {size}% to losses"
        multiple = f", or {text}.0 to multiply them by {text}" if text in ("2", "3") else ""
        raise InputError(f"{advice}{multiple}.")
    return _factor(text)


def _percent(text: str, *, doubted_to: float = 0) -> float:
    figure = _figure(text, "a percentage, such as 6% or −2.5%", "%")
    _refuse_comma_for_decimals(text, figure)
    size = abs(figure.value)
    if not figure.unit and size and (size < 1 or size <= doubted_to):
        large, small = _digits(figure.value * 100), _digits(figure.value)
        raise InputError(
            f"{text} looks like a fraction. Type {large}% or {small}%, whichever you mean."
        )
    return float(figure.value / 100)


def _shares(text: str) -> list[float]:
    """Shares of a whole, so their sum tells percentages from fractions."""
    pieces = re.split(r"[,;\s]+", text.replace(" %", "%").strip("[], "))
    figures = [_figure(each, "a share, such as 25%", "%") for each in pieces]
    in_percent = "%" in text or sum(each.value for each in figures) > 2
    return [float(each.value / (100 if in_percent else 1)) for each in figures]


def _date(text: str) -> date:
    spelled = re.sub(r"(?<=\d)(st|nd|rd|th)\b|(?<=\bsep)t\b", "", text.lower())
    spelled = " ".join(re.split(r"[-/., ]+", spelled.translate(_MINUS_SIGNS)))
    if found := _SLASHED.fullmatch(text):
        month, day, year = map(int, found.groups())
        if month > 12:
            month, day = day, month
        # Rates change on the first of a month, so 7/1 is July 1. Nothing settles 3/4.
        elif month and 1 < day <= 12 and day != month and year in _YEARS:
            first, second = date(year, month, day), date(year, day, month)
            raise InputError(
                f"'{text}' could mean two dates. Type {first:%B} {day}, {year} or "
                f"{second:%B} {month}, {year}."
            )
        spelled = f"{year} {month} {day}"
    elif re.fullmatch(r"\d{8}", text):
        spelled = f"{text[:4]} {text[4:6]} {text[6:]}"
    for each in _DATE_FORMATS:
        with suppress(ValueError):
            read = datetime.strptime(spelled, each).date()
            if read.year in _YEARS:
                return read
    raise InputError(f"'{text}' is not a date, such as 2027-01-01 or 1/1/2027.")


def _digits(value: Decimal | float, places: int = 0, grouping: str = "") -> str:
    """Every digit that the value has, and at least `places` decimals."""
    exact = Decimal(f"{value:.15g}").normalize() + 0
    places = max(places, -int(exact.as_tuple().exponent))
    return f"{exact:{grouping}.{places}f}".replace("-", "−")


def _write_money(value: float, *, cents: bool = False) -> str:
    places = 2 if cents or value % 1 else 0
    digits = _digits(abs(value), places, ",")
    if not cents and _POINT_FOR_THOUSANDS.fullmatch(digits):
        digits += "0"  # or it would be questioned when read back
    return f"{'−' if value < 0 else ''}${digits}"


def _write_percent(value: float) -> str:
    return f"{_digits(Decimal(f'{value:.15g}') * 100)}%"


def _write_change(value: float) -> str:
    return f"{'+' if value > 0 else ''}{_write_percent(value)}"


def percent_over(size: float) -> Kind:
    """A percentage so seldom small that, up to `size`, a figure with no % sign is questioned."""
    return Kind(partial(_percent, doubted_to=size), _write_percent)


MONEY = Kind(_money, _write_money)
RATE = Kind(_rate, partial(_write_money, cents=True))  # per $100 of payroll, so 2.345 is no doubt
COUNT = Kind(_count, partial(_digits, grouping=","))
YEAR = Kind(_year, _digits)
NUMBER = Kind(_number, partial(_digits, grouping=","))  # of no unit, and perhaps not whole
FACTOR = Kind(_factor, partial(_digits, places=3))
LOAD = Kind(_load, FACTOR.write)
# These four are typed as percentages, and held as fractions.
PERCENT = Kind(_percent, _write_percent)
CHANGE = Kind(_percent, _write_change)
SHARE = percent_over(1)  # where 1 may mean all of it
LOSS_RATIO = percent_over(2)  # where 1.05 may mean 105%
SHARES = Kind(_shares, lambda shares: ", ".join(map(_write_percent, shares)))
DATE = Kind(_date, lambda day: f"{day:%Y-%m-%d}")
TEXT = Kind(str, str)
PROSE = Kind(str, str, multiline=True)
