"""Find a table in a file: its sheet, its heading row, its kind and its columns."""

from dataclasses import dataclass

from data.reading.cells import as_text, simplified
from data.reading.grid import Cell, Sheet
from data.reading.problems import Problem, RefusedError
from data.tables import BENEFIT_CHANGES, INDICES, KINDS, RATE_CHANGES, TableKind
from forecasting.errors import some_of

_SEARCHED_ROWS = 30


@dataclass(frozen=True)
class Layout:
    """`columns` maps each name to a place in the row; `series` does so for wide indices."""

    sheet: Sheet
    heading_row: int
    kind: TableKind
    columns: dict[str, int]
    series: dict[str, int]
    notes: tuple[str, ...]

    def heading(self, place: int) -> str:
        return as_text(self.sheet.rows[self.heading_row][place])


def find_layout(sheets: list[Sheet], filename: str, kind: TableKind | None) -> Layout:
    """The row that names the most columns is the heading."""
    kinds = [kind] if kind else list(KINDS.values())
    if kind is None and "benefit" in filename.lower():
        kinds.insert(0, BENEFIT_CHANGES)
    best = []
    for sheet in (sheet for sheet in sheets if sheet.rows):
        tried = [(n, each) for n in range(min(len(sheet.rows), _SEARCHED_ROWS)) for each in kinds]
        row, each = max(tried, key=lambda pair: _score(sheet.rows[pair[0]], pair[1]))
        best.append((_score(sheet.rows[row], each), sheet, row, each))
    whole = [found for found in best if found[0][0]]
    if len(whole) > 1:
        names = some_of([sheet.name for _, sheet, _, _ in whole])
        raise RefusedError(Problem(f"Sheets {names} each hold a table. Save one to a file."))
    if not best or not max(found[0] for found in best)[1]:
        wanted = [c.name for c in (kind or KINDS["experience"]).columns if c.required]
        raise RefusedError(Problem(f"No heading row names columns such as {some_of(wanted)}."))
    _, sheet, row, each = max(best, key=lambda found: found[0])
    notes = [f"Read sheet {sheet.name}."] * (len(sheets) > 1)
    if kind is None and each is RATE_CHANGES and "rate" not in filename.lower():
        notes.append("Read as rate changes. Benefit changes have the same columns.")
    return _layout(sheet, row, each, notes)


def _places(headings: list[Cell], kind: TableKind) -> dict[str, list[int]]:
    """Where each column is. Its own name comes before any alias."""
    names = [simplified(heading) for heading in headings]
    found = {
        column.name: [i for i, name in enumerate(names) if name == column.name]
        or [i for i, name in enumerate(names) if name in column.aliases]
        for column in kind.columns
    }
    return {name: places for name, places in found.items() if places}


def _is_wide(places: dict[str, list[int]], kind: TableKind) -> bool:
    return kind is INDICES and "date" in places and "series" not in places


def _score(headings: list[Cell], kind: TableKind) -> tuple[bool, int]:
    places = _places(headings, kind)
    if _is_wide(places, kind):
        return sum(heading != "" for heading in headings) > len(places), 1
    return all(c.name in places for c in kind.columns if c.required), len(places)


def _layout(sheet: Sheet, row: int, kind: TableKind, notes: list[str]) -> Layout:
    headings = [as_text(heading) for heading in sheet.rows[row]]
    places = _places(sheet.rows[row], kind)
    wide = _is_wide(places, kind)
    if wide:
        places.pop("value", None)
    problems = [
        Problem(f"Columns {some_of([headings[i] for i in found])} all mean {name}.", row + 1)
        for name, found in places.items()
        if len(found) > 1
    ]
    problems += [
        Problem(f"The {kind.title.lower()} table needs a column {column.name}.", row + 1)
        for column in kind.columns
        if column.required and column.name not in places and not wide
    ]
    columns = {name: found[0] for name, found in places.items()}
    others = [(h, i) for i, h in enumerate(headings) if h and i not in columns.values()]
    if wide and len(dict(others)) < len(others):
        problems.append(Problem("Two index columns have the same heading.", row + 1))
    if problems:
        raise RefusedError(*problems)
    if row:
        notes.append(f"Skipped what is above the headings in row {row + 1}.")
    notes += [
        f"Read {headings[i]} as {name}."
        for name, i in columns.items()
        if simplified(headings[i]) != name and simplified(headings[i]) != "observation_date"
    ]
    if others and not wide:
        notes.append(f"Columns not used: {', '.join(dict(others))}.")
    return Layout(sheet, row, kind, columns, dict(others) if wide else {}, tuple(notes))
