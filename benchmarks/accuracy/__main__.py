"""Error and range coverage of each model, beside a plain exponential trend.

    RATELEVEL_REFERENCE_DATA=FOLDER python -m benchmarks.accuracy [--only KIND ...] [--models M ...]

The default kinds have targets, and it exits 1 if `auto` misses one. `benchmark`, `indication`,
`other-real` and `other-simulated` have none. docs/method/accuracy.md describes each test.
"""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import real
from benchmarks.accuracy.injuries import BOOKS, injuries
from benchmarks.accuracy.runs import WITHOUT_INDICES
from benchmarks.accuracy.scoring import score, score_indications
from benchmarks.accuracy.simulated import OTHER_QUARTERS, Recipe, simulated
from forecasting.models import MODELS

COVERAGE = (72, 88)  # of the 80% range, wherever there is a target
INJURY_TARGETS = {
    "Canada": 0.77,
    "Spain, accident rate": 0.63,
    "Spain, days lost": 0.65,
    "British Columbia": 0.85,
}
TURNING_POINTS = {
    "Canada": (1990, 1993),
    "Spain, accident rate": (2020, 2021),
    "Spain, days lost": (2020, 2021),
}
# A title, the target for `auto` against the trend, and the forecasts.
Tests = Iterator[tuple[str, float | None, Iterator[pd.DataFrame]]]


def _real(folder: Path, models: Sequence[str], _seed: int) -> Tests:
    yield "Schedule P", 0.78, real.schedule_p(folder, real.workers_compensation(folder), models)


def _injuries(folder: Path, _models: Sequence[str], _seed: int) -> Tests:
    for title, book in BOOKS.items():
        frames = list(injuries(book(folder), ["auto", WITHOUT_INDICES]))
        yield title, INJURY_TARGETS.get(title), iter(frames)
        if years := TURNING_POINTS.get(title):
            turning = (each[each["period"].astype(int).between(*years)] for each in frames)
            yield f"{title}, in {years[0]}-{years[1]}", None, turning


def _carrier(folder: Path, _models: Sequence[str], _seed: int) -> Tests:
    rows = real.workers_compensation(folder)
    yield "One insurer at a time", 0.88, real.one_at_a_time(folder, rows, benchmark=False)


def _benchmark(folder: Path, _models: Sequence[str], _seed: int) -> Tests:
    rows = real.workers_compensation(folder)
    yield "One insurer, with a benchmark", None, real.one_at_a_time(folder, rows, benchmark=True)


def _simulated(folder: Path, models: Sequence[str], seed: int) -> Tests:
    for title, target, elasticity in (("with a cycle", 0.29, 2.5), ("without a cycle", 0.77, 0)):
        rng = np.random.default_rng(seed)
        yield f"Simulated, {title}", target, simulated(folder, models, Recipe(elasticity), rng)


def _other_real(folder: Path, _models: Sequence[str], _seed: int) -> Tests:
    reported = real.workers_compensation(folder).drop(columns="paid_losses")
    yield "Schedule P, without paid losses", None, real.schedule_p(folder, reported, ["auto"])
    for when, origins in (("2003-2006", range(2003, 2007)), ("1997", [1997])):
        for line in real.OTHER_LINES:
            rows = real.other_line(line, early=when == "1997")
            yield f"{line} from {when}", None, real.schedule_p(folder, rows, ["auto"], origins)


def _other_simulated(folder: Path, _models: Sequence[str], seed: int) -> Tests:
    usual = Recipe(2.5, books_a_date=2, dates=OTHER_QUARTERS)
    recipes = {
        "the same link": usual,
        "no link": replace(usual, elasticity=0),
        "half as strong": replace(usual, elasticity=1.25),
        "the opposite sign": replace(usual, elasticity=-2.5),
        "three quarters late": replace(usual, lag=3),
        "the log level": replace(usual, elasticity=1.5, span=0),
        "the one-quarter change": replace(usual, elasticity=6, span=1),
        "the two-quarter change": replace(usual, elasticity=4, span=2),
        "one segment": replace(usual, segments=1, books_a_date=6),
        "one segment, no link": replace(usual, elasticity=0, segments=1, books_a_date=6),
    }
    for number, (title, recipe) in enumerate(recipes.items(), 1):
        rng = np.random.default_rng([seed, number])
        yield f"Simulated at other dates, {title}", None, simulated(folder, ["auto"], recipe, rng)


KINDS = {
    "real": _real,
    "simulated": _simulated,
    "injuries": _injuries,
    "carrier": _carrier,
    "benchmark": _benchmark,
    "other-real": _other_real,
    "other-simulated": _other_simulated,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--only", nargs="+", choices=[*KINDS, "indication"], default=list(KINDS)[:4]
    )
    parser.add_argument("--models", nargs="+", choices=list(MODELS), default=list(MODELS))
    parser.add_argument("--seed", type=int, default=1921)
    args = parser.parse_args()
    if not (named := os.environ.get("RATELEVEL_REFERENCE_DATA")):
        print("Skipped: RATELEVEL_REFERENCE_DATA does not name the folder of reference data.")
        return
    missed = []
    if "indication" in args.only:
        found = real.indications(Path(named), real.workers_compensation(Path(named)))
        print(f"The indication\n{score_indications(found).to_string(float_format='%.1f')}")
    for kind in (kind for kind in args.only if kind in KINDS):
        for title, target, frames in KINDS[kind](Path(named), args.models, args.seed):
            table = score(pd.concat(frames))
            print(f"\n{title}\n{table.to_string(float_format='%.3f', na_rep='')}", flush=True)
            if target and "auto" in table.index:
                ratio, held = table["against trend"]["auto"], table["in 80"]["auto"]
                if not (ratio <= target and COVERAGE[0] <= held <= COVERAGE[1]):
                    missed.append(f"{title}: {ratio:.2f} against {target}, {held:.0f}% in range.")
    if missed:
        sys.exit("Missed:\n" + "\n".join(missed))


if __name__ == "__main__":
    main()
