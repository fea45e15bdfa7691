"""Put a caller's tables into the form that the rest of the package computes on."""

from collections.abc import Sequence
from typing import TypeGuard

import numpy as np
import pandas as pd

from forecasting.core.arrays import Mask
from forecasting.core.errors import InputError
from forecasting.core.periods import Grain, is_period, parse_periods, year_fraction
from forecasting.onlevel.parallelogram import Change

ONLY_SEGMENT = "All"
EVERY_SEGMENT = EVERY_GROUP = ""
GROUP = "industry_group"
COMPONENTS = ("indemnity", "medical")
PATTERN_COMPONENTS = ("all", *COMPONENTS, "claims", "premium")
PATTERN_MEASURES = ("all", "reported", "paid")
PATTERN_USES = ("develop", "benchmark")
APPLIES_TO = ("new_and_renewal", "in_force")
Owner = tuple[str, str]  # a segment and an industry group, either of which may be every one
Patterns = dict[tuple[str, ...], "pd.Series[float]"]  # by segment, component and measure


def require_columns(table: pd.DataFrame, name: str, columns: Sequence[str]) -> None:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The {name} table must be a DataFrame, not {type(table).__name__}.")
    if len(repeated := table.columns[table.columns.duplicated()]):
        raise InputError(f"The {name} table has two columns called {repeated[0]}.")
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"The {name} table has no {' or '.join(missing)} column.")


def _given(table: pd.DataFrame | None, name: str) -> TypeGuard[pd.DataFrame]:
    if table is not None:
        require_columns(table, name, [])
    return table is not None and not table.empty


def refuse(
    table: pd.DataFrame, name: str, column: str, bad: "pd.Series[bool] | Mask", cause: str
) -> None:
    if bad.any():
        row = int(np.argmax(bad))
        raise InputError(
            f"The {name} table, row {table.index[row]}, {column}: "
            f"'{table[column].iloc[row]}' {cause}."
        )


def numbers(table: pd.DataFrame, name: str, column: str) -> "pd.Series[float]":
    values = pd.to_numeric(table[column], errors="coerce").astype(float)
    refuse(table, name, column, table[column].notna() & ~(values.abs() < np.inf), "is not a number")
    return values


def dates(table: pd.DataFrame, name: str, column: str) -> "pd.Series[pd.Timestamp]":
    given = table[column]
    if pd.api.types.is_datetime64_dtype(given):
        return pd.to_datetime(given).dt.normalize()
    # A time of day or a zone would put a valuation after an as-of date on the same day.
    codes, distinct = given.factorize(use_na_sentinel=False)
    days = (
        pd.Index(distinct).astype("str").str.strip().str.replace(r"[ T]\d\d:\d\d.*", "", regex=True)
    )
    values = pd.Series(pd.to_datetime(days, errors="coerce", format="ISO8601")[codes], table.index)
    refuse(table, name, column, values.isna() & given.notna(), "is not a date like 2024-12-31")
    return values


def words(table: pd.DataFrame, column: str, default: str) -> "pd.Series[str]":
    if column not in table:
        return pd.Series(default, index=table.index, dtype="str")
    return table[column].astype("str").fillna(default).replace("", default)


def periods(table: pd.DataFrame, name: str) -> tuple[Grain, "pd.Series[int]"]:
    """The table's one grain, and each row's ordinal."""
    if table.empty:
        raise InputError(f"The {name} table has no rows.")
    codes, labels = table["period"].factorize(use_na_sentinel=False)
    unreadable = np.array([not is_period(label) for label in labels])[codes]
    cause = "is not a period like 2024, 2024H1, 2024Q1 or 2024-01"
    refuse(table, name, "period", unreadable, cause)
    grain, ordinals = parse_periods(labels)
    return grain, pd.Series(np.array([ordinals[label] for label in labels])[codes], table.index)


def _one_of(
    table: pd.DataFrame, name: str, column: str, allowed: Sequence[str], default: str
) -> "pd.Series[str]":
    values = words(table, column, default)
    refuse(table, name, column, ~values.isin(allowed), f"is not one of {', '.join(allowed)}")
    return values


