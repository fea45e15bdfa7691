"""What may need an executive's attention in a review, from its figures for the whole book."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from forecasting.core.codes import Code
from forecasting.core.periods import months_on
from forecasting.projection.results import Forecast
from forecasting.validation.evidence import track

PRICE_MARGIN = 0.01  # by which loss costs may outrun price in a year
GRACE_DAYS = 60  # from a valuation date until its review is expected


@dataclass(frozen=True)
class Emergence:
    """The newest period that an earlier review projected. `side` of its 80% range is -1, 0 or 1."""

    period: str
    actual: float
    lower_80: float
    upper_80: float
    side: int


@dataclass(frozen=True)
class Pace:
    """The projected change in loss cost and in earned price, each on a year before."""

    through: str  # the last period measured
    loss_cost: float
    price: float

    @property
    def behind(self) -> bool:
        return (1 + self.loss_cost) / (1 + self.price) - 1 > PRICE_MARGIN


def emergence(earlier: Forecast, later: Forecast) -> Emergence | None:
    """None if no period that the earlier forecast projected has since had losses."""
    if earlier.grain != later.grain or earlier.total.projection.empty:
        return None
    past = later.total.history
    actual = past.loc[past["used"], ["period", "loss_ratio"]].rename(
        columns={"loss_ratio": "actual"}
    )
    rows = earlier.total.projection.merge(actual, on="period")
    if rows.empty:
        return None
    last = track(rows.assign(source="", segment="", age_months=math.nan)).iloc[-1]
    figures = {name: float(last[name]) for name in ("actual", "lower_80", "upper_80")}
    return Emergence(period=last["period"], side=int(last["side"]), **figures)


def pace(forecast: Forecast) -> Pace | None:
    """Over the first projected year. None if the book cannot tell price from loss cost.

    The projection shares the loss ratio's change among its drivers by their logs, so

        1 + change in a driver = exp(its points × log(ρ ÷ ρ a year before) ÷ all the points)

    Loss cost is fs with benefit changes, and price is manual rates with the net pricing factor.
    """
    rows = forecast.total.projection.head(forecast.grain)
    if rows.empty:
        return None
    weights = rows["premium"] / rows["premium"].sum()
    base = float(weights @ rows["base_loss_ratio"])
    cost = float(weights @ (rows["from_fs"] + rows["from_benefits"]))
    price = float(weights @ (rows["from_rates"] + rows["from_merit"]))
    if not price and any(each.code == Code.NO_RATE_HISTORY for each in forecast.caveats):
        return None
    net = cost + price
    per_point = math.log1p(net / base) / net if net else 1 / base
    through = rows["period"].iloc[-1]
    return Pace(through, math.expm1(cost * per_point), math.expm1(-price * per_point))


def next_review_due(forecast: Forecast) -> date:
    """One of the book's periods after its valuation, and then `GRACE_DAYS` to close and review."""
    day_after = forecast.valued + timedelta(days=1)
    return months_on(day_after, forecast.grain.months) + timedelta(days=GRACE_DAYS - 1)
