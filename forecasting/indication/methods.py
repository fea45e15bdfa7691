"""The selected indication: the forecast, the loss ratio method, the pure premium one, or a mix."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.core.codes import Code
from forecasting.core.deferred import columns_of
from forecasting.core.errors import Caveat, InputError
from forecasting.indication.experience_years import Years
from forecasting.indication.rate_period import RatePeriod
from forecasting.indication.results import Textbook
from forecasting.inputs.tables import SegmentInputs
from forecasting.selections.options import FORECAST, LOSS_RATIO, PURE_PREMIUM


@dataclass(frozen=True)
class Estimate:
    """One method's loss ratio on the new policies, before loads, and the claims behind it."""

    weight: float
    loss_ratio: float
    claims: float | None
    trend_years: float  # how long its losses are trended, on average


def estimates(
    segment: SegmentInputs, period: RatePeriod, years: Years, by_years: Textbook, load: float
) -> dict[str, Estimate]:
    """The pure premium method's loss ratio is its loss cost ÷ the collected rate."""
    weights = segment.selections.method_weights
    past = (
        float(columns_of(by_years, "years")["weight"] @ (years.ends[-1] - years.ends)) / years.grain
    )
    of_years = by_years.claims, past + by_years.loss_trend_years
    found = {
        FORECAST: (period.loss_ratio, period.claims, by_years.loss_trend_years),
        LOSS_RATIO: (by_years.loss_ratio / load, *of_years),
    }
    if by_years.loss_cost is not None and period.collected_rate is not None:
        found[PURE_PREMIUM] = (by_years.loss_cost / period.collected_rate / load, *of_years)
    elif weights[PURE_PREMIUM]:
        raise InputError(
            f"{segment.name}: the pure premium method needs payroll in every year of experience. "
            "Add the payroll, or select another method for this segment."
        )
    return {method: Estimate(weights[method], *each) for method, each in found.items()}


def selected_period(period: RatePeriod, methods: dict[str, Estimate]) -> RatePeriod:
    """Selected loss ratio = Σ weight × each method's. The claims are weighted in the same way."""
    weighted = [each for each in methods.values() if each.weight]
    loss_ratio = sum(each.weight * each.loss_ratio for each in weighted)
    counted = [each.weight * each.claims for each in weighted if each.claims is not None]
    return replace(
        period,
        loss_ratio=loss_ratio,
        after_fs=period.after_fs * (loss_ratio / period.loss_ratio),
        claims=sum(counted) if len(counted) == len(weighted) else None,
    )


def method_caveats(forecast: RatePeriod, selected: RatePeriod) -> list[Caveat]:
    distance = np.log(selected.loss_ratio / (forecast.loss_ratio * forecast.to_median))
    if selected.loss_ratio == forecast.loss_ratio or abs(distance) <= forecast.widths[0]:
        return []
    text = (
        f"The selected loss ratio is {'above' if distance > 0 else 'below'} the forecast's 80% "
        "range. The reconciliation of the methods shows why."
    )
    return [Caveat(text, code=Code.SELECTED_OUTSIDE_RANGE)]
