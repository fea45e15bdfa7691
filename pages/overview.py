"""The Overview: the answer, what moved it, and where to look, in plain words."""

from dataclasses import replace
from typing import Any

import pandas as pd
from dash import Dash, dcc, html

from data.tables import EXPERIENCE
from forecasting import Forecast, SegmentForecast
from forecasting.errors import some_of
from forecasting.periods import long_date
from pages.components import layout, projection, vintage
from pages.components.grids import Column, grid
from pages.components.layout import Node
from pages.shell import add_page
from pages.view import View
from server.access import Role
from services import wording

_DRIVERS = {
    "from_fs": ("Claim costs", "How often, and how badly, workers are hurt (fs)"),
    "from_benefits": ("Benefits", "Changes in the law"),
    "from_rates": ("Rates", "Manual rate changes, as they earn in"),
    "from_merit": ("Merit factor", "Mods, credits and discounts"),
    "from_mix": ("Mix", "Premium moving between segments"),
}
_PERIODS_DRAWN = 24  # with many more, the fan is too small to read
_Row = dict[Any, Any]


def register(_app: Dash) -> None:
    add_page(__name__, "", "Overview", Role.VIEWER, draw)


def draw(view: View) -> list[Node]:
    if not view.book.has("experience"):
        monitor = layout.link_button("See its frequency monitor", view.link("monitor"), quiet=True)
        return [layout.needs_table(view, EXPERIENCE, monitor if view.book.has("notices") else None)]
    result = view.workspace.results.forecast(view.book)
    names = [each.segment for each in result.segments]
    name = view.pick("segment", names, names[0] if len(names) == 1 else "")
    segment = result[name] if name else None
    history, ahead = (segment or result.total).history, (segment or result.total).projection
    rows = {row["period"]: row for row in ahead.to_dict("records")}
    period = view.pick("period", list(rows), next(iter(rows), ""))

    everything = [{"value": "", "label": "Whole book"}, *({"value": n, "label": n} for n in names)]
    controls = [
        layout.query_select("segment", "Segment", everything, name) if len(names) > 1 else None,
        layout.query_select("period", "Period", list(rows), period) if len(rows) > 1 else None,
    ]
    subject = " · ".join(
        dict.fromkeys([view.book.settings.name, *[name] * (len(names) > 1 and bool(name))])
    )
    fan = layout.card(
        "Loss ratio, past and projected" if rows else "Loss ratio so far",
        _fan_caption(result, segment),
        projection.fan_chart(
            history[history["period"] <= result.last_period].tail(_PERIODS_DRAWN), ahead
        ),
        figures=grid("loss-ratios", projection.fan_rows(history, ahead), projection.FAN_COLUMNS),
    )
    warnings = [c.text for c in (segment or result).caveats if c.serious]
    return [
        layout.unknown_segment(view, names, name or "the whole book"),
        html.Section(
            [
                html.Div(
                    [
                        html.P(subject, className="eyebrow"),
                        html.Div(controls, className="controls"),
                    ],
                    className="heading",
                ),
                *(
                    _answer(result, segment, rows[period], warnings)
                    if rows
                    else _no_answer(result, segment)
                ),
            ],
            className="card hero",
        ),
        vintage.age_notice(view, result),
        layout.columns(fan, _drivers(view, rows[period]) if rows else None, split="wide-left"),
        _attention(view, result, period) if len(names) > 1 else None,
        _not_projected(view, result) if len(names) > 1 else None,
        _warnings(view, warnings),
    ]


def _answer(
    result: Forecast, segment: SegmentForecast | None, row: _Row, warnings: list[str]
) -> list[Node]:
    unit, change = (
        result.basis.unit,
        wording.shown_change(row["base_loss_ratio"], row["loss_ratio"]),
    )
    size = f"{abs(change) * 100:.1f} points"
    moved = f"{'up' if change > 0 else 'down'} {size} on" if change else "level with"
    likely = wording.between(row["lower_80"], row["upper_80"])
    share = result.total.premium_share
    cover = (
        f" It covers {share:.0%} of the book's premium." if not segment and share < 0.995 else ""
    )
    caution = html.A(f"{wording.count(len(warnings), 'warning')} to bear in mind", href="#warnings")
    indices = f"; indices to {result.indices_to:%B %Y}" if result.indices_to else ""
    return [
        html.H1(
            [
                f"The loss ratio for {row['period']} is projected at ",
                html.Strong(wording.percent(row["loss_ratio"]), id="projected"),
                f", {moved} {row['base_period']}.",
            ]
        ),
        html.P(
            [
                f"There is an 80% chance that it is from {likely}.{cover} ",
                caution if warnings else None,
            ],
            className="lead",
        ),
        layout.tiles(
            (
                "Likely range (80%)",
                likely,
                f"95%: {wording.between(row['lower_95'], row['upper_95'])}",
            ),
            (
                "Projected losses",
                wording.dollars(row["losses"] * unit),
                f"On premium of {wording.dollars(row['premium'] * unit)}",
            ),
            (
                f"Change on {row['base_period']}",
                f"{wording.points(change)} points",
                f"From {wording.percent(row['base_loss_ratio'])}",
            ),
            ("Data as of", long_date(result.valued), f"Losses to {result.last_period}{indices}"),
        ),
    ]


