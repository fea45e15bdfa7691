"""The indication: the methods and why they differ, the selected change, and its sensitivity."""

from dash import dcc, html

from forecasting import Indication
from forecasting.indication.results import Rates
from pages.components import charts, grids, layout, rates, selecting
from pages.components.layout import Node
from pages.components.waterfall import unrounded, waterfall
from pages.view import View
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits import investment_income, labeled
from reports.exhibits.groups import by_group
from reports.exhibits.methods import (
    IN_TURN,
    WHY_THEY_DIFFER,
    methods,
    reconciliation_by_segment,
    reconciliation_steps,
)
from reports.exhibits.sensitivity import sensitivity


def draw(view: View, indication: Indication, shown: Rates) -> list[Node]:
    return [
        _methods(shown),
        layout.columns(_figures(view, indication, shown), rates.from_manual_to_indicated(shown)),
        selecting.reasons(view, shown.segment or None, [selecting.METHOD, "filed_change"]),
        _groups(view, indication, shown),
        _reconciliation(view, indication, shown),
        _investment_income(indication, shown),
        rates.by_segment(view, indication, detail=True) if not shown.segment else None,
        rates.over_time(shown, indication),
        _sensitivity(shown),
    ]


def _methods(shown: Rates) -> Node:
    if (exhibit := methods(shown)) is None:
        return None
    return layout.card(exhibit.title, None, grids.draw("weighted-methods", exhibit))


def _groups(view: View, indication: Indication, shown: Rates) -> Node:
    if not shown.segment or (exhibit := by_group(indication, shown.segment)) is None:
        return None
    mix = view.same_review("forecast", segment=shown.segment, step="groups")
    link = html.P(dcc.Link("See how the mix has moved, or plan another", href=mix))
    results = exhibit.without("share", "planned_share", "credibility", "relativity")
    return layout.card(exhibit.title, None, grids.draw("groups", results), link)


def _reconciliation(view: View, indication: Indication, shown: Rates) -> Node:
    if not shown.reconciliation:
        return None
    steps = reconciliation_steps(shown)
    figures = unrounded("reconciliation", steps)
    if not shown.segment:
        by_segment = reconciliation_by_segment(indication)
        linked = grids.linked(by_segment, lambda name: view.link("review", segment=name))
        figures = grids.draw("reconciliation", linked)
    drawn = waterfall(steps, wording.change, wording.points)
    return layout.card(WHY_THEY_DIFFER, IN_TURN, drawn, figures=figures)


def _investment_income(indication: Indication, shown: Rates) -> Node:
    if (said := investment_income.provision(shown)) is None:
        return None
    exhibit = shown.segment and investment_income.investment_income(indication[shown.segment])
    payout = grids.draw("payout", exhibit, footnotes=True) if exhibit else None
    return layout.card(investment_income.TITLE, said, figures=payout)


def _figures(view: View, indication: Indication, shown: Rates) -> Node:
    row = vars(shown)
    if shown.segment:
        segment = indication[shown.segment]
        row = row | {"credibility": segment.credibility, "claim_count": segment.claims}
        if segment.credibility < 1:
            row["complement"] = segment.complement
    steps = (fig.LOADED_LOSS_RATIO, fig.EXPERIENCE_CHANGE, fig.ULTIMATE_CLAIMS, fig.CREDIBILITY)
    lines = [
        *labeled(row, *steps, fig.COMPLEMENT, fig.INDICATED_CHANGE),
        ("80% range", wording.changes(shown.lower_80, shown.upper_80)),
        ("95% range", wording.changes(shown.lower_95, shown.upper_95)),
        ("Adequacy: collected ÷ indicated − 1", wording.change(shown.adequacy)),
    ]
    if not shown.methods:  # in a review locked before the methods had their own table
        lines += labeled(row, fig.LOSS_RATIO_INDICATION, fig.PURE_PREMIUM_INDICATION)
    scope = shown.segment if len(indication.segments) > 1 else ""
    selected = next((o.value for o in view.overrides if o.key == (scope, "filed_change", "")), None)
    field = selecting.number(
        view,
        "filed_change",
        selected,
        placeholder=wording.change(shown.filed_change),
        description=f"For {scope}" if scope else "For every segment that has none of its own",
    )
    return layout.card(
        "The indication",
        "For policies written in the year from the effective date, at today's collected level.",
        layout.facts(lines),
        field,
    )


def _sensitivity(shown: Rates) -> Node:
    rows, exhibit = shown.sensitivity, sensitivity(shown)
    inputs, lower, higher = (rows[key].tolist() for key in ("input", "lower", "higher"))
    return layout.card(
        exhibit.title,
        "Points of indicated change when one input is a step lower or higher.",
        charts.tornado(exhibit.title, inputs, lower, higher),
        figures=grids.draw("sensitivity", exhibit),
    )
