"""One segment's losses on the policies that new rates would cover, at today's collected level."""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

import numpy as np

from forecasting.core.arrays import Floats, Ints
from forecasting.core.periods import Grain, year_fraction
from forecasting.onlevel.benefit_level import benefit_levels
from forecasting.onlevel.parallelogram import Change, average_level, current_level
from forecasting.projection.loss_ratio import base_places
from forecasting.projection.segment import Fitted
from forecasting.selections.options import Basis


@dataclass(frozen=True)
class RatePeriod:
    """The policies written in the year from the effective date.

    Loss ratios are expected values before loads, at the collected level `level`.
    """

    effective: date
    years_since_change: float  # since the last rate change, or 1 if there has been none
    earning_weights: Floats  # the share of these policies' exposure in each projected period
    level: float  # R, with every rate change before the effective date fully earned
    pending: float  # the part of it from changes dated after the last losses
    merit: float  # the net pricing factor
    premium: float  # a year's
    collected_rate: float | None  # per $100 of payroll
    base_loss_ratio: float  # the latest year's, at its own benefits and industry mix
    after_fs: float  # the same, moved by the change in fs
    loss_ratio: float
    benefits: dict[str, float]  # r for each part of the losses
    mix: float  # M
    mix_change: float  # M over the latest year's
    to_median: float  # the ranges lie about `loss_ratio` times this
    widths: Floats  # half of each range, in logs
    index_share: float
    trend_share: float
    claims: float | None


def earning_weights(periods: Ints, grain: Grain, basis: Basis, start: float, term: int) -> Floats:
    """The share of a year's policies, written evenly from `start`, that falls in each period."""
    book_term = basis.term_months if basis.periods == "policy" else None
    return _earning_weights(int(periods[0]), len(periods), grain, book_term, start, term).copy()


@lru_cache(256)  # a book's segments mostly share them
def _earning_weights(
    first: int, count: int, grain: Grain, book_term: int | None, start: float, term: int
) -> Floats:
    """`book_term` is given only where the book's periods are policy periods."""
    edges = (first + np.arange(count + 1)) / grain
    if book_term is not None:
        # A longer term has later accidents, as a later policy of the book's own term would.
        before = np.clip(edges - start - (term - book_term) / 24, 0, 1)
    else:
        # Accidents before an edge are those that a change in force from that edge would miss.
        written = Basis(periods="policy", term_months=term)
        doubled = ([Change(edge - start, 2.0, in_force=True)] for edge in edges)
        before = np.array(
            [2 - average_level(c, np.array([0]), Grain.YEAR, written)[0] for c in doubled]
        )
    return np.asarray(np.diff(before) / (before[-1] - before[0]))


def rate_period(fitted: Fitted, basis: Basis, effective: date, term: int) -> RatePeriod:
    """Loss ratio = Σ over parts of (Σ earning weight × expected cost) × r × M ÷ R.

    r and M are the benefit level and the mix factor of these policies, and R is today's
    collected level.
    """
    history, future, inputs = fitted.history, fitted.future, fitted.inputs
    start, collected = year_fraction(effective), history.collected
    since = future[0] / history.grain
    later = [change for change in inputs.rate_changes if change.year >= start]
    level = collected.current / current_level(later)

    weights = earning_weights(future, history.grain, basis, start, term)
    cost = {
        part: float(weights @ (each * fitted.to_expected)) for part, each in fitted.cost.items()
    }
    from_start = [replace(change, year=change.year - start) for change in inputs.benefit_changes]
    written = replace(basis, periods="policy", term_months=term)
    levels = benefit_levels(cost, from_start, np.array([0]), Grain.YEAR, written)
    benefits = {part: float(level[0]) for part, (level, _) in levels.items()}

    base = base_places(history.used, history.periods, np.arange(history.grain), history.grain)
    base_cost = np.sum(list(history.cost.values()), axis=0)[base]
    at_latest_mix = base_cost * history.benefit[base]
    base_mix, mix = 1.0, 1.0
    if history.mix:
        base_mix = float(np.average(history.mix.factor[base], weights=at_latest_mix))
        mix = history.mix.planned
    base_loss_ratio = float(np.mean(at_latest_mix)) * base_mix / level
    ranges = fitted.spread.ranges(weights[None, :])

    trusted = np.flatnonzero(history.trusted)
    units = history.premium / collected.level
    year = trusted[trusted > trusted[-1] - history.grain]
    with_payroll = trusted[history.payroll[trusted] > 0]
    collected_rate = None
    if len(with_payroll):
        latest = with_payroll[-1]
        collected_rate = float(100 * level * units[latest] / history.payroll[latest])
    earlier = [change.year for change in inputs.rate_changes if change.year < start]
    return RatePeriod(
        effective=effective,
        years_since_change=start - max(earlier, default=start - 1),
        earning_weights=weights,
        level=level,
        pending=current_level([c for c in inputs.rate_changes if since <= c.year < start]),
        merit=collected.current_merit,
        premium=float(units[year].mean()) * history.grain * level,
        collected_rate=collected_rate,
        base_loss_ratio=base_loss_ratio,
        after_fs=base_loss_ratio * sum(cost.values()) / float(base_cost.mean()),
        loss_ratio=sum(cost[part] * benefits[part] for part in cost) * mix / level,
        benefits=benefits,
        mix=mix,
        mix_change=mix / base_mix,
        to_median=float(np.exp(-(weights**2) @ np.log(fitted.to_expected))),
        widths=ranges.widths[:, 0, 0],
        index_share=float(ranges.index_share[0, 0]),
        trend_share=float(ranges.trend_share[0, 0]),
        claims=claims_in(history.claims[fitted.rows]),
    )


def claims_in(counts: Floats) -> float | None:
    return None if np.isnan(counts).all() else float(np.nansum(counts))
