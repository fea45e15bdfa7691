"""Find a table in a file: its sheet, its heading row, its kind and its columns."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from data.reading.headings import grain_of, near_miss, places_of
from data.reading.options import Choice, Question, ReadOptions
from data.reading.problems import Problem, RefusedError, refuse_any
from data.reading.sheet import Fault, Sheet, as_text, has_digit, simplified
from data.reading.source import Heading, Source
from data.reading.units import sizes_in
from data.tables import (
    BENEFIT_CHANGES,
    CLASSES,
    DISTRIBUTIONS,
    EXPERIENCE,
    INDICES,
    KINDS,
    RATE_CHANGES,
    RATING,
    TableKind,
)
from forecasting.errors import some_of
from forecasting.experience import MEASURES
from forecasting.periods import Grain
from rating.mod_inputs import RATES

_SEARCHED_ROWS = 50
_AGE_OR_DATE = re.compile(r"(age_|dev_?|lag_?)?\d[\d_]*(q\d+)?(_?(m|mos?|months?))?")
_NO_SERIES = re.compile(r"(foot)?notes?|remarks?|comments?|source|units?|year|quarter|month")
_LONG_FORM = "segment, period, valuation_date, earned_premium and reported_losses"


@dataclass(frozen=True)
class Layout:
    """`columns` maps each name to a place in the row; `series` does so for wide indices.

    `year` is the place of a year column that goes with a column of quarters or months.
    """

    sheet: Sheet
    heading_row: int
    kind: TableKind
    columns: dict[str, int]
    series: dict[str, int]
    year: int | None
    notes: tuple[str, ...]
    options: ReadOptions
    source: Source

    def heading(self, place: int) -> str:
        return " ".join(as_text(self.sheet.rows[self.heading_row][place]).split())

    @property
    def anchor(self) -> int:
        """The place of the period, date, age, year or the like, which every row of data has."""
        names = ("period", "effective_date", "date", "age_months", "wage_ratio", "days")
        return next(
            self.columns[name]
            for name in (*names, "policy_year", "class_code")
            if name in self.columns
        )


@dataclass(frozen=True)
class _Candidate:
    sheet: Sheet
    row: int
    kind: TableKind
    places: dict[str, list[int]]

    @property
    def headings(self) -> list[str]:
        return [" ".join(as_text(cell).split()) for cell in self.sheet.rows[self.row]]

    @property
    def wide(self) -> bool:
        return self.kind is INDICES and "date" in self.places and "series" not in self.places

    @property
    def plausible(self) -> bool:
        """Year, payroll, incurred and rate head other tables too, so they alone tell nothing."""
        return self.kind not in RATING or bool({"class_code", "risk"} & set(self.places))

    @property
    def score(self) -> tuple[bool, int]:
        """Whether it has every column that it needs, and how many it has."""
        if not self.wide:
            required = (column.name for column in self.kind.columns if column.required)
            whole = all(name in self.places for name in required)
            if self.kind is CLASSES:  # a class code alone is also the start of an exposure table
                whole &= bool(set(RATES) & set(self.places))
            return whole, len(self.places)
        # "Date" also labels a line of export details, which has no dates under it.
        place = self.places["date"][0]
        rows = self.sheet.rows[self.row + 1 : self.row + _SEARCHED_ROWS]
        below = [row[place] for row in rows if place < len(row) and row[place] != ""]
        named = sum(bool(re.search(r"[^\W\d]", heading)) for heading in self.headings)
        return named > 1 and any(map(has_digit, below[:1])), 1


def find_layout(
    sheets: list[Sheet], filename: str, kind: TableKind | None, options: ReadOptions
) -> Layout:
    """The first row that names the most columns is the heading."""
    chosen = [sheet for sheet in sheets if sheet.name == options.sheet] or sheets
    best = [_best(sheet, filename, kind, options) for sheet in chosen if sheet.rows]
    whole = [found for found in best if found.score[0]]
    if kind and len(whole) > 1:
        whole = [f for f in whole if kind.name in simplified(f.sheet.name)] or whole
    if len(whole) > 1:
        names = some_of([found.sheet.name for found in whole])
        choices = tuple(Choice(f.sheet.name, f.sheet.name, f.kind.title) for f in whole)
        question = Question("sheet", "Which sheet is to be read?", choices)
        raise RefusedError(Problem(f"Sheets {names} each hold a table.", question=question))
    found = max(whole or best, key=lambda each: each.score, default=None)
    if found is None or not found.places:
        wanted = [c.name for c in (kind or EXPERIENCE).columns if c.required]
        raise RefusedError(Problem(f"No heading row names columns such as {some_of(wanted)}."))
    notes = [f"Read sheet {found.sheet.name}."] * (len(sheets) > 1)
    if found.kind is EXPERIENCE:
        notes += [
            f"Sheet {other.name} speaks of a unit of money, which was not applied to this one."
            for other in sheets
            if other is not found.sheet
            and any(sizes_in(as_text(c)) for row in other.rows[:_SEARCHED_ROWS] for c in row if c)
        ]
    if found.kind in (RATE_CHANGES, BENEFIT_CHANGES) and "component" not in found.places:
        named = _kind_named(found.sheet, found.row, filename)
        if kind is None and named is None:
            notes.append("Read as rate changes. Benefit changes have the same columns.")
        elif named not in (None, found.kind):
            notes.append(f"Read as {found.kind.title.lower()}, though its name suggests otherwise.")
    source = _source(found, sheets)
    try:
        _refuse_other_tables(found)
        return _layout(found, notes, options, source)
    except RefusedError as refusal:
        raise RefusedError(*refusal.problems, source=source) from None


def _source(found: _Candidate, sheets: list[Sheet]) -> Source:
    names = {place: name for name, places in found.places.items() for place in places}
    below = found.sheet.rows[found.row + 1 : found.row + 4]
    headings = tuple(
        Heading(text, names.get(p), tuple(as_text(row[p]) for row in below if p < len(row)))
        for p, text in enumerate(found.headings)
        if text
    )
    titles = tuple(sheet.name for sheet in sheets if sheet.name)
    return Source(titles, found.sheet.name or None, found.kind.name, found.row + 1, headings)


def _kind_named(sheet: Sheet, row: int, filename: str) -> TableKind | None:
    """Rate or benefit changes, by the words in the sheet, else its name, else the file's."""
    words = " ".join(as_text(cell) for cells in sheet.rows[: row + 1] for cell in cells)
    for text in map(simplified, (words, sheet.name, PurePath(filename).name)):
        if re.search(r"benefit|(^|_)law(_|$)", text):
            return BENEFIT_CHANGES
        if re.search(r"(^|_)rate", text):
            return RATE_CHANGES
    return None


