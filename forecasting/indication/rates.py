"""Indicated against collected. Figures are first put in dollars, so that segments add up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, ratio
from forecasting.core.deferred import Columns, table_of
from forecasting.core.periods import Grain, parse_period
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.methods import Estimate
from forecasting.indication.rate_period import RatePeriod
from forecasting.indication.results import Rates, Textbook
from forecasting.projection.results import BOUNDS
from forecasting.projection.segment import Fitted
from forecasting.projection.total import combined_width, median_over_expected
from forecasting.selections.merit import MERIT_STEPS, PARTS
from forecasting.selections.options import FORECAST, INDICATION_METHODS
from rating.credibility.formulas import blend

LEVEL_STEPS = ("manual", "collected", "indicated")  # the waterfall's other steps are moves
_OUTLOOK = ("period", "premium", "loss_ratio", *BOUNDS, "expected_loss_ratio")
_NO_METHOD = {"weight": 0.0} | dict.fromkeys(
    ("projected_loss_ratio", "experience_change", "indicated_change"), np.nan
)


@dataclass(frozen=True)
class Account:
    """A year of one segment's business, in dollars."""

    period: RatePeriod
    amounts: dict[str, float]
    sensitivities: dict[str, tuple[float, float]]  # the premium's move with an input lower, higher
    periods: Ints
    by_period: dict[str, Floats]
    methods: dict[str, dict[str, float]]  # as in Rates, like the next
    reconciliation: dict[str, float]
    has_groups: bool


def account(
    fitted: Fitted,
    projection: Columns,
    period: RatePeriod,
    assumptions: Assumptions,
    by_years: Textbook,
    methods: dict[str, Estimate],
    reconciliation: dict[str, float],
) -> Account:
    """Indicated change = Z × the change that the loss ratio indicates + (1 − Z) × complement.

    `period` has the selected loss ratio. `by_years` supplies the complement.
    """
    premium, credibility = period.premium, assumptions.credibility(period.claims)
    loss_ratio = period.loss_ratio * assumptions.load
    change = assumptions.change(loss_ratio)
    indicated = blend(credibility, change, by_years.complement)
    filed = fitted.inputs.selections.filed_change
    # With no manual premium in the experience, a selected net pricing factor is not used.
    used = period.merit == fitted.inputs.selections.written_merit
    parts = fitted.inputs.selections.merit_parts if used else {}
    pure_premium = by_years.pure_premium_change
    income = change - replace(assumptions, discount_factor=None).change(loss_ratio)
    before_mix = period.loss_ratio / period.mix_change
    # Each is a multiple of the premium now collected.
    multiples = {
        "manual": 1 / period.merit,
        **{part: parts.get(part, 0.0) / period.merit for part in PARTS},
        "merit": 0.0 if parts else 1 - 1 / period.merit,
        "collected": 1.0,
        "fs": period.after_fs - period.base_loss_ratio,
        "benefits": before_mix - period.after_fs,
        "mix": period.loss_ratio - before_mix,
        "loads": loss_ratio - period.loss_ratio,
        # What expenses and profit need, beyond what the latest year's losses leave for them.
        "expenses": change - income - (loss_ratio - period.base_loss_ratio),
        "investment": income,
        "credibility": indicated - change,
        "indicated": 1 + indicated,
        "before_pending": 1 / period.pending,
        "unloaded": period.loss_ratio,
        "by_forecast": methods[FORECAST].loss_ratio,
        "for_losses": assumptions.rate(loss_ratio, 0.0),
        "profit": assumptions.underwriting_profit(loss_ratio) * (1 + change),
        "filed": 1 + (indicated if filed is None else filed),
        "loss_ratio_method": 1 + by_years.indicated_change,
        "pure_premium_method": np.nan if pure_premium is None else 1 + pure_premium,
        "payroll_hundreds": 1 / period.collected_rate if period.collected_rate else np.nan,
    }
    trend_years = sum(each.weight * each.trend_years for each in methods.values())
    sensitivities = {
        name: (premium * credibility * (lower - change), premium * credibility * (higher - change))
        for name, (lower, higher) in _sensitivities(
            assumptions, loss_ratio, period.merit, trend_years
        ).items()
    }
    amounts = {name: premium * multiple for name, multiple in multiples.items()}
    over_forecast = period.loss_ratio / methods[FORECAST].loss_ratio
    return Account(
        period,
        amounts,
        sensitivities,
        *_periods(fitted, projection, period, assumptions, over_forecast),
        {name: _indicated(each, assumptions, by_years) for name, each in methods.items()},
        reconciliation,
        has_groups=fitted.history.mix is not None,
    )


