"""A book's mods: rated once for each content, then searched, paged and opened as worksheets."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import pandas as pd
from pydantic import ConfigDict, TypeAdapter, ValidationError

import rating
from data.reading import TableError, read_table
from data.reading.problems import Problem
from data.tables import KINDS
from rating import BookRating, InputError, Plan, PlanComparison, Worksheet
from rating.core.distribution import Distribution, distribution
from rating.core.headings import in_words
from rating.experience.plan_testing import PlanTest, fit_and_test, years_to_test
from rating.experience.worksheets import with_book_warnings
from services.books.stored import Book, Books
from services.rating import manual_rates
from services.rating.plans import ExperienceVersion, Plans
from services.review.results import Results

TABLES = ("classes", "exposure", "claims")
RATED_FROM = (*TABLES, *manual_rates.PRICED_FROM)
NEEDED = ("classes", "exposure")
TYPED = "Typed-in risk"
TYPED_COLUMNS = {
    "exposure": ("class_code", "policy_year", "payroll", "segment"),
    "claims": (
        *("claim_id", "policy_year", "injury_type", "incurred", "accident_id", "segment"),
        *("claim_count", "catastrophe_code"),
    ),
}
SORTS = {
    "-mod": "Highest mod",
    "mod": "Lowest mod",
    "-controllable_mod": "Most controllable",
    "-annual_premium": "Largest premium",
    "annual_premium": "Smallest premium",
    "-expected": "Largest expected losses",
    "-actual": "Largest actual losses",
    "-claims": "Most claims",
    "risk": "Name",
    "status": "Ineligible and not rated",
}
_LAST_BAR = 3.0

When = int | date | None  # a rating date, a year for its first day, or None for the latest
Rows = list[dict[str, str | float | None]]
_Tables = tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None]


@dataclass(frozen=True)
class WhatIf:
    """One what-if. For payroll, `amount` is the change in percent."""

    __pydantic_config__ = ConfigDict(extra="forbid", allow_inf_nan=False)

    do: Literal["change", "close", "drop", "payroll", "next"]
    claim: str = ""
    amount: float | None = None
    injury: str | None = None
    class_code: str | None = None
    year: int | None = None


_WHAT_IFS = TypeAdapter(list[WhatIf])
_TYPED = TypeAdapter(dict[Literal["exposure", "claims"], Rows])


class Mods:
    def __init__(self, books: Books, results: Results) -> None:
        self._results = results
        self.plans = Plans(books, self.rating)

    def rating(self, book: Book, plan: Plan, year: When = None) -> BookRating:
        def compute() -> BookRating:
            tables = self.tables(book, year or self.years(book, plan)[0])
            return rating.rate_book(plan, *tables, rating_date=day_of(year))

        name = f"mods {plan!r} {day_of(year)}"
        return self._results.cached(name, book, RATED_FROM, compute, shared=False)

    def years(self, book: Book, plan: Plan) -> list[int]:
        """The years, latest first, whose experience period ends in one that has payroll."""
        return [year + 1 + plan.years_skipped for year in self.policy_years(book)]

    def policy_years(self, book: Book) -> list[int]:
        """Those of the exposure table, latest first."""
        if not book.has("exposure"):
            raise InputError(f"{book.settings.name} has no exposure table.")

        def compute() -> list[int]:
            years = self._results.table(book, "exposure")["policy_year"].unique()
            return sorted(map(int, years), reverse=True)

        return self._results.cached("policy years", book, ["exposure"], compute)

    def plan_for(
        self, book: Book, address: str | None, year: str | None, typed: str | None = None
    ) -> ExperienceVersion:
        """The version in force on the rating date, unless the address names another."""
        newest = self.plans.open(book, address)
        day = self.rating_date(book, newest.plan, year, typed)
        return self.plans.for_rating(book, address or newest.key, day) if day else newest

    def rating_date(
        self, book: Book, plan: Plan, year: str | None, typed: str | None = None
    ) -> date | None:
        """With no year, the latest payroll sets it: that of the `typed` risk, or the book's."""
        if not year and (own := _typed_years(typed)):
            return date(max(own) + 1 + plan.years_skipped, 1, 1)
        if year or not book.has("exposure"):
            return read_rating_date(year)
        return date(self.years(book, plan)[0], 1, 1)

    def worksheet(self, book: Book, plan: Plan, risk: str, year: When = None) -> Worksheet:
        def compute() -> Worksheet:
            rated = self.rating(book, plan, year)
            classes, exposure, claims = self.tables(book, year or self.years(book, plan)[0])
            latest = self._results.cached(
                "latest row", book, ["exposure"], exposure["policy_year"].idxmax
            )
            # The book's latest year sets the period, so one row of it goes with the risk's own.
            rows = exposure[(exposure["risk"] == risk) | (exposure.index == latest)]
            own = None if claims is None else claims[claims["risk"] == risk]
            day, scale = day_of(year), rated.credit_scale
            sheet = rating.worksheet(
                plan, classes, rows, own, risk, rating_date=day, credit_scale=scale
            )
            return with_book_warnings(sheet, rated)

        return self._results.cached(f"worksheet {(plan, risk, year)!r}", book, RATED_FROM, compute)

    def typed(self, book: Book, plan: Plan, text: str, year: When = None) -> Worksheet:
        """A risk that is not stored, at the book's class rates. `text` is its rows, as JSON."""
        rows = read_typed(text)
        if not any(rows["exposure"]):
            raise InputError("Give at least one row of payroll.")
        exposure = _checked("exposure", "Payroll", rows["exposure"])
        named = [row and {"claim_id": f"Row {n}"} | row for n, row in enumerate(rows["claims"], 1)]
        claims = _checked("claims", "Claims", named) if any(named) else None
        # Credits are scaled to balance a book, which one risk cannot do alone.
        scale = self.rating(book, plan, year).credit_scale if plan.balance_credits else None
        classes = self._results.table(book, "classes")
        day = day_of(year) or self.rating_date(book, plan, None, text)
        exposure = manual_rates.priced(self._results, book, exposure, day).rows
        sheet = rating.worksheet(
            plan, classes, exposure, claims, TYPED, rating_date=day_of(year), credit_scale=scale
        )
        if outside := len(exposure) - len(sheet.payroll):
            note = f"Rows of payroll outside the experience period, and not counted: {outside}."
            return replace(sheet, notes=(*sheet.notes, note))
        return sheet

    def as_given(self, book: Book, plan: Plan, asked: Mapping[str, str]) -> Worksheet:
        """The worksheet of an address's `risk`, or of its `typed` one, before any what-if."""
        day = read_rating_date(asked.get("year"))
        if typed := asked.get("typed"):
            return self.typed(book, plan, typed, day)
        return self.worksheet(book, plan, asked.get("risk", "").strip(), day)

    def supposed(
        self, book: Book, asked: Mapping[str, str], sheet: Worksheet
    ) -> tuple[Worksheet, ExperienceVersion]:
        """`sheet` after the what-ifs, and its plan: each later year has the version then in force.

        `asked` has the `plan`, `year`, `typed` and `what_if` of an address.
        """
        address, year = asked.get("plan"), asked.get("year")
        used = self.plan_for(book, address, year, asked.get("typed"))
        within = read_rating_date(year) or date.min
        for step in read_what_ifs(asked.get("what_if")):
            if step.do == "next" and sheet.rating_year < date.max.year:
                leap = (within.month, within.day) == (2, 29)
                day = date(sheet.rating_year + 1, within.month, within.day - leap)
                used = self.plans.for_rating(book, address or used.key, day)
            sheet = suppose(sheet, step, used.plan)
        return sheet, used

    def compare(self, book: Book, before: Plan, after: Plan, year: When) -> PlanComparison:
        """Both rate the same year, even if they skip different numbers of years."""
        old = self.rating(book, before, year)
        same = year if before.years_skipped == after.years_skipped else old.rating_date
        return rating.compare_plans(old, self.rating(book, after, same))

    def years_to_test(self, book: Book, plan: Plan) -> list[int]:
        def compute() -> list[int]:
            return years_to_test(plan, self._results.table(book, "exposure"))

        return self._results.cached(f"years to test {plan!r}", book, ["exposure"], compute)

    def tested(
        self, book: Book, plan: Plan, year: int | None, losses: Literal["actual", "incurred"]
    ) -> PlanTest:
        """The plan, fitted and tested on the book's own employers."""

        def compute() -> PlanTest:
            classes, exposure, _ = self.tables(book, year)
            claims = self._results.table(book, "claims")
            return fit_and_test(plan, classes, exposure, claims, year=year, losses=losses)

        return self._results.cached(
            f"plan test {year} {losses} {plan!r}", book, RATED_FROM, compute
        )

    def tables(self, book: Book, when: When = None) -> _Tables:
        """The exposure is priced at the loss costs and multipliers then in force."""
        if absent := [kind for kind in NEEDED if not book.has(kind)]:
            raise InputError(f"{book.settings.name} has no {' or '.join(absent)} table.")
        classes, claims = (self._results.table(book, kind) for kind in ("classes", "claims"))
        exposure = manual_rates.exposure_on(self._results, book, day_of(when)).rows
        return classes, exposure, claims if book.has("claims") else None


