"""The steps that model: fs and the regression."""

import pandas as pd
from dash import html

from forecasting import Forecast, SegmentForecast
from forecasting.models import MODELS
from forecasting.models.regression import Regression
from forecasting.projection.results import MATURE_MONTHS
from pages.components import charts, grids, layout
from pages.components.charts import Axis, Stretch
from pages.components.layout import Node
from pages.view import View
from reports.evidence import model_of
from reports.exhibits import Column
from reports.exhibits import figures as fig
from reports.exhibits.regression import regression as regression_exhibit
from reports.model_wording import model_name

SERIES = {
    "fs": "fs",
    "f": fig.FREQUENCY.heading,
    "s": fig.SEVERITY.heading,
    "fs_indemnity": "fs, indemnity",
    "fs_medical": "fs, medical",
}


def stretches(segment: SegmentForecast) -> list[Stretch]:
    """Where the indices know more than the losses do: closing that gap is the method's point."""
    history, indices = segment.history.dropna(subset="losses"), segment.indices
    if history.empty:
        return []
    mature = history.loc[~(history["age_months"] < MATURE_MONTHS), "period"]
    young = history.loc[history["period"] > (mature.max() if len(mature) else ""), "period"]
    known = indices.loc[indices["known"].astype(bool), "period"]
    gap = [period for period in known if period > history["period"].iloc[-1]]
    return [
        Stretch("Losses under two years old", young.tolist(), charts.IMMATURE),
        Stretch("Indices known, losses not", gap, "rgba(240,180,40,0.38)"),
    ]


def _ahead(name: str, rows: pd.DataFrame, column: str) -> charts.Trace:
    x, y = rows["period"], rows[column]
    return charts.line(name, x, y, charts.PROJECTED, dash="dot", symbol="diamond")


