"""Each industry group's cost relative to its segment's, by credibility.

Arrays end in (segments, periods, groups). Exposure is the group's share of the period's on-level
premium, and not dollars, so inflation and growth change nothing.
"""

from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, ratio

_MOST_ROUNDS, _SETTLED = 200, 1e-12


@dataclass(frozen=True)
class Relativities:
    """`usual` and `credibility` have one period, which stands for them all."""

    by_period: Floats
    usual: Floats
    credibility: Floats
    unweighted: Floats  # `usual` at full credibility


def over(top: Floats, bottom: Floats, otherwise: Floats | float = 0.0) -> Floats:
    found = ratio(top, bottom)
    return np.where(np.isnan(found), otherwise, found)


def shares_of(amounts: Floats) -> Floats:
    """Each group's share. An amount that is blank or negative has none."""
    counted = np.fmax(amounts, 0)
    return over(counted, counted.sum(axis=-1, keepdims=True))


def relativities(premium: Floats, losses: Floats, latest: Floats) -> Relativities:
    """Relativity = z × the period's own + (1 − z) × usual, and usual = Z × own + (1 − Z) × 1.

    Losses are taken as premium × the group's relativity × the period's level. Z is Bühlmann and
    Straub's, and gives the segment's average at the `latest` mix to a group with no experience.
    z is the share of a period's departure that lasts, as when a group has a trend of its own.

    Here the second group always costs twice the first, so both are fully credible:

    >>> premium = np.array([[[80.0, 20.0], [50.0, 50.0], [20.0, 80.0]]])
    >>> found = relativities(premium, premium * [0.4, 0.8], np.array([[[0.5, 0.5]]]))
    >>> (found.usual / found.usual[..., :1]).round(6).tolist()
    [[[1.0, 2.0]]]
    """
    stated = (premium > 0) & ~np.isnan(losses)
    cost = shares_of(np.where(stated, losses, 0))
    weight = shares_of(np.where(stated & cost.any(axis=-1, keepdims=True), premium, 0))
    total = _over_time(weight)
    own, level = _balanced(weight, cost)
    seen = over(cost * level, weight)
    departure = np.where(weight > 0, seen - own, 0)

    groups, periods = _whole(np.sign(total)), _whole(np.sign(weight.sum(axis=-1, keepdims=True)))
    freedom = _whole(np.sign(weight)) - periods - (groups - 1)
    squares = _whole(weight * departure**2)
    within = over(squares, freedom)
    spread = _whole(total * (own - 1) ** 2) - (groups - 1) * within
    between = over(np.fmax(spread, 0) * (freedom > 0), _whole(total * (1 - shares_of(total))))
    credibility = over(total * between, total * between + within)
    known = latest * credibility
    average = over(_whole(known * own), _whole(known), 1.0)
    usual = credibility * own + (1 - credibility) * average

    noise = np.fmin(_noise(weight, departure), within)
    lasting = over(np.fmax(squares - freedom * noise, 0), _whole(weight * (1 - weight)))
    z = over(weight * lasting, weight * lasting + noise)
    unweighted = np.where(total > 0, own, average)
    return Relativities(z * seen + (1 - z) * usual, usual, credibility, unweighted)


def _over_time(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=-2, keepdims=True))


def _whole(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=(-2, -1), keepdims=True))


def _balanced(weight: Floats, cost: Floats) -> tuple[Floats, Floats]:
    """Bailey's balance principle: each group's and each period's losses are met in total.

    A period's own average moves with its mix, so it cannot be the base. The result is each group's
    relativity, which averages 1, and each period's average of those.
    """
    total = _over_time(weight)
    own = np.ones(total.shape)
    for _ in range(_MOST_ROUNDS):
        before, own = own, over(_over_time(cost * (weight @ own.swapaxes(-1, -2))), total)
        own = over(own * _whole(total), _whole(total * own))
        if np.abs(own - before).max() < _SETTLED:
            break
    return own, weight @ own.swapaxes(-1, -2)


def _noise(weight: Floats, departure: Floats) -> Floats:
    """The variance of chance alone, from second differences, which a trend does not enter."""
    chance = ratio(1 - weight, weight)
    bends = np.diff(departure, 2, axis=-2)
    each = ratio(bends**2, chance[..., :-2, :] + 4 * chance[..., 1:-1, :] + chance[..., 2:, :])
    return ratio(_whole(np.nan_to_num(each)), _whole(1.0 * ~np.isnan(each)))
