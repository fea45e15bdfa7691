"""The Overview's projected loss ratio: its range, what moved it, and the segments at risk."""

from typing import Any

from dash import dcc, html

from forecasting import Forecast
from forecasting.core.errors import some_of
from pages.components import layout, projection, target
from pages.components.grids import grid, range_column, segment_column
from pages.components.layout import Node
from pages.components.waterfall import unrounded, waterfall
from pages.overview import answer, cautions
from pages.overview.subject import LOSS_RATIO, Subject
from pages.view import View
from reports import wording
from reports.exhibits import Column
from reports.exhibits import figures as fig
from reports.exhibits.waterfall import Step
from services.review import backtests

_DRIVERS = {
    "from_fs": (fig.LOSS_COST_INDEX.heading, "How often, and how badly, workers are hurt"),
    "from_benefits": ("Benefits", "Changes in the law"),
    "from_rates": ("Rates", "Manual rate changes, as they earn in"),
    "from_merit": (fig.NET_PRICING_FACTOR.heading, "Mods, schedule rating and premium discount"),
    "from_industry_mix": (fig.INDUSTRY_MIX, "Premium moving between industry groups"),
    "from_mix": ("Mix", "Premium moving between segments"),
}
_MEASURED_BY = {
    "from_benefits": "benefit_level",
    "from_rates": "manual_level",
    "from_merit": "merit_factor",
}
_PERIODS_DRAWN = 24  # with many more, the fan is too small to read


def draw(subject: Subject, missing: Node, *, leads: bool) -> list[Node]:
    """It `leads` the Overview where there is no indication, and `missing` says why."""
    section = Section(subject.view, subject.result, subject.name)
    links = None if leads else subject.back(), answer.selections(subject)
    content = section.answer(cautions.flag(subject), answer.dated(subject))
    return [
        subject.hero([section.period_select()], *content, layout.box("inline", *links)),
        missing,
        _new_actuals(subject.view, subject.name),
        layout.columns(section.fan(), section.drivers(), split="wide-left"),
        section.attention() if subject.several else None,
    ]


def _new_actuals(view: View, segment: str) -> Node:
    """How the newest losses compare with the last review's projection, or else a year-old one."""
    space, book = view.workspace, view.book
    rows = backtests.reviews_against_actual(space, book, view.review)
    locked = not rows.empty
    if not space.reviews.all(book) and book.number("experience") > 1:
        rows = backtests.last_year_against_actual(space, book)
    if not (text := projection.surprise(rows, segment, locked=locked)):
        return None
    more = dcc.Link("See actual against projected", href=view.same_review("backtest", tab="actual"))
    return layout.notice("note", html.Span(f"{text} ", id="new-actuals"), more)