def _indicated(method: Estimate, given: Assumptions, by_years: Textbook) -> dict[str, float]:
    change = given.change(method.loss_ratio * given.load)
    return {
        "weight": method.weight,
        "projected_loss_ratio": method.loss_ratio * given.load,
        "experience_change": change,
        "indicated_change": blend(given.credibility(method.claims), change, by_years.complement),
    }


def _sensitivities(
    given: Assumptions, loss_ratio: float, merit: float, trend_years: float
) -> dict[str, tuple[float, float]]:
    """The change that the experience indicates with each input a step lower, and a step higher."""
    change, margin = given.change(loss_ratio), 1 - given.variable_expense_ratio - given.profit_ratio

    def changes(step: float) -> dict[str, float]:
        return {
            "Loss trend, 1 point a year": given.change(loss_ratio * (1 + step) ** trend_years),
            "Ultimate losses, 2%": given.change(loss_ratio * (1 + 2 * step)),
            "Net pricing factor, 0.01": given.change(loss_ratio * merit / (merit + step)),
            "LAE, 1 point": change + loss_ratio * given.discount * step / margin,
            "Fixed expense, 1 point": change + step / margin,
            "Variable expense or profit, 1 point": (1 + change) * margin / (margin - step) - 1,
        }

    lower, higher = changes(-0.01), changes(0.01)
    return {name: (lower[name], higher[name]) for name in lower}


def _periods(
    fitted: Fitted,
    projection: Columns,
    period: RatePeriod,
    assumptions: Assumptions,
    over_forecast: float,
) -> tuple[Ints, dict[str, Floats]]:
    """By period: premium as filed and as collected, and what its losses called for."""
    history, ahead = fitted.history, fitted.future - fitted.history.periods[0]
    premium = np.where(history.used, history.premium, np.nan)
    loss_ratio = history.loss_ratio.copy()
    premium[ahead], loss_ratio[ahead] = projection["premium"], projection["expected_loss_ratio"]
    loss_ratio[ahead] *= over_forecast
    today = premium / history.collected.level * period.level
    hundreds = history.payroll / 100
    hundreds[ahead] = today[ahead] / (period.collected_rate or np.nan)
    needed = assumptions.rate(
        loss_ratio * assumptions.load, np.array(assumptions.fixed_expense_ratio)
    )
    columns = {
        "manual": premium / history.collected.merit,
        "collected": premium,
        "indicated": premium * needed,
        "payroll_hundreds": hundreds,
        "today": today / 100,
    }
    return history.periods[premium > 0], {name: each[premium > 0] for name, each in columns.items()}


