"""The one reader: a file's bytes become a checked table, or are refused."""

from dataclasses import dataclass, replace

import pandas as pd

from data.reading import cells
from data.reading.grid import Cell, sheets_of
from data.reading.layout import Layout, find_layout
from data.reading.problems import Problem, RefusedError, TableError
from data.reading.rules import problems_in
from data.tables import Column, TableKind

__all__ = ["Table", "TableError", "read_table"]


@dataclass(frozen=True)
class Table:
    """Checked rows. Periods and dates are text, spelt 2024Q1 and 2024-12-31; blanks are NaN."""

    kind: TableKind
    rows: pd.DataFrame
    notes: tuple[str, ...] = ()


def read_table(
    content: bytes, filename: str, kind: TableKind | None = None, unit: float = 1.0
) -> Table:
    """Read a CSV file or a workbook. With no `kind`, the headings decide it.

    Money is returned in units of `unit` dollars.
    """
    try:
        return _read(find_layout(sheets_of(content), filename, kind))
    except RefusedError as refusal:
        raise TableError(filename, refusal.problems) from None


def _read(layout: Layout) -> Table:
    kind, notes = layout.kind, [*layout.sheet.notes, *layout.notes]
    body = _body(layout)
    specs = {place: kind.column(name) for name, place in layout.columns.items()}
    specs |= {
        place: replace(kind.column("value"), required=False) for place in layout.series.values()
    }
    distinct = {place: set(body[place]) - {""} for place in specs}
    amounts = (cell for p, spec in specs.items() if spec.numeric for cell in distinct[p])
    mark = cells.decimal_mark(amounts, layout.sheet.separator)

    problems: list[Problem] = []
    parsed = {
        place: _parse(body[place], spec, _parser(spec, distinct[place], mark), layout, problems)
        for place, spec in specs.items()
    }
    if problems:
        raise RefusedError(*problems)
    rows = pd.DataFrame({name: parsed[place] for name, place in layout.columns.items()})
    if layout.series:
        rows = pd.concat([rows.assign(series=n, value=parsed[p]) for n, p in layout.series.items()])
    if "value" in rows:
        rows = rows.dropna(subset="value")
    if rows.empty:
        raise RefusedError(Problem("There are headings, but no rows of data."))
    if problems := problems_in(rows, kind):
        headings = {name: layout.heading(place) for name, place in layout.columns.items()}
        raise RefusedError(
            *(replace(p, column=headings.get(p.column or "", p.column)) for p in problems)
        )
    ordered = [column.name for column in kind.columns if column.name in rows]
    return Table(kind, rows[ordered].reset_index(drop=True), tuple(notes))


def _body(layout: Layout) -> pd.DataFrame:
    """The rows under the headings, indexed by row number, without the blank ones."""
    width, first = len(layout.sheet.rows[layout.heading_row]), layout.heading_row + 2
    numbered = {
        number: row
        for number, row in enumerate(layout.sheet.rows[first - 1 :], first)
        if any(cell != "" for cell in row)
    }
    cause = "It has more cells than there are headings. Is there a separator inside a value?"
    if long := [n for n, row in numbered.items() if any(cell != "" for cell in row[width:])]:
        raise RefusedError(*(Problem(cause, number) for number in long))
    padded = [[*row[:width], *[""] * (width - len(row))] for row in numbered.values()]
    return pd.DataFrame(padded, index=list(numbered), columns=range(width), dtype=object)


def _parser(column: Column, distinct: set[Cell], mark: str | None) -> cells.Parser:
    if column.numeric:
        return cells.number_parser(column, mark)
    if column.holds == "date":
        return cells.date_parser(distinct)
    if column.holds == "choice":
        return cells.choice_parser(column)
    return cells.period if column.holds == "period" else cells.as_text


def _parse(
    raw: "pd.Series[str]",
    column: Column,
    parse: cells.Parser,
    layout: Layout,
    problems: list[Problem],
) -> "pd.Series[float]":
    """Each distinct cell is parsed once. Faults are added to `problems`."""
    blanks = ("", ".") if column.name == "value" else ("",)
    values, causes = {}, {}
    for cell in set(raw):
        if cell not in blanks:
            try:
                values[cell] = parse(cell)
            except ValueError as error:
                causes[cell] = f"'{cells.as_text(cell)[:60]}' {error}."
        elif column.required and column.name != "value":
            causes[cell] = "It is blank."
    heading = layout.heading(int(str(raw.name)))
    faulty = raw[raw.isin(list(causes))]
    problems += [Problem(causes[cell], int(str(row)), heading) for row, cell in faulty.items()]
    return raw.map(values).astype(float if column.numeric else "str")
