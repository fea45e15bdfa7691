"""What a book is (`Basis`) and what its actuary chose (`Selections`)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, get_args

from forecasting.core.checks import (
    require_number,
    require_one_of,
    require_ratio,
    require_unit,
    require_whole,
    within,
)
from forecasting.core.errors import InputError
from forecasting.core.periods import is_period
from forecasting.selections.development import DevelopmentSelections
from forecasting.selections.weekly_limits import dated_limits

PeriodBasis = Literal["accident", "policy"]
Role = Literal["employment", "payroll", "wage", "benchmark", "other"]
Form = Literal["level", "change", "annual_change", "recent_growth"]
Components = Literal["frequency_severity", "indemnity_medical"]
IndicationMethod = Literal["forecast", "loss_ratio", "pure_premium"]
INDICATION_METHODS: tuple[str, ...] = get_args(IndicationMethod)
FORECAST, LOSS_RATIO, PURE_PREMIUM = INDICATION_METHODS

MAX_LAG = 24
ROUNDED_SHARES = 0.002  # by which shares may miss 100%: room for thirds, typed as 33.3%
CYCLICAL: tuple[Role, ...] = ("employment", "payroll")
# Workers in their first year are 22% of employees and have 35% to 40% of claims, so growth of 1%
# that is all new workers raises frequency by about 37.5 ÷ 22 − 1 = 0.7%. method.md has the sources.
EMPLOYMENT_COMPLEMENT = 0.7

_ROLE_BY_NAME: tuple[tuple[str, Role], ...] = (
    (r"unemploy|\b(un|under|non).?employ|employment.insurance|job.loss|interest|yield", "other"),
    (r"employ.*(growth|change)|(growth|change).*employ", "other"),  # a level is what is needed
    (r"employment.?cost|(average|weekly|hourly).(wage|earnings)(?!.and.salary)", "wage"),
    (r"employment|non.?farm.?payroll|^(payems|paynsa|manemp|uscons|usmine)$", "employment"),
    (r"benchmark|industry.*loss", "benchmark"),
    (r"payroll|^a576rc1$", "payroll"),
    (r"wage|earnings|^ahetpi$", "wage"),
    (r"employed|^(all.)?employees|person.?years|headcount|^total.?non.?farm$", "employment"),
    (r"^([a-z]{2}nan?|ce[su]\d{8}01|uspriv|ce16ov)$", "employment"),  # FRED's and the BLS's codes
)


@dataclass(frozen=True, kw_only=True)
class IndexInfo:
    """What an index measures, and how many months after its period ends it is published."""

    role: Role = "other"
    publication_lag: int = 0

    def __post_init__(self) -> None:
        require_one_of("An index's role", self.role, Role)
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
        require_one_of("The basis", self.periods, PeriodBasis)
        require_whole("The policy term, in months,", self.term_months, 1, 36)
        require_unit(self.unit)
        if self.as_of is not None:
            if not isinstance(day := self.as_of, date):
                raise InputError(f"as_of must be a date, such as date(2024, 12, 31), not {day!r}.")
            # A Timestamp is a date too, but never equals one.
            object.__setattr__(self, "as_of", date(day.year, day.month, day.day))
        if self.medical_share is not None and not within(self.medical_share, 0, 1):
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

    With no form, `economic` takes the log level, and `auto` and `pooled` try each one: at every
    lag up to two years, unless a lag is given.
    """

    index: str
    form: Form | None = None
    lag: int = 0

    def __post_init__(self) -> None:
        if self.form is not None:
            require_one_of(f"The form of {self.index}", self.form, Form)
        require_whole(f"The lag of {self.index}, in periods,", self.lag, 0, MAX_LAG)


def for_part(trend: str, part: str) -> str:
    """The name of a trend for indemnity or medical alone, or for all losses."""
    return trend if part in ("all", "") else f"{part}_{trend}"


@dataclass(frozen=True, kw_only=True)
class TextbookSelections:
    """For the loss ratio indication. Trends are annual. A future trend defaults to the past one.

    `weight` and `wage_change` are keyed by each year's last period. A wage change replaces the
    past premium trend from the year before. `written_rate`, per $100 of payroll, brings each
    year's premium to the latest year in one step, in place of both.
    """

    years: int = 5
    weight: Mapping[str, float] = field(default_factory=dict)
    loss_trend: float | None = None
    future_loss_trend: float | None = None
    premium_trend: float = 0.0
    future_premium_trend: float | None = None
    written_rate: float | None = None
    wage_change: Mapping[str, float] = field(default_factory=dict)
    frequency_trend: float | None = None
    severity_trend: float | None = None
    wage_trend: float | None = None
    indemnity_loss_trend: float | None = None
    indemnity_severity_trend: float | None = None
    indemnity_future_loss_trend: float | None = None
    medical_loss_trend: float | None = None
    medical_severity_trend: float | None = None
    medical_future_loss_trend: float | None = None

    def __post_init__(self) -> None:
        require_whole("The years of experience", self.years, 1, 30)
        for year, weight in self.weight.items():
            require_ratio(f"The weight of {year}", weight, 0, 1)
        for year, change in self.wage_change.items():
            require_ratio(f"The wage level change in {year}", change, -0.5, 0.5)
        for name, trend in self._trends.items():
            require_ratio(f"The {name.replace('_', ' ')}", trend, -0.5, 0.5)
        if self.written_rate is not None:
            require_number("The written rate", self.written_rate, 0.001, 1e6)

    @property
    def _trends(self) -> dict[str, float]:
        return {k: v for k, v in vars(self).items() if k.endswith("_trend") and v is not None}

    @property
    def loss_trends(self) -> dict[str, float]:
        """Those that are selected, whole or as frequency, severity and wages."""
        return {name: trend for name, trend in self._trends.items() if "premium" not in name}


