"""Time experience rating against pandas.read_csv on the same files.

python -m benchmarks.rating_speed [RISKS]

The book is simulated, with about ten claims to a risk, all in the experience period. It exits 1 if
rating alone takes over five times as long as read_csv.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np
import pandas as pd

from data.plan_toml import write_plan
from data.samples import illustrative_plans
from data.samples.employers import LAST_YEAR, simulate_employers
from rating import rate_book
from services.files import read_rating_files

TARGET, CLAIMS_A_RISK = 5, 10
_Result = TypeVar("_Result")


def _timed(work: Callable[..., _Result], *arguments: object) -> tuple[float, _Result]:
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def write_book(folder: Path, risks: int) -> dict[str, Path]:
    tables = simulate_employers(risks, payroll=1.4e6).tables
    for kind in ("exposure", "claims"):
        tables[kind] = tables[kind][tables[kind]["policy_year"] > str(LAST_YEAR - 3)]
    claims = tables["claims"]
    kept = np.random.default_rng(0).permutation(len(claims))[: risks * CLAIMS_A_RISK]
    tables["claims"] = claims.iloc[np.sort(kept)]
    for kind, rows in tables.items():
        rows.to_csv(folder / f"{kind}.csv", index=False, float_format="%.15g")
    print(", ".join(f"{len(rows):,} rows of {kind}" for kind, rows in tables.items()))
    return {kind: folder / f"{kind}.csv" for kind in tables}


def main(risks: int = 100_000) -> int:
    plans = illustrative_plans()
    with TemporaryDirectory() as name:
        paths, plan = write_book(Path(name), risks), Path(name, "plan.toml")
        plan.write_bytes(write_plan(plans["split"]))
        base = min(_timed(lambda: [*map(pd.read_csv, paths.values())])[0] for _ in range(2))
        times = {"pandas.read_csv": base}
        times["checked reading"], (tables, _) = _timed(read_rating_files, paths, [])
        rating = {f"rating alone, {k}": _timed(rate_book, p, *tables)[0] for k, p in plans.items()}
        command = [sys.executable, "-m", "cli", "mod", "--json", f"--plan={plan}"]
        command += [f"--{kind}={path}" for kind, path in paths.items()]
        whole, printed = _timed(subprocess.check_output, command)
    mods = sum(risk["mod"] is not None for risk in json.loads(printed)["risks"])
    print(f"{mods:,} of {risks:,} risks have a mod")
    for what, seconds in (times | rating | {"whole command, split": whole}).items():
        print(f"{what:<28}{seconds:7.2f} s{seconds / base:7.1f}×")
    return int(mods != risks or max(rating.values()) > TARGET * base)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
