"""Step 6: from projected fs back to a loss ratio, with its range and what moved it."""

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, Ints
from forecasting.errors import CannotProjectError, Caveat
from forecasting.history import History
from forecasting.models.base import Fit, Problem
from forecasting.results import BOUNDS, DRIVERS, LEVELS

COLUMNS = ["period", "loss_ratio", *BOUNDS]
_STALEST_YEARS = 2
_RUN_OFF = 0.05  # latest premium, against the segment's median
_WIDE = 2.0  # top of the 80% range over its bottom
_USELESS = 10.0
_UNSEEN_SEASON = 0.05  # assumed spread of a season that the history is too short to measure


def future_periods(history: History, book_last: int, horizon: int) -> Ints:
    """From after the segment's last losses to the end of the book's horizon."""
    grain, periods = history.grain, history.periods
    if not history.used.any():
        raise CannotProjectError("No period can be used: none has premium and losses above zero.")
    stated = np.flatnonzero(~np.isnan(history.premium) & ~history.excluded)[-1]
    latest = grain.label(periods[stated])
    if history.premium[stated] <= 0:
        raise CannotProjectError(
            f"Its premium in {latest}, its latest period, is zero or negative."
        )
    if history.premium[stated] < _RUN_OFF * np.median(history.premium[history.trusted]):
        raise CannotProjectError(
            f"Its premium in {latest} is under {_RUN_OFF:.0%} of its usual level, so its past is "
            "no guide to it."
        )
    last_used = periods[history.used][-1]
    excused = (history.excluded & (periods > last_used) & (periods <= book_last)).sum()
    if book_last - last_used - excused > _STALEST_YEARS * grain:
        raise CannotProjectError(
            f"Its last period that can be used is {grain.label(last_used)}, over "
            f"{_STALEST_YEARS} years before the book's."
        )
    return np.arange(periods[history.has_losses][-1] + 1, book_last + horizon + 1)


def project(history: History, problem: Problem, fit: Fit) -> tuple[pd.DataFrame, list[Caveat]]:
    """ρ(t) = fs(t) · r(t) ÷ R(t), in the base period's terms."""
    ahead = problem.future - history.periods[0]
    rows = np.flatnonzero(history.used)[fit.design.rows]
    cost = project_parts(history, fit.smoother, rows)
    total_cost = np.sum(list(cost.values()), axis=0)
    benefit = np.sum([cost[p] * history.benefit_by_part[p][ahead] for p in cost], axis=0)
    benefit /= total_cost
    collected = history.collected
    loss_ratio = total_cost * benefit / collected.level[ahead]
    fs = total_cost / history.base_cost

    unseasoned = (
        np.bincount(problem.periods[fit.design.rows] % problem.grain, minlength=problem.grain).min()
        < 2
    )
    season = _UNSEEN_SEASON**2 * (unseasoned and problem.grain > 1)
    extra = np.broadcast_to(fit.index_variance + fit.trend_variance + season, ahead.shape)
    levels = tuple(level / 100 for level in LEVELS)
    widths, variance = fit.scatter.half_widths(fit.smoother, problem.future, extra, levels)
    if 2 * widths[0, 0] > np.log(_USELESS):
        raise CannotProjectError(
            "Its loss ratios are too erratic to project: the top of the 80% range would be over "
            f"{_USELESS:.0f} times the bottom."
        )
    bounds = [loss_ratio * np.exp(sign * width) for width in widths for sign in (-1, 1)]

    latest = np.flatnonzero(history.trusted)[-1]
    premium = history.premium[latest] * collected.level[ahead] / collected.level[latest]
    premium = np.where(history.trusted[ahead], history.premium[ahead], premium)
    base = base_places(history, problem.future)
    moves = [
        fs / history.fs[base],
        benefit / history.benefit[base],
        collected.manual[base] / collected.manual[ahead],
        collected.merit[base] / collected.merit[ahead],
    ]
    table = pd.DataFrame(
        {
            "period": history.grain.labels(problem.future),
            "loss_ratio": loss_ratio,
            **dict(zip(BOUNDS, bounds, strict=True)),
            "premium": premium,
            "losses": premium * loss_ratio,
            "fs": fs,
            "benefit_level": benefit,
            "manual_level": collected.manual[ahead],
            "merit_factor": collected.merit[ahead],
            "collected_level": collected.level[ahead],
            "base_period": history.grain.labels(history.periods[base]),
            "base_loss_ratio": history.loss_ratio[base],
            "change": loss_ratio - history.loss_ratio[base],
            **dict(zip(DRIVERS, _points(history.loss_ratio[base], moves), strict=True)),
            "index_share": fit.index_variance / variance,
            "trend_share": fit.trend_variance / variance,
        }
    )
    return table, _caveats(problem, fit, widths[0, 0])


def project_parts(history: History, smoother: Floats, rows: Ints) -> dict[str, Floats]:
    """Indemnity and medical apart, each with its own coefficients, when both are always there."""
    past = {part: values[rows] for part, values in history.cost.items()}
    if all((values > 0).all() for values in past.values()):
        return {part: np.exp(smoother @ np.log(values)) for part, values in past.items()}
    total = np.sum(list(past.values()), axis=0)
    projected = np.exp(smoother @ np.log(total))
    return {part: projected * values.sum() / total.sum() for part, values in past.items()}


def base_places(history: History, future: Ints) -> Ints:
    """The latest used period in the same season, so that season is not taken for a change."""
    used = np.flatnonzero(history.used)
    by_season = {history.periods[place] % history.grain: place for place in used}
    return np.array([by_season.get(period % history.grain, used[-1]) for period in future])


def _points(base: Floats, moves: list[Floats]) -> Floats:
    """Share a change among factors by their logs: exact, and the same in any order."""
    logs = np.log(moves)
    total = logs.sum(axis=0)
    still = np.abs(total) < 1e-12
    return np.asarray(logs * base * np.where(still, 1, np.expm1(total) / np.where(still, 1, total)))


def _caveats(problem: Problem, fit: Fit, half_width: float) -> list[Caveat]:
    grain, caveats = problem.grain, []
    if len(fit.design.past) < max(2 * grain, 5):
        unseasoned = "" if grain == 1 else ", too few to measure the season"
        caveats.append(Caveat(f"The fit rests on a short history{unseasoned}. Treat it as rough."))
    if 2 * half_width > np.log(_WIDE):
        text = "The range is very wide: the top of the 80% range is over twice the bottom."
        caveats.append(Caveat(text))
    return caveats
