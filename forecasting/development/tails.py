"""The evidence for a tail: two fitted curves, paid bridged to reported, and a benchmark."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, Ints
from forecasting.development.chain_ladder import Development
from forecasting.inputs.experience import LOSS_COLUMNS
from forecasting.inputs.tables import SegmentInputs
from forecasting.selections.development import DevelopmentSelections

CURVES = ("exponential", "inverse_power")
_FIRST_AGE = 24  # months; the first year's growth follows neither curve
_FEWEST_FACTORS = 3
_LEAST_FACTOR = 1.00001  # log(factor − 1) is far out below this, and undefined from 1


@dataclass(frozen=True)
class TailEvidence:
    """One triangle's. `age` is where its tail starts, and `tails` has the tail by each source.

    `fitted` are the ages whose factors the curves were fitted to, and `step` is the months that a
    factor spans. `curves` has each curve's intercept, slope and R², in logs.
    """

    age: int
    step: int
    fitted: tuple[int, ...]
    curves: dict[str, tuple[float, float, float]]
    tails: dict[str, float]

    def factors(self, curve: str, ages: Ints) -> Floats:
        intercept, slope, _ = self.curves[curve]
        return np.asarray(1 + np.exp(intercept + slope * _scaled(ages, curve)))


def tail_evidence(
    triangles: Mapping[str, Development], segment: SegmentInputs
) -> dict[str, TailEvidence]:
    """For each triangle of losses or claim counts. A source that cannot be used is left out.

    No curve is fitted to a pattern, which has a tail of its own.
    """
    found = {}
    for name, development in triangles.items():
        ages = development.triangle.columns.to_numpy()
        next_ages, selected = (development.column("factors", n) for n in ("next_age", "selected"))
        ends = np.flatnonzero(np.isnan(next_ages) & ~np.isnan(selected))
        if name not in (*LOSS_COLUMNS, "claim_count") or not len(ends):
            continue
        own = np.full(len(ages), np.nan) if development.by_pattern else selected
        oldest, chosen = int(ages[ends[-1]]), segment.selections.development
        evidence = fitted_tails(ages, next_ages - ages, own, oldest, chosen)
        measure, _, part = name.partition("_losses")
        if measure == "paid" and (reported := triangles.get(f"reported_losses{part}")):
            evidence.tails.update(_bridged(development, reported, selected[ends[-1]]))
        if (tail := benchmark_tail(segment, name, evidence.age)) is not None:
            evidence.tails["benchmark"] = tail
        found[name] = evidence
    return found


def fitted_tails(
    ages: Ints, steps: Floats, selected: Floats, oldest: int, chosen: DevelopmentSelections
) -> TailEvidence:
    """Regress log(factor − 1) on age (exponential) or on log age (inverse power).

    The tail is the product of a curve's factors from the oldest age to `tail_to_age`. Only factors
    above 1 that span the triangle's usual step are fitted, and a curve that does not fall gives
    no tail. Sherman, "Extrapolating, smoothing and interpolating development factors" (1984).

    >>> ages, steps, factors = np.array([24, 36, 48]), np.full(3, 12), np.array([1.4, 1.2, 1.1])
    >>> found = fitted_tails(ages, steps, factors, 60, DevelopmentSelections(tail_to_age=84))
    >>> round(found.tails["exponential"], 5)  # 1.05 × 1.025
    1.07625
    """
    spans, counts = np.unique(steps[~np.isnan(steps)], return_counts=True)
    step = int(spans[counts.argmax()]) if len(spans) else 12
    usable = (steps == step) & (selected > _LEAST_FACTOR)
    fitted = usable & (ages >= (chosen.tail_from_age or _FIRST_AGE))
    if chosen.tail_from_age is None and fitted.sum() < _FEWEST_FACTORS:
        fitted = usable
    found = TailEvidence(oldest, step, tuple(ages[fitted].tolist()), {}, {})
    later = np.arange(oldest, chosen.tail_to_age, step)
    for curve in CURVES if fitted.sum() >= _FEWEST_FACTORS and len(later) else ():
        x, y = _scaled(ages[fitted], curve), np.log(selected[fitted] - 1)
        across, up = x - x.mean(), y - y.mean()
        slope = float(across @ up / (across @ across))
        intercept = float(y.mean() - slope * x.mean())
        if slope < 0 and np.ptp(y):
            found.curves[curve] = intercept, slope, float(slope * (across @ up) / (up @ up))
            found.tails[curve] = math.prod(found.factors(curve, later).tolist())
    return found


def _scaled(ages: Ints, curve: str) -> Floats:
    return np.asarray(np.log(ages) if curve == "inverse_power" else ages, dtype=float)


def _bridged(paid: Development, reported: Development, paid_tail: float) -> dict[str, float]:
    """Paid tail = reported ÷ paid at the oldest age × the reported tail.

    That is the tail with which the oldest year's paid losses reach its reported ultimate.
    """
    ages = paid.column("ultimates", "age_months")
    untailed = paid.column("ultimates", "ultimate") / paid_tail
    target = reported.column("ultimates", "ultimate")
    both = ~np.isnan(untailed + target)
    oldest = both & (ages > ages[both].max(initial=0) - 12)
    if not (untailed[oldest].sum() > 0 and target[oldest].sum() > 0):
        return {}
    return {"reported": float(target[oldest].sum() / untailed[oldest].sum())}


def benchmark_tail(segment: SegmentInputs, triangle: str, age: float) -> float | None:
    """Its factor to ultimate at that age. One that stops short says nothing of the tail."""
    measure, _, part = triangle.partition("_losses")
    part = "claims" if triangle == "claim_count" else part.lstrip("_") or "all"
    pattern = segment.benchmark(part, measure)
    if pattern is None or not pattern.index[0] <= age <= pattern.index[-1]:
        return None
    return float(1 / np.interp(age, pattern.index, 1 / pattern.to_numpy()))
