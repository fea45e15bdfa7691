"""Amounts that seem to be in thousands or millions, beside others that are not."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data.tables import EXPERIENCE, INDICES, TableKind
from data.versions.anomalies.findings import Anomaly, in_segments
from data.versions.comparing import owners
from forecasting.core.errors import some_of
from forecasting.core.periods import parse_periods
from forecasting.inputs.columns import GROUP
from forecasting.inputs.experience import MEASURES
from forecasting.projection.screening import PLAUSIBLE_LOSS_RATIOS

_NEAR = np.log10(3)  # within this of a thousand, or of a million, is a change of unit
_FEW = 20  # claims or payrolls, too few for their median to show a unit
_DEVELOPED = 30  # months after its start, when a period's losses are about half paid or more
_LEAST_DEVELOPED = 0.03  # of ultimate losses, in a younger period


def _power(ratios: "pd.Series[float]") -> "pd.Series[float]":
    """3 for about a thousand times, -6 for about a millionth, and 0 for neither."""
    logs = ratios.where(ratios > 0).transform(np.log10)
    nearest = (logs / 3).round() * 3
    return nearest.where(((logs - nearest).abs() <= _NEAR) & (nearest.abs() <= 6), 0)


def rescaled_amounts(
    old: pd.DataFrame, new: pd.DataFrame, was: pd.DataFrame, now: pd.DataFrame, kind: TableKind
) -> pd.DataFrame:
    """Each group and column whose amounts are about a thousand times those stored, or a 1000th."""
    columns = ["value"] if kind is INDICES else [c.name for c in kind.columns if c.holds == "money"]
    fresh = new.drop(index=now.index)
    found = []
    for column in (column for column in columns if column in new and not old.empty):
        repeated = (now[column] / was[column].where(was[column] > 0)).groupby(owners(now)).median()
        for ratios in (repeated, _levels(old, fresh, column)):
            found += [(group, column, power) for group, power in _power(ratios).items() if power]
    return pd.DataFrame(found, columns=["group", "column", "power"]).drop_duplicates()


def _levels(old: pd.DataFrame, fresh: pd.DataFrame, column: str) -> "pd.Series[float]":
    """By group, the usual size of new rows ÷ that of the stored rows most like them."""
    needed = [column, "series", "segment", GROUP, "class_code", "period", "date", "valuation_date"]
    old, fresh = (t.filter(needed)[t[column] > 0] for t in (old, fresh))
    if not (order := [c for c in ("period", "date", "valuation_date") if c in old]):
        before, after = (t[column].groupby(owners(t)) for t in (old, fresh))
        return (after.median() / before.median()).where(after.count() >= _FEW)
    old = old.sort_values(order)
    same = old[column].groupby([owners(old), old[order[0]]]).last()
    like = same.reindex(pd.MultiIndex.from_arrays([owners(fresh), fresh[order[0]]]))
    newest = owners(fresh).map(old[column].groupby(owners(old)).last()).astype(float)
    ratios = fresh[column] / like.set_axis(fresh.index).fillna(newest)
    return ratios.groupby(owners(fresh)).median()


def warn_of_units(rescaled: pd.DataFrame, group_count: int) -> Iterator[Anomaly]:
    for power in rescaled["power"].unique():
        rows = rescaled[rescaled["power"] == power]
        size = "thousand" if abs(power) == 3 else "million"
        times = f"a {size} times" if power > 0 else f"a {size}th of"
        columns = some_of([name.replace("_", " ") for name in rows["column"].unique()])
        where = in_segments(rows["group"]) if rows["group"].nunique() < group_count else ""
        text = f"the file's figures for {columns}{where} are about {times} those stored"
        yield Anomaly("unit", f"The unit may have changed: {text}.")


def mixed_units(latest: pd.DataFrame) -> pd.DataFrame:
    """Segments whose usual loss ratio is outside the bounds that a projection warns of."""
    ratios = latest[list(MEASURES)].max(axis="columns") / latest["earned_premium"]
    ratios = ratios.where((ratios > 0) & (latest["earned_premium"] > 0))
    grain, ordinals = parse_periods(latest["period"].unique())
    days = pd.to_datetime(latest.reindex(columns=EXPERIENCE.key)["valuation_date"])
    ages = days.dt.year * 12 + days.dt.month - latest["period"].map(ordinals) * grain.months
    young = (ages < _DEVELOPED) & latest["ultimate_losses"].isna()
    usual, developed = (r.groupby(latest["segment"]).median() for r in (ratios, ratios.mask(young)))
    lowest, highest = PLAUSIBLE_LOSS_RATIOS
    low = (usual < lowest) & (developed.fillna(usual / _LEAST_DEVELOPED) < lowest)
    return developed.fillna(usual)[low | (usual > highest)].rename("ratio").reset_index()


def warn_of_mixed_units(rows: pd.DataFrame) -> Iterator[Anomaly]:
    if not rows.empty:
        yield Anomaly(
            "unit",
            f"Premium and losses{in_segments(rows['segment'])} may be in different units, or "
            f"read from the wrong columns: the usual loss ratio is {rows['ratio'].iloc[0]:,.2%}.",
        )
