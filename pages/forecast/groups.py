"""The step that takes industry mix out, and in which a planned mix is typed."""

from dataclasses import replace

from dash import dcc, html

from forecasting import Forecast, SegmentForecast
from forecasting.inputs.columns import GROUP
from pages.components import charts, grids, layout, selecting
from pages.components.charts import LOSS_RATIO_AXIS, Axis
from pages.components.layout import Node
from pages.view import View
from reports import wording
from reports.exhibits import Exhibit, groups, records

PLANNED = "planned_mix"


def draw(view: View, _result: Forecast, segment: SegmentForecast) -> list[Node]:
    exhibit = groups.projected_by_group([segment])
    if exhibit is None:
        return [layout.card("There are no industry groups", "None has any premium or losses.")]
    indicated = view.same_review("review", segment=segment.segment)
    table = layout.card(
        exhibit.title,
        groups.HOW_MIX_IS_TAKEN_OUT,
        grids.draw("groups", exhibit, footnotes=True),
        html.P(dcc.Link("See each group's indicated change", href=indicated)),
    )
    shares = "The figures behind this chart include each period's mix factor, M."
    ratios = "At ultimate, and at the rates and benefits of each period."
    return [
        table,
        _planned(view, segment),
        _chart("shares", groups.shares_by_period(segment), shares, Axis("Share", ".0%")),
        _chart("group-ratios", groups.loss_ratios_by_period(segment), ratios, LOSS_RATIO_AXIS),
    ]


def _planned(view: View, segment: SegmentForecast) -> Node:
    if segment.groups is None or not view.editable:
        return None
    typed = {name.casefold(): (name, x) for name, x in segment.selections.planned_mix.items()}
    fields = []
    for row in records(segment.groups):
        item, share = typed.get(row[GROUP].casefold(), (row[GROUP], None))
        shown = wording.percent(row["planned_share"])
        fields.append(
            selecting.number(view, PLANNED, share, item, label=row[GROUP], placeholder=shown)
        )
    about = (
        "Type a group's share of future premium, at today's rates. Groups that are left blank "
        "share the rest as they did in the latest year. Periods that already have premium keep "
        "their own mix."
    )
    return layout.card("Planned mix", about, layout.box("fields", *fields), _effect(segment))


def _effect(segment: SegmentForecast) -> Node:
    if not segment.selections.planned_mix or segment.projection.empty:
        return None
    last = segment.projection.iloc[-1]
    factor = f"{last['mix_factor']:.3f}"
    return layout.hint(f"In {last['period']}, the loss ratio is {factor} × that at the latest mix.")


def _chart(name: str, exhibit: Exhibit | None, about: str, axis: Axis) -> Node:
    if exhibit is None:
        return None
    periods, lines = [row["period"] for row in exhibit.rows], []
    for place, column in enumerate(exhibit.columns[1:-1]):
        color, dash = charts.index_style(place, charts.GROUPS)
        values = [row[column.key] for row in exhibit.rows]
        line = charts.line(column.heading, periods, values, color, ".1%", dash=dash, mode="lines")
        lines.append(line)
    figures = grids.draw(name, replace(exhibit, rows=exhibit.rows[::-1]), footnotes=True)
    return charts.card(exhibit.title, about, lines, axis, figures=figures)
