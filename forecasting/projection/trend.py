"""Trend: least-squares fits to the latest points, and the length of a trend period."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from forecasting.core.arrays import Floats, Mask
from forecasting.core.errors import InputError
from forecasting.core.periods import Grain, parse_period, year_fraction
from forecasting.selections.options import Basis

_YEARS_SHOWN = (2, 3, 4, 5, 7, 10)


def annual_trend(
    values: Sequence[float] | Floats, years: Sequence[float] | Floats, *, linear: bool = False
) -> float:
    """The least-squares trend a year: exp(slope of log values) - 1, or the slope if `linear`.

        slope = Σ (t − mean t) × y ÷ Σ (t − mean t)²

    Werner and Modlin, Basic Ratemaking, Table 6.14, fit +3.3% to the latest four severities:

    >>> round(annual_trend([1100.67, 1108.79, 1122.13, 1126.46], [0, 0.25, 0.5, 0.75]), 3)
    0.033
    """
    try:
        points, times = np.asarray(values, dtype=float), np.asarray(years, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"A trend needs numbers: {error}.") from error
    if points.shape != times.shape or len(np.unique(times)) < 2:
        raise InputError("A trend needs a time for each value, and at least two different times.")
    if not np.isfinite([points, times]).all() or not (linear or (points > 0).all()):
        raise InputError("A trend needs a number at each point, above zero unless it is linear.")
    return _slope(points, times) if linear else exponential_trend(points, times)


def exponential_trend(points: Floats, times: Floats) -> float:
    """`annual_trend` with no checks, for points that are known to be sound."""
    return float(np.expm1(_slope(np.log(points), times)))


def _slope(points: Floats, times: Floats) -> float:
    times = times - times.sum() / len(times)
    return float(times @ points / (times @ times))


def trend_years(
    period: str | int,
    effective: date,
    *,
    basis: Basis | None = None,
    months_in_effect: int = 12,
) -> float:
    """Years from a period's average date to that of policies written from `effective`.

    Premium runs between average written dates and losses between average accident dates.
    Accidents follow writing by half a term at both ends, so one length serves both:

        years = effective date + months in effect ÷ 24 − the period's average written date

    Werner and Modlin, Basic Ratemaking, chapter 6, trend accident year 2011 for 4.5 years:

    >>> trend_years(2011, date(2015, 1, 1))
    4.5
    """
    basis = basis or Basis()
    grain, ordinal = parse_period(period)
    half_term = basis.term_months / 24
    written_then = (ordinal + 0.5) / grain - (half_term if basis.periods == "accident" else 0)
    return year_fraction(effective) + months_in_effect / 24 - written_then


def trend_rows(series: dict[str, Floats], periods: Floats, grain: Grain) -> list[dict[str, Any]]:
    """Exponential trends over the latest few years and over all, unweighted.

    Quarters and months are first averaged over the year ending in each, to take out the season.
    `periods` are consecutive, and a period that is not used is NaN in every series.
    """
    years = periods[grain - 1 :] / grain
    rows: dict[str, dict[str, Any]] = {}
    spans: dict[bytes, dict[str, Mask]] = {}  # most series are known in the same periods
    for name, values in series.items() if len(years) else ():
        rolling = np.lib.stride_tricks.sliding_window_view(values, int(grain)).mean(axis=1)
        known = rolling > 0
        if (key := known.tobytes()) not in spans:
            spans[key] = _spans(years, known)
        for label, inside in spans[key].items():
            if label not in rows:
                rows[label] = {"span": label, "points": int(inside.sum())}
            rows[label][name] = exponential_trend(rolling[inside], years[inside])
    return list(rows.values())


def _spans(years: Floats, known: Mask) -> dict[str, Mask]:
    """The points of each span that has three or more."""
    if known.sum() < 3:
        return {}
    last, first = years[known][-1], years[known][0]
    lengths = {f"Latest {n} years": n for n in _YEARS_SHOWN if n <= last - first} | {"All": np.inf}
    inside = {label: known & (years > last - n + 1e-9) for label, n in lengths.items()}
    return {label: each for label, each in inside.items() if each.sum() >= 3}
