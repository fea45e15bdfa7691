"""A projection as the Overview and the Forecast page both show it."""

import pandas as pd
import plotly.graph_objects as go
from dash import html

from forecasting import SegmentForecast
from pages.components import charts
from pages.components.grids import PERIOD, Column
from pages.components.layout import Node
from services import wording

RANGES = (
    Column("lower_80", "80% range, from", "percent"),
    Column("upper_80", "80% range, to", "percent"),
    Column("lower_95", "95% range, from", "percent"),
    Column("upper_95", "95% range, to", "percent"),
)
FAN_COLUMNS = (
    PERIOD,
    Column("kind", "Kind", width=110),
    Column("loss_ratio", "Loss ratio", "percent"),
    *RANGES,
)


def fan_chart(
    history: pd.DataFrame, projection: pd.DataFrame, *stretches: charts.Stretch, height: int = 360
) -> Node:
    history = history.dropna(subset="loss_ratio")
    traces = charts.history_line("Actual, developed", history, "loss_ratio", charts.LOSS_RATIO)
    if not projection.empty:
        # The fan opens from the last used period, so that one projected period still shows it.
        start = history[history["used"] & (history["period"] < projection["period"].iloc[0])].tail(
            1
        )
        x = [*start["period"], *projection["period"]]

        def path(column: str) -> list[float]:
            return [*start["loss_ratio"], *projection[column]]

        joined = charts.line("", x, path("loss_ratio"), charts.PROJECTED, dash="dot", mode="lines")
        traces += [
            joined.update(showlegend=False, hoverinfo="skip", hovertemplate=None),
            go.Scatter(
                name="Projected",
                x=list(projection["period"]),
                y=list(projection["loss_ratio"]),
                mode="markers",
                marker={"symbol": "diamond", "size": 8, "color": charts.PROJECTED},
                customdata=projection[["lower_80", "upper_80"]].to_numpy().tolist(),
                hovertemplate="%{y:.1%} (80%: %{customdata[0]:.1%} to %{customdata[1]:.1%})",
            ),
        ]
        traces += [
            charts.band(f"{n}% range", x, path(f"lower_{n}"), path(f"upper_{n}"), charts.RANGE[n])
            for n in (80, 95)
        ]
    label = "Loss ratio by period, with the projection and its ranges"
    return charts.chart(label, traces, charts.LOSS_RATIO_AXIS, stretches=stretches, height=height)


def headline(segment: SegmentForecast) -> Node:
    if segment.reason:
        return html.H2(f"{segment.segment} cannot be projected")
    row = segment.projection.iloc[0]
    return html.H2(
        [
            f"{segment.segment}, {row['period']}: ",
            html.Strong(wording.percent(row["loss_ratio"]), id="projected"),
            html.Small(f"80% range {wording.between(row['lower_80'], row['upper_80'])}"),
        ]
    )


def fan_rows(history: pd.DataFrame, projection: pd.DataFrame) -> pd.DataFrame:
    past = history.dropna(subset="loss_ratio")[["period", "loss_ratio", "used"]]
    past["kind"] = past["used"].map({True: "Actual", False: "Left out"})
    return pd.concat([past, projection.assign(kind="Projected", used=True)])[::-1]
