"""Exhibits 5.4 and 5.5: the coefficients that each projection uses, on the indices' path."""

from reports.exhibits import Column, Row, records
from reports.exhibits import equation as shared
from reports.exhibits import figures as fig
from reports.exhibits.regression import COEFFICIENT
from reports.render.formulas import Cell, exp, held, sumproduct, tied
from reports.render.xlsx import Sheet
from reports.review import Review
from reports.workbook.sheets import long_sheet

_TERMS = (
    fig.PERIOD,
    shared.TERM,
    Column("value", "The index", "hundredths"),
    Column("known", "The index is"),
    COEFFICIENT.noting("As used, after credibility and any averaging of models"),
    shared.MOVE.noting("From the latest period fitted"),
)
_PERIODS = (
    fig.PERIOD,
    shared.INDEX_FACTOR.noting("= exp(the sum of Exhibit 5.4's coefficients × moves)"),
    shared.UNDERLYING.noting("The rest of the model"),
    fig.LOSS_COST_INDEX.noting(shared.PRODUCT).bold(),
)
_APART = "These explain the review's projection. A change typed elsewhere does not reach them."


def sheets(review: Review) -> list[Sheet]:
    terms: list[Row] = []
    periods: list[Row] = []
    notes = [_APART]
    for name, own in review.indication.segments.items():
        if (found := own.equation) is None or found.terms.empty:
            continue
        notes += [f"{name}: {note}" if review.several else note for note in shared.forms(found)]
        listed = records(found.terms)
        for given in records(found.path):
            key = {"segment": name, "period": given["period"]}
            terms += (rows := [key | row for row in _terms(listed, given)])
            effect = sumproduct(*([row[k] for row in rows] for k in ("coefficient", "move")))
            factor, rest = tied(exp(effect), given["index_factor"]), held(given["underlying"])
            row = {
                "index_factor": factor,
                "underlying": rest,
                "fs": tied(factor * rest, given["fs"]),
            }
            periods.append(key | row)
    if not periods:
        return []
    return [
        long_sheet("5.4", "Coefficients used", _TERMS, terms, notes),
        long_sheet("5.5", "Index path", _PERIODS, periods, [_APART]),
    ]


def _terms(terms: list[Row], given: Row) -> list[Row]:
    return [
        {
            "term": term["term"],
            "value": Cell(given.get(f"index {term['index']}")),
            "known": "Published" if given.get(f"known {term['index']}", True) else "Forecast",
            "coefficient": held(term["coefficient"]),
            "move": held(given[f"term {number}"]),
        }
        for number, term in enumerate(terms, 1)
    ]
