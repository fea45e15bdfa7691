"""The frequency monitor: reported claims against premium in force, scaled for payroll."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from forecasting.core.checks import require_unit
from forecasting.core.errors import InputError, some_of
from forecasting.core.periods import Grain
from forecasting.inputs import columns

_NAME = "notices"
_AMOUNTS = ["premium_in_force", "modified_premium", "notices"]
_PER = 100_000


@dataclass(frozen=True)
class Monitor:
    """Frequencies are reported claims per $100,000 of premium in force, over one input row.

    `periods`: `period`, `year`, `season`, `premium_in_force`, `payroll_index`, `modified_premium`,
    `notices`, `modified_frequency`, `actual_frequency`, `change` on a year before, `complete`,
    `lacking` (the first few segments whose rows are missing), and `same_segments`, which is false
    where the book has gained or lost a segment since a year before.
    `seasons`: `season`, and `factor`, its mean ratio to a centered one-year average.
    `segments`: each `segment` in each `period` for which it has every row, with its `notices`,
    `modified_premium`, `modified_frequency` and `change`.
    """

    grain: Grain
    source_grain: Grain
    periods: pd.DataFrame
    seasons: pd.DataFrame
    segments: pd.DataFrame = field(default_factory=pd.DataFrame)


def frequency_monitor(
    notices: pd.DataFrame,
    *,
    by: Literal["month", "quarter", "half-year", "year"] | None = None,
    segment: str | None = None,
    unit: float = 1.0,
) -> Monitor:
    """Modified premium = premium in force × payroll index ÷ the index's first value.

    Modified frequency = reported claims × $100,000 ÷ modified premium.

    A longer period, or a whole book, adds claims and premiums before dividing, as Whitney and
    Outwater's table does. A period that lacks some of its rows is not `complete`. The change on a
    year before is that of the segments in both periods.
    """
    require_unit(unit)
    source, rows = _tidy(notices)
    if segment is not None:
        rows = rows[rows["segment"] == segment]
        if rows.empty:
            raise InputError(f"The notices table has no segment '{segment}'.")
    grain = source if by is None else {g.noun: g for g in Grain}.get(by)
    if grain is None or grain > source:
        raise InputError(f"Reported claims by {source.noun} cannot be shown by {by}.")

    first = rows.groupby("segment")["payroll_index"].transform("first")
    rows["modified_premium"] = rows["premium_in_force"] * rows["payroll_index"] / first
    rows["shown_in"] = rows["period"] // (source // grain)
    groups = rows.groupby("shown_in")
    table = groups[_AMOUNTS].sum()
    table["payroll_index"] = groups["payroll_index"].mean()
    if rows["segment"].nunique() > 1:
        # Segments' indices have their own bases, so the book's is their effect on its premium.
        table["payroll_index"] = 100 * table["modified_premium"] / table["premium_in_force"]
    due = _due(rows, source)
    given = pd.crosstab(rows["shown_in"], rows["segment"]).reindex(due.index, fill_value=0)
    lacking = due & (given < source // grain)
    table["complete"] = ~lacking.any(axis="columns")
    table["modified_frequency"] = table["notices"] * _PER / (table["modified_premium"] * unit)
    table["actual_frequency"] = table["notices"] * _PER / (table["premium_in_force"] * unit)

    whole = table["modified_frequency"].where(table["complete"]).reindex(due.index)
    comparable = whole.notna() & whole.shift(int(grain)).notna()
    table["change"] = _change_on_year(rows, due, grain).where(comparable)
    table["lacking"] = lacking.apply(lambda row: some_of(list(row.index[row]), 5), axis="columns")
    table["same_segments"] = (due == due.shift(int(grain)).fillna(due)).all(axis="columns")
    table.insert(0, "season", [grain.season(period) for period in table.index])
    table.insert(0, "year", table.index // grain)
    table.insert(0, "period", grain.labels(table.index))
    seasons, segments = _seasons(whole, due, grain), _by_segment(rows, source, grain, unit)
    return Monitor(grain, source, table.reset_index(drop=True), seasons, segments)


def _by_segment(rows: pd.DataFrame, source: Grain, grain: Grain, unit: float) -> pd.DataFrame:
    groups = rows.groupby(["segment", "shown_in"])
    table = groups[["notices", "modified_premium"]].sum()[groups.size() == source // grain]
    frequency = table["notices"] * _PER / (table["modified_premium"] * unit)
    before = frequency.rename(lambda period: period + grain, level="shown_in").reindex(table.index)
    change = frequency / before.where(before > 0) - 1
    table = table.assign(modified_frequency=frequency, change=change).reset_index()
    return table.assign(period=grain.labels(table.pop("shown_in")))


def _due(rows: pd.DataFrame, source: Grain) -> pd.DataFrame:
    """Whether each period shown should have each segment.

    A segment whose rows stop within a year of the book's is late. After that it has left the book.
    """
    segments = rows.groupby("segment")
    first, last = segments["shown_in"].min(), segments["shown_in"].max()
    late = segments["period"].max() >= rows["period"].max() - source
    last = last.mask(late, last.max())
    periods = np.arange(first.min(), last.max() + 1)
    due = (periods[:, None] >= first.to_numpy()) & (periods[:, None] <= last.to_numpy())
    return pd.DataFrame(due, periods, first.index)


def _change_on_year(rows: pd.DataFrame, due: pd.DataFrame, grain: Grain) -> "pd.Series[float]":
    """A segment that joins or leaves moves the book's frequency, and no accident has changed."""
    in_both = due & due.shift(int(grain), fill_value=False)
    amounts = rows.groupby(["shown_in", "segment"])[["notices", "modified_premium"]].sum()

    def frequency(periods_back: int) -> "pd.Series[float]":
        notices, premium = (
            amounts[column].unstack().reindex(due.index).shift(periods_back).where(in_both)
            for column in amounts
        )
        return notices.sum(axis="columns") / premium.sum(axis="columns")

    before = frequency(int(grain))
    return frequency(0) / before.where(before > 0) - 1


