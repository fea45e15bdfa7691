"""Read wide triangles, in blocks or on sheets, as one table of experience."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import PurePath

import pandas as pd

from data.reading import titles
from data.reading.blocks import Block, Blocks, valuation_text
from data.reading.body import body_of, skipped_note
from data.reading.candidates import Candidate
from data.reading.cells import DASHES
from data.reading.columns import Values, values_of
from data.reading.dates import Calendar, order_shown
from data.reading.finding import source_of, which_sheet
from data.reading.increments import DEVELOPING, cumulative, said_of
from data.reading.layout import Layout, naming_notes, one_period, twice_named
from data.reading.options import EVERY_SHEET, Choice, Question, ReadOptions
from data.reading.periods import moved
from data.reading.problems import Problem, RefusedError, about, refuse_any
from data.reading.sheet import Cell, cell_at, one_line
from data.reading.source import Source
from data.reading.units import sizes_in
from data.reading.valuing import unit_of_ages, valued_at_ages
from data.tables import EXPERIENCE
from forecasting.errors import some_of
from forecasting.periods import Grain, parse_period

EXPOSURE = ("earned_premium", "manual_premium", "payroll")
_OF_AGES = re.compile(
    r"\b(dev|age|lag|maturity)\w*\W+((in|period)\W+)*(month|quarter|year)"
    r"|(month|quarter|year)s of (dev|mat)|\bin months|\(months\)"
)
_WHAT = Question(
    "triangle_of",
    "What does the triangle hold?",
    tuple(Choice(k, v.replace("_", " ").capitalize()) for k, v in titles.MEASURES.items()),
)


@dataclass(frozen=True)
class Triangle:
    """A block and the column that it gives. `texts` all speak of it, the nearest first."""

    block: Block
    column: str
    texts: list[str]
    name: str  # whose it is, by its titles
    segment: str | None = None

    @property
    def place(self) -> str:
        rows = f"rows {self.block.rows[0] + 1} to {self.block.rows[-1] + 1}"
        return f"sheet {self.block.sheet.name}, {rows}" if self.block.sheet.name else rows


def triangles_in(
    sheets: list[Blocks], filename: str, options: ReadOptions, notes: list[str]
) -> list[Triangle]:
    found = [each for blocks in sheets for each in _named(blocks, filename, options, notes)]
    if not found:
        cause = "Its triangles are of ratios, reserves or the like. Give paid or reported losses."
        raise RefusedError(Problem(cause))
    found = _with_segments(_without_twins(found, notes), options)
    money = {t.place: any(map(sizes_in, t.texts)) for t in found if t.column != "claim_count"}
    if len(set(money.values())) > 1:
        silent = some_of([place for place, stated in money.items() if not stated])
        raise RefusedError(Problem(f"Other triangles state a unit, but not {silent}. State it."))
    for each in found:
        whose = f" of {each.segment}" if each.segment else ""
        notes.append(f"Read the triangle in {each.place} as {each.column}{whose}.")
    return found


def _by_measure(block: Block) -> list[Block]:
    """A block for each value in a column such as Measure."""
    if (place := block.top.measure) is None:
        return [block]
    parts: dict[str, Block] = {}
    label = ""
    for row in block.rows:
        label = one_line(cell_at(block.sheet.rows[row], place)) or label
        parts.setdefault(label, replace(block, titles=[label, *block.titles], rows=[]))
        parts[label].rows.append(row)
    return list(parts.values())


def _named(found: Blocks, filename: str, options: ReadOptions, notes: list[str]) -> list[Triangle]:
    """What a block's own titles leave unsaid is as for the block before, or as the sheet's name."""
    sheet, first = found.blocks[0].sheet, found.blocks[0].titles
    where = f" in sheet {sheet.name}" * bool(sheet.name)
    notes += [*sheet.notes, *skipped_note(f"what is in no triangle{where}", found.skipped)]
    outer = [sheet.name, PurePath(filename).stem]
    triangles, measure, part, name = [], None, None, ""
    for block in (each for whole in found.blocks for each in _by_measure(whole)):
        corner = one_line(block.top.cells[block.top.places["period"][0]])
        own = [*block.titles, corner]
        if (said := _first(titles.measure_in, own)) == titles.OTHER or (
            not said and measure == titles.OTHER
        ):
            notes += skipped_note(f"ratios or other figures{where}", [r + 1 for r in block.rows])
            measure = titles.OTHER
            continue
        part = _first(titles.part_in, own) or (None if said else part)
        measure = said or measure or _first(titles.measure_in, outer) or options.triangle_of
        if measure == titles.OTHER:
            notes.append(f"Skipped ratios or other figures{where}.")
            continue
        if measure is None:
            cause = f"No title{where} says what the triangle holds."
            raise RefusedError(Problem(cause, block.top.row + 1, question=_WHAT))
        split = (part or titles.part_in(sheet.name) or "") * (measure != "counts")
        name = _first(titles.name_in, block.titles) or name
        shared = [text for text in (*first, *found.remarks) if text not in own]
        if any(map(sizes_in, own)):
            shared = [text for text in shared if not sizes_in(text)]
        texts = [*own, *shared, sheet.name]
        triangles.append(Triangle(block, titles.MEASURES[measure] + split, texts, name))
    return triangles


def _first(find: Callable[[str], str | None], texts: list[str]) -> str | None:
    return next(filter(None, map(find, texts)), None)


def _without_twins(found: list[Triangle], notes: list[str]) -> list[Triangle]:
    """Increments beside the same losses to date add nothing."""

    def key(each: Triangle) -> tuple[str, str, str]:
        return each.column, each.name, titles.name_in(each.block.sheet.name)

    developing = [t for t in found if t.column.startswith(DEVELOPING)]
    increments = [t for t in developing if said_of(t.column, t.texts) == "incremental"]
    whole = {key(t) for t in developing if t not in increments}
    twins = [t for t in increments if key(t) in whole]
    notes += [f"Skipped the increments in {t.place}, which are also given to date." for t in twins]
    return [each for each in found if each not in twins]


def _with_segments(found: list[Triangle], options: ReadOptions) -> list[Triangle]:
    """Where two triangles give one column, their titles or their sheets name their segments."""
    unnamed = [each for each in found if "segment" not in each.block.top.places]
    if unnamed and len(unnamed) < len(found):
        cause = f"Other triangles have a segment column, but not that in {unnamed[0].place}."
        raise RefusedError(Problem(cause))

    def distinct(names: list[str]) -> bool:
        return len({(t.column, name) for t, name in zip(found, names, strict=True)}) == len(found)

    sheets = [each.block.sheet.name for each in found]
    if not unnamed or distinct([""] * len(found)):
        return found
    names = [each.name for each in found]
    if len({(t.column, s) for t, s in zip(found, sheets, strict=True)}) > len(
        {t.column for t in found}
    ):
        # Sheets may as well be two years' reviews, or gross and net.
        by_sheet = [titles.name_in(sheet) for sheet in sheets]
        names = by_sheet if all(by_sheet) and distinct(by_sheet) else names
        if options.sheet != EVERY_SHEET:
            every = Choice(EVERY_SHEET, "All, as segments", some_of(list(dict.fromkeys(names))))
            choices = [Choice(sheet, sheet) for sheet in dict.fromkeys(sheets)]
            raise which_sheet(choices + [every] * (all(names) and distinct(names)))
    if not (all(names) and distinct(names)):
        column = Counter(each.column for each in found).most_common(1)[0][0]
        places = some_of([each.place for each in found if each.column == column])
        cause = f"The triangles in {places} each give {column}. Title each with its segment."
        raise RefusedError(Problem(cause))
    return [replace(each, segment=name) for each, name in zip(found, names, strict=True)]


def read_triangle(
    triangle: Triangle, unit: float, options: ReadOptions, notes: list[str]
) -> tuple[Layout, Values, Source]:
    """A row for each cell, and an undated one for a period that has none."""
    block, column = triangle.block, triangle.column
    places = dict(block.top.places)
    sheet = replace(block.sheet, rows=_own_rows(block, notes), ends_mid_line=False)
    found = Candidate(sheet, block.top.row, EXPERIENCE, block.top.places)
    year = one_period(places, headings := found.headings)
    columns = {name: each[0] for name, each in places.items()}
    across = {headings[place]: place for place in block.top.across}
    layout = Layout(sheet, found.row, EXPERIENCE, columns, options, (), year, across, column)
    layout = replace(layout, titles=tuple(triangle.texts))
    source = source_of(found, layout)
    with about(source):
        refuse_any(twice_named(found, places))
        notes += naming_notes(columns, year, headings)
        used = {*layout.specs, year, block.top.measure}
        if unused := [text for place, text in enumerate(headings) if text and place not in used]:
            notes.append(f"Columns not used: {', '.join(unused)}.")
        values = values_of(layout, body_of(layout, notes), unit, notes, lambda _: None)
        rows = values.rows.sort_index(kind="stable")
        if triangle.segment:
            rows = rows.assign(segment=triangle.segment)
        _refuse_repeats(rows, ["across"], column)
        rows = _valued(rows, triangle, layout, values.months_moved, notes)
        rows = cumulative(rows, {column: triangle.texts}, options.amounts, notes, fewest_falls=1)
    blank = rows[column].isna()
    rows = rows.assign(valuation_date=rows["valuation_date"].mask(blank))
    kept = ~blank | (blank.groupby(level=0).transform("all") & ~rows.index.duplicated())
    return layout, replace(values, rows=rows[kept].drop(columns="across")), source


def _own_rows(block: Block, notes: list[str]) -> list[list[Cell]]:
    """The sheet with only this block in it, and with what the eye would fill in."""
    top, rows = block.top, block.sheet.rows
    own: list[list[Cell]] = [[] for _ in range(block.rows[-1] + 1)]
    own[top.row] = top.cells
    segment, latest = top.places.get("segment", [None])[0], ""
    wanted = set(block.rows)
    for row in range(top.row + 1, block.rows[-1] + 1):
        if segment is not None:
            latest = one_line(cell_at(rows[row], segment)) or latest
        if row not in wanted:
            continue
        cells = own[row] = [*rows[row], *[""] * (len(top.cells) - len(rows[row]))]
        if segment is not None and cells[segment] == "":
            cells[segment] = latest
            notes.append("A blank segment was read as the segment above it.")
        if block.sheet.separator == " " and not top.ages and len(rows[row]) < len(top.cells):
            cause = "Spaces do not show which cells are blank. Save it as CSV."
            raise RefusedError(Problem(cause, row + 1))
        rising = not top.ages or top.ages[0] < top.ages[-1]
        for place in reversed(top.across) if rising else top.across:  # ages not yet reached
            if cells[place] not in ("", *DASHES):
                break
            cells[place] = ""
    return own


def _valued(
    rows: pd.DataFrame, triangle: Triangle, layout: Layout, months_moved: int, notes: list[str]
) -> pd.DataFrame:
    """With each cell's valuation date, and without the zeros that fill a square."""
    top, options, amounts = triangle.block.top, layout.options, rows[triangle.column]
    if top.ages:
        ages = rows["across"].map(dict(zip(layout.across, top.ages, strict=True)))
        days = valued_at_ages(
            rows["period"], ages, _stated(triangle, layout), options, notes, amounts.fillna(0) != 0
        )
    else:
        days = moved(rows["across"].map(_dates(layout, notes)), months_moved)
    rows = rows.assign(valuation_date=days)
    parsed = {label: parse_period(label) for label in rows["period"].unique()}
    eves = {label: grain.last_day(n - 1).isoformat() for label, (grain, n) in parsed.items()}
    nothing = amounts.fillna(0) == 0
    early = days <= rows["period"].map(eves)
    # The latest diagonal may have a true zero, but beyond it there is no figure at all.
    last = days[~nothing].max() if (~nothing).any() else days.max()
    if ((outside := nothing & (early | (days > last))) & amounts.notna()).any():
        notes.append(f"Skipped zeros before a period starts or after {last}, the latest valuation.")
    unreached = outside.groupby(level=0).transform("all")
    rows[triangle.column] = amounts.mask(outside)
    return rows[~outside | unreached]


