"""L, M and N by regression: (R' − R)/R = L/R + M + N/(P·R).

Whitney, Notes on the Theory of Schedule Rating, equation 6.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from rating.core.errors import InputError
from rating.core.messages import counted
from rating.core.rounding import Floats
from rating.experience.inputs import Codes
from rating.schedule.book import ScheduleRating, inspect, rate_in_full
from rating.schedule.calibration.estimates import FEWEST_RISKS, Estimate, Evidence, Fitted, tidy
from rating.schedule.inspected import Inspected
from rating.schedule.kinds.additive import FORMS, AdditivePlan
from rating.schedule.outcomes import expected_losses, outcomes

LETTERS = ("L", "M", "N")
_LOOSEST = 0.5  # the standard error of a multiplier, beyond which it is not used
_ALIKE = "There are too few inspected risks, or they are too alike, to tell L, M and N apart."


def fit_lmn(risks: pd.DataFrame) -> pd.DataFrame:
    """What any schedule comes to, as the constant, proportional and premium terms of the rate.

    `risks` has `manual_rate`, `payroll` and `schedule_factor`. The result has `parameter`,
    `estimate`, `standard_error` and `observations`.
    """
    rows = risks[(risks[["manual_rate", "payroll", "schedule_factor"]] > 0).all(axis="columns")]
    rate, one = rows["manual_rate"].to_numpy(), np.ones(len(rows))
    x = np.column_stack([1 / rate, one, 100 / (rows["payroll"].to_numpy() * rate)])
    cause = "L, M and N need four or more risks, which differ in manual rate and in payroll."
    y = rows["schedule_factor"].to_numpy() - 1
    estimates, covariance = _regress(x, y, one, np.arange(len(rows)), cause)
    errors = np.sqrt(covariance.diagonal())
    return pd.DataFrame(
        {"parameter": LETTERS, "estimate": estimates, "standard_error": errors}
    ).assign(observations=len(rows))


def fit(plan: AdditivePlan, evidence: Evidence) -> Fitted:
    """One multiplier for the items of each form: no book is large enough to fit each item."""
    book = inspect(
        plan, evidence.inspections, evidence.classes, evidence.exposure, evidence.rating_year
    )
    rating, steps = rate_in_full(plan, book, evidence.rating_year)
    forms = np.array([[item.form == form for form in FORMS] for item in plan.items], float)
    terms, fitted = np.nan_to_num(steps) @ forms, Fitted(plan)
    charged = book.once("charged_rate") / np.where(book.manual_rate > 0, book.manual_rate, np.nan)
    if np.isnan(charged).all():
        places, multipliers, errors = _to_losses(rating, book, terms, evidence)
        fitted.notes.append("Fitted to losses, as no inspection gives the rate charged.")
    else:
        places = np.flatnonzero((rating.inspections["status"] == "rated") & ~np.isnan(charged))
        multipliers, errors = _to_rates(terms[places], charged[places] - 1, book.risk[places])
        fitted.notes.append("Fitted to the rates that were charged.")
    means = (plan.coefficients(book) * plan.departures(book) @ forms)[places].mean(axis=0)
    scales = dict.fromkeys(FORMS, 1.0)
    for at, form in enumerate(FORMS):
        if np.isnan(multiplier := multipliers[at]):
            continue
        count, thin = len(np.unique(book.risk[places][terms[places, at] != 0])), ""
        if count < FEWEST_RISKS:
            thin = f"Only {counted(count, 'risk')}"
        elif errors[at] > _LOOSEST:
            thin = "Its standard error is over half today's value"
        elif multiplier <= 0:
            thin = "It would turn charges into credits"
        if thin:
            fitted.warnings.append(f"{LETTERS[at]} is left as it is. {thin}.")
        else:
            scales[form] = float(multiplier)
        figures = (means[at], means[at] * multiplier, abs(means[at]) * errors[at])
        fitted.estimates.append(Estimate("", LETTERS[at], form, *figures, count, thin))
    scale = {item.name: scales[item.form] for item in plan.items}
    items = (replace(i, coefficient=tidy(i.coefficient * scale[i.name])) for i in plan.items)
    own = (replace(c, coefficient=tidy(c.coefficient * scale[c.item])) for c in plan.class_items)
    fitted.plan = replace(plan, items=tuple(items), class_items=tuple(own))
    return fitted


def _to_rates(terms: Floats, moved: Floats, risk: Codes) -> tuple[Floats, Floats]:
    used, multipliers, errors = terms.any(axis=0), np.full(3, np.nan), np.full(3, np.nan)
    multipliers[used], covariance = _regress(terms[:, used], moved, np.ones(len(risk)), risk)
    errors[used] = np.sqrt(covariance.diagonal())
    return multipliers, errors


def _to_losses(
    rating: ScheduleRating, book: Inspected, terms: Floats, evidence: Evidence
) -> tuple[Codes, Floats, Floats]:
    """Relative losses = a·(1 + Σ multiplier × term), where a is the standard risk's."""
    if evidence.classes is None or evidence.exposure is None or evidence.claims is None:
        raise InputError(
            "An additive plan is fitted to the inspections' charged_rate, or else to losses, which "
            "need the classes, exposure and claims tables."
        )
    rows = outcomes(rating, evidence.classes, evidence.exposure, evidence.claims)
    expected = expected_losses(rows, "losses")
    rows, expected = rows[expected > 0], expected[expected > 0]
    places = rows["inspection"].to_numpy()
    used, multipliers, errors = terms[places].any(axis=0), np.full(3, np.nan), np.full(3, np.nan)
    x = np.column_stack([np.ones(len(rows)), terms[places][:, used]])
    y = rows["losses"].to_numpy() / expected
    found, covariance = _regress(x, y, expected, book.risk[places])
    multipliers[used] = found[1:] / found[0]
    gradient = np.column_stack([-multipliers[used], np.eye(used.sum())]) / found[0]
    errors[used] = np.sqrt((gradient @ covariance @ gradient.T).diagonal())
    return places, multipliers, errors


def _regress(
    x: Floats, y: Floats, weights: Floats, risk: Codes, too_few: str = _ALIKE
) -> tuple[Floats, Floats]:
    """Weighted least squares, with a covariance that lets one risk's years err together."""
    from statsmodels.regression.linear_model import WLS  # noqa: PLC0415  # slow to import

    size = np.abs(x).max(axis=0, initial=0)
    if not 0 < x.shape[1] < len(np.unique(risk)) or np.linalg.matrix_rank(x / size) < x.shape[1]:
        raise InputError(too_few)
    result = WLS(y, x / size, weights).fit(cov_type="cluster", cov_kwds={"groups": risk})
    return result.params / size, result.cov_params() / np.outer(size, size)
