"""A segment's triangles, their link ratios, and the selected factors."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from forecasting import SegmentForecast
from forecasting.core.arrays import Mask, ratio
from forecasting.development.chain_ladder import NIL, Development
from forecasting.development.link_ratios import averaged, exclusions
from reports import disclosures, wording
from reports.exhibits import Column, Exhibit, Holds, Row
from reports.exhibits import figures as fig
from reports.exhibits.losses import tails
from reports.render.formulas import (
    BLANK,
    Cell,
    Term,
    apart,
    exp,
    held,
    if_nil,
    least,
    ln,
    tied,
)
from reports.render.matrices import Matrix, MatrixExhibit, Quotients
from reports.render.names import sheet_name
from reports.render.xlsx import Sheet

_SOURCES = {"triangle": "Average", "selected": "Typed", "interpolated": "Between"}
_ByAge = dict[str, dict[int, Cell]]  # by a row's label, and then by age


@dataclass(frozen=True)
class Triangle:
    """`diagonal` has each period's latest amount, and the factor to ultimate at its age.

    `departure` is nil while the selected factors, the tail aside, are their defaults.
    """

    diagonal: dict[str, tuple[Cell, Cell]]
    departure: Term
    to_ultimate: dict[int, Cell]  # by age


class _Figures:
    """A triangle's amounts and link ratios, without the periods that have none."""

    def __init__(self, development: Development) -> None:
        triangle = development.triangle
        self.triangle = triangle[triangle.notna().any(axis="columns")]
        self.links = _links(development)
        self.places = {int(age): at for at, age in enumerate(triangle.columns)}
        self.amounts = Matrix(self.triangle.to_numpy(dtype=float))
        ends = self.links.values(), self.links.keys()
        after, before = (self.triangle[list(ages)].to_numpy(dtype=float) for ages in ends)
        self.linked = (~np.isnan(after + before)).any(axis=1)
        pairs = [(self.places[to], self.places[age]) for age, to in self.links.items()]
        self.ratios = Quotients(self.amounts, self.linked, pairs)
        self.mismatches = self.ratios.mismatches(ratio(after, before)[self.linked])

    def latest(self) -> Iterator[tuple[str, int, Cell]]:
        """Each period's label, latest age and latest amount."""
        ages = list(self.places)
        last = len(ages) - 1 - np.isnan(self.amounts.values)[:, ::-1].argmin(axis=1)
        for row, (label, place) in enumerate(zip(self.triangle.index, last.tolist(), strict=True)):
            yield str(label), ages[place], self.amounts.cell(row, place)

    def mean(self, age: int, name: str, excluded: Mask, figure: float) -> Cell:
        """An average of the triangle's own ratios. A tail, a pattern's or the book's is held."""
        if age not in self.links:
            return held(figure)
        start, end, amounts = self.places[age], self.places[self.links[age]], self.amounts
        own, taken = averaged(amounts.values[:, start], amounts.values[:, end], excluded, name)
        if not math.isclose(own, figure):
            return held(figure)
        if name.startswith("volume"):
            return tied(amounts.total(taken, end) / amounts.total(taken, start), figure)
        return tied(self.ratios.average(taken[self.linked], list(self.links).index(age)), figure)


def triangles(segment: SegmentForecast, number: str) -> tuple[dict[str, Triangle], Sheet | None]:
    found, factors, workings, limits = {}, [], [], []
    for column, development in segment.development.items():
        figures = _Figures(development)
        rows = _factors(segment, column, figures)
        last, to_ultimate = max(figures.links, default=0), rows["To ultimate"]
        found[column] = Triangle(
            {period: (amount, to_ultimate[age]) for period, age, amount in figures.latest()},
            apart(*([x for a, x in rows[n].items() if a <= last] for n in ("Selected", "Default"))),
            to_ultimate,
        )
        factors.append(_factor_table(segment, column, rows))
        workings += _tables(column, figures)
        limits.append((list(rows["Selected"].values()), 0.1, 1000.0))
    if not found:
        return found, None
    factors += filter(None, [tails(segment)])
    title = f"Exhibit {number}. Triangles: {segment.segment}"
    name = sheet_name(number, segment.segment)
    return found, Sheet(name, title, [*factors, *workings], frozen_columns=1, limits=limits)


def _links(development: Development) -> dict[int, int]:
    """The age that each age's factor leads to."""
    return {int(str(a)): int(to) for a, to in development.factors["next_age"].dropna().items()}