def rates_of(
    name: str, accounts: Sequence[Account], correlation: float, outlook: Columns, grain: Grain
) -> Rates:
    total = {key: sum(each.amounts[key] for each in accounts) for key in accounts[0].amounts}
    premium, per_payroll = total["collected"], not np.isnan(total["payroll_hundreds"])
    exposure = total["payroll_hundreds"] if per_payroll else premium / 100
    change = total["indicated"] / premium - 1

    # Credibility moves the answer but does not narrow it: thin experience is no more certain.
    sizes = np.array([each.amounts["for_losses"] for each in accounts]) / total["for_losses"]
    index, trend = np.array([(a.period.index_share, a.period.trend_share) for a in accounts]).T
    each_level = np.array([each.period.widths for each in accounts]).T
    widths = [combined_width(each * sizes, index, trend, correlation) for each in each_level]
    medians = np.array([each.period.to_median for each in accounts])
    to_median = median_over_expected(medians, sizes, index, trend, correlation)
    moves = to_median * np.exp([sign * width for width in widths for sign in (-1, 1)]) - 1
    bounds = (change + total["for_losses"] / premium * moves).tolist()
    steps = [
        "manual",
        *([step for step in MERIT_STEPS if total[step]] or ["merit"]),
        "collected",
        "fs",
        "benefits",
        *(["mix"] if any(each.has_groups for each in accounts) else []),
        "loads",
        "expenses",
        *(["investment"] if total["investment"] else []),
        "credibility",
        "indicated",
    ]
    amounts = np.array([total[step] for step in steps])
    sensitivities = (
        np.sum([list(each.sensitivities.values()) for each in accounts], axis=0) / premium
    )
    order = np.argsort(-np.abs(sensitivities).max(axis=1))
    sensitivity = {
        "input": np.array([*accounts[0].sensitivities])[order],
        "lower": sensitivities[order, 0],
        "higher": sensitivities[order, 1],
    }
    dates = {each.period.effective for each in accounts}
    shares = [each.period.premium / premium for each in accounts]
    # A method that some segments cannot work has no figures for the book, but may have weight.
    methods = {
        method: _by_premium([each.methods.get(method, _NO_METHOD) for each in accounts], shares)
        for method in INDICATION_METHODS
    }
    methods = {
        method: each
        for method, each in methods.items()
        if each["weight"] or not np.isnan(each["indicated_change"])
    }
    before_credibility = total["indicated"] - total["credibility"]
    return Rates(
        segment=name,
        effective_date=dates.pop() if len(dates) == 1 else None,
        per_payroll=per_payroll,
        premium=premium,
        manual_rate=total["manual"] / exposure,
        merit_factor=premium / total["manual"],
        collected_rate=premium / exposure,
        indicated_rate=total["indicated"] / exposure,
        projected_loss_ratio=(total["unloaded"] + total["loads"]) / premium,
        unloaded_loss_ratio=total["unloaded"] / premium,
        loss_ratio_spread=(float(np.exp(widths[0])), float(np.exp(widths[1]))),
        experience_change=change - total["credibility"] / premium,
        indicated_change=change,
        **dict(zip(BOUNDS, bounds, strict=True)),
        adequacy=premium / total["indicated"] - 1,
        gap=total["indicated"] - premium,
        filed_change=total["filed"] / premium - 1,
        textbook_change=total["loss_ratio_method"] / premium - 1,
        pure_premium_change=None
        if np.isnan(total["pure_premium_method"])
        else total["pure_premium_method"] / premium - 1,
        already_filed=round(premium / total["before_pending"] - 1, 12),
        waterfall=table_of(dict, {"step": steps, "amount": amounts, "rate": amounts / exposure}),
        over_time=partial(
            _over_time, accounts, per_payroll, parse_period(outlook["period"][0])[1], grain
        ),
        sensitivity=table_of(dict, sensitivity),
        outlook=table_of(dict, {name: outlook[name] for name in _OUTLOOK}),
        to_median=to_median,
        methods=methods,
        reconciliation=_by_premium([each.reconciliation for each in accounts], shares),
        forecast_change=methods[FORECAST]["indicated_change"],
        over_forecast=total["unloaded"] / total["by_forecast"],
        discount_factor=total["for_losses"] / (total["for_losses"] - total["investment"]),
        underwriting_profit=total["profit"] / before_credibility if total["investment"] else None,
    )


def _by_premium(figures: Sequence[dict[str, float]], shares: Sequence[float]) -> dict[str, float]:
    return {
        key: sum(each[key] * share for each, share in zip(figures, shares, strict=True))
        for key in figures[0]
    }


def _over_time(
    accounts: Sequence[Account], per_payroll: bool, first_projected: int, grain: Grain
) -> pd.DataFrame:
    """Rates over the year ending in each period, so that the season does not hide a shortfall."""
    names = (*LEVEL_STEPS, "payroll_hundreds" if per_payroll else "today")
    periods = np.concatenate([each.periods for each in accounts])
    amounts = np.hstack([[each.by_period[name] for name in names] for each in accounts])
    exposed = ~np.isnan(amounts[-1])
    periods, amounts = periods[exposed], np.nan_to_num(amounts[:, exposed])
    span, places = np.arange(periods.min(), periods.max() + 1), periods - periods.min()

    def by_year(values: Floats) -> Floats:
        return np.convolve(values, np.ones(grain))[: len(span)]

    *steps, exposure = (by_year(np.bincount(places, each).astype(float)) for each in amounts)
    exposure[by_year(np.bincount(places).clip(max=1)) < grain - grain // 4] = np.nan
    rates = {name: ratio(each, exposure) for name, each in zip(LEVEL_STEPS, steps, strict=True)}
    table = {"period": grain.labels(span), **rates, "projected": span >= first_projected}
    return pd.DataFrame(table)[grain - 1 :]
