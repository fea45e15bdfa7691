"""Turn a table's cells into values, a column at a time."""

import re
from dataclasses import replace

import pandas as pd

from data.reading import cells, dates, units
from data.reading.body import Body
from data.reading.headings import grain_of
from data.reading.layout import Layout
from data.reading.problems import Problem, RefusedError, refuse_any
from data.reading.sheet import Cell, Fault, as_text, simplified
from data.tables import Column
from forecasting.experience import MEASURES
from rating.mod_inputs import RATES

_PLAUSIBLE_LOSS_RATIO = (0.01, 10)
_SMALL = (*RATES, "schedule_factor", "prior_mod")


def values_of(
    layout: Layout, body: Body, unit: float, notes: list[str]
) -> tuple[pd.DataFrame, float]:
    """The rows, indexed by row number, and the most by which premium or losses were scaled."""
    kind = layout.kind
    specs = {place: kind.column(name) for name, place in layout.columns.items()}
    specs |= {place: kind.column("value") for place in layout.series.values()}
    raw: dict[int, list[Cell]] = {place: list(body.cells[place]) for place in specs}
    if layout.year is not None and (grain := grain_of(layout.heading(layout.anchor))):
        pairs = zip(body.cells[layout.year], raw[layout.anchor], strict=True)
        raw[layout.anchor] = [dates.joined(year, part, grain) for year, part in pairs]
    # In the file's order, so that the notes are too.
    distinct = {p: [cell for cell in dict.fromkeys(raw[p]) if cell != ""] for p in specs}
    sizes = _money_sizes(layout, body, unit, notes)
    fits = [
        fit
        for place, spec in specs.items()
        if spec.numeric
        for fit in cells.marks_that_fit(
            distinct[place], small=spec.name in ("change", "to_ultimate", "wage_ratio", *_SMALL)
        )
    ]
    mark = cells.decimal_mark(fits, layout.sheet.separator)
    # Three decimals are usual in an index, but in money 1.225 may be a European 1,225.
    if mark == ",":
        notes.append("Read the comma as the decimal mark.")
    elif (
        ".," in fits
        and "." not in fits
        and (layout.sheet.separator != "," or "date" not in layout.columns)
    ):
        notes.append("Took the point as the decimal mark, and any comma as marking thousands.")
    dated = [
        c for p, spec in specs.items() if spec.holds in ("date", "period") for c in distinct[p]
    ]
    order = dates.order_shown(dated) or set(filter(None, [layout.options.date_order]))

    def parser(place: int, spec: Column) -> cells.Parser:
        heading = layout.heading(place)
        if spec.holds == "change":
            titles = [
                text for text in body.remarks if re.search(r"in (%|perc)|\(%\)", text.lower())
            ]
            said = any(map(units.says_percent, (heading, body.units.get(place, ""), *titles)))
            return cells.change_parser(raw[place], mark, said_percent=said, notes=notes)
        if spec.holds == "share":
            return cells.share_parser(raw[place], mark)
        if spec.numeric:
            return cells.number_parser(mark, sizes.get(place, unit), unit)
        if spec.holds == "date":
            return dates.Calendar(distinct[place], heading, order, notes).date_parser(spec.name)
        if spec.holds == "period":
            calendar = dates.Calendar(distinct[place], heading, order, notes)
            return calendar.period_parser(grain_of(heading))
        if spec.holds == "year":
            return cells.year
        return cells.choice_parser(spec) if spec.holds == "choice" else cells.name

    problems: list[Problem] = []
    parsed = {}
    for place, spec in specs.items():
        column = pd.Series(raw[place], body.cells.index, dtype=object)
        parsed[place], faults = _parse(column, spec, parser(place, spec))
        problems += [replace(fault, column=layout.heading(place)) for fault in faults]
    refuse_any(problems)
    rows = pd.DataFrame({name: parsed[place] for name, place in layout.columns.items()})
    _check_units_agree(rows, layout, sizes)
    if "date" in rows:
        calendar = dates.Calendar((), "", order, [])
        periods = {cell: calendar.period(cell) for cell in distinct[layout.anchor]}
        rows["spelt_as"] = [p[0].noun if (p := periods[c]) else "day" for c in raw[layout.anchor]]
    if layout.series:
        long = (rows.assign(series=name, value=parsed[p]) for name, p in layout.series.items())
        rows = pd.concat(long)
    scaled = (size / unit for place, size in sizes.items() if specs[place].name != "payroll")
    return rows, max(scaled, default=1)


