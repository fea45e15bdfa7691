"""Step 4: fs, the loss ratio with rate changes, benefit changes and industry mix taken out."""

from collections.abc import Sequence

import numpy as np

from forecasting.core.arrays import Floats, pick, ratio, widened
from forecasting.inputs.indices import Index, wage_level
from forecasting.mix.factors import Mix
from forecasting.onlevel.rate_level import Collected
from forecasting.projection.history import Histories
from forecasting.projection.levels import Developed


def loss_cost(losses: Floats, premium: Floats, rate_level: Floats, benefit_level: Floats) -> Floats:
    """ρ · R ÷ r, where ρ = losses ÷ premium. fs is this over its value in the first used period.

    Whitney and Outwater write the loss ratio as ρ = f · s · r ÷ R. Below, rates rise 25% and
    benefits 10%. The loss ratio falls from 60% to 52.8%, but frequency × severity has not moved.

    >>> losses, premium = np.array([60.0, 66.0]), np.array([100.0, 125.0])
    >>> loss_cost(losses, premium, np.array([1.0, 1.25]), np.array([1.0, 1.1])).round(6).tolist()
    [0.6, 0.6]
    """
    return ratio(losses, premium / rate_level) / benefit_level


def frequency_times_severity(
    developed: Developed,
    collected: Sequence[Collected],
    benefits: Floats,
    mix: Mix | None,
    indices: Sequence[dict[str, Index]],
) -> Histories:
    """fs(t) = ρ(t) · R(t) ÷ (r(t) · M(t)), over the same for the first used period.

    With claim counts, f is claims per unit of wage-adjusted exposure, and s = fs ÷ f.
    """
    ultimates, premium, used = developed.ultimates, developed.premium, developed.used
    count = len(developed.periods)
    manual = np.array([each.manual for each in collected])
    merit = np.array([each.merit for each in collected])
    by_period, current = benefits[..., :-1], benefits[..., -1]

    factors = mix.factors if mix else np.ones((4, *premium.shape))
    part_mix = np.where(ultimates.split[:, None], factors[1:3], factors[0])

    at_own_mix = loss_cost(widened(ultimates.parts, count), premium, manual * merit, by_period)
    cost = at_own_mix / part_mix
    total_cost = cost.sum(axis=0)
    loss_ratio = ratio(developed.ultimate, premium)
    # Where losses are split, r and M for their sum depend on the sizes of indemnity and medical.
    mix_factor = ratio(*((each * by_period).sum(axis=0) for each in (at_own_mix, cost)))
    mix_factor = np.where(mix_factor > 0, mix_factor, factors[0])
    mixed_benefit = ratio(loss_ratio * manual * merit / mix_factor, total_cost)

    claims = widened(ultimates.claims, count)
    wages, wage_sources = _wages(developed, claims, indices)
    exposure = premium / (manual * merit)  # at the first period's rates
    return Histories(
        **vars(developed),
        loss_ratio=loss_ratio,
        collected=collected,
        manual=manual,
        merit=merit,
        part_benefits=by_period,
        current_benefits=current,
        benefit=np.where(ultimates.split[:, None], mixed_benefit, by_period[0]),
        mix=mix,
        part_mix=part_mix,
        mix_factor=mix_factor,
        cost=cost,
        base_cost=np.where(used.any(axis=1), pick(total_cost, used.argmax(axis=1)), np.nan),
        frequency=ratio(claims / factors[3], exposure / wages),
        wage_sources=wage_sources,
    )


def _wages(
    developed: Developed, claims: Floats, indices: Sequence[dict[str, Index]]
) -> tuple[Floats, list[str | None]]:
    """Each segment's wage level and its source. It is 1 where no index covers the history."""
    wages = np.ones(claims.shape)
    sources: list[str | None] = [None] * len(claims)
    for row in np.flatnonzero((claims > 0).any(axis=1)).tolist():
        found = wage_level(indices[row], developed.periods)
        if found is not None and not np.isnan(found[0][developed.used[row]]).any():
            wages[row], sources[row] = found
    return wages, sources