def _tidy(table: pd.DataFrame) -> tuple[Grain, pd.DataFrame]:
    columns.require_columns(table, _NAME, [])
    if "period" not in table:
        table = table.rename(columns={"month" if "month" in table else "quarter": "period"})
    amounts = ["premium_in_force", "payroll_index", "notices"]
    columns.require_columns(table, _NAME, ["period", *amounts])
    grain, periods = columns.periods(table, _NAME)
    rows = pd.DataFrame({column: columns.numbers(table, _NAME, column) for column in amounts})
    for column in amounts[:2]:
        columns.refuse(table, _NAME, column, ~(rows[column] > 0), "is not above zero")
    columns.refuse(table, _NAME, "notices", ~(rows["notices"] >= 0), "is blank or negative")
    rows["segment"] = columns.words(table, "segment", columns.ONLY_SEGMENT)
    rows["period"] = periods
    columns.refuse(table, _NAME, "period", rows.duplicated(["segment", "period"]), "is given twice")
    return grain, rows.sort_values("period", ignore_index=True)


def _seasons(frequency: "pd.Series[float]", due: pd.DataFrame, grain: Grain) -> pd.DataFrame:
    """Ratios to a centered moving average of the same segments, once every season has one."""
    half = grain // 2
    centered = frequency.rolling(int(grain)).mean().rolling(2).mean().shift(-half)
    roster = (due != due.shift()).any(axis="columns").cumsum()
    centered = centered.where(roster.shift(half) == roster.shift(-half))
    ratios = (frequency / centered.where(centered > 0)).groupby(frequency.index % grain).mean()
    if grain is Grain.YEAR or ratios.count() < grain:
        return pd.DataFrame(columns=["season", "factor"])
    factors = np.asarray(ratios / ratios.mean())
    return pd.DataFrame({"season": [grain.season(s) for s in range(grain)], "factor": factors})
