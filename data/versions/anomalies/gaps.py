"""Periods and valuations that a segment lacks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from data.versions.anomalies.findings import Anomaly, in_segments
from data.versions.comparing import owners
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain, long_date, parse_period, parse_periods


def missing_periods(rows: pd.DataFrame) -> pd.DataFrame:
    """Periods and valuations that a segment lacks, between its first and the book's latest."""
    grain, ordinals = parse_periods(rows["period"].unique())
    periods = rows["period"].map(ordinals)
    found = [(name, grain.label(n), grain.noun) for name, n in _lacking(periods, owners(rows))]
    if "valuation_date" in rows and (dated := rows["valuation_date"].notna()).any():
        days = pd.to_datetime(rows["valuation_date"][dated])
        months = days.dt.year * 12 + days.dt.month - (days.dt.day <= 15)
        # Valuations may have been yearly once, so only the latest few set the spacing.
        recent = np.sort(months.unique())[-4:]
        step = int(np.diff(recent)[0]) if len(recent) > 2 else 0
        if step and not (np.diff(recent) % step).any():
            own = months[months >= recent[0]]
            found += [
                (segment, long_date(Grain.MONTH.last_day(recent[0] + n * step - 1)), "valuation")
                for segment, n in _lacking((own - recent[0]) // step, owners(rows)[own.index])
            ]
    return pd.DataFrame(found, columns=["segment", "what", "noun"])


def _lacking(ordinals: "pd.Series[int]", segments: "pd.Series[str]") -> Iterator[tuple[str, int]]:
    every = np.sort(ordinals.unique())
    for segment, own in ordinals.groupby(segments, sort=False):
        # A segment that stopped before the last two has closed.
        last = every[-1] if own.max() >= every[-2:][0] else own.max()
        yield from ((str(segment), int(n)) for n in np.setdiff1d(range(own.min(), last + 1), own))


def warn_of_gaps(rows: pd.DataFrame, segment_count: int) -> Iterator[Anomaly]:
    for noun, own in rows.groupby("noun"):
        names = list(own["what"].unique())
        names = names if noun == "valuation" else sorted(names, key=parse_period)
        where = in_segments(own["segment"]) if own["segment"].nunique() < segment_count else ""
        lead = f"{str(noun).capitalize()}s are" if len(names) > 1 else f"A {noun} is"
        yield Anomaly("missing_period", f"{lead} missing{where}: {some_of(names)}.")
