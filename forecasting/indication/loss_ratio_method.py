"""The loss ratio indication: developed, trended and on-leveled years, with selected weights."""

from dataclasses import replace

import numpy as np

from forecasting.core.arrays import ratio
from forecasting.core.deferred import table_of, unread
from forecasting.core.errors import InputError
from forecasting.core.periods import year_fraction
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.experience_years import Years, year_weights
from forecasting.indication.rate_period import RatePeriod, claims_in
from forecasting.indication.results import Textbook
from forecasting.indication.trends import Trends
from forecasting.projection.segment import Fitted
from forecasting.projection.trend import trend_years
from forecasting.selections.options import Basis, for_part
from rating.credibility.formulas import blend


def loss_ratio_indication(
    fitted: Fitted,
    period: RatePeriod,
    years: Years,
    selected: Trends,
    basis: Basis,
    assumptions: Assumptions,
) -> Textbook:
    """Loss ratio = Σ weight × trended ultimate losses × loads ÷ trended on-level premium.

    Indemnity and medical each take their own benefit factor, mix factor and trend. With payroll,
    the pure premium method is worked beside it. Both are from Werner and Modlin, Basic
    Ratemaking, chapter 8. The complement is trended present rates, until `with_complement` gives
    another.
    """
    history, chosen, name = fitted.history, fitted.inputs.selections.textbook, fitted.inputs.name
    grain, last, by_year, trends = history.grain, years.ends[-1], years.total, selected.used
    premium, on_level = by_year(history.premium), by_year(years.on_level)
    before_merit = by_year(years.on_level * history.collected.merit) / period.merit
    ultimate, payroll = by_year(history.premium * history.loss_ratio), by_year(years.payroll)

    future = trend_years(years.labels[-1], period.effective, basis=basis) + (grain - 1) / 2 / grain
    loss_years = future + ((assumptions.term_months or 0) - basis.term_months) / 24
    restated = {part: by_year(each) for part, each in years.restated.items()}
    trended = {
        part: by_year(each * (1 + trends[for_part("loss_trend", part)]) ** years.past)
        * (1 + trends[for_part("future_loss_trend", part)]) ** loss_years
        for part, each in years.restated.items()
    }
    growth = by_year(years.on_level * (1 + trends["premium_trend"]) ** years.past) / on_level
    growth *= years.wage_factor * (1 + trends["future_premium_trend"]) ** future
    exposure = payroll / 100 * growth
    if chosen.written_rate is not None:
        if not (payroll > 0).all():
            raise InputError(f"{name}: a written rate needs payroll in every year.")
        # The latest year's policies were written, on average, in its middle.
        ahead = year_fraction(period.effective) + 1 - (last + 1) / grain
        exposure = payroll / 100
        growth = chosen.written_rate * exposure / on_level
        growth *= (1 + trends["future_premium_trend"]) ** ahead

    projected = on_level * growth
    default_weights = projected / projected.sum()
    weights = year_weights(years.labels, default_weights, chosen.weight)
    if not weights.sum():
        raise InputError(f"{name}: the weights of the years cannot all be zero.")
    weights /= weights.sum()
    losses, all_trended = (np.sum(list(each.values()), axis=0) for each in (restated, trended))
    loaded = all_trended * assumptions.load
    loss_ratio = float(weights @ (loaded / projected))
    claims = claims_in(history.claims[years.rows])
    credibility, change = assumptions.credibility(claims), assumptions.change(loss_ratio)
    net = (1 + trends["future_loss_trend"]) / (1 + trends["future_premium_trend"]) - 1
    complement = assumptions.present_rates_change(net, period.years_since_change)

    loss_cost = rate = pure_premium_change = None
    if period.collected_rate is not None and (payroll > 0).all():
        loss_cost = float(weights @ (loaded / exposure))
        rate = assumptions.rate(loss_cost, assumptions.fixed_expense_ratio * period.collected_rate)
        pure_premium_change = rate / period.collected_rate - 1
    reported = by_year(history.latest)
    at_own_mix = restated
    if mix := history.mix:
        at_own_mix = {
            p: by_year(x * mix.by_part[p]) / period.mix for p, x in years.restated.items()
        }
    at_benefits = np.sum(list(at_own_mix.values()), axis=0)
    exhibit = {
        "year": years.labels,
        "periods": np.bincount(years.year),
        "earned_premium": premium,
        "on_level_factor": before_merit / premium,
        "merit_adjustment": on_level / before_merit,
        "premium_trend": growth,
        "projected_premium": projected,
        "losses": reported,
        "to_ultimate": ratio(ultimate, reported),
        "benefit_adjustment": at_benefits / ultimate,
        **({"mix_adjustment": losses / at_benefits} if mix else {}),
        "loss_trend": all_trended / losses,
        "projected_losses": loaded,
        "losses_and_lae": loaded * (1 + assumptions.lae_ratio),
        "loss_ratio": loaded / projected,
        "loss_and_lae_ratio": loaded * (1 + assumptions.lae_ratio) / projected,
        "loss_cost": ratio(loaded, exposure),
        "default_weight": default_weights,
        "weight": weights,
    }
    for part in (part for part in restated if part != "all"):
        own = by_year(history.ultimates[part])
        exhibit |= {
            f"{part}_ultimate": own,
            f"{part}_benefit_adjustment": ratio(at_own_mix[part], own),
            f"{part}_loss_trend": ratio(trended[part], restated[part]),
            f"{part}_projected_losses": trended[part] * assumptions.load,
        }
        if mix:
            exhibit[f"{part}_mix_adjustment"] = ratio(restated[part], at_own_mix[part])
    return Textbook(
        years=table_of(dict, exhibit),
        trends=trends,
        default_trends=selected.defaults,
        loss_trend_years=loss_years,
        loss_ratio=loss_ratio,
        loss_and_lae_ratio=loss_ratio * (1 + assumptions.lae_ratio),
        experience_change=change,
        claims=claims,
        credibility=credibility,
        complement=complement,
        indicated_change=blend(credibility, change, complement),
        loss_cost=loss_cost,
        pure_premium_rate=rate,
        pure_premium_change=pure_premium_change,
    )


def with_complement(found: Textbook, complement: float) -> Textbook:
    """Indicated change = Z × change + (1 − Z) × complement."""
    change = blend(found.credibility, found.experience_change, complement)
    return replace(
        found, years=unread(found, "years"), complement=complement, indicated_change=change
    )
