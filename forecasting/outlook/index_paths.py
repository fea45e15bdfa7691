"""Where a scenario takes each index: a recession or a boom from its history, or a typed path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints
from forecasting.core.errors import InputError
from forecasting.core.periods import Grain
from forecasting.inputs.indices import Index, build_indices, read_series
from forecasting.inputs.inheritance import nearest_by_name
from forecasting.selections.options import CYCLICAL, Basis

Economy = Literal["baseline", "recession", "boom"]
SWING_MONTHS = 24
ASSUMED_SWING = 0.04  # of employment and payroll, where history shows none
LEAST_SWING = 0.02
_LEAST_YEARS = 6
_MOST_YEARS = 50  # FRED's employment starts in 1939, and a war is no business cycle
_COLUMNS = ["segment", "series", "date", "value"]


@dataclass(frozen=True)
class Move:
    """An index `months` after its latest value, as a change on it: 0.02, or in its own units
    for a series that reaches zero."""

    index: str
    months: int
    change: float


@dataclass(frozen=True)
class Swing:
    """How far an index ends from its baseline, in logs if it is `logged`.

    `years` are the two that it repeats, or None if it is assumed.
    """

    size: float
    logged: bool
    years: tuple[int, int] | None


@dataclass(frozen=True)
class MonthlyIndices:
    """Each segment's indices by month, as known and then as forecast. "" has those for all."""

    months: Ints
    by_segment: Mapping[str, Mapping[str, Index]]

    def of(self, segment: str) -> dict[str, Index]:
        return nearest_by_name(self.by_segment, segment)

    @property
    def logged(self) -> dict[str, bool]:
        return {name: x.logged for own in self.by_segment.values() for name, x in own.items()}


def monthly_indices(table: pd.DataFrame | None, basis: Basis, last_year: int) -> MonthlyIndices:
    series = read_series(table)
    days = [each.days[0] for own in series.values() for each in own.values()]
    first = min((day.item().year for day in days), default=last_year)
    # A policy period's accidents run on past its end.
    months = np.arange(min(first, last_year) * 12, (last_year + 1) * 12 + basis.term_months)
    built = build_indices(series, {}, months, Grain.MONTH, replace(basis, periods="accident"))
    return MonthlyIndices(months, built)


def swings(indices: MonthlyIndices, segment: str, economy: Economy) -> dict[str, Swing]:
    """Every index repeats the two years in which employment, or else payroll, did worst or best.

    That keeps them in step with one another, and needs no rule for which way each one goes.
    """
    own, sign = indices.of(segment), -1 if economy == "recession" else 1
    leaders = [x for role in CYCLICAL for x in own.values() if x.role == role and x.logged]
    lead = sign * _excess(leaders[0]) if leaders else np.zeros(0)
    seen = np.flatnonzero(~np.isnan(lead))
    if len(seen) < (_LEAST_YEARS - 1) * 12 - SWING_MONTHS or lead[seen].max() < LEAST_SWING:
        assumed = float(np.log1p(sign * ASSUMED_SWING))
        return {n: Swing(assumed * (x in leaders), x.logged, None) for n, x in own.items()}
    end = seen[lead[seen].argmax()]
    year = int(indices.months[end] - 5) // 12  # the middle of the twelve months that end there
    found = {}
    for name, index in own.items():
        size = float(_excess(index)[end])
        known = not np.isnan(size) and index.role != "benchmark"
        found[name] = Swing(
            size if known else 0.0, index.logged, (year - 2, year) if known else None
        )
    return found


def _excess(index: Index) -> Floats:
    """By month, the change in its twelve-month mean over two years, less the median such change."""
    values = np.where(index.known, np.log(index.values) if index.logged else index.values, np.nan)
    changes = pd.Series(values).rolling(12).mean().diff(SWING_MONTHS)
    changes.iloc[: -_MOST_YEARS * 12] = np.nan
    return np.asarray(changes - changes.dropna().median())


def preset_paths(indices: MonthlyIndices, economy: Economy) -> pd.DataFrame:
    """Each index leaves its baseline steadily for two years after its latest value."""
    frames = []
    days = np.array([Grain.MONTH.last_day(month).isoformat() for month in indices.months])
    for segment, own in indices.by_segment.items() if economy != "baseline" else ():
        for name, swing in swings(indices, segment, economy).items() if own else ():
            index = indices.of(segment)[name]
            since = indices.months - Grain.MONTH.containing(index.known_to)
            if swing.size and name in own:
                shift = swing.size * np.clip(since / SWING_MONTHS, 0, 1)
                path = index.values * np.exp(shift) if index.logged else index.values + shift
                points = {"date": days[since > 0], "value": path[since > 0]}
                frames.append(pd.DataFrame({"segment": segment, "series": name, **points}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=_COLUMNS)


def baseline_paths(indices: MonthlyIndices) -> pd.DataFrame:
    """Every month that is still to come, as it is forecast."""
    rows = [
        (segment, name, Grain.MONTH.last_day(month).isoformat(), float(value))
        for segment, own in indices.by_segment.items()
        for name, index in own.items()
        for month, value, known in zip(indices.months, index.values, index.known, strict=True)
        if not known
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def typed_paths(indices: MonthlyIndices, moves: Sequence[Move]) -> pd.DataFrame:
    """Each segment's own series moves from its own latest value."""
    rows = []
    for move in moves:
        owners = {s: own[move.index] for s, own in indices.by_segment.items() if move.index in own}
        if not owners:
            raise InputError(f"The book has no index called {move.index}.")
        for segment, index in owners.items():
            last = Grain.MONTH.containing(index.known_to)
            if last > indices.months[-1]:
                continue
            latest = float(index.at(np.array([last]))[0])
            value = latest * (1 + move.change) if index.logged else latest + move.change
            if index.logged and not -0.9 <= move.change <= 5:
                raise InputError(
                    f"The change in {move.index} must be from -90% to 500%, not {move.change:.0%}."
                )
            day = Grain.MONTH.last_day(last + move.months).isoformat()
            rows.append((segment, move.index, day, value))
    return pd.DataFrame(rows, columns=_COLUMNS)