class Section:
    """For a segment, or with no name the book, in the projected period that the URL asks for."""

    def __init__(self, view: View, result: Forecast, name: str) -> None:
        self._view, self._result, self._name = view, result, name
        self._segment = result[name] if name else None
        self._members = [self._segment] if self._segment else list(result.segments)
        self._shown = self._segment or result.total
        self._rows: dict[str, dict[Any, Any]] = {
            row["period"]: row for row in self._shown.projection.to_dict("records")
        }
        self._period = view.pick("period", list(self._rows), next(iter(self._rows), ""))

    def period_select(self) -> Node:
        if len(self._rows) < 2:
            return None
        return layout.query_select("period", "Period", list(self._rows), self._period)

    def answer(self, caution: Node, dated: tuple[str, str, str]) -> list[Node]:
        result, segment = self._result, self._segment
        if not self._rows:
            title, reason = "No segment can be projected.", "The reasons are listed below."
            if segment:
                title, reason = "This segment cannot be projected.", segment.reason or ""
            dates = wording.data_dates(result)
            return [html.H1(title), html.P(f"{reason} {dates}", className="lead"), caution]
        row, unit, share = self._rows[self._period], result.basis.unit, result.total.premium_share
        change = wording.shown_change(row["base_loss_ratio"], row["loss_ratio"])
        size = wording.size_in_points(change)
        moved = f"{'up' if change > 0 else 'down'} {size} from" if change else "level with"
        likely = wording.between(row["lower_80"], row["upper_80"])
        losses, premium = (wording.dollars(row[key] * unit) for key in ("losses", "premium"))
        title_parts: list[Node] = [
            f"The loss ratio for {row['period']} is projected at ",
            html.Strong(wording.percent(row["loss_ratio"]), id="projected"),
            f", {moved} {row['base_period']}.",
        ]
        text = f"There is an 80% chance that it is from {likely}."
        if not segment and share < 0.995:
            text += f" It covers {share:.0%} of the book's premium."
        expected = wording.percent(row.get("expected_loss_ratio", row["loss_ratio"]))
        if expected != wording.percent(row["loss_ratio"]):
            text += f" That projection is the median. Dollars use the expected value, {expected}."
        below = [target.line(self._view, result, self._name, self._period), self._account()]
        wider = wording.between(row["lower_95"], row["upper_95"])
        base = wording.percent(row["base_loss_ratio"])
        tiles = layout.tiles(
            ("80% range", likely, f"95%: {wider}"),
            ("Projected losses", losses, f"On premium of {premium}"),
            (f"Change on {row['base_period']}", f"{wording.points(change)} points", f"From {base}"),
            dated,
        )
        return [html.H1(title_parts), html.P(text, className="lead"), caution, tiles, *below]

    def _account(self) -> Node:
        view, text = self._view, projection.account(self._view, self._name)
        record = dcc.Link("See how it has done", href=view.same_review("backtest"))
        what_if = dcc.Link("What if the economy turns?", href=view.same_review("scenarios"))
        return html.P([f"{text} ", record, " · ", what_if], id="account", className="afterword")

    def fan(self) -> Node:
        result, history, ahead = self._result, self._shown.history, self._shown.projection
        about = f"By {result.basis.periods} {result.grain.noun}."
        if not self._segment:
            about += (
                " Segments are weighted by premium, and the range allows for their moving together."
            )
        if excluded := {period for each in self._members for period in each.selections.exclude}:
            about += f" Excluded from the fit: {some_of(sorted(excluded), 6)}."
        recent = history[history["period"] <= result.last_period].tail(_PERIODS_DRAWN)
        title = "Loss ratio, past and projected" if self._rows else "Loss ratio so far"
        aim = target.read(self._view, result, self._name).value
        chart = projection.fan_chart(recent, ahead, target=aim)
        return layout.card(title, about, chart, figures=projection.fan_figures(history, ahead))

    def drivers(self) -> Node:
        if not self._rows:
            return None
        row = self._rows[self._period]
        steps = [
            Step(f"Loss ratio, {row['base_period']}", row["base_loss_ratio"], level=True),
            *(
                Step(_DRIVERS[key][0], row[key], self._about(key), optional=key == "from_mix")
                for key in _DRIVERS
                if key in row
            ),
            Step(f"Projected, {row['period']}", row["loss_ratio"], level=True),
        ]
        return layout.card(
            "What moved it",
            "In points of loss ratio. A rise is worse.",
            waterfall(steps, wording.percent, wording.points),
            figures=unrounded("drivers", steps),
        )

    def _about(self, key: str) -> str:
        """A nil that comes from missing data must not read as "no change"."""
        column = _MEASURED_BY.get(key)
        frames = (
            f for each in self._members for f in (each.history, each.projection) if column in f
        )
        if column and all(frame[column].dropna().round(9).eq(1).all() for frame in frames):
            return "No data: the loss cost index includes any change"
        return _DRIVERS[key][1]

    def attention(self) -> Node:
        result, period = self._result, self._period
        rows = result.attention[result.attention["period"] == period]
        if rows.empty:
            return None
        causes = [key for key in _DRIVERS if key in rows]
        rows = rows.assign(
            href=[
                self._view.link("", tab=LOSS_RATIO, segment=name, period=period)
                for name in rows["segment"]
            ],
            likely=list(map(wording.between, rows["lower_80"], rows["upper_80"])),
            premium=rows["premium"] * result.basis.unit,
            at_risk=rows["at_risk"] * result.basis.unit,
            driver=[_DRIVERS[str(key)][0] for key in rows[causes].abs().idxmax(axis="columns")],
        )
        columns = [
            segment_column(rows),
            fig.PROJECTED_LOSS_RATIO,
            Column("at_risk", "At risk", "dollars", 96),
            range_column(rows, "loss_ratio"),
            *(end.hidden() for end in fig.LOSS_RATIO_RANGES[:2]),
            Column("change", "Change, points", "points", renderer="Swing"),
            Column("driver", "Moved most by", width=160),
            Column("premium", "Premium", "dollars", 96),
        ]
        return layout.card(
            f"Where attention is needed in {period}",
            "At risk is how much more a segment would cost in a bad outcome, at the top of its 80% "
            "range, than at the book's loss ratio (or at its own a year earlier, if lower).",
            grid("segments", rows, columns),
        )
