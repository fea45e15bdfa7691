"""Error and range coverage of each model, beside a plain exponential trend.

    RATELEVEL_REFERENCE_DATA=FOLDER python benchmarks/accuracy.py [--only real|simulated|others]

It exits 1 if `auto` misses a target. The baselines and the simulated books use none of the
product's code. `others` has no targets, and reads other lines from the chainladder package.
"""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import distribution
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
HISTORY, AHEAD = 48, 8
COVERAGE = (72, 88)  # of the 80% range, wherever there is a target
OTHER_LINES = ("comauto", "medmal", "othliab", "ppauto", "prodliab")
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


def workers_compensation(folder: Path) -> pd.DataFrame:
    rows = pd.read_csv(folder / "schedule_p_workers_comp.csv")
    return rows[rows["period"] != CORRUPT_YEAR]


def other_line(line: str) -> pd.DataFrame:
    """Accident years 1998-2007 of another Schedule P line."""
    file = distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv")
    rows = pd.read_csv(str(file))
    rows = rows[rows["LOB"] == line]
    return pd.DataFrame(
        {
            "segment": rows["GRCODE"].astype(str),
            "period": rows["AccidentYear"],
            "valuation_date": rows["DevelopmentYear"].astype(str) + "-12-31",
            "earned_premium": rows["EarnedPremNet"],
            "reported_losses": rows["IncurredLosses"],
            "paid_losses": rows["CumPaidLoss"],
        }
    )


def schedule_p(
    folder: Path, rows: pd.DataFrame, models: Sequence[str], origins: Sequence[int] = ORIGINS
) -> Iterator[pd.DataFrame]:
    """Each origin's forecasts by each model, beside the tenth valuation's loss ratio."""
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv")
    rows = rows.assign(age=rows["valuation_date"].str[:4].astype(int) - rows["period"] + 1)
    rows["positive"] = rows.groupby(_KEYS)["reported_losses"].transform("min") > 0
    final = rows[(rows["age"] == 10) & (rows["earned_premium"] >= 1000) & rows["positive"]]
    for origin in origins:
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
    years = sorted(set(range(origin - 5, origin + 1)) & set(rows["period"]))
    recent = known[known["period"].isin(years) & (known["earned_premium"] >= 1000)]
    steady = known["segment"].map(recent.groupby("segment")["period"].nunique()) == len(years)
    return known[steady & known["positive"] & (known["earned_premium"] >= 500)]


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
    trend, last, lagged = [], [], []
    for segment, own in latest.groupby("segment"):
        line = np.polyfit(own["period"][-5:] - origin, np.log(own["ratio"][-5:]), 1)
        for step in (1, 2):
            trend.append((segment, str(origin + step), np.exp(np.polyval(line, step))))
            last.append((segment, str(origin + step), own["ratio"].iloc[-1]))
            lagged.append((segment, str(origin + step), own["ratio"].iloc[-2]))
    columns = [*_KEYS, "loss_ratio"]
    return {
        "baseline trend": pd.DataFrame(trend, columns=columns),
        "baseline two-year lag": pd.DataFrame(lagged, columns=columns),
        "baseline latest year": pd.DataFrame(last, columns=columns),
    }


@dataclass(frozen=True)
class Recipe:
    """Log fs follows log employment's change over `span` quarters, or its level if that is 0."""

    elasticity: float
    segments: int = 16
    books_a_date: int = 4
    span: int = 4
    lag: int = 0


def simulated(
    folder: Path, models: Sequence[str], recipe: Recipe, seed: int
) -> Iterator[pd.DataFrame]:
    """Simulated books that ride the real employment cycle."""
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv", parse_dates=["observation_date"])
    quarter = employment["observation_date"].dt.to_period("Q")
    logs = employment.groupby(quarter)["PAYEMS"].mean().map(np.log).shift(recipe.lag)
    driver = logs.diff(recipe.span) if recipe.span else logs
    rng = np.random.default_rng(seed)
    for number, last in enumerate(LAST_QUARTERS * recipe.books_a_date):
        periods = pd.period_range(end=pd.Period(last) + AHEAD, periods=HISTORY + AHEAD)
        season, cycle = np.asarray(periods.quarter) - 1, driver[periods].to_numpy()
        cycle = cycle if recipe.span else cycle - cycle[0]
        expected, observed = simulate_book(rng, recipe.segments, recipe.elasticity * cycle, season)
        names, labels = [f"S{n}" for n in range(recipe.segments)], periods.astype(str)
        past = long_table(names, labels[:HISTORY], ultimate_losses=1e6 * observed[:, :HISTORY])
        truth = long_table(
            [*names, BOOK],
            labels[HISTORY:],
            expected=np.vstack([expected, expected.mean(axis=0)])[:, HISTORY:],
            observed=np.vstack([observed, observed.mean(axis=0)])[:, HISTORY:],
        )
        design = np.column_stack([np.arange(len(periods)), np.eye(4)[season]])
        window = slice(HISTORY - 20, HISTORY)
        lines = np.linalg.lstsq(design[window], np.log(observed[:, window]).T)[0]
        plain = np.exp(design[HISTORY:] @ lines).T
        found = {"baseline trend": long_table(names, labels[HISTORY:], loss_ratio=plain)}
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


