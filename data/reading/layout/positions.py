"""Work out the position of each of a table's columns from its headings."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

from data.feeds.suggested import STATES
from data.reading.files.limits import limits
from data.reading.files.sheet import Cell, Fault, Sheet, as_text, cell_at, one_line, simplified
from data.reading.layout.candidates import Candidate
from data.reading.layout.headings import grain_of, is_ignored, is_mapped, near_misses
from data.reading.options import ReadOptions
from data.reading.problems import Problem, Renaming, refuse_any
from data.reading.values.dates import Calendar
from data.reading.values.units import without_unit
from data.tables import (
    BENEFIT_CHANGES,
    BY_RISK,
    EXPERIENCE,
    LOSS_RUN,
    PREMIUM,
    RATE_CHANGES,
    Column,
    TableKind,
)
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain
from forecasting.inputs.experience import MEASURES

AGE = Column("age", "number", "Give this in place of a valuation date.", required=True)
RESERVES = Column("case_reserves", "money", "With paid losses, in place of reported losses.")
STAND_INS = {column.name: column for column in (AGE, RESERVES)}
_RESERVES = re.compile(r"case(_(loss_)?(reserves?|outstanding|os|o_s))?|outstanding_case\w*")
_OTHERWISE = re.compile(r"(?i)on.?level|trended|adjusted|written|expected|\bcounts?\b|average")
_AGE = re.compile(
    r"((dev|development)_?)?(age|lag|maturity)(_in)?(_?[a-z]+s)?|dev(elopment)?(_?[a-z]+s)?"
)
_LATER = re.compile(
    r"(dev|development|calendar|payment|paid|transaction|e?val(uation)?)_?"
    r"(year|yr|half(_?year)?|quarter|qtr|month|period)|cy|dy|e?valuation(_date)?|as_(of|at)"
)
_COUNTING = re.compile(r"d|e?val|as.(of|at)", re.IGNORECASE)  # a calendar year is never an age
_AN_AGE = re.compile(r"-?\d{1,3}([.,](\d\d?|0+))? ?[A-Za-z.]*")
_IBNR = re.compile(r"ibnr|bulk", re.IGNORECASE)
STATE_NAMES = {name.lower() for state in STATES for name in (state.code, state.name)}
_NO_SERIES = re.compile(r"(foot)?notes?|remarks?|comments?|source|units?|year|quarter|month")
_MOST_NAMED = 30
_ANCHORS = (
    *("period", "effective_date", "date", "accident_date", "age_months", "wage_ratio", "days"),
    *("policy_year", "class_code"),
)


@dataclass(frozen=True)
class Layout:
    """Where a table's columns are. `columns` maps each name to its position in the row.

    `across` does the same for the headings of a wide table, whose cells all belong to the column
    `spread`. `year` is the position of a year column that goes with a column of quarters or months.
    """

    sheet: Sheet
    heading_row: int
    kind: TableKind
    columns: dict[str, int]
    options: ReadOptions
    notes: tuple[str, ...] = ()
    year: int | None = None
    across: dict[str, int] = field(default_factory=dict)
    spread: str = "value"
    ragged: bool = False  # whether a row may stop short, as the latest year's does
    titles: tuple[str, ...] = ()  # which are not in `sheet`

    def heading(self, place: int) -> str:
        return one_line(self.sheet.rows[self.heading_row][place])

    @property
    def headings(self) -> dict[str, str]:
        """The file's name for each column."""
        return {name: self.heading(place) or name for name, place in self.columns.items()}

    def calendar(
        self, cells: Collection[Cell], heading: str, order: set[str], notes: list[str]
    ) -> Calendar:
        return Calendar(cells, heading, order, notes, self.options.date_order, self.sheet.from_1904)

    @cached_property
    def specs(self) -> dict[int, Column]:
        """The column that is read at each position."""
        named = {p: STAND_INS.get(n) or self.kind.column(n) for n, p in self.columns.items()}
        if not self.across:
            return named
        spread = replace(self.kind.column(self.spread), required=False)
        return named | dict.fromkeys(self.across.values(), spread)

    @cached_property
    def anchor(self) -> int:
        """The position of the key that every row of data has, such as its period, date or age."""
        required = [c.name for c in self.kind.columns if c.required and c.name in self.columns]
        return self.columns[next((name for name in _ANCHORS if name in required), required[0])]

    @property
    def anchors(self) -> list[int]:
        return [self.anchor] if self.year is None else [self.anchor, self.year]


def one_period(places: dict[str, list[int]], headings: list[str]) -> int | None:
    """Remove from `places` a year column that goes with quarters or months, and return it."""
    when = "period" if "period" in places else "date"
    if len(pair := places.get(when, [])) == 2:
        years = [place for place in pair if grain_of(headings[place]) is Grain.YEAR]
        parts = [p for p in pair if p not in years and not simplified(headings[p]).endswith("date")]
        if len(years) == len(parts) == 1:
            places[when] = parts
            return years[0]
    return None


