"""What must hold across a table's cells and rows. The frame's index is the file's row number."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from data.reading.problems import Problem
from data.tables import TableKind
from forecasting.experience import MEASURES
from forecasting.periods import parse_period

_ROUNDING = 1.5  # of the money unit: each of two parts and their total may be rounded


def _where(rows: pd.DataFrame, bad: "pd.Series[bool]", column: str, cause: str) -> list[Problem]:
    return [Problem(cause, int(row), column) for row in rows.index[bad.to_numpy()]]


def _experience(rows: pd.DataFrame) -> Iterator[Problem]:
    losses = [column for column in rows.columns if column.startswith(MEASURES)]
    if not losses:
        yield Problem(f"The experience table needs one of the columns {', '.join(MEASURES)}.")
        return
    for measure in MEASURES:
        parts = [f"{measure}_indemnity", f"{measure}_medical"]
        split = rows.reindex(columns=parts)
        total = rows[measure] if measure in rows else pd.Series(np.nan, index=rows.index)
        for part, other in (parts, parts[::-1]):
            alone = split[part].notna() & split[other].isna() & total.isna()
            yield from _where(rows, alone, other, f"It is blank, but {part} is given.")
        apart = (split.sum(axis="columns", skipna=False) - total).abs()
        wrong = apart > _ROUNDING + 1e-4 * total.abs()
        yield from _where(rows, wrong, measure, "It is not indemnity plus medical.")
    if "segment" in rows and rows["segment"].notna().any():
        yield from _where(rows, rows["segment"].isna(), "segment", "It is blank.")
    if "valuation_date" in rows and rows["valuation_date"].notna().any():
        valued = rows["valuation_date"]
        undated = valued.isna() & rows[losses].notna().any(axis="columns")
        yield from _where(rows, undated, "valuation_date", "It is blank, but there are losses.")
        parsed = {label: parse_period(label) for label in rows["period"].unique()}
        eves = {label: grain.last_day(n - 1).isoformat() for label, (grain, n) in parsed.items()}
        early = valued <= rows["period"].map(eves)
        yield from _where(rows, early, "valuation_date", "It is before the period starts.")


def _changes(rows: pd.DataFrame) -> Iterator[Problem]:
    yield from _where(rows, rows["change"] <= -1, "change", "A cut must be less than 100%.")


def _positive(*columns: str) -> Callable[[pd.DataFrame], Iterator[Problem]]:
    def rule(rows: pd.DataFrame) -> Iterator[Problem]:
        for column in columns:
            yield from _where(rows, rows[column] <= 0, column, "It must be above zero.")

    return rule


def _notices(rows: pd.DataFrame) -> Iterator[Problem]:
    yield from _positive("premium_in_force", "payroll_index")(rows)
    yield from _where(rows, rows["notices"] < 0, "notices", "It cannot be negative.")


_RULES = {
    "experience": _experience,
    "rate_changes": _changes,
    "benefit_changes": _changes,
    "development_pattern": _positive("age_months", "to_ultimate"),
    "notices": _notices,
}


def _one_grain(periods: "pd.Series[str]") -> Iterator[Problem]:
    grains = periods.map({label: parse_period(label)[0].noun for label in periods.unique()})
    usual = grains.mode()[0]
    for row, label, grain in zip(periods.index, periods, grains, strict=True):
        if grain != usual:
            yield Problem(f"{label} is a {grain}, but other periods are {usual}s.", row, "period")


def _repeats(rows: pd.DataFrame, kind: TableKind) -> Iterator[Problem]:
    """Two changes may share a date, but the same change twice would silently compound."""
    key = list(rows.columns) if "change" in rows else [c for c in kind.key if c in rows]
    again = rows.duplicated(key).to_numpy()
    if again.any():
        numbers = pd.Series(rows.index, index=rows.index)
        first = numbers.groupby([rows[c].to_numpy() for c in key], dropna=False).transform("first")
        same = "change" if "change" in rows else " and ".join(key)
        for row, earlier in zip(rows.index[again], first[again], strict=True):
            yield Problem(f"It conflicts with row {earlier}, which has the same {same}.", row)


def problems_in(rows: pd.DataFrame, kind: TableKind) -> list[Problem]:
    found = list(_one_grain(rows["period"])) if "period" in rows else []
    if kind.name in _RULES:
        found += _RULES[kind.name](rows)
    return [*found, *_repeats(rows, kind)]
