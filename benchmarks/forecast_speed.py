"""Time `auto` against statsforecast's AutoETS, and 500 segments against 50.

    python -m benchmarks.forecast_speed [--peer PYTHON]

PYTHON is that of an environment with statsforecast. The books are simulated: 40 quarters and 8 to
project, with no cycle, and an index that `auto` must test and AutoETS is not given. Both run on one
core. `auto`'s time includes the backtest that it weighs its models by, and both give ranges.

It exits 1 if `auto` is under ten times as fast or less accurate, or if the command takes over
12 times as long for ten times the segments. Targets are judged by processor time.
"""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.accuracy.simulated import long_table, simulate_book
from benchmarks.rating_speed import timed
from forecasting.core.arrays import Floats

LARGE, SMALL, HISTORY, AHEAD = 500, 50, 40, 8
FASTER, SCALING = 10, 12
_ONE_CORE = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
# Each script warms up on a few segments, and then prints its seconds and its projections.
_TIMED = """
work(rows[rows["segment"].isin(["S0", "S1", "S2"])])
clock, used = time.perf_counter(), time.process_time()
found = work(rows)
print(json.dumps([time.perf_counter() - clock, time.process_time() - used, found]))
"""
_OURS = f"""
import json, sys, time
import pandas as pd
from forecasting import forecast

rows, indices = pd.read_csv(sys.argv[1]), pd.read_csv(sys.argv[2])
def work(rows):
    result = forecast(rows, indices=indices, horizon={AHEAD})
    return {{s.segment: s.projection["loss_ratio"].tolist() for s in result.segments}}
{_TIMED}"""
_THEIRS = f"""
import json, sys, time
import pandas as pd
from statsforecast import StatsForecast
from statsforecast.models import AutoETS

rows = pd.read_csv(sys.argv[1])
rows["ds"] = pd.PeriodIndex(rows["period"], freq="Q").to_timestamp()
rows["y"] = rows["ultimate_losses"] / rows["earned_premium"]
def work(rows):
    found = StatsForecast([AutoETS(season_length=4)], freq="QS", n_jobs=1).forecast(
        df=rows[["segment", "ds", "y"]], h={AHEAD}, level=[80, 95], id_col="segment"
    )
    return found.groupby("segment")["AutoETS"].agg(list).to_dict()
{_TIMED}"""


def write_book(folder: Path, segments: int) -> tuple[Path, Path, Floats]:
    """The experience and indices files, and the expected ratios (segments, quarters ahead)."""
    rng, count = np.random.default_rng(segments), HISTORY + AHEAD
    expected, observed = simulate_book(rng, segments, np.zeros(count), np.arange(count) % 4)
    periods = pd.period_range("2014Q1", periods=HISTORY, freq="Q").astype(str)
    names = [f"S{n}" for n in range(segments)]
    rows = long_table(names, periods, ultimate_losses=1e6 * observed[:, :HISTORY])
    months = pd.date_range("2005-01-01", "2025-12-01", freq="MS")
    jobs = 100 * np.exp(rng.normal(0.001, 0.002, len(months)).cumsum())
    experience, indices = folder / f"experience_{segments}.csv", folder / f"jobs_{segments}.csv"
    rows.assign(earned_premium=1e6).round(2).to_csv(experience, index=False)
    pd.DataFrame({"date": months, "Employment": jobs}).to_csv(indices, index=False)
    return experience, indices, expected[:, HISTORY:]


def _run(*command: str | Path) -> bytes:
    ran = subprocess.run(command, stdout=subprocess.PIPE, env=os.environ | _ONE_CORE, check=False)
    if ran.returncode:
        raise SystemExit(f"{command[0]} failed. --peer must name a Python that has statsforecast.")
    return ran.stdout


def _show(what: str, times: Sequence[float], more: str = "") -> None:
    print(f"{what:<36}{times[0]:8.2f} s{times[1]:8.2f} s  {more}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", default=sys.executable, metavar="PYTHON")
    peer = parser.parse_args().peer
    print(f"{'':<36}{'clock':>10}{'processor':>10}")
    with TemporaryDirectory() as name:
        books = {count: write_book(Path(name), count) for count in (SMALL, LARGE)}
        experience, indices, expected = books[LARGE]
        seconds, errors = {}, {}
        for who, python, script in (("auto", sys.executable, _OURS), ("AutoETS", peer, _THEIRS)):
            clock, seconds[who], found = json.loads(_run(python, "-c", script, experience, indices))
            projected = np.array([found[f"S{n}"] for n in range(LARGE)])
            errors[who] = 100 * np.abs(projected - expected).mean()
            _show(
                f"{who}, {LARGE} segments", (clock, seconds[who]), f"{errors[who]:.2f} points off"
            )
        growth, whole = {}, {}
        for command in ("forecast", "backtest"):
            used = {}
            for count, (experience, indices, _) in books.items():
                flags = "--indices", indices, "--horizon", str(AHEAD), "--json"
                times = timed(
                    partial(_run, sys.executable, "-m", "cli", command, experience, *flags)
                )
                _show(f"ratelevel {command}, {count} segments", times)
                used[count] = times[1]
            growth[command], whole[command] = used[LARGE] / used[SMALL], used[LARGE]
    faster = seconds["AutoETS"] / seconds["auto"]
    print(f"auto is {faster:.1f} times as fast as AutoETS (target {FASTER}).")
    print(f"With start-up, reading and JSON, {seconds['AutoETS'] / whole['forecast']:.1f} times.")
    for command, ratio in growth.items():
        print(f"{command}: {LARGE} segments take {ratio:.1f} times what {SMALL} do ({SCALING}).")
    met = faster >= FASTER and errors["auto"] <= errors["AutoETS"]
    return int(not met or max(growth.values()) > SCALING)


if __name__ == "__main__":
    sys.exit(main())
