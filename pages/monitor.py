"""The frequency monitor: claims are reported long before their losses are known."""

from typing import Any, cast

import pandas as pd
from dash import Dash, html

from data.samples import NEW_YORK
from data.tables import NOTICES
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain, parse_period
from forecasting.outlook.monitor import Monitor
from pages.components import charts, layout
from pages.components.charts import Axis
from pages.components.grids import grid, segment_column
from pages.components.layout import Node
from pages.shell import add_page
from pages.view import View
from reports import wording
from reports.exhibits import Column, Holds
from reports.exhibits.figures import PERIOD
from server.access import Role

_MOST_NAMED = 3  # incomplete periods


def register(_app: Dash) -> None:
    add_page(__name__, "monitor", "1921 monitor", Role.VIEWER, draw)


def draw(view: View) -> list[Node]:
    if not view.book.has("notices"):
        sample = view.link("monitor", book=NEW_YORK)
        see = layout.link_button("See the New York sample", sample, quiet=True)
        return [layout.needs_table(view, NOTICES, see)]
    extent = view.workspace.results.extent(view.book, "notices")
    names, own = list(extent.segments), parse_period(extent.first)[0]
    segment = view.pick("segment", names, "")
    lengths = [grain.noun for grain in reversed(Grain) if grain <= own]
    by = view.pick("by", lengths, own.noun)
    monitor = view.workspace.results.monitor(view.book, cast("Any", by), segment or None)
    options = {noun: noun.capitalize() for noun in lengths}
    return [
        layout.heading(
            "Frequency monitor",
            "Reported claims against premium in force, scaled by a payroll index.",
            layout.segment_select(names, segment),
            layout.query_select("by", "By", options, by),
        ),
        layout.unknown_segment(view, names, "the whole book"),
        _answer(monitor),
        _incomplete(monitor, by_segment=len(names) > 1 and not segment),
        _over_time(monitor),
        _segments(view, monitor) if len(names) > 1 and not segment else None,
        layout.columns(_seasons(monitor), _premium(monitor, view.book.settings.basis.unit)),
        _table(monitor, view.book.settings.basis.unit),
    ]


def _figure(frequency: float) -> str:
    return f"{frequency:,.0f}" if frequency >= 100 else f"{frequency:#.3g}"


def _latest(monitor: Monitor) -> "pd.Series[Any]":
    """The last complete period, if there is one."""
    whole = monitor.periods[monitor.periods["complete"]]
    return (monitor.periods if whole.empty else whole).iloc[-1]


def _answer(monitor: Monitor) -> Node:
    row = _latest(monitor)
    remarks = [f"Without the payroll adjustment it is {_figure(row['actual_frequency'])}."]
    if monitor.grain != monitor.source_grain:
        remarks.insert(0, f"That is for an average {monitor.source_grain.noun}.")
    period = row["period"] if row["complete"] else f"{row['period']} (incomplete)"
    title: list[Node] = [
        f"{period}: ",
        html.Strong(_figure(row["modified_frequency"]), id="frequency"),
        f" reported claims per $100,000 of modified premium{_change(row)}.",
    ]
    return layout.panel("answer", html.H2(title), html.P(" ".join(remarks), className="muted"))


def _change(row: "pd.Series[Any]") -> str:
    if pd.isna(row["change"]):
        return ""
    size = wording.percent(abs(row["change"]))
    moved = f"{'up' if row['change'] > 0 else 'down'} {size} on"
    if size == wording.percent(0):
        moved = "unchanged from"
    among = "" if row["same_segments"] else " among the segments that the book had in both"
    return f", {moved} a year before{among}"


def _incomplete(monitor: Monitor, *, by_segment: bool) -> Node:
    rows = monitor.periods[~monitor.periods["complete"]][::-1]
    if rows.empty:
        return None
    lines = []
    for row in rows[:_MOST_NAMED].itertuples():
        lacks = f"rows for {row.lacking}" if by_segment else f"some {monitor.source_grain.noun}s"
        lines.append(f"{row.period} is incomplete: it lacks {lacks}.")
    if earlier := rows["period"][_MOST_NAMED:].tolist():
        lines.append(f"Also incomplete: {some_of(earlier)}.")
    lines.append("An incomplete period is not compared with any other.")
    return layout.notice("warning", " ".join(lines))