def _no_answer(result: Forecast, segment: SegmentForecast | None) -> list[Node]:
    title = "This segment cannot be projected." if segment else "No segment can be projected."
    reason = segment.reason if segment else "The reasons are listed below."
    return [html.H1(title), html.P(f"{reason} {wording.data_dates(result)}", className="lead")]


def _fan_caption(result: Forecast, segment: SegmentForecast | None) -> str:
    members = [segment] if segment else result.segments
    excluded = sorted({period for each in members for period in each.selections.exclude})
    text = f"By {result.basis.periods} {result.grain.noun}."
    if not segment:
        text += " Segments are weighted by premium, and the range allows for their moving together."
    return f"{text} Excluded from the fit: {some_of(excluded, 6)}." if excluded else text


def _drivers(view: View, row: _Row) -> Node:
    shown = [key for key in _DRIVERS if key in row]
    start, end = row["base_loss_ratio"], row["loss_ratio"]
    points = wording.adding_up(start, [row[key] for key in shown], end)
    longest = max(*map(abs, points), 1e-9)

    def line(label: Node, bar: Node, value: str, kind: str) -> Node:
        return html.Tr([html.Th(label, scope="row"), html.Td(bar), html.Td(value)], className=kind)

    lines = [
        line(
            [_DRIVERS[key][0], html.Small(_about(view, key, row[key]))],
            html.Div(html.Span(style={"width": f"{abs(point) / longest:.0%}"}), className="swing"),
            wording.points(point),
            "up" if point > 0 else "down" if point < 0 else "flat",
        )
        for key, point in zip(shown, points, strict=True)
        if point or key != "from_mix"
    ]
    ends = [f"Loss ratio, {row['base_period']}", f"Projected, {row['period']}"]
    figures = pd.DataFrame(
        {
            "item": [ends[0], *(_DRIVERS[key][0] for key in shown), ends[1]],
            "value": [start, *(row[key] for key in shown), end],
        }
    )
    first, last = (
        line(label, None, wording.percent(value), "end")
        for label, value in zip(ends, (start, end), strict=True)
    )
    return layout.card(
        "What moved it",
        "In points of loss ratio. A rise is worse.",
        html.Table(html.Tbody([first, *lines, last]), className="drivers"),
        figures=grid(
            "drivers",
            figures,
            [Column("item", "Item", width=160), Column("value", "Unrounded", "coefficient")],
        ),
    )


def _about(view: View, key: str, points: float) -> str:
    """A nil that comes from a missing table must not read as "no change"."""
    table = {"from_rates": "rate_changes", "from_benefits": "benefit_changes"}.get(key)
    if table and not view.book.has(table) and not points:
        return "None given: any are in claim costs"
    return _DRIVERS[key][1]


def _attention(view: View, result: Forecast, period: str) -> Node:
    rows = result.attention[result.attention["period"] == period]
    if rows.empty:
        return None
    records = rows.to_dict("records")
    rows = rows.assign(
        href=[view.link("", segment=name, period=period) for name in rows["segment"]],
        likely=[wording.between(row["lower_80"], row["upper_80"]) for row in records],
        premium=rows["premium"] * result.basis.unit,
        at_risk=rows["at_risk"] * result.basis.unit,
        driver=[_main_driver(row) for row in records],
    )
    # One wild segment must not squeeze every other's bar.
    scale = {
        "low": rows["lower_80"].min(),
        "high": min(rows["upper_80"].max(), 2 * rows["upper_80"].median()),
    }
    width = min(40 + 8 * rows["segment"].str.len().max(), 250)
    columns = [
        Column("segment", "Segment", width=width, renderer="Link"),
        Column("loss_ratio", "Projected loss ratio", "percent"),
        Column(
            "likely", "Likely range (80%)", width=290, renderer="Range", renderer_settings=scale
        ),
        *(replace(column, shown=False) for column in projection.RANGES[:2]),
        Column("change", "Change, points", "points", renderer="Swing"),
        Column("driver", "Moved most by", width=140),
        Column("premium", "Premium", "dollars", 96),
        Column("at_risk", "At risk", "dollars", 96),
    ]
    return layout.card(
        f"Where attention is needed in {period}",
        "Most at risk first. At risk is the extra cost if a segment reaches the top of its likely "
        "range, against the lower of the book's loss ratio and its own a year earlier.",
        grid("segments", rows, columns),
    )


def _main_driver(row: _Row) -> str:
    return _DRIVERS[max((key for key in _DRIVERS if key in row), key=lambda key: abs(row[key]))][0]


def _not_projected(view: View, result: Forecast) -> Node:
    stopped = "It has no premium in the book's latest year."
    rows = [
        (each.segment, each.reason or stopped, view.link("forecast", segment=each.segment))
        for each in result.segments
        if each.segment not in result.total.segments
    ]
    if not rows:
        return None
    return layout.card(
        f"{wording.count(len(rows), 'segment')} not in the projection",
        None,
        grid(
            "not-projected",
            pd.DataFrame(rows, columns=["segment", "reason", "href"]),
            [
                Column("segment", "Segment", width=220, renderer="Link"),
                Column("reason", "Why", width=760),
            ],
        ),
    )


def _warnings(view: View, warnings: list[str]) -> Node:
    if not warnings:
        return None
    more = html.P(dcc.Link("See each step on the Forecast page", href=view.link("forecast")))
    return html.Div(
        layout.card("Bear in mind", None, layout.bullets(warnings), more), id="warnings"
    )
