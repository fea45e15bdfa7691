"""One triangle: its link ratios, their averages, and the factors selected."""

import math
from bisect import bisect_left

from dash import html

from data.tables import EXPERIENCE
from forecasting import Forecast, SegmentForecast
from forecasting.development.chain_ladder import Development
from forecasting.development.link_ratios import averages, link_ratios
from forecasting.review.development_defaults import development_default, triangles_of
from pages.components import layout, selecting
from pages.components.grids import grid
from pages.components.layout import Node
from pages.triangles import picking, tails
from pages.view import View
from reports import wording
from reports.exhibits import Column
from reports.exhibits import figures as fig

_SHADES = (0.5, 1.0, 1.75)  # departures at which the color deepens
_SOURCES = {"triangle": "Triangle", "book": "Whole book", "selected": "Typed"}


def draw(view: View, result: Forecast, segment: SegmentForecast) -> list[Node]:
    triangles = triangles_of(segment)
    if not triangles:
        return [no_triangle(view, segment)]
    name = view.pick("triangle", list(triangles), next(iter(triangles)))
    found, chosen = triangles[name], segment.selections.development
    options = {
        n: wording.triangle(n) + ("" if n in segment.development else " (not in use)")
        for n in triangles
    }
    years = [3, 5] if result.grain == 1 else [int(result.grain), 2 * result.grain]
    latest = [f"{kind}_{count}" for kind in ("volume", "simple") for count in years]
    offered = dict.fromkeys(["volume", "simple", "without_high_low", *latest, chosen.average])
    titles = {each: _average_title(each) for each in offered}
    controls = layout.box(
        "pickers",
        layout.query_select("triangle", "Triangle", options, name),
        selecting.choice(view, "average", titles, chosen.average),
        picking.scope_select(view, "Change the average for", len(result.segments)),
    )
    spare = layout.notice(
        "note",
        "No ultimate comes from this triangle, so selections in it do not move the projection. ",
        "The losses developed are chosen under Ultimates.",
    )
    unit = "claims" if name == "claim_count" else wording.money_unit(result.basis.unit)
    amounts = found.triangle.dropna(how="all").dropna(how="all", axis="columns")
    ages = [Column(str(age), f"{age} months", "amount") for age in amounts.columns]
    return [
        layout.card(
            "Link ratios",
            "Each period's growth from one age to the next, against the average for that age.",
            controls,
            None if name in segment.development else spare,
            *_heat_map(view, segment, name, found),
        ),
        layout.card(
            "Factors and tail",
            "Gray figures are the defaults. Type over one to select it; clear it to go back.",
            _typed(view, segment, name, found),
        ),
        tails.card(view, segment, name, found),
        layout.card(
            "Averages side by side, and factors to ultimate",
            "Averages of this triangle alone, without the excluded ratios.",
            _averages(found, titles, chosen.excluded_from(name)),
        ),
        layout.card(
            f"{wording.triangle(name)} by age",
            f"Cumulative, in {unit}.",
            figures=grid(
                "triangle", amounts.rename(columns=str).reset_index(), [fig.PERIOD, *ages]
            ),
        ),
    ]


def no_triangle(view: View, segment: SegmentForecast) -> Node:
    given = segment.reserving is not None and "ultimate" in segment.reserving.measures
    why = "are given at ultimate, so there is nothing to develop" if given else "have one valuation"
    return layout.state(
        "There is no triangle to develop",
        f"The losses of {segment.segment} {why}. For a triangle, upload reported or paid losses "
        "with a row for each period and valuation date, or a development pattern.",
        layout.link_button("Go to Data", view.link("data")),
        layout.template_button(view, EXPERIENCE),
    )


def _average_title(average: str) -> str:
    if average == "without_high_low":
        return "Without high and low"
    kind, _, latest = average.partition("_")
    return f"{kind.capitalize()}, latest {latest}" if latest else f"{kind.capitalize()}, all"


def _factor(value: float) -> str:
    return "" if math.isnan(value) else f"{value:.3f}"


def _steps(found: Development) -> dict[int, str]:
    """The name of each age's link, such as 12–24."""
    later = found.factors["next_age"].dropna()
    return {age: f"{age}–{to:.0f}" for age, to in zip(later.index, later, strict=True)}


