"""Refuse dates that are impossible, and warn of dates that look mistyped."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from data.reading.problems import Problem, WarningNote, refuse_any
from data.reading.shapes.absences import valuation_months
from data.reading.values.names import Coded
from data.tables import EXPERIENCE, TableKind
from forecasting.core.periods import parse_period, parse_periods, year_fraction
from forecasting.inputs.columns import ONLY_SEGMENT
from forecasting.inputs.experience import LOSS_COLUMNS, Rows, day_number
from forecasting.inputs.stray_dates import Stray, find_strays

_FIRST_LAW = 1900  # no state had a compensation law before this
_IMPOSSIBLE_GAP = 50  # years from every other date
_MOST_NAMED = 5


@dataclass(frozen=True)
class _Bounds:
    """Limits in years: how far a date may be from the others, and how far past today."""

    column: str
    apart: float
    doubtful_ahead: float = np.inf
    most_ahead: float = np.inf
    earliest: float = 0


# A law may be phased in over years, and an index may carry a long projection.
_BOUNDS = {
    "rate_changes": [_Bounds("effective_date", 15, 3, 10, _FIRST_LAW)],
    "benefit_changes": [_Bounds("effective_date", 25, 5, 10, _FIRST_LAW)],
    "classes": [_Bounds("effective_date", 15, 3, 10, _FIRST_LAW)],
    "multipliers": [_Bounds("effective_date", 25, 3, 10, _FIRST_LAW)],
    "policies": [_Bounds("effective_date", 3, 1, 10, _FIRST_LAW)],
    "indices": [_Bounds("date", 1)],
    "notices": [_Bounds("period", 2)],
    "business_plan": [_Bounds("period", 5)],
    "premium": [_Bounds("period", 5)],
    "loss_run": [_Bounds("valuation_date", 5, 1, 10), _Bounds("accident_date", 20)],
}


def check_dates(
    rows: pd.DataFrame, coded: Coded, kind: TableKind, headings: dict[str, str], today: date
) -> list[WarningNote]:
    """Return warnings of odd dates, and refuse impossible ones. The index is the row number."""
    if kind is EXPERIENCE:
        strays = find_strays(_for_dating(rows, coded), today)
    else:
        bounds = (each for each in _BOUNDS.get(kind.name, ()) if each.column in rows)
        strays = [s for each in bounds for s in _odd(rows, coded, each, today)]
    refuse_any([_problem(rows, stray, headings) for stray in strays if stray.impossible])
    warnings = [_warning(rows, stray, kind) for stray in strays[:_MOST_NAMED]]
    if more := sum(len(stray.places) for stray in strays[_MOST_NAMED:]):
        warnings.append(WarningNote(f"Other rows have doubtful dates too: {more:,} in all."))
    return warnings


def _for_dating(rows: pd.DataFrame, coded: Coded) -> Rows:
    """Each row's segment, period and valuation date, and whether it has losses."""
    periods, labels = coded.column("period")
    grain, ordinals = parse_periods(labels)
    period = np.array([0, *ordinals.values()])[periods]
    segment, names = np.zeros(len(rows), np.int64), pd.Index([ONLY_SEGMENT])
    if "segment" in rows and len(coded.column("segment")[1]):
        segment, names = coded.column("segment")[0] - 1, coded.column("segment")[1]
    day = month = np.full(len(rows), np.nan)
    if "valuation_date" in rows:
        codes, texts = coded.column("valuation_date")
        day = np.array([np.nan, *(day_number(date.fromisoformat(text)) for text in texts)])[codes]
        month = np.where(codes > 0, valuation_months(coded), np.nan)
    has_losses = rows.filter(LOSS_COLUMNS).notna().any(axis="columns").to_numpy()
    return Rows(grain, tuple(names), segment, period, day, month, has_losses, {})


def _problem(rows: pd.DataFrame, stray: Stray, headings: dict[str, str]) -> Problem:
    cause = f"{rows[stray.column].iloc[stray.places[0]]} cannot be right. {stray.cause}"
    numbers = rows.index[stray.places].unique()
    return Problem(cause, int(numbers[0]), headings.get(stray.column), alike=len(numbers) - 1)


def _warning(rows: pd.DataFrame, stray: Stray, kind: TableKind) -> WarningNote:
    numbers, row = rows.index[stray.places].unique(), rows.iloc[stray.places[0]]
    names = dict.fromkeys(
        ("segment", "industry_group", "series", "claim_id", "period", stray.column)
    )
    keys = ", ".join(str(row[name]) for name in names if pd.notna(row.get(name)))
    alike = f", with {len(numbers) - 1:,} more like it" if len(numbers) > 1 else ""
    effect = "A projection leaves it out." if kind is EXPERIENCE else "It is used as it stands."
    text = f"Row {numbers[0]} ({keys}) has a doubtful date{alike}. {stray.cause} {effect}"
    return WarningNote(text)


def _in_years(text: str, column: str) -> float:
    if column != "period":
        return year_fraction(date.fromisoformat(text))
    grain, ordinal = parse_period(text)
    return ordinal / grain


def _odd(rows: pd.DataFrame, coded: Coded, bounds: _Bounds, today: date) -> Iterator[Stray]:
    column, now = bounds.column, year_fraction(today)
    codes, texts = coded.column(column)
    years = np.array([np.nan, *(_in_years(text, column) for text in texts)])
    series = np.zeros(len(years), int)
    if "series" in rows:  # each has dates of its own
        own = coded.together(["segment", "series"])
        codes, pairs = pd.factorize(own * len(years) + codes)
        series, years = pairs // len(years), years[pairs % len(years)]
    gap = _gaps_at_the_ends(series, years, bounds.apart)
    ahead, unfiled = years - now, bounds.doubtful_ahead == np.inf
    faults = (
        (years < bounds.earliest, "It is before any workers' compensation law was passed.", True),
        (ahead > bounds.most_ahead, f"It is over {bounds.most_ahead:g} years in the future.", True),
        (gap >= _IMPOSSIBLE_GAP, f"It is {_IMPOSSIBLE_GAP} years or more from the others.", True),
        ((gap > 0) & (ahead > 1) & unfiled, "It is in the future, far from the others.", True),
        (gap > 0, "It is years apart from the others.", False),
        (ahead > bounds.doubtful_ahead, "It is far in the future.", False),
    )
    told = np.zeros(len(years), bool)
    for wrong, cause, impossible in faults:
        if (new := wrong & ~told).any():
            yield Stray(np.flatnonzero(new[codes]), column, cause, impossible)
        told |= wrong


def _gaps_at_the_ends(series: np.ndarray, years: np.ndarray, least: float) -> np.ndarray:
    """For each series' first and last date, its distance from the rest if that is unusual."""
    dates = pd.DataFrame({"series": series, "year": years}).sort_values(["series", "year"])
    own = dates.groupby("series")["year"]
    before, after = own.diff(), -own.diff(-1)
    gap = before.where(after.isna(), after.where(before.isna()))
    usual = before.groupby(dates["series"]).transform("quantile", 0.5, "lower")
    odd = (gap > least) & (gap > 3 * usual)
    return np.asarray(gap.where(odd, 0).sort_index())
