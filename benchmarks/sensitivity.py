"""What `auto`'s accuracy on Schedule P owes to each of its ideas, and to each of its constants.

    RATELEVEL_REFERENCE_DATA=FOLDER python -m benchmarks.sensitivity

Each row is the backtest of benchmarks.accuracy with one thing changed. A result that had been tuned
would be lost by moving a constant.
"""

import os
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.accuracy import real
from benchmarks.accuracy.runs import BOOK
from benchmarks.accuracy.scoring import score
from forecasting.models.pooled import book_path

_POOLED = "forecasting.models.pooled"
_FACTORS = "forecasting.development.credibility_weighting"
_KERNELS = book_path._kernels.__wrapped__  # uncached, so that it sees a changed constant
_AS_BUILT = "as built"
CHANGES: dict[str, tuple[str, object]] = {
    "each insurer's own chain ladder": (f"{_FACTORS}._by_default", lambda _: False),
    "no paid losses": (
        f"{_FACTORS}._reported_with_paid",
        lambda logs, variance, *_: (logs, variance),
    ),
    "the book's factors for all": (f"{_FACTORS}._credibility", lambda *_: 0),
    "a path that never reverts": (f"{_POOLED}.book_path._REVERTING", 0.999),
    "reversion 0.5, not 0.7": (f"{_POOLED}.book_path._REVERTING", 0.5),
    "reversion 0.9": (f"{_POOLED}.book_path._REVERTING", 0.9),
    "momentum 0.2, not 0.5": (f"{_POOLED}.book_path._MOMENTUM", 0.2),
    "momentum 0.8": (f"{_POOLED}.book_path._MOMENTUM", 0.8),
    "prior trends halved": (f"{_POOLED}.book_path._TRENDS", book_path._TRENDS / 2),
    "prior trends doubled": (f"{_POOLED}.book_path._TRENDS", book_path._TRENDS * 2),
    "swings that fade sooner": (f"{_POOLED}.distances._PERSISTENCE", np.array([0.9, 0.5, 0.2])),
    "mature at half the oldest age": (f"{_FACTORS}._MATURE", 1 / 2),
    "mature at 0.9 of it": (f"{_FACTORS}._MATURE", 0.9),
    "the book's scatter as 4 ratios, not 2": (f"{_FACTORS}._BOOK_RATIOS", 4),
    "equal prior weights in auto": ("forecasting.models.auto._PRIOR", np.full(3, 1 / 3)),
    "even odds on an index": (f"{_POOLED}.links._PRIOR_ODDS", 1.0),
}


def with_premium_growth(found: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Correct each forecast for its insurer's latest growth, by a slope fitted with hindsight."""
    premium = rows.groupby(["segment", "period"])["earned_premium"].first().clip(lower=1)
    growth = premium.map(np.log).groupby("segment").diff()
    own = (found["model"] == "auto") & (found["segment"] != BOOK)
    x = growth.reindex(pd.MultiIndex.from_frame(found[["segment", "origin"]])).to_numpy()
    x = np.where(own, np.nan_to_num(x).clip(-1, 1), 0)
    miss = np.nan_to_num(np.log(found["observed"] / found["loss_ratio"]))
    moved = ["loss_ratio", "lower_80", "upper_80", "lower_95", "upper_95"]
    return found.assign(**{c: found[c] * np.exp(x * (x @ miss) / (x @ x)) for c in moved})


def _show(what: str, found: pd.DataFrame) -> None:
    row = score(found).loc["auto"]
    print(f"{what:<40}{row['against trend']:14.3f}{row['in 80']:8.1f}", flush=True)


def main() -> None:
    if not (named := os.environ.get("RATELEVEL_REFERENCE_DATA")):
        print("Skipped: RATELEVEL_REFERENCE_DATA does not name the folder of reference data.")
        return
    rows = real.workers_compensation(Path(named))
    print(f"{'':<40}{'against trend':>14}{'in 80':>8}")
    for what in (_AS_BUILT, *CHANGES):
        change = patch(*CHANGES[what]) if what in CHANGES else nullcontext()
        with change, patch.object(book_path, "_kernels", _KERNELS):
            found = pd.concat(real.schedule_p(Path(named), rows, ["auto"]), ignore_index=True)
        _show(what, found)
        if what == _AS_BUILT:
            _show("with premium growth", with_premium_growth(found, rows))


if __name__ == "__main__":
    main()
