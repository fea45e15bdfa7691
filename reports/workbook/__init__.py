"""A review as a workbook whose arithmetic is in live formulas.

Each formula is checked against Ratelevel's own figure as it is built (`formulas.tied`), so a
workbook never opens on other figures than the review's. One that differs is reported.
"""

from reports import wording
from reports.render import mismatches, xlsx
from reports.render.pdf import Made
from reports.render.xlsx import Sheet
from reports.review import Progress, Review
from reports.workbook import assumptions, equation, groups, history, indication, projection, summary
from reports.workbook.finder import finder
from reports.workbook.periods import Past, past_of
from reports.workbook.triangles import triangles

_BUILDING = 0.3  # of the time; the rest is writing


def workbook(review: Review, progress: Progress = lambda _: None) -> Made:
    def writing(done: float) -> None:
        progress(_BUILDING + (1 - _BUILDING) * done)

    sheets, warnings = mismatches.reported(sheets_of(review, progress))
    return Made(xlsx.write(sheets, review.title, review.marks, writing), warnings)


def sheets_of(review: Review, progress: Progress = lambda _: None) -> list[Sheet]:
    result, segments = review.indication, review.forecast.segments
    by_name: dict[str, Past] = {}
    developed: dict[str, Sheet] = {}
    for segment in segments:
        progress(_BUILDING * len(by_name) / len(segments))
        found, sheet = triangles(segment, f"2.{len(developed) + 1}")
        own = result.segments.get(segment.segment)
        by_name[segment.segment] = past_of(segment, own.workings if own else None, found)
        if sheet:
            developed[segment.segment] = by_name[segment.segment].ultimates.on(sheet)
    pasts, projected = list(by_name.values()), [by_name[name] for name in review.names]
    futures = {p.name: projection.future_of(p, result[p.name].rates.outlook) for p in projected}
    inputs, assumed = assumptions.inputs(review)
    compared, by_segment, indicated = indication.sheets(review, projected, futures, inputs)
    whole, chart = projection.book(review, pasts, futures)
    sheets = [
        *summary.statements(review),
        *([] if review.segment else [assumed]),
        history.data(pasts, wording.money_unit(result.basis.unit)),
        *history.audited(pasts),
        history.on_level(pasts),
        *history.limited(review),
        history.development(pasts),
        *(() if review.several else developed.values()),
        history.benefits(pasts),
        history.changes(review),
        *history.eroded(review),
        *groups.mix(review, pasts),
        history.loss_cost_index(pasts),
        projection.regression(review),
        projection.models(review),
        projection.weights(projected, list(futures.values())),
        *projection.links(review),
        *equation.sheets(review),
        projection.projection(projected, list(futures.values())),
        whole,
        projection.backtest(review),
        *([assumed] if review.segment else []),  # a filing has its expenses here
        *indicated,
        summary.selections(review),
        summary.notes(review),
        *(developed.values() if review.several else ()),
    ]
    if review.several:
        sheets.insert(0, finder(review, sheets, developed, by_segment))
    return [summary.summary(review, compared, chart, sheets), *sheets]
