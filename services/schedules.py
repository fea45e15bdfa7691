"""A book's schedule rating: its plans, and its inspections rated once for each content."""

from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from data.samples import illustrative_schedules
from data.tables.inspections import INSPECTIONS
from rating import InputError
from rating.schedule import (
    SCHEDULE_KINDS,
    SchedulePlan,
    ScheduleRating,
    ScheduleWorksheet,
    rate_inspections,
    schedule_worksheet,
)
from services.books import Book, Books
from services.plans import PlanShelf
from services.results import Results

_Result = TypeVar("_Result")
_Manual = tuple[pd.DataFrame | None, pd.DataFrame | None]


def table_for(plan: SchedulePlan) -> str:
    """The kind of table that holds the plan's inspections."""
    return INSPECTIONS[plan.kind].name


class Schedules:
    def __init__(self, books: Books, results: Results) -> None:
        self._books, self._results = books, results
        self.plans = PlanShelf(books, "schedule:", SCHEDULE_KINDS, illustrative_schedules())

    def rating(self, book: Book, plan: SchedulePlan, year: int | None = None) -> ScheduleRating:
        def compute() -> ScheduleRating:
            rows = self.inspections(book, plan)
            return rate_inspections(plan, rows, *self.manual(book), rating_year=year)

        return self.cached(f"rating {year}", book, plan, compute)

    def worksheet(
        self, book: Book, plan: SchedulePlan, risk: str, year: int | None = None
    ) -> ScheduleWorksheet:
        def compute() -> ScheduleWorksheet:
            rows = self.inspections(book, plan)
            return schedule_worksheet(plan, rows, risk, *self.manual(book), rating_year=year)

        return self.cached(f"worksheet {(risk, year)!r}", book, plan, compute)

    def inspections(self, book: Book, plan: SchedulePlan) -> pd.DataFrame:
        if not book.has(table_for(plan)):
            title = INSPECTIONS[plan.kind].title.lower()
            raise InputError(f"{book.settings.name} has no table of {title}.")
        return self._results.table(book, table_for(plan))

    def manual(self, book: Book) -> _Manual:
        """The classes and exposure tables, where the book has them."""
        return self.optional(book, "classes"), self.optional(book, "exposure")

    def optional(self, book: Book, kind: str) -> pd.DataFrame | None:
        return self._results.table(book, kind) if book.has(kind) else None

    def cached(
        self, name: str, book: Book, plan: SchedulePlan, compute: Callable[[], _Result], *more: str
    ) -> _Result:
        """A result of the plan, its inspections, the classes, the exposure and `more` tables."""
        kinds = (table_for(plan), "classes", "exposure", *more)
        return self._results.cached(f"schedule {name} {plan!r}", book, kinds, compute)
