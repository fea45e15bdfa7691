"""The audit of credits, on Wisconsin's alarm credits and on books whose truth is known.

    RATELEVEL_REFERENCE_DATA=FOLDER python -m benchmarks.schedule_audit

It exits 1 if the 95% ranges hold the truth in under 90% of the simulated books.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from rating.schedule import rate_inspections
from rating.schedule.audit import drift
from rating.schedule.kinds.judgement import Category, JudgementPlan
from rating.schedule.outcomes import Range, loss_test

BOOKS, LEAST_COVERAGE, LIMIT = 200, 0.9, 100_000
_MEASURES = {"losses": "Losses", "limited": "Losses to $100,000 a year", "claims": "Claim counts"}


def wisconsin(folder: Path) -> pd.DataFrame:
    """The file's premium is taken to be net of the credit."""
    given = pd.read_csv(folder / "wisconsin_lgpif.csv")
    credit = given[["AC05", "AC10", "AC15"]] @ [0.05, 0.1, 0.15]
    return pd.DataFrame(
        {
            "risk": given["PolicyNum"],
            "policy_year": given["Year"],
            "entity": given.filter(like="Type").idxmax(axis="columns"),
            "schedule_factor": 1 - credit,
            "manual_premium": given["Premium"] / (1 - credit),
            "losses": given["y"],
            "limited": given["y"].clip(upper=LIMIT),
            "claims": given["Freq"],
        }
    )


def _shown(found: Range) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(*found).replace("-", "−")


def alarm_credits(folder: Path) -> list[str]:
    """Rows of a Markdown table."""
    rows, lines = wisconsin(folder), []
    for measure, name in _MEASURES.items():
        for within, among in (((), "Year"), (("entity",), "Year and type of entity")):
            test = loss_test(rows, measure, within=within)
            cells = (name, among, f"{test.priced:.2f}", _shown(test.credited))
            lines.append(f"| {' | '.join(cells)} |")
    return lines


def alarm_drift(folder: Path) -> pd.DataFrame:
    rows = wisconsin(folder)
    rows = rows.assign(
        category="alarm",
        modification=rows["schedule_factor"] - 1,
        reason="Alarms",
        payroll=rows["manual_premium"],
        manual_rate=100,
    )
    plan = JudgementPlan(categories=(Category(name="alarm", credit=0.15, debit=0),))
    return drift(rate_inspections(plan, rows, exposure=rows.assign(class_code="")))


def simulated(rng: np.random.Generator, truth: float, risks: int = 600) -> pd.DataFrame:
    """Three years, in which `truth` of each credit is real and each risk has a lasting hazard."""
    factor = rng.normal(1, 0.12, risks).clip(0.75, 1.25).round(2)
    premium = rng.lognormal(10.5, 1, risks)
    mean = 0.6 * premium * (1 + truth * (factor - 1)) * rng.gamma(8, 1 / 8, risks)
    counts = rng.poisson(np.tile(mean, 3) / 10_000)
    sizes = rng.lognormal(np.log(10_000) - 1.5**2 / 2, 1.5, counts.sum())
    return pd.DataFrame(
        {
            "risk": np.tile(np.arange(risks), 3),
            "policy_year": np.repeat(np.arange(3), risks),
            "schedule_factor": np.tile(factor, 3),
            "manual_premium": np.tile(premium, 3),
            "losses": np.bincount(np.repeat(np.arange(3 * risks), counts), sizes, 3 * risks),
        }
    )


def main() -> int:
    if folder := os.environ.get("RATELEVEL_REFERENCE_DATA"):
        print("| Measure | Compared within | The credits assume | Credited ÷ others (95% range) |")
        print(*alarm_credits(Path(folder)), "", alarm_drift(Path(folder)).round(3), "", sep="\n")
    else:
        print("Wisconsin is skipped: RATELEVEL_REFERENCE_DATA does not name a folder.")
    rng, coverage = np.random.default_rng(0), []
    for truth in (0, 1):
        tests = [loss_test(simulated(rng, truth)) for _ in range(BOOKS)]
        ratios = [(test.credited, test.priced if truth else 1) for test in tests]
        held = [
            float(np.mean([found.lower <= true <= found.upper for found, true in pairs]))
            for pairs in (ratios, [(test.borne_out, truth) for test in tests])
        ]
        lower = np.mean([test.credited.upper < 1 for test in tests])
        print(
            f"{BOOKS} books with {'right' if truth else 'useless'} factors: the ranges hold the "
            f"true ratio in {held[0]:.1%} and slope in {held[1]:.1%}; 'lower' in {lower:.1%}"
        )
        coverage += held
    return int(min(coverage) < LEAST_COVERAGE)


if __name__ == "__main__":
    sys.exit(main())