def _over_time(monitor: Monitor) -> Node:
    rows, title = monitor.periods, f"Claim frequency by {monitor.grain.noun}"
    x, whole = rows["period"], rows["complete"]
    modified, actual = rows["modified_frequency"], rows["actual_frequency"]
    traces = [
        charts.line("Modified for payroll", x, modified.where(whole), charts.FREQUENCY, ",.3r"),
        charts.gray_line("Actual", x, actual.where(whole), ",.3r"),
    ]
    if not whole.all():
        ring = {"symbol": "circle-open", "size": 8, "color": charts.LEFT_OUT}
        partial = charts.line("Incomplete", x[~whole], modified[~whole], charts.LEFT_OUT, ",.3r")
        traces.append(partial.update(mode="markers", marker=ring))
    about = (
        "Premium in force is an advance estimate, so it misses swings in payroll. The modified "
        "line scales it by the payroll index."
    )
    return charts.card(title, about, traces, Axis("Reported claims per $100,000"))


def _segments(view: View, monitor: Monitor) -> Node:
    period, money = _latest(monitor)["period"], wording.money_unit(view.book.settings.basis.unit)
    rows = monitor.segments[monitor.segments["period"] == period]
    if rows.empty:
        return None
    rows = rows.sort_values("change", ascending=False, kind="stable")
    links = [view.link("monitor", segment=x, by=view.query.get("by")) for x in rows["segment"]]
    columns = [
        segment_column(rows),
        Column("change", "Change from a year before", "change", renderer="Swing"),
        Column("modified_frequency", "Modified frequency", _shows(rows)),
        Column("notices", "Reported claims", "amount"),
        Column("modified_premium", f"Modified premium, {money}", "amount", 136),
    ]
    table = grid("frequency-by-segment", rows.assign(href=links), columns)
    return layout.card(f"By segment, {period}", "The largest rise is first.", table)


def _shows(rows: pd.DataFrame) -> Holds:
    return "amount" if rows["modified_frequency"].min() >= 100 else "factor"


def _seasons(monitor: Monitor) -> Node:
    rows, title = monitor.seasons, "Seasonality"
    if rows.empty:
        return None
    above = (rows["factor"] - 1).round(3)  # or the axis would magnify a season that is not there
    bars = charts.bars(
        "Against the year's average", rows["season"], above, charts.FREQUENCY, "+.1%"
    )
    columns = [Column("season", "Season"), Column("factor", "Factor", "factor")]
    return charts.card(
        title,
        "Modified frequency over its centered one-year average.",
        [bars],
        Axis("Above or below average", "~%"),
        x=Axis(monitor.grain.noun.capitalize()),
        height=290,
        figures=grid("seasons", rows, columns),
    )


def _premium(monitor: Monitor, unit: float) -> Node:
    rows, title = monitor.periods[monitor.periods["complete"]], "Premium in force, and as modified"
    x = rows["period"]
    traces = [
        charts.line("Modified for payroll", x, rows["modified_premium"], charts.INDICES[0], ",.0f"),
        charts.gray_line("In force", x, rows["premium_in_force"], ",.0f"),
    ]
    about = "The lines differ by the change in payroll."
    if monitor.grain != monitor.source_grain:
        about += f" Each {monitor.grain.noun} is the sum of its {monitor.source_grain.noun}s."
    axis = Axis(f"Premium, {wording.money_unit(unit)}", ",.0f")
    return charts.card(title, about, traces, axis, height=290)


def _table(monitor: Monitor, unit: float) -> Node:
    rows, money = monitor.periods, wording.money_unit(unit)
    shows = _shows(rows)
    columns = [
        PERIOD,
        Column("premium_in_force", f"Premium in force, {money}", "amount", 136),
        Column("payroll_index", "Payroll index", "decimal"),
        Column("modified_premium", f"Modified premium, {money}", "amount", 136),
        Column("notices", "Reported claims", "amount"),
        Column("modified_frequency", "Modified frequency", shows),
        Column("actual_frequency", "Actual frequency", shows),
        Column("change", "Change from a year before", "change"),
        Column("note", "Note", width=110),
    ]
    about = "Modified premium is premium in force times the payroll index over its first value."
    rows = rows.assign(used=rows["complete"], note=rows["complete"].map({False: "Incomplete"}))
    return layout.card("The figures", about, grid("frequency", rows[::-1], columns))