def simulate_book(
    rng: np.random.Generator, segments: int, cycle: Floats, season: Floats
) -> tuple[Floats, Floats]:
    """Expected and observed loss ratios (segments, quarters)."""
    each, shape = (segments, 1), (segments, len(cycle))
    logs = (
        np.log(0.7)
        + rng.normal(-0.005, 0.003, each) * np.arange(len(cycle))
        + rng.uniform(0.7, 1.3, each) * cycle
        + SEASON[season.astype(int)]
        + np.cumsum(rng.normal(0, 0.004, len(cycle)))
        + np.cumsum(rng.normal(0, 0.005, shape), axis=1)
    )
    return np.exp(logs), np.exp(logs + rng.normal(0, rng.uniform(0.015, 0.05, each), shape))


def long_table(segments: Sequence[str], periods: "pd.Index[str]", **values: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([list(segments), periods], names=_KEYS)
    return pd.DataFrame({name: v.ravel() for name, v in values.items()}, index).reset_index()


def score(rows: pd.DataFrame) -> pd.DataFrame:
    """A row a model. Errors are in loss-ratio points, and coverage in per cent.

    A model may refuse a segment, so it is set against the plain trend on the same forecasts.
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
            "against trend": own["error"].mean() / own["baseline"].mean(),
            **{f"in {level}": _coverage(own, level) for level in (80, 95)},
            "uses index": 100 * (own["chosen"].dropna() == "economic").mean(),
            "book error": book["error"].mean(),
            **{f"book in {level}": _coverage(book, level) for level in (80, 95)},
        }
    return pd.DataFrame.from_dict(table, orient="index")


def _coverage(rows: pd.DataFrame, level: int) -> float:
    rows = rows.dropna(subset=f"lower_{level}")
    return 100 * rows["observed"].between(rows[f"lower_{level}"], rows[f"upper_{level}"]).mean()


def _runs(
    folder: Path, models: Sequence[str], seed: int
) -> Iterator[tuple[str, str, float | None, Iterator[pd.DataFrame]]]:
    """Each test's kind, title, target for `auto` against the trend, and forecasts."""
    rows, auto = workers_compensation(folder), ["auto"]
    yield "real", "Schedule P", 0.88, schedule_p(folder, rows, models)
    for title, target, elasticity in (("with a cycle", 0.35, 2.5), ("without a cycle", 0.92, 0)):
        frames = simulated(folder, models, Recipe(elasticity), seed)
        yield "simulated", f"Simulated, {title}", target, frames
    reported = rows.drop(columns="paid_losses")
    yield "others", "Schedule P, without paid losses", None, schedule_p(folder, reported, auto)
    for title, recipe in {
        "one segment, with a cycle": Recipe(2.5, segments=1, books_a_date=16),
        "one segment, without a cycle": Recipe(0, segments=1, books_a_date=16),
        "a cycle three quarters late": Recipe(2.5, lag=3),
        "a link to the log level": Recipe(1.5, span=0),
        "a link to the two-quarter change, a form that is not tried": Recipe(4, span=2),
    }.items():
        yield "others", f"Simulated, {title}", None, simulated(folder, auto, recipe, seed)
    for line in OTHER_LINES:
        yield "others", f"Schedule P, {line}", None, _lazily(folder, line)


def _lazily(folder: Path, line: str) -> Iterator[pd.DataFrame]:
    yield from schedule_p(folder, other_line(line), ["auto"], range(2003, 2007))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    kinds = ["real", "simulated", "others"]
    parser.add_argument("--only", nargs="+", choices=kinds, default=kinds[:2])
    parser.add_argument("--models", nargs="+", choices=list(MODELS), default=list(MODELS))
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if not (named := os.environ.get("RATELEVEL_REFERENCE_DATA")):
        print("Skipped: RATELEVEL_REFERENCE_DATA does not name the folder of reference data.")
        return
    missed = []
    for kind, title, target, frames in _runs(Path(named), args.models, args.seed):
        if kind not in args.only:
            continue
        table = score(pd.concat(frames))
        print(f"\n{title}\n{table.to_string(float_format='%.2f', na_rep='')}", flush=True)
        if target and "auto" in table.index:
            ratio, held = table["against trend"]["auto"], table["in 80"]["auto"]
            if not (ratio <= target and COVERAGE[0] <= held <= COVERAGE[1]):
                missed.append(f"{title}: {ratio:.2f} against {target}, and {held:.0f}% in range.")
    if missed:
        sys.exit("Missed:\n" + "\n".join(missed))


if __name__ == "__main__":
    main()
