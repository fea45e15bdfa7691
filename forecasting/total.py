"""The book as a whole, and which of its segments need attention."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, ratio
from forecasting.periods import Grain, parse_period
from forecasting.projection import COLUMNS
from forecasting.results import BOUNDS, DRIVERS, LEVELS, SegmentForecast, Total

# A short history says little about how segments move together, so it is blended with this.
_PRIOR_CORRELATION, _PRIOR_PERIODS = 0.5, 4


def book_total(
    segments: Sequence[SegmentForecast],
    unexplained: Mapping[str, "pd.Series[float]"],
    grain: Grain,
    last_period: str,
) -> Total:
    columns = ["period", "earned_premium", "ultimate_losses", "used"]
    rows = pd.concat([each.history[columns] for each in segments]).dropna()
    rows["used_premium"] = rows["earned_premium"].abs() * rows["used"]
    sums = rows.drop(columns="used").groupby("period", as_index=False).sum()
    premium = sums["earned_premium"].to_numpy()
    history = sums.drop(columns="used_premium").assign(
        loss_ratio=ratio(sums["ultimate_losses"].to_numpy(), premium),
        used=sums["used_premium"].to_numpy() > premium / 2,
    )
    projected = _still_writing(segments, grain)
    if not projected:
        return Total((), history, pd.DataFrame(columns=COLUMNS), 1.0, 0.0)

    # A period that only some segments have reached would show their loss ratio as the book's.
    reached = min(segments[i].projection["period"].iloc[0] for i in projected)
    history = history[history["period"] < reached]
    losses = np.array([segments[i].projection["losses"].iloc[-1] for i in projected])
    correlation = _correlation([unexplained[segments[i].segment] for i in projected], losses, grain)
    ahead = pd.concat([segments[i].projection for i in projected])
    past = dict(zip(history["period"], history["loss_ratio"], strict=True))
    periods = ahead[ahead["period"] > last_period].groupby("period")
    projection = pd.DataFrame(
        [{"period": period, **_combine(group, correlation, past)} for period, group in periods]
    )
    latest = np.array([_premium_in(each, last_period) for each in segments])
    share = float(latest[projected].sum() / latest.sum()) if latest.sum() else 1.0
    names = tuple(segments[i].segment for i in projected)
    return Total(names, history, projection, correlation, share)


def _still_writing(segments: Sequence[SegmentForecast], grain: Grain) -> list[int]:
    """Projected segments, but for those whose rows end a year before most of the premium's do."""
    places = np.array([i for i, each in enumerate(segments) if each.reason is None])
    if not len(places):
        return []
    ends = np.array([parse_period(segments[i].history["period"].iloc[-1])[1] for i in places])
    premium = [segments[i].projection["premium"].iloc[0] for i in places]
    usual_end = np.quantile(ends, 0.5, weights=premium, method="inverted_cdf")
    return [int(place) for place in places[ends > usual_end - grain]]


def _premium_in(segment: SegmentForecast, period: str) -> float:
    history = segment.history
    return max(float(history["earned_premium"][history["period"] == period].sum()), 0.0)


def _correlation(unexplained: Sequence["pd.Series[float]"], sizes: Floats, grain: Grain) -> float:
    """The size-weighted mean correlation of segments' unexplained moves over a year."""
    if len(unexplained) == 1:
        return 1.0
    wide = pd.concat(list(unexplained), axis="columns", ignore_index=True, sort=True)
    moves = wide.reindex(range(wide.index.min(), wide.index.max() + 1)).diff(int(grain))
    pairs = moves.corr(min_periods=3).to_numpy()
    weights = np.outer(sizes, sizes) * ~np.isnan(pairs) * (1 - np.eye(len(sizes)))
    if not weights.any():
        return _PRIOR_CORRELATION
    measured = np.clip((np.nan_to_num(pairs) * weights).sum() / weights.sum(), 0, 1 - 1e-12)
    count = moves.count().to_numpy() @ sizes / sizes.sum()
    blend = count * np.arctanh(measured) + _PRIOR_PERIODS * np.arctanh(_PRIOR_CORRELATION)
    return float(np.tanh(blend / (count + _PRIOR_PERIODS)))


def combined_width(widths: Floats, index: Floats, trend: Floats, correlation: float) -> float:
    """Add segments' weighted ranges, given the share of each one's variance from two sources.

    Misses of the indices, and ignored trends, are shared in full; the rest is shared in part.
    """
    shared = sum((widths @ np.sqrt(share)) ** 2 for share in (index, trend))
    own = widths * np.sqrt(np.maximum(1 - index - trend, 0))
    return float(np.sqrt(shared + correlation * own.sum() ** 2 + (1 - correlation) * own @ own))


def _combine(rows: pd.DataFrame, correlation: float, past: dict[str, float]) -> dict[str, object]:
    premium, losses = rows["premium"].sum(), rows["losses"].sum()
    loss_ratio, weights = losses / premium, rows["premium"] / premium
    total: dict[str, object] = {"loss_ratio": loss_ratio}
    index, trend = rows["index_share"].to_numpy(), rows["trend_share"].to_numpy()
    for level in LEVELS:
        widths = np.log(rows[f"upper_{level}"] / rows["loss_ratio"]) * rows["losses"] / losses
        width = combined_width(widths.to_numpy(), index, trend, correlation)
        total[f"lower_{level}"] = loss_ratio * np.exp(-width)
        total[f"upper_{level}"] = loss_ratio * np.exp(width)
    base_period = str(weights.groupby(rows["base_period"].to_numpy()).sum().idxmax())
    at_new_mix = float(weights.to_numpy() @ rows["base_loss_ratio"].to_numpy())
    base = past[base_period] if past.get(base_period, 0) > 0 else at_new_mix
    return total | {
        "premium": premium,
        "losses": losses,
        "base_period": base_period,
        "base_loss_ratio": base,
        "change": loss_ratio - base,
        **{driver: weights.to_numpy() @ rows[driver].to_numpy() for driver in DRIVERS},
        "from_mix": at_new_mix - base,
    }


def attention(segments: Sequence[SegmentForecast], total: Total) -> pd.DataFrame:
    """Projected segments, ranked within each of the book's periods by money at risk.

    That is premium times the distance from the top of the 80% range down to the lower of the
    book's projection and the segment's own base. Size, level, rise and doubt all count.
    """
    shown = ["period", "loss_ratio", *BOUNDS, "premium", "base_loss_ratio", "change", *DRIVERS]
    members = set(total.segments)
    frames = {each.segment: each.projection[shown] for each in segments if each.segment in members}
    if not frames:
        return pd.DataFrame(columns=["rank", "segment", *shown, "over_book", "at_risk"])
    rows = pd.concat(frames, names=["segment"]).reset_index("segment").reset_index(drop=True)
    book = rows["period"].map(total.projection.set_index("period")["loss_ratio"])
    rows["over_book"] = rows["loss_ratio"] - book
    benchmark = np.minimum(book, rows["base_loss_ratio"])
    rows["at_risk"] = ((rows["upper_80"] - benchmark) * rows["premium"]).clip(lower=0)
    rows = rows[book.notna()].sort_values(
        ["period", "at_risk", "loss_ratio"], ascending=[True, False, False], ignore_index=True
    )
    rows.insert(0, "rank", rows.groupby("period").cumcount() + 1)
    return rows
