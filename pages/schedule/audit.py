"""The credits audited: whether losses bore them out, their drift, and their distribution."""

import plotly.graph_objects as go
from dash import html

from data.tables import KINDS
from pages.components import charts, grids, layout
from pages.components.charts import Axis
from pages.components.layout import Node
from pages.rating import place
from pages.rating.results import CREDIT, DEBIT
from pages.schedule import book
from pages.schedule.shared import no_inspections
from pages.view import View
from rating import InputError
from rating.schedule.outcomes import LossTest
from reports import wording
from reports.exhibits.rating import schedule
from services.rating import schedule_wording
from services.rating.schedule_plans import ScheduleVersion
from services.rating.schedules import TESTED

_MEASURES = {
    "limited": ("Losses, to $100,000 a claim", "losses", 100_000),
    "losses": ("Losses in full", "losses", None),
    "claims": ("Claim counts", "claims", None),
}


def draw(view: View, chosen: ScheduleVersion) -> list[Node]:
    if empty := no_inspections(view, chosen):
        return [empty]
    rated = view.workspace.schedules.rating(view.book, chosen.plan, place.rating_date(view))
    cards = _losses(view, chosen), _drift(view, chosen), book.summary(rated)
    return [book.problems(view, rated), *cards]


def _losses(view: View, chosen: ScheduleVersion) -> Node:
    title = "Did credited risks have lower losses?"
    if absent := [KINDS[kind] for kind in TESTED if not view.book.has(kind)]:
        names = ", ".join(kind.title.lower() for kind in absent)
        upload = layout.link_button("Upload them", view.link("data"))
        actions = layout.box("actions", upload, *layout.template_buttons(view, absent))
        return layout.card(title, f"To answer this, the book needs these tables: {names}.", actions)
    key = view.pick("measure", list(_MEASURES), "limited")
    (name, measure, limit), schedules = _MEASURES[key], view.workspace.schedules
    options = {value: each[0] for value, each in _MEASURES.items()}
    choice = html.Div(layout.query_select("measure", "Measure", options, key), className="controls")
    try:
        test = schedules.loss_test(view.book, chosen.plan, measure, limit)
    except InputError as error:
        return layout.card(title, None, layout.notice("note", str(error)))
    answer, *support = schedule_wording.verdict(test, measure)
    about = (
        f"{wording.count(test.risks, 'risk')}, policy years {test.years[0]} to {test.years[1]}, "
        "each under the inspection then in force. Ranges come from resampling whole risks. "
        "This shows an association, and not what a safety measure caused."
    )
    verdict = html.P([html.Strong(answer), " ", " ".join(support)], id="verdict")
    figures = grids.draw("bands", schedule.loss_bands(test, name))
    return layout.card(title, about, choice, verdict, _bands(test, title), figures=figures)


def _bands(test: LossTest, title: str) -> Node:
    bands = test.bands
    names = [name.replace(" ", "<br>", 1) for name in bands["band"]]
    spans = {
        "array": list((bands["upper"] - bands["relative"]).fillna(0)),
        "arrayminus": list((bands["relative"] - bands["lower"]).fillna(0)),
    }
    found = go.Scatter(
        name="As it turned out, with its 95% range",
        x=names,
        y=list(bands["relative"]),
        mode="markers",
        marker={"color": charts.LOSS_RATIO, "size": 9},
        error_y=spans | {"type": "data", "color": charts.LOSS_RATIO, "thickness": 1.5},
        hovertemplate="%{y:.2f}",
    )
    priced = charts.line("As the factors assume", names, bands["priced"], charts.MERIT, dash="dash")
    return charts.chart(title, [found, priced], Axis("Relative to the book", ".2f"), x=Axis(""))


def _drift(view: View, chosen: ScheduleVersion) -> Node:
    title, rows = "Drift over time", view.workspace.schedules.drift(view.book, chosen.plan)
    rows = rows.dropna(subset="off_balance")
    if len(rows) < 2:
        return layout.card(title, "It needs inspections of two or more policy years.")
    years, balance = rows["policy_year"].astype(str), rows["off_balance"]
    about = (
        f"The off-balance went from {balance.iloc[0]:.3f} in {years.iloc[0]} to "
        f"{balance.iloc[-1]:.3f} in {years.iloc[-1]}. Every year is rated under this plan. "
        "A fall in it lowers the collected rate just as a filed rate decrease does."
    )
    traces = [
        charts.line("Off-balance", years, balance, charts.MERIT),
        charts.line("Credited", years, rows["credited"], CREDIT, ".0%", yaxis="y2"),
        charts.line("Debited", years, rows["debited"], DEBIT, ".0%", "dash", yaxis="y2"),
    ]
    x, y, lower = Axis("Policy year"), Axis("Mean factor", ".3f"), Axis("Risks", ".0%")
    figures = grids.grid("drift", rows, schedule.DRIFT)
    return charts.card(title, about, traces, y, x=x, lower=lower, figures=figures)