def _heat_map(view: View, segment: SegmentForecast, name: str, found: Development) -> list[Node]:
    chosen, steps = segment.selections.development, _steps(found)
    ratios = link_ratios(found, chosen.average, chosen.excluded_from(name))
    if ratios.empty:
        return [html.P("No period has two valuations, so there are none.", className="muted")]
    cells: dict[str, dict[int, picking.Cell]] = {}
    by_pattern = found.by_pattern
    clickable = view.editable and not by_pattern
    ordered = ratios.sort_values("period", kind="stable")
    wanted = ("period", "age_months", "ratio", "excluded", "averaged", "departure")
    for period, age, ratio, out, averaged, departure in zip(
        *(ordered[column].tolist() for column in wanted), strict=True
    ):
        shade = bisect_left(_SHADES, abs(departure))  # 0 for a blank
        look = f"{'high' if departure > 0 else 'low'}-{shade}" if shade else ""
        cell: dict[str, object] = {
            "text": _factor(ratio) or "from 0",
            "look": "excluded" if out else look + ("" if averaged else " passed"),
        }
        if clickable:
            pick = ["exclude_link", f"{name} {period} {age}", not out]
            cell |= {"label": f"Exclude {period}, {steps[age]} months", "on": out, "pick": pick}
        cells.setdefault(period, {})[age] = cell
    ages = sorted(ratios["age_months"].unique().tolist())
    average = averages(found, [chosen.average], chosen.excluded_from(name))[chosen.average]
    foot: list[tuple[str, list[picking.Cell]]] = [
        (title, [{"text": _factor(values[age])} for age in ages])
        for title, values in (("Average", average), ("Selected", found.factors["selected"]))
    ]
    rows = [(period, [each.get(age) for age in ages]) for period, each in cells.items()]
    keys = {
        "high-2": "Above average",
        "low-2": "Below average",
        "passed": "Not averaged",
        "excluded": "Excluded",
    }
    how = "Click a ratio to exclude or restore it, or use the arrow keys and Enter."
    if by_pattern:
        how = "The factors come from the development pattern, so no ratio can be excluded."
    legend = [html.Span(text, className=look) for look, text in keys.items()]
    wide = ratios.pivot(index="period", columns="age_months", values="ratio").rename(columns=str)
    left_out = ratios[ratios["excluded"]].groupby("period")["age_months"]
    wide["excluded"] = left_out.agg(lambda each: ", ".join(steps[age] for age in each))
    columns = [fig.PERIOD, *(Column(str(age), steps[age], "factor") for age in ages)]
    figures = grid("link-ratios", wide.reset_index(), [*columns, Column("excluded", "Excluded")])
    headings = ["Months", *(steps[age] for age in ages)]
    return [
        picking.sheet(view, f"Link ratios of {segment.segment}, {name}", headings, rows, foot),
        html.P([*legend, how if view.editable else None], className="hint key"),
        layout.folded("link-ratios", figures),
    ]


def _typed(view: View, segment: SegmentForecast, name: str, found: Development) -> Node:
    chosen = segment.selections.development

    def field(what: str, item: str, label: str, default: object) -> Node:
        value = getattr(chosen, what).get(item)
        blank = _factor(default) if isinstance(default, float) else ""
        look = {"placeholder": blank, "size": "xs", "className": "" if value is None else "typed"}
        return selecting.number(view, what, value, item, label=label, **look)

    fields = [
        field("factor", f"{name} {age}", step, found.factors["default"][age])
        for age, step in _steps(found).items()
    ]
    tail = field("tail", name, "Tail", development_default(segment, "tail", name))
    return layout.box("factors", *fields, tail, key=f"{segment.segment} {name}")


def _averages(found: Development, titles: dict[str, str], excluded: list[tuple[str, int]]) -> Node:
    table = found.factors.dropna(subset="to_ultimate").join(averages(found, titles, excluded))
    table["source"] = [_SOURCES.get(each, each.capitalize()) for each in table["source"]]
    columns = [
        fig.AGE,
        Column("next_age", "To age", "whole"),
        *(Column(name, title, "factor") for name, title in titles.items()),
        Column("selected", "Selected", "factor"),
        fig.TO_ULTIMATE,
        Column("source", "From", width=130),
    ]
    return grid("factors", table.reset_index(), columns)
