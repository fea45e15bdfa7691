"""What saving a file would do to a stored table."""

from dataclasses import dataclass, replace

import pandas as pd

from data.anomalies import Anomaly, anomalies
from data.comparing import (
    SHOWN,
    Comparison,
    absent,
    aligned,
    compare,
    groups,
    latest_values,
    places_in,
)
from data.merging import merge
from data.reading.problems import Problem, TableError
from data.tables import EXPERIENCE, TableKind
from forecasting.errors import some_of


@dataclass(frozen=True)
class Reconciliation:
    """`changes.missing` counts stored rows that the file lacks, which only replacing drops."""

    changes: Comparison
    replacing: bool
    changed: bool
    anomalies: tuple[Anomaly, ...]
    notes: tuple[str, ...]


def reconcile(
    stored: pd.DataFrame,
    file: pd.DataFrame,
    kind: TableKind,
    filename: str,
    *,
    replacing: bool,
    months_moved: int = 0,
) -> tuple[pd.DataFrame, Reconciliation]:
    """The table as it would be saved, and how it differs. A merge that cannot be made raises."""
    notes: tuple[str, ...] = ()
    if kind is EXPERIENCE and "earned_premium" not in file:
        file = _with_stored_premium(stored, file, filename)
        notes = ("The file has no premium, so each period keeps the premium that is stored.",)
    merged = None if replacing or stored.empty else merge(stored, file, kind, filename)
    rows = merged.rows if merged else file
    changes = compare(stored, rows, kind)
    changed = not changes.same
    old, new = aligned(stored, file, kind)
    places = places_in(old, new, kind)
    if merged:
        left = absent(old, new, places, kind)
        changes = replace(
            changes,
            missing=len(left),
            unchanged=len(file) - changes.added - changes.restated,
            missing_rows=left.head(SHOWN).reset_index(drop=True),
        )
    found = anomalies(old, new, places, rows, kind) if changed else ()
    if months_moved and changed:
        text = (
            f"Fiscal years are kept {months_moved} months later, as calendar years. Give this "
            f"book's rate changes, benefit changes, indices and effective date {months_moved} "
            "months later too, or they will fall in the wrong years."
        )
        found = (Anomaly("fiscal_years", text), *found)
    notes += merged.notes if merged else ()
    return rows, Reconciliation(changes, replacing, changed, found, notes)


def _with_stored_premium(stored: pd.DataFrame, file: pd.DataFrame, filename: str) -> pd.DataFrame:
    """A wide triangle often holds losses alone."""
    old, new = aligned(stored.reindex(columns=[*{*stored, "earned_premium"}]), file, EXPERIENCE)
    same_row = old["earned_premium"].reindex(places_in(old, new, EXPERIENCE)).set_axis(new.index)
    latest = latest_values(old).set_index(["segment", "period"])["earned_premium"]
    of_period = latest.reindex(pd.MultiIndex.from_arrays([groups(new), new["period"]]))
    premium = same_row.fillna(of_period.set_axis(new.index))
    if premium.isna().any():
        periods = some_of(sorted(new.loc[premium.isna(), "period"].unique()))
        cause = (
            f"It has no earned_premium, and none is stored for {periods}. Add the column, or "
            "first upload those periods' premium with the losses left blank."
        )
        raise TableError(filename, [Problem(cause)])
    given = [column for column in new.columns if column in file or column == "earned_premium"]
    return new.assign(earned_premium=premium)[given]
