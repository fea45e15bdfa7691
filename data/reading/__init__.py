"""The one reader: a file's bytes become a checked table, or are refused."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from data.reading.body import body_of, skipped_note
from data.reading.columns import values_of
from data.reading.grid import sheets_of
from data.reading.layout import Layout, find_layout
from data.reading.options import IGNORED, Choice, Question, ReadOptions
from data.reading.plain import read_plain
from data.reading.problems import Problem, RefusedError, TableError, refuse_any
from data.reading.rules import problems_in, wrong_totals
from data.reading.sheet import simplified
from data.reading.source import Heading, Source
from data.tables import EXPERIENCE, RATING, TableKind
from forecasting.errors import InputError

__all__ = [
    "IGNORED",
    "Choice",
    "Heading",
    "Question",
    "ReadOptions",
    "Source",
    "Table",
    "TableError",
    "read_table",
]

_MAY_BE_A_TOTAL = re.compile(r"(^|_)((sub)?totals?|all|countrywide|combined)(_|$)")


@dataclass(frozen=True)
class Table:
    """Checked rows. Periods and dates are text, spelt 2024Q1 and 2024-12-31; blanks are NaN."""

    kind: TableKind
    rows: pd.DataFrame
    notes: tuple[str, ...] = ()
    source: Source = field(default_factory=Source)


def read_table(
    content: bytes,
    filename: str,
    kind: TableKind | None = None,
    unit: float = 1.0,
    *,
    may_be_empty: bool = False,
    options: ReadOptions | None = None,
    progress: Callable[[float, str], None] | None = None,
) -> Table:
    """Read a CSV file or a workbook. With no `kind`, the headings decide it.

    Where the file states its unit of money, amounts are returned in units of `unit` dollars.
    Where it does not, they are returned as they stand. Payroll and claims by risk are in dollars.
    """
    if not 0 < unit < math.inf:
        raise InputError(f"The money unit must be a number above zero, not {unit:g}.")
    options, source = options or ReadOptions(), None
    report = progress or (lambda _fraction, _text: None)
    try:
        report(0, "Opening the file")
        if options == ReadOptions() and (plain := read_plain(content, filename, kind)):
            return _checked(*plain, step=1)
        layout = find_layout(sheets_of(content), filename, kind, options)
        source = layout.source
        report(0.4, "Reading the rows")
        # A plan's limits are in dollars, whatever the unit of the book's experience.
        return _read(layout, 1 if layout.kind in RATING else unit, may_be_empty)
    except RefusedError as refusal:
        raise TableError(filename, refusal.problems, refusal.source or source) from None


def _read(layout: Layout, unit: float, may_be_empty: bool) -> Table:
    kind, notes = layout.kind, [*layout.sheet.notes, *layout.notes]
    body = body_of(layout, notes)
    if body.cells.empty and may_be_empty:
        return Table(kind, pd.DataFrame(columns=list(layout.columns)), (*notes, "It has no rows."))
    if body.cells.empty:
        raise RefusedError(Problem("There are headings, but no rows of data."))
    rows, step = values_of(layout, body, unit, notes)
    return _checked(layout, rows, notes, step)


def _checked(layout: Layout, rows: pd.DataFrame, notes: list[str], step: float) -> Table:
    kind = layout.kind
    problems: list[Problem] = []
    if "value" in rows:
        if missing := int(rows["value"].isna().sum()):
            notes.append(f"Skipped {missing:,} missing index value{'s' * (missing > 1)}.")
        if (rows := rows.dropna(subset="value")).empty:
            raise RefusedError(Problem("There are dates, but no index values."))
    if kind is EXPERIENCE and "segment" in rows:
        rows = _without_total_segments(rows, step, notes, problems)
    headings = {name: layout.heading(place) for name, place in layout.columns.items()}
    if simplified(headings.get("age_months", "")) == "age" and {1, 2} <= set(rows["age_months"]):
        cause = "The ages may be in years. Give them in months, and head the column age_months."
        problems.append(Problem(cause, layout.heading_row + 1, "age_months"))
    problems += [*problems_in(rows, kind), *wrong_totals(rows, step)]
    refuse_any([replace(p, column=headings.get(p.column or "", p.column)) for p in problems])
    ordered = [column.name for column in kind.columns if column.name in rows]
    return Table(kind, rows[ordered].reset_index(drop=True), tuple(notes), layout.source)


def _without_total_segments(
    rows: pd.DataFrame, step: float, notes: list[str], problems: list[Problem]
) -> pd.DataFrame:
    """A segment that is named like a total, and is the sum of the rest, would count them twice."""
    names = rows["segment"].dropna().unique()
    key = [column for column in ("period", "valuation_date") if column in rows]
    for name in (name for name in names if _MAY_BE_A_TOTAL.search(simplified(name))):
        own = rows["segment"] == name
        if own.all():
            continue
        total, rest = (rows[m].groupby(key, dropna=False)["earned_premium"] for m in (own, ~own))
        apart = (total.sum() - rest.sum()).reindex(total.sum().index).abs()
        # Each figure may have been rounded by half a unit.
        if total.sum().any() and (apart <= step * len(names) / 2 + 1e-6 * total.sum().abs()).all():
            notes += skipped_note(f"{name}, the sum of the other segments", list(rows.index[own]))
            rows = rows[~own]
        elif re.search("(^|_)(sub)?totals?$", simplified(name)):
            cause = (
                f"{name} looks like a total, but not of all other segments. Remove or rename it."
            )
            problems.append(Problem(cause, int(rows.index[own][0]), "segment"))
    return rows
