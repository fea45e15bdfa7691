"""The books that ship. scripts/extract_samples.py makes the Schedule P and index files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from importlib.resources import files

import pandas as pd

from data.files.plan_toml import read_plan_among
from data.reading import read_table
from data.samples.business_plan import simulate_business_plan
from data.samples.employers import simulate_employers
from data.samples.groups import by_group
from data.samples.inspections import simulate_inspections
from data.samples.policies import simulate_policies
from data.samples.premium import illustrative_premium
from data.samples.simulated import simulate
from data.store.documents import BookSettings, Choices
from data.tables import CLASSES, RATING, SCHEDULE
from forecasting import Basis, IndexInfo
from forecasting.review.overrides import Override
from rating import PLAN_KINDS, Plan
from rating.core.plan_fields import DatedPlan
from rating.premium.book import rate_premium
from rating.schedule import SCHEDULE_KINDS, SchedulePlan

NEW_YORK = "new-york-1921"
_PRICING = ("multipliers", "policies")


@dataclass(frozen=True)
class Sample:
    """`later` are tables that a stored copy may lack, each with the tables that it goes with.

    `together` are later tables that come all or none, and add rows to those that they go with.
    """

    settings: BookSettings
    choices: Choices
    tables: Callable[[], dict[str, pd.DataFrame]]
    later: dict[str, tuple[str, ...]] = field(default_factory=dict)
    together: tuple[str, ...] = ()


def _shipped(folder: str, kinds: Mapping[str, type[DatedPlan]]) -> dict[str, DatedPlan]:
    paths = {kind: files(__name__).joinpath(folder, f"{kind}.toml") for kind in kinds}
    return {kind: read_plan_among(kinds, path.read_bytes(), kind) for kind, path in paths.items()}


def illustrative_plans() -> dict[str, Plan]:
    """A plan of each kind, by kind. Their values are made up, and suit the simulated employers."""
    return _shipped("plans", PLAN_KINDS)


def illustrative_schedules() -> dict[str, SchedulePlan]:
    """A schedule plan of each kind, by kind. They too are made up."""
    return _shipped("schedules", SCHEDULE_KINDS)


def _simulated_tables() -> dict[str, pd.DataFrame]:
    book, employers = simulate(), simulate_employers()
    states = book.tables | {"business_plan": simulate_business_plan(book)}
    rated = (employers.tables[kind.name] for kind in RATING)
    premium = rate_premium(illustrative_premium(), illustrative_plans()["split"], *rated)
    plans, experience = illustrative_schedules(), states["experience"]
    inspections = simulate_inspections(employers, plans, premium, experience)
    pricing = simulate_policies(states)
    classes = pd.concat([employers.tables["classes"], pricing["classes"]], ignore_index=True)
    classes = classes[[column.name for column in CLASSES.columns]]
    states["experience"] = by_group(experience, pricing)
    return states | employers.tables | inspections | pricing | {"classes": classes}


def _from_files(*names: str) -> dict[str, pd.DataFrame]:
    tables = (read_table(files(__name__).joinpath(name).read_bytes(), name) for name in names)
    return {table.kind.name: table.rows for table in tables}


def _choices(selections: list[Override], **assumptions: float | str) -> Choices:
    why = "Illustrative, not from the source."
    made_up = (Override(what, value, why=why) for what, value in assumptions.items())
    return Choices(overrides=(*selections, *made_up))


def _schedule_p(name: str, filename: str) -> Sample:
    indices = {
        "US employment": IndexInfo(role="employment", publication_lag=1),
        "US real income": IndexInfo(role="other", publication_lag=1),
        "US unemployment rate": IndexInfo(role="other", publication_lag=1),
    }
    settings = BookSettings(
        name=name,
        # The first date by which the indices for all of 2007 had been published.
        basis=Basis(unit=1000, as_of=date(2008, 1, 31), indices=indices),
        source=(
            "NAIC Schedule P, published by the Casualty Actuarial Society (Meyers and Shi), net, "
            "in thousands. Accident year 2001's premium is corrupt in the source, and accident "
            "years to 1997 are valued only to 1997. Indices: BLS and BEA, as later revised. "
            "Expense and profit assumptions are illustrative."
        ),
    )
    corrupt = "The source's premium for 2001 is corrupt: some insurers show almost none."
    choices = _choices(
        [Override("exclude", True, "2001", why=corrupt)],
        lae_ratio=0.08,
        fixed_expense_ratio=0.06,
        variable_expense_ratio=0.18,
        profit_ratio=0.03,
    )
    return Sample(settings, choices, partial(_from_files, filename, "us_indices.csv"))


SAMPLES = {
    "eight-states": Sample(
        BookSettings(
            name="Eight states (simulated)",
            simulated=True,
            source="Simulated from a seeded generator. No figure is from a real state or insurer.",
        ),
        _choices(
            [Override("terms", [{"index": "Employment", "lag": 0}], why="Payroll moves with it.")],
            effective_date="2027-07-01",
            lae_ratio=0.18,
            fixed_expense_ratio=0.07,
            variable_expense_ratio=0.21,
            profit_ratio=0.05,
        ),
        _simulated_tables,
        later={kind.name: ("experience", *(each.name for each in RATING)) for kind in SCHEDULE}
        | {"business_plan": ("experience",)}
        | dict.fromkeys(_PRICING, ("classes",)),
        together=_PRICING,
    ),
    "schedule-p-large": _schedule_p("Schedule P: twelve large insurers", "schedule_p_large.csv"),
    "schedule-p-total": _schedule_p("Schedule P: all insurers", "schedule_p_total.csv"),
    NEW_YORK: Sample(
        BookSettings(
            name="New York, 1921-23",
            source=(
                "Whitney and Outwater, The Past and the Future of Workmen's Compensation "
                "Ratemaking: countrywide premium and notices from the New York Association of "
                "Casualty and Surety Statisticians, and New York State's index of factory payrolls."
            ),
        ),
        Choices(),
        partial(_from_files, "new_york_1921_1923.csv"),
    ),
}
