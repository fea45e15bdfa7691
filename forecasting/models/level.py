"""`level`: fs stays at a weighted average of recent periods (a local level)."""

import numpy as np

from forecasting.models.base import Fit, Problem, allow_for_trend, base_design, scatter_about


def fit(problem: Problem) -> Fit:
    """The best linear prediction under noise, drift and development error.

    The more fs drifts, the more the weight moves to the latest periods.
    """
    design = base_design(problem, problem.window(), trend=False)
    scatter = scatter_about(problem, design, "a range")
    past, across = scatter.covariance(problem.future)
    solved = np.linalg.solve(past, np.column_stack([design.past, across.T]))
    weighted, carried = solved[:, : len(design.names)], solved[:, len(design.names) :].T
    coefficients = np.linalg.solve(design.past.T @ weighted, weighted.T)
    smoother = carried + (design.future - carried @ design.past) @ coefficients
    recent = problem.periods[design.rows] > problem.periods[-1] - problem.grain
    why = (
        "fs stays at a weighted average of its past, with "
        f"{smoother[:, recent].sum(axis=1).mean():.0%} of the weight on the latest year."
    )
    return allow_for_trend(problem, Fit("level", why, design, smoother, scatter))
