"""What a calibration takes and gives, and the statistics that the kinds share."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from rating.core.errors import InputError
from rating.core.messages import counted, first_few
from rating.core.rounding import Floats
from rating.experience.inputs import Codes
from rating.schedule.book import in_force, inspect, rate_in_full
from rating.schedule.inspected import Inspected
from rating.schedule.plan import SchedulePlan

FEWEST_RISKS = 10  # for a class to have values of its own
GENERAL = ""


@dataclass(frozen=True)
class Evidence:
    """`cause_claims` has `cause` and `incurred`, and may have `class_code`, or `risk`.

    `claims` is experience rating's table, which an additive plan is fitted to if no inspection
    gives a `charged_rate`.
    """

    inspections: pd.DataFrame
    classes: pd.DataFrame | None = None
    exposure: pd.DataFrame | None = None
    cause_claims: pd.DataFrame | None = None
    claims: pd.DataFrame | None = None
    rating_year: int | None = None

    def usable(self, plan: SchedulePlan) -> tuple[Inspected, Codes]:
        """The book, and the places of the inspections in force that can be rated."""
        book = inspect(plan, self.inspections, self.classes, self.exposure, self.rating_year)
        rated = rate_in_full(plan, book, self.rating_year)[0].inspections
        current = in_force(book, self.rating_year)
        current = current[(rated["status"] != "not_rated").to_numpy()[current]]
        if len(current) < 2:
            raise InputError("Calibration needs at least two inspected risks that can be rated.")
        return book, current


class Estimate(NamedTuple):
    """`class_code` is blank for a general value. `thin` says why it should not be relied on."""

    class_code: str
    parameter: str
    item: str
    current: float
    estimate: float
    standard_error: float
    observations: int
    thin: str = ""

    @classmethod
    def over_risks(
        cls, subject: tuple[str, str, str], current: float, values: Floats, weights: Floats
    ) -> "Estimate":
        """The weighted mean of a value for each risk. `subject` is the first three fields."""
        mean, error = weighted_mean(values, weights)
        thin = too_few(len(values), FEWEST_RISKS, "risk", mean, error)
        return cls(*subject, current, mean, error, len(values), thin)


@dataclass(frozen=True)
class Calibration:
    """The new plan; a row of `estimates` for each `Estimate`; the off-balance before and after."""

    plan: SchedulePlan
    estimates: pd.DataFrame
    off_balance_before: float | None
    off_balance_after: float | None
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass
class Fitted:
    plan: SchedulePlan
    estimates: list[Estimate] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def by_class(
        self, book: Inspected, current: Codes, weights: Floats, named: Collection[str]
    ) -> dict[str, Codes]:
        """The risks behind the general values, and behind each class with enough for its own.

        The general ones come from the risks that will use them, so that those balance too.
        """
        current = current[weights[current] > 0]
        if not len(current):
            raise InputError("The inspected risks have no payroll.")
        codes = np.array(book.class_codes, object)[book.class_at[current]]
        counts = pd.Series(codes).value_counts().sort_index()
        own = [str(code) for code, count in counts.items() if code and count >= FEWEST_RISKS]
        rest = current[~np.isin(codes, [*own, *named])]
        if small := [str(code) for code in counts.index if code and code not in own]:
            self.warnings.append(
                f"Classes with under {FEWEST_RISKS} inspected risks get no new values of their "
                f"own, and may not balance: {first_few(small)}."
            )
        groups = {code: current[codes == code] for code in own}
        return {GENERAL: rest if len(rest) >= FEWEST_RISKS else current} | groups

    def warn_of_thin(self, what: str) -> None:
        if codes := dict.fromkeys(
            e.class_code or "the whole book" for e in self.estimates if e.thin
        ):
            self.warnings.append(f"{what} too thin to rely on in {', '.join(codes)}.")


def weighted_mean(values: Floats, weights: Floats) -> tuple[float, float]:
    """Mean = Σ w·x ÷ Σ w, with standard error √(n ÷ (n − 1) × Σ (w·(x − mean) ÷ Σ w)²).

    That is the error of a ratio of sums, which allows for a few large weights.

    >>> weighted_mean(np.array([1.0, 5.0]), np.array([3.0, 1.0]))
    (2.0, 1.5)
    """
    count, total = len(values), weights.sum()
    if not total:
        return 0.0, np.nan
    mean = float(weights @ values / total)
    squares = ((weights * (values - mean) / total) ** 2).sum()
    return mean, float(np.sqrt(squares * count / (count - 1))) if count > 1 else np.nan


def too_few(count: int, fewest: int, noun: str, estimate: float, error: float) -> str:
    if count < fewest:
        return f"Only {counted(count, noun)}" if count else f"No {noun}s"
    return "Its standard error is over a quarter of it" if error > abs(estimate) / 4 else ""


def tidy(value: float) -> float:
    """Ten figures, which a form can show and which still balance."""
    return float(f"{value:.10g}")
