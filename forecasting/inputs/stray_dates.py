"""Rows of experience whose period or valuation date does not fit with the others'.

One mistyped date would otherwise set where every triangle ends, or which period is the latest.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasting.core.arrays import Ints, Mask
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat
from forecasting.core.periods import long_date
from forecasting.inputs.columns import ONLY_SEGMENT
from forecasting.inputs.experience import Rows, checked_rows, day_number, numbered_day

_FAR_YEARS = 10  # from every other date, however many rows share it
_APART_YEARS = 5  # the same, in a book of one segment
_IMPOSSIBLE_YEARS = 50
_FEW = 2  # periods or rows that may be slips of the same hand
_MOST_NAMED = 5


@dataclass(frozen=True)
class Stray:
    """`places` are positions among the rows, and `cause` is a sentence about any one of them."""

    places: Ints
    column: str
    cause: str
    impossible: bool = False


def stray_rows(table: pd.DataFrame, today: date) -> list[Stray]:
    """The rows of an experience table that a forecast would leave out for their dates."""
    return find_strays(checked_rows(table), today)


def find_strays(rows: Rows, today: date | None = None) -> list[Stray]:
    """No row is in two of them. A stray date after `today` is impossible, not just doubtful."""
    found, places = [], np.arange(len(rows.period))
    tests = (_before_the_period, _periods_apart, _far_valuations, _lone_valuations, _off_diagonal)
    for test in (*tests, _lone_oldest_periods):
        keep = np.ones(len(places), dtype=bool)
        for stray in test(rows) if len(places) else ():
            keep[stray.places] = False
            future = today is not None and _is_future(rows, stray, today)
            cause = f"{stray.cause} It is also in the future." if future else stray.cause
            found.append(
                Stray(places[stray.places], stray.column, cause, stray.impossible or future)
            )
        rows, places = rows.where(keep), places[keep]
    if today is not None and len(places) and len(late := _years_ahead(rows, today)):
        found.append(Stray(places[late], "valuation_date", "It is years in the future.", True))
    return found


def _is_future(rows: Rows, stray: Stray, today: date) -> bool:
    first = stray.places[0]
    if stray.column == "valuation_date":
        return bool(rows.day[first] > day_number(today))
    return bool(rows.has_losses[first] and rows.period[first] > rows.grain.containing(today))


def _dated(rows: Rows) -> Ints:
    return np.flatnonzero(rows.has_losses & ~np.isnan(rows.month))


def _years_ahead(rows: Rows, today: date) -> Ints:
    """A table of projected periods may run past today, but not with its periods left behind."""
    behind = rows.month - (rows.period.max() + 1) * rows.grain.months > 12 * _APART_YEARS
    return np.flatnonzero(rows.has_losses & behind & (rows.day > day_number(today) + 366))


def _before_the_period(rows: Rows) -> Iterator[Stray]:
    early = np.flatnonzero(rows.has_losses & (rows.month < rows.period * rows.grain.months))
    if len(early):
        yield Stray(early, "valuation_date", "It is valued before its period starts.", True)


def _periods_apart(rows: Rows) -> Iterator[Stray]:
    """One or two periods that lie a year or more from all the others."""
    grain, periods = rows.grain, np.flatnonzero(np.bincount(rows.period))
    runs = np.split(periods, np.flatnonzero(np.diff(periods) > grain) + 1)
    long_runs = [run for run in runs if len(run) > _FEW]
    if len(runs) == 1 or not long_runs:
        return
    first, last = long_runs[0][0], long_runs[-1][-1]
    several = rows.segment.min() < rows.segment.max()
    for run in (run for run in runs if run[-1] < first or run[0] > last):
        places = np.flatnonzero(np.isin(rows.period, run))
        years = (max(first - run[-1], run[0] - last) - 1) / grain
        lone = several and np.ptp(rows.segment[places]) == 0
        # Many rows that agree on two periods are no slip of the hand.
        few = len(run) == 1 or len(places) <= _FEW
        slip = few and (lone or (not several and years >= _APART_YEARS))
        if slip or years >= _FAR_YEARS:
            cause = (
                "Its period is far from the others, which run from "
                f"{grain.label(first)} to {grain.label(last)}."
            )
            yield Stray(places, "period", cause, years >= _IMPOSSIBLE_YEARS)


def _far_valuations(rows: Rows) -> Iterator[Stray]:
    """The last valuations, where they follow a gap far longer than the table's others."""
    dated = _dated(rows)
    month = rows.month[dated].astype(int)
    counts = np.bincount(month)
    months = np.flatnonzero(counts)
    gaps, later_rows = np.diff(months), len(dated) - counts[months].cumsum()
    for place, gap in enumerate(gaps):
        unusual = gap > 2 * gaps[:place].max(initial=12)
        few = later_rows[place] <= _FEW < len(dated) - later_rows[place]
        # A new period's first valuation may follow any gap.
        later = dated[month > months[place]] if unusual else dated[:0]
        later = later[rows.period[later] * rows.grain.months < months[place]]
        if len(later) == later_rows[place] and (few or (place and gap >= 12 * _FAR_YEARS)):
            cause = f"It is valued {gap // 12} years after the rest of the table."
            yield Stray(later, "valuation_date", cause, gap >= 12 * _IMPOSSIBLE_YEARS)
            return


