"""Warnings about an upload. A fault that was already in the stored table is not repeated."""

from collections.abc import Callable

import pandas as pd

from data.tables import EXPERIENCE, NOTICES, TableKind
from data.versions.anomalies.findings import BOOK, Anomaly
from data.versions.anomalies.gaps import missing_periods, warn_of_gaps
from data.versions.anomalies.losses import falls, misplaced_diagonals, restated_down, warn_of_falls
from data.versions.anomalies.premium import Table, premium_jumps, warn_of_jumps, warn_of_parts
from data.versions.anomalies.units import (
    mixed_units,
    rescaled_amounts,
    warn_of_mixed_units,
    warn_of_units,
)
from data.versions.comparing import among, owners
from forecasting.core.arrays import Ints


def anomalies(
    old: pd.DataFrame, new: pd.DataFrame, places: Ints, result: pd.DataFrame, kind: TableKind
) -> tuple[Anomaly, ...]:
    """`old` and `new` are the stored table and the file, aligned, and `places` pairs their rows.

    `result` is what the table would be with the file saved.
    """
    was, now = old.take(places[places >= 0]), new[places >= 0]
    was = was.set_axis(now.index)
    rescaled = rescaled_amounts(old, new, was, now, kind)
    found = list(warn_of_units(rescaled, owners(new).nunique()))

    before, after = Table(old), Table(result)

    def brought(find: Callable[[Table], pd.DataFrame], *key: str) -> pd.DataFrame:
        rows = find(after)
        return rows if old.empty or rows.empty else rows[~among(rows, find(before), list(key))]

    def explained(rows: pd.DataFrame) -> pd.DataFrame:
        """A change of unit would also show as a jump and as a fall."""
        if rows.empty or rescaled.empty:
            return rows
        segments = list(rescaled["group"])
        if 2 * len(set(segments)) >= owners(new).nunique():
            segments.append(BOOK)
        return rows[~rows["segment"].isin(segments)]

    if kind is EXPERIENCE:
        if rescaled.empty:
            mixed = brought(lambda table: mixed_units(table.latest), "segment")
            found += warn_of_mixed_units(mixed)
            found += misplaced_diagonals(old, result)
        jumps = brought(premium_jumps, "segment", "period")
        if not (old.empty or jumps.empty):  # more history may make an old step look unusual
            jumps = jumps[~among(jumps, before.steps, ["segment", "period", "was", "now"])]
        found += warn_of_jumps(explained(jumps))
        fallen = brought(lambda table: falls(table.rows), "segment", "period", "valuation_date")
        found += warn_of_falls(explained(fallen))
        parts = brought(lambda table: table.parts, "segment", "period", "how")
        found += warn_of_parts(explained(parts))
    if not (now.empty or any(each.cause == "unit" for each in found)):
        found += restated_down(was, now, kind)
    if kind in (EXPERIENCE, NOTICES):
        lacking = brought(lambda table: missing_periods(table.rows), "segment", "what")
        found += warn_of_gaps(lacking, owners(result).nunique())
    return tuple(found)
