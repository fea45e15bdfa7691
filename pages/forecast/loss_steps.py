"""The steps that restate losses: reported, developed and on-level."""

from dataclasses import replace

import pandas as pd
from dash import dcc

from forecasting import Forecast, SegmentForecast
from pages.components import charts, grids
from pages.components.charts import LOSS_RATIO_AXIS, Axis
from pages.components.layout import Node
from pages.view import View
from reports import wording
from reports.exhibits import Column
from reports.exhibits import figures as fig
from reports.exhibits.history import LEVELS, mix_factor
from reports.exhibits.history import history as history_exhibit


def _table(name: str, result: Forecast, segment: SegmentForecast, *columns: Column) -> Node:
    exhibit = history_exhibit(segment).only(fig.PERIOD, *columns)
    exhibit = replace(exhibit, rows=exhibit.rows[::-1])
    if any(column.holds == "amount" for column in columns):
        exhibit = exhibit.with_notes(f"Amounts are in {wording.money_unit(result.basis.unit)}.")
    return grids.draw(name, exhibit, footnotes=True)


def _before(name: str, history: pd.DataFrame, column: str) -> charts.Trace:
    return charts.gray_line(name, history["period"], history[column].where(history["used"]), ".1%")


def reported(_view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    history, money = segment.history, wording.money_unit(result.basis.unit)
    x, premium = history["period"], history["earned_premium"]
    traces = charts.history_line(
        "Loss ratio as reported", history, "undeveloped_loss_ratio", charts.UNADJUSTED
    )
    traces.append(charts.bars("Earned premium", x, premium, charts.PREMIUM, ",.0f", yaxis="y2"))
    title = "Loss ratios as reported, and the premium behind them"
    about = "Each period at its latest valuation, before any adjustment."
    columns = [fig.PAYROLL, fig.MANUAL_PREMIUM, fig.EARNED_PREMIUM, fig.AGE, fig.LOSSES]
    columns += [fig.REPORTED_LOSS_RATIO, fig.NOT_FITTED]
    table, lower = _table("reported", result, segment, *columns), Axis(f"Premium, {money}", ",.0f")
    return [charts.card(title, about, traces, LOSS_RATIO_AXIS, table, lower=lower, height=420)]


def developed(view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    history, title = segment.history, "Loss ratios developed to ultimate"
    traces = [
        _before("As reported", history, "undeveloped_loss_ratio"),
        *charts.history_line("Developed", history, "loss_ratio", charts.LOSS_RATIO),
    ]
    columns = [fig.AGE, fig.LOSSES, fig.TO_ULTIMATE, fig.ULTIMATE_LOSSES, fig.DEVELOPMENT_ERROR]
    columns += [fig.LOSS_RATIO, fig.ULTIMATE_CLAIMS, fig.NOT_FITTED]
    about, link = "Nothing is developed: the losses are used as they were given.", None
    if segment.development:
        about = "The larger a period's standard error, the less weight it has in the fit."
        triangles = view.same_review("triangles", segment=segment.segment)
        link = dcc.Link("See the triangles and their factors", href=triangles)
    table = _table("developed", result, segment, *columns)
    return [charts.card(title, about, traces, LOSS_RATIO_AXIS, table, link)]


def on_level(_view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    history, title = segment.history, "Loss ratios at today's rates and benefits"
    traces = [
        _before("As collected", history, "loss_ratio"),
        *charts.history_line("On-level", history, "on_level_loss_ratio", charts.LOSS_RATIO),
    ]
    columns = [
        fig.LOSS_RATIO,
        *LEVELS,
        *mix_factor(segment),
        fig.ON_LEVEL_FACTOR,
        fig.ON_LEVEL_LOSS_RATIO,
    ]
    about = (
        "Each period is restated as if every known rate and benefit change, and the latest net "
        "pricing factor, had always applied."
    )
    if mix_factor(segment):
        about += " It is also brought to the latest year's mix of industry groups."
    table = _table("on-level", result, segment, *columns)
    return [charts.card(title, about, traces, LOSS_RATIO_AXIS, table), _levels(segment)]


def _levels(segment: SegmentForecast) -> Node:
    fields = ["period", *(column.key for column in LEVELS)]
    levels = segment.history.loc[segment.history["used"], fields]
    if ahead := segment.projection["period"].tolist():
        levels = pd.concat([levels, segment.projection[fields]])
    styles = (
        (charts.MANUAL, "dash"),
        (charts.MERIT, "dot"),
        (charts.COLLECTED, "solid"),
        (charts.BENEFITS, "dashdot"),
    )
    lines = [
        charts.line(c.heading, levels["period"], levels[c.key], color, dash=dash, mode="lines")
        for c, (color, dash) in zip(LEVELS, styles, strict=True)
    ]
    return charts.card(
        "Rate and benefit levels, as earned",
        "R is the manual rate level times the net pricing factor. Changes earn in by the "
        "parallelogram method, or by extension of exposures where that is selected.",
        lines,
        Axis("Level, 1 before any change", ".2f"),
        stretches=[charts.Stretch("Projected periods", ahead, charts.AHEAD)],
        figures=grids.grid("levels", levels[::-1], [fig.PERIOD, *LEVELS]),
    )
