"""The last step: the projection, what makes it and what moved it."""

from dash import dcc, html

from forecasting import Forecast, SegmentForecast
from forecasting.models.economic import form_name
from forecasting.projection.results import MIX_DRIVER
from pages.components import grids, layout, projection, target
from pages.components.layout import Node
from pages.forecast.model_steps import SERIES, stretches
from pages.view import View
from reports import wording
from reports.exhibits import Column, Exhibit, equation, records
from reports.exhibits import figures as fig
from reports.exhibits.history import LEVELS, mix_factor
from reports.exhibits.projection import projection as projection_exhibit
from reports.exhibits.regression import BORROWED, CHANCE_OF_LINK, RESPONSE

_BORROWED = (
    "One book holds too few business cycles to measure a response well, so its own estimate is "
    "weighted by credibility against a complement. For employment, the default complement comes "
    "from published figures on new workers' claims, and applies to its recent growth. For an "
    "industry benchmark it is 1, and applies to its log."
)


def draw(view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    history, ahead = segment.history, segment.projection
    if segment.reason:
        return [layout.card("There is no projection", segment.reason)]
    series = [Column(field, name, "factor") for field, name in SERIES.items()]
    drivers = [
        fig.PERIOD,
        Column("base_period", "Base period", width=92),
        Column("base_loss_ratio", "Base loss ratio", "percent"),
        Column("from_fs", "fs, points", "points"),
        Column("from_benefits", "Benefits, points", "points"),
        Column("from_rates", "Rates, points", "points"),
        Column("from_merit", "Net pricing, points", "points"),
        *([Column(MIX_DRIVER, "Industry mix, points", "points")] if mix_factor(segment) else []),
        fig.PROJECTED_LOSS_RATIO,
    ]
    about = "The loss ratio rises with fs and with benefits, and falls as rates rise."
    if "fs_medical" in history:
        about += " Indemnity and medical each have their own benefit level, and are added."
    aim = target.read(view, result, segment.segment).value
    if aim is not None:
        ahead = ahead.merge(result.chance_over(aim, segment.segment), on="period")
    exhibit = projection_exhibit(records(ahead), aim).without("premium")
    return [
        layout.card(
            "Projected loss ratio",
            "The ranges include noise, drift, the cycle that segments share, and the errors of the "
            "fit, of development and of forecasting the indices.",
            projection.fan_chart(history, ahead, *stretches(segment), target=aim),
            grids.draw("projection", exhibit),
            figures=projection.fan_figures(history, ahead),
        ),
        _equation(segment),
        _makeup(view, result, segment),
        layout.card(
            "From fs to the loss ratio",
            about,
            grids.grid(
                "levels-ahead",
                ahead,
                [fig.PERIOD, *series, *LEVELS, *mix_factor(segment), fig.PROJECTED_LOSS_RATIO],
            ),
            html.H3("What moved it, in points of loss ratio"),
            grids.grid("drivers", ahead, drivers),
        ),
    ]


def _equation(segment: SegmentForecast) -> Node:
    if (found := segment.equation) is None:
        return None
    used, path = equation.coefficients(found), equation.index_path(found)
    if not (used and path):
        return None
    return layout.card(
        used.title,
        equation.movement(found),
        grids.draw("coefficients-used", used, footnotes=True),
        html.H3(path.title),
        grids.draw("index-path", path, footnotes=True),
    )


def _makeup(view: View, result: Forecast, segment: SegmentForecast) -> Node:
    """The models that auto blends, and the indices that the projection follows."""
    blend, links, parts = segment.blend, segment.links, []
    if blend is not None:
        columns = [
            fig.MODEL,
            fig.WEIGHT,
            Column("error", "Average miss, % of the loss ratio", "percent", 150),
            Column("origins", "Earlier dates", "whole"),
        ]
        about = (
            "In the pooled model each segment borrows its level, trend and response to the indices "
            "from the book, by credibility. Auto starts from that, and moves weight to another "
            "model as far as it has done better on this book."
        )
        parts += [
            html.H3("The models that Auto weighs"),
            html.P(about),
            grids.grid("blend", blend, columns),
        ]
    if links is not None and len(links := links.drop(segment.borrowed.index)):
        columns = [
            Column("index", "Index", width=160),
            Column("form", "Enters as", width=170),
            Column("lag", "Lag", "whole"),
            RESPONSE,
            CHANCE_OF_LINK,
        ]
        forms = [form_name(form or "level", result.grain) for form in links["form"]]
        rows = links.assign(form=forms, chance=links["chance"].map(wording.chance, "ignore"))
        table = grids.draw("links", Exhibit("", records(rows), columns), footnotes=True)
        parts += [html.H3("The indices"), table]
    if len(segment.borrowed):
        columns = [Column("index", "Index", width=160), *BORROWED, RESPONSE]
        exhibit = Exhibit("", records(segment.borrowed), columns)
        table = grids.draw("borrowed", exhibit, footnotes=True)
        parts += [html.H3("The borrowed response"), html.P(_BORROWED), table]
    tested = dcc.Link("See how each model has done", href=view.same_review("backtest"))
    return layout.card("What makes the projection", None, *parts, html.P(tested)) if parts else None
