"""Read wide triangles, in blocks or on sheets, as one table of experience."""

import re
from dataclasses import replace

import pandas as pd

from data.reading.files.sheet import Cell, cell_at, is_not_available, one_line
from data.reading.layout import positions
from data.reading.layout.body import body_of
from data.reading.layout.candidates import Candidate
from data.reading.layout.finding import source_of
from data.reading.layout.headings import is_ignored
from data.reading.layout.positions import RESERVES, Layout, twice_named, unsure_premium
from data.reading.options import ReadOptions
from data.reading.problems import about, refuse_any, refused
from data.reading.shapes import diagonals
from data.reading.shapes.blocks import Block, valuation_text
from data.reading.shapes.increments import cumulative, dashes_as_zero
from data.reading.shapes.picking import Triangle
from data.reading.source import Source
from data.reading.values.cells import DASHES
from data.reading.values.columns import Values, filled_down_note, values_of
from data.reading.values.dates import order_shown
from data.reading.values.periods import eve, moved
from data.reading.values.valuing import losses_valued, unit_of_ages, valued_at_ages
from data.tables import EXPERIENCE
from forecasting.core.periods import Grain
from forecasting.inputs.experience import EXPOSURE_COLUMNS, PERIOD_KEY

_NUMBER = re.compile(r"\d[\d.,]*(E\+\d+)?|\d{4}-\d\d-\d\d|\d+/\d+/\d+")
_OF_AGES = re.compile(
    r"\b(dev|age|lag|maturity)\w*\W+((in|period)\W+)*(month|quarter|half.?year|year)"
    r"|(month|quarter|half.?year|year)s of (dev|mat)|\bin months|\(months\)"
)


def read_triangle(
    triangle: Triangle, unit: float, options: ReadOptions, notes: list[str]
) -> tuple[Layout, Values, Source]:
    """A row for each cell, and an undated one for a period that has none."""
    block, column = triangle.block, triangle.column
    places, options = dict(block.top.places), dashes_as_zero({column: triangle.texts}, options)
    sheet = replace(block.sheet, rows=_own_rows(block, notes), ends_mid_line=False)
    found = Candidate(sheet, block.top.row, EXPERIENCE, block.top.places)
    year = positions.one_period(places, headings := found.headings)
    columns = {name: each[0] for name, each in places.items()}
    across = {headings[place]: place for place in block.top.across}
    layout = Layout(sheet, found.row, EXPERIENCE, columns, options, (), year, across, column)
    titled = losses_valued(triangle.texts, options)
    fiscal = titled and block.top.ages and options.fiscal_year_end == str(int(titled[5:7]))
    texts = [*triangle.texts, "by fiscal year"] if fiscal else triangle.texts
    layout = replace(layout, titles=tuple(texts))
    source = source_of(found, layout)
    with about(source):
        refuse_any([*twice_named(found, places), *unsure_premium(found, triangle.texts, options)])
        notes += positions.naming_notes(columns, year, headings)
        used = {*layout.specs, year, block.top.measure}
        unused = [text for place, text in enumerate(headings) if text and place not in used]
        notes += positions.unused_note(unused)
        cause = "It is out of step with the other ages or dates. Correct it, or map it to ignore."
        strays = (h for h in unused if _NUMBER.fullmatch(h) and not is_ignored(h, options.columns))
        refuse_any([found.remap(cause, heading) for heading in strays])
        values = values_of(layout, body_of(layout, notes), unit, notes, lambda _: None)
        rows = values.rows.sort_index(kind="stable")
        if triangle.segment:
            rows = rows.assign(segment=triangle.segment)
        _refuse_repeats(rows, ["across"], column)
        rows = _valued(rows, triangle, layout, values.months_moved, notes)
        diagonals.refuse_lost_cells(rows, block, across, column)
        if titled and block.top.ages:
            rows = diagonals.as_of(rows, layout, titled, values.months_moved, notes)
        diagonals.refuse_projections(rows, column, values.months_moved)
        if not triangle.reserves:
            rows = cumulative(rows, {column: triangle.texts}, options.amounts, notes, wide=True)
    blank = rows[column].isna()
    rows = rows.assign(valuation_date=rows["valuation_date"].mask(blank))
    kept = ~blank | (blank.groupby(level=0).transform("all") & ~rows.index.duplicated())
    rows = rows[kept].drop(columns="across")
    if triangle.reserves:
        rows = rows.rename(columns={column: column.replace("reported_losses", RESERVES.name)})
    return layout, replace(values, rows=rows), source


