"""A simulated national carrier's book: 50 states, 5 industry groups and 80 quarters of triangles.

    python -m benchmarks.national_book HOME [STATES] [--by-group] [--draft]

That stores the book in HOME, under the id `national`, and locks its review unless `--draft` is
given. Each state and group is a segment of its own, which is the harder case. With `--by-group`,
the same rows are states with an `industry_group` column.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from data.samples import SAMPLES
from data.samples.simulated import developing
from data.store import documents
from data.store.documents import BookSettings
from data.store.records import Draft
from forecasting.core.arrays import Floats
from forecasting.core.periods import Grain
from services.platform.settings import Settings
from services.workspace import Workspace

BOOK, ACTOR = "national", "benchmark"
STATES = (
    *("Alabama", "Alaska", "Arizona", "Arkansas", "California", "Colorado", "Connecticut"),
    *("Delaware", "Florida", "Georgia", "Hawaii", "Idaho", "Illinois", "Indiana", "Iowa"),
    *("Kansas", "Kentucky", "Louisiana", "Maine", "Maryland", "Massachusetts", "Michigan"),
    *("Minnesota", "Mississippi", "Missouri", "Montana", "Nebraska", "Nevada", "New Hampshire"),
    *("New Jersey", "New Mexico", "New York", "North Carolina", "North Dakota", "Ohio"),
    *("Oklahoma", "Oregon", "Pennsylvania", "Rhode Island", "South Carolina", "South Dakota"),
    *("Tennessee", "Texas", "Utah", "Vermont", "Virginia", "Washington", "West Virginia"),
    *("Wisconsin", "Wyoming"),
)
GROUPS = {  # the manual rate for each dollar of payroll
    "Manufacturing": 0.03,
    "Contracting": 0.06,
    "Office and Clerical": 0.003,
    "Goods and Services": 0.02,
    "Miscellaneous": 0.04,
}
FIRST_QUARTER, QUARTERS = 2006 * 4 + 2, 80  # 2006Q3 to 2026Q2
_LEAD = 6  # quarters of indices before the first losses
_SEASON = np.array([-0.03, 0.0, 0.04, -0.01])
# The share that is reported in the first quarter, and the quarters over which the rest decays.
_DEVELOPMENT = {"indemnity": (0.42, 9.0), "medical": (0.55, 12.0), "claims": (0.8, 1.2)}


@dataclass(frozen=True)
class NationalBook:
    tables: dict[str, pd.DataFrame]
    diagonal: pd.DataFrame  # the next quarter's rows of experience


def simulate(states: int = len(STATES), *, by_group: bool = False) -> NationalBook:
    """The first `states` states. A smaller book is a part of a larger one."""
    rng = np.random.default_rng(1923)
    months = (_LEAD + QUARTERS + 1) * 3
    cycle = 0.03 * np.sin(np.arange(months) / 17) + np.cumsum(rng.normal(0, 0.001, months))
    parts: dict[str, list[pd.DataFrame]] = {}
    for state, own in zip(STATES[:states], rng.spawn(states), strict=True):
        shared, by_name = _state(own, cycle)
        for group, rows in by_name.items():
            rows.insert(0, "segment", state if by_group else f"{state} {group}")
            if by_group:
                rows.insert(1, "industry_group", group)
            parts.setdefault("experience", []).append(rows)
        for segment in [state] if by_group else [f"{state} {group}" for group in GROUPS]:
            for kind, rows in shared.items():
                parts.setdefault(kind, []).append(rows.assign(segment=segment)[["segment", *rows]])
    tables = {kind: pd.concat(each, ignore_index=True) for kind, each in parts.items()}
    every = tables["experience"]
    newest = every["valuation_date"] == every["valuation_date"].max()
    tables["experience"] = every[~newest].reset_index(drop=True)
    return NationalBook(tables, every[newest].reset_index(drop=True))


def _state(
    rng: np.random.Generator, cycle: Floats
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """The tables that a state's groups share, and each group's experience."""
    months = np.arange(len(cycle))
    jobs = 100 * np.exp(months / 1500 + cycle + np.cumsum(rng.normal(0, 0.0008, len(months))))
    pay = jobs * np.exp(0.03 * months / 12)
    employment, payroll = (each.reshape(-1, 3).mean(axis=1)[_LEAD:] / 100 for each in (jobs, pay))
    periods = FIRST_QUARTER + np.arange(QUARTERS + 1)
    # Changes apply to policies in force on January 1, so each level is a plain step.
    rates, laws = rng.normal(-0.01, 0.02, 20).round(3), rng.uniform(-0.03, 0.06, 3).round(3)
    filed, enacted = np.arange(2007, 2027), np.array([2010, 2016, 2022]) + rng.integers(3, size=3)
    level = np.prod(1 + rates * (periods[:, None] >= filed * 4), axis=1)
    law = np.prod(1 + laws * (periods[:, None] >= enacted * 4), axis=1)
    first_month = (FIRST_QUARTER - _LEAD) * 3
    days = [f"{label}-01" for label in Grain.MONTH.labels(first_month + months)]
    series = {"Employment": jobs, "Payroll": pay}
    shared = {
        "rate_changes": _changes(filed, rates),
        "benefit_changes": _changes(enacted, laws).assign(component="indemnity"),
        "indices": pd.concat(
            pd.DataFrame({"series": name, "date": days, "value": values.round(2)})
            for name, values in series.items()
        ),
    }
    size, years = rng.lognormal(np.log(2e8), 0.6), np.arange(len(periods)) / 4
    experience = {}
    for group, rate in GROUPS.items():
        exposure = size * rng.uniform(0.5, 1.5) * (0.02 / rate) ** 0.5 * payroll
        manual = exposure * rate * level
        merit = 0.95 + np.cumsum(rng.normal(0, 0.002, len(periods)))
        luck = _SEASON[periods % 4] + rng.normal(0, 0.03, len(periods))
        fs = np.exp(rng.normal(-0.024, 0.003) * years + luck) * employment**1.5
        losses = exposure * rate * rng.uniform(0.58, 0.68) * fs
        ultimate = {"indemnity": 0.47 * losses * law, "medical": 0.53 * losses}
        ultimate["claims"] = losses / 14_000 * np.exp(-0.04 * years)
        known = {"earned_premium": manual * merit, "manual_premium": manual, "payroll": exposure}
        experience[group] = _triangles(rng, known, ultimate)
    return shared, experience


def _changes(years: np.ndarray, changes: Floats) -> pd.DataFrame:
    days = [f"{year}-01-01" for year in years]
    return pd.DataFrame({"effective_date": days, "change": changes, "applies_to": "in_force"})


def _triangles(
    rng: np.random.Generator, exposure: dict[str, Floats], ultimate: dict[str, Floats]
) -> pd.DataFrame:
    """Whole triangles, to one quarter past the book's last."""
    places = np.arange(QUARTERS + 1)
    period, age = np.nonzero(places[:, None] + places <= QUARTERS)
    columns = {name: values[period] for name, values in exposure.items()}
    shares = {
        part: 1 - (1 - first) * np.exp(-places / pace)
        for part, (first, pace) in _DEVELOPMENT.items()
    }
    columns |= developing(rng, ultimate, shares, 0.02, period, age)
    labels = np.array(Grain.QUARTER.labels(FIRST_QUARTER + places))
    days = np.array(
        [Grain.QUARTER.last_day(FIRST_QUARTER + n).isoformat() for n in places.tolist()]
    )
    dated = {"period": labels[period], "valuation_date": days[period + age]}
    return pd.DataFrame(dated | columns).round()


def store(space: Workspace, book: NationalBook) -> None:
    """Save it as the book `national`, with the selections and assumptions of the sample."""
    sample = SAMPLES["eight-states"]
    settings = BookSettings(name="National", simulated=True, source=sample.settings.source)
    drafts = [
        Draft(kind, documents.dump_rows(rows), "Simulated", row_count=len(rows))
        for kind, rows in book.tables.items()
    ]
    space.books.create(settings, ACTOR, sample.choices, drafts)


def lock(space: Workspace, name: str) -> int:
    return space.reviews.lock(BOOK, name, space.books.open(BOOK).fingerprint, ACTOR)


def build(home: Path, states: int, *, by_group: bool = False, locked: bool = True) -> None:
    space = Workspace.open(Settings(home=home))
    store(space, simulate(states, by_group=by_group))
    if locked:
        lock(space, "2026Q2")
    space.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("states", type=int, nargs="?", default=len(STATES))
    parser.add_argument("--by-group", action="store_true")
    parser.add_argument("--draft", action="store_true")
    given = parser.parse_args()
    build(given.home, given.states, by_group=given.by_group, locked=not given.draft)
