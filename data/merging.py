"""Add an upload to a stored table."""

from dataclasses import dataclass

import pandas as pd

from data.reading.problems import Problem, TableError
from data.tables import EXPERIENCE, TableKind
from forecasting.experience import MEASURES
from forecasting.periods import parse_period

_REPLACE = "To use the file as it is, replace the table instead."
_BLANK_MEANS = {"component": "all"}


@dataclass(frozen=True)
class Merged:
    rows: pd.DataFrame
    added: int
    restated: int


def merge(stored: pd.DataFrame, new: pd.DataFrame, kind: TableKind, filename: str) -> Merged:
    """New rows are added, and take the place of stored rows that have the same key.

    A column that the upload lacks keeps its stored values, unless it holds losses: an old split
    or ultimate must not outlive the figures that it went with.
    """
    if cause := _mismatch(stored, new, kind):
        raise TableError(filename, [Problem(f"{cause} {_REPLACE}")])
    columns = [c.name for c in kind.columns if c.name in stored or c.name in new]
    old, fresh = _keyed(stored, kind, columns), _keyed(new, kind, columns)
    known = fresh.index.isin(old.index)
    if kind is EXPERIENCE:
        measures = tuple(m for m in MEASURES if any(c.startswith(m) for c in new.columns))
        for column in (c for c in columns if c not in new and not c.startswith(measures)):
            fresh[column] = old[column].reindex(fresh.index)
    before = set(_as_tuples(old))
    same = [row in before for row in _as_tuples(fresh)]
    rows = pd.concat([old[~old.index.isin(fresh.index)], fresh], ignore_index=True)
    if kind is EXPERIENCE and "valuation_date" in rows:
        # A period that had only premium is superseded by its first valuation.
        by = [rows[column] for column in ("segment", "period") if column in rows]
        dated = rows["valuation_date"].notna()
        rows = rows[dated | ~dated.groupby(by).transform("any")]
    order = {name: place for place, name in enumerate(dict.fromkeys(old.get("segment", ())))}
    rows = rows.sort_values(
        [column for column in kind.key if column in rows],
        key=lambda column: column.map(order) if column.name == "segment" else column,
        ignore_index=True,
    )
    return Merged(rows, int((~known).sum()), int(known.sum()) - sum(same))


def _keyed(rows: pd.DataFrame, kind: TableKind, columns: list[str]) -> pd.DataFrame:
    rows = rows.reindex(columns=columns)
    rows = rows.astype({c: "str" for c in columns if not kind.column(c).numeric})
    key = [rows[c].fillna(_BLANK_MEANS.get(c, "")) for c in kind.key if c in rows]
    return rows.set_axis(pd.MultiIndex.from_arrays(key, names=[None] * len(key)))


def _as_tuples(rows: pd.DataFrame) -> list[tuple[object, ...]]:
    return list(rows.astype(object).fillna("").itertuples(index=False, name=None))


def _has(rows: pd.DataFrame, column: str) -> bool:
    return column in rows and bool(rows[column].notna().any())


def _mismatch(stored: pd.DataFrame, new: pd.DataFrame, kind: TableKind) -> str | None:
    if "period" not in new:
        return None
    was, now = (parse_period(rows["period"].iloc[0])[0] for rows in (stored, new))
    if was != now:
        return f"The stored table is by {was.noun}, and this file is by {now.noun}."
    has_losses = any(_has(new, column) for column in new.columns if column.startswith(MEASURES))
    for column in ("segment", "valuation_date") if has_losses else ("segment",):
        if column in kind.key and _has(stored, column) != _has(new, column):
            with_it, without = ("The stored table", "this file")
            if _has(new, column):
                with_it, without = ("This file", "the stored table")
            return f"{with_it} has a {column} and {without} has none, so rows cannot be matched."
    return None