@dataclass(frozen=True, kw_only=True)
class Selections:
    """The choices for a segment, or for every segment that has none of its own.

    `terms` of None takes every index but wage indices. `window` is the number of latest periods
    to fit. `written_merit` is the net pricing factor on business now being written, and
    `past_merit` is that of past periods, in place of earned ÷ manual premium.
    `indication_method` is one of INDICATION_METHODS, or weights on them that add to 1.
    `planned_mix` has industry groups' shares of future on-level premium. Groups that it does not
    name share the rest.
    """

    model: str = "auto"
    terms: tuple[Term, ...] | None = None
    window: int | None = None
    exclude: tuple[str, ...] = ()
    written_merit: float | None = None
    development: DevelopmentSelections = field(default_factory=DevelopmentSelections)
    textbook: TextbookSelections = field(default_factory=TextbookSelections)
    filed_change: float | None = None  # in place of the indicated one
    # What each step of rating adds to `written_merit`, where it comes from the rated book.
    merit_parts: Mapping[str, float] = field(default_factory=dict)
    apart: Components | None = None  # two components of fs that are fitted separately
    # By effective date, the fields of WeeklyLimits. With any, r follows wages from the first.
    weekly_limits: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    indication_method: str | Mapping[str, float] = FORECAST
    past_merit: Mapping[str, float] = field(default_factory=dict)
    employment_complement: float = EMPLOYMENT_COMPLEMENT  # 0 borrows no response
    # On-level factors by extension of exposures, as `FromPolicies` holds them for one segment.
    extension: Mapping[str, Any] = field(default_factory=dict)
    planned_mix: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        dated_limits(self.weekly_limits)
        if not isinstance(self.model, str):
            raise InputError(f"The model must be a name, such as trend, not {self.model!r}.")
        if self.terms is not None:
            if isinstance(self.terms, Term) or not all(isinstance(t, Term) for t in self.terms):
                raise InputError("terms takes a list of Term, such as [Term('PAYEMS')].")
            object.__setattr__(self, "terms", tuple(self.terms))
        if isinstance(self.exclude, str | int):
            raise InputError(f"exclude takes a list of periods, such as ['{self.exclude}'].")
        object.__setattr__(self, "exclude", tuple(str(period) for period in self.exclude))
        if self.apart is not None:
            require_one_of("The components to project", self.apart, Components)
        require_number("The complement for employment", self.employment_complement, -5, 5)
        if self.window is not None:
            require_whole("The window, in periods,", self.window, 3, 1200)
        for label in (label for label in self.past_merit if not is_period(label)):
            raise InputError(f"past_merit: '{label}' is not a period, such as 2024 or 2024Q1.")
        for merit in (self.written_merit, *self.past_merit.values()):
            if merit is not None and not within(merit, 0.1, 3):
                raise InputError(
                    f"A net pricing factor is a ratio from 0.1 to 3, such as 0.92, not {merit}."
                )
        if self.filed_change is not None:
            require_ratio("The selected change", self.filed_change, -0.9, 1)
        _require_method(self.indication_method)
        _require_mix(self.planned_mix)

    @property
    def method_weights(self) -> dict[str, float]:
        chosen = self.indication_method
        weights = {chosen: 1.0} if isinstance(chosen, str) else chosen
        return {name: weights.get(name, 0) / sum(weights.values()) for name in INDICATION_METHODS}

    def with_weight(self, method: str, weight: float) -> dict[str, float]:
        """The weights on the methods with one changed. The forecast takes what is left."""
        weights = self.method_weights | {method: weight}
        if (rest := round(1 - weights[LOSS_RATIO] - weights[PURE_PREMIUM], 12)) < 0:
            raise InputError(f"The weights on the methods would add to {1 - rest:.1%}.")
        return weights | {FORECAST: rest}


def _require_mix(shares: object) -> None:
    if not isinstance(shares, Mapping):
        raise InputError("planned_mix takes a share for each group, such as {'Contracting': 0.3}.")
    for group, share in shares.items():
        require_ratio(f"The planned share of {group}", share, 0, 1)
    if (total := sum(shares.values())) > 1 + ROUNDED_SHARES:
        raise InputError(f"The planned shares would add to {total:.1%}. Lower another one first.")


def _require_method(chosen: object) -> None:
    if not isinstance(chosen, Mapping):
        require_one_of("The indication method, unless it is weights,", chosen, IndicationMethod)
        return
    for method, weight in chosen.items():
        require_one_of("A method that is given a weight", method, IndicationMethod)
        require_ratio(f"The weight on the {method.replace('_', ' ')} method", weight, 0, 1)
    if abs((total := sum(chosen.values())) - 1) > ROUNDED_SHARES:
        raise InputError(f"The weights on the methods must add to 100%, not {total:.1%}.")
