"""Simulated books that ride the real employment cycle. They use none of the product's code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.runs import BASELINE, BOOK, KEYS, beside, by_product
from forecasting.core.arrays import Floats, Ints

LAST_QUARTERS = ("1993Q4", "1997Q2", "2000Q4", "2004Q2", "2007Q4", "2010Q2", "2012Q4", "2015Q4")
OTHER_QUARTERS = ("1994Q3", "1999Q1", "2001Q2", "2002Q3", "2006Q3", "2008Q2", "2011Q3", "2014Q1")
HISTORY, AHEAD = 48, 8
SEASON = np.array([-0.03, 0.0, 0.04, -0.01])


@dataclass(frozen=True)
class Recipe:
    """Log fs follows log employment's change over `span` quarters, or its level if that is 0."""

    elasticity: float
    segments: int = 16
    books_a_date: int = 4
    span: int = 4
    lag: int = 0
    dates: tuple[str, ...] = LAST_QUARTERS


def simulated(
    folder: Path, models: Sequence[str], recipe: Recipe, rng: np.random.Generator
) -> Iterator[pd.DataFrame]:
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv", parse_dates=["observation_date"])
    quarter = employment["observation_date"].dt.to_period("Q")
    logs = employment.groupby(quarter)["PAYEMS"].mean().map(np.log).shift(recipe.lag)
    driver = logs.diff(recipe.span) if recipe.span else logs
    for number, last in enumerate(recipe.dates * recipe.books_a_date):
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
        plain = long_table(names, labels[HISTORY:], loss_ratio=np.exp(design[HISTORY:] @ lines).T)
        indices = employment[quarter <= periods[-1]]
        found = by_product(past.assign(earned_premium=1e6), indices, models, AHEAD)
        yield beside(truth, {BASELINE: plain} | found, number)


def simulate_book(
    rng: np.random.Generator, segments: int, cycle: Floats, season: Ints
) -> tuple[Floats, Floats]:
    """Expected and observed loss ratios (segments, quarters)."""
    each, shape = (segments, 1), (segments, len(cycle))
    logs = (
        np.log(0.7)
        + rng.normal(-0.005, 0.003, each) * np.arange(len(cycle))
        + rng.uniform(0.7, 1.3, each) * cycle
        + SEASON[season]
        + np.cumsum(rng.normal(0, 0.004, len(cycle)))
        + np.cumsum(rng.normal(0, 0.005, shape), axis=1)
    )
    return np.exp(logs), np.exp(logs + rng.normal(0, rng.uniform(0.015, 0.05, each), shape))


def long_table(segments: Sequence[str], periods: "pd.Index[str]", **values: Floats) -> pd.DataFrame:
    index = pd.MultiIndex.from_product([list(segments), periods], names=KEYS)
    return pd.DataFrame({name: v.ravel() for name, v in values.items()}, index).reset_index()
