"""`economic`: log fs regressed on time, season and the indices."""

from collections.abc import Sequence

import numpy as np

from forecasting.errors import CannotProjectError, Caveat, some_of
from forecasting.indices import Index
from forecasting.models.base import (
    Design,
    Fit,
    Problem,
    Regressor,
    base_design,
    development_weights,
    least_squares,
    scatter_about,
)
from forecasting.options import Form, Selections, Term
from forecasting.periods import Grain


def form_name(form: Form, grain: Grain, *, logged: bool = True) -> str:
    year = {Grain.QUARTER: "four-quarter", Grain.MONTH: "twelve-month"}.get(grain, "one-year")
    return {
        "level": "log level" if logged else "level",
        "change": f"one-{grain.noun} change",
        "annual_change": f"{year} change",
    }[form]


def regressor(problem: Problem, term: Term, form: Form) -> Regressor:
    index, grain = problem.indices.get(term.index), problem.grain
    if index is None:
        raise CannotProjectError(f"The index {term.index} has no values for this segment.")
    if index.known_to <= grain.last_day(problem.periods[-1] - term.lag - grain - 1):
        raise CannotProjectError(
            f"The index {index.name} ends in {index.known_to:%B %Y}, over a year before the losses."
        )
    past, _ = index.regressor(problem.periods - term.lag, form, grain)
    future, error = index.regressor(problem.future - term.lag, form, grain)
    if np.isnan(future).any() or np.isnan(past).all():
        raise CannotProjectError(f"The index {index.name} does not cover these periods.")
    lag = f", {grain.count(term.lag)} earlier" if term.lag else ""
    name = f"{index.name}, {form_name(form, grain, logged=index.logged)}{lag}"
    return Regressor(index.name, form, term.lag, index.logged, name, past, future, error)


def terms_for(selections: Selections, indices: dict[str, Index]) -> tuple[Term, ...]:
    """The actuary's terms, or else every index but wages, which cancel out of a loss ratio."""
    if selections.terms is not None:
        return selections.terms
    others = [name for name, index in indices.items() if index.role != "wage"]
    return tuple(Term(name) for name in others or indices)


def selected_terms(problem: Problem) -> tuple[Term, ...]:
    return terms_for(problem.selections, problem.indices)


def design_with(problem: Problem, regressors: Sequence[Regressor]) -> Design:
    """The design over the periods that every regressor covers. Regressors come last."""
    rows = problem.window()
    for each in regressors:
        rows = rows & ~np.isnan(each.past)
    design = base_design(problem, rows, trend=True)
    for each in regressors:
        design = design.plus(each.name, each.past[rows], each.future)
    # A design with too few rows is refused later, for that reason.
    if len(design.past) > len(design.names):
        scaled = design.past / np.maximum(np.linalg.norm(design.past, axis=0), 1e-300)
        if np.linalg.matrix_rank(scaled, tol=1e-7) < len(design.names):
            raise CannotProjectError(
                f"{regressors[-1].name} cannot be told apart from time, season and the other terms."
            )
    return design


def selected_regressors(problem: Problem) -> tuple[list[Regressor], list[Caveat]]:
    """The selected terms that can be fitted together, and why any other cannot."""
    kept: list[Regressor] = []
    reasons = []
    for term in selected_terms(problem):
        try:
            candidate = regressor(problem, term, term.form or "level")
            design_with(problem, [*kept, candidate])
        except CannotProjectError as reason:
            reasons.append(str(reason))
        else:
            kept.append(candidate)
    if not kept:
        nothing = "No index is selected." if problem.indices else "There are no indices."
        raise CannotProjectError(" ".join(reasons) or f"{nothing} The economic model needs one.")
    return kept, [Caveat(f"{reason} It is left out of the regression.") for reason in reasons]


def fit(problem: Problem) -> Fit:
    return fit_on(problem, *selected_regressors(problem))


def fit_on(problem: Problem, regressors: Sequence[Regressor], caveats: Sequence[Caveat]) -> Fit:
    design = design_with(problem, regressors)
    scatter = scatter_about(problem, design, "this regression")
    coefficients = least_squares(design.past, development_weights(scatter))
    slopes = (coefficients @ problem.log_fs[design.rows])[-len(regressors) :]
    # Indices that have moved together will be missed together.
    misses = np.array([each.future_error for each in regressors]) * slopes[:, None]
    moves = np.diff(design.past[:, -len(regressors) :], axis=0)
    together = np.atleast_2d(np.corrcoef(moves.T))
    names = list(dict.fromkeys(each.index for each in regressors))
    return Fit(
        "economic",
        f"fs follows time and {some_of(names)}.",
        design,
        design.future @ coefficients,
        scatter,
        index_variance=np.einsum("if,ij,jf->f", misses, together, misses),
        regressors=regressors,
        caveats=caveats,
    )
