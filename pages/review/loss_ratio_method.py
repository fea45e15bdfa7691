"""The loss ratio and pure premium indications, as reviewers expect to see them."""

from collections.abc import Mapping
from dataclasses import replace

from dash import html

from forecasting import Indication
from forecasting.indication.results import Rates, SegmentIndication
from forecasting.inputs.columns import COMPONENTS
from forecasting.review.overrides import selections_for
from pages.components import grids, layout, selecting
from pages.components.layout import Node
from pages.view import View
from reports import disclosures, wording
from reports.exhibits import Column, Exhibit, labeled, records
from reports.exhibits import figures as fig
from reports.exhibits.loss_ratio_indication import (
    LOSSES,
    MIX_ADJUSTMENT,
    PREMIUM,
    loss_ratio_indication,
    losses_by_part,
)

_BY_YEAR = ("weight", "wage_change", "past_merit")
_CHOSEN_HERE = ("years", "premium_trend", "future_premium_trend", "written_rate", *_BY_YEAR)


def draw(view: View, indication: Indication, shown: Rates) -> list[Node]:
    chosen = selections_for(view.overrides, shown.segment).textbook
    segment = indication[shown.segment] if shown.segment else None
    past, future = chosen.premium_trend, chosen.future_premium_trend
    fields = [
        selecting.number(view, "years", chosen.years),
        selecting.number(view, "premium_trend", past or None, placeholder=wording.change(0)),
        selecting.number(view, "future_premium_trend", future, placeholder=wording.change(past)),
    ]
    if segment and segment.rates.per_payroll:
        fields.append(
            selecting.number(view, "written_rate", chosen.written_rate, placeholder="Not used")
        )
    about = "Premium trends are annual. Loss trends are selected on the Trends tab."
    selections = layout.card("Years and premium trend", about, layout.box("fields", *fields))
    exhibits = _exhibits(view, indication, segment) if segment else [_book(view, indication)]
    return [selections, *exhibits, selecting.reasons(view, shown.segment or None, _CHOSEN_HERE)]


def _by_year(view: View, what: str, typed: Mapping[str, float], defaults: dict[str, str]) -> Node:
    fields = (
        selecting.number(view, what, typed.get(year), year, label=year, placeholder=default)
        for year, default in defaults.items()
    )
    return layout.box("fields", *fields)


def _premium_by_year(view: View, segment: SegmentIndication) -> Node:
    """A bureau's exhibit often gives these in place of payroll and manual premium."""
    chosen, found = selections_for(view.overrides, segment.rates.segment), segment.textbook
    labels, trend = found.years["year"].tolist(), wording.change(found.trends["premium_trend"])
    history = view.forecast()[segment.rates.segment].history
    merit = history.groupby(history["period"].str[:4])["merit_factor"].last()
    years = merit[str(int(labels[0][:4]) - (len(labels[0]) > 4)) : labels[-1][:4]]
    factors = {str(year): f"{factor:.3f}" for year, factor in years.items()}
    parts = [
        html.Summary("Select wage level changes or net pricing factors by year"),
        html.H3("Wage level change from the year before"),
        _by_year(view, "wage_change", chosen.textbook.wage_change, dict.fromkeys(labels, trend)),
        html.H3("Net pricing factor, such as the average mod"),
        _by_year(view, "past_merit", chosen.past_merit, factors),
    ]
    return html.Details(parts, open=bool(chosen.past_merit or chosen.textbook.wage_change))


def _book(view: View, indication: Indication) -> Node:
    rows = [
        vars(each.textbook) | each.textbook.trends | vars(each.rates)
        for each in indication.segments.values()
    ]
    columns = [
        fig.SEGMENT,
        fig.INDICATED_CHANGE.noting("By the selected method"),
        fig.FORECAST_INDICATION,
        fig.LOSS_RATIO_INDICATION,
        replace(fig.PURE_PREMIUM_INDICATION, heading="Pure premium, before credibility"),
        fig.LOADED_LOSS_RATIO.at("loss_ratio").noting("The loss ratio behind {textbook_change}"),
        Column("loss_trend", "Past loss trend", "change"),
    ]
    exhibit = Exhibit("Three indications side by side", rows, columns)
    exhibit = grids.linked(exhibit, lambda name: view.link("review", segment=name, tab="textbook"))
    about = "Choose a segment to see its exhibit and select its weights."
    return layout.card(exhibit.title, about, grids.draw("methods", exhibit, footnotes=True))


