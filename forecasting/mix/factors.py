"""M, the mix factor, which stands beside R and r: ρ = fs · r · M ÷ R."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, last_true
from forecasting.core.periods import Grain
from forecasting.development.triangles import Experience
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.amounts import Amounts, amounts_by_group
from forecasting.mix.on_level import OnLevel, on_level
from forecasting.mix.relativities import over, relativities, shares_of
from forecasting.selections.options import Basis


@dataclass(frozen=True)
class Mix:
    """A book's industry mix, over its periods and the projected ones.

    `factors` (4, segments, periods) is M for all losses, indemnity, medical and claim counts. It
    is 1 in a segment with no groups. The other arrays are (segments, periods, groups), or have one
    period for them all. Shares are of on-level premium.
    """

    grain: Grain
    periods: Ints
    amounts: Amounts
    levels: OnLevel
    trusted: Mask  # (segments, periods): those with premium that are not excluded
    factors: Floats
    payroll: Floats  # (segments, periods): what brings payroll to the latest mix
    shares: Floats  # as they were, and then as planned
    planned: Floats
    relativity: Floats
    current: Floats  # the relativities that are projected. They average 1 at the latest mix
    credibility: Floats
    unweighted: Floats  # the usual relativities, if every group were fully credible
    usual: Floats

    @property
    def planned_factor(self) -> Floats:
        """Each segment's M on the new policies."""
        return mix_factor(self.planned, self.levels.latest, self.current)[:, 0]

    def has_groups(self, row: int) -> bool:
        return any(self.amounts.names[row])

    def to_shares_of(self, then: "Mix", rows: Ints, columns: Ints, ahead: Ints) -> Floats:
        """What brings these outcomes to the mix that an earlier valuation projected them at."""
        held = then.shares[:, ahead]
        return mix_factor(held, self.shares[rows, columns], self.relativity[rows, columns])


def mix_factor(shares: Floats, latest: Floats, relativity: Floats) -> Floats:
    """M = Σ share × relativity ÷ Σ latest share × relativity, over a segment's groups.

    A group that costs twice as much as the other has grown from a quarter of premium to half. The
    earlier loss ratio was therefore five sixths of what it would have been at the latest mix:

    >>> shares, latest, relativity = np.array([[0.75, 0.25], [0.5, 0.5], [1.0, 2.0]])
    >>> round(float(mix_factor(shares, latest, relativity)), 4)
    0.8333
    """
    found = over((shares * relativity).sum(axis=-1), (latest * relativity).sum(axis=-1))
    return np.where(found > 0, found, 1.0)


def industry_mix(
    book: Experience, segments: Sequence[SegmentInputs], basis: Basis, horizon: int
) -> Mix | None:
    """None where the book has no industry groups."""
    if book.rows.by_group is None:
        return None
    periods = book.through(horizon)
    amounts = amounts_by_group(book, segments, len(periods))
    has_premium = amounts.exposure["earned_premium"].sum(axis=-1) > 0
    has_losses = ~np.isnan(amounts.losses[0, ..., 0])
    trusted = has_premium & ~book.among(periods, [each.selections.exclude for each in segments])
    levels = on_level(amounts, segments, periods, trusted, book.grain, basis)
    latest = levels.latest

    fitted = (trusted & has_losses)[..., None]
    found = relativities(np.where(fitted, levels.premium, 0), amounts.losses, latest)
    actual = shares_of(levels.premium)
    in_year = np.arange(len(periods)) > last_true(fitted[..., 0])[:, None] - book.grain
    recent = actual * fitted * in_year[..., None]
    weighted = (recent * found.by_period[0]).sum(axis=1, keepdims=True)
    current = over(weighted, recent.sum(axis=1, keepdims=True), found.usual[0])
    current = over(current, (latest * current).sum(axis=-1, keepdims=True), 1.0)
    planned = np.array(
        [
            [planned_shares(each.selections.planned_mix, names, own[0])]
            for each, names, own in zip(segments, amounts.names, latest, strict=True)
        ]
    )

    known = trusted | (has_premium & has_losses)
    shares = np.where(known[..., None], actual, planned)
    # A part or a count that the experience lacks takes the mix of all losses.
    stated = ~np.isnan(amounts.losses[..., :1])
    relativity = np.where(has_losses[..., None], found.by_period[0], current)
    # A segment's own R holds some mix, where its groups' prices differ or move apart.
    repriced = over(levels.premium.sum(axis=-1), levels.whole[..., 0], 1.0)
    repriced = np.where(known & (repriced > 0), repriced, 1.0)
    factors = repriced * mix_factor(shares, latest, np.where(stated, found.by_period, relativity))
    return Mix(
        grain=book.grain,
        periods=periods,
        amounts=amounts,
        levels=levels,
        trusted=trusted,
        factors=factors,
        payroll=_payroll_factor(amounts.exposure["payroll"], levels.premium, trusted) / repriced,
        shares=shares,
        planned=planned,
        relativity=relativity,
        current=current,
        credibility=found.credibility[0],
        unweighted=found.unweighted[0],
        usual=found.usual[0],
    )


def planned_shares(typed: Mapping[str, float], names: Sequence[str], latest: Floats) -> Floats:
    """Groups with no planned share divide the rest as they did in the latest year."""
    wanted = {name.casefold(): share for name, share in typed.items()}
    shares = np.full(len(latest), np.nan)
    shares[: len(names)] = [wanted.get(name.casefold(), np.nan) for name in names]
    free = np.isnan(shares)
    if free.all():
        return latest
    shares[free] = max(1 - np.nansum(shares), 0) * shares_of(latest[free])
    return shares_of(shares) if shares.any() else latest


def latest_rates(payroll: Floats, premium: Floats, trusted: Mask) -> Floats:
    """Each group's on-level premium ÷ payroll in its latest period with both, or else 0."""
    rates = over(premium, payroll) * trusted[..., None]
    return np.take_along_axis(rates, last_true((rates > 0).swapaxes(1, 2))[:, None], axis=1)


def _payroll_factor(payroll: Floats, premium: Floats, trusted: Mask) -> Floats:
    """The period's average of the groups' latest rates, over the latest period's average."""
    average = (shares_of(payroll) * latest_rates(payroll, premium, trusted)).sum(axis=-1)
    latest = np.take_along_axis(average, last_true(trusted & (average > 0))[:, None], axis=1)
    return np.where(average > 0, over(average, latest, 1.0), 1.0)
