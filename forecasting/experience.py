"""The experience table as arrays: a row a segment and period, a column an age."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasting import inputs
from forecasting.arrays import Floats, Ints
from forecasting.development import latest_diagonal
from forecasting.errors import Caveat, InputError, some_of
from forecasting.options import Basis
from forecasting.periods import Grain, long_date

MEASURES = ("ultimate_losses", "reported_losses", "paid_losses")  # in order of preference
LOSS_COLUMNS = tuple(
    measure + suffix for measure in MEASURES for suffix in ("", "_indemnity", "_medical")
)
EXPOSURE_COLUMNS = ("earned_premium", "manual_premium", "payroll")
_NAME = "experience"
_ROUNDING = 0.01  # by which parts may miss their total


@dataclass(frozen=True)
class Experience:
    """`triangles` hold losses and counts by age; `exposure` holds each row's latest values."""

    grain: Grain
    segments: dict[str, slice]
    periods: Ints
    ages: Ints
    triangles: dict[str, Floats]
    exposure: dict[str, Floats]
    last_period: int  # the last with losses
    valued: date
    dated: bool  # whether the table gave valuation dates
    caveats: tuple[Caveat, ...]


def arrange(table: pd.DataFrame, basis: Basis) -> Experience:
    """Check the table, hide what was unknown at `basis.as_of`, and lay it out by age."""
    grain, rows = _tidy(table)
    dated = bool(rows["valuation_date"].notna().any())
    rows["end"] = (rows["period"] + 1) * grain.months
    if basis.as_of is not None:
        ends = rows["period"].map({p: grain.last_day(p) for p in rows["period"].unique()})
        known_from = rows["valuation_date"].fillna(pd.to_datetime(ends))
        rows = rows[known_from <= pd.Timestamp(basis.as_of)]
    rows, caveats = _whole_periods(rows, grain, basis)
    with_losses = rows[rows["has_losses"]]
    if with_losses.empty:
        since = f" known by {long_date(basis.as_of)}" if basis.as_of else ""
        raise InputError(f"The experience table has no whole period with losses{since}.")
    last_period = int(with_losses["period"].max())
    valued = with_losses["valuation_date"].max().date() if dated else grain.last_day(last_period)

    # Rows with no valuation date are taken as valued with the latest that have losses.
    month = rows["valuation_month"].fillna(_month_count(pd.Series([pd.Timestamp(valued)])).iloc[0])
    age = (month - rows["period"] * grain.months).clip(lower=1).to_numpy(dtype=int)
    ages, columns = np.unique(age, return_inverse=True)
    segment_codes, names = pd.factorize(rows["segment"])
    span = int(rows["period"].max()) + 1
    keys, places = np.unique(segment_codes * span + rows["period"].to_numpy(), return_inverse=True)
    bounds = np.searchsorted(keys // span, np.arange(len(names) + 1))
    # Of two valuations at one age the later wins, and a dated row wins over an undated one.
    order = np.argsort(rows["valuation_date"].fillna(pd.Timestamp(0)).to_numpy(), kind="stable")

    def by_age(column: str) -> Floats:
        values = rows[column].to_numpy()
        given = order[~np.isnan(values[order])]
        triangle = np.full((len(keys), len(ages)), np.nan)
        triangle[places[given], columns[given]] = values[given]
        return triangle

    triangles = {c: by_age(c) for c in (*LOSS_COLUMNS, "claim_count") if c in rows}
    # Rows of premium alone add no age to a triangle.
    seen = ~np.isnan(list(triangles.values())).all(axis=(0, 1))
    return Experience(
        grain=grain,
        segments={str(n): slice(bounds[i], bounds[i + 1]) for i, n in enumerate(names)},
        periods=keys % span,
        ages=ages[seen],
        triangles={c: values[:, seen] for c, values in triangles.items()},
        exposure={
            c: latest_diagonal(by_age(c))[1] if c in rows else np.full(len(keys), np.nan)
            for c in EXPOSURE_COLUMNS
        },
        last_period=last_period,
        valued=valued,
        dated=dated,
        caveats=caveats,
    )


def _tidy(table: pd.DataFrame) -> tuple[Grain, pd.DataFrame]:
    inputs.require_columns(table, _NAME, ["period", "earned_premium"])
    grain, periods = inputs.periods(table, _NAME)
    rows = pd.DataFrame(
        {
            "segment": inputs.words(table, "segment", inputs.ONLY_SEGMENT),
            "period": periods,
        }
    )
    for column in (*EXPOSURE_COLUMNS, *LOSS_COLUMNS, "claim_count"):
        if column in table:
            rows[column] = inputs.numbers(table, _NAME, column)
    for measure in MEASURES:
        if (first := f"{measure}_indemnity") in rows and (second := f"{measure}_medical") in rows:
            split = rows[first] + rows[second]
            rows[measure] = rows[measure].fillna(split) if measure in rows else split
            apart = (rows[measure] - split).abs() > _ROUNDING * split.abs() + 2
            for part, other in ((first, second), (second, first)):
                alone = rows[part].notna() & rows[measure].isna()
                inputs.refuse(table, _NAME, part, alone, f"is given, but {other} is blank")
            inputs.refuse(table, _NAME, measure, apart, "is not indemnity plus medical")
    if not any(measure in rows for measure in MEASURES):
        raise InputError(f"The experience table needs one of {', '.join(MEASURES)}.")
    rows["has_losses"] = rows[[m for m in MEASURES if m in rows]].notna().any(axis="columns")

    rows["valuation_date"] = pd.Series(pd.NaT, index=rows.index, dtype="datetime64[us]")
    if "valuation_date" in table and table["valuation_date"].notna().any():
        rows["valuation_date"] = inputs.dates(table, _NAME, "valuation_date")
        undated = rows["has_losses"] & rows["valuation_date"].isna()
        inputs.refuse(table, _NAME, "period", undated, "has losses but no valuation_date")
    rows["valuation_month"] = _month_count(rows["valuation_date"])
    repeated = rows.duplicated(["segment", "period", "valuation_date"])
    inputs.refuse(table, _NAME, "period", repeated, "is given twice for one segment and valuation")
    return grain, rows.reset_index(drop=True)


def _month_count(days: "pd.Series[pd.Timestamp]") -> "pd.Series[float]":
    """Months to the nearest month end, so that 31 December and 1 January are one valuation."""
    return (days.dt.year * 12 + days.dt.month - (days.dt.day <= 15)).astype(float)


def _whole_periods(
    rows: pd.DataFrame, grain: Grain, basis: Basis
) -> tuple[pd.DataFrame, tuple[Caveat, ...]]:
    """Drop periods still being earned: part of the premium would carry all of the losses."""
    groups = rows.groupby(["segment", "period"])
    earned_by = rows["end"]
    # A policy period's premium that grows between valuations is earned to date, not in full.
    if basis.periods == "policy" and (groups["earned_premium"].nunique() > 1).any():
        earned_by = earned_by + basis.term_months
    partial = groups["valuation_month"].transform("max") < earned_by
    if not partial.any():
        return rows, ()
    names = some_of(grain.labels(sorted(rows.loc[partial, "period"].unique())))
    text = f"{names}: valued before the premium was all earned, so left out as a part period."
    return rows[~partial], (Caveat(text),)
