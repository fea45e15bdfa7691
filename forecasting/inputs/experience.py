"""The experience table, checked, with a value a row."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.core.errors import InputError
from forecasting.core.periods import Grain
from forecasting.inputs.columns import (
    EVERY_GROUP,
    GROUP,
    ONLY_SEGMENT,
    dates,
    numbers,
    periods,
    refuse,
    require_columns,
    words,
)

MEASURES = ("ultimate_losses", "reported_losses", "paid_losses")  # in order of preference
LOSS_COLUMNS = tuple(
    measure + suffix for measure in MEASURES for suffix in ("", "_indemnity", "_medical")
)
EXPOSURE_COLUMNS = ("earned_premium", "manual_premium", "payroll")
PERIOD_KEY = ("segment", GROUP, "period")  # the rows that are valuations of the same losses
MOST_GROUPS = 50  # in one segment
_NAME = "experience"
_EPOCH = date(1970, 1, 1)
_ROUNDING = 0.01  # by which parts may miss their total


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def numbered_day(number: float) -> date:
    return _EPOCH + timedelta(number)


def nearest_month(days: pd.DatetimeIndex) -> Floats:
    """To the nearest month end, so that December 31 and January 1 are one valuation."""
    return np.asarray(days.year * 12 + days.month - (days.day <= 15), dtype=float)


@dataclass(frozen=True)
class ByGroup:
    """What makes up rows that are sums. `cell` is each row's place in `amounts` (sums, groups)."""

    cell: Ints
    amounts: dict[str, Floats]


@dataclass(frozen=True)
class Rows:
    """The checked table, kept so that the book can be laid out as it stood on any date.

    Where there are industry groups, each row has its `group` until they are summed, and the sums
    have `by_group`. A group is a place in its segment's `group_names`.
    """

    grain: Grain
    names: tuple[str, ...]
    segment: Ints
    period: Ints
    day: Floats  # of the valuation, from 1970; NaN if there is none
    month: Floats
    has_losses: Mask
    amounts: dict[str, Floats]
    group: Ints | None = None
    group_names: tuple[tuple[str, ...], ...] = ()
    by_group: ByGroup | None = None

    def where(self, keep: Mask) -> "Rows":
        if keep.all():
            return self
        keys = ("segment", "period", "day", "month", "has_losses")
        amounts = {column: values[keep] for column, values in self.amounts.items()}
        kept = {key: getattr(self, key)[keep] for key in keys}
        if self.group is not None:
            kept["group"] = self.group[keep]
        if self.by_group is not None:
            cell = self.by_group.cell[keep]
            kept["by_group"] = replace(self.by_group, cell=cell) if len(cell) else None
        return replace(self, amounts=amounts, **kept)

    def known_by(self, day: date) -> "Rows":
        return self.where(self.is_known(day))

    def is_known(self, day: date) -> Mask:
        """A row with no valuation date is known once its period has ended."""
        ended = self.period < self.grain.containing(day + timedelta(days=1))
        return np.where(np.isnan(self.day), ended, self.day <= day_number(day))


def checked_rows(table: pd.DataFrame) -> Rows:
    require_columns(table, _NAME, ["period", "earned_premium"])
    grain, ordinals = periods(table, _NAME)
    segment, names = words(table, "segment", ONLY_SEGMENT).factorize()
    columns = (*EXPOSURE_COLUMNS, *LOSS_COLUMNS, "claim_count")
    amounts: dict[str, Floats] = {
        c: np.asarray(numbers(table, _NAME, c), dtype=float) for c in columns if c in table
    }
    for measure in MEASURES:
        first, second = f"{measure}_indemnity", f"{measure}_medical"
        if first in amounts and second in amounts:
            split = amounts[first] + amounts[second]
            total = amounts.get(measure, split)
            total = amounts[measure] = np.where(np.isnan(total), split, total)
            for part, other in ((first, second), (second, first)):
                alone = ~np.isnan(amounts[part]) & np.isnan(total)
                refuse(table, _NAME, part, alone, f"is given, but {other} is blank")
            differs = np.abs(total - split) > _ROUNDING * np.abs(split) + 2
            refuse(table, _NAME, measure, differs, "is not indemnity plus medical")
    if not any(measure in amounts for measure in MEASURES):
        raise InputError(f"The experience table needs one of {', '.join(MEASURES)}.")
    has_losses = ~np.all([np.isnan(amounts[m]) for m in MEASURES if m in amounts], axis=0)

    valuation, day, month = np.zeros(len(table), dtype=int), np.array([np.nan]), np.array([np.nan])
    if "valuation_date" in table and table["valuation_date"].notna().any():
        valuation, found = dates(table, _NAME, "valuation_date").factorize()
        undated = has_losses & (valuation < 0)
        refuse(table, _NAME, "period", undated, "has losses but no valuation_date")
        days = pd.DatetimeIndex(found)
        day = np.append(days.to_numpy().astype("datetime64[D]").astype(float), np.nan)
        month = np.append(nearest_month(days), np.nan)
    period: Ints = np.asarray(ordinals, dtype=np.int64)
    group, group_names = _groups(table, segment, tuple(names))
    owner = segment if group is None else segment * MOST_GROUPS + group
    keys = pd.Index((owner * (period.max() + 1) + period) * (len(day) + 1) + valuation + 1)
    if not keys.is_unique:
        whose = "segment" if group is None else "segment, industry group"
        twice = f"is given twice for one {whose} and valuation"
        refuse(table, _NAME, "period", keys.duplicated(), twice)
    valued = day[valuation], month[valuation]
    return Rows(
        grain, tuple(names), segment, period, *valued, has_losses, amounts, group, group_names
    )


def _groups(
    table: pd.DataFrame, segment: Ints, segments: tuple[str, ...]
) -> tuple[Ints | None, tuple[tuple[str, ...], ...]]:
    """Each row's place among its segment's industry groups, and their names."""
    if GROUP not in table:
        return None, ()
    group, names = words(table, GROUP, EVERY_GROUP).factorize()
    if not any(names):
        return None, ()
    pair, pairs = pd.factorize(segment * len(names) + group)
    by_segment: list[list[str]] = [[] for _ in segments]
    slots = []
    for owner, name in zip(*np.divmod(pairs, len(names)), strict=True):
        slots.append(len(by_segment[owner]))
        by_segment[owner].append(names[name])
        if slots[-1] == MOST_GROUPS:
            raise InputError(
                f"The experience table has over {MOST_GROUPS} industry groups in "
                f"{segments[owner]}. Add classes together into groups."
            )
    if EVERY_GROUP in names:
        mixed = np.array([len(each) > 1 for each in by_segment])[segment]
        cause = f"has no {GROUP}, though other rows of its segment have one"
        refuse(table, _NAME, "period", mixed & np.asarray(names == EVERY_GROUP)[group], cause)
    return np.array(slots)[pair], tuple(map(tuple, by_segment))


def hidden_rows(table: pd.DataFrame, as_of: date) -> int:
    """How many rows were not yet known on that day."""
    rows = checked_rows(table)
    return len(rows.period) - len(rows.known_by(as_of).period)
