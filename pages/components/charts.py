"""Every chart is built by `chart`, from the marks and colors here. assets/charts.js draws it."""

import html as markup
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from forecasting.core.periods import parse_period
from pages.components import layout
from pages.components.layout import Node

# One color means one thing on every page.
LOSS_RATIO = "#1b2a4a"
PROJECTED = "#1d63d8"
UNADJUSTED = "#8d98aa"
LEFT_OUT = "#c4320a"
FS, FREQUENCY, SEVERITY = "#6938c9", "#0e8a7d", "#c11574"
MANUAL, MERIT, COLLECTED, BENEFITS = "#4e9a51", "#8aa63a", "#0b5a37", "#0aa2c0"
INDICES = ("#b86e00", "#7a4a1d", "#dba12c", "#a35a3a", "#8c7a2b")
GROUPS = ("#334155", "#c026d3", "#0284c7", "#ca8a04", "#16a34a")
RECESSION, BOOM = "#9f1239", "#0f766e"
OWN_SCENARIOS = ("#3b3b3b", "#a21caf", "#64748b", "#4338ca")
PREMIUM = "#c9d1de"
INDICATED = "#d9480f"
RANGE = {80: "rgba(29,99,216,0.22)", 95: "rgba(29,99,216,0.11)"}
AHEAD, IMMATURE = "rgba(29,99,216,0.08)", "rgba(240,180,40,0.12)"
_RULE, _TEXT = "#e8ebf0", "#535f73"
_DASHES = ("solid", "dash", "dashdot", "longdash", "longdashdot")
_MOST_TICKS = 6

Trace = Any
_Settings = dict[str, Any]
_FRAME: _Settings = {
    "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": _TEXT},
    "margin": {"l": 8, "r": 12, "t": 14, "b": 8},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "showlegend": True,
    "legend": {"orientation": "h", "x": 0, "y": 1.03, "yanchor": "bottom", "traceorder": "normal"},
    "hovermode": "x unified",
    "hoversubplots": "axis",
    "hoverlabel": {"bgcolor": "white", "bordercolor": _RULE, "namelength": -1},
    "dragmode": False,
}


@dataclass(frozen=True)
class Axis:
    title: str
    format: str = ""


@dataclass(frozen=True)
class Stretch:
    """Periods to shade, named in the legend."""

    name: str
    periods: Sequence[str]
    color: str


LOSS_RATIO_AXIS = Axis("Losses, % of premium", "~%")
FS_AXIS = Axis("fs, first period = 1", ".2f")


def line(
    name: str,
    x: Iterable[object],
    y: Iterable[float],
    color: str,
    shown_as: str = ".3f",
    dash: str = "solid",
    symbol: str = "",
    **more: object,
) -> Trace:
    """Each point is a small dot, or a larger `symbol`. With mode="lines" it is not marked."""
    marker = {"symbol": symbol, "size": 7} if symbol else {"size": 4}
    settings: dict[str, object] = {"mode": "lines+markers", "marker": marker, **more}
    return go.Scatter(
        name=markup.escape(name, quote=False),  # Plotly would read a name's tags as markup
        x=list(x),
        y=list(y),
        line={"color": color, "width": 2, "dash": dash},
        hovertemplate=f"%{{y:{shown_as}}}",
        **settings,
    )


def gray_line(name: str, x: Iterable[object], y: Iterable[float], shown_as: str = ".3f") -> Trace:
    """What the other marks are read against, such as the figures before an adjustment."""
    return line(name, x, y, UNADJUSTED, shown_as, "dot", mode="lines")


def bars(
    name: str, x: Iterable[object], y: Iterable[float], color: str, shown_as: str, **more: object
) -> Trace:
    return go.Bar(
        name=markup.escape(name, quote=False),
        x=list(x),
        y=list(y),
        marker_color=color,
        hovertemplate=f"%{{y:{shown_as}}}",
        **more,
    )


def band(
    name: str, x: Iterable[object], lower: Iterable[float], upper: Iterable[float], color: str
) -> Trace:
    across = list(x)
    return go.Scatter(
        name=name,
        x=across + across[::-1],
        y=[*lower, *reversed(list(upper))],
        fill="toself",
        fillcolor=color,
        mode="none",
        hoverinfo="skip",
    )


def index_style(place: int, colors: Sequence[str] = INDICES) -> tuple[str, str]:
    return colors[place % len(colors)], _DASHES[place % len(_DASHES)]


def history_line(
    name: str, history: pd.DataFrame, column: str, color: str, shown_as: str = ".1%"
) -> list[Trace]:
    """Used periods as a line, and a cross for each that is left out.

    A cross far outside the rest is drawn at their edge, or it would flatten the line.
    """
    used = history[column].where(history["used"])
    traces = [line(name, history["period"], used, color, shown_as=shown_as)]
    out = history[~history["used"] & history[column].notna()]
    if not out.empty:
        reach = max(used.max() - used.min(), used.mean() / 10) / 4
        drawn = out[column].clip(used.min() - reach, used.max() + reach)
        values = [format(value, shown_as) for value in out[column]]
        moved = (drawn != out[column]).tolist()
        traces.append(
            go.Scatter(
                name="Left out of the fit",
                x=list(out["period"]),
                y=list(drawn),
                mode="markers+text",
                marker={"symbol": "x-thin", "size": 8, "line": {"width": 2, "color": LEFT_OUT}},
                text=[f"{v}, off scale" * off for v, off in zip(values, moved, strict=True)],
                textposition="top center",
                textfont={"color": LEFT_OUT, "size": 11},
                cliponaxis=False,
                customdata=values,
                hovertemplate="%{customdata}",
            )
        )
    return traces


