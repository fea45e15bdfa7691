"""r from the law and the wage index, where weekly limits are fixed in dollars.

Each month's r = mean weekly benefit ÷ mean wage, under the limits then in force and at that
month's average wage (Whitney and Outwater). Its moves join the segment's benefit changes, as
changes to indemnity by accident date:

    change in month m = 1 + share governed × (r(m) ÷ r(m − 1) − 1)

Where the benefit history has a change in the month that new limits start, that is the amendment's
price. r(m) is then taken under the old limits, so that only the wages' part is added.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain, long_date, year_fraction
from forecasting.development.triangles import Experience
from forecasting.inputs.indices import build_indices, wage_level
from forecasting.inputs.inheritance import layers, nearest_by_name
from forecasting.inputs.tables import Erosion, SegmentInputs, Tables
from forecasting.law import Law, illustrative_wages, wages_replaced
from forecasting.onlevel.parallelogram import Change
from forecasting.selections.options import Basis
from forecasting.selections.weekly_limits import WeeklyLimits, dated_limits

_RUNS_ON = 48  # months past the last period, by which every policy written in it has expired
_SHOWN_AHEAD = 3  # years


def with_erosion(
    segment: SegmentInputs, book: Experience, tables: Tables, basis: Basis, horizon: int
) -> SegmentInputs:
    if not (laws := dated_limits(segment.selections.weekly_limits)):
        return segment
    starts = {round(year_fraction(day) * 12): each for day, each in laws.items()}
    first, last = book.periods[0] * book.grain.months, (book.last_period + 1) * book.grain.months
    end = max(last + horizon * book.grain.months, *starts) + _RUNS_ON
    months = np.arange(min(first, *starts) // 12 * 12 - 12, end)
    indices = build_indices(
        tables.series, tables.paths, months, Grain.MONTH, replace(basis, periods="accident")
    )
    index, source = wage_level(nearest_by_name(indices, segment.name), months) or (
        np.full(len(months), np.nan),
        "",
    )
    wages = next(reversed(layers(tables.wages, segment.name)), None)
    amended = [c for c in segment.benefit_changes if c.component != "medical"]
    priced = {round(change.year * 12) for change in amended}
    table = _by_month(
        starts, months, index, illustrative_wages() if wages is None else wages, priced
    )

    moved = table[(table["change"] != 1) & (table["month"] >= first)]
    changes = tuple(
        Change(month / 12, factor, in_force=True, component="indemnity", by_wages=True)
        for month, factor in zip(moved["month"], moved["change"], strict=True)
    )
    table = table[table["month"] >= first // 12 * 12]
    table = table.assign(level=table["change"].where(table["month"] >= first, 1).cumprod())
    years = table.drop(columns=["month", "change"]).groupby(table["month"] // 12).mean()
    years = years.loc[: (last - 1) // 12 + _SHOWN_AHEAD].dropna(subset="replaced")
    in_force = table[table["month"] >= max(first, min(starts))]
    unpriced = sorted(month for month in priced - set(starts) if month > max(first, min(starts)))
    caveats = _caveats(
        source, in_force["replaced"].isna().any(), wages is None, unpriced, min(laws)
    )
    erosion = Erosion(source, years.reset_index(names="year").astype({"year": str}), (*caveats,))
    return replace(segment, benefit_changes=segment.benefit_changes + changes, erosion=erosion)


def _by_month(
    starts: dict[int, WeeklyLimits],
    months: Ints,
    index: Floats,
    wages: pd.DataFrame,
    priced: set[int],
) -> pd.DataFrame:
    """Before the first limits, and where the index has no value, r is taken not to move."""
    columns = {
        name: np.full(len(months), np.nan) for name in ("average_wage", "maximum", "replaced")
    }
    change, carried = np.ones(len(months)), np.full(len(months), np.nan)
    for start, limits in starts.items():  # each overwrites the last from its own start
        at = start - months[0]
        wage = limits.average_wage * index / index[at : at + 12].mean()
        law = Law(
            compensation_rate=limits.compensation_rate,
            minimum=limits.minimum,
            maximum=limits.maximum,
            wages_if_less=limits.wages_if_less,
        )
        r = wages_replaced(law, wage, wages)
        moves = np.append(1, r[1:] / r[:-1])
        moves[at] = (carried[at] if start in priced else r[at]) / carried[at - 1]
        change[at:], carried = 1 + limits.share * (moves[at:] - 1), r
        columns["average_wage"][at:], columns["replaced"][at:] = wage[at:], r[at:]
        columns["maximum"][at:] = limits.maximum or np.nan
    return pd.DataFrame({"month": months, **columns, "change": np.nan_to_num(change, nan=1)})


def _caveats(
    source: str, has_gaps: bool, made_up: bool, unmatched: list[int], since: date
) -> Iterator[Caveat]:
    if not source:
        text = (
            "The benefit level cannot follow wages, because there is no wage index. Upload one, "
            "or a payroll and an employment index, and give each its role."
        )
        yield Caveat(text, code=Code.NO_WAGE_INDEX)
        return
    if has_gaps:
        text = (
            f"{source} does not cover all the time since {long_date(since)}, so r follows wages "
            "for only part of it, or none. Upload more of the index, or state the limits from a "
            "later date."
        )
        yield Caveat(text, code=Code.NO_WAGE_INDEX)
    if made_up:
        text = (
            "The benefit level follows wages by a made-up wage distribution, because the book has "
            "no wages table. Do not file on it."
        )
        yield Caveat(text, code=Code.ILLUSTRATIVE_BENEFIT_CHANGES)
    if unmatched:
        days = some_of([f"{Grain.MONTH.last_day(month):%B %Y}" for month in unmatched])
        text = (
            f"The benefit history has a change in {days}, but no weekly limits start then. If it "
            "changed the limits, r is eroding the old ones, or counts the amendment twice. State "
            "the limits from that date, even if they stayed the same."
        )
        yield Caveat(text, code=Code.AMENDMENT_WITHOUT_LIMITS)