def day_of(when: When) -> date | None:
    return read_rating_date(f"{when:04}") if isinstance(when, int) else when


def read_year(text: str | None) -> int | None:
    """`text` is a year, or a rating date within one."""
    day = read_rating_date(text)
    return day.year if day else None


def read_rating_date(text: str | None) -> date | None:
    """A year alone stands for its first day."""
    try:
        return date.fromisoformat(f"{text}-01-01" if len(text) == 4 else text) if text else None
    except ValueError:
        raise InputError(f"The year rated must be a year, such as 2025, not '{text}'.") from None


def spread(rated: BookRating) -> Distribution:
    return distribution(rated.risks, "mod", _LAST_BAR)


def read_what_ifs(text: str | None) -> list[WhatIf]:
    try:
        return _WHAT_IFS.validate_json(text or "[]")
    except ValidationError:
        raise InputError("The what-ifs in this address cannot be read.") from None


def write_what_ifs(steps: Sequence[WhatIf]) -> str | None:
    return _WHAT_IFS.dump_json(list(steps), exclude_defaults=True).decode() if steps else None


def suppose(sheet: Worksheet, step: WhatIf, next_plan: Plan | None = None) -> Worksheet:
    if step.do == "next":
        return rating.next_year(sheet, next_plan)
    if step.do == "payroll":
        if step.amount is None or step.amount < -100:
            raise InputError("Give the change in payroll, from −100% up.")
        return rating.change_payroll(
            sheet, factor=1 + step.amount / 100, class_code=step.class_code, policy_year=step.year
        )
    if not step.claim:
        raise InputError("Choose a claim.")
    if step.do == "drop":
        return rating.drop_claim(sheet, step.claim)
    if step.do == "close":
        return rating.close_claim(sheet, step.claim, step.amount, step.injury)
    return rating.change_claim(sheet, step.claim, step.amount, step.injury)


