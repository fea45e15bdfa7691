"""One segment from its history to its result."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting import projection
from forecasting.errors import CannotProjectError, Caveat
from forecasting.experience import Experience
from forecasting.history import History, SegmentInputs, restate
from forecasting.indices import Index
from forecasting.models import MODELS, economic
from forecasting.models.base import Fit, Problem
from forecasting.options import Basis
from forecasting.regression import Regression, describe, lag_correlations
from forecasting.results import SegmentForecast
from forecasting.trend import trend_table

_TRENDED = ("fs", "f", "s", "fs_indemnity", "fs_medical")


@dataclass(frozen=True)
class Fitted:
    """The workings of a segment that could be projected."""

    inputs: SegmentInputs
    history: History
    problem: Problem
    fit: Fit

    @property
    def unexplained(self) -> "pd.Series[float]":
        """By period, the part of log fs that the model's design does not explain."""
        past, rows = self.fit.design.past, self.fit.design.rows
        log_fs = self.problem.log_fs[rows]
        return pd.Series(
            log_fs - past @ np.linalg.lstsq(past, log_fs)[0], self.problem.periods[rows]
        )


def forecast_segment(
    segment: SegmentInputs, book: Experience, basis: Basis, horizon: int
) -> tuple[SegmentForecast, Fitted | None]:
    history = restate(segment, book, basis, book.last_period + horizon)
    caveats = list(history.caveats)
    fit, reason, problem = None, None, None
    table, fitted = pd.DataFrame(columns=projection.COLUMNS), None
    try:
        used = history.used
        future = projection.future_periods(history, book.last_period, horizon)
        problem = Problem(
            history.grain,
            history.periods[used],
            np.log(history.fs[used]),
            history.error[used] ** 2,
            future,
            segment.indices,
            segment.selections,
        )
        fit = MODELS[segment.selections.model](problem)
        table, remarks = projection.project(history, problem, fit)
        caveats += remarks
        fitted = Fitted(segment, history, problem, fit)
        if future[0] <= book.last_period:
            text = "Its losses end before the rest of the book's, so it is projected further."
            caveats.append(Caveat(text))
    except CannotProjectError as refusal:
        reason = str(refusal)

    regression, no_regression = _regression(problem, fit) if problem else (None, reason)
    if fit is not None and fit.regressors and regression is not None:
        caveats += regression.caveats
        caveats += [c for each in fit.regressors for c in segment.indices[each.index].caveats]
    result = SegmentForecast(
        segment=segment.name,
        selections=segment.selections,
        model=fit.model if fit else segment.selections.model,
        why=fit.why if fit and not reason else "",
        reason=reason,
        history=history.table,
        projection=table,
        development=segment.ultimates.developments,
        indices=_index_table(history, segment.indices),
        terms=economic.terms_for(segment.selections, segment.indices),
        lag_correlations=lag_correlations(problem) if problem else pd.DataFrame(),
        trends=_trends(history, book, segment.name),
        regression=regression,
        no_regression=no_regression,
        caveats=tuple(dict.fromkeys(caveats)),
        reserving=segment.ultimates.reserving,
    )
    return result, fitted


def _regression(problem: Problem, fit: Fit | None) -> tuple[Regression | None, str | None]:
    try:
        return describe(problem, fit if fit and fit.regressors else economic.fit(problem)), None
    except CannotProjectError as refusal:
        return None, str(refusal)


def _index_table(history: History, indices: dict[str, Index]) -> pd.DataFrame:
    """Each index by period, and relative to the first used period so as to stand beside fs."""
    columns: dict[str, list[object]] = {
        name: [] for name in ("period", "index", "value", "relative", "known")
    }
    for name, index in indices.items():
        values = index.at(history.periods)
        bases = values[history.used & (values > 0)]
        columns["period"] += history.grain.labels(history.periods)
        columns["index"] += [name] * len(values)
        columns["value"] += values.tolist()
        columns["relative"] += (values / (bases[0] if len(bases) else np.nan)).tolist()
        columns["known"] += index.known[history.periods - index.first].tolist()
    return pd.DataFrame(columns)


def _trends(history: History, book: Experience, segment: str) -> pd.DataFrame:
    places = book.periods[book.segments[segment]] - history.periods[0]
    series = {}
    for name in (name for name in _TRENDED if name in history.table):
        values = np.full(len(history.periods), np.nan)
        values[places] = history.table[name]
        series[name] = np.where(history.used, values, np.nan)
    return trend_table(series, history.periods.astype(float), history.grain)