def layout_of(found: Candidate, notes: list[str], options: ReadOptions) -> Layout:
    headings, kind, row = found.headings, found.kind, found.row + 1
    places = {n: p for n, p in found.places.items() if not (found.wide and n == "value")}
    year = one_period(places, headings)
    used = {year, *(place for each in places.values() for place in each)}
    others = [(h, i) for i, h in enumerate(headings) if h and i not in used]
    unknown = [(h, i) for h, i in others if not is_ignored(h, options.columns)]
    if kind is EXPERIENCE and "valuation_date" not in places:
        for name, (heading, place) in _dating(found, unknown).items():
            places[name] = [place]
            others.remove((heading, place))
    reserves = [(h, i) for h, i in unknown if _RESERVES.fullmatch(simplified(without_unit(h)))]
    reported = any(name.startswith("reported") for name in places)
    if "paid_losses" in places and not reported and len(reserves) == 1:
        places[RESERVES.name] = [reserves[0][1]]
        others.remove(reserves[0])
    columns = {name: each[0] for name, each in places.items()}
    series = [(h, i) for h, i in unknown if found.wide and not _NO_SERIES.fullmatch(simplified(h))]
    strange = series if found.wide else sorted(set(unknown) & set(others), key=lambda e: e[1])
    refuse_any(heading_problems(found, places, [heading for heading, _ in strange]))

    above = [one_line(cell) for cells in found.sheet.rows[: found.row] for cell in cells]
    refuse_any(_qualified(found, columns, options) or unsure_premium(found, above, options))

    limits().check_series(len(series))
    unused = sorted(set(others) - set(series), key=lambda each: each[1])
    refuse_any(_unread_states(found, columns, sorted(set(unused) & set(unknown))))
    refuse_any(_unread_groups(found, unused, options))
    refuse_any(_with_ibnr(found, columns, options, notes))

    if any(above):
        notes.append(f"Skipped what is above the headings in row {row}.")
    notes += naming_notes(columns, year, headings)
    notes += unused_note([heading for heading, _ in unused])
    return Layout(found.sheet, found.row, kind, columns, options, tuple(notes), year, dict(series))


