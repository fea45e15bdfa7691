"""Find a sheet's heading row, and the kind of table that it heads."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import PurePath

from data import tables
from data.reading.files.sheet import SEARCHED_ROWS, Cell, Sheet, has_digit, one_line, simplified
from data.reading.layout.headings import Mapped, may_be_headings, places_of
from data.reading.layout.stacking import stacked
from data.reading.problems import Problem
from data.tables import BY_RISK, CLASSES, INDICES, KINDS, LOSS_RUN, RATE_CHANGES, TableKind
from data.tables.inspections import CAUSE_CLAIMS
from forecasting.inputs.experience import MEASURES
from rating.experience.inputs import RATES

# Year, payroll, incurred and rate head other tables too, so they alone tell nothing.
_TELLING = {"class_code", "risk", "cause", "cost", "accident_date", "lcm"}
_PLANNED = re.compile("plan|budget", re.IGNORECASE)
_LISTS_OF_CLAIMS = (tables.CLAIMS, LOSS_RUN, CAUSE_CLAIMS)  # a file that is several is the first


@dataclass(frozen=True)
class Candidate:
    sheet: Sheet
    row: int
    kind: TableKind
    places: dict[str, list[int]]
    spread: bool = False  # whether months or dates run across the top

    @cached_property
    def headings(self) -> list[str]:
        return [one_line(cell) for cell in self.sheet.rows[self.row]]

    @cached_property
    def _columns(self) -> dict[int, tuple[Cell, ...]]:
        below = self.sheet.rows[self.row + 1 : self.row + SEARCHED_ROWS]
        return dict(enumerate(zip_longest(*below, fillvalue="")))

    def cells(self, place: int) -> tuple[Cell, ...]:
        """The first cells under a heading."""
        return self._columns.get(place, ())

    def remap(self, cause: str, heading: str | None = None) -> Problem:
        """A problem in the headings, which mapping the columns may solve."""
        return Problem(cause, self.row + 1, heading, remap=True)

    @property
    def wide(self) -> bool:
        return self.kind is INDICES and "date" in self.places and "series" not in self.places

    @property
    def plausible(self) -> bool:
        if self.kind is tables.LARGE_LOSSES:  # its other columns are those of the experience
            return "period" in self.places and bool(
                {"claim_id", "excess_losses"} & set(self.places)
            )
        if self.kind is tables.BUSINESS_PLAN:  # experience has premium and a loss ratio too
            planned = (self.headings[places[0]] for places in self.places.values())
            others = places_of(self.headings, tables.EXPERIENCE)
            has_losses = any(name.startswith(MEASURES) for name in others)
            return any(map(_PLANNED.search, planned)) and not has_losses
        return self.kind not in (*BY_RISK, LOSS_RUN) or bool(_TELLING & set(self.places))

    @property
    def whole(self) -> bool:
        """Whether the table has all its required columns."""
        if self.spread:
            return True
        if not self.wide:
            required = (column.name for column in self.kind.columns if column.required)
            # A class code alone is also the start of an exposure table.
            rated = self.kind is not CLASSES or bool({"loss_cost", *RATES} & set(self.places))
            return rated and all(name in self.places for name in required)
        # "Date" also labels a line of export details, which has no dates under it.
        below = [cell for cell in self.cells(self.places["date"][0]) if cell != ""]
        named = sum(bool(re.search(r"[^\W\d]", heading)) for heading in self.headings)
        return named > 1 and any(map(has_digit, below[:1]))

    @property
    def score(self) -> tuple[bool, int, bool, int]:
        """Rank a heading row. A lone title such as "Paid losses" ranks below real headings."""
        cells = self.sheet.rows[self.row]
        named, several = 1 if self.wide else len(self.places), cells.count("") < len(cells) - 1
        return self.whole, named, several, -sum(len(each) > 1 for each in self.places.values())


def best_of(sheet: Sheet, filename: str, kind: TableKind | None, mapped: Mapped) -> Candidate:
    """The best heading. Rows are joined only if that names more columns than one row does."""
    best = _best_row(sheet, filename, kind, mapped)
    kinds = [kind] if kind else [*KINDS.values(), LOSS_RUN]
    for row, head in stacked(sheet):
        if may_be_headings(head.rows[row], kinds, mapped):
            found = _best_row(head, filename, kind, mapped, row)
            if found.whole and not found.wide and found.score > best.score:
                rows = [*head.rows, *sheet.rows[len(head.rows) :]]
                best = replace(found, sheet=replace(head, rows=rows))
    return best


def _best_row(
    sheet: Sheet, filename: str, kind: TableKind | None, mapped: Mapped, only: int | None = None
) -> Candidate:
    """The first row that names the most columns is the heading."""
    kinds = [kind] if kind else [*KINDS.values(), LOSS_RUN]
    tried = [
        Candidate(sheet, row, each, places_of(headings, each, mapped))
        for row, headings in enumerate(sheet.head)
        if row == only or (only is None and (not row or may_be_headings(headings, kinds, mapped)))
        for each in kinds
    ]
    if kind:
        return max(tried, key=lambda each: each.score)
    plausible = [each for each in tried if each.plausible]
    found = max(plausible, key=lambda each: each.score)
    if found.kind is tables.LARGE_LOSSES:
        # Experience with a column of excess, and a loss run with a year, are still what they were.
        others = (tables.EXPERIENCE, *_LISTS_OF_CLAIMS)
        rivals = [each for each in plausible if each.kind in others and each.whole]
        found = max(rivals, key=lambda each: each.score, default=found)
    if found.kind in _LISTS_OF_CLAIMS:
        whole = {each.kind.name: each for each in tried if each.row == found.row and each.whole}
        return next((whole[each.name] for each in _LISTS_OF_CLAIMS if each.name in whole), found)
    if found.kind is RATE_CHANGES:
        return replace(found, kind=kind_named(sheet, found.row, filename) or RATE_CHANGES)
    # A table that lacks a column must be refused as what it is, not read as indices.
    return (found.wide and meant_instead(found, mapped)) or found


def kind_named(sheet: Sheet, row: int, filename: str) -> TableKind | None:
    """Choose rate or benefit changes from the sheet's words, its name or the file's name."""
    words = " ".join(one_line(cell) for cells in sheet.rows[: row + 1] for cell in cells)
    for text in map(simplified, (words, sheet.name, PurePath(filename).name)):
        if re.search(r"benefit|(^|_)law(_|$)", text):
            return tables.BENEFIT_CHANGES
        if re.search(r"(^|_)rate", text):
            return RATE_CHANGES
    return None


def meant_instead(found: Candidate, mapped: Mapped) -> Candidate | None:
    """The kind of table that was probably meant, if supposed index series are its columns."""
    taken = {place for name in ("segment", "date") for place in found.places.get(name, ())}
    others, headings = [], found.headings
    # A distribution has no dates, so beside a date, "workers" or "days" is an index.
    unlikely = (INDICES, tables.LARGE_LOSSES, *tables.DISTRIBUTIONS, *BY_RISK)
    for kind in (k for k in KINDS.values() if k not in unlikely):
        places = places_of(headings, kind, mapped, loosely=False)
        # Payroll and claims are also the names of indices.
        telling = [p for n, p in places.items() if n not in ("period", "payroll", "payroll_index")]
        if any(simplified(headings[p[0]]) != "claims" and p[0] not in taken for p in telling):
            others.append(Candidate(found.sheet, found.row, kind, places))
    plausible = (each for each in others if each.plausible)
    return max(plausible, key=lambda each: each.score, default=None)
