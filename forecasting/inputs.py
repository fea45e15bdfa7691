"""Put a caller's tables into the form that the rest of the package computes on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecasting.errors import InputError
from forecasting.levels import Change
from forecasting.periods import year_fraction

ONLY_SEGMENT = "All"
EVERY_SEGMENT = ""
COMPONENTS = ("indemnity", "medical")
APPLIES_TO = ("new_and_renewal", "in_force")


def require_columns(table: pd.DataFrame, name: str, columns: Sequence[str]) -> None:
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"The {name} table has no {' or '.join(missing)} column.")


def refuse(table: pd.DataFrame, name: str, column: str, bad: "pd.Series[bool]", cause: str) -> None:
    if bad.any():
        row = int(bad.to_numpy().argmax())
        raise InputError(
            f"The {name} table, row {table.index[row]}, {column}: "
            f"'{table[column].iloc[row]}' {cause}."
        )


def numbers(table: pd.DataFrame, name: str, column: str) -> "pd.Series[float]":
    values = pd.to_numeric(table[column], errors="coerce").astype(float)
    refuse(table, name, column, ~np.isfinite(values) & table[column].notna(), "is not a number")
    return values


def dates(table: pd.DataFrame, name: str, column: str) -> "pd.Series[pd.Timestamp]":
    given = table[column]
    if pd.api.types.is_datetime64_dtype(given):
        return given
    values = pd.to_datetime(given.astype("str"), errors="coerce", format="ISO8601")
    refuse(table, name, column, values.isna() & given.notna(), "is not a date like 2024-12-31")
    return values


def words(table: pd.DataFrame, column: str, default: str) -> "pd.Series[str]":
    if column not in table:
        return pd.Series(default, index=table.index, dtype="str")
    return table[column].astype("str").fillna(default).replace("", default)


def _one_of(
    table: pd.DataFrame, name: str, column: str, allowed: Sequence[str], default: str
) -> "pd.Series[str]":
    values = words(table, column, default)
    refuse(table, name, column, ~values.isin(allowed), f"is not one of {', '.join(allowed)}")
    return values


def changes_by_segment(
    table: pd.DataFrame | None, name: str, default: str
) -> dict[str, list[Change]]:
    """Rate or benefit changes. Those under EVERY_SEGMENT hold for all."""
    if table is None or table.empty:
        return {}
    require_columns(table, name, ["effective_date", "change"])
    days, sizes = dates(table, name, "effective_date"), numbers(table, name, "change")
    refuse(table, name, "effective_date", days.isna(), "is blank")
    refuse(table, name, "change", ~(sizes > -1), "is not a fraction above -1, such as 0.05")
    applies = _one_of(table, name, "applies_to", APPLIES_TO, default)
    parts = _one_of(table, name, "component", ("all", *COMPONENTS), "all")
    segments = words(table, "segment", EVERY_SEGMENT)
    changes: dict[str, list[Change]] = {}
    for segment, day, size, to, part in zip(segments, days, sizes, applies, parts, strict=True):
        change = Change(year_fraction(day.date()), 1 + size, to == "in_force", part)
        changes.setdefault(segment, []).append(change)
    return changes


def patterns_by_segment(table: pd.DataFrame | None) -> dict[tuple[str, str], "pd.Series[float]"]:
    """Factors to ultimate by age, for each segment and component."""
    if table is None or table.empty:
        return {}
    name = "development pattern"
    require_columns(table, name, ["age_months", "to_ultimate"])
    tidy = pd.DataFrame(
        {
            "segment": words(table, "segment", EVERY_SEGMENT),
            "component": _one_of(table, name, "component", ("all", *COMPONENTS, "claims"), "all"),
            "age_months": numbers(table, name, "age_months"),
            "to_ultimate": numbers(table, name, "to_ultimate"),
        }
    )
    for column in ("age_months", "to_ultimate"):
        refuse(table, name, column, ~(tidy[column] > 0), "is not above zero")
    repeated = tidy.duplicated(["segment", "component", "age_months"])
    refuse(table, name, "age_months", repeated, "is given twice")
    return {
        (str(segment), str(component)): rows.set_index("age_months")["to_ultimate"]
        for (segment, component), rows in tidy.groupby(["segment", "component"])
    }


def long_indices(table: pd.DataFrame | None) -> pd.DataFrame:
    """Indices as `segment`, `series`, `date`, `value`, from the long form or FRED's."""
    if table is None or table.empty:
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
