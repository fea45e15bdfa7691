"""How a book's credits and debits are spread, and how they have drifted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rating.schedule.book import ScheduleRating, off_balance, places_for

_BAR, _LAST_BAR = 0.05, 2.0


@dataclass(frozen=True)
class Spread:
    """Counts of risks, and `bars` of the rated ones' factors: `from`, `to` and `risks`.

    `credit` and `debit` are the premium that each gives or adds, and NaN if no premium is known.
    """

    credits: int
    unity: int
    debits: int
    capped: int
    ineligible: int
    not_rated: int
    credit: float
    debit: float
    bars: pd.DataFrame

    @property
    def rated(self) -> int:
        return self.credits + self.unity + self.debits


def spread(rating: ScheduleRating) -> Spread:
    """The last bar takes every factor from 2 up, so that one wild risk cannot flatten the rest."""
    status = rating.risks["status"]
    rated = rating.risks[status == "rated"]
    factors, moved = rated["schedule_factor"].to_numpy(), rated["scheduled_premium"]
    moved = moved - rated["manual_premium"]
    places = np.floor((factors.clip(max=_LAST_BAR) / _BAR).round(9)).astype(int)
    counts = np.bincount(places)
    starts = np.arange(len(counts)) * _BAR
    ends = np.where(starts < _LAST_BAR, starts + _BAR, np.nan)
    bars = pd.DataFrame({"from": starts, "to": ends, "risks": counts}).round(2)
    return Spread(
        credits=int((factors < 1).sum()),
        unity=int((factors == 1).sum()),
        debits=int((factors > 1).sum()),
        capped=int((rated["cap"] != "").sum()),
        ineligible=int((status == "ineligible").sum()),
        not_rated=int((status == "not_rated").sum()),
        credit=float(0 - moved.clip(upper=0).sum(min_count=1)),
        debit=float(moved.clip(lower=0).sum(min_count=1)),
        bars=bars.iloc[places.min(initial=len(counts)) :],
    )


def drift(rating: ScheduleRating) -> pd.DataFrame:
    """A row for each year with an inspection, of the factors then in force.

    Its columns are `policy_year`, `risks`, `inspected` (in that year), `off_balance`, and the
    shares of risks `credited`, `debited` and `capped`.
    """
    rows, names = [], rating.inspections["risk"].unique()
    for year, inspected in rating.inspections["policy_year"].value_counts().sort_index().items():
        places = places_for(rating, names, np.full(len(names), year))
        own = rating.inspections.iloc[places[places >= 0]].dropna(subset="schedule_factor")
        own = own[~(own["last_year"] < year)]
        factors = own["schedule_factor"]
        shares = ((factors < 1).mean(), (factors > 1).mean(), (own["cap"] != "").mean())
        rows.append((year, len(own), inspected, off_balance(own)[0], *shares))
    columns = ["policy_year", "risks", "inspected", "off_balance", "credited", "debited", "capped"]
    return pd.DataFrame(rows, columns=columns, dtype=float).astype(dict.fromkeys(columns[:3], int))
