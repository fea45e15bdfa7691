"""`trend`: an exponential curve through the latest five years, as practice fits it."""

import numpy as np

from forecasting.models.base import (
    Fit,
    Problem,
    base_design,
    development_weights,
    least_squares,
    scatter_about,
)

DEFAULT_YEARS = 5


def fit(problem: Problem) -> Fit:
    rows = problem.window(DEFAULT_YEARS * problem.grain)
    design = base_design(problem, rows, trend=True)
    scatter = scatter_about(problem, design, "a trend")
    coefficients = least_squares(design.past, development_weights(scatter))
    annual = np.expm1(coefficients[1] @ problem.log_fs[rows])
    since = problem.grain.label(problem.periods[rows][0])
    why = f"fs follows its trend since {since}, {annual:+.1%} a year."
    return Fit("trend", why, design, design.future @ coefficients, scatter)
