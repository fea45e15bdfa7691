"""The book as a whole, and which of its segments need attention."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Mask, last_true, mean_where, pick, ratio
from forecasting.core.uncertainty import LEVELS
from forecasting.projection.loss_ratio import COLUMNS, Projections
from forecasting.projection.results import BOUNDS, Total
from forecasting.projection.valuation import Valuation

# A short history says little about how segments move together, so it is blended with this.
_PRIOR_CORRELATION, _PRIOR_PERIODS = 0.5, 4


def book_total(valuation: Valuation, found: Projections) -> Total:
    histories, grain, members = valuation.histories, found.grain, still_writing(valuation, found)
    stated = ~np.isnan(histories.premium + histories.ultimate)
    premium, losses, used_premium = (
        np.where(stated, each, 0).sum(axis=0)
        for each in (
            histories.premium,
            histories.ultimate,
            np.abs(histories.premium) * histories.used,
        )
    )
    # A period that only some segments have reached would show their loss ratio as the book's.
    reached = valuation.starts[members].min(initial=histories.periods[-1] + 1)
    kept = stated.any(axis=0) & (histories.periods < reached)
    past = {
        "period": np.array(grain.labels(histories.periods)),
        "earned_premium": premium,
        "ultimate_losses": losses,
        "loss_ratio": ratio(losses, premium),
        "used": used_premium > premium / 2,
    }
    history = pd.DataFrame({name: values[kept] for name, values in past.items()})
    if not members.any():
        return Total((), history, pd.DataFrame(columns=COLUMNS), 1.0, 0.0)

    together = correlation(found, members)
    by_period = dict(zip(history["period"], history["loss_ratio"], strict=True))
    ahead = np.flatnonzero(found.future > valuation.book.last_period).tolist()
    projection = pd.DataFrame([_combine(found, members, at, together, by_period) for at in ahead])
    latest = np.fmax(histories.premium[:, valuation.book.last_period - histories.periods[0]], 0)
    share = float(latest[members].sum() / latest.sum()) if latest.sum() else 1.0
    names = tuple(
        name for name, member in zip(valuation.book.segments, members, strict=True) if member
    )
    return Total(names, history, projection, together, share)


def still_writing(valuation: Valuation, found: Projections) -> Mask:
    """Projected segments, but for those whose rows end a year before most of the premium's do."""
    projected, ends = found.shown[:, -1], last_true(valuation.histories.given)
    if not projected.any():
        return projected
    premium = pick(found.columns["premium"], found.shown.argmax(axis=1))[projected]
    usual_end = np.quantile(ends[projected], 0.5, weights=premium, method="inverted_cdf")
    return np.asarray(projected & (ends > usual_end - found.grain))


def correlation(found: Projections, members: Mask) -> float:
    """The size-weighted mean correlation of segments' unexplained moves over a year.

    The pooled model has already separated what its segments share.
    """
    if members.sum() == 1:
        return 1.0
    sizes = found.columns["losses"][members, found.shown[members].all(axis=0).argmax()]
    residuals, unpooled = (
        found.residuals[members],
        1 - np.average(found.pooled[members], weights=sizes),
    )
    moves = residuals[:, found.grain :] - residuals[:, : -found.grain]
    seen = ~np.isnan(moves)
    moves = np.where(seen, moves - mean_where(moves, seen)[:, None], 0)
    spread = np.sqrt(mean_where(moves**2, seen))[:, None]
    seen &= (seen.sum(axis=1, keepdims=True) >= 3) & (spread > 1e-9)
    pairs, most = (
        ((sizes @ each) ** 2 - sizes**2 @ each**2).sum()
        for each in (seen * moves / np.maximum(spread, 1e-9), 1.0 * seen)
    )
    if not (seen.sum(axis=0) > 1).any() or most <= 0:
        return float(_PRIOR_CORRELATION * unpooled)
    measured, count = (
        np.clip(pairs / most, 0, 1 - 1e-12),
        np.average(seen.sum(axis=1), weights=sizes),
    )
    blend = count * np.arctanh(measured) + _PRIOR_PERIODS * np.arctanh(_PRIOR_CORRELATION)
    return float(np.tanh(blend / (count + _PRIOR_PERIODS)) * unpooled)


def combined_width(widths: Floats, index: Floats, trend: Floats, correlation: float) -> float:
    """Add segments' weighted ranges, given the share of each one's variance from two sources.

    Misses of the indices, and ignored trends, are shared in full; the rest is shared in part.
    With w the widths, and o = w × √(1 − index − trend) the rest of each,

        width² = (Σ w √index)² + (Σ w √trend)² + correlation × (Σ o)² + (1 − correlation) × Σ o²

    Independent widths of 3 and 4 add to 5, and fully correlated ones to 7:

    >>> widths, none = np.array([3.0, 4.0]), np.zeros(2)
    >>> combined_width(widths, none, none, 0), combined_width(widths, none, none, 1)
    (5.0, 7.0)
    """
    shared = sum((widths @ np.sqrt(share)) ** 2 for share in (index, trend))
    own = widths * np.sqrt(np.maximum(1 - index - trend, 0))
    return float(np.sqrt(shared + correlation * own.sum() ** 2 + (1 - correlation) * own @ own))