def moved(before: Worksheet, after: Worksheet) -> tuple[float, float]:
    """The change in the mod, in points, and in a year's premium after discount."""
    premium = after.summary["net_premium"] - before.summary["net_premium"]
    return round(100 * (after.mod - before.mod), 9), float(premium)


def read_typed(text: str | None) -> dict[str, Rows]:
    try:
        given = _TYPED.validate_json(text or "{}")
    except ValidationError:
        raise InputError("The typed-in risk in this address cannot be read.") from None
    return {"exposure": given.get("exposure", []), "claims": given.get("claims", [])}


def _typed_years(text: str | None) -> list[int]:
    """What is not a year is left for the reader to refuse."""
    cells = (str(row.get("policy_year")) for row in read_typed(text)["exposure"])
    return [int(found[0]) for cell in cells if (found := re.search(r"\b[12][0-9]{3}\b", cell))]


def _checked(kind: str, title: str, rows: Rows) -> pd.DataFrame:
    """Typed rows pass through the reader, so that they meet the same rules as a file's."""
    text, columns = io.StringIO(), TYPED_COLUMNS[kind]
    lines = ((TYPED if row else "", *map(row.get, columns)) for row in rows)
    csv.writer(text).writerows([("risk", *columns), *lines])
    try:
        return read_table(text.getvalue().encode(), "typed.csv", KINDS[kind]).rows
    except TableError as error:
        faults = (_on_form(kind, title, each) for each in error.problems)
        raise InputError(" ".join(faults)) from None


def _on_form(kind: str, title: str, problem: Problem) -> str:
    """The reader counts the heading as a row, which the form does not."""
    row = f", row {problem.row - 1}" if problem.row else ""
    column, cause = f", {in_words(problem.column)}" if problem.column else "", problem.cause
    if problem.repeats:
        same = " and ".join(in_words(c) for c in KINDS[kind].key if c in TYPED_COLUMNS[kind])
        cause = f"It conflicts with row {problem.repeats - 1}, which has the same {same}."
    return f"{title}{row}{column}: {cause}"
