"""The price monitor: renewal price change against the loss trend, retention and new business."""

from dataclasses import replace
from functools import partial

import pandas as pd
from dash import html

from forecasting.core.periods import Grain
from pages.components import charts, grids, layout
from pages.components.layout import Node
from pages.pricing import shared
from pages.view import View
from reports import wording
from reports.exhibits import shown
from reports.exhibits.rating import pricing as exhibits
from services.rating.pricing import Pricing

_EVERY = {"quarter": "Quarter", "month": "Month"}
_SPLITS = {"segment": "State", "industry_group": "Industry group", "tier": "Tier", "size": "Size"}


def draw(view: View, pricing: Pricing, state: str) -> list[Node]:
    every = view.pick("every", list(_EVERY), "quarter")
    split = view.pick("split", list(_SPLITS), "tier" if state else "segment")
    table = partial(pricing.renewals, months=Grain.named(every).months, state=state)
    periods, warnings = (
        table("period"),
        layout.listed("warning", pricing.monitor.warnings_for(state)),
    )
    if not periods["renewals"].any():
        text = "The policies table needs each risk's expiring policy as well as its renewal."
        return [warnings, layout.state("No policy renews another", text)]
    last = pricing.monitor.last_month(state)
    year, parts = table(since=last - 11).iloc[0], table(split, since=last - 11)
    span = f"the 12 months to {Grain.MONTH.last_day(last):%B %Y}"
    newest = periods[::-1]
    return [
        warnings,
        _answer(year, span),
        layout.box(
            "controls",
            layout.query_select("every", "Period", _EVERY, every),
            layout.query_select("split", "Split by", _SPLITS, split),
        ),
        _chart(
            periods[periods["renewals"] > 0], grids.draw("price", exhibits.price_change(newest))
        ),
        layout.card(
            f"By {_SPLITS[split].lower()}",
            f"For {span}.",
            grids.draw(
                "price-split", shared.linked(view, replace(exhibits.price_change(parts), notes=()))
            ),
        ),
        layout.card(
            f"Retention and new business, by {_SPLITS[split].lower()}",
            f"For {span}. The figures beneath are by {every}.",
            grids.draw("retention-split", shared.linked(view, exhibits.retention(parts))),
            figures=grids.draw("retention", exhibits.retention(newest)),
        ),
    ]


def _answer(year: "pd.Series[float]", span: str) -> Node:
    price = html.Strong(shown(year["price_change"], "change"), id="price-change")
    parts = ", ".join(f"{c.heading.lower()} {shown(year[c.key], 'change')}" for c in exhibits.PARTS)
    trend = shown(year["loss_trend"], "change")
    new = shown(year["new_level"] / year["renewal_level"] - 1, "change")
    tiles = layout.tiles(
        (
            "Without the mod",
            shown(year["change_without_mod"], "change"),
            "Rates and schedule rating alone",
        ),
        (
            "Beyond the loss trend",
            shown(year["over_trend"], "change") or "Not known",
            f"The trend is {trend} a year" if trend else "It needs an indication",
        ),
        ("Retention", shown(year["retention"], "percent"), "Of the policies that expired"),
        (
            "New against renewals",
            new or "Not known",
            "In the net multiplier" if new else "There is no new business",
        ),
    )
    told = f"On {wording.count(int(year['renewals']), 'renewal')}: {parts}."
    title = html.H2([f"In {span}, renewal prices changed by ", price, "."])
    return layout.panel("answer", title, html.P(told, className="muted"), tiles)


def _chart(rows: pd.DataFrame, figures: Node) -> Node:
    x, price, bare, trend = (
        rows["period"],
        exhibits.PRICE_CHANGE,
        exhibits.WITHOUT_MOD,
        exhibits.LOSS_TREND,
    )
    traces = [
        charts.line(price.heading, x, rows[price.key], charts.COLLECTED, "+.1%"),
        charts.line(bare.heading, x, rows[bare.key], charts.MERIT, "+.1%", "dash"),
    ]
    if rows[trend.key].notna().any():
        traces.append(charts.gray_line(trend.heading, x, rows[trend.key], "+.1%"))
    return charts.card(
        "Renewal price change, against the loss trend",
        "A price change under the trend raises the loss ratio. The trend is the loss ratio "
        "indication's, net of wages and before benefit changes.",
        traces,
        charts.Axis("Change on the expiring price", "+.1~%"),
        figures,
    )
