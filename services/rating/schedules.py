"""A book's schedule rating: its plans, and its inspections rated once for each content."""

from collections.abc import Callable
from datetime import date
from typing import TypeVar

import pandas as pd

from data.tables.inspections import CAUSE_CLAIMS, COSTS, INSPECTIONS
from rating import InputError
from rating.experience.inputs import rates_in_force
from rating.schedule import (
    SchedulePlan,
    ScheduleRating,
    ScheduleWorksheet,
    rate_inspections,
    schedule_worksheet,
)
from rating.schedule.audit import drift
from rating.schedule.calibration import Calibration, Evidence, calibrate, fit_lmn
from rating.schedule.outcomes import LossTest, loss_test, outcomes
from rating.schedule.safety import Safety, safety_worth
from services.books.stored import Book, Books
from services.rating import manual_rates
from services.rating.mods import When, day_of, read_rating_date
from services.rating.plans import PlanVersion
from services.rating.schedule_plans import SchedulePlans
from services.review.results import Results

TESTED = ("classes", "exposure", "claims")  # what a test of the credits needs
SORTS = {
    "schedule_factor": "Largest credit",
    "-schedule_factor": "Largest debit",
    "-manual_premium": "Largest premium",
    "manual_premium": "Smallest premium",
    "-cap": "At a cap",
    "risk": "Name",
    "status": "Too small, and not rated",
}
SAFETY_SORTS = {
    "-premium_saved": "Most premium saved",
    "payback_years": "Quickest payback",
    "-factor_saved": "Most points saved",
    "risk": "Name",
}
_Result = TypeVar("_Result")
_Manual = tuple[pd.DataFrame | None, pd.DataFrame | None]


def table_for(plan: SchedulePlan) -> str:
    """The kind of table that holds the plan's inspections."""
    return INSPECTIONS[plan.kind].name


def _year(when: When) -> int | None:
    return when.year if isinstance(when, date) else when


class Schedules:
    def __init__(self, books: Books, results: Results) -> None:
        self._books, self._results = books, results
        self.plans = SchedulePlans(books, self.rating)

    def plan_for(
        self, book: Book, address: str | None, year: str | None
    ) -> PlanVersion[SchedulePlan]:
        """The version in force in the year rated, unless the address names another.

        With no year it is the newest, as each risk's inspection is.
        """
        key = address or self.plans.open(book).key
        return self.plans.for_rating(book, key, read_rating_date(year) or date.max)

    def rating(self, book: Book, plan: SchedulePlan, when: When = None) -> ScheduleRating:
        def compute() -> ScheduleRating:
            rows = self.inspections(book, plan)
            return rate_inspections(plan, rows, *self.manual(book, when), rating_year=_year(when))

        return self.cached(f"rating {day_of(when)}", book, plan, compute)

    def worksheet(
        self, book: Book, plan: SchedulePlan, risk: str, when: When = None
    ) -> ScheduleWorksheet:
        def compute() -> ScheduleWorksheet:
            rows = self.inspections(book, plan)
            return schedule_worksheet(
                plan, rows, risk, *self.manual(book, when), rating_year=_year(when)
            )

        return self.cached(f"worksheet {(risk, day_of(when))!r}", book, plan, compute)

    def safety(
        self, book: Book, plan: SchedulePlan, when: When = None, risk: str | None = None
    ) -> Safety:
        """Of the whole book, or of one risk."""

        def compute() -> Safety:
            rows, (classes, exposure) = self.inspections(book, plan), self.manual(book, when)
            if risk is not None:
                rows = rows[rows["risk"] == risk]
                exposure = None if exposure is None else exposure[exposure["risk"] == risk]
            costs = self.optional(book, COSTS.name)
            return safety_worth(plan, rows, classes, exposure, costs, rating_year=_year(when))

        return self.cached(f"safety {(day_of(when), risk)!r}", book, plan, compute, COSTS.name)

    def drift(self, book: Book, plan: SchedulePlan) -> pd.DataFrame:
        return self.cached("drift", book, plan, lambda: drift(self.rating(book, plan)))

    def loss_test(
        self, book: Book, plan: SchedulePlan, measure: str = "losses", limit: float | None = None
    ) -> LossTest:
        def compute() -> LossTest:
            classes, claims = (self._results.table(book, kind) for kind in ("classes", "claims"))
            exposure = manual_rates.exposure_on(self._results, book, None).rows
            rows = outcomes(self.rating(book, plan), classes, exposure, claims, limit)
            return loss_test(rows, measure)

        return self.cached(f"loss test {measure} {limit}", book, plan, compute, "claims")

    def calibration(self, book: Book, plan: SchedulePlan, when: When = None) -> Calibration:
        losses = (CAUSE_CLAIMS.name, "claims")

        def compute() -> Calibration:
            classes, exposure = self.manual(book, when)
            by_cause, claims = (self.optional(book, kind) for kind in losses)
            rows = self.inspections(book, plan)
            return calibrate(plan, Evidence(rows, classes, exposure, by_cause, claims, _year(when)))

        return self.cached(f"calibration {day_of(when)}", book, plan, compute, *losses)

    def lmn(self, book: Book, plan: SchedulePlan, when: When = None) -> pd.DataFrame:
        """What the plan's factors come to, in the terms of an additive plan."""
        return self.cached(
            f"lmn {day_of(when)}", book, plan, lambda: fit_lmn(self.rating(book, plan, when).risks)
        )

    def years(self, book: Book, plan: SchedulePlan) -> list[str]:
        """Those that have an inspection, latest first."""
        rows = self.optional(book, table_for(plan))
        dated = [] if rows is None or "policy_year" not in rows else rows["policy_year"].unique()
        return sorted((year for year in dated if isinstance(year, str)), reverse=True)

    def inspections(self, book: Book, plan: SchedulePlan) -> pd.DataFrame:
        if not book.has(table_for(plan)):
            title = INSPECTIONS[plan.kind].title.lower()
            raise InputError(f"{book.settings.name} has no table of {title}.")
        return self._results.table(book, table_for(plan))

    def manual(self, book: Book, when: When = None) -> _Manual:
        """The classes and exposure tables, where the book has them, at the rates then in force."""
        classes, exposure, day = self.optional(book, "classes"), None, day_of(when)
        if book.has("exposure"):
            exposure = manual_rates.exposure_on(self._results, book, day).rows
        return None if classes is None else rates_in_force(classes, day), exposure

    def optional(self, book: Book, kind: str) -> pd.DataFrame | None:
        return self._results.table(book, kind) if book.has(kind) else None

    def cached(
        self, name: str, book: Book, plan: SchedulePlan, compute: Callable[[], _Result], *more: str
    ) -> _Result:
        """A result of the plan, its inspections, the priced exposure and `more` tables."""
        kinds = (table_for(plan), "classes", "exposure", *manual_rates.PRICED_FROM, *more)
        return self._results.cached(f"schedule {name} {plan!r}", book, kinds, compute)
