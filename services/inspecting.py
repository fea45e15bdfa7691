"""One inspection as the answers to a plan's form: read from a book, rated, and saved to it."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from data import documents
from data.reading.rules import likeness
from data.store import Draft
from data.tables import Column
from data.tables.inspections import INSPECTIONS
from rating import InputError
from rating.schedule import SchedulePlan, ScheduleWorksheet, rate_inspections, schedule_worksheet
from rating.schedule.inspected import spelling
from rating.schedule.safety import Safety, safety_worth
from services.books import Book, Books
from services.schedules import Schedules, table_for

Cell = tuple[int | None, str]  # a question's place, or None for the risk as a whole; and a column
_LONGEST_TEXT = 500
_LEAST_PERCENT = 0.25  # below it, a credit or debit is surely meant as a fraction


@dataclass(frozen=True)
class Answers:
    """`once` is about the risk, and `rows` has a row for each of the plan's questions.

    A change is in percent, as people type it.
    """

    once: Mapping[str, Any]
    rows: Sequence[Mapping[str, Any]]


class AnswersError(InputError):
    def __init__(self, faults: Mapping[Cell, str]) -> None:
        super().__init__(" ".join(faults.values()))
        self.faults = faults


def columns_of(plan: SchedulePlan) -> tuple[list[Column], list[Column]]:
    """What is asked once, and what is asked in each row."""
    kind = INSPECTIONS[plan.kind]
    at = kind.columns.index(kind.column(plan.item_column))
    return list(kind.columns[:at]), [c for c in kind.columns[at:] if c.name not in kind.key]


def answers_in(plan: SchedulePlan, rows: pd.DataFrame) -> Answers:
    once, each = columns_of(plan)
    given = [
        {str(k): v for k, v in row.items() if pd.notna(v)} for row in rows.to_dict("records")[::-1]
    ]
    found = []
    for question in plan.questions():
        keys = {name: spelling(text) for name, text in question.keys.items()}
        row = next((r for r in given if keys == {k: spelling(r.get(k, "")) for k in keys}), {})
        scaled = {c.name: round(row[c.name] * 100, 8) for c in each if _percent(c) and row}
        found.append(row | scaled)
    whole = {name: value for row in given for name, value in row.items()}
    return Answers({column.name: whole.get(column.name) for column in once}, found)


def _percent(column: Column) -> bool:
    return column.holds == "change"


def _value(column: Column, given: object) -> str | float | None:
    if not (text := " ".join(str("" if given is None else given).split())):
        return None
    if column.holds == "year" and not re.fullmatch("[1-9][0-9]{3}", text):
        raise InputError("It must be a year, such as 2025.")
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"It can have at most {_LONGEST_TEXT} characters.")
    if not column.numeric:
        return text
    try:
        number = float(text)
    except ValueError:
        raise InputError("It must be a number.") from None
    if _percent(column) and 0 < abs(number) < _LEAST_PERCENT:
        raise InputError(f"It looks like a fraction. For {number:.0%}, type {100 * number:g}.")
    return round(number / 100, 12) if _percent(column) else number


def _table(plan: SchedulePlan, answers: Answers) -> pd.DataFrame:
    """Indexed by question. A row left blank has nothing to report."""
    (once, each), faults = columns_of(plan), dict[Cell, str]()

    def read(place: int | None, columns: list[Column], given: Mapping[str, Any]) -> dict[str, Any]:
        values = {}
        for column in columns:
            try:
                values[column.name] = _value(column, given.get(column.name))
            except InputError as error:
                faults[place, column.name] = str(error)
        return values

    whole, rows = read(None, once, answers.once), []
    if len(answers.rows) != len(plan.questions()):
        raise InputError("The plan has changed since this form was drawn. Reload the page.")
    for place, (question, given) in enumerate(zip(plan.questions(), answers.rows, strict=True)):
        row = read(place, each, given)
        if not any(row.get(column.name) for column in each if column.numeric):
            row |= {column.name: 0.0 for column in each if column.required}
        rows.append(whole | {name: text or None for name, text in question.keys.items()} | row)
    if not whole.get("risk"):
        faults.setdefault((None, "risk"), "It is blank.")
    if faults:
        raise AnswersError(faults)
    return _typed(plan, pd.DataFrame(rows))


def _typed(plan: SchedulePlan, rows: pd.DataFrame) -> pd.DataFrame:
    columns = [column for column in INSPECTIONS[plan.kind].columns if column.name in rows]
    types = {column.name: "float" if column.numeric else "str" for column in columns}
    return rows[list(types)].astype(types)


class Inspecting:
    def __init__(self, books: Books, schedules: Schedules) -> None:
        self._books, self._schedules = books, schedules

    def rate(
        self, book: Book, plan: SchedulePlan, answers: Answers
    ) -> tuple[ScheduleWorksheet, Safety]:
        """Nothing is stored. What the plan refuses raises AnswersError."""
        rows = _table(plan, answers)
        risk, (classes, exposure) = rows["risk"].iloc[0], self._schedules.manual(book)
        own = None if exposure is None else exposure[exposure["risk"] == risk]
        problems = rate_inspections(plan, rows, classes, own).problems
        if len(problems):
            once = {column.name for column in columns_of(plan)[0]}
            raise AnswersError(
                {
                    (None if column in once else row, column): problem
                    for row, column, problem in problems[["row", "column", "problem"]].to_numpy()
                }
            )
        costs = self._schedules.optional(book, "improvement_costs")
        sheet = schedule_worksheet(plan, rows, risk, classes, own)
        return sheet, safety_worth(plan, rows, classes, own, costs)

    def seen(self, book: Book, plan: SchedulePlan, risk: str, year: int | None) -> str:
        """Names the stored inspection's content, or is blank if there is none."""
        stored = self._stored(book, plan)
        rows = stored[_same(stored, risk, year)].dropna(axis="columns", how="all")
        return hashlib.sha256(rows.to_csv(index=False).encode()).hexdigest() if len(rows) else ""

    def save(
        self, book: Book, plan: SchedulePlan, answers: Answers, seen: str, actor: str
    ) -> ScheduleWorksheet:
        """It takes the place of that risk and year's, if that is the one that was `seen`."""
        sheet, stored = self.rate(book, plan, answers)[0], self._stored(book, plan)
        risk, year = sheet.risk, sheet.policy_year
        what = risk + f" for {year}" * bool(year)
        if self.seen(book, plan, risk, year) not in ("", seen):
            raise InputError(
                f"The book has an inspection of {what} that this form did not start from. "
                "Open it from its worksheet to change it."
            )
        if year is None and stored["policy_year"][stored["risk"] == risk].notna().any():
            cause = "It is needed, since this risk's other inspections have one."
            raise AnswersError({(None, "policy_year"): cause})
        exposure = self._schedules.optional(book, "exposure")
        names = {*stored["risk"].unique(), *([] if exposure is None else exposure["risk"].unique())}
        alike = likeness(risk)
        if risk not in names and (spelt := [name for name in names if likeness(name) == alike]):
            raise AnswersError({(None, "risk"): f"The book spells it '{spelt[0]}'."})
        rows = pd.concat([stored[~_same(stored, risk, year)], sheet.rows], ignore_index=True)
        rows = _typed(plan, rows.dropna(axis="columns", how="all"))
        note = f"Inspection of {what}"[:200]
        draft = Draft(table_for(plan), documents.dump_rows(rows), note=note, row_count=len(rows))
        self._books.save(book, draft, actor)
        return sheet

    def _stored(self, book: Book, plan: SchedulePlan) -> pd.DataFrame:
        rows = self._schedules.optional(book, table_for(plan))
        names = [column.name for column in INSPECTIONS[plan.kind].columns]
        return _typed(plan, (pd.DataFrame() if rows is None else rows).reindex(columns=names))


def _same(rows: pd.DataFrame, risk: str, year: int | None) -> "pd.Series[bool]":
    return (rows["risk"] == risk) & (rows["policy_year"].fillna("") == str(year or ""))
