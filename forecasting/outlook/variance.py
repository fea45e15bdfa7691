"""The variance from a business plan, split into volume, mix, price and losses.

The plan is moved to the result in four steps, each on top of those before it. For one segment and
period, with P₀ and ρ₀ the planned premium and loss ratio, P and L the premium and losses, Q the
premium at the price that the plan assumed, g = ΣQ ÷ ΣP₀ over the period's segments, and m the
segment's industry mix factor over the one that the plan assumed:

    after      premium    losses
    plan       P₀         ρ₀·P₀
    volume     g·P₀       ρ₀·g·P₀
    mix        Q          ρ₀·m·Q
    price      P          ρ₀·m·Q
    losses     P          L

    underwriting result = premium × (1 − expense ratio) − losses × loss factor

A cause's variance is the change that its step makes, so the four add up to the whole.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from forecasting.core.arrays import ratio

CAUSES = ("volume", "mix", "price", "losses")
STEPS = ("plan", *CAUSES)
MEASURES = ("premium", "loss_ratio", "combined_ratio", "underwriting")


@dataclass(frozen=True)
class Variance:
    """`levels` has each measure after each step. The last step's are the actual and projected."""

    levels: dict[str, dict[str, float]]

    def planned(self, measure: str) -> float:
        return self.levels[measure][STEPS[0]]

    def result(self, measure: str) -> float:
        return self.levels[measure][STEPS[-1]]

    def whole(self, measure: str) -> float:
        return self.result(measure) - self.planned(measure)

    def causes(self, measure: str) -> dict[str, float]:
        levels = self.levels[measure]
        return {step: levels[step] - levels[before] for before, step in pairwise(STEPS)}


def amounts_by_step(cells: pd.DataFrame) -> pd.DataFrame:
    """The `premium`, `losses` and `underwriting` of each cell after each step, such as mix_losses.

    A cell is a segment in a `period`. It has `planned_premium`, `planned_loss_ratio`, `premium`,
    `premium_at_planned_price`, `mix_over_planned`, `losses`, `expense_ratio` and `loss_factor`.
    """
    planned, unpriced = cells["planned_premium"], cells["premium_at_planned_price"]
    totals = [each.groupby(cells["period"]).transform("sum") for each in (unpriced, planned)]
    growth = (totals[0] / totals[1]).where(totals[1] > 0, 1.0)
    loss_ratio = cells["planned_loss_ratio"]
    expected = loss_ratio * cells["mix_over_planned"] * unpriced
    steps = {
        "plan": (planned, loss_ratio * planned),
        "volume": (growth * planned, loss_ratio * growth * planned),
        "mix": (unpriced, expected),
        "price": (cells["premium"], expected),
        "losses": (cells["premium"], cells["losses"]),
    }
    amounts = {}
    for step, (premium, losses) in steps.items():
        result = premium * (1 - cells["expense_ratio"]) - losses * cells["loss_factor"]
        amounts[f"{step}_premium"] = premium
        amounts[f"{step}_losses"] = losses
        amounts[f"{step}_underwriting"] = result
    return pd.DataFrame(amounts)


def variance_of(sums: "pd.Series[float]") -> Variance:
    """From any cells' `amounts_by_step`, added together."""
    amounts = sums.to_dict()
    premium, losses, underwriting = (
        np.array([amounts[f"{step}_{name}"] for step in STEPS], dtype=float)
        for name in ("premium", "losses", "underwriting")
    )
    levels = (premium, ratio(losses, premium), 1 - ratio(underwriting, premium), underwriting)
    return Variance(
        {
            measure: dict(zip(STEPS, values.tolist(), strict=True))
            for measure, values in zip(MEASURES, levels, strict=True)
        }
    )
