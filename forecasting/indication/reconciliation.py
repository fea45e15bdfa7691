"""Why the forecast differs from the loss ratio indication, and the trend that it implies."""

from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from forecasting.core.arrays import Floats
from forecasting.core.deferred import columns_of
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.experience_years import Years
from forecasting.indication.rate_period import RatePeriod
from forecasting.indication.results import Textbook
from forecasting.projection.segment import Fitted
from forecasting.selections.options import for_part

_LOWEST, _HIGHEST = -0.9, 9.0  # annual trends between which to look


def _by_part(fitted: Fitted, period: RatePeriod, factor: Floats) -> dict[str, float]:
    """The forecast's loss ratio on the new policies, with each period's median times a factor."""
    weights = period.earning_weights * period.mix
    return {
        part: float(weights @ (cost * factor)) * period.benefits[part] / period.level
        for part, cost in fitted.cost.items()
    }


def reconciliation(
    fitted: Fitted, period: RatePeriod, years: Years, by_years: Textbook, given: Assumptions
) -> dict[str, float]:
    """Points of indicated change, from the loss ratio indication to the forecast's.

    Each step changes one thing, and is the difference between two loss ratios that are each
    worked in full. The first two rework the loss ratio method, with its own years and weights:

        trend         at the forecast's trend apart from the indices, with no premium trend
        index         and with each period brought to the indices' level on the new policies

    The next four are the forecast:

        base_period   from the segment's own ultimates alone, weighted as the model weights them
        development   with credibility-weighted development
        others        with credibility from other segments, which gives the forecast's median
        expected      as an expected value

    The last, `credibility`, is there because the two methods count claims over different periods.
    """
    history, grain = fitted.history, years.grain
    ahead = fitted.future - history.periods[0]
    borrowed = fitted.credibility_shift + fitted.from_others
    # A period outside the fit has no term of its own, and takes its neighbors'.
    term = np.interp(np.arange(len(history.periods)), fitted.rows, fitted.index_term[fitted.rows])
    to_new_policies = np.log(period.earning_weights @ np.exp(fitted.index_term[ahead])) - term
    own = np.log(np.sum(list(fitted.cost.values()), axis=0)) - borrowed - fitted.index_term[ahead]
    trend = np.mean(own[grain:] - own[:-grain]) * (years.past + by_years.loss_trend_years)
    losses = np.sum(list(years.restated.values()), axis=0)
    weights = np.asarray(columns_of(by_years, "years")["weight"]) / years.total(years.on_level)

    def reworked(logs: Floats) -> float:
        return float(weights @ years.total(losses * np.exp(logs)))

    def forecast_without(logs: Floats) -> float:
        return sum(_by_part(fitted, period, np.exp(-logs)).values())

    loss_ratios = {
        "": by_years.loss_ratio / given.load,
        "trend": reworked(trend),
        "index": reworked(trend + to_new_policies),
        "base_period": forecast_without(borrowed),
        "development": forecast_without(fitted.from_others),
        "others": forecast_without(np.zeros(len(ahead))),
        "expected": period.loss_ratio,
    }
    changes = {step: given.change(each * given.load) for step, each in loss_ratios.items()}
    steps = {
        step: by_years.credibility * (changes[step] - changes[before])
        for before, step in pairwise(changes)
    }
    more = given.credibility(period.claims) - by_years.credibility
    return steps | {"credibility": more * (changes["expected"] - by_years.complement)}


def implied_trends(
    fitted: Fitted, period: RatePeriod, years: Years, by_years: Textbook
) -> dict[str, float]:
    """The one annual trend, past and future, at which the years give the forecast's loss ratio.

    It is found for all losses, and for indemnity and medical.
    """
    exhibit = columns_of(by_years, "years")
    weights = np.asarray(exhibit["weight"] / exhibit["projected_premium"])
    length = years.past + by_years.loss_trend_years
    targets = {"all": period.loss_ratio} | _by_part(fitted, period, fitted.to_expected)
    losses = {"all": np.sum(list(years.restated.values()), axis=0)} | years.restated

    def excess(trend: float, part: str) -> float:
        return float(weights @ years.total(losses[part] * (1 + trend) ** length)) - targets[part]

    return {
        for_part("loss_trend", part): float(brentq(excess, _LOWEST, _HIGHEST, args=(part,)))
        for part in targets
        if excess(_LOWEST, part) < 0 < excess(_HIGHEST, part)
    }
