"""`trend`: an exponential curve through the latest five years, as practice fits it."""

import numpy as np

from forecasting.models.base import (
    Fit,
    Problem,
    base_design,
    development_weights,
    least_squares,
    require_periods,
    scatter_about,
)

DEFAULT_YEARS = 5


def fit(problem: Problem) -> Fit:
    rows = problem.window(DEFAULT_YEARS * problem.grain)
    design = base_design(problem, rows, trend=True)
    require_periods(problem, design, "a trend")
    # Five years seldom hold a turn of the cycle, so the range is measured on the whole history.
    whole = base_design(problem, problem.window(), trend=True)
    scatter, recent = scatter_about(problem, whole, "a trend"), rows[whole.rows]
    coefficients = least_squares(design.past, development_weights(scatter)[recent])
    smoother = np.zeros((len(problem.future), len(whole.past)))
    smoother[:, recent] = design.future @ coefficients
    annual = np.expm1(coefficients[1] @ problem.log_fs[rows])
    since = problem.grain.label(problem.periods[rows][0])
    why = f"fs follows its trend since {since}, {annual:+.1%} a year."
    return Fit("trend", why, whole, smoother, scatter)