def median_over_expected(
    own: Floats, shares: Floats, index: Floats, trend: Floats, correlation: float
) -> float:
    """A sum's median over its expected value, from its parts' `own` and their `shares` of it.

    The log of that ratio is half a variance, so it combines as the ranges do (Fenton, 1960).
    Noise that cancels between segments leaves the sum's median nearer to its expected value.
    """
    above, below = (
        combined_width(np.sqrt(np.maximum(logs, 0)) * shares, index, trend, correlation) ** 2
        for logs in (np.log(own), -np.log(own))
    )
    return float(np.exp(above - below))


def weighted(rows: dict[str, Floats], premium: Floats, together: float) -> dict[str, float]:
    """The loss ratio and ranges of some segments' projections for one period, at these premiums."""
    losses = premium * rows["expected_loss_ratio"]
    expected, shares = losses.sum() / premium.sum(), losses / losses.sum()
    shared = rows["index_share"], rows["trend_share"], together
    own = rows["loss_ratio"] / rows["expected_loss_ratio"]
    median = expected * median_over_expected(own, shares, *shared)
    total = {"loss_ratio": median}
    for level in LEVELS:
        width = combined_width(
            np.log(rows[f"upper_{level}"] / rows["loss_ratio"]) * shares, *shared
        )
        total[f"lower_{level}"] = median * np.exp(-width)
        total[f"upper_{level}"] = median * np.exp(width)
    return total | {"expected_loss_ratio": expected}


def _combine(
    found: Projections, members: Mask, at: int, together: float, past: dict[str, float]
) -> dict[str, object]:
    rows = {name: values[members, at] for name, values in found.columns.items()}
    total, weights = (
        weighted(rows, rows["premium"], together),
        rows["premium"] / rows["premium"].sum(),
    )
    base_period = found.grain.label(
        int(np.bincount(found.base_periods[members, at], weights).argmax())
    )
    at_new_mix = float(weights @ rows["base_loss_ratio"])
    base = past[base_period] if past.get(base_period, 0) > 0 else at_new_mix
    drivers = {driver: weights @ rows[driver] for driver in found.drivers}
    # The median of a sum is above the sum of the medians, and the difference is claim cost.
    drivers["from_fs"] += total["loss_ratio"] - weights @ rows["loss_ratio"]
    return {
        "period": found.grain.label(found.future[at]),
        **total,
        "premium": rows["premium"].sum(),
        "losses": rows["losses"].sum(),
        "base_period": base_period,
        "base_loss_ratio": base,
        "change": total["loss_ratio"] - base,
        **drivers,
        "from_mix": at_new_mix - base,
    }


def attention(names: Sequence[str], found: Projections, total: Total) -> pd.DataFrame:
    """Projected segments, ranked within each of the book's periods by money at risk.

    That is premium times the distance from the top of the 80% range down to the lower of the
    book's projection and the segment's own base. Size, level, rise and variance all count.
    """
    shown = ["loss_ratio", *BOUNDS, "premium", "base_loss_ratio", "change", *found.drivers]
    if not total.segments:
        return pd.DataFrame(columns=["rank", "segment", "period", *shown, "over_book", "at_risk"])
    members = set(total.segments)
    places, ahead = np.nonzero(found.shown & np.array([name in members for name in names])[:, None])
    labels = found.grain.labels(found.future)
    of_book = dict(zip(total.projection["period"], total.projection["loss_ratio"], strict=True))
    book = np.array([of_book.get(label, np.nan) for label in labels])[ahead]
    rows = {
        "segment": np.array(names, dtype=object)[places],
        "period": np.array(labels)[ahead],
        **{column: found.columns[column][places, ahead] for column in shown},
    }
    rows["over_book"] = rows["loss_ratio"] - book
    benchmark = np.minimum(book, rows["base_loss_ratio"])
    rows["at_risk"] = np.maximum((rows["upper_80"] - benchmark) * rows["premium"], 0)
    order = np.lexsort((-rows["loss_ratio"], -rows["at_risk"], ahead))
    order = order[~np.isnan(book[order])]
    first_of_period = np.searchsorted(ahead[order], ahead[order])
    rank = np.arange(len(order)) - first_of_period + 1
    return pd.DataFrame({"rank": rank, **{name: each[order] for name, each in rows.items()}})