def by_segment(table: pd.DataFrame | None, name: str) -> dict[str, pd.DataFrame]:
    if not _given(table, name):
        return {}
    return {str(key): rows for key, rows in table.groupby(words(table, "segment", EVERY_SEGMENT))}


def changes_by_owner(
    table: pd.DataFrame | None, name: str, default: str
) -> dict[Owner, list[Change]]:
    """Rate or benefit changes, by the segment and industry group that they are for."""
    if not _given(table, name):
        return {}
    require_columns(table, name, ["effective_date", "change"])
    days, sizes = dates(table, name, "effective_date"), numbers(table, name, "change")
    refuse(table, name, "effective_date", days.isna(), "is blank")
    refuse(
        table,
        name,
        "change",
        ~((sizes > -1) & (sizes <= 1)),
        "is not a fraction from -1 to 1, such as 0.05 for 5%",
    )
    applies = _one_of(table, name, "applies_to", APPLIES_TO, default)
    parts = _one_of(table, name, "component", ("all", *COMPONENTS), "all")
    segments, groups = words(table, "segment", EVERY_SEGMENT), words(table, GROUP, EVERY_GROUP)
    owners = zip(segments, groups, strict=True)
    changes: dict[Owner, list[Change]] = {}
    for owner, day, size, to, part in zip(owners, days, sizes, applies, parts, strict=True):
        change = Change(year_fraction(day.date()), 1 + size, to == "in_force", part)
        changes.setdefault(owner, []).append(change)
    return changes


def patterns_by_segment(table: pd.DataFrame | None, use: str) -> Patterns:
    """Factors to ultimate by age, for each segment, component and measure."""
    name = "development pattern"
    if not _given(table, name):
        return {}
    require_columns(table, name, ["age_months", "to_ultimate"])
    tidy = pd.DataFrame(
        {
            "segment": words(table, "segment", EVERY_SEGMENT),
            "component": _one_of(table, name, "component", PATTERN_COMPONENTS, "all"),
            "measure": _one_of(table, name, "measure", PATTERN_MEASURES, "all"),
            "use": _one_of(table, name, "use", PATTERN_USES, "develop"),
            "age_months": numbers(table, name, "age_months"),
            "to_ultimate": numbers(table, name, "to_ultimate"),
        }
    )
    for column in ("age_months", "to_ultimate"):
        refuse(table, name, column, ~(tidy[column] > 0), "is not above zero")
    repeated = tidy.duplicated(["segment", "component", "measure", "use", "age_months"])
    refuse(table, name, "age_months", repeated, "is given twice")
    kept = tidy[tidy["use"] == use].set_index("age_months").sort_index()
    return {
        tuple(map(str, key)): rows["to_ultimate"]
        for key, rows in kept.groupby(["segment", "component", "measure"])
    }


def long_indices(table: pd.DataFrame | None) -> pd.DataFrame:
    """Indices as `segment`, `series`, `date`, `value`, from the long form or FRED's."""
    if not _given(table, "indices"):
        return pd.DataFrame(columns=["segment", "series", "date", "value"])
    if not {"series", "date", "value"} <= set(table.columns):
        dated = [c for c in table.columns if str(c).lower() in ("date", "observation_date")]
        if not dated:
            raise InputError("The indices table has no date or observation_date column.")
        keys = ["date", "segment"] if "segment" in table else ["date"]
        table = table.rename(columns={dated[0]: "date"}).replace(".", np.nan)
        table = table.melt(keys, var_name="series", value_name="value", ignore_index=False)
    tidy = pd.DataFrame(
        {
            "segment": words(table, "segment", EVERY_SEGMENT).to_numpy(),
            "series": table["series"].astype("str").to_numpy(),
            "date": dates(table, "indices", "date").to_numpy(),
            "value": numbers(table, "indices", "value").to_numpy(),
        },
        index=table.index,
    )
    refuse(tidy, "indices", "date", tidy["date"].isna() & tidy["value"].notna(), "is blank")
    tidy = tidy.dropna().drop_duplicates()
    repeated = tidy.duplicated(["segment", "series", "date"])
    refuse(tidy, "indices", "date", repeated, "has two different values for one series")
    return tidy
