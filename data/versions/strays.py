"""Doubtful dates in a book's experience, judged on the table as an upload would leave it."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from data.reading.problems import Problem, TableError
from data.tables import EXPERIENCE
from data.versions.anomalies.findings import Anomaly
from data.versions.comparing import aligned, places_in
from forecasting.core.arrays import Ints
from forecasting.core.periods import long_date
from forecasting.inputs.experience import PERIOD_KEY
from forecasting.inputs.stray_dates import Stray, stray_rows

# For the period and the valuation date: the file that gave them, and its row for each row.
Origins = Mapping[str, tuple[str, Ints]]
_MOST_LISTED = 5


@dataclass(frozen=True, kw_only=True)
class StrayDate(Stray):
    """Rows, by their `places`, whose `column` has one doubtful `value`. `row` names the first."""

    value: str
    row: str

    @property
    def key(self) -> str:
        """Names these rows, wherever they stand in the table."""
        named = f"{self.column} {self.row} {len(self.places)}"
        return hashlib.sha256(named.encode()).hexdigest()[:16]


def stray_dates_in(rows: pd.DataFrame, today: date) -> list[StrayDate]:
    found = []
    for stray in stray_rows(rows, today) if not rows.empty else ():
        values = rows[stray.column].to_numpy()[stray.places]
        for value in pd.unique(values):
            places = stray.places[values == value]
            row = _named(rows.iloc[places[0]])
            found.append(StrayDate(**vars(stray) | {"places": places}, value=value, row=row))
    return found


def warn_of_strays(
    rows: pd.DataFrame, file: pd.DataFrame, origins: Origins, today: date
) -> list[Anomaly]:
    """`rows` is the table with `file` saved. A date that the file brings, if impossible, raises."""
    if not (strays := stray_dates_in(rows, today)):
        return []
    in_file = places_in(*aligned(file, rows, EXPERIENCE), EXPERIENCE)
    brought, stored = [], []
    for stray in strays:
        given = in_file[stray.places]
        others = len(stray.places) - 1
        alike = f", with {others:,} more like it" if others else ""
        if stray.column not in origins or (given < 0).all():
            text = (
                f"A stored row ({stray.row}) has a doubtful date{alike}. {stray.cause} Correct or "
                "remove it under Doubtful dates, on the Data page."
            )
            stored.append(Anomaly("stored_stray_date", text))
            continue
        filename, numbers = origins[stray.column]
        place = stray.places[np.argmax(given >= 0)]
        number, keys = int(numbers[in_file[place]]), _named(rows.iloc[place])
        if stray.impossible:
            cause = f"The date cannot be right ({keys}). {stray.cause}"
            raise TableError(filename, [Problem(cause, number, alike=others)])
        text = (
            f"Row {number} of {filename} ({keys}) has a doubtful date{alike}. {stray.cause} "
            "Projections leave it out until it is corrected."
        )
        brought.append(Anomaly("stray_date", text))
    found = [*brought, *stored]
    if (more := len(found) - _MOST_LISTED) > 0:
        text = f"Other dates are doubtful too: {more:,} in all."
        return [*found[:_MOST_LISTED], Anomaly(found[_MOST_LISTED].cause, text)]
    return found


def _named(row: "pd.Series[str]") -> str:
    keys = list(row.filter(PERIOD_KEY).dropna())
    if isinstance(day := row.get("valuation_date"), str):
        keys.append(f"valued {long_date(date.fromisoformat(day))}")
    return ", ".join(keys)
