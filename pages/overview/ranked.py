"""Segments or groups as ranked bars, in a plain table that needs no script."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from dash import dcc, html

from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from pages.components import layout
from pages.components.layout import Node
from reports import wording
from reports.exhibits import figures as fig

_ALL_SHOWN, _LEADING = 12, 8  # with more than the first, only the second have their own rows


@dataclass(frozen=True)
class _Line:
    label: Node
    change: float
    selected: float
    gap: float
    likely: str = ""
    was: float | None = None
    look: str = ""


def table(
    ranked: Ranking,
    total: Rates,
    *,
    noun: str,
    unit: float,
    was: Mapping[str, float],
    address: Callable[[str], str],
    every: str = "",
) -> Node:
    """`was` has the last review's indicated changes. `every` is the address of the full list."""
    leading = _LEADING if every and len(ranked) > _ALL_SHOWN else len(ranked)
    lines = [
        _Line(
            dcc.Link(str(name), href=address(str(name)), title=str(name)),
            row["indicated_change"],
            row["filed_change"],
            row["gap"],
            wording.changes(row["lower_80"], row["upper_80"]),
            was.get(str(name)),
        )
        for name, row in ranked.rows[:leading].to_dict("index").items()
    ]
    lines += _others(ranked.after(leading), every)
    scale = _Scale(min(0, *(each.gap for each in lines)), max(0, *(each.gap for each in lines)))
    likely = wording.changes(total.lower_80, total.upper_80)
    figures = total.indicated_change, total.filed_change, total.gap
    whole = _Line(
        total.segment or fig.WHOLE_BOOK, *figures, likely, was.get(total.segment), "total"
    )

    selects = any(wording.change(each.selected) != wording.change(each.change) for each in lines)
    headings = {
        "name": noun.capitalize(),
        "change": fig.INDICATED_CHANGE.heading,
        "bar": "",
        "gap": fig.SHORTFALL.heading,
        "likely": "80% range",
        **({"was": "Last review"} if was else {}),
        **({"selected": fig.SELECTED_CHANGE.heading} if selects else {}),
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
            side.average("filed_change"),
            side.gap,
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