def _factors(segment: SegmentForecast, column: str, figures: _Figures) -> _ByAge:
    development, chosen = segment.development[column], segment.selections.development
    links, mean = figures.links, figures.mean
    mask = exclusions(figures.triangle, chosen.excluded_from(column))
    nothing = np.zeros(len(mask), bool)
    rows = {int(str(age)): row for age, row in development.factors.to_dict("index").items()}
    tail = max((age for age, row in rows.items() if row["source"] == "tail"), default=0)
    weighted, default, selected, to_ultimate = (dict[int, Cell]() for _ in range(4))
    for place, (age, row) in reversed(list(enumerate(rows.items()))):
        weighted[age] = mean(age, "volume", nothing, row["volume_weighted"])
        if math.isclose(row["volume_weighted"], row["default"], rel_tol=1e-12):
            default[age] = tied(weighted[age], row["default"])
        else:
            default[age] = mean(age, chosen.average, mask[:, place], row["default"])
        untyped = row["source"] != "selected" and row["selected"] == row["default"]
        selected[age] = Cell(default[age] if untyped else row["selected"], "input")
        if row["source"] == "interpolated":
            selected[age] = held(None)
            continue
        if row["source"] == "tail" and age < tail:
            selected[age] = Cell(selected[tail])  # a triangle has one tail, typed at its oldest age
        onward = selected[age] * to_ultimate[links[age]] if age in links else selected[age]
        to_ultimate[age] = tied(onward, row["to_ultimate"])
    to_ultimate |= {
        age: tied(_between(age, to_ultimate), row["to_ultimate"])
        for age, row in rows.items()
        if age not in to_ultimate
    }
    lines = {"Volume-weighted": weighted, "Default": default, "Selected": selected}
    return {k: dict(sorted(v.items())) for k, v in (lines | {"To ultimate": to_ultimate}).items()}


def _between(age: int, to_ultimate: dict[int, Cell]) -> Term:
    """As `chain_ladder.between` fills an age from which no factor starts."""
    before = max((each for each in to_ultimate if each < age), default=None)
    after = min((each for each in to_ultimate if each > age), default=None)
    if before is None or after is None:
        return BLANK
    first, second = ln(to_ultimate[before]), ln(to_ultimate[after])
    way = (age - before) / (after - before)
    straight, geometric = first + (second - first) * way, first * (second / first) ** way
    return exp(if_nil(least(first, second) - NIL, straight, geometric))


def _by_age(label: str, cells: dict[int, Cell] | dict[int, str]) -> Row:
    return {"label": label} | {_column(age, "coefficient").key: cell for age, cell in cells.items()}


def _factor_table(segment: SegmentForecast, column: str, rows: _ByAge) -> Exhibit:
    factors, chosen = segment.development[column].factors, segment.selections.development
    ages = [int(age) for age in factors.index]
    ends = ["Ultimate" if math.isnan(x) else f"{x:.0f}" for x in factors["next_age"]]
    ends = ["" if s == "interpolated" else x for x, s in zip(ends, factors["source"], strict=True)]
    sources = [_SOURCES.get(source, source.capitalize()) for source in factors["source"]]
    lines = [
        _by_age("To month", dict(zip(ages, ends, strict=True))),
        *(_by_age(label, cells) for label, cells in rows.items()),
        _by_age("Source", dict(zip(ages, sources, strict=True))),
    ]
    note = (
        f"The default is {disclosures.average(chosen.average)}, or from the book's "
        "triangle or a pattern. To ultimate = selected × the next age's to ultimate."
    )
    if excluded := chosen.excluded_from(column):
        note += f" Ratios excluded: {'; '.join(f'{p} from {age} months' for p, age in excluded)}."
    columns = [
        Column("label", "From month"),
        *(_column(age, "coefficient") for age in ages),
    ]
    title = f"{wording.triangle(column)}: factors"
    return Exhibit(title, lines, columns, [note], numbered=False, strong_rows={4})


def _tables(column: str, figures: _Figures) -> list[Exhibit]:
    def table(title: str, rows: list[Row], columns: list[Column], matrix: Matrix) -> Exhibit:
        columns = [fig.PERIOD.at("label"), *columns]
        return MatrixExhibit(title, rows, columns, numbered=False, matrix=matrix)

    labels, name = figures.triangle.index, wording.triangle(column)
    ages = [_column(age, "amount") for age in figures.places]
    links = [_column(age, "factor", to) for age, to in figures.links.items()]
    periods: list[Row] = [{"label": str(label)} for label in labels]
    linked = [row for row, has_ratio in zip(periods, figures.linked, strict=True) if has_ratio]
    for (row, place), mismatch in figures.mismatches.items():
        linked[row] = linked[row] | {links[place].key: mismatch}
    tables = [
        table(f"{name}, by age in months", periods, ages, figures.amounts),
        table(f"{name}: link ratios", linked, links, figures.ratios),
    ]
    return [each for each in tables if each.rows]


@cache  # every segment has the same columns
def _column(age: int, holds: Holds, to: int | None = None) -> Column:
    return Column(str(age), str(age) if to is None else f"{age}–{to}", holds)