def _stated(triangle: Triangle, layout: Layout) -> Grain | None:
    """The unit of the ages, from their headings or from words such as "development year"."""
    said = (m[0] for text in triangle.texts for m in _OF_AGES.finditer(text.lower()))
    return unit_of_ages(" ".join(layout.across)) or unit_of_ages(" ".join(said))


def _dates(layout: Layout, notes: list[str]) -> dict[str, str]:
    texts = {heading: valuation_text(heading) for heading in layout.across}
    cells = list(texts.values())
    calendar = Calendar(cells, "Valuations", order_shown(cells), notes, layout.options.date_order)
    parse, dates = calendar.date_parser("valuation_date"), {}
    for heading, text in texts.items():
        try:
            dates[heading] = str(parse(text))
        except ValueError as error:
            question = getattr(error, "question", None)
            problem = Problem(f"'{text}' {error}.", layout.heading_row + 1, question=question)
            raise RefusedError(problem) from None
    return dates


def _refuse_repeats(rows: pd.DataFrame, key: list[str], column: str) -> None:
    again = rows[rows.duplicated([*rows.filter(["segment", "period"]), *key])]
    if not again.empty:
        cause = f"It gives {column} for {again['period'].iloc[0]} again. Give each period one row."
        raise RefusedError(Problem(cause, int(again.index[0])))


