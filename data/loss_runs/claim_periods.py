"""The period to which each claim of a loss run belongs: its accident's, or its policy's."""

import numpy as np
import pandas as pd

from data.loss_runs.claim_dates import named_rows, refuse_rows
from data.reading.problems import Problem, TableError
from data.tables.loss_runs import POLICY_COLUMNS
from data.versions.anomalies.findings import Findings
from forecasting import Basis
from forecasting.core.periods import Grain


def periods_of(
    claims: pd.DataFrame, length: Grain, basis: Basis, name: str, told: Findings, *, fiscal: bool
) -> "pd.Series[int]":
    """Ordinals. `claims` is indexed by the rows of the file `name`."""
    accidents = _months(claims["accident_date"])
    if basis.periods == "accident":
        if any(column in claims for column in POLICY_COLUMNS):
            told.notes.append(f"Claims are grouped by accident {length.noun}, as the book is.")
        return (accidents // length.months).astype(int)
    periods = _policy_periods(claims, length, name, fiscal=fiscal)
    refuse_rows(name, periods.isna(), f"The claim has no policy {length.noun} or effective date.")
    starts = periods * length.months
    early = _months(claims["valuation_date"]) < starts
    refuse_rows(name, early, f"The claim is valued before its policy {length.noun} starts.")
    outside = (accidents < starts) | (accidents >= starts + length.months + basis.term_months)
    if outside.any():
        rows = named_rows(claims.index[outside], name)
        text = (
            f"In {rows}, no {basis.term_months}-month policy of the claim's policy "
            f"{length.noun} covers its accident date. The claim counts in that policy "
            f"{length.noun}, so check both dates."
        )
        told.warn("stray_date", text)
    told.notes.append(f"Claims are grouped by policy {length.noun}, as the book is.")
    return periods.astype(int)


def _policy_periods(
    claims: pd.DataFrame, length: Grain, filename: str, *, fiscal: bool
) -> "pd.Series[float]":
    given = claims.reindex(columns=["policy_year", "policy_date"])
    by_date = _months(given["policy_date"]) // length.months
    # A policy year is named for its start, and a fiscal year for its end.
    by_year = given["policy_year"].astype(float) + int(fiscal)
    if length is not Grain.YEAR:
        periods, needed = by_date, "a column policy_date"
    else:
        periods = by_date.fillna(by_year) if fiscal else by_year.fillna(by_date)
        needed = "a column policy_year or policy_date"
    if periods.isna().all():
        cause = (
            f"The book is by policy {length.noun}, so the loss run needs {needed}. An accident "
            "date does not say which policy covered the claim."
        )
        if by_year.notna().any():
            cause += " Or build the triangles by year."
        raise TableError(filename, [Problem(cause, remap=True)])
    return periods


def _months(days: "pd.Series[str]") -> "pd.Series[float]":
    """Months since the year 0, and NaN for a blank."""
    codes, distinct = pd.factorize(days)
    months = [int(day[:4]) * 12 + int(day[5:7]) - 1 for day in distinct]
    return pd.Series(np.array([*months, np.nan])[codes], days.index)
