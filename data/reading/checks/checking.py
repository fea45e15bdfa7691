"""Check the values that were read, and return the finished table."""

import re
from dataclasses import replace

import pandas as pd

from data.reading.checks.rules import problems_in, with_defaults, wrong_totals
from data.reading.files.limits import limits
from data.reading.files.sheet import simplified
from data.reading.layout.body import skipped_note
from data.reading.layout.headings import is_mapped
from data.reading.layout.positions import Layout
from data.reading.problems import Problem, RefusedError, WarningNote, refuse_any, refused
from data.reading.values.claims import FAR_BELOW_PAID
from data.reading.values.columns import Values
from data.reading.values.names import Coded
from data.tables import BUSINESS_PLAN, EXPERIENCE, PREMIUM
from forecasting.inputs.columns import GROUP

_MAY_BE_A_TOTAL = re.compile(
    r"(^|_)((sub)?totals?|all|overall|countrywide|cw|combined|consolidated|aggregate|summary)(_|$)"
)


def may_be_a_total(segment: str) -> bool:
    return bool(_MAY_BE_A_TOTAL.search(simplified(segment)))


def checked(layout: Layout, values: Values, notes: list[str]) -> tuple[pd.DataFrame, Coded]:
    """The kind's columns in order, still indexed by row number, and their codes."""
    kind, rows = layout.kind, values.rows
    problems: list[Problem] = []
    if "value" in rows:
        limits().check_series(rows["series"].nunique())
        if missing := int(rows["value"].isna().sum()):
            noun = "values" if missing > 1 else "value"
            notes.append(f"Skipped {missing:,} missing index {noun}.")
        if (rows := rows.dropna(subset="value")).empty:
            raise refused("There are dates, but no index values.")
    for column in (GROUP, "segment") if kind in (EXPERIENCE, PREMIUM, BUSINESS_PLAN) else ():
        if column in rows:
            rows = _without_totals(rows, column, values.step, notes, problems)
    headings = layout.headings
    coded = Coded(with_defaults(rows, kind))
    problems += [*problems_in(rows, kind, coded), *wrong_totals(rows, values.step)]
    refuse_any([replace(p, column=headings.get(p.column or "", p.column)) for p in problems])
    if kind is EXPERIENCE:
        _check_against_paid(rows, layout, notes)
    return rows[[column.name for column in kind.columns if column.name in rows]], coded


def _check_against_paid(rows: pd.DataFrame, layout: Layout, notes: list[str]) -> None:
    """Reported losses include paid losses, so a column far below them holds something else."""
    for part in ("losses", "indemnity", "medical"):
        name, paid = f"reported_{part}", f"paid_{part}"
        if name not in rows or paid not in rows:
            continue
        margin = (rows[name] - FAR_BELOW_PAID * rows[paid]).sum()  # over rows that have both
        if margin >= 0 or rows[paid].sum() <= 0:
            continue
        heading = layout.headings.get(name, name)
        cause = "far below the paid losses, which reported losses should include"
        if simplified(heading) == name or is_mapped(heading, layout.options.columns):
            notes.append(WarningNote(f"The amounts in {heading} are {cause}. Check both columns."))
        else:
            cure = f"If they are counts, map the column to claim_count. If not, map it to {name}."
            problem = f"These figures are {cause}. {cure}"
            raise RefusedError(Problem(problem, layout.heading_row + 1, heading, remap=True))


def _without_totals(
    rows: pd.DataFrame, column: str, step: float, notes: list[str], problems: list[Problem]
) -> pd.DataFrame:
    """Drop a segment or industry group that is named like a total and is the sum of the rest."""
    names, nouns = Coded(rows).column(column)[1], f"{column.replace('_', ' ')}s"
    within = ("segment",) if column == GROUP else ()
    key = [name for name in (*within, "period", "valuation_date") if name in rows]
    amount = "earned_premium" if "earned_premium" in rows else rows.select_dtypes(float).columns[0]
    parts = len(names) * (max(rows[GROUP].nunique(), 1) if GROUP in rows and not within else 1)
    for name in (name for name in names if may_be_a_total(name)):
        own = rows[column] == name
        if within and "segment" in rows:  # a segment's only group is not a total
            own &= (~own).groupby(Coded(rows).together(within)).transform("any")
        if own.all() or not own.any():
            continue
        total, rest = (rows[m].groupby(key, dropna=False)[amount].sum() for m in (own, ~own))
        apart = (total - rest).reindex(total.index).abs()
        # Each figure may have been rounded by half a unit.
        if total.any() and (apart <= step * parts / 2 + 1e-6 * total.abs()).all():
            numbers = sorted(set(rows.index[own]))
            notes += skipped_note(f"{name}, the sum of the other {nouns}", numbers)
            rows = rows[~own]
        elif re.search("(^|_)(sub)?totals?$", simplified(name)):
            cause = f"{name} looks like a total, but is not the sum of all other {nouns}."
            row = int(rows.index[own][0])
            problems.append(Problem(f"{cause} Remove or rename it.", row, column))
    return rows
