"""The frequency monitor: accident notices against premium in force, scaled for payroll."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from forecasting import inputs
from forecasting.checks import require_unit
from forecasting.errors import InputError
from forecasting.periods import Grain

_NAME = "notices"
_AMOUNTS = ["premium_in_force", "modified_premium", "notices"]
_PER = 100_000


@dataclass(frozen=True)
class Monitor:
    """Frequencies are notices for each $100,000 of premium in force, over one row of the input.

    `periods`: `period`, `year`, `season`, `premium_in_force`, `payroll_index`, `modified_premium`,
    `notices`, `modified_frequency`, `actual_frequency`, `change` on a year before, `complete`.
    `seasons`: `season`, and `factor`, its mean ratio to a centred one-year average.
    """

    grain: Grain
    source_grain: Grain
    periods: pd.DataFrame
    seasons: pd.DataFrame


def frequency_monitor(
    notices: pd.DataFrame,
    *,
    by: Literal["month", "quarter", "year"] | None = None,
    segment: str | None = None,
    unit: float = 1.0,
) -> Monitor:
    """Modified premium = premium in force * payroll index ÷ the index's first value.

    A longer period, or a whole book, adds notices and premiums before dividing, as Whitney and
    Outwater's table does. A period that lacks some of its rows is not `complete`.
    """
    require_unit(unit)
    source, rows = _tidy(notices)
    if segment is not None:
        rows = rows[rows["segment"] == segment]
        if rows.empty:
            raise InputError(f"The notices table has no segment '{segment}'.")
    grain = source if by is None else {g.noun: g for g in Grain}.get(by)
    if grain is None or grain > source:
        raise InputError(f"Notices by {source.noun} cannot be shown by {by}.")

    first = rows.groupby("segment")["payroll_index"].transform("first")
    rows["modified_premium"] = rows["premium_in_force"] * rows["payroll_index"] / first
    groups = rows.groupby(rows["period"] // (source // grain))
    table = groups[_AMOUNTS].sum()
    table["payroll_index"] = groups["payroll_index"].mean()
    if rows["segment"].nunique() > 1:
        # Segments' indices have their own bases, so the book's is their effect on its premium.
        table["payroll_index"] = 100 * table["modified_premium"] / table["premium_in_force"]
    table["complete"] = groups.size() == groups["segment"].nunique() * (source // grain)
    table["modified_frequency"] = table["notices"] * _PER / (table["modified_premium"] * unit)
    table["actual_frequency"] = table["notices"] * _PER / (table["premium_in_force"] * unit)

    whole = table["modified_frequency"].where(table["complete"])
    whole = whole.reindex(range(table.index[0], table.index[-1] + 1))
    year_before = whole.shift(int(grain))
    table["change"] = whole / year_before.where(year_before > 0) - 1
    table.insert(0, "season", [grain.season(period) for period in table.index])
    table.insert(0, "year", table.index // grain)
    table.insert(0, "period", grain.labels(table.index))
    return Monitor(grain, source, table.reset_index(drop=True), _seasons(whole, grain))


def _tidy(table: pd.DataFrame) -> tuple[Grain, pd.DataFrame]:
    inputs.require_columns(table, _NAME, [])
    if "period" not in table:
        table = table.rename(columns={"month" if "month" in table else "quarter": "period"})
    amounts = ["premium_in_force", "payroll_index", "notices"]
    inputs.require_columns(table, _NAME, ["period", *amounts])
    grain, periods = inputs.periods(table, _NAME)
    rows = pd.DataFrame({column: inputs.numbers(table, _NAME, column) for column in amounts})
    for column in amounts[:2]:
        inputs.refuse(table, _NAME, column, ~(rows[column] > 0), "is not above zero")
    inputs.refuse(table, _NAME, "notices", ~(rows["notices"] >= 0), "is blank or negative")
    rows["segment"] = inputs.words(table, "segment", inputs.ONLY_SEGMENT)
    rows["period"] = periods
    inputs.refuse(table, _NAME, "period", rows.duplicated(["segment", "period"]), "is given twice")
    return grain, rows.sort_values("period", ignore_index=True)


def _seasons(frequency: "pd.Series[float]", grain: Grain) -> pd.DataFrame:
    """Ratios to a centred moving average, once every season has one."""
    centred = frequency.rolling(int(grain)).mean().rolling(2).mean().shift(-(grain // 2))
    ratios = (frequency / centred.where(centred > 0)).groupby(frequency.index % grain).mean()
    if grain is Grain.YEAR or ratios.count() < grain:
        return pd.DataFrame(columns=["season", "factor"])
    factors = np.asarray(ratios / ratios.mean())
    return pd.DataFrame({"season": [grain.season(s) for s in range(grain)], "factor": factors})