def joined(
    parts: list[pd.DataFrame], premium: pd.DataFrame | None, notes: list[str]
) -> pd.DataFrame:
    """One row for each period and valuation, with the period's premium from wherever it is."""
    rows = pd.concat([part.rename_axis("row").reset_index() for part in parts], ignore_index=True)
    period = [name for name in ("segment", "period") if name in rows]
    losses = [n for n in rows.columns if n not in (*period, "valuation_date", "row", *EXPOSURE)]
    for name in losses:
        _refuse_repeats(rows[rows[name].notna()].set_index("row"), ["valuation_date"], name)
    exposure = pd.concat([rows, premium]).filter([*period, *EXPOSURE, "row"])
    for name in (name for name in EXPOSURE if name in exposure):
        first = exposure.groupby(period)[name].transform("first")
        if (differs := exposure[name].notna() & (exposure[name] != first)).any():
            cause = "It differs from that period's in another triangle."
            raise RefusedError(Problem(cause, int(exposure["row"][differs].iloc[0]), name))
    cells = rows.groupby([*period, "valuation_date"], sort=False, dropna=False)[["row", *losses]]
    rows = cells.first().reset_index()
    valued = rows.groupby(period)["valuation_date"].transform("count") > 0
    rows = rows[rows["valuation_date"].notna() | ~valued]
    by_period = exposure.drop(columns="row").groupby(period, as_index=False).first()
    rows = rows.merge(by_period, how="left", on=period)
    if "earned_premium" not in rows:
        notes.append(
            "It has no earned premium. Add it to a book that has these periods' premium, or give "
            "a column or a sheet of premium."
        )
        rows = rows.dropna(subset="valuation_date")
    elif not (unearned := rows[rows["earned_premium"].isna()]).empty:
        cause = f"There is no earned premium for {' '.join(unearned[period].iloc[0])}."
        raise RefusedError(Problem(cause, int(unearned["row"].iloc[0])))
    if rows.empty:
        raise RefusedError(Problem("The triangle has no figures."))
    order = rows.assign(segment=pd.factorize(rows[period[0]])[0] if period[1:] else 0)
    order = order.sort_values(["segment", "period", "valuation_date"], kind="stable")
    return rows.loc[order.index].set_index("row").rename_axis(None)