def unused_note(headings: list[str]) -> list[str]:
    more = len(headings) - _MOST_NAMED
    named = ", ".join(headings[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
    return [f"Columns not used: {named}."] if headings else []


def _first_values(found: Candidate, place: int) -> list[str]:
    return list(map(as_text, found.cells(place)))


def _holds_ages(found: Candidate, place: int) -> bool:
    """Whether a column holds ages, such as 3 or 24, rather than dates, such as 2024 or 4Q24."""
    values = list(filter(None, _first_values(found, place)))
    return 2 * sum(bool(_AN_AGE.fullmatch(value)) for value in values) > len(values)


def with_ages_told_apart(found: Candidate) -> Candidate:
    """Read a column such as Evaluation as ages, if it holds 12, 24 and 36."""
    dated = found.places.get("valuation_date", []) if found.kind is EXPERIENCE else []
    if len(dated) != 1 or not _holds_ages(found, dated[0]):
        return found
    return replace(found, places={n: p for n, p in found.places.items() if n != "valuation_date"})


def _dating(found: Candidate, unknown: list[tuple[str, int]]) -> dict[str, tuple[str, int]]:
    """Find the column of ages or valuations from its values.

    A development year may be a date (2024) or an age (3). A calendar year that only repeats the
    period is neither.
    """
    periods = [_first_values(found, place) for place in found.places.get("period", ())]
    for form in (_AGE, _LATER):
        named = [(h, place) for h, place in unknown if form.fullmatch(simplified(h))]
        if len(named) != 1:
            continue
        heading, place = named[0]
        values = _first_values(found, place)
        if _holds_ages(found, place) or not any(values):
            if form is _AGE or (any(values) and _COUNTING.match(heading)):
                return {AGE.name: named[0]}
        elif form is _AGE or values not in periods:
            return {"valuation_date": named[0]}
    return {}


def _unread_states(
    found: Candidate, columns: dict[str, int], unused: list[tuple[str, int]]
) -> list[Problem]:
    """Ask about an unused column of states, or one state's change would apply to all."""
    if "segment" in columns or found.kind in (LOSS_RUN, *BY_RISK):
        return []
    cure = "If they are the segments, map it to segment. If not, map it to ignore."
    return [
        found.remap(f"This column names states. {cure}", heading)
        for heading, place in unused
        if len(STATE_NAMES.intersection(map(str.lower, map(str, found.cells(place))))) > 1
    ]


def _unread_groups(
    found: Candidate, unused: list[tuple[str, int]], options: ReadOptions
) -> list[Problem]:
    """Ask about an unused column of industry groups, or all their changes would compound."""
    cures = {
        RATE_CHANGES: "If it does, map it to industry_group.",
        BENEFIT_CHANGES: "A benefit change holds for its whole segment, so give each one once.",
    }
    cause = "This column seems to name industry groups."
    return [
        found.remap(f"{cause} {cures[found.kind]} To do without it, map it to ignore.", heading)
        for heading, _ in unused
        if found.kind in cures
        and re.search("industry|(^|_)group$", simplified(heading))
        and not is_ignored(heading, options.columns)
    ]


def _with_ibnr(
    found: Candidate, columns: dict[str, int], options: ReadOptions, notes: list[str]
) -> list[Problem]:
    """Ask about incurred losses that may include IBNR, which would be developed twice."""
    place = columns.get("reported_losses")
    ibnr = [p for p, heading in enumerate(found.headings) if _IBNR.search(heading)]
    if place is None or not ibnr or any(name.startswith("ultimate") for name in columns):
        return []
    heading, other = found.headings[place], found.headings[ibnr[0]]
    if re.search(r"(?i)case|rep|rpt", heading) or is_mapped(heading, options.columns):
        return []
    remedy = f"If it includes {other}, map it to ultimate_losses."
    if ibnr[0] > place:
        notes.append(f"{heading} will be developed. {remedy}")
        return []
    return [found.remap(f"{remedy} If not, map it to reported_losses.", heading)]


def naming_notes(columns: dict[str, int], year: int | None, headings: list[str]) -> list[str]:
    notes: list[str] = []
    for name, place in columns.items():
        heading, dating = headings[place], name in ("period", "date")
        words = name.replace("_", " ")
        if dating and year is not None:
            notes.append(Renaming(f"Read {headings[year]} and {heading} together as {words}."))
        elif heading and simplified(heading) not in (name, "observation_date"):
            notes.append(Renaming(f"Read {heading} as {words}."))
    return notes


def _qualified(found: Candidate, columns: dict[str, int], options: ReadOptions) -> list[Problem]:
    """Ask about a column under a word such as On-level, which would be adjusted twice."""
    problems, above = [], found.sheet.rows[max(found.row - 3, 0) : found.row]
    for name, place in columns.items() if found.kind in (EXPERIENCE, PREMIUM) else ():
        heading, is_amount = found.headings[place], name.startswith(("earned_premium", *MEASURES))
        if not place or not is_amount or is_mapped(heading, options.columns):
            continue
        for words in (one_line(cell_at(cells, place)) for cells in above):
            developed = "developed" in words.lower() and not name.startswith("ultimate")
            if len(words.split()) <= 3 and (developed or _OTHERWISE.search(words)):
                cure = f"If it is {name} with no adjustment, map it to {name}."
                cause = f"The words '{words}' are above this column. {cure}"
                problems.append(found.remap(cause, heading))
                break
    return problems


def unsure_premium(found: Candidate, titles: list[str], options: ReadOptions) -> list[Problem]:
    """Ask about a column headed only Premium, if a title suggests that it is not earned."""
    cause = "This may not be earned premium. If it is, map it to earned_premium."
    headings = (found.headings[place] for place in found.places.get("earned_premium", ()))
    return [
        found.remap(cause, heading)
        for heading in headings
        if not re.search(r"(?i)earn|(?<![a-z])ep(?![a-z])", heading)
        and not is_mapped(heading, options.columns)
        and any(re.search(r"(?i)written|manual|in.?force|on.?level", text) for text in titles)
    ]


def twice_named(found: Candidate, places: dict[str, list[int]]) -> list[Problem]:
    twins = [each for each in places.values() if len({found.headings[p] for p in each}) < len(each)]
    if twins:  # a mapping goes by the heading, so it cannot tell them apart
        cause = (
            "More than one column is headed "
            f"{some_of([found.headings[p[0]] for p in twins])}. Rename or remove one. If two "
            "tables are side by side, put one under the other."
        )
        return [Problem(cause, found.row + 1)]
    rivals = {n: some_of([found.headings[p] for p in ps]) for n, ps in places.items() if ps[1:]}
    cure = "Map all but one to ignore."
    return [found.remap(f"Columns {each} each mean {n}. {cure}") for n, each in rivals.items()]


def heading_problems(
    found: Candidate, places: dict[str, list[int]], others: list[str]
) -> list[Problem]:
    row, kind = found.row + 1, found.kind
    problems = twice_named(found, places)
    faults = (cell for cell in found.sheet.rows[found.row] if isinstance(cell, Fault))
    problems += [Problem(f"A heading is {fault}.", row) for fault in faults]
    if found.wide:
        if len(set(others)) < len(others):
            problems.append(Problem("Two index columns have the same heading.", row))
        if not others:
            problems.append(Problem("There is a date column, but no index beside it.", row))
        return problems
    absent = [column for column in kind.columns if column.name not in places]
    for name in (column.name for column in absent if column.required):
        problems.append(found.remap(f"The {kind.title.lower()} table needs a column {name}."))
    for heading, meant in near_misses(others, absent):
        cause = f"If this is {meant}, map it to {meant}. If not, map it to ignore."
        problems.append(found.remap(cause, heading))
    return problems
