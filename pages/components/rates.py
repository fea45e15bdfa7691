"""Indicated against collected, as the Overview and the Review page both show it."""

from dataclasses import replace
from operator import itemgetter

import pandas as pd
from dash import html

from forecasting import Indication
from forecasting.indication.ranking import Ranking, ranking
from forecasting.indication.results import Rates
from pages.components import charts, grids, layout
from pages.components.grids import grid, range_column
from pages.components.layout import Node
from pages.components.waterfall import waterfall
from pages.view import View
from reports import disclosures, wording
from reports.exhibits import Column, Holds
from reports.exhibits.figures import PERIOD
from reports.exhibits.indicated_against_collected import indicated_against_collected
from reports.exhibits.waterfall import RateWaterfall

_DOWNLOAD_ONLY = ("premium", "projected_loss_ratio")  # a page has no room for them
_FOR_ACTUARIES = ("lower_80", "upper_80", "forecast_change", "textbook_change")
_LINES = {
    "indicated": ("Indicated", charts.INDICATED, "solid"),
    "manual": ("Manual", charts.MANUAL, "dash"),
    "collected": ("Collected", charts.COLLECTED, "dashdot"),
}


def sentence(rates: Rates, scope: str = "") -> list[Node]:
    before, figure, after = wording.scoped(scope, rates) if scope else wording.headline(rates)
    return [before, html.Strong(figure, id="indicated"), after]


def both_ways(ranked: Ranking, noun: str) -> list[Node]:
    pieces = wording.both_ways(ranked, noun)
    return [html.Strong(words, className=way) if way else words for words, way in pieces]


def answer(indication: Indication, rates: Rates, subject: str = "") -> list[Node]:
    """A card's heading. One figure for the book must not hide states that go the other way."""
    noun = wording.segment_noun(indication.segments)
    if not rates.segment and (split := both_ways(ranking(indication), noun)):
        return [html.H2(split), html.P(sentence(rates, "Overall"))]
    return [html.H2([subject, *sentence(rates)])]


def over_time(rates: Rates, indication: Indication) -> Node:
    rows, title = rates.over_time, "Indicated, manual and collected rates"
    shown_as = "$.3f" if rates.per_payroll else ".1f"
    traces = [
        charts.line(name, rows["period"], rows[key], color, shown_as, dash, mode="lines")
        for key, (name, color, dash) in _LINES.items()
    ]
    projected = rows.loc[rows["projected"], "period"].tolist()
    figure: Holds = "factor" if rates.per_payroll else "decimal"
    columns = [PERIOD, *(Column(key, name, figure) for key, (name, _, _) in _LINES.items())]
    about = "Indicated is the rate that the period's losses called for."
    if indication.grain > 1:
        about += f" Each point is the year ending in that {indication.grain.noun}."
    axis = charts.Axis(wording.rate_unit(rates), "$.2f" if rates.per_payroll else ".0f")
    ahead = charts.Stretch("Projected", projected, charts.AHEAD)
    figures = grid("rates-over-time", rows[::-1], columns)
    return charts.card(title, about, traces, axis, stretches=[ahead], height=380, figures=figures)


def from_manual_to_indicated(rates: Rates) -> Node:
    found = RateWaterfall(rates)
    rows = found.rows.assign(label=[step.label for step in found.steps])
    columns = [
        Column("label", "Step", width=190),
        Column("rate", "Rate", "coefficient"),
        Column("amount", "Annual amount", "amount"),
    ]
    return layout.card(
        found.title,
        f"{wording.rate_unit(rates)}.",
        waterfall(found.steps, found.level_text, found.move_text),
        figures=grid("waterfall", rows, columns),
    )


def by_segment(view: View, indication: Indication, *, detail: bool = False) -> Node:
    """Without `detail`, a bar shows the range, and the actuary's columns are only downloaded."""
    if len(indication.segments) < 2:
        return None
    exhibit = indicated_against_collected(indication)
    *segments, book = (
        row | {"likely": wording.changes(row["lower_80"], row["upper_80"])} for row in exhibit.rows
    )
    rows = [*sorted(segments, key=itemgetter("gap"), reverse=True), book]
    hidden = _DOWNLOAD_ONLY if detail else _DOWNLOAD_ONLY + _FOR_ACTUARIES
    columns = [each.hidden() if each.key in hidden else each for each in exhibit.columns]
    if not detail:
        after = [each.key for each in columns].index("indicated_change") + 1
        columns.insert(after, range_column(pd.DataFrame(rows), "indicated_change"))
    exhibit = replace(exhibit, rows=rows, columns=columns)
    exhibit = grids.linked(exhibit, lambda name: view.link(view.path, segment=name))
    exhibit = exhibit.with_notes(*disclosures.left_out(indication)) if detail else exhibit
    table = grids.draw("indications", exhibit, footnotes=detail)
    return layout.card(f"{exhibit.title}, by segment", "The largest shortfall is first.", table)
