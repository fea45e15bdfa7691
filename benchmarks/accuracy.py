"""Error and range coverage of each model, beside a plain exponential trend.

    RATELEVEL_REFERENCE_DATA=FOLDER python benchmarks/accuracy.py [--only real|simulated]

The baselines and the simulated books use none of the product's code.
"""

import argparse
import os
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from forecasting import Basis, Forecast, Selections, forecast
from forecasting.arrays import Floats
from forecasting.models import MODELS

BOOK = "(book)"
ORIGINS = (*range(1994, 2000), *range(2002, 2007))
CORRUPT_YEAR = 2001
LAST_QUARTERS = ("1993Q4", "1997Q2", "2000Q4", "2004Q2", "2007Q4", "2010Q2", "2012Q4", "2015Q4")
BOOKS_A_DATE, SEGMENTS, HISTORY, AHEAD = 4, 16, 48, 8
SEASON = np.array([-0.03, 0.0, 0.04, -0.01])
_KEYS = ["segment", "period"]


def projections(result: Forecast) -> pd.DataFrame:
    """Every segment's projection, with the book's under the name BOOK."""
    frames = [
        each.projection.assign(segment=each.segment, chosen=each.model)
        for each in result.segments
        if each.reason is None
    ]
    return pd.concat([*frames, result.total.projection.assign(segment=BOOK)])


def schedule_p(folder: Path, models: Sequence[str]) -> Iterator[pd.DataFrame]:
    """Each origin's forecasts by each model, beside the tenth valuation's loss ratio."""
    rows = pd.read_csv(folder / "schedule_p_workers_comp.csv").drop(columns="paid_losses")
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv")
    rows = rows[rows["period"] != CORRUPT_YEAR]
    rows["age"] = rows["valuation_date"].str[:4].astype(int) - rows["period"] + 1
    final = rows[(rows["age"] == 10) & (rows["earned_premium"] >= 1000)]
    for origin in ORIGINS:
        known = _known_at(rows, origin)
        ahead = final[final["period"].isin([origin + 1, origin + 2])]
        ahead = ahead[ahead["segment"].isin(known["segment"])]
        book = ahead.groupby("period", as_index=False)[["earned_premium", "reported_losses"]].sum()
        truth = pd.concat([ahead, book.assign(segment=BOOK)])
        truth["observed"] = truth["reported_losses"] / truth["earned_premium"]
        truth = truth[[*_KEYS, "observed"]].assign(expected=truth["observed"].to_numpy())
        truth["period"] = truth["period"].astype(str)
        found = _yearly_baselines(known, origin)
        for model in models:
            result = forecast(
                known,
                indices=employment,
                basis=Basis(unit=1000, as_of=date(origin, 12, 31)),
                selections=Selections(model=model),
                horizon=2,
            )
            found[model] = projections(result)
        for name, table in found.items():
            yield truth.merge(table, how="left", on=_KEYS).assign(model=name, origin=origin)


def _known_at(rows: pd.DataFrame, origin: int) -> pd.DataFrame:
    known = rows[rows["period"] + rows["age"] - 1 <= origin]
    years = [year for year in range(origin - 5, origin + 1) if year != CORRUPT_YEAR]
    recent = known[known["period"].isin(years) & (known["earned_premium"] >= 1000)]
    steady = known["segment"].map(recent.groupby("segment")["period"].nunique()) == len(years)
    positive = known.groupby(_KEYS)["reported_losses"].transform("min") > 0
    return known[steady & positive & (known["earned_premium"] >= 500)]


def _yearly_baselines(known: pd.DataFrame, origin: int) -> dict[str, pd.DataFrame]:
    """Losses developed by factors pooled over insurers and the latest five years."""
    triangle = known.pivot_table("reported_losses", _KEYS, "age")
    years = triangle.index.get_level_values("period")
    to_ultimate = {int(triangle.columns[-1]): 1.0}
    for age in range(int(triangle.columns[-1]) - 1, 0, -1):
        pairs = triangle.loc[years + age > origin - 5, [age, age + 1]].dropna().sum()
        to_ultimate[age] = to_ultimate[age + 1] * pairs[age + 1] / pairs[age]
    latest = known.sort_values("age").groupby(_KEYS, as_index=False).last()
    latest["ratio"] = latest["reported_losses"] * latest["age"].map(to_ultimate)
    latest["ratio"] /= latest["earned_premium"]
    trend, last = [], []
    for segment, own in latest.groupby("segment"):
        line = np.polyfit(own["period"][-5:] - origin, np.log(own["ratio"][-5:]), 1)
        for step in (1, 2):
            trend.append((segment, str(origin + step), np.exp(np.polyval(line, step))))
            last.append((segment, str(origin + step), own["ratio"].iloc[-1]))
    columns = [*_KEYS, "loss_ratio"]
    return {
        "baseline trend": pd.DataFrame(trend, columns=columns),
        "baseline latest year": pd.DataFrame(last, columns=columns),
    }


