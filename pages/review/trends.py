"""The trend exhibit, in which a click takes a fit, and the trends that are selected."""

from dash import ALL, Dash, ctx, html

from forecasting import Indication
from forecasting.indication.results import Rates, SegmentIndication
from forecasting.indication.trends import displaced_by
from forecasting.inputs.columns import COMPONENTS
from forecasting.review.overrides import SELECTABLE, selections_for
from forecasting.selections.options import for_part
from pages.components import charts, grids, layout, selecting
from pages.components.layout import Node
from pages.components.selecting import SUBJECT, Where
from pages.view import View
from pages.wiring import on_click
from reports import wording
from reports.exhibits import Column, Exhibit, Row, shown
from reports.exhibits import figures as fig
from reports.exhibits.trends import LABEL, SERIES, trends
from server import workspace
from server.access import Role
from services.review.selecting import Pick

_WHOLE = ("loss_trend", "future_loss_trend")
_COMPONENTS = ("frequency_trend", "severity_trend", "wage_trend")
# Each trend's selection and its item, by the name that the results give it.
_SELECTIONS = {
    for_part(what, part): (what, part)
    for what in (*_WHOLE, *_COMPONENTS)
    for part in ("", *(COMPONENTS if SELECTABLE[what].items else ()))
}
_LINES = {
    "loss_trend": (charts.LOSS_RATIO, "solid"),
    "indemnity_loss_trend": (charts.FS, "dash"),
    "medical_loss_trend": (charts.FS, "dot"),
    "frequency_trend": (charts.FREQUENCY, "solid"),
    "severity_trend": (charts.SEVERITY, "solid"),
    "wage_trend": (charts.INDICES[0], "dashdot"),
}


def draw(view: View, indication: Indication, rates: Rates) -> list[Node]:
    own = indication[rates.segment] if rates.segment else None
    if own is None:
        evidence = [_book(view, indication), _fields(view, indication, None)]
    elif exhibit := trends(own, indication.basis.unit):
        evidence = [_exhibit(view, exhibit), _fields(view, indication, own), _chart(exhibit)]
    else:
        text = "This review was locked before the evidence for its trends was kept."
        evidence = [layout.card("Loss trends", text), _fields(view, indication, own)]
    said = f"These trends give a loss ratio indication of {wording.change(rates.textbook_change)}."
    if rates.by_forecast:
        said += " The indicated change is the forecast's, until you select another method."
    reasons = selecting.reasons(view, rates.segment or None, [*_WHOLE, *_COMPONENTS])
    return [layout.notice("note", said), *evidence[:2], reasons, *evidence[2:]]


def _book(view: View, indication: Indication) -> Node:
    rows = [own.textbook.trends | vars(own.rates) for own in indication.segments.values()]
    used = [
        Column(name, wording.subject("", *_SELECTIONS[name]), "change")
        for name in _SELECTIONS
        if _SELECTIONS[name][0] in _WHOLE
    ]
    exhibit = Exhibit("Loss trends used", rows, [fig.SEGMENT, *used])
    exhibit = grids.linked(exhibit, lambda name: view.link("review", segment=name, tab="trends"))
    about = "Choose a segment to see its history and fitted trends, and to select one of them."
    return layout.card(exhibit.title, about, grids.draw("trends-used", exhibit))


def _exhibit(view: View, exhibit: Exhibit) -> Node:
    def cell(at: int, row: Row, column: Column) -> Node:
        text = shown(row.get(column.key), exhibit.holds(at, column))
        if not (text and "span" in row and view.editable):
            return html.Td(text)
        identity = {"take": column.key, "row": at, "trend": repr(row[column.key])}
        named = layout.attributes(aria_label=f"Take {text}: {column.heading}, {row[LABEL.key]}")
        return html.Td(html.Button(text, id=identity, className="take", **named))

    rows = [
        html.Tr(
            [
                html.Th(row[LABEL.key], scope="row"),
                *(cell(at, row, column) for column in exhibit.columns[1:]),
            ],
            className="used" if at in exhibit.strong_rows else "fit" if "span" in row else "point",
        )
        for at, row in enumerate(exhibit.rows)
    ]
    head = html.Thead(html.Tr([html.Th(each.heading, scope="col") for each in exhibit.columns]))
    about = "Click a trend to select it for this segment, in place of any that would override it."
    return layout.card(
        exhibit.title,
        about if view.editable else None,
        layout.box("sideways trend-exhibit", html.Table([head, html.Tbody(rows)]), tabIndex=0),
        *map(layout.hint, exhibit.notes),
        figures=grids.draw("trends", exhibit),
    )


def _chart(exhibit: Exhibit) -> Node:
    points = [row for at, row in enumerate(exhibit.rows) if at not in exhibit.row_holds]
    if len(points) < 2:
        return None
    years = [row[LABEL.key] for row in points]
    traces = [
        charts.line(
            column.heading,
            years,
            [row[column.key] / points[-1][column.key] for row in points],
            _LINES[column.key][0],
            dash=_LINES[column.key][1],
        )
        for column in SERIES
        if column.key in _LINES and column.key in points[0]
    ]
    title = "The points, each over its latest year"
    axes = charts.Axis("Latest year = 1", ".2f"), charts.Axis(LABEL.heading, "")
    return layout.card(title, None, charts.chart(title, traces, axes[0], x=axes[1]))


def _fields(view: View, indication: Indication, own: SegmentIndication | None) -> Node:
    chosen = selections_for(view.overrides, own.rates.segment if own else "").textbook
    segments = [own] if own else indication.segments.values()
    split = any("medical_loss_trend" in each.textbook.trends for each in segments)
    in_use = own.textbook.default_trends | own.textbook.trends if own else {}

    def fields(*whats: str) -> Node:
        found = [
            selecting.number(
                view,
                what,
                chosen.loss_trends.get(name),
                part,
                label=wording.subject("", what, part),
                placeholder=wording.change(in_use[name]) if name in in_use else "Default",
            )
            for name, (what, part) in _SELECTIONS.items()
            if what in whats and (split or not part)
        ]
        return layout.box("fields thirds", *found)

    about = (
        "Past trends run to the middle of the latest year, and future trends from there. The most "
        "specific selection is used, and what is left blank is fitted to the years of experience."
    )
    return layout.card(
        "Selected trends",
        about,
        *map(fields, _WHOLE),
        html.H3("Or the past trend as frequency, severity and wages"),
        fields("severity_trend"),
        fields("frequency_trend", "wage_trend"),
    )


def register(app: Dash) -> None:
    @on_click(app, Role.ACTUARY, {"take": ALL, "row": ALL, "trend": ALL}, SUBJECT)
    def take(where: Where) -> None:
        """A fit is one segment's, so it is selected for that segment whatever the scope switch."""
        name, trend = ctx.triggered_id["take"], round(float(ctx.triggered_id["trend"]), 4)
        book = workspace().books.open(where["book"])
        several = len(workspace().results.extent(book, "experience").segments) > 1
        scope = where["segment"] if several else ""
        values = {name: trend} | dict.fromkeys(displaced_by(name))
        picks = [Pick(_SELECTIONS[n][0], v, _SELECTIONS[n][1], scope) for n, v in values.items()]
        made = {each.key for each in book.choices.overrides}
        selecting.save(where, [picks[0], *(each for each in picks[1:] if each.key in made)])