def _lone_valuations(rows: Rows) -> Iterator[Stray]:
    """The last valuation, where it has a row or two and the one before had twice as many."""
    dated = _dated(rows)
    month, segment = rows.month[dated], rows.segment[dated]
    newest = month == month.max(initial=0)
    before = np.zeros(len(rows.names))
    np.maximum.at(before, segment[~newest], month[~newest])
    now = np.bincount(segment[newest], minlength=len(before))
    then = np.bincount(segment[month == before[segment]], minlength=len(before))
    if (2 * now >= then)[now > 0].any():
        return
    old_period = rows.period[dated] * rows.grain.months < before[segment]
    if 0 < (stray := newest & old_period).sum() <= _FEW:
        cause = "It is valued later than the table's other periods."
        yield Stray(dated[stray], "valuation_date", cause)


def _off_diagonal(rows: Rows) -> Iterator[Stray]:
    """A date that no other row has, at an age that none has or that its period has already."""
    dated = _dated(rows)
    if not len(dated):
        return
    day = (rows.day[dated] - rows.day[dated].min()).astype(int)
    on_day = np.bincount(day)
    lone = np.flatnonzero((on_day[day] == 1) & (day > 0))
    if not 0 < len(lone) <= _FEW or len(dated) < 2 * np.count_nonzero(on_day):
        return
    age = rows.month[dated] - rows.period[dated] * rows.grain.months
    for place in lone:
        same_age: Mask = age == age[place]
        same_period = rows.period[dated] == rows.period[dated[place]]
        twice = same_age & same_period & (rows.segment[dated] == rows.segment[dated[place]])
        odd_age = same_age.sum() == 1 and age[place] < age.max() and day[place] < day.max()
        if twice.sum() > 1 or odd_age:
            cause = "No other row has that valuation date."
            yield Stray(dated[[place]], "valuation_date", cause)


def _lone_oldest_periods(rows: Rows) -> Iterator[Stray]:
    """A segment's oldest period, valued once, where the next has a row of earlier valuations."""
    dated = _dated(rows)
    segment, period = rows.segment[dated], rows.period[dated]
    oldest, second = np.full((2, len(rows.names)), rows.period.max() + 1)
    np.minimum.at(oldest, segment, period)
    is_oldest = period == oldest[segment]
    np.minimum.at(second, segment[~is_oldest], period[~is_oldest])
    once = np.bincount(segment[is_oldest], minlength=len(oldest)) == 1
    valued = np.zeros(len(oldest))
    valued[segment[is_oldest]] = rows.month[dated[is_oldest]]
    missed = (period == second[segment]) & (rows.month[dated] < valued[segment])
    stray = once & (np.bincount(segment[missed], minlength=len(oldest)) >= _FEW)
    for place in dated[is_oldest & stray[segment]]:
        cause = "Its period is older than the segment's others, and lacks their earlier valuations."
        yield Stray(np.array([place]), "period", cause)


def stray_caveats(rows: Rows, strays: list[Stray], numbers: "pd.Index[int] | None") -> list[Caveat]:
    """`numbers` are those that the rows have in their file, if they came from one."""
    caveats = []
    for stray in strays[:_MOST_NAMED]:
        first, others = stray.places[0], len(stray.places) - 1
        code = rows.segment[first]
        segment, period = rows.names[code], rows.grain.label(rows.period[first])
        keys = [period] if segment == ONLY_SEGMENT else [segment, period]
        if rows.group is not None and (group := rows.group_names[code][rows.group[first]]):
            keys.insert(-1, group)
        if not np.isnan(rows.day[first]):
            keys.append(f"valued {long_date(numbered_day(rows.day[first]))}")
        row = "A row" if numbers is None else f"Row {numbers[first]}"
        alike = f", with {others:,} more like it" if others else ""
        text = f"{row} ({', '.join(keys)}) has a doubtful date and is left out{alike}."
        if stray.column == "period":
            cure = f"Correct it or, if it is right, exclude {period}."
            caveats.append(
                Caveat(f"{text} {stray.cause} {cure}", period=period, code=Code.STRAY_DATE)
            )
        else:
            cure = "Correct the date or remove the row."
            caveats.append(Caveat(f"{text} {stray.cause} {cure}", code=Code.STRAY_DATE))
    if more := sum(len(stray.places) for stray in strays[_MOST_NAMED:]):
        text = f"Other rows have doubtful dates and are left out too: {more:,} in all."
        caveats.append(Caveat(text, code=Code.STRAY_DATE))
    return caveats