def simulated(
    folder: Path, models: Sequence[str], elasticity: float, seed: int
) -> Iterator[pd.DataFrame]:
    """Simulated books that ride the real employment cycle."""
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv", parse_dates=["observation_date"])
    quarter = employment["observation_date"].dt.to_period("Q")
    growth = employment.groupby(quarter)["PAYEMS"].mean().map(np.log).diff(4)
    rng = np.random.default_rng(seed)
    for number, last in enumerate(LAST_QUARTERS * BOOKS_A_DATE):
        periods = pd.period_range(end=pd.Period(last) + AHEAD, periods=HISTORY + AHEAD)
        season = np.asarray(periods.quarter) - 1
        expected, observed = _book(rng, elasticity * growth[periods].to_numpy(), season)
        names, labels = [f"S{n}" for n in range(SEGMENTS)], periods.astype(str)
        past = _long(names, labels[:HISTORY], ultimate_losses=1e6 * observed[:, :HISTORY])
        truth = _long(
            [*names, BOOK],
            labels[HISTORY:],
            expected=np.vstack([expected, expected.mean(axis=0)])[:, HISTORY:],
            observed=np.vstack([observed, observed.mean(axis=0)])[:, HISTORY:],
        )
        design = np.column_stack([np.arange(len(periods)), np.eye(4)[season]])
        window = slice(HISTORY - 20, HISTORY)
        lines = np.linalg.lstsq(design[window], np.log(observed[:, window]).T)[0]
        plain = np.exp(design[HISTORY:] @ lines).T
        found = {"baseline trend": _long(names, labels[HISTORY:], loss_ratio=plain)}
        for model in models:
            result = forecast(
                past.assign(earned_premium=1e6),
                indices=employment[quarter <= periods[-1]],
                selections=Selections(model=model),
                horizon=AHEAD,
            )
            found[model] = projections(result)
        for name, table in found.items():
            yield truth.merge(table, how="left", on=_KEYS).assign(model=name, origin=number)


def _book(rng: np.random.Generator, cycle: Floats, season: Floats) -> tuple[Floats, Floats]:
    """Expected and observed loss ratios (segments, quarters)."""
    each, shape = (SEGMENTS, 1), (SEGMENTS, len(cycle))
    logs = (
        np.log(0.7)
        + rng.normal(-0.005, 0.003, each) * np.arange(len(cycle))
        + rng.uniform(0.7, 1.3, each) * cycle
        + SEASON[season.astype(int)]
        + np.cumsum(rng.normal(0, 0.004, len(cycle)))
        + np.cumsum(rng.normal(0, 0.005, shape), axis=1)
    )
    return np.exp(logs), np.exp(logs + rng.normal(0, rng.uniform(0.015, 0.05, each), shape))


def _long(segments: Sequence[str], periods: "pd.Index[str]", **values: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([list(segments), periods], names=_KEYS)
    return pd.DataFrame({name: v.ravel() for name, v in values.items()}, index).reset_index()


def score(rows: pd.DataFrame) -> pd.DataFrame:
    """A row a model. Errors are in loss-ratio points, and coverage in per cent.

    A model may refuse a segment, so `baseline` is the plain trend's error on the same forecasts.
    """
    rows = rows.assign(error=100 * (rows["loss_ratio"] - rows["expected"]).abs())
    keys = [*_KEYS, "origin"]
    plain = rows.loc[rows["model"] == "baseline trend", [*keys, "error"]]
    rows = rows.merge(plain.rename(columns={"error": "baseline"}), how="left", on=keys)
    table = {}
    for model, asked in rows.groupby("model", sort=False):
        made = asked.dropna(subset="loss_ratio")
        own, book = made[made["segment"] != BOOK], made[made["segment"] == BOOK]
        table[model] = {
            "forecasts": len(own),
            "error": own["error"].mean(),
            "baseline": own["baseline"].mean(),
            **{f"in {level}": _coverage(own, level) for level in (80, 95)},
            "uses index": 100 * (own["chosen"].dropna() == "economic").mean(),
            "book error": book["error"].mean(),
            **{f"book in {level}": _coverage(book, level) for level in (80, 95)},
        }
    return pd.DataFrame.from_dict(table, orient="index")


def _coverage(rows: pd.DataFrame, level: int) -> float:
    rows = rows.dropna(subset=f"lower_{level}")
    return 100 * rows["observed"].between(rows[f"lower_{level}"], rows[f"upper_{level}"]).mean()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=["real", "simulated"])
    parser.add_argument("--models", nargs="+", choices=list(MODELS), default=list(MODELS))
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not (named := os.environ.get("RATELEVEL_REFERENCE_DATA")):
        print("Skipped: RATELEVEL_REFERENCE_DATA does not name the folder of reference data.")
        return
    folder = Path(named)
    runs = [
        ("real", "Schedule P", schedule_p(folder, args.models)),
        ("simulated", "Simulated, with a cycle", simulated(folder, args.models, 2.5, args.seed)),
        ("simulated", "Simulated, without a cycle", simulated(folder, args.models, 0, args.seed)),
    ]
    for kind, title, frames in runs:
        if args.only in (None, kind):
            table = score(pd.concat(frames))
            print(f"\n{title}\n{table.to_string(float_format='%.2f', na_rep='')}", flush=True)


if __name__ == "__main__":
    main()