def fs(_view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    history, title = segment.history, "fs beside the indices"
    traces = charts.history_line("fs", history, "fs", charts.FS, ".3f")
    if not segment.projection.empty:
        traces.append(_ahead("fs, projected", segment.projection, "fs"))
    indices = _index_lines(segment)
    values = segment.indices.pivot(index="period", columns="index", values="value")
    rows = history.assign(note=history["note"].where(history["note"] != ""))[::-1]
    rows = rows.join(values.add_prefix("index "), on="period")
    columns = [fig.PERIOD, *(Column(field, name, "factor") for field, name in SERIES.items())]
    columns += [Column(f"index {name}", name, "decimal") for name in values.columns]
    chart = charts.chart(
        title,
        [*traces, *indices],
        charts.FS_AXIS,
        lower=Axis("Index, first = 1", ".2f") if indices else None,
        stretches=stretches(segment),
        height=450 if indices else 330,
    )
    mix = "" if segment.groups is None else ", and industry mix,"
    about = (
        f"fs is frequency times severity: the loss ratio with rate and benefit changes{mix} taken "
        "out. The Overview and the reports call it the loss cost index."
    )
    figures = grids.grid("fs", rows, [*columns, fig.NOT_FITTED])
    card = layout.card(title if indices else "fs", about, chart, figures=figures)
    return [card, _frequency_and_severity(segment), _trends(result, segment)]


def _index_lines(segment: SegmentForecast) -> list[charts.Trace]:
    """Known values as a line and forecast ones as rings. An index not selected starts hidden."""
    chosen = {term.index for term in segment.terms}
    traces = []
    for place, (name, rows) in enumerate(segment.indices.groupby("index", sort=False)):
        color, dash = charts.index_style(place)
        known, ahead = rows[rows["known"]], rows[~rows["known"]]
        visible = True if name in chosen or not chosen else "legendonly"
        shared = {"yaxis": "y2", "legendgroup": str(place), "visible": visible}
        ring = {"symbol": "circle-open", "size": 5, "color": color}
        past = charts.line(str(name), known["period"], known["relative"], color, dash=dash)
        future = charts.line(f"{name}, forecast", ahead["period"], ahead["relative"], color)
        traces += [
            past.update(shared, mode="lines"),
            future.update(shared, mode="markers", marker=ring, showlegend=False),
        ]
    return traces


def _frequency_and_severity(segment: SegmentForecast) -> Node:
    history, title = segment.history, "Frequency and severity"
    if "f" not in history:
        return None
    x, used = history["period"], history[["f", "s"]].where(history["used"])
    traces = [
        charts.line(SERIES["f"], x, used["f"], charts.FREQUENCY),
        charts.line(SERIES["s"], x, used["s"], charts.SEVERITY, dash="dash"),
    ]
    columns = [fig.PERIOD, fig.ULTIMATE_CLAIMS]
    columns += [Column(field, SERIES[field], "factor") for field in ("f", "s", "fs")]
    about = "f is claims per unit of exposure, and s the cost of a claim at constant benefits."
    axis = Axis("First period = 1", ".2f")
    figures = grids.grid("frequency-severity", history[::-1], columns)
    return charts.card(title, about, traces, axis, height=290, figures=figures)


def _trends(result: Forecast, segment: SegmentForecast) -> Node:
    if segment.trends.empty:
        return None
    columns = [Column("span", "Fitted to", width=130), Column("points", "Points", "whole")]
    columns += [Column(field, name, "change") for field, name in SERIES.items()]
    points = "" if result.grain == 1 else f" to years ending in each {result.grain.noun}"
    about = f"Unweighted exponential fits{points}, for comparison. The models do not use them."
    return layout.card("Annual trends", about, grids.grid("trends", segment.trends, columns))


def regression(_view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    fit = segment.regression
    if fit is None:
        reason = layout.card("There is no regression on the indices", segment.no_regression)
        return [reason, _lags(result, segment)]
    used = f"For comparison only: the projection's model is {model_name(model_of(segment))}."
    selected, resembled = MODELS[segment.selections.model], MODELS[segment.model]
    if len(segment.borrowed):
        used = "For comparison only. The responses that are used are shown under Projection."
    elif selected.pools and not resembled.is_regression:
        used += (
            " An index is followed only if it passes a stricter test, on the whole book at once, "
            "so a link in this one fit may go unused."
        )
    # Before `links` were kept, auto took this very fit.
    if resembled.is_regression:
        whole = selected.is_regression and not segment.selections.apart
        used = (
            "The projection uses this fit."
            if whole or segment.links is None
            else "This segment's own fit, for comparison. The projection uses the same indices, "
            "with the responses shown under Projection."
        )
    remarks = [
        caveat.text for caveat in fit.caveats if caveat not in segment.caveats or not caveat.serious
    ]
    return [
        layout.card(
            "What the regression says",
            used,
            html.Div(layout.bullets(fit.meaning, 8), className="meaning"),
            layout.listed("warning", remarks),
            grids.draw("coefficients", regression_exhibit(fit), footnotes=True),
        ),
        _fitted(segment, fit),
        _lags(result, segment),
    ]


def _fitted(segment: SegmentForecast, fit: Regression) -> Node:
    rows, title = fit.fitted, "fs against the fit, and the residuals"
    past, ahead = rows[rows["fs"].notna()], rows[rows["fs"].isna()]
    x, dots = past["period"], {"size": 6, "color": charts.FS}
    traces = [
        charts.line("fs", x, past["fs"], charts.FS, mode="markers", marker=dots),
        charts.line("Fitted", x, past["fitted"], charts.PROJECTED, mode="lines"),
        _ahead("Carried forward", ahead, "fitted"),
        charts.bars("Residual", x, past["residual"], charts.UNADJUSTED, "+.1%", yaxis="y2"),
    ]
    columns = [
        fig.PERIOD,
        Column("fs", "fs", "factor"),
        Column("fitted", "Fitted", "factor"),
        Column("residual", "Residual, log", "change"),
        Column("weight", "Weight", "factor"),
        Column("influence", "Cook's distance", "factor"),
    ]
    return charts.card(
        title,
        "Long runs of residuals on one side mean that the fit misses something.",
        traces,
        charts.FS_AXIS,
        lower=Axis("Residual", "~%"),
        stretches=stretches(segment),
        height=450,
        figures=grids.grid("residuals", rows[::-1], columns),
    )


def _lags(result: Forecast, segment: SegmentForecast) -> Node:
    rows = segment.lag_correlations
    if rows.empty:
        return None
    names = list(segment.indices["index"].unique())
    traces = []
    for name, own in rows.groupby("index", sort=False):
        place = names.index(name)
        color, _ = charts.index_style(place)
        bar = charts.bars(str(name), own["lag"], own["correlation"], color, ".2f")
        traces.append(bar.update(marker_pattern_shape=("", "/", ".", "x", "-")[place % 5]))
    chance = rows.groupby("lag")["chance"].max()
    for sign in (1, -1):
        limit = charts.gray_line("Chance, 1 in 20", chance.index, sign * chance, ".2f")
        traces.append(limit.update(showlegend=sign > 0))
    columns = [
        Column("index", "Index", width=160),
        Column("lag", "Lag", "whole"),
        Column("correlation", "Correlation", "factor"),
        Column("chance", "Chance, 1 in 20", "factor"),
        Column("pairs", "Pairs", "whole"),
    ]
    return charts.card(
        "Correlation of changes in fs with earlier changes in each index",
        "Changes, not levels, since any two trending series correlate. A bar inside the dotted "
        "lines could be noise.",
        traces,
        Axis("Correlation", ".1f"),
        x=Axis(f"Lag, {result.grain.noun}s"),
        height=290,
        figures=grids.grid("lags", rows, columns),
    )
