"""One inspection from a form: rated under the version that will rate it, saved, and removed."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

import pandas as pd

from data.reading.values.names import likeness
from data.store import documents
from data.store.records import Draft
from data.tables.inspections import INSPECTIONS
from forecasting.core.periods import long_date
from rating import InputError
from rating.schedule import SchedulePlan, ScheduleWorksheet, rate_inspections, schedule_worksheet
from rating.schedule.cross_checks import worth_of
from rating.schedule.safety import Safety, safety_worth
from services.books.stored import Book, Books
from services.rating.inspection_answers import (
    Answers,
    AnswersError,
    columns_of,
    rows_of,
    typed,
    unasked,
)
from services.rating.schedule_plans import ScheduleVersion
from services.rating.schedules import Schedules, table_for


@dataclass(frozen=True)
class Seen:
    """The stored inspection that a form started from. `digest` names its content."""

    risk: str
    year: int | None
    digest: str


@dataclass(frozen=True)
class Rated:
    """`warnings` are what the inspector must confirm before it is saved."""

    under: ScheduleVersion
    sheet: ScheduleWorksheet
    safety: Safety
    warnings: tuple[str, ...]


class UnconfirmedError(InputError):
    def __init__(self, warnings: Sequence[str]) -> None:
        super().__init__(" ".join(warnings))
        self.warnings = warnings


def whose(risk: str, year: int | None) -> str:
    """An inspection's name."""
    return f"{risk} for {year}" if year else risk


