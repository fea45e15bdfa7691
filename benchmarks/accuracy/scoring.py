"""Errors and range coverage, from the rows that the runs give."""

import numpy as np
import pandas as pd

from benchmarks.accuracy.runs import BASELINE, BOOK, KEYS


def score(rows: pd.DataFrame) -> pd.DataFrame:
    """A row a model. Errors are in loss-ratio points, and coverage in percent.

    Every model is scored on every outcome: one that it refuses takes the trend's error, and counts
    as outside its range.
    """
    rows = rows.assign(error=100 * (rows["loss_ratio"] - rows["expected"]).abs())
    keys = [*KEYS, "origin"]
    plain = rows.loc[rows["model"] == BASELINE, [*keys, "error"]]
    rows = rows.merge(plain.rename(columns={"error": "baseline"}), how="left", on=keys)
    table = {}
    for model, asked in rows.groupby("model", sort=False):
        own, book = asked[asked["segment"] != BOOK], asked[asked["segment"] == BOOK]
        error = own["error"].fillna(own["baseline"]).mean()
        table[model] = {
            "outcomes": len(own),
            "refused": own["loss_ratio"].isna().sum(),
            "error": error,
            "against trend": error / own["baseline"].mean(),
            **{f"in {level}": _coverage(own, level) for level in (80, 95)},
            "finds a link": 100 * own["linked"].astype(float).mean(),
            "book error": book["error"].mean(),
            **{f"book in {level}": _coverage(book, level) for level in (80, 95)},
        }
    return pd.DataFrame.from_dict(table, orient="index")


def _coverage(rows: pd.DataFrame, level: int) -> float:
    lower, upper = rows[f"lower_{level}"], rows[f"upper_{level}"]
    return np.nan if lower.isna().all() else 100 * rows["observed"].between(lower, upper).mean()


def score_indications(rows: pd.DataFrame) -> pd.DataFrame:
    """For the book at each origin, and for all the insurers. Bias is in $M of a year's premium."""
    miss = rows["indicated_change"] - rows["actual"]
    rows = rows.assign(
        premium=rows["premium"] / 1e6,
        bias=miss * rows["premium"] / 1e6,
        error=100 * miss.abs(),
        by_years=100 * (rows["textbook_change"] - rows["actual"]).abs(),
        in_80=100 * rows["actual"].between(rows["lower_80"], rows["upper_80"]),
    )
    whole = rows["segment"] == BOOK
    groups = {
        **dict(iter(rows[whole].groupby("origin"))),
        "book": rows[whole],
        "each": rows[~whole],
    }
    return pd.DataFrame(
        {
            name: {"outcomes": len(own), **own[["premium", "bias"]].sum()}
            | dict(own[["error", "by_years", "in_80"]].mean())
            for name, own in groups.items()
        }
    ).T.rename(columns={"by_years": "loss ratio method's error", "in_80": "in 80"})
