"""Turn a table's cells into values, a column at a time."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from data.reading.files.vectors import Cells, contains
from data.reading.layout.basis import PeriodBasis, basis_of
from data.reading.layout.body import Body
from data.reading.layout.headings import grain_of
from data.reading.layout.positions import Layout
from data.reading.problems import Problem, WarningNote, refuse_any
from data.reading.values import cells, dates, units
from data.reading.values.money import check_units_agree, money_sizes
from data.reading.values.parsing import Reader, parse_column, sift
from data.reading.values.periods import Periods, says_fiscal
from data.reading.values.policies import policy_year, with_policy_dates
from data.tables import BUSINESS_PLAN, EXPERIENCE, PREMIUM, Column
from forecasting.inputs.columns import GROUP
from rating.core.threads import in_threads
from rating.experience.inputs import RATES

_SMALL = (
    *("change", "to_ultimate", "wage_ratio", *RATES, "schedule_factor", "prior_mod"),
    *("planned_loss_ratio", "price_change", "mix_change"),
)
_AT_MOST_ONE = ("d_ratio", "serious_share", "wage_ratio", "planned_loss_ratio")


@dataclass(frozen=True)
class Values:
    """A table's values. `rows` is indexed by row number.

    For a wide table, its column `across` has each cell's heading. `step` is the largest factor by
    which premium or losses were scaled. `months_moved` is how far fiscal years were shifted to
    become calendar years.
    """

    rows: pd.DataFrame
    step: float = 1
    months_moved: int = 0
    basis: PeriodBasis | None = None


def values_of(
    layout: Layout, body: Body, unit: float, notes: list[str], done: Callable[[float], None]
) -> Values:
    specs = layout.specs
    raw = {place: body.cells[place] for place in specs}
    if layout.year is not None:
        raw[layout.anchor] = _joined(layout, body, notes)
    if layout.kind in (EXPERIENCE, PREMIUM, BUSINESS_PLAN):
        outer = None
        for name in (name for name in ("segment", GROUP) if name in layout.columns):
            place = layout.columns[name]
            outer = raw[place] = _filled_down(raw[place], name, outer, notes)
    if "class_code" in layout.columns:
        place = layout.columns["class_code"]
        raw[place] = _whole_codes(raw[place], notes)
    sizes = money_sizes(layout, body, unit, notes)
    dated = [c for p, s in specs.items() if s.holds in ("date", "period") for c in raw[p].distinct]
    order = dates.order_shown(dated)
    table = _Table(layout, body, notes, _decimal_mark(layout, raw, notes), order, unit, sizes)
    problems: list[Problem] = []
    parsed = {}
    done(0)
    readers = {place: table.reader(place, spec, raw[place]) for place, spec in specs.items()}
    sifted = in_threads(lambda p: sift(raw[p], readers[p]), specs, len(body.numbers))
    for count, (place, reader) in enumerate(readers.items()):
        done(count / len(specs))
        parsed[place], faults = parse_column(sifted.pop(0), reader, body.numbers)
        problems += [replace(fault, column=layout.heading(place)) for fault in faults]
    refuse_any(problems)
    rows = pd.DataFrame({name: parsed[p] for name, p in layout.columns.items()}, copy=False)
    rows = with_policy_dates(rows, layout, raw, notes)
    if "date" in rows:
        calendar, (distinct, codes) = dates.Calendar((), "", order, []), raw[layout.anchor].coded
        lengths = [period[0] if (period := calendar.period(cell)) else 0 for cell in distinct]
        rows["spelled_as"] = np.array(lengths)[codes]
    if layout.across:
        name = specs[next(iter(layout.across.values()))].name
        parts = (rows.assign(across=h, **{name: parsed[p]}) for h, p in layout.across.items())
        rows = pd.concat(parts)
    check_units_agree(rows, layout, sizes)
    if layout.sheet.values_only:
        notes += map(WarningNote, _unseen_formats(rows, raw, layout, sizes))
    scaled = (size / unit for place, size in sizes.items() if specs[place].name != "payroll")
    months_moved = table.periods.months_moved if table.periods else 0
    basis = None
    if layout.kind in (EXPERIENCE, PREMIUM):
        periods = [str(cell) for place in layout.anchors for cell in body.cells[place].distinct]
        basis = basis_of(list(map(layout.heading, layout.anchors)), periods, body.remarks, notes)
    return Values(rows, max(scaled, default=1), months_moved, basis)


def _unseen_formats(
    rows: pd.DataFrame, raw: dict[int, Cells], layout: Layout, sizes: dict[int, float]
) -> Iterator[str]:
    """Warnings of what merged cells and number formats would change, had they been read."""
    for place, spec in layout.specs.items():
        if not spec.numeric and spec.name in rows and rows[spec.name].count() % len(rows):
            yield (
                f"Some cells under {layout.heading(place)} were read as blank. If they are merged "
                "with the cell above, unmerge them or save the workbook as xlsx."
            )
    codes = raw[layout.columns["class_code"]].distinct if "class_code" in layout.columns else []
    if short := [code for code in codes if isinstance(code, float) and code < 1000]:
        yield (
            f"Class codes such as {short[0]:g} were read with no leading zeros. If a number format "
            "shows zeros before them, save the workbook as xlsx."
        )
    if any(size > 1 for size in sizes.values()):
        yield (
            "The amounts were scaled by the unit that the workbook states. If they are held in "
            "dollars and only a number format shortens them, save the workbook as xlsx."
        )


def _whole_codes(column: Cells, notes: list[str]) -> Cells:
    """A program that takes class codes for numbers writes 8810 as 8810.0."""
    if column.text is None or not contains(column.text, "."):
        return column
    if not all(re.fullmatch(r"\d+\.0", str(code)) for code in column.distinct):
        return column
    code = str(column.distinct[0])
    notes.append(f"Read class {code} as {code[:-2]}, and the others likewise.")
    return Cells(pc.replace_substring(column.text, ".0", ""))


def filled_down_note(name: str) -> str:
    noun = name.replace("_", " ")
    return f"A blank {noun} was read as the {noun} above it."


def _filled_down(column: Cells, name: str, outer: Cells | None, notes: list[str]) -> Cells:
    """Fill in labels that a pivot table gives only on their first row, in each `outer` label."""
    head = column.values[:2] if column.text is None else column.text[:2].to_pylist()
    if len(head) < 2 or head[0] == "" or head[1] != "":
        return column
    names, codes = column.coded
    given = np.array([name != "" for name in names])[codes]
    labels = codes if outer is None else outer.coded[1] * len(names) + codes
    if not pd.Index(labels[given]).is_unique:
        return column
    notes.append(filled_down_note(name))
    codes = codes[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]
    return Cells([names[code] for code in codes])


def _joined(layout: Layout, body: Body, notes: list[str]) -> Cells:
    """Join the year and quarter or month columns. A blank year repeats the year above."""
    years, year_codes = body.cells[layout.year or 0].coded
    parts, part_codes = body.cells[layout.anchor].coded
    given = np.array([year != "" for year in years])[year_codes]
    if not given.all() and np.count_nonzero(given) * 2 <= len(given):
        year_codes = year_codes[np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))]
        notes.append("A blank year was read as the year above it.")
    codes, pairs = pd.factorize(year_codes.astype(np.int64) * len(parts) + part_codes)
    grain = grain_of(layout.heading(layout.anchor))
    texts = [dates.joined(years[p // len(parts)], parts[p % len(parts)], grain) for p in pairs]
    return Cells(pa.chunked_array([texts], pa.string()).take(codes))


def _decimal_mark(layout: Layout, raw: dict[int, Cells], notes: list[str]) -> str | None:
    fits = [
        fit
        for place, spec in layout.specs.items()
        if spec.numeric
        for fit in cells.marks_that_fit(raw[place].marked(), small=spec.name in _SMALL)
    ]
    # A workbook keeps numbers as numbers, so money typed as the text 14.200 may well be European.
    ambiguous = layout.sheet.separator == ";" or any(
        isinstance(cell, str) and "." in cell
        for place, spec in layout.specs.items()
        if spec.holds == "money" and not layout.sheet.separator
        for cell in raw[place].marked()
    )
    mark = cells.decimal_mark(fits, layout.options.decimal_mark, ambiguous=ambiguous)
    # Three decimals are usual in an index, but in money 1.225 may be a European 1,225.
    usual = layout.sheet.separator == "," and "date" in layout.columns
    if mark == ",":
        notes.append("Read the comma as the decimal mark.")
    elif ".," in fits and "." not in fits and not usual:
        notes.append("Took the point as the decimal mark, and any comma as a thousands separator.")
    return mark


@dataclass
class _Table:
    """The settings that all of a table's columns share."""

    layout: Layout
    body: Body
    notes: list[str]
    mark: str | None
    order: set[str]
    unit: float
    sizes: dict[int, float]
    periods: Periods | None = None

    def reader(self, place: int, spec: Column, raw: Cells) -> Reader:
        if spec.numeric:
            return self._of_numbers(place, spec, raw)
        if spec.holds in ("date", "period"):
            return Reader(spec, self._of_dates(place, spec, raw))
        if spec.holds == "choice":
            return Reader(spec, partial(cells.choice, spec.choices))
        if spec.holds == "year":
            # Whether the day or the month comes first does not change the year.
            calendar = self.layout.calendar((), self.layout.heading(place), {"month"}, self.notes)
            return Reader(spec, partial(policy_year, calendar))
        return Reader(spec, cells.name)

    def _of_numbers(self, place: int, spec: Column, raw: Cells) -> Reader:
        mark, options, notes = self.mark, self.layout.options, self.notes
        labels = [self.layout.heading(place), self.body.units.get(place, "")]
        if spec.holds == "change":
            labels += [t for t in self.body.remarks if re.search(r"in (%|perc)|\(%\)", t.lower())]
            said = any(map(units.says_percent, labels))
            parse = cells.change_parser(raw.distinct, mark, options.changes_as, notes, said=said)
            return Reader(spec, parse)
        if spec.holds in ("share", "flag"):
            said = spec.name in _AT_MOST_ONE and any(map(units.says_percent, labels))
            bare = raw.text is not None and not said and not contains(raw.text, "%")
            parse = cells.share_parser(() if bare else raw.distinct, mark, notes, said=said)
            parse = partial(cells.or_yes_or_no, parse) if spec.holds == "flag" else parse
            return Reader(spec, parse, mark, 1 if bare else None)
        size = self.sizes.get(place, self.unit)
        parse = partial(cells.amount, mark, factor=size, divisor=self.unit)
        if self.sizes.get(place, 1) > 1:
            parse = partial(cells.as_shown, parse, notes)
        if spec.name in ("age", "age_months"):
            parse = partial(cells.age, parse)
        if spec.name == "value":
            return Reader(spec, partial(cells.without_footnote, parse, notes), mark, 1)
        parse = partial(cells.or_dash, parse, options.dash_means, notes)
        return Reader(spec, parse, mark, size / self.unit)

    def _of_dates(self, place: int, spec: Column, raw: Cells) -> cells.Parser:
        layout = self.layout
        heading = layout.heading(place)
        calendar = layout.calendar(raw.distinct, heading, self.order, self.notes)
        if spec.holds == "date":
            return calendar.date_parser(spec.name)
        fiscal = says_fiscal(list(map(layout.heading, layout.anchors)), self.body.remarks)
        self.periods = Periods(calendar, grain_of(heading), layout.options, fiscal)
        return self.periods.parse
