"""Link ratios so far from all the others that a cell is probably mistyped."""

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, median_where
from forecasting.development.chain_ladder import latest_diagonal

_LEAST = np.log(1.15)  # from the usual ratio at that age
_LEAST_IF_REPEATED = np.log(1.05)  # the same, where a period has three or more
_DEVIATIONS = 9  # median absolute ones, which is six standard deviations
_VOLATILE, _GROSS = 0.03, np.log(200)
_RARE, _FEW = 0.005, 3  # periods with an odd ratio, as a share and as a count
_A_DIGIT = np.log(8)  # about what a digit too many or too few does
_SLIGHT = 0.05  # of a segment's usual period: ratios of such amounts are wild by chance


def odd_links(values: Floats, least_move: float) -> tuple[Mask, Ints]:
    """The cells (segments, periods, ages) from which one starts, and the age that it leads to.

    A ratio is odd against the book's at that age, and against its own segment's scatter too.
    A move of `least_move` or less is never odd.
    """
    known, count = ~np.isnan(values), values.shape[2]
    places = np.where(known, np.arange(count), count)
    following = np.minimum.accumulate(places[..., ::-1], axis=2)[..., ::-1]
    later = np.concatenate([following[..., 1:], np.full((*values.shape[:2], 1), count)], axis=2)
    linked, later = known & (later < count), np.minimum(later, count - 1)
    after = np.take_along_axis(values, later, axis=2)
    # A ratio across a blank cell spans more ages than the others, so it is not judged.
    steps = later - np.arange(count)
    linked &= steps == _by_age(1.0 * steps, linked)
    positive = linked & (values > 0) & (after > 0)
    logs = np.log(np.where(positive, after, 1) / np.where(positive, values, 1))
    apart = np.abs(logs - _usual(logs, positive))
    scatter = _held(_by_age(apart, positive), positive)
    relative = (apart / (scatter + 1e-3)).reshape(len(values), -1)
    own = np.fmax(median_where(relative, positive.reshape(len(values), -1)), 1)[:, None, None]
    latest = latest_diagonal(values)[1]
    least = _SLIGHT * median_where(latest, latest > 0)[:, None, None]
    # A volatile triangle has far ratios that are real, so its limit is wider than in proportion.
    limit = _DEVIATIONS * scatter * own * (1 + scatter * own / _VOLATILE)
    far = positive & (apart > np.clip(limit, _LEAST_IF_REPEATED, _GROSS))
    odd = far & ((apart > _LEAST) | (far.sum(axis=2, keepdims=True) >= 3))
    odd |= linked & (values > 0) & (after <= 0)
    odd &= (np.maximum(values, after) > least) & (np.abs(after - values) > least_move)
    # Slips are rare. Where far ratios are common, they are how these losses develop.
    if odd.any(axis=2).sum() > max(_FEW, _RARE * linked.any(axis=2).sum()):
        odd &= positive & (apart > _A_DIGIT)
    return odd, later.astype(np.min_scalar_type(count))  # it is kept, and as large as the book


def _by_age(values: Floats, mask: Mask) -> Floats:
    count = values.shape[2]
    return median_where(values.reshape(-1, count).T, mask.reshape(-1, count).T)


def _held(by_age: Floats, mask: Mask) -> Floats:
    """Two ratios cannot say which of them is wrong, so such an age takes the last one's figure."""
    enough = mask.sum(axis=(0, 1)) >= 3
    source = np.maximum.accumulate(np.where(enough, np.arange(len(by_age)), -1))
    return np.where(source >= 0, by_age[source], np.nan)


def _usual(logs: Floats, mask: Mask) -> Floats:
    """The median at each age, or with few ratios no further from 1 than an earlier age's is."""
    median = _by_age(logs, mask)
    bound = np.abs(_held(median, mask))
    return np.asarray(np.clip(median, -bound, bound))
