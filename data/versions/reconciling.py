"""What saving a file would do to a stored table."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from data.reading.problems import Problem, TableError
from data.tables import EXPERIENCE, EXPOSURE, TableKind
from data.versions import comparing
from data.versions.anomalies import anomalies
from data.versions.anomalies.findings import Anomaly, Findings
from data.versions.anomalies.premium import warn_of_revalued
from data.versions.comparing import SHOWN, Comparison, aligned, latest_values, owners, places_in
from data.versions.merging import merge
from data.versions.policy_dates import second_policies, with_dates_from
from data.versions.redating import Pair, redate
from data.versions.strays import Origins, warn_of_strays
from forecasting.core.errors import some_of


@dataclass(frozen=True)
class Reconciliation:
    """`changes.missing` counts stored rows that the file lacks, which only replacing drops."""

    changes: Comparison
    replacing: bool
    changed: bool
    anomalies: tuple[Anomaly, ...]
    notes: tuple[str, ...]

    def with_warnings(self, of_the_file: tuple[Anomaly, ...]) -> "Reconciliation":
        return replace(self, anomalies=(*of_the_file, *self.anomalies)) if self.changed else self


def reconcile(
    stored: pd.DataFrame,
    file: pd.DataFrame,
    kind: TableKind,
    filename: str,
    *,
    replacing: bool,
    by_policy: bool = False,
    origins: Origins | None = None,
    redated: str | None = None,
) -> tuple[pd.DataFrame, Reconciliation]:
    """The table as it would be saved, and how it differs. A merge that cannot be made raises.

    `by_policy` says that the book is by policy period, and `redated` answers `redating.QUESTION`.
    """
    told, merging = Findings(), not (replacing or stored.empty)
    moved: list[Pair] = []
    if kind is EXPERIENCE and ("earned_premium" not in file or merging):
        file = _with_stored_premium(stored, file, filename, told, by_policy=by_policy)
    if "change" in file and merging:
        moved, told.warnings = redate(stored, file, kind, filename, redated)
    if moved:
        stored = stored.reset_index(drop=True)
        for pair in moved:
            stored.loc[pair.place, "effective_date"] = pair.given["effective_date"]
            told.notes.append(f"{pair} The stored change takes the file's date.")
        stored = stored.sort_values("effective_date", kind="stable", ignore_index=True)
    dates_gained = False
    if kind is EXPOSURE and merging:
        dated, file = with_dates_from(stored, file), with_dates_from(file, stored)
        dates_gained = not dated.equals(stored)
        stored = dated
        if text := second_policies(stored, file):
            told.warn("reading", text)
    merged = merge(stored, file, kind, filename) if merging else None
    rows = merged.rows if merged else file
    changes = comparing.compare(stored, rows, kind)
    changed = bool(moved) or dates_gained or not changes.same
    old, new = aligned(stored, file, kind)
    places = places_in(old, new, kind)
    if merged:
        left = comparing.absent(old, new, places, kind)
        changes = replace(
            changes,
            missing=len(left),
            unchanged=changes.unchanged - len(rows) + len(file),
            missing_rows=left.head(SHOWN).reset_index(drop=True),
        )
    if moved:
        changes = _with_dates_restated(changes, moved, kind)
    if kind is EXPERIENCE and changed:
        told.warnings[:0] = warn_of_strays(rows, file, origins or {}, date.today())
        warn_of_revalued(stored, rows, told, by_policy=by_policy)
    found = (*told.warnings, *anomalies(old, new, places, rows, kind)) if changed else ()
    told.notes += merged.notes if merged else ()
    return rows, Reconciliation(changes, replacing, changed, found, tuple(told.notes))


def _with_dates_restated(changes: Comparison, moved: list[Pair], kind: TableKind) -> Comparison:
    """`changes` were taken after the dates had moved, so they count only a change of size."""
    key = [column for column in kind.key if column in changes.restated_cells]
    cells = pd.DataFrame(
        {name: pair.given[name] for name in key}
        | {"column": "effective_date"}
        | {"was": pair.stored["effective_date"], "now": pair.given["effective_date"]}
        for pair in moved
    )
    only_moved = sum(pair.stored["change"] == pair.given["change"] for pair in moved)
    return replace(
        changes,
        restated=changes.restated + only_moved,
        unchanged=changes.unchanged - only_moved,
        restated_cells=pd.concat([cells, changes.restated_cells], ignore_index=True),
    )


def _with_stored_premium(
    stored: pd.DataFrame, file: pd.DataFrame, filename: str, told: Findings, *, by_policy: bool
) -> pd.DataFrame:
    """A wide triangle often holds losses alone, and a loss run's premium only the new periods."""
    if "earned_premium" in file and file["earned_premium"].notna().all():
        return file
    old, new = aligned(stored.reindex(columns=[*{*stored, "earned_premium"}]), file, EXPERIENCE)
    same_row = old["earned_premium"].reindex(places_in(old, new, EXPERIENCE)).set_axis(new.index)
    own = new["earned_premium"].fillna(same_row)
    # The file's own figure for a period, at any valuation, outranks the stored one.
    latest = latest_values(old).set_index(["segment", "period"])["earned_premium"]
    of_period = latest.reindex(pd.MultiIndex.from_arrays([owners(new), new["period"]]))
    in_file = new["earned_premium"].notna().groupby([owners(new), new["period"]]).transform("any")
    premium = own.fillna(of_period.set_axis(new.index).mask(in_file))
    repeated = some_of(sorted(new.loc[own.isna() & premium.notna(), "period"].unique()))
    if "earned_premium" not in file:
        if premium.isna().any():
            periods = some_of(sorted(new.loc[premium.isna(), "period"].unique()))
            cause = (
                f"It has no earned_premium, and none is stored for {periods}. Add the column, or "
                "first upload those periods' premium with the losses left blank."
            )
            raise TableError(filename, [Problem(cause)])
        note = "The file has no premium, so each period keeps the premium that is stored."
        told.notes.append(note)
    elif repeated:
        told.notes.append(f"No premium is given for {repeated}, so the stored premium is kept.")
    if by_policy and repeated:
        text = (
            f"The new valuation of {repeated} repeats the stored premium. A policy period's "
            "premium grows at audit, so it may be too low. Give the premium at this valuation."
        )
        told.warn("stored_premium", text)
    given = [column for column in new.columns if column in file or column == "earned_premium"]
    return new.assign(earned_premium=premium)[given]
