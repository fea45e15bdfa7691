"""`auto`: the economic model if an index earns its place, else a clear trend, else the level."""

from contextlib import suppress
from dataclasses import replace

from forecasting.errors import CannotProjectError
from forecasting.models import economic, level, trend
from forecasting.models.base import Fit, Problem, Regressor, base_design, scatter_about
from forecasting.options import Form
from forecasting.periods import Grain

SIGNIFICANCE = 0.05
SPARE_FOR_AN_INDEX = 8  # periods beyond the coefficients
MOST_INDICES = 2


def fit(problem: Problem) -> Fit:
    chosen, tested = _useful_regressors(problem)
    if chosen:
        found = economic.fit_on(problem, chosen, ())
        names = " and ".join(each.name for each in chosen)
        return replace(found, why=f"fs moves with {names}, by more than chance or drift explains.")
    if tested:
        indices = "No index moves with fs by more than chance would"
    elif economic.selected_terms(problem):
        indices = "The indices and the history overlap too little to test them"
    else:
        indices = "There is no index to test"
    with suppress(CannotProjectError):
        design = base_design(problem, problem.window(), trend=True)
        if scatter_about(problem, design, "a trend").evidence(1)[1] < SIGNIFICANCE:
            found = trend.fit(problem)
            return replace(found, why=f"{indices}, but the trend is clear, so {found.why}")
    found = level.fit(problem)
    return replace(found, why=f"{indices} and no trend is clear, so {found.why}")


def _useful_regressors(problem: Problem) -> tuple[list[Regressor], bool]:
    """Add the strongest candidate while it passes a test made stricter for the number tried."""
    forms: tuple[Form, ...] = ("level", "change", "annual_change")
    candidates = []
    for term in economic.selected_terms(problem):
        for form in [term.form] if term.form else forms[: 2 if problem.grain is Grain.YEAR else 3]:
            with suppress(CannotProjectError):
                candidates.append(economic.regressor(problem, term, form))
    chosen: list[Regressor] = []
    tested = False
    while len(chosen) < MOST_INDICES:
        scores = []
        for candidate in (c for c in candidates if all(c.index != o.index for o in chosen)):
            with suppress(CannotProjectError):
                design = economic.design_with(problem, [*chosen, candidate])
                if len(design.past) >= len(design.names) + SPARE_FOR_AN_INDEX:
                    t, p = problem.sample(design.rows).scatter(design.past).evidence(-1)
                    scores.append((abs(t), p, candidate))
        if not scores:
            break
        tested = True
        _, p, best = max(scores, key=lambda score: score[0])
        if p * len(candidates) >= SIGNIFICANCE:
            break
        chosen.append(best)
    return chosen, tested
