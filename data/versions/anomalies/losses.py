"""Paid losses that fall, and diagonals that do not fit between the stored ones."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from data.tables import EXPERIENCE, TableKind
from data.versions.anomalies.findings import MOST_LISTED, Anomaly, amount, in_segments
from data.versions.comparing import aligned, places_in, whole_losses
from forecasting.core.periods import long_date

_FALL = 0.001  # less is rounding
_STEADY = 0.02  # losses that rise less between two valuations may stray this far in between


def falls(rows: pd.DataFrame) -> pd.DataFrame:
    paid = whole_losses(rows).reindex(
        columns=["segment", "period", "valuation_date", "paid_losses"]
    )
    paid = paid.dropna().sort_values("valuation_date").rename(columns={"paid_losses": "now"})
    paid["was"] = paid.groupby(["segment", "period"])["now"].shift()
    return paid[_fell(paid["was"], paid["now"])]


def _fell(was: "pd.Series[float]", now: "pd.Series[float]") -> "pd.Series[bool]":
    return was - now > _FALL * was.abs()


def warn_of_falls(rows: pd.DataFrame) -> Iterator[Anomaly]:
    if not rows.empty:
        rows = rows.iloc[np.argsort((rows["now"] - rows["was"]).to_numpy())]
        worst = rows.iloc[0]
        often = f" {len(rows):,} times, most" if len(rows) > 1 else ""
        where = in_segments(rows["segment"][:1])
        yield Anomaly(
            "falling_paid",
            f"Paid losses fall{often} for {worst['period']}{where}: from "
            f"{amount(worst['was'])} to {amount(worst['now'])} at "
            f"{long_date(date.fromisoformat(worst['valuation_date']))}. They should be cumulative.",
        )


def misplaced_diagonals(old: pd.DataFrame, result: pd.DataFrame) -> Iterator[Anomaly]:
    """Diagonals whose total is not between those of the stored valuations on either side.

    A diagonal with a mistyped year is not the latest, so the projection would pass it over.
    It is judged on paid losses if it has them, since reserves may rise and then fall.
    """
    if old.empty or "valuation_date" not in result:
        return
    old, new = aligned(old, result, EXPERIENCE)
    stored = whole_losses(old).reindex(places_in(old, new, EXPERIENCE)).set_axis(new.index)
    rows = whole_losses(new).dropna(subset="valuation_date").sort_values("valuation_date")
    judged, found = set(), []
    for measure in ("paid_losses", "reported_losses"):
        kept = rows[measure].where(rows[measure] == stored[measure].reindex(rows.index))
        by_period = kept.groupby([rows["segment"], rows["period"]])
        cells = rows.assign(before=by_period.ffill().fillna(0), after=by_period.bfill())
        cells = cells[kept.isna()].dropna(subset=[measure, "after"])
        for day, own in cells.groupby("valuation_date"):
            flanked = own[own["before"] != 0]
            diagonal = own if flanked.empty else flanked
            if day in judged or diagonal["period"].nunique() < 2:
                continue
            judged.add(day)
            before, given, after = diagonal[["before", measure, "after"]].sum()
            low, high = sorted((before, after))
            rising = before and after > before * (1 + _STEADY)
            margin = high * (_FALL if rising else _STEADY)
            if low - margin <= given <= high + margin:
                continue
            earlier = f"{amount(before)} at the valuation before and " if before else ""
            text = (
                f"The valuation of {long_date(date.fromisoformat(str(day)))} does not fit with "
                f"the stored ones. Its {measure.replace('_', ' ')} total {amount(given)}, but the "
                f"same periods have {earlier}{amount(after)} at the valuation after. Check its "
                "date: the projection starts from the latest valuation, which this is not."
            )
            found.append(Anomaly("misplaced_diagonal", text))
    yield from found[-MOST_LISTED:]


def restated_down(was: pd.DataFrame, now: pd.DataFrame, kind: TableKind) -> Iterator[Anomaly]:
    """With no valuation dates, a later valuation arrives as a restatement."""
    if kind is EXPERIENCE and ("valuation_date" not in now or now["valuation_date"].isna().all()):
        before, after = (whole_losses(rows)["paid_losses"] for rows in (was, now))
    elif "paid" in now:
        before, after = was["paid"], now["paid"]
    else:
        return
    if count := int(_fell(before, after).sum()):
        worst = int((before - after).argmax())
        name = ", ".join(now.filter(list(kind.key)).iloc[worst].dropna())
        often = f" in {count:,} rows, most" if count > 1 else ""
        yield Anomaly(
            "falling_paid",
            f"Paid losses fall{often} for {name}: from {amount(before.iloc[worst])} as stored to "
            f"{amount(after.iloc[worst])}.",
        )
