"""The experience table as arrays: by segment, period and age."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, Mask, pick, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, InputError, some_of
from forecasting.core.periods import Grain, long_date, periods_in
from forecasting.development.book_factors import BookLinks, whole_book
from forecasting.development.chain_ladder import latest_diagonal
from forecasting.inputs.experience import (
    EXPOSURE_COLUMNS,
    LOSS_COLUMNS,
    Rows,
    checked_rows,
    numbered_day,
)
from forecasting.inputs.groups import summed
from forecasting.inputs.stray_dates import find_strays, stray_caveats
from forecasting.selections.options import Basis

_EARNED_TO_DATE = 0.8  # of its final amount, below which premium was not just awaiting audit
_AUDIT_GROWTH = 1.02


@dataclass(frozen=True)
class Experience:
    """`triangles` (segments, periods, ages) hold losses and counts, `exposure` the latest values.

    Policy periods have triangles of premium and payroll too, since those grow at audit.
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
    _links: dict[str, BookLinks] = field(default_factory=dict)

    def links(self, column: str) -> BookLinks:
        if column not in self._links:
            counts = column == "claim_count"
            self._links[column] = whole_book(self.triangles[column], self.ages, counts=counts)
        return self._links[column]

    def shed(self) -> "Experience":
        """Without its rows. Its triangles are freed too, for every copy that shares them."""
        self.triangles.clear()
        self._links.clear()
        return replace(self, rows=self.rows.where(np.zeros_like(self.rows.has_losses)))

    def through(self, horizon: int) -> Ints:
        """Its periods, and any more up to `horizon` after the last with losses."""
        return np.arange(self.periods[0], max(self.last_period + horizon, self.periods[-1]) + 1)

    def among(self, periods: Ints, labels: Sequence[tuple[str, ...]]) -> Mask:
        """For each segment, the periods that its labels name."""
        named = {
            each: np.isin(periods, [p for label in each for p in periods_in(label, self.grain)])
            for each in set(labels)
        }
        return np.array([named[each] for each in labels])


def arrange(table: pd.DataFrame, basis: Basis) -> Experience:
    """Check the table, hide what was unknown at `basis.as_of`, and lay it out by age."""
    rows = checked_rows(table)
    known = np.ones(len(table), dtype=bool) if basis.as_of is None else rows.is_known(basis.as_of)
    # An index with this name holds the numbers of a file's rows.
    numbers = table.index[known] if table.index.name == "row" else None
    rows, caveats = _without_strays(rows.where(known), numbers)
    rows, incomplete = summed(rows)
    if rows.by_group is not None:  # a date may be mistyped in every group's row
        rows, more = _without_strays(rows, None)
        caveats += more
    book = lay_out(rows, basis)
    if book is None:
        since = f" known by {long_date(basis.as_of)}" if basis.as_of else ""
        cause = f"The experience table has no whole period with losses{since}."
        raise InputError(" ".join([cause, *(each.text for each in incomplete)]))
    return replace(book, caveats=(*caveats, *incomplete, *book.caveats))


def _without_strays(rows: Rows, numbers: "pd.Index[int] | None") -> tuple[Rows, list[Caveat]]:
    strays, sound = find_strays(rows), np.ones(len(rows.period), dtype=bool)
    for stray in strays:
        sound[stray.places] = False
    return rows.where(sound), stray_caveats(rows, strays, numbers)


def lay_out(known: Rows, basis: Basis, valued: date | None = None) -> Experience | None:
    """None if no whole period has losses. `valued` stands for the latest valuation date."""
    rows, caveats = _whole_periods(known, basis)
    if not rows.has_losses.any():
        return None
    grain, days = rows.grain, rows.day[rows.has_losses]
    last_period, dated = int(rows.period[rows.has_losses].max()), not np.isnan(days).all()
    if valued is None:
        valued = numbered_day(np.nanmax(days)) if dated else grain.last_day(last_period)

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
    exposure = {c: by_age(c) for c in EXPOSURE_COLUMNS if c in rows.amounts}
    if basis.periods == "policy":
        triangles |= exposure
    else:
        caveats += _audit_caveats(exposure["earned_premium"][..., ages >= grain.months], grain)
    return Experience(
        grain=grain,
        segments=tuple(rows.names[code] for code in codes),
        periods=periods,
        given=given,
        ages=ages[seen],
        triangles={c: each if seen.all() else each[..., seen] for c, each in triangles.items()},
        exposure={
            c: latest_diagonal(exposure[c])[1] if c in exposure else np.full(shape[:2], np.nan)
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


def _audit_caveats(premium: Floats, grain: Grain) -> tuple[Caveat, ...]:
    """Accident periods keep their latest premium, which is too low if they are policy periods."""
    stated = ~np.isnan(premium)
    revalued = stated.sum(axis=2) > 1
    if revalued.sum() < 3:
        return ()
    growth = ratio(latest_diagonal(premium)[1], pick(premium, stated.argmax(axis=2)))[revalued]
    if np.mean(growth > _AUDIT_GROWTH) < 0.75:
        return ()
    text = (
        f"Premium grows by about {np.nanmedian(growth) - 1:.0%} after a {grain.noun} has ended, as "
        f"a policy {grain.noun}'s does at audit, but the periods are taken as accident "
        f"{grain.noun}s, whose premium is not developed. Check the basis."
    )
    return (Caveat(text, code=Code.PREMIUM_GROWS_AT_AUDIT),)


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
    latest = largest(rows.month)
    if basis.periods == "policy":
        # Premium that was far short while policies were in force is earned to date, not written.
        expired_by = earned_by + basis.term_months
        shares = ratio(premium, largest(premium))[(rows.month < expired_by) & (rows.month < latest)]
        if (shares < _EARNED_TO_DATE).sum() > len(shares) / 2:
            earned_by = expired_by
    partial = (latest > 0) & (latest < earned_by)
    if not partial.any():
        return rows, ()
    names = some_of(rows.grain.labels(np.unique(rows.period[partial])))
    text = f"{names}: valued before the premium was all earned, so left out as a part period."
    return rows.where(~partial), (Caveat(text, code=Code.PART_PERIOD),)
