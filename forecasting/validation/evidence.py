"""What a backtest can prove, and how earlier projections turned out."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.projection.results import BOUNDS, Forecast
from forecasting.validation.backtesting import ALIKE, BASELINE, Backtest

_KEYS = ["segment", "origin", "period"]
_TRACKED = ["source", "segment", "period", "loss_ratio", *BOUNDS, "actual", "age_months"]


@dataclass(frozen=True)
class Contest:
    """One model against another, on the forecasts that both made. Errors are in loss ratio.

    Forecasts from one origin share an economy, so each origin counts as a single test. `margin` is
    half the 90% range of the mean of their gains in error, and is None with only one.
    """

    origins: int
    wins: int
    error: float
    rival_error: float
    gain: float
    margin: float | None

    @property
    def won(self) -> bool:
        """Whether its error is lower by more than the share at which errors count as alike."""
        return self.error < (1 - ALIKE) * self.rival_error

    @property
    def clear(self) -> bool:
        return self.margin is not None and abs(self.gain) > max(self.margin, 1e-9)


def contest(
    tested: Backtest, model: str, rival: str = BASELINE, segment: str | None = None
) -> Contest | None:
    """With no `segment`, on all the segments' forecasts. None if the two have none in common."""
    rows = tested.forecasts
    rows = rows[rows["segment"] != EVERY_SEGMENT if segment is None else rows["segment"] == segment]
    own, other = (rows[rows["model"] == name].set_index(_KEYS) for name in (model, rival))
    errors = pd.DataFrame(
        {"own": own["loss_ratio"] - own["actual"], "rival": other["loss_ratio"] - other["actual"]}
    )
    errors = errors.dropna().abs()
    if errors.empty:
        return None
    gains = (errors["rival"] - errors["own"]).groupby("origin").mean().to_numpy()
    count = len(gains)
    margin = stdtrit(count - 1, 0.95) * gains.std(ddof=1) / np.sqrt(count) if count > 1 else None
    return Contest(
        origins=count,
        wins=int((gains > 1e-9).sum()),
        error=float(errors["own"].mean()),
        rival_error=float(errors["rival"].mean()),
        gain=float(gains.mean()),
        margin=None if margin is None else float(margin),
    )


def against_actual(
    earlier: Mapping[str, Forecast], now: Forecast, only: str | None = None
) -> pd.DataFrame:
    """Each named forecast's projections for periods that have since had losses.

    Rows keep the order of `earlier`, and are as `track` gives them. The book's also have
    `reweighted`: its segments' projections, weighted by the premium that they went on to earn.
    With `only`, the rows are that segment's, or with "" the book's, and no other is read.
    """
    members = {EVERY_SEGMENT, *(each.segment for each in now.segments)}
    if only is not None:
        members &= {only}
    frames = []
    for source, then in earlier.items():
        if then.grain != now.grain or then.last_period >= now.last_period:
            continue
        for name in (EVERY_SEGMENT, *(each.segment for each in then.segments)):
            if name not in members:
                continue
            ahead = (then[name] if name else then.total).projection
            if not ahead.empty:
                past = (now[name] if name else now.total).history
                past = past[past["used"]].rename(columns={"loss_ratio": "actual"})
                past = past.reindex(columns=["period", "actual", "age_months", "earned_premium"])
                frames.append(ahead.merge(past, on="period").assign(source=source, segment=name))
    rows = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=_TRACKED)
    youngest = rows.groupby("period")["age_months"].transform("min")
    rows = rows.assign(age_months=rows["age_months"].where(rows["segment"] != "", youngest))
    return track(rows).assign(reweighted=_reweighted(rows))


def _reweighted(rows: pd.DataFrame) -> "pd.Series[float]":
    whole = rows["segment"] == EVERY_SEGMENT
    earned = rows.reindex(columns=["earned_premium"])["earned_premium"].mask(whole)
    money = pd.DataFrame({"premium": earned, "losses": earned * rows["loss_ratio"]}, dtype=float)
    sums = money.groupby([rows["source"], rows["period"]]).transform("sum")
    return (sums["losses"] / sums["premium"]).where(whole)


def from_backtest(tested: Backtest, model: str) -> pd.DataFrame:
    """The same for a model's forecasts from the latest origin, which is their `source`."""
    rows = tested.forecasts[tested.forecasts["model"] == model]
    rows = rows[rows["origin"] == rows["origin"].max()] if len(rows) else rows
    return track(rows.rename(columns={"origin": "source"}))


def track(rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `surprise`, actual less projected, and the `side` of the 80% range: -1, 0 or 1."""
    actual = rows["actual"]
    side = (actual > rows["upper_80"] + 1e-9) * 1 - (actual < rows["lower_80"] - 1e-9) * 1
    return rows[_TRACKED].assign(surprise=actual - rows["loss_ratio"], side=side)
