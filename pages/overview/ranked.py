"""Segments or groups as ranked bars, in a plain table that needs no script."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd
from dash import dcc, html

from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from forecasting.inputs.columns import GROUP
from pages.components import layout
from pages.components.layout import Node
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits import records

_ALL_SHOWN, _LEADING = 12, 8  # with more than the first, only the second have their own rows


@dataclass(frozen=True)
class _Line:
    label: Node
    change: float
    gap: float
    selected: float = 0.0
    likely: str = ""
    was: float | None = None
    look: str = ""


def of_segments(
    ranked: Ranking,
    total: Rates,
    *,
    noun: str,
    unit: float,
    was: Mapping[str, float],
    address: Callable[[str], str],
    every: str,
) -> Node:
    """`was` has the last review's indicated changes. `every` is the address of the full list."""
    leading = _LEADING if len(ranked) > _ALL_SHOWN else len(ranked)
    lines = [
        _Line(
            dcc.Link(name, href=address(name), title=name),
            row["indicated_change"],
            row["gap"],
            row["filed_change"],
            wording.changes(row["lower_80"], row["upper_80"]),
            was.get(name),
        )
        for name, row in zip(ranked.names[:leading], records(ranked.rows[:leading]), strict=True)
    ]
    lines += _others(ranked.after(leading), every)
    likely = wording.changes(total.lower_80, total.upper_80)
    figures = total.indicated_change, total.gap, total.filed_change, likely, was.get("")
    selects = any(wording.change(each.selected) != wording.change(each.change) for each in lines)
    more = {
        "likely": "80% range",
        **({"was": "Last review"} if was else {}),
        **({"selected": fig.SELECTED_CHANGE.heading} if selects else {}),
    }
    whole = _Line(fig.WHOLE_BOOK, *figures, look="total")
    return _table(noun.capitalize(), lines, whole, more, unit)


def of_groups(groups: pd.DataFrame, total: Rates, unit: float) -> Node:
    """A segment's industry groups, which have no ranges of their own."""
    lines = [
        _Line(html.Span(row[GROUP], title=row[GROUP]), row["indicated_change"], row["gap"])
        for row in records(Ranking.of(groups).rows)
    ]
    whole = _Line("All groups", total.indicated_change, total.gap, look="total")
    return _table(fig.INDUSTRY_GROUP.heading, lines, whole, {}, unit)


def _table(
    title: str, lines: list[_Line], whole: _Line, more: Mapping[str, str], unit: float
) -> Node:
    """`more` has the headings of the columns that follow the dollars."""
    scale = _Scale(min(0, *(each.gap for each in lines)), max(0, *(each.gap for each in lines)))
    headings = {
        "name": title,
        "change": fig.INDICATED_CHANGE.heading,
        "bar": "",
        "gap": fig.SHORTFALL.heading,
        **more,
    }
    head = [
        html.Th(text, scope="col", className=f"of-{key}") if text else html.Td(className="of-bar")
        for key, text in headings.items()
    ]
    rows = [_row(each, headings, scale, unit) for each in (*lines, whole)]
    return html.Table([html.Thead(html.Tr(head)), html.Tbody(rows)], className="ranking")


def _others(rest: Ranking, every: str) -> list[_Line]:
    """Rises and cuts are kept apart, since together they would hide each other."""
    sides = {"to rise": rest.rising, "to fall": rest.falling, "unchanged": rest.level}
    return [
        _Line(
            dcc.Link(f"{len(side)} more {way}", href=every),
            side.average("indicated_change"),
            side.gap,
            side.average("filed_change"),
            look="others",
        )
        for way, side in sides.items()
        if side
    ]


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float

    def bar(self, gap: float) -> Node:
        width = self.high - self.low or 1
        left = (min(gap, 0) - self.low) / width
        place = {"left": f"{left:.1%}", "width": f"{abs(gap) / width:.1%}"}
        return html.Div(html.Span(style=place), className="swing")


def _row(line: _Line, headings: Mapping[str, str], scale: _Scale, unit: float) -> Node:
    way = "" if wording.points(line.change) == "0.0" else "up" if line.change > 0 else "down"
    contents = {
        "change": wording.change(line.change),
        "bar": None if line.look == "total" else scale.bar(line.gap),
        "gap": wording.dollars(line.gap * unit),
        "likely": line.likely,
        "was": None if line.was is None else wording.change(line.was),
        "selected": wording.change(line.selected),
    }
    cells = [
        html.Td(
            content,
            className=f"of-{key} {way if key in ('change', 'bar') else ''}".strip(),
            **layout.attributes(data_label=headings[key]),  # a phone shows it in the cell
        )
        for key, content in contents.items()
        if key in headings
    ]
    name = html.Th(line.label, scope="row", className="of-name")
    return html.Tr([name, *cells], className=line.look)
