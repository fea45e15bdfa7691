"""A projection as the Overview and the Forecast page both show it."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go
from dash import html

from forecasting import Forecast, SegmentForecast
from forecasting.inputs.columns import ONLY_SEGMENT
from pages.components import charts, data_age, layout, reviewing
from pages.components.grids import grid
from pages.components.layout import Node
from pages.view import View
from reports import model_wording, wording
from reports.exhibits import Column
from reports.exhibits import figures as fig

_MIX = 0.005  # of loss ratio: a smaller effect of the mix of segments goes unsaid


def fan_chart(
    history: pd.DataFrame,
    projection: pd.DataFrame,
    *stretches: charts.Stretch,
    target: float | None = None,
) -> Node:
    history = history.dropna(subset="loss_ratio")
    traces = charts.history_line("Actual, developed", history, "loss_ratio", charts.LOSS_RATIO)
    if not projection.empty:
        # The fan opens from the last used period, so that one projected period still shows it.
        earlier = history["used"] & (history["period"] < projection["period"].iloc[0])
        start = history[earlier].tail(1)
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
        if target is not None:
            traces.append(target_line([*history["period"], *projection["period"]], target))
    label = "Loss ratio by period, with the projection and its ranges"
    return charts.chart(label, traces, charts.LOSS_RATIO_AXIS, stretches=stretches, height=360)


def target_line(periods: list[str], target: float) -> charts.Trace:
    level = [target] * len(periods)
    trace = charts.line("Target", periods, level, charts.INDICATED, ".1%", "dash", mode="lines")
    return trace.update(line={"width": 1.2})


def headline(segment: SegmentForecast) -> Node:
    if segment.reason:
        return html.H2(f"{segment.segment} cannot be projected")
    row = segment.projection.iloc[0]
    return html.H2(
        [
            f"{_loss_ratio_of(segment.segment)}, {row['period']}: ",
            html.Strong(wording.percent(row["loss_ratio"]), id="projected"),
            html.Small(f"80% range {wording.between(row['lower_80'], row['upper_80'])}"),
        ]
    )


def _loss_ratio_of(name: str) -> str:
    return "Loss ratio" if name == ONLY_SEGMENT else f"{name} loss ratio"


def fan_figures(history: pd.DataFrame, projection: pd.DataFrame) -> Node:
    past = history.dropna(subset="loss_ratio")[["period", "loss_ratio", "used"]]
    past["kind"] = past["used"].map({True: "Actual", False: "Left out"})
    rows = pd.concat([past, projection.assign(kind="Projected", used=True)])[::-1]
    columns = [fig.PERIOD, Column("kind", "Kind", width=110), fig.LOSS_RATIO]
    return grid("loss-ratios", rows, [*columns, *fig.LOSS_RATIO_RANGES, fig.EXPECTED_LOSS_RATIO])


def runs(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    """The rows with a blank after each group, so that a line breaks there."""
    rows = rows.sort_values([by, "period"], kind="stable").reset_index(drop=True)
    ends = rows.drop_duplicates(by, keep="last")[["period"]]
    return pd.concat([rows, ends]).sort_index(kind="stable")


def earlier_projections(rows: pd.DataFrame, by: str) -> list[charts.Trace]:
    """Projections made at different times, each with its 80% range as a bar."""
    apart = runs(rows, by)
    floating = go.Bar(
        name="80% range",
        x=list(rows["period"]),
        base=list(rows["lower_80"]),
        y=list(rows["upper_80"] - rows["lower_80"]),
        width=0.7 if len(rows) > 12 else 0.25,
        marker_color=charts.RANGE[80],
        hoverinfo="skip",
    )
    diamonds = {"symbol": "diamond", "size": 8}
    x, y = apart["period"], apart["loss_ratio"]
    return [charts.line("Projected", x, y, charts.PROJECTED, ".1%", marker=diamonds), floating]


def premiums(result: Forecast) -> "pd.Series[float]":
    """The projected premium of each segment in the book's total, largest first."""
    sizes: pd.Series[float] = result.attention.groupby("segment")["premium"].sum()
    return sizes.sort_values(ascending=False, kind="stable")


def one_segment(view: View, result: Forecast, title: str) -> tuple[SegmentForecast, list[Node]]:
    """The segment of a page that cannot show the whole book, and the top of that page.

    It opens on the largest.
    """
    names = [each.segment for each in result.segments]
    name = view.pick("segment", names, str(next(iter(premiums(result).index), names[0])))
    choice = layout.query_select("segment", "Segment", layout.in_order(names), name)
    return result[name], [
        reviewing.heading(view, title, wording.data_dates(result), choice),
        layout.unknown_segment(view, names, name),
        data_age.age_notice(view, result),
    ]


def account(view: View, segment: str) -> str:
    """What the projection rests on. The book's account reads every segment, so it is cached."""
    results = view.workspace.results
    write = partial(model_wording.account, view.forecast(), segment)
    if segment:
        return write()
    if entry := view.review.entry:
        return results.cached(f"account {entry.version.digest}", view.book, [], write)
    return results.cached_for("account", view.book, view.book.choices, write)


def surprise(rows: pd.DataFrame, segment: str, *, locked: bool) -> str:
    """On the newest period of the newest source among `evidence.track`'s rows, or "" if none."""
    own = rows[rows["segment"] == segment]
    if own.empty:
        return ""
    row = own[own["source"] == own["source"].iloc[0]].iloc[-1]
    by = f"in {row['source']}" if locked else f"from data to {row['source']}"
    side = ("below", "inside", "above")[row["side"] + 1]
    text = (
        f"{row['period']} has come in at {wording.percent(row['actual'])}, against "
        f"{wording.percent(row['loss_ratio'])} projected {by}: {side} the 80% range of "
        f"{wording.between(row['lower_80'], row['upper_80'])}."
    )
    if abs(row.get("reweighted", row["loss_ratio"]) - row["loss_ratio"]) >= _MIX:
        text += (
            " The mix of segments has changed: on the premium that each went on to earn, the "
            f"projection was {wording.percent(row['reweighted'])}."
        )
    same = rows[(rows["source"] == row["source"]) & (rows["period"] == row["period"])]
    sides = same.loc[same["segment"] != "", "side"]
    if segment or len(sides) < 2:
        return text
    return (
        f"{text} Of {len(sides)} segments, {(sides != 0).sum() or 'none'} fell outside their own."
    )
