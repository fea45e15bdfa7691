"""Read a table that has a row for each record, or for each date of some indices."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from data.reading.body import Body, body_of
from data.reading.columns import Values, values_of
from data.reading.increments import cumulative
from data.reading.layout import AGE, Layout
from data.reading.periods import moved
from data.reading.problems import Problem, RefusedError
from data.reading.sheet import simplified
from data.reading.valuing import (
    answered_unit,
    unit_of_ages,
    valued_at_ages,
    valued_in_title,
    which_ages,
)
from data.tables import BY_RISK, EXPERIENCE, LOSS_RUN, PATTERN


def read_long(
    layout: Layout, unit: float, notes: list[str], done: Callable[[float], None]
) -> Values | None:
    """None where there are no rows."""
    notes += [*layout.sheet.notes, *layout.notes]
    body = body_of(layout, notes)
    if body.numbers.empty:
        return None
    # A plan's limits are in dollars, whatever the unit of the book's experience.
    values = values_of(layout, body, 1 if layout.kind in BY_RISK else unit, notes, done)
    rows = values.rows
    if layout.kind is EXPERIENCE:
        rows = _developed(rows, layout, body, values.months_moved, notes)
    elif layout.kind is PATTERN:
        rows = _in_months(rows, layout, notes)
    elif layout.kind is LOSS_RUN and "valuation_date" not in rows:
        rows = rows.assign(valuation_date=valued_in_title(body.remarks, layout.options, notes))
    return replace(values, rows=rows)


def no_rows() -> RefusedError:
    return RefusedError(Problem("There are headings, but no rows of data."))


def _developed(
    rows: pd.DataFrame, layout: Layout, body: Body, months_moved: int, notes: list[str]
) -> pd.DataFrame:
    if AGE.name in rows:
        stated = unit_of_ages(layout.heading(layout.columns[AGE.name]))
        days = valued_at_ages(rows["period"], rows[AGE.name], stated, layout.options, notes)
        rows = rows.assign(valuation_date=days)
    elif months_moved and "valuation_date" in rows:
        rows = rows.assign(valuation_date=moved(rows["valuation_date"], months_moved))
    texts = {name: [layout.heading(p), *body.remarks] for name, p in layout.columns.items()}
    return cumulative(rows, texts, layout.options.amounts, notes)


def _in_months(rows: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    heading = layout.heading(layout.columns["age_months"])
    if "month" in simplified(heading) or not {1, 2} <= set(rows["age_months"]):
        return rows
    if not (unit := answered_unit(layout.options)):
        raise which_ages(2, "The ages may be in years.", layout.heading_row + 1)
    notes.append(f"Read ages as {unit.noun}s.")
    return rows.assign(age_months=rows["age_months"] * unit.months)
