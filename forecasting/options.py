"""What a book is (`Basis`) and what its actuary chose (`Selections`)."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from numbers import Real
from typing import Literal, get_args

import numpy as np

from forecasting.errors import InputError

PeriodBasis = Literal["accident", "policy"]
Role = Literal["employment", "payroll", "wage", "other"]
Form = Literal["level", "change", "annual_change"]

MAX_LAG = 24

_ROLE_BY_NAME: tuple[tuple[str, Role], ...] = (
    (r"unemploy", "other"),
    (r"employment|^(payems|paynsa|manemp|uscons|usmine)$", "employment"),
    (r"payroll|^a576rc1$", "payroll"),
    (r"wage|earnings|^ahetpi$", "wage"),
)


def _require_one_of(name: str, value: object, allowed: object) -> None:
    if value not in get_args(allowed):
        raise InputError(f"{name} must be one of {', '.join(get_args(allowed))}, not '{value}'.")


def require_whole(name: str, value: object, least: int, most: int) -> None:
    if not isinstance(value, int | np.integer) or not _within(value, least, most):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value}.")


def require_unit(unit: object) -> None:
    if not _within(unit, sys.float_info.min, sys.float_info.max):
        raise InputError(f"The money unit must be a number above zero, not {unit}.")


def _within(value: object, least: float, most: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and least <= float(value) <= most


@dataclass(frozen=True, kw_only=True)
class IndexInfo:
    """What an index measures, and how many months after its period ends it is published."""

    role: Role = "other"
    publication_lag: int = 0

    def __post_init__(self) -> None:
        _require_one_of("An index's role", self.role, Role)
        require_whole("A publication lag, in months,", self.publication_lag, 0, 36)


@dataclass(frozen=True, kw_only=True)
class Basis:
    """How a book's tables are to be understood."""

    periods: PeriodBasis = "accident"
    term_months: int = 12
    unit: float = 1.0
    as_of: date | None = None
    medical_share: float | None = None
    indices: Mapping[str, IndexInfo] = field(default_factory=dict)

    def __post_init__(self) -> None:
        _require_one_of("The basis", self.periods, PeriodBasis)
        require_whole("The policy term, in months,", self.term_months, 1, 36)
        require_unit(self.unit)
        if self.as_of is not None:
            if not isinstance(day := self.as_of, date):
                raise InputError(f"as_of must be a date, such as date(2024, 12, 31), not {day!r}.")
            # A Timestamp is a date too, but never equals one.
            object.__setattr__(self, "as_of", date(day.year, day.month, day.day))
        if self.medical_share is not None and not _within(self.medical_share, 0, 1):
            raise InputError(f"The medical share must be from 0 to 1, not {self.medical_share}.")

    def index_info(self, name: str) -> IndexInfo:
        """An index's stated role and lag, or else the role that its name suggests."""
        if name in self.indices:
            return self.indices[name]
        roles = (role for words, role in _ROLE_BY_NAME if re.search(words, name.lower()))
        return IndexInfo(role=next(roles, "other"))


@dataclass(frozen=True)
class Term:
    """One index in the regression, `lag` periods back.

    With no form, `auto` tries each one and `economic` takes the log level.
    """

    index: str
    form: Form | None = None
    lag: int = 0

    def __post_init__(self) -> None:
        if self.form is not None:
            _require_one_of(f"The form of {self.index}", self.form, Form)
        require_whole(f"The lag of {self.index}, in periods,", self.lag, 0, MAX_LAG)


@dataclass(frozen=True, kw_only=True)
class Selections:
    """The choices for a segment, or for every segment that has none of its own.

    `terms` of None takes every index but wage indices. `window` is the number of latest periods
    to fit. `written_merit` is the merit factor on business now being written.
    """

    model: str = "auto"
    terms: tuple[Term, ...] | None = None
    window: int | None = None
    exclude: tuple[str, ...] = ()
    written_merit: float | None = None

    def __post_init__(self) -> None:
        if self.terms is not None:
            if isinstance(self.terms, Term) or not all(isinstance(t, Term) for t in self.terms):
                raise InputError("terms takes a list of Term, such as [Term('PAYEMS')].")
            object.__setattr__(self, "terms", tuple(self.terms))
        if isinstance(self.exclude, str | int):
            raise InputError(f"exclude takes a list of periods, such as ['{self.exclude}'].")
        object.__setattr__(self, "exclude", tuple(str(period) for period in self.exclude))
        if self.window is not None:
            require_whole("The window, in periods,", self.window, 3, 1200)
        if self.written_merit is not None and not _within(self.written_merit, 0.1, 3):
            raise InputError(
                f"A merit factor is a ratio from 0.1 to 3, such as 0.92, not {self.written_merit}."
            )
