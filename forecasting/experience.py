"""The experience table as arrays: by segment, period and age."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting import inputs
from forecasting.arrays import Floats, Ints, Mask
from forecasting.development import Links, latest_diagonal
from forecasting.errors import Caveat, InputError, some_of
from forecasting.options import Basis
from forecasting.periods import Grain, long_date

MEASURES = ("ultimate_losses", "reported_losses", "paid_losses")  # in order of preference
LOSS_COLUMNS = tuple(
    measure + suffix for measure in MEASURES for suffix in ("", "_indemnity", "_medical")
)
EXPOSURE_COLUMNS = ("earned_premium", "manual_premium", "payroll")
_NAME = "experience"
_EPOCH = date(1970, 1, 1)
_ROUNDING = 0.01  # by which parts may miss their total


@dataclass(frozen=True)
class Rows:
    """The checked table, kept so that the book can be laid out as it stood on any date."""

    grain: Grain
    names: tuple[str, ...]
    segment: Ints
    period: Ints
    day: Floats  # of the valuation, from 1970; NaN if there is none
    month: Floats
    has_losses: Mask
    amounts: dict[str, Floats]

    def where(self, keep: Mask) -> "Rows":
        if keep.all():
            return self
        keys = ("segment", "period", "day", "month", "has_losses")
        amounts = {column: values[keep] for column, values in self.amounts.items()}
        return replace(self, amounts=amounts, **{key: getattr(self, key)[keep] for key in keys})

    def known_by(self, day: date) -> "Rows":
        """A row with no valuation date is known once its period has ended."""
        ended = self.period < self.grain.containing(day + timedelta(days=1))
        return self.where(np.where(np.isnan(self.day), ended, self.day <= (day - _EPOCH).days))


@dataclass(frozen=True)
class Experience:
    """`triangles` (segments, periods, ages) hold losses and counts, `exposure` the latest values.

    `periods` are consecutive, and `given` marks those that each segment has a row for.
    """

    grain: Grain
    segments: tuple[str, ...]
    periods: Ints
    given: Mask
    ages: Ints
    triangles: dict[str, Floats]
    exposure: dict[str, Floats]
    last_period: int  # the last with losses
    valued: date
    dated: bool  # whether the table gave valuation dates
    caveats: tuple[Caveat, ...]
    rows: Rows
    links: dict[str, Links] = field(default_factory=dict)  # the whole book's, once worked out


def hidden_rows(table: pd.DataFrame, as_of: date) -> int:
    """How many rows were not yet known on that day."""
    rows = _tidy(table)
    return len(rows.period) - len(rows.known_by(as_of).period)


def arrange(table: pd.DataFrame, basis: Basis) -> Experience:
    """Check the table, hide what was unknown at `basis.as_of`, and lay it out by age."""
    rows = _tidy(table)
    book = lay_out(rows if basis.as_of is None else rows.known_by(basis.as_of), basis)
    if book is None:
        since = f" known by {long_date(basis.as_of)}" if basis.as_of else ""
        raise InputError(f"The experience table has no whole period with losses{since}.")
    return book


def lay_out(known: Rows, basis: Basis, valued: date | None = None) -> Experience | None:
    """None if no whole period has losses. `valued` stands for the latest valuation date."""
    rows, caveats = _whole_periods(known, basis)
    if not rows.has_losses.any():
        return None
    grain, days = rows.grain, rows.day[rows.has_losses]
    last_period, dated = int(rows.period[rows.has_losses].max()), not np.isnan(days).all()
    if valued is None:
        valued = _EPOCH + timedelta(np.nanmax(days)) if dated else grain.last_day(last_period)

    # Rows with no valuation date are taken as valued with the latest that have losses.
    month = np.nan_to_num(rows.month, nan=valued.year * 12 + valued.month - (valued.day <= 15))
    ages, age = _distinct(np.maximum(month.astype(int) - rows.period * grain.months, 1))
    segment, codes = pd.factorize(rows.segment)
    periods = np.arange(rows.period.min(), rows.period.max() + 1)
    shape = len(codes), len(periods), len(ages)
    cells = np.ravel_multi_index((segment, rows.period - periods[0], age), shape)
    # Of two valuations at one age the later wins, and a dated row wins over an undated one.
    repeats = np.bincount(cells).max() > 1
    order = np.argsort(np.nan_to_num(rows.day, nan=-np.inf), kind="stable") if repeats else ...

    def by_age(column: str) -> Floats:
        values, triangle = rows.amounts[column][order], np.full(shape, np.nan)
        stated = ~np.isnan(values)
        triangle.reshape(-1)[cells[order][stated]] = values[stated]
        return triangle

    triangles = {c: by_age(c) for c in (*LOSS_COLUMNS, "claim_count") if c in rows.amounts}
    # Rows of premium alone add no age to a triangle.
    seen = ~np.all([np.isnan(each).all(axis=(0, 1)) for each in triangles.values()], axis=0)
    given = np.zeros(shape[:2], dtype=bool)
    given[segment, rows.period - periods[0]] = True
    return Experience(
        grain=grain,
        segments=tuple(rows.names[code] for code in codes),
        periods=periods,
        given=given,
        ages=ages[seen],
        triangles={c: each if seen.all() else each[..., seen] for c, each in triangles.items()},
        exposure={
            c: latest_diagonal(by_age(c))[1] if c in rows.amounts else np.full(shape[:2], np.nan)
            for c in EXPOSURE_COLUMNS
        },
        last_period=last_period,
        valued=valued,
        dated=dated,
        caveats=caveats,
        rows=known,
    )


def _distinct(values: Ints) -> tuple[Ints, Ints]:
    """Small whole numbers in order, and each value's place among them, without sorting."""
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def _tidy(table: pd.DataFrame) -> Rows:
    inputs.require_columns(table, _NAME, ["period", "earned_premium"])
    grain, periods = inputs.periods(table, _NAME)
    segment, names = inputs.words(table, "segment", inputs.ONLY_SEGMENT).factorize()
    columns = (*EXPOSURE_COLUMNS, *LOSS_COLUMNS, "claim_count")
    amounts: dict[str, Floats] = {
        c: np.asarray(inputs.numbers(table, _NAME, c), dtype=float) for c in columns if c in table
    }
    for measure in MEASURES:
        first, second = f"{measure}_indemnity", f"{measure}_medical"
        if first in amounts and second in amounts:
            split = amounts[first] + amounts[second]
            total = amounts.get(measure, split)
            total = amounts[measure] = np.where(np.isnan(total), split, total)
            for part, other in ((first, second), (second, first)):
                alone = ~np.isnan(amounts[part]) & np.isnan(total)
                inputs.refuse(table, _NAME, part, alone, f"is given, but {other} is blank")
            apart = np.abs(total - split) > _ROUNDING * np.abs(split) + 2
            inputs.refuse(table, _NAME, measure, apart, "is not indemnity plus medical")
    if not any(measure in amounts for measure in MEASURES):
        raise InputError(f"The experience table needs one of {', '.join(MEASURES)}.")
    has_losses = ~np.all([np.isnan(amounts[m]) for m in MEASURES if m in amounts], axis=0)

    valuation, day, month = np.zeros(len(table), dtype=int), np.array([np.nan]), np.array([np.nan])
    if "valuation_date" in table and table["valuation_date"].notna().any():
        valuation, found = inputs.dates(table, _NAME, "valuation_date").factorize()
        undated = has_losses & (valuation < 0)
        inputs.refuse(table, _NAME, "period", undated, "has losses but no valuation_date")
        days = pd.DatetimeIndex(found)
        day = np.append(days.to_numpy().astype("datetime64[D]").astype(float), np.nan)
        # To the nearest month end, so that 31 December and 1 January are one valuation.
        month = np.append(days.year * 12 + days.month - (days.day <= 15), np.nan)
    period: Ints = np.asarray(periods, dtype=np.int64)
    keys = pd.Index((segment * (period.max() + 1) + period) * (len(day) + 1) + valuation + 1)
    if not keys.is_unique:
        twice = "is given twice for one segment and valuation"
        inputs.refuse(table, _NAME, "period", keys.duplicated(), twice)
    valued = day[valuation], month[valuation]
    return Rows(grain, tuple(names), segment, period, *valued, has_losses, amounts)


def _whole_periods(rows: Rows, basis: Basis) -> tuple[Rows, tuple[Caveat, ...]]:
    """Drop periods still being earned: part of the premium would carry all of the losses."""
    if np.isnan(rows.month).all():
        return rows, ()
    group = rows.segment * (np.ptp(rows.period) + 1) + rows.period - rows.period.min()

    def largest(values: Floats) -> Floats:
        found = np.full(group.max() + 1, -np.inf)
        np.maximum.at(found, group, np.nan_to_num(values, nan=-np.inf))
        return np.asarray(found[group])

    earned_by, premium = (rows.period + 1) * rows.grain.months, rows.amounts["earned_premium"]
    # A policy period's premium that grows between valuations is earned to date, not in full.
    if basis.periods == "policy" and (premium < largest(premium)).any():
        earned_by = earned_by + basis.term_months
    latest = largest(rows.month)
    partial = (latest > 0) & (latest < earned_by)
    if not partial.any():
        return rows, ()
    names = some_of(rows.grain.labels(np.unique(rows.period[partial])))
    text = f"{names}: valued before the premium was all earned, so left out as a part period."
    return rows.where(~partial), (Caveat(text),)
