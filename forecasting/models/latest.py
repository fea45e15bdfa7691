"""`latest`: fs stays where it last was."""

import numpy as np

from forecasting.models.base import (
    Fit,
    Problem,
    allow_for_trend,
    base_design,
    development_weights,
    least_squares,
    scatter_about,
)


def fit(problem: Problem) -> Fit:
    design = base_design(problem, problem.window(), trend=False)
    scatter = scatter_about(problem, design, "a range")
    smoother = np.zeros((len(problem.future), len(design.past)))
    smoother[:, -1] = 1
    seasonal = len(design.names) > 1
    if seasonal:
        # Seasons are measured beside a trend, which would otherwise pass for one.
        timed = base_design(problem, design.rows, trend=True)
        seasons = least_squares(timed.past, development_weights(scatter))[2:]
        smoother += (design.future - design.past[-1])[:, 1:] @ seasons
    why = f"fs stays at its {problem.grain.label(problem.periods[-1])} value"
    why += ", adjusted for season." if seasonal else "."
    return allow_for_trend(problem, Fit("latest", why, design, smoother, scatter))
