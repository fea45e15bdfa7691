"""A segment's triangles, their link ratios, and the selected factors."""

import math
from dataclasses import dataclass

from forecasting import SegmentForecast
from forecasting.development import Development
from forecasting.link_ratios import exclusions
from reports import disclosures
from reports.formulas import BLANK, Cell, Term, apart, tied, total
from reports.names import sheet_name
from reports.tables import Column, Row, Table
from reports.xlsx import Sheet

_SOURCES = {"triangle": "Average", "selected": "Typed", "interpolated": "Between"}


@dataclass(frozen=True)
class Triangle:
    """`diagonal` has each period's latest amount, and the factor to ultimate at its age.

    `departure` is nil while the selected factors, the tail aside, are their defaults.
    """

    development: Development
    diagonal: dict[str, tuple[Cell, Cell]]
    departure: Term


def title_of(column: str) -> str:
    return column.replace("losses_", "losses, ").replace("_", " ").capitalize()


def triangles(segment: SegmentForecast, number: str) -> tuple[dict[str, Triangle], Sheet | None]:
    found, factors, workings, limits = {}, [], [], []
    for column, development in segment.development.items():
        amounts = {
            str(period): {
                int(age): Cell(amount)
                for age, amount in zip(development.triangle.columns, row, strict=True)
                if not math.isnan(amount)
            }
            for period, row in zip(
                development.triangle.index, development.triangle.to_numpy().tolist(), strict=True
            )
        }
        rows = _factors(segment, column, amounts)
        found[column] = Triangle(
            development,
            {
                p: (row[max(row)], rows["To ultimate"][max(row)])
                for p, row in amounts.items()
                if row
            },
            apart(*(list(rows[name].values())[:-1] for name in ("Selected", "Default"))),
        )
        factors.append(_factor_table(segment, column, rows))
        workings += _tables(column, development, amounts)
        limits.append((list(rows["Selected"].values()), 0.1, 1000.0))
    if not found:
        return found, None
    title = f"Exhibit {number}. Triangles: {segment.segment}"
    name = sheet_name(number, segment.segment)
    return found, Sheet(name, title, [*factors, *workings], frozen_columns=1, limits=limits)


def _factors(
    segment: SegmentForecast, column: str, amounts: dict[str, dict[int, Cell]]
) -> dict[str, dict[int, Cell]]:
    development, chosen = segment.development[column], segment.selections.development
    mask = exclusions(development.triangle, chosen.excluded_from(column))
    rows = {int(str(age)): row for age, row in development.factors.to_dict("index").items()}
    weighted, default, selected, to_ultimate = (dict[int, Cell]() for _ in range(4))
    for place, (age, row) in reversed(list(enumerate(rows.items()))):
        later = None if math.isnan(row["next_age"]) else int(row["next_age"])
        pairs = [
            (cells[age], cells[later], out)
            for cells, out in zip(amounts.values(), mask[:, place], strict=True)
            if age in cells and later in cells
        ]
        weighted[age] = tied(_weighted(pairs), row["volume_weighted"])
        same = math.isclose(weighted[age].value, row["default"], rel_tol=1e-12)
        kept = [pair for pair in pairs if not pair[2]]
        latest = chosen.average.removeprefix("volume_")
        if latest.isdecimal():
            kept = [pair for pair in pairs[-int(latest) :] if not pair[2]]
        default[age] = tied(weighted[age] if same else _weighted(kept), row["default"])
        untyped = row["source"] != "selected" and row["selected"] == row["default"]
        selected[age] = Cell(default[age] if untyped else row["selected"], "input")
        onward = selected[age] if later is None else selected[age] * to_ultimate[later]
        to_ultimate[age] = tied(onward, row["to_ultimate"])
    lines = {"Volume-weighted": weighted, "Default": default, "Selected": selected}
    return {k: dict(sorted(v.items())) for k, v in (lines | {"To ultimate": to_ultimate}).items()}


def _weighted(pairs: list[tuple[Cell, Cell, bool]]) -> Term:
    if not pairs:
        return BLANK
    return total(after for _, after, _ in pairs) / total(before for before, _, _ in pairs)


def _by_age(label: str, cells: dict[int, Cell] | dict[int, str]) -> Row:
    return {"label": label} | {str(age): cell for age, cell in cells.items()}


def _factor_table(segment: SegmentForecast, column: str, rows: dict[str, dict[int, Cell]]) -> Table:
    factors, chosen = segment.development[column].factors, segment.selections.development
    ages = [int(age) for age in factors.index]
    ends = ["Ultimate" if math.isnan(x) else f"{x:.0f}" for x in factors["next_age"]]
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
    columns = [Column("label", "From month"), *(Column(str(a), str(a), "fine") for a in ages)]
    title = f"{title_of(column)}: factors"
    return Table(columns, lines, title, [note], numbered=False, strong_rows={4})


def _tables(
    column: str, development: Development, amounts: dict[str, dict[int, Cell]]
) -> list[Table]:
    ages, period = [int(age) for age in development.factors.index], Column("label", "Period")
    links = {int(str(a)): int(to) for a, to in development.factors["next_age"].dropna().items()}
    ratios = {
        label: {a: Cell(row[to] / row[a]) for a, to in links.items() if a in row and to in row}
        for label, row in amounts.items()
    }
    tables = [
        Table(
            [period, *(Column(str(age), str(age), "money") for age in ages)],
            [_by_age(label, row) for label, row in amounts.items() if row],
            f"{title_of(column)}, by age in months",
            numbered=False,
        ),
        Table(
            [period, *(Column(str(age), f"{age}–{to}", "factor") for age, to in links.items())],
            [_by_age(label, row) for label, row in ratios.items() if row],
            f"{title_of(column)}: link ratios",
            numbered=False,
        ),
    ]
    return [table for table in tables if table.rows]
