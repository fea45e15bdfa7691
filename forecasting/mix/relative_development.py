"""How much more or less an industry group's losses have still to develop than its segment's."""

import numpy as np

from forecasting.core.arrays import Floats, Ints, ratio
from forecasting.mix.relativities import over, shares_of

_ROUNDING = 1e-12


def relative_development(
    losses: Floats, segment: Ints, period: Ints, age: Ints, segments: int
) -> Floats:
    """A group's factor to ultimate ÷ its segment's, as (segments, ages in months, groups).

        relative link = 1 + Z × (the group's volume-weighted link ÷ the segment's − 1)

    `losses` has a row for each valuation, in order, and a column for each group. Z is the part of
    the movement in the group's share of losses that chance does not explain, over all its ages. A
    group that differs by no more than chance therefore develops as its segment does.
    """
    losses = np.fmax(losses, 0)
    counted = losses.sum(axis=1) > 0
    linked = (np.diff(segment) == 0) & (np.diff(period) == 0) & counted[:-1] & counted[1:]
    ages, rows = int(age.max()) + 1, np.flatnonzero(linked)
    keys = segment[rows] * ages + age[rows]

    def by_age(values: Floats) -> Floats:
        sums = [np.bincount(keys, each, segments * ages) for each in values.T]
        return np.stack(sums, axis=-1).reshape(segments, ages, -1).astype(float)

    before, after = by_age(losses[rows]), by_age(losses[rows + 1])
    growth = over(shares_of(after), shares_of(before), 1.0) - 1

    shares = shares_of(losses)
    moves = shares[rows + 1] - shares[rows]
    base, moved, count = by_age(shares[rows]), by_age(moves), by_age(np.ones((len(rows), 1)))
    squared = over(moved, base) ** 2
    variance = over(ratio(count * by_age(moves**2) - moved**2, count - 1), base**2, squared)
    chance = over(variance.sum(axis=1) + _ROUNDING, squared.sum(axis=1), 1.0)
    links = 1 + np.clip(1 - chance, 0, 1)[:, None] * growth
    return np.asarray(np.cumprod(links[:, ::-1], axis=1)[:, ::-1], dtype=float)