def _exhibits(view: View, indication: Indication, segment: SegmentIndication) -> list[Node]:
    book = segment.textbook
    lae, *expenses = (replace(each, holds="percent") for each in fig.EXPENSES)
    lines = labeled(
        vars(segment.assumptions) | vars(book),
        fig.LOADED_LOSS_RATIO.at("loss_ratio"),
        lae,
        Column("loss_and_lae_ratio", "Loss and LAE ratio", "percent"),
        *expenses,
        fig.DISCOUNT,
        fig.EXPERIENCE_CHANGE,
        fig.CREDIBILITY,
        fig.COMPLEMENT,
        fig.LOSS_RATIO_INDICATION.at("indicated_change"),
    )
    forecast = segment.rates.forecast_change
    forecast = segment.rates.indicated_change if forecast is None else forecast
    beside = f"The forecast indicates {wording.change(forecast)}."
    years, money = loss_ratio_indication(segment), disclosures.money(indication)
    premium = Exhibit("Projected premium", records(book.years), [fig.YEAR, *PREMIUM])
    if indication.grain > 1:
        used = Column("periods", f"{indication.grain.noun.capitalize()}s used", "whole")
        premium = replace(premium, columns=[*premium.columns, used])
    losses = years.only(fig.YEAR, *LOSSES, MIX_ADJUSTMENT)
    chosen = selections_for(view.overrides, segment.rates.segment).textbook.weight
    weights = dict(zip(book.years["year"], book.years["weight"].map(wording.percent), strict=True))
    rule = "Years with no typed weight share the rest by premium. All are scaled to 100%."
    return [
        layout.card(
            premium.title,
            money,
            grids.draw("years-premium", premium, footnotes=True),
            _premium_by_year(view, segment),
        ),
        _by_part(segment, money),
        layout.card(
            "Projected losses",
            f"{money} The future loss trend runs for {book.loss_trend_years:.2f} years.",
            grids.draw("years-losses", losses, footnotes=True),
            html.H3("Weights"),
            layout.hint(rule),
            _by_year(view, "weight", chosen, weights),
        ),
        layout.columns(
            layout.card(years.title, beside, layout.facts(lines)), _pure_premium(segment)
        ),
    ]


def _by_part(segment: SegmentIndication, money: str) -> Node:
    """A table for each part, since the page is too narrow for both side by side."""
    if (both := losses_by_part(segment)) is None:
        return None
    tables = []
    for part in COMPONENTS:
        own = both.only(fig.YEAR, *(each for each in both.columns if each.key.startswith(part)))
        tables.append(grids.draw(f"years-{part}", own, footnotes=True))
    return layout.card(both.title, money, *tables)


def _pure_premium(segment: SegmentIndication) -> Node:
    book, shown, title = segment.textbook, segment.rates, "The pure premium indication"
    if book.loss_cost is None or book.pure_premium_rate is None or book.pure_premium_change is None:
        return layout.card(title, "It needs payroll in each of the years.")
    lines = [
        ("Loss cost, with loads", wording.rate(book.loss_cost, shown)),
        (fig.PURE_PREMIUM_RATE.heading, wording.rate(book.pure_premium_rate, shown)),
        (fig.COLLECTED_RATE.heading, wording.rate(shown.collected_rate, shown)),
        (fig.EXPERIENCE_CHANGE.heading, wording.change(book.pure_premium_change)),
    ]
    about = "Per $100 of payroll. It departs from the loss ratio indication as the mix moves."
    return layout.card(title, about, layout.facts(lines))
