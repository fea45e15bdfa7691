"""What every model is given, and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from forecasting.arrays import Floats, Ints, Mask
from forecasting.errors import CannotProjectError, Caveat
from forecasting.indices import Index
from forecasting.options import Form, Selections
from forecasting.periods import Grain
from forecasting.uncertainty import Sample, Scatter

SPARE_PERIODS = 2  # beyond the coefficients, or there is nothing to measure a range from


@dataclass(frozen=True)
class Problem:
    """A segment's used periods, and the future ones to project."""

    grain: Grain
    periods: Ints
    log_fs: Floats
    development: Floats  # variance of log fs
    future: Ints
    indices: dict[str, Index]
    selections: Selections
    _samples: dict[bytes, Sample] = field(default_factory=dict)

    def window(self, default: int | None = None) -> Mask:
        """The selected window, or `default` periods, back from the last used one."""
        length = self.selections.window or default or np.inf
        return np.asarray(self.periods > self.periods[-1] - length)

    def sample(self, rows: Mask) -> Sample:
        if (key := rows.tobytes()) not in self._samples:
            self._samples[key] = Sample(
                self.periods[rows], self.log_fs[rows], self.development[rows], self.grain
            )
        return self._samples[key]


@dataclass(frozen=True)
class Design:
    """Named columns over the fitted `rows` and over the future."""

    rows: Mask
    names: tuple[str, ...]
    past: Floats
    future: Floats

    def plus(self, name: str, past: Floats, future: Floats) -> "Design":
        return Design(
            self.rows,
            (*self.names, name),
            np.column_stack([self.past, past]),
            np.column_stack([self.future, future]),
        )


@dataclass(frozen=True)
class Regressor:
    """An index in one form and lag, over the used periods and the future."""

    index: str
    form: Form
    lag: int
    logged: bool
    name: str
    past: Floats
    future: Floats
    future_error: Floats


@dataclass(frozen=True)
class Fit:
    """A fitted model: future log fs is `smoother` (future, rows) times the rows' log fs."""

    model: str
    why: str
    design: Design
    smoother: Floats
    scatter: Scatter
    index_variance: Floats | float = 0.0  # from having to forecast the indices
    regressors: Sequence[Regressor] = ()
    caveats: Sequence[Caveat] = ()
    trend_variance: Floats | float = 0.0  # from a trend that the model leaves out


TREND = "Trend a year"


def base_design(problem: Problem, rows: Mask, *, trend: bool) -> Design:
    """A constant, time in years if asked, and seasons once each has been seen twice."""
    grain, past = problem.grain, problem.periods[rows]
    periods = np.concatenate([past, problem.future])
    columns = {"Constant": np.ones(len(periods))}
    if trend:
        columns[TREND] = (periods - problem.periods[-1]) / grain
    if np.bincount(past % grain, minlength=grain).min() >= 2:
        for season in range(1, grain):
            name = f"{grain.season(season)} against {grain.season(0)}"
            columns[name] = (periods % grain == season).astype(float)
    matrix = np.column_stack(list(columns.values()))
    return Design(rows, tuple(columns), matrix[: len(past)], matrix[len(past) :])


def require_periods(problem: Problem, design: Design, what: str) -> None:
    have, need = len(design.past), len(design.names) + SPARE_PERIODS
    if have < need:
        raise CannotProjectError(
            f"The history is too short: {what} needs {problem.grain.count(need)} that can be "
            f"used, and there {'is' if have == 1 else 'are'} {have}."
        )


def scatter_about(problem: Problem, design: Design, what: str) -> Scatter:
    require_periods(problem, design, what)
    return problem.sample(design.rows).scatter(design.past)


def allow_for_trend(problem: Problem, fit: Fit) -> Fit:
    """Widen a flat projection's range by the trend that its history cannot rule out."""
    timed = base_design(problem, fit.design.rows, trend=True)
    if len(timed.past) < len(timed.names) + SPARE_PERIODS:
        return fit
    scatter = scatter_about(problem, timed, "a trend")
    years_behind = timed.future[:, 1] - fit.smoother @ timed.past[:, 1]
    return replace(fit, scatter=scatter, trend_variance=scatter.mean_square(1) * years_behind**2)


def development_weights(scatter: Scatter) -> Floats:
    """1 for a mature period, and less as its development error outgrows the usual scatter."""
    return scatter.variance / (scatter.variance + scatter.development)


def least_squares(past: Floats, weights: Floats) -> Floats:
    """The matrix (columns, periods) that turns log fs into weighted least-squares coefficients."""
    root = np.sqrt(weights)
    return np.asarray(np.linalg.pinv(past * root[:, None]) * root)