def _best(sheet: Sheet, filename: str, kind: TableKind | None, options: ReadOptions) -> _Candidate:
    tried = [
        _Candidate(sheet, row, each, places_of(headings, each, options.columns))
        for row, headings in enumerate(sheet.rows[:_SEARCHED_ROWS])
        for each in ([kind] if kind else KINDS.values())
    ]
    if kind is None:
        tried = [each for each in tried if each.plausible]
    found = max(tried, key=lambda each: each.score)
    if kind is None and found.kind is RATE_CHANGES:
        named = _kind_named(sheet, found.row, filename) or RATE_CHANGES
        return _Candidate(sheet, found.row, named, found.places)
    if kind is None and found.wide:
        # A table that lacks a column must be refused as what it is, not read as indices.
        return _meant_instead(found) or found
    return found


def _meant_instead(found: _Candidate) -> _Candidate | None:
    """Another kind that has columns among what would be read as index series."""
    taken = {place for name in ("segment", "date") for place in found.places.get(name, ())}
    others = []
    # A distribution has no dates, so beside a date, "workers" or "days" is an index.
    for kind in (kind for kind in KINDS.values() if kind not in (INDICES, *DISTRIBUTIONS, *RATING)):
        places = places_of(found.headings, kind)
        # Payroll and claims are also the names of indices.
        telling = [
            p for name, p in places.items() if name not in ("period", "payroll", "payroll_index")
        ]
        if any(simplified(found.headings[p[0]]) != "claims" and p[0] not in taken for p in telling):
            others.append(_Candidate(found.sheet, found.row, kind, places))
    return max(others, key=lambda each: each.score, default=None)


