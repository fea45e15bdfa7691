"""The Segments sheet, which leads to each segment's place in the exhibits."""

from collections.abc import Mapping, Sequence

from reports.exhibits import Column, Exhibit, Row
from reports.exhibits import figures as fig
from reports.render.formulas import Cell
from reports.render.names import alphabetical
from reports.render.xlsx import Link, Sheet
from reports.review import Review

_TRIANGLES = "triangles"
_EXHIBITS = {  # by the number that opens the sheet's name
    "Assumptions": "Assumptions",
    "1": "Data",
    "1.2": "On-level",
    "2": "Development",
    _TRIANGLES: "Triangles",
    "4": "Loss cost index",
    "6": "Projection",
    "7": "Indication",
    "7.2": "Experience years",
    "8": "Indicated against collected",
}


def finder(
    review: Review, sheets: Sequence[Sheet], triangles: Mapping[str, Sheet], rows: Mapping[str, Row]
) -> Sheet:
    """`triangles` has each segment's own sheet, and `rows` its row of Exhibit 8."""
    shared = {sheet.name.partition(" ")[0]: sheet.name for sheet in sheets}
    listed = []
    for name in sorted((each.segment for each in review.forecast.segments), key=alphabetical):
        row: Row = {
            number: Link(number if number[0].isdigit() else "Inputs", shared[number], name)
            for number in _EXHIBITS
            if number in shared
        }
        if own := triangles.get(name):
            row[_TRIANGLES] = Link(own.name.partition(" ")[0], own.name)
        if name in rows:
            row["indicated_change"] = Cell(rows[name]["indicated_change"])
        listed.append(row | {"segment": name})
    links = [Column(*each) for each in _EXHIBITS.items() if each[0] != _TRIANGLES or triangles]
    note = "Click an exhibit's number to go to the segment's place in it."
    table = Exhibit("", listed, [fig.SEGMENT, fig.INDICATED_CHANGE, *links], [note], numbered=False)
    return Sheet("Segments", "Find a segment", [table], frozen_columns=1)
