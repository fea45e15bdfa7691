"""A waterfall's steps, and those that lead from the manual rate to the indicated rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from forecasting.indication.rates import LEVEL_STEPS
from forecasting.indication.results import Rates
from forecasting.selections.merit import MERIT_STEPS
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import records

_RATE_STEPS = {
    "manual": (fig.MANUAL_RATE.heading, ""),
    **MERIT_STEPS,
    "collected": (fig.COLLECTED_RATE.heading, ""),
    "fs": (fig.LOSS_COST_INDEX.heading, "From the latest year to the new policies"),
    "benefits": ("Benefits", "Changes in the law"),
    "mix": (fig.INDUSTRY_MIX, "From the latest year's shares of premium to those projected"),
    "loads": ("Loads", "Excess losses, catastrophes and assessments"),
    "expenses": (
        "Current rate inadequacy",
        "The latest year's losses, expenses and profit, less the collected rate",
    ),
    "investment": ("Investment income", "The discount on losses and LAE"),
    "credibility": (fig.CREDIBILITY.heading, "Toward the complement"),
    "indicated": (fig.INDICATED_RATE.heading, ""),
}


@dataclass(frozen=True)
class Step:
    """A level, or a move from the one before.

    An `optional` move is left out when it shows as zero. A `neutral` one is not colored as a cost.
    """

    label: str
    value: float
    about: str = ""
    level: bool = False
    optional: bool = False
    neutral: bool = False


class Bar(NamedTuple):
    step: Step
    value: float
    low: float
    high: float


def bars(steps: Sequence[Step]) -> list[Bar]:
    """Moves are rounded to three decimals in such a way that those between two levels add up."""
    values = [step.value for step in steps]
    for first, last in pairwise(place for place, step in enumerate(steps) if step.level):
        moves = values[first + 1 : last]
        values[first + 1 : last] = wording.adding_up(values[first], moves, values[last])
    found, reached = [], 0.0
    for step, value in zip(steps, values, strict=True):
        start, reached = (value, value) if step.level else (reached, reached + value)
        found.append(Bar(step, value, min(start, reached), max(start, reached)))
    return found


class RateWaterfall:
    """An index is divided by 100, so that its steps round to a tenth of a point."""

    def __init__(self, rates: Rates) -> None:
        self._rates = rates
        self._scale = 1 if rates.per_payroll else 100
        self.rows, start = rates.waterfall, "manual"
        pricing = self.rows["step"].isin(MERIT_STEPS)
        if not self.rows.loc[pricing, "rate"].any():  # the manual rate is then the collected one
            self.rows, start = self.rows[~pricing & (self.rows["step"] != start)], "collected"
        self.title = f"From the {start} rate to the indicated rate"
        self.steps = [self._step(row["step"], row["rate"]) for row in records(self.rows)]

    def _step(self, key: str, rate: float) -> Step:
        label, about = _RATE_STEPS[key]
        if key == "expenses" and rate < 0:
            label = "Current rate redundancy"
        optional = key in ("benefits", "mix", "loads", "credibility")
        return Step(
            label, rate / self._scale, about, key in LEVEL_STEPS, optional, key in MERIT_STEPS
        )

    def level_text(self, value: float) -> str:
        return wording.rate(value * self._scale, self._rates)

    def move_text(self, value: float) -> str:
        return wording.signed(value * self._scale, 3 if self._rates.per_payroll else 1)