def tornado(label: str, names: list[str], lower: list[float], higher: list[float]) -> Node:
    """Moves in points, for each named input made lower and higher."""
    traces = [
        go.Bar(
            name=name,
            y=[each.replace(", ", ",<br>") for each in names],
            x=[100 * move for move in moves],
            orientation="h",
            marker={"color": color, "pattern": {"shape": shape}},
            hovertemplate="%{x:+.1f}",
        )
        for name, moves, color, shape in (
            ("If lower", lower, UNADJUSTED, "/"),
            ("If higher", higher, INDICATED, ""),
        )
    ]
    return chart(label, traces, Axis(""), sideways=Axis("Points of indicated change", "+.1f"))


def card(
    title: str,
    about: str | None,
    traces: Sequence[Trace],
    y: Axis,
    *below: Node,
    figures: Node = None,
    **settings: Any,  # noqa: ANN401
) -> Node:
    """A card that opens with a chart of the same title. `settings` are those of `chart`."""
    return layout.card(title, about, chart(title, traces, y, **settings), *below, figures=figures)


def chart(
    label: str,
    traces: Sequence[Trace],
    y: Axis,
    *,
    x: Axis | None = None,
    lower: Axis | None = None,
    sideways: Axis | None = None,
    mark: tuple[float, str] | None = None,
    stretches: Sequence[Stretch] = (),
    height: int = 330,
    adjust: _Settings | None = None,
) -> Node:
    """The horizontal axis is periods, or `x`: categories, or figures if it has a format.

    `lower` is a second panel, for traces with yaxis="y2". `sideways` is the axis of horizontal
    bars. `mark` is a labeled rule at a figure on `x`. `adjust` is laid over Plotly's layout.
    """
    # Plain dictionaries: go.Figure spends most of a page's time checking them.
    data = [trace.to_plotly_json() for trace in traces]
    across: _Settings = {
        "showgrid": False,
        "zeroline": False,
        "ticks": "outside",
        "tickcolor": _RULE,
        "automargin": True,
        "fixedrange": True,
        "anchor": "y2" if lower else "y",
    }
    frame: _Settings = _FRAME | {
        "xaxis": across,
        "yaxis": _vertical(y, (0.42, 1) if lower else (0, 1)),
        "shapes": [],
    }
    if y.format == "," and all(abs(value) < 6 for trace in data for value in trace["y"]):
        frame["yaxis"]["dtick"] = 1  # counts have no halves
    if lower:
        frame["yaxis2"] = _vertical(lower, (0, 0.36))
    if sideways:
        frame |= {"barmode": "overlay", "hovermode": "y unified"}
        frame["yaxis"] |= {"showgrid": False, "autorange": "reversed"}
        across |= {"title": _title(sideways), "tickformat": sideways.format, "zeroline": True}
    elif x and x.format:
        across |= {"title": _title(x), "tickformat": x.format, "hoverformat": x.format}
    elif x:
        across |= {"title": _title(x), "type": "category"}
    else:
        _lay_out_periods(frame, {period for trace in data for period in trace["x"]}, stretches)
    if mark:
        _mark(frame, *mark)
    for part, settings in (adjust or {}).items():
        frame[part] = frame.get(part, {}) | settings if isinstance(settings, dict) else settings
    graph = layout.Drawn("Chart", figure={"data": data, "layout": frame | {"height": height}})
    return layout.box("chart", graph, role="img", **layout.attributes(aria_label=label))


def _title(axis: Axis) -> _Settings:
    return {"text": axis.title, "font": {"size": 12}}


def _vertical(axis: Axis, domain: tuple[float, float]) -> _Settings:
    return {
        "title": _title(axis) | {"standoff": 10},
        "tickformat": axis.format,
        "ticklabelstandoff": 6,
        "gridcolor": _RULE,
        "zerolinecolor": UNADJUSTED,
        "automargin": True,
        "fixedrange": True,
        "domain": domain,
    }


def _upright(start: float, end: float, **style: object) -> _Settings:
    """A shape of the plot's full height, behind the data."""
    return {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1, "layer": "below", **style}


def _mark(frame: _Settings, at: float, text: str) -> None:
    frame["shapes"].append(_upright(at, at, type="line", line={"color": PREMIUM, "width": 1}))
    place = {"x": at, "xanchor": "left", "yref": "paper", "y": 0, "yanchor": "bottom", "yshift": 14}
    frame["annotations"] = [place | {"text": text, "font": {"size": 11}, "showarrow": False}]


def _lay_out_periods(frame: _Settings, periods: set[str], stretches: Sequence[Stretch]) -> None:
    """Every period gets its place, so that a gap in the data is a gap in the chart."""
    parsed = [parse_period(label) for label in periods]
    if not parsed:
        return
    grain, first, last = parsed[0][0], min(n for _, n in parsed), max(n for _, n in parsed)
    span = range(first, last + 1)
    labels, needed = grain.labels(span), math.ceil(len(span) / _MOST_TICKS)
    whole_years = math.ceil(needed / grain) * grain
    step = next((n for n in (1, 2, 3, 6) if n >= needed and grain % n == 0), whole_years)
    frame["xaxis"] |= {
        "type": "category",
        "categoryorder": "array",
        "categoryarray": labels,
        "tickvals": grain.labels(n for n in span if n % step == 0),
        "range": [-0.5, len(span) - 0.5],
    }
    for stretch in stretches:
        if places := [labels.index(period) for period in stretch.periods if period in labels]:
            shade = _upright(min(places) - 0.5, max(places) + 0.5, type="rect", line={"width": 0})
            named = {"fillcolor": stretch.color, "name": stretch.name, "showlegend": True}
            frame["shapes"].append(shade | named)
