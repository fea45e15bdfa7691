"""Schedule rating straight from files, with no stored state."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from data.files.plan_toml import read_plan_among, write_plan
from data.reading import ReadOptions, TableError
from data.reading.problems import Problem
from data.tables.inspections import INSPECTIONS
from rating import InputError
from rating.experience.inputs import rates_in_force
from rating.schedule import (
    SCHEDULE_KINDS,
    SchedulePlan,
    ScheduleRating,
    ScheduleWorksheet,
    rate_inspections,
    schedule_worksheet,
)
from rating.schedule.calibration import Calibration, Evidence, calibrate
from rating.schedule.outcomes import LossTest, loss_test, outcomes
from rating.schedule.safety import Safety, safety_worth
from services.intake.files import at_loss_costs, content_of, read_file, write


@dataclass(frozen=True)
class RatedFiles:
    """The `row` and `column` of the rating's problems are the file's own."""

    path: Path
    rating: ScheduleRating
    given: Evidence
    costs: pd.DataFrame | None
    notes: list[str]

    def refuse_problems(self) -> None:
        faults = self.rating.problems[["problem", "row", "column"]].to_numpy()
        if len(faults):
            error = TableError(str(self.path), [Problem(*fault) for fault in faults])
            raise InputError(f"{error}\nTo rate the other risks all the same, add --keep-going.")

    def worksheet(self, risk: str) -> ScheduleWorksheet:
        plan, given = self.rating.plan, self.given
        tables = (given.classes, given.exposure)
        year = given.rating_year
        return schedule_worksheet(plan, given.inspections, risk, *tables, rating_year=year)

    def safety(self, risk: str | None) -> Safety:
        given, rows = self.given, self.given.inspections
        rows = rows if risk is None else rows[rows["risk"] == risk]
        tables = (rows, given.classes, given.exposure, self.costs)
        return safety_worth(self.rating.plan, *tables, rating_year=given.rating_year)

    def loss_test(self, claim_limit: float | None) -> LossTest:
        classes, exposure, claims = self.given.classes, self.given.exposure, self.given.claims
        if classes is None or exposure is None or claims is None:
            raise InputError("Testing credits against claims needs --classes and --exposure too.")
        return loss_test(outcomes(self.rating, classes, exposure, claims, claim_limit))

    def calibrate(self, path: Path) -> Calibration:
        """Write the new plan to `path`."""
        if path.exists():
            raise InputError(f"{path}: It is there already. Give the new plan a file of its own.")
        found = calibrate(self.rating.plan, self.given)
        write(path, write_plan(found.plan))
        return found


def read_schedule(path: Path) -> SchedulePlan:
    return read_plan_among(SCHEDULE_KINDS, content_of(path), str(path))


def rate_files(
    plan: SchedulePlan,
    path: Path,
    others: Mapping[str, Path | None],
    on: date | None = None,
    options: ReadOptions | None = None,
) -> RatedFiles:
    """`others` are the files of any other tables, by kind."""
    kind = INSPECTIONS[plan.kind].name
    paths = {kind: path} | {name: each for name, each in others.items() if each}
    tables = {name: read_file(each, name, options=options) for name, each in paths.items()}
    rows, read = {name: table.rows for name, table in tables.items()}, tables[kind]
    year = on.year if on else None
    notes = [f"{paths[name]}: {note}" for name, table in tables.items() for note in table.notes]
    if "multipliers" in rows:
        rows["exposure"], remarks = at_loss_costs(rows, on)
        notes += remarks
    if "classes" in rows:
        rows["classes"] = rates_in_force(rows["classes"], on)
    named = ("classes", "exposure", "cause_claims", "claims")
    given = Evidence(read.rows, **{name: rows.get(name) for name in named}, rating_year=year)
    rating = rate_inspections(plan, read.rows, given.classes, given.exposure, rating_year=year)
    problems = rating.problems.assign(
        row=np.asarray(read.row_numbers)[rating.problems["row"].to_numpy()],
        column=[read.headings.get(name, name) for name in rating.problems["column"]],
    )
    costs = rows.get("improvement_costs")
    return RatedFiles(path, replace(rating, problems=problems), given, costs, notes)