def _parse(
    raw: "pd.Series[Cell]", column: Column, parse: cells.Parser
) -> tuple["pd.Series[float]", list[Problem]]:
    """Each distinct cell is parsed once."""
    optional = not column.required or column.name == "value"
    blanks = ("", ".") if column.name == "value" else ("",)
    # With its type, since 0.5 shown as 50% is equal to a plain 0.5 but is not read like one.
    keys = [(type(cell), cell) for cell in raw.to_list()]
    values, causes, asked = {}, {}, {}
    for key in dict.fromkeys(keys):
        cell = key[1]
        if isinstance(cell, Fault):
            causes[key] = f"It is {cell}. Correct it, or recalculate the workbook, and save it."
        elif cell not in blanks:
            try:
                values[key] = parse(cell)
            except ValueError as error:
                causes[key] = f"{as_text(cell)[:60]!r} {error}."
                asked[key] = getattr(error, "question", None)
        elif not optional:
            causes[key] = "It is blank."
    problems = [
        Problem(causes[k], row, question=asked.get(k))
        for row, k in zip(raw.index, keys, strict=True)
        if k in causes
    ]
    dtype = "float" if column.numeric else "str"
    return pd.Series([values.get(key) for key in keys], raw.index, dtype=dtype), problems


def _money_sizes(layout: Layout, body: Body, unit: float, notes: list[str]) -> dict[int, float]:
    """The unit, in dollars, of each column of money for which the file states one."""
    money = {
        p: name for name, p in layout.columns.items() if layout.kind.column(name).holds == "money"
    }
    row = layout.heading_row + 1
    stated = {p: units.size_of([layout.heading(p), body.units.get(p, "")], row) for p in money}
    if silent := [place for place, size in stated.items() if size is None]:
        stated |= dict.fromkeys(silent, units.table_size(body.remarks, [money[p] for p in silent]))
    sizes = {place: size for place, size in stated.items() if size}
    for size in sorted(set(sizes.values())):
        headings = [layout.heading(place) for place in sizes if sizes[place] == size]
        notes.append(units.scaling_note(headings, size, unit))
    if sizes and (left := [layout.heading(place) for place in money if place not in sizes]):
        notes.append(f"{', '.join(left)}: no unit is stated, so not scaled.")
    if money and any(re.search(r"(^|_)incremental", simplified(text)) for text in body.remarks):
        cause = "A title or note says that amounts are incremental. Give cumulative losses."
        raise RefusedError(Problem(cause))
    return sizes


def _check_units_agree(rows: pd.DataFrame, layout: Layout, sizes: dict[int, float]) -> None:
    """A unit in one heading may have been meant for the columns beside it too."""
    low, high = _PLAUSIBLE_LOSS_RATIO
    for name in (name for name in rows.columns if name.startswith(MEASURES)):
        places = layout.columns[name], layout.columns["earned_premium"]
        if (places[0] in sizes) != (places[1] in sizes):
            losses, premium = rows[[name, "earned_premium"]].dropna().abs().sum()
            if losses and not low * premium < losses < high * premium:
                both = " and ".join(map(layout.heading, places))
                cause = f"Only one of {both} states a unit, and they seem to share it. State both."
                raise RefusedError(Problem(cause, layout.heading_row + 1))