def _own_rows(block: Block, notes: list[str]) -> list[list[Cell]]:
    """The sheet with only this block in it, and with implied labels filled in."""
    top, rows = block.top, block.sheet.rows
    own: list[list[Cell]] = [[] for _ in range(block.rows[-1] + 1)]
    own[top.row] = top.cells
    labels = {top.places[name][0]: name for name in PERIOD_KEY[:-1] if top.places.get(name)}
    latest = dict.fromkeys(labels, "")
    wanted = set(block.rows)
    for row in range(top.row + 1, block.rows[-1] + 1):
        for place, name in labels.items():
            if given := one_line(cell_at(rows[row], place)):
                if name == "segment" and given != latest[place]:
                    latest = dict.fromkeys(labels, "")  # a group belongs to its own segment
                latest[place] = given
        if row not in wanted:
            continue
        cells = own[row] = [*rows[row], *[""] * (len(top.cells) - len(rows[row]))]
        for place in (place for place in labels if cells[place] == "" and latest[place]):
            cells[place] = latest[place]
            notes.append(filled_down_note(labels[place]))
        if block.sheet.separator == " " and not top.ages and len(rows[row]) < len(top.cells):
            raise refused("Spaces do not show which cells are blank. Save it as CSV.", row + 1)
        rising = not top.ages or top.ages[0] < top.ages[-1]
        for place in reversed(top.across) if rising else top.across:  # ages not yet reached
            if cells[place] not in ("", *DASHES) and not is_not_available(cells[place]):
                break
            cells[place] = ""
    return own


def _valued(
    rows: pd.DataFrame, triangle: Triangle, layout: Layout, months_moved: int, notes: list[str]
) -> pd.DataFrame:
    """Add each cell's valuation date, and drop the zeros that only fill out the square."""
    top, options, amounts = triangle.block.top, layout.options, rows[triangle.column]
    if top.ages:
        ages = rows["across"].map(dict(zip(layout.across, top.ages, strict=True)))
        stated, filled = _stated(triangle, layout), amounts.fillna(0) != 0
        days = valued_at_ages(rows["period"], ages, stated, options, notes, filled)
    else:
        days = moved(rows["across"].map(_dates(layout, notes)), months_moved)
    rows = rows.assign(valuation_date=days)
    eves = {label: eve(label) for label in rows["period"].unique()}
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
    calendar = layout.calendar(cells, "Valuations", order_shown(cells), notes)
    parse, dates = calendar.date_parser("valuation_date"), {}
    for heading, text in texts.items():
        try:
            dates[heading] = str(parse(text))
        except ValueError as error:
            question = getattr(error, "question", None)
            raise refused(f"'{text}' {error}.", layout.heading_row + 1, question=question) from None
    return dates


def _refuse_repeats(rows: pd.DataFrame, key: list[str], column: str) -> None:
    again = rows[rows.duplicated([*rows.filter(PERIOD_KEY), *key])]
    if not again.empty:
        cause = f"It gives {column} for {again['period'].iloc[0]} again. Give each period one row."
        raise refused(cause, int(again.index[0]))


def joined(
    parts: list[pd.DataFrame], premium: pd.DataFrame | None, notes: list[str]
) -> pd.DataFrame:
    """Merge the triangles into a row for each period and valuation, with its premium."""
    rows = pd.concat([part.rename_axis("row").reset_index() for part in parts], ignore_index=True)
    period = [name for name in PERIOD_KEY if name in rows]
    others = (*period, "valuation_date", "row", *EXPOSURE_COLUMNS)
    losses = [name for name in rows.columns if name not in others]
    for name in losses:
        _refuse_repeats(rows[rows[name].notna()].set_index("row"), ["valuation_date"], name)
    exposure = pd.concat([rows, premium]).filter([*period, *EXPOSURE_COLUMNS, "row"])
    for name in (name for name in EXPOSURE_COLUMNS if name in exposure):
        first = exposure.groupby(period, dropna=False)[name].transform("first")
        if (differs := exposure[name].notna() & (exposure[name] != first)).any():
            cause = "It differs from the same period's value in another triangle."
            raise refused(cause, int(exposure["row"][differs].iloc[0]), name)
    cells = rows.groupby([*period, "valuation_date"], sort=False, dropna=False)[["row", *losses]]
    rows = cells.first().reset_index()
    valued = rows.groupby(period, dropna=False)["valuation_date"].transform("count") > 0
    rows = rows[rows["valuation_date"].notna() | ~valued]
    by_period = exposure.drop(columns="row").groupby(period, as_index=False, dropna=False).first()
    rows = rows.merge(by_period, how="left", on=period)
    for name in (name for name in losses if name.startswith(RESERVES.name)):
        paid, reported = (name.replace(RESERVES.name, f"{m}_losses") for m in ("paid", "reported"))
        rows[reported] = (rows[paid] + rows.pop(name)).round(9)
    if "earned_premium" not in rows:
        notes.append(
            "The file has no earned premium. Add it to a book that has these periods' "
            "premium, or give a column or a sheet of premium."
        )
        rows = rows.dropna(subset="valuation_date")
    elif not (unearned := rows[rows["earned_premium"].isna()]).empty:
        cause = f"There is no earned premium for {' '.join(unearned[period].iloc[0].dropna())}."
        raise refused(cause, int(unearned["row"].iloc[0]))
    if rows.empty:
        raise refused("The triangle has no figures.")
    order = rows.assign(**{name: pd.factorize(rows[name])[0] for name in period[:-1]})
    order = order.sort_values([*period, "valuation_date"], kind="stable")
    return rows.loc[order.index].set_index("row").rename_axis(None)
