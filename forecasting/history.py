"""Step 4: fs, what is left of the loss ratio without rate and benefit changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting import screening
from forecasting.arrays import Floats, Ints, Mask, ratio
from forecasting.benefits import benefit_levels
from forecasting.collected import Collected, collected_level
from forecasting.errors import Caveat
from forecasting.experience import Experience
from forecasting.indices import Index, wage_level
from forecasting.levels import Change
from forecasting.options import Basis, Selections
from forecasting.periods import Grain, periods_in
from forecasting.ultimates import Ultimates


@dataclass(frozen=True)
class SegmentInputs:
    name: str
    ultimates: Ultimates
    rate_changes: Sequence[Change]
    benefit_changes: Sequence[Change]
    indices: dict[str, Index]
    selections: Selections


@dataclass(frozen=True)
class History:
    """One segment over consecutive periods, from its first to the last that is projected.

    `cost` is ρ·R/r for each part of the losses; their sum over its value in the first used
    period is fs. `table` shows the periods that the experience has.
    """

    grain: Grain
    periods: Ints
    used: Mask
    excluded: Mask
    trusted: Mask  # premium that may stand for the future's
    premium: Floats
    payroll: Floats
    latest: Floats
    claims: Floats
    loss_ratio: Floats
    has_losses: Mask
    error: Floats
    cost: dict[str, Floats]
    benefit_by_part: dict[str, Floats]
    benefit: Floats
    collected: Collected
    base_cost: float
    fs: Floats
    table: pd.DataFrame
    caveats: tuple[Caveat, ...]


def restate(segment: SegmentInputs, book: Experience, basis: Basis, through: int) -> History:
    """fs(t) = ρ(t)·R(t)/r(t), over the same for the first used period."""
    rows, grain, ultimates = book.segments[segment.name], book.grain, segment.ultimates
    given = book.periods[rows]
    periods = np.arange(given[0], max(through, given[-1]) + 1)
    labels = grain.labels(periods)

    def spread(values: Floats) -> Floats:
        full = np.full(len(periods), np.nan)
        full[given - given[0]] = values
        return full

    exposure = {name: spread(values[rows]) for name, values in book.exposure.items()}
    premium, latest = exposure["earned_premium"], spread(ultimates.latest)
    parts = {part: spread(values) for part, values in ultimates.parts.items()}
    ultimate = np.sum(list(parts.values()), axis=0)
    left_out = [p for label in segment.selections.exclude for p in periods_in(label, grain)]
    excluded = np.isin(periods, left_out)
    notes = screening.reasons_left_out(premium, latest, ultimate, excluded, grain)
    used, trusted = notes == "", (premium > 0) & ~excluded

    merit = segment.selections.written_merit
    # An excluded period that is still to be projected must not be priced at its own premium.
    priced = exposure | {"earned_premium": np.where(excluded & np.isnan(latest), np.nan, premium)}
    collected = collected_level(periods, priced, trusted, segment.rate_changes, merit, grain, basis)
    benefits = benefit_levels(parts, segment.benefit_changes, periods, grain, basis)
    units = premium / collected.level  # exposure, at the first period's rates
    cost = {part: ratio(parts[part], units) / benefits[part][0] for part in parts}
    total_cost = np.sum(list(cost.values()), axis=0)
    loss_ratio = ratio(ultimate, premium)
    benefit = ratio(loss_ratio * collected.level, total_cost)
    if "all" in benefits:
        benefit = benefits["all"][0]

    def rebased(values: Floats) -> Floats:
        bases = values[used & (values > 0)]
        return values / (bases[0] if len(bases) else np.nan)

    fs = rebased(total_cost)
    caveats = [*ultimates.caveats, *collected.caveats]
    caveats += screening.suspect_periods(labels, premium, ultimate, excluded)
    if np.isin(notes, ["", screening.EXCLUDED, screening.NO_LOSSES_YET], invert=True).any():
        text = "Periods with zero, negative, tiny or undeveloped amounts are left out of the fit."
        caveats.append(Caveat(text, serious=False))
    on_level_cost = np.sum([cost[part] * benefits[part][1] for part in parts], axis=0)
    columns = {
        "period": np.array(labels),
        **exposure,
        "losses": latest,
        "age_months": spread(ultimates.age_months),
        "to_ultimate": ratio(ultimate, latest),
        "ultimate_losses": ultimate,
        "development_error": spread(ultimates.error),
        "undeveloped_loss_ratio": ratio(latest, premium),
        "loss_ratio": loss_ratio,
        "manual_level": collected.manual,
        "on_level_factor": collected.on_level_factor,
        "merit_factor": collected.merit,
        "collected_level": collected.level,
        "benefit_level": benefit,
        "on_level_loss_ratio": on_level_cost / collected.current,
        "fs": fs,
        **{f"fs_{part}": rebased(cost[part]) for part in parts if part != "all"},
    }
    claims = spread(ultimates.claims)
    if (claims > 0).any():
        wages, caveat = _wages(segment.indices, periods, used)
        frequency = rebased(ratio(claims, units / wages))
        columns |= {"claim_count": claims, "f": frequency, "s": ratio(fs, frequency)}
        caveats.append(caveat)
    columns |= {"used": used, "note": notes}
    return History(
        grain=grain,
        periods=periods,
        used=used,
        excluded=excluded,
        trusted=trusted,
        premium=premium,
        payroll=exposure["payroll"],
        latest=latest,
        claims=claims,
        loss_ratio=loss_ratio,
        has_losses=~np.isnan(latest),
        error=spread(ultimates.error),
        cost=cost,
        benefit_by_part={part: level for part, (level, _) in benefits.items()},
        benefit=benefit,
        collected=collected,
        base_cost=float(total_cost[used][0]) if used.any() else np.nan,
        fs=fs,
        table=pd.DataFrame({name: values[given - given[0]] for name, values in columns.items()}),
        caveats=tuple(caveats),
    )


def _wages(indices: dict[str, Index], periods: Ints, used: Mask) -> tuple[Floats, Caveat]:
    found = wage_level(indices, periods)
    if found is not None and not np.isnan(found[0][used]).any():
        return found[0], Caveat(f"Frequency is adjusted for wages by {found[1]}.", serious=False)
    text = (
        "No wage index covers the history, so frequency is per nominal dollar: it drifts down, and "
        "severity up, as wages rise. Their product, fs, is not affected."
    )
    return np.ones(len(periods)), Caveat(text, serious=False)