def _refuse_other_tables(found: _Candidate) -> None:
    names, cause = [simplified(heading) for heading in found.headings], None
    has_losses = any(name.startswith(MEASURES) for name in found.places)
    ages = sum(bool(_AGE_OR_DATE.fullmatch(name)) for name in names)
    if found.kind in (EXPERIENCE, INDICES) and not has_losses and ages > 1:
        cause = "It has dates across the top. Give a column of dates, and a column for each index."
        if found.kind is EXPERIENCE:
            cause = (
                "It looks like a wide triangle, with a column for each age or valuation. "
                f"Give one row for each period and valuation, with the columns {_LONG_FORM}."
            )
    elif found.kind not in RATING and {"claim_id", "claim_number", "claim_no"} & set(names):
        cause = f"It looks like a list of claims. Total them, with the columns {_LONG_FORM}."
    elif found.kind is RATE_CHANGES and "component" in names:
        cause = "It has a component column, so it looks like benefit changes, not rate changes."
    elif found.wide and (other := _meant_instead(found)):
        cause = f"Its headings are those of {other.kind.title.lower()}, not of indices."
    elif found.wide and {"jan", "feb", "mar"} <= {name[:3] for name in names}:
        cause = "It has a column for each month. Give a row for each, with a column of dates."
    if cause:
        raise RefusedError(Problem(cause, found.row + 1))


def _layout(found: _Candidate, notes: list[str], options: ReadOptions, source: Source) -> Layout:
    headings, kind, row = found.headings, found.kind, found.row + 1
    places = {n: p for n, p in found.places.items() if not (found.wide and n == "value")}
    year, when = None, "period" if "period" in places else "date"
    if len(pair := places.get(when, [])) == 2:
        grains = [grain_of(headings[place]) for place in pair]
        if grains.count(Grain.YEAR) == 1 and all(grains):
            year = pair[grains.index(Grain.YEAR)]
            places[when] = [place for place in pair if place != year]
    columns = {name: each[0] for name, each in places.items()}
    used = {year, *(place for each in places.values() for place in each)}
    others = [(h, i) for i, h in enumerate(headings) if h and i not in used]
    series = [(h, i) for h, i in others if found.wide and not _NO_SERIES.fullmatch(simplified(h))]
    refuse_any(_heading_problems(found, places, [h for h, _ in (series if found.wide else others)]))

    if any(cell != "" for cells in found.sheet.rows[: found.row] for cell in cells):
        notes.append(f"Skipped what is above the headings in row {row}.")
    for name, place in columns.items():
        heading = headings[place]
        if name == when and year is not None:
            notes.append(f"Read {headings[year]} and {heading} together as {name}.")
        elif simplified(heading) not in (name, "observation_date"):
            notes.append(f"Read {heading} as {name}.")
    if any(re.match("policy|p[yq]$", simplified(headings[i])) for i in found.places.get(when, ())):
        notes.append("These are policy periods, so the basis must be set to policy.")
    if unused := [heading for heading, place in others if (heading, place) not in series]:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    return Layout(
        found.sheet, found.row, kind, columns, dict(series), year, tuple(notes), options, source
    )


def _heading_problems(
    found: _Candidate, places: dict[str, list[int]], others: list[str]
) -> list[Problem]:
    row, kind = found.row + 1, found.kind
    problems = [
        Problem(f"Columns {some_of([found.headings[i] for i in each])} each mean {name}.", row)
        for name, each in places.items()
        if len(each) > 1
    ]
    problems += [
        Problem(f"A heading is {cell}.", row)
        for cell in found.sheet.rows[found.row]
        if isinstance(cell, Fault)
    ]
    if found.wide:
        if len(set(others)) < len(others):
            problems.append(Problem("Two index columns have the same heading.", row))
        if not others:
            problems.append(Problem("There is a date column, but no index beside it.", row))
        return problems
    absent = [column for column in kind.columns if column.name not in places]
    problems += [
        Problem(f"The {kind.title.lower()} table needs a column {column.name}.", row)
        for column in absent
        if column.required
    ]
    problems += [
        Problem(
            f"If this is {meant}, head it so. If not, remove it or call it notes.", row, heading
        )
        for heading in others
        if (meant := near_miss(heading, absent))
    ]
    return problems
