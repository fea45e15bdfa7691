"""What lies between a segment's ultimates and its indication, so that a reader can rework it."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.core.deferred import Deferred, table_of
from forecasting.indication.rate_period import RatePeriod
from forecasting.projection.segment import Fitted


@dataclass(frozen=True, kw_only=True)
class Workings:
    """A part is `all`, or `indemnity` and `medical`. Its cost is its ρ · R ÷ (r · M).

    `past` has a row for each period of the history. Its columns are `ultimate_PART`,
    `benefit_PART` and `latest_year`, which marks the periods that give a year's premium.

    `future` has a row for each projected period. Its columns are `cost_PART`, `benefit_PART`,
    `collected_level`, `fs`, `share` (the earning weight), `steadying` (what credibility-weighted
    development adds to log fs) and `to_expected` (the expected cost over the median cost).

    `weights` has a row for each fitted period and a column for each projected one. It is how far
    the log of the projected cost moves with the log of that period's cost. It is empty if the
    model is not linear.

    With industry groups, `past` also has `mix_PART`, `mix_claims` and `mix_payroll`, and `future`
    has `mix_factor`.
    """

    past: Deferred[pd.DataFrame] = Deferred()
    future: Deferred[pd.DataFrame] = Deferred()
    weights: Deferred[pd.DataFrame] = Deferred()
    benefits: dict[str, float]  # r on the new policies
    level: float  # today's R
    years_since_change: float  # from the last rate change to the effective date
    mix: float | None = None  # M on the new policies, where there are industry groups


def workings(fitted: Fitted, period: RatePeriod) -> Workings:
    history, future, rows, cost = fitted.history, fitted.future, fitted.rows, fitted.cost
    grain = history.grain
    labels = np.array(grain.labels(history.periods))
    shown, ahead = history.given, future - history.periods[0]
    trusted = np.flatnonzero(history.trusted)
    past = {
        "period": labels[shown],
        **{f"ultimate_{part}": each[shown] for part, each in history.ultimates.items()},
        **{f"benefit_{part}": each[shown] for part, each in history.benefit_by_part.items()},
        "latest_year": (history.trusted & (np.arange(len(labels)) > trusted[-1] - grain))[shown],
    }
    projected = {
        "period": labels[ahead],
        **{f"cost_{part}": each for part, each in cost.items()},
        **{f"benefit_{part}": each[ahead] for part, each in history.benefit_by_part.items()},
        "collected_level": history.collected.level[ahead],
        "fs": np.sum(list(cost.values()), axis=0) / history.base_cost,
        "steadying": fitted.credibility_shift,
        "to_expected": fitted.to_expected,
        "share": period.earning_weights,
    }
    if mix := history.mix:
        factors = mix.by_part | {"claims": mix.claims, "payroll": mix.payroll}
        past |= {f"mix_{name}": each[shown] for name, each in factors.items()}
        projected["mix_factor"] = mix.factor[ahead]
    weights = table_of(dict)
    if fitted.smoother is not None:
        by_period = dict(zip(labels[ahead].tolist(), fitted.smoother, strict=True))
        weights = table_of(dict, by_period, index=pd.Index(labels[rows].tolist()))
    return Workings(
        past=table_of(dict, past),
        future=table_of(dict, projected),
        weights=weights,
        benefits=period.benefits,
        level=period.level,
        years_since_change=period.years_since_change,
        mix=period.mix if mix else None,
    )
