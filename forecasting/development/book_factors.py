"""The whole book's development factors, which a segment uses where it has none of its own."""

from dataclasses import dataclass, replace

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.development.chain_ladder import Links, latest_diagonal, link_factors
from forecasting.development.odd_links import odd_links

_FEW_CLAIMS = 2  # which may be reported late, or closed with no payment, at any age
_FEW_PERIODS = 2


@dataclass(frozen=True)
class BookLinks:
    """`links.borrowed` marks the factors that bridge a gap in the triangle.

    `odd` (segments, periods, ages) marks where an odd link ratio starts, and `later` is the age
    that each cell leads to. `private` marks the ages whose link rests on a period or two of one
    segment.
    """

    links: Links
    odd: Mask
    later: Ints
    private: Mask

    @property
    def lent(self) -> Links:
        """One segment's extra old period is not a tail for the others."""
        links, private = self.links, self.private
        return replace(
            links,
            target=np.where(private, -1, links.target),
            factor=np.where(private, np.nan, links.factor),
            final=links.final | private,
        )


def whole_book(values: Floats, ages: Ints, *, counts: bool) -> BookLinks:
    """From every segment's triangle, without the periods that have an odd link ratio."""
    odd, later = odd_links(values, _FEW_CLAIMS if counts else 0)
    given = ~np.isnan(values).all(axis=2)
    sound = given & ~(odd.any(axis=2) & (len(values) > 1))
    links = _bridged(values[sound if sound.any() else slice(None)].reshape(1, -1, len(ages)), ages)
    reached = np.where(given, latest_diagonal(values)[0], -1)
    beyond = (reached[..., None] >= links.target[0]).sum(axis=1)
    one_segments = ((beyond > 0).sum(axis=0) == 1) & (beyond.sum(axis=0) <= _FEW_PERIODS)
    segments_there = (~np.isnan(values)).any(axis=1).sum(axis=0)
    private = (links.target[0] >= 0) & one_segments & (segments_there > 1)
    return BookLinks(links, odd, later, private)


def _bridged(values: Floats, ages: Ints) -> Links:
    """Where no period spans two ages, the younger ones would have no way to ultimate.

    The growth a month across the gap is the geometric mean of that before it and that after it.
    """
    links = link_factors(values, ages)
    blank = np.full(links.factor.shape, np.nan)
    bridges = replace(links, target=np.full_like(links.target, -1), factor=blank.copy())
    bridges = replace(bridges, sigma2=blank, volume=blank, thin=np.zeros_like(links.thin))
    while (leads := (links.target[0] >= 0) | links.final[0]).any():
        end = int(leads.argmax())
        younger = link_factors(values[..., :end], ages[:end]) if end > 1 else None
        if younger is None or (start := int(younger.target.max())) < 0:
            break
        before = _monthly_growth(younger, int(younger.target.argmax()))
        after = _monthly_growth(links, end) if links.target[0, end] >= 0 else before / 4
        bridges.target[0, start] = end
        bridges.factor[0, start] = np.exp(np.sqrt(before * after) * (ages[end] - ages[start]))
        links = link_factors(values, ages, bridges)
    return links


def _monthly_growth(links: Links, age: int) -> float:
    months = links.ages[links.target[0, age]] - links.ages[age]
    return max(float(np.log(links.factor[0, age]) / months), 0.0)