class Inspecting:
    def __init__(self, books: Books, schedules: Schedules) -> None:
        self._books, self._schedules = books, schedules

    def years(self, book: Book, plan: SchedulePlan, risk: str) -> list[int | None]:
        """Those of the risk's inspections, earliest first. None is an undated one."""
        stored = self._stored(book, plan)
        years = stored["policy_year"][stored["risk"] == risk].fillna("0").astype(int)
        return [year or None for year in sorted(set(years))]

    def rows(self, book: Book, plan: SchedulePlan, risk: str, year: int | None) -> pd.DataFrame:
        stored = self._stored(book, plan)
        return stored[_same(stored, risk, year)].dropna(axis="columns", how="all")

    def seen(self, book: Book, plan: SchedulePlan, risk: str, year: int | None) -> Seen | None:
        if (rows := self.rows(book, plan, risk, year)).empty:
            return None
        return Seen(risk, year, hashlib.sha256(rows.to_csv(index=False).encode()).hexdigest())

    def rate(self, book: Book, form: ScheduleVersion, answers: Answers) -> Rated:
        """`form` is the version whose questions were answered. Nothing is stored."""
        rows = rows_of(form.plan, answers)
        risk, year = answers.once["risk"], int(answers.once.get("policy_year") or 0) or None
        under = self._version_for(book, form, year)
        classes, exposure = self._schedules.manual(book, year)
        own = None if exposure is None else exposure[exposure["risk"] == risk]
        problems = rate_inspections(under.plan, rows, classes, own).problems
        if len(problems):
            once = {column.name for column in columns_of(form.plan)[0]}
            faults = {
                (None if column in once else int(rows.index[row]), column): problem
                for row, column, problem in problems[["row", "column", "problem"]].to_numpy()
            }
            raise AnswersError(faults, None if under == form else under.address)
        sheet = schedule_worksheet(under.plan, rows, risk, classes, own)
        costs = self._schedules.optional(book, "improvement_costs")
        safety = safety_worth(under.plan, rows, classes, own, costs)
        return Rated(under, sheet, safety, tuple(self._warnings(book, form, under, sheet)))

    def save(
        self,
        book: Book,
        form: ScheduleVersion,
        answers: Answers,
        seen: Seen | None,
        actor: str,
        confirmed: Sequence[str] = (),
    ) -> Rated:
        """It takes the place of that risk and year's, if that is the one that was `seen`.

        Raises UnconfirmedError if it has a warning that is not among those `confirmed`.
        """
        rated, plan = self.rate(book, form, answers), form.plan
        risk, year = rated.sheet.risk, rated.sheet.policy_year
        self._require_seen(book, plan, risk, year, seen)
        if year is None and any(self.years(book, plan, risk)):
            cause = "A policy year is needed, since this risk's other inspections have one."
            raise AnswersError({(None, "policy_year"): cause})
        names, alike = self._names(book, plan), likeness(risk)
        if risk not in names and (spelled := [name for name in names if likeness(name) == alike]):
            raise AnswersError({(None, "risk"): f"The book spells this risk '{spelled[0]}'."})
        if not set(rated.warnings) <= set(confirmed):
            raise UnconfirmedError(rated.warnings)
        stored = self._stored(book, plan)
        rows = pd.concat([stored[~_same(stored, risk, year)], rated.sheet.rows], ignore_index=True)
        self._store(book, plan, rows, f"Inspection of {whose(risk, year)}", actor)
        return rated

    def remove(self, book: Book, plan: SchedulePlan, seen: Seen, actor: str) -> None:
        """Add a version of the table without it. The earlier versions still have it."""
        self._require_seen(book, plan, seen.risk, seen.year, seen)
        stored = self._stored(book, plan)
        rows = stored[~_same(stored, seen.risk, seen.year)].reset_index(drop=True)
        note = f"Removed the inspection of {whose(seen.risk, seen.year)}"
        self._store(book, plan, rows, note, actor)

    def _version_for(self, book: Book, form: ScheduleVersion, year: int | None) -> ScheduleVersion:
        """The form's own if it is in force at some time in the year, or else the year's first."""
        first, last = (date(year, 1, 1), date(year, 12, 31)) if year else (date.max, date.max)
        during = self._schedules.plans.in_force_during(book, form.key, first, last)
        versions = [version for _, version in during]
        under = form if form in versions else versions[0]
        if under.plan.kind != form.plan.kind:
            cause = f"That year is rated under {under.label}, which is another kind of plan."
            raise AnswersError({(None, "policy_year"): cause}, under.address)
        return under

    def _warnings(
        self, book: Book, form: ScheduleVersion, under: ScheduleVersion, sheet: ScheduleWorksheet
    ) -> Iterator[str]:
        plan, risk, year = under.plan, sheet.risk, sheet.policy_year
        if not plan.empty_is_unlikely and not sheet.rows[plan.finding_column].any():
            earns = worth_of(sheet.schedule_factor)
            yield f"{risk}: The inspection is empty, and so it earns {earns}."
        yield from sheet.doubts
        names = self._names(book, plan)
        if risk not in names and (near := get_close_matches(risk, names, n=1, cutoff=0.8)):
            yield f"The book has an employer called '{near[0]}'. Did you mean that one?"
        if dropped := unasked(form.plan, self.rows(book, plan, risk, year)):
            items = "; ".join(dropped)
            yield f"Saving drops stored findings that this form has no place for: {items}."
        for day, other in self._also_rating(book, under, risk, year):
            again = schedule_worksheet(
                other.plan, sheet.rows, risk, *self._schedules.manual(book, day)
            )
            if again.problems:
                yield (
                    f"{other.label}, in force on {long_date(day)}, could not rate it. "
                    + " ".join(again.problems)
                )

    def _also_rating(
        self, book: Book, under: ScheduleVersion, risk: str, year: int | None
    ) -> list[tuple[date, ScheduleVersion]]:
        """The other versions that are in force before the risk's next inspection takes over."""
        if year is None:
            return []
        later = [each for each in self.years(book, under.plan, risk) if each and each > year]
        last = date(later[0] - 1, 12, 31) if later else date.max
        during = self._schedules.plans.in_force_during(book, under.key, date(year, 1, 1), last)
        return [(day, v) for day, v in during if v != under and v.plan.kind == under.plan.kind]

    def _require_seen(
        self, book: Book, plan: SchedulePlan, risk: str, year: int | None, seen: Seen | None
    ) -> None:
        """A form may replace only what it started from."""
        started = seen if seen and (seen.risk, seen.year) == (risk, year) else None
        now, name = self.seen(book, plan, risk, year), whose(risk, year)
        if now == started:
            return
        if started is None:
            raise InputError(
                f"The book already has an inspection of {name}, which this form did not start "
                "from. Open it from its worksheet to change it."
            )
        raise InputError(
            f"The inspection of {name} has been {'changed' if now else 'removed'} since this form "
            "was opened. Reload the page, and discard any unsaved edits, to start from that."
        )

    def _names(self, book: Book, plan: SchedulePlan) -> list[str]:
        exposure = self._schedules.optional(book, "exposure")
        insured = [] if exposure is None else exposure["risk"].unique()
        return sorted({*self._stored(book, plan)["risk"].unique(), *insured})

    def _stored(self, book: Book, plan: SchedulePlan) -> pd.DataFrame:
        rows = self._schedules.optional(book, table_for(plan))
        names = [column.name for column in INSPECTIONS[plan.kind].columns]
        return typed(plan, (pd.DataFrame() if rows is None else rows).reindex(columns=names))

    def _store(
        self, book: Book, plan: SchedulePlan, rows: pd.DataFrame, note: str, actor: str
    ) -> None:
        rows = typed(plan, rows.dropna(axis="columns", how="all") if len(rows) else rows)
        document = documents.dump_rows(rows)
        draft = Draft(table_for(plan), document, note=note[:200], row_count=len(rows))
        self._books.save(book, draft, actor)


def _same(rows: pd.DataFrame, risk: str, year: int | None) -> "pd.Series[bool]":
    return (rows["risk"] == risk) & (rows["policy_year"].fillna("") == str(year or ""))
