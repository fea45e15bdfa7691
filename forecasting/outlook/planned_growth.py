"""The size of the business in periods that have no premium yet.

The forecast holds it level, which would show all the growth that a plan expects as a shortfall.
"""

import numpy as np
import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.inputs.columns import EVERY_SEGMENT

_KEY = ["owner", "slot"]
_AMOUNTS = ["premium", "losses", "premium_at_planned_price"]
_LIKELY = 0.5, 2  # times the latest size. Past these, the plan may be in another unit
_BOLD, _MATERIAL = 0.1, 0.02  # between the planned size and the latest


def with_planned_growth(cells: pd.DataFrame) -> tuple[pd.DataFrame, list[Caveat]]:
    """The business keeps its latest standing against the plan, at the forecast's loss ratio.

        Q(t) = P₀(t) × Q ÷ P₀ of the year's latest period that has premium, or × 1 if none has

    A period stays at the latest size if part of it is earned, if the plan's growth cannot be told
    from its price, or if the plan is already at that size, as one frozen from a scenario is.
    """
    slots = cells.groupby(_KEY).agg(
        size=("premium_at_planned_price", "sum"),
        planned=("whole", "first"),
        least_held=("share_held", "min"),
        most_held=("share_held", "max"),
        priced=("priced", "all"),
    )
    standing = slots["size"] / slots["planned"]
    latest = standing.where(slots["most_held"] == 0).groupby("owner").ffill()
    factor = latest.fillna(1) / standing
    follows = (slots["least_held"] == 1) & slots["priced"] & factor.between(*_LIKELY)
    follows &= ~np.isclose(standing, 1)
    own = cells.join(factor.where(follows, 1.0).rename("factor"), on=_KEY)["factor"]
    grown = cells.assign(**{name: cells[name] * own for name in _AMOUNTS})

    apart = (1 / standing - 1).abs()
    bold = follows & latest.isna() & (apart > _BOLD)
    level = ~follows & (slots["most_held"] > 0) & (apart > _MATERIAL)
    return grown, _caveats(_owners(bold), _owners(level))


def _owners(chosen: "pd.Series[bool]") -> list[str]:
    names = chosen[chosen].index.unique("owner")
    return ["the book" if name == EVERY_SEGMENT else name for name in names]


def _caveats(bold: list[str], level: list[str]) -> list[Caveat]:
    found = []
    if bold:
        text = (
            f"The plan for {some_of(bold)} is more than {_BOLD:.0%} larger or smaller than the "
            "business now being earned. The year has no premium yet, so the projection takes the "
            "plan's size as given."
        )
        found.append(Caveat(text, code=Code.PLAN_SIZE_TAKEN))
    if level:
        text = (
            f"Premium that is still to come is held at its latest size for {some_of(level)}, so "
            "any growth or season that the plan expects there shows as volume and mix."
        )
        found.append(Caveat(text, code=Code.PLAN_SIZE_HELD))
    return found
