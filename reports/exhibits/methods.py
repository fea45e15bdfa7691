"""The three methods, the weight on each, and why the forecast differs from the loss ratio one."""

import math

from forecasting import Indication
from forecasting.indication.results import Rates
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, Row
from reports.exhibits.waterfall import Step, bars

WHY_THEY_DIFFER = "Why the forecast differs from the loss ratio indication"
_STEPS = {
    "trend": ("Trend", "The forecast's trend, apart from the indices, in place of those selected"),
    "index": ("The indices' path", "From the years of experience to the new policies"),
    "base_period": ("Base period", "The model weights the past years differently"),
    "development": ("Credibility-weighted development", "The model's ultimates, not those shown"),
    "others": ("Credibility from other segments", "Toward the book's level and trend"),
    "expected": ("Median to expected", "A projection in logs gives the median"),
    "credibility": ("Claims counted for credibility", "The forecast counts every fitted period"),
}
_OFTEN_NIL = ("expected", "credibility")
IN_TURN = "Causes are in points. Each is measured on top of those before it."


def methods(rates: Rates) -> Exhibit | None:
    if not rates.methods:
        return None
    rows: list[Row] = [
        {"method": wording.INDICATION_METHODS[name], **each} for name, each in rates.methods.items()
    ]
    columns = [
        Column("method", "Method", width=130),
        fig.LOADED_LOSS_RATIO,
        fig.EXPERIENCE_CHANGE,
        fig.INDICATED_CHANGE,
        fig.WEIGHT,
    ]
    notes = [wording.range_meaning(rates)]
    weighted = sum(row["weight"] * row["projected_loss_ratio"] for row in rows)
    if not math.isclose(weighted, rates.projected_loss_ratio):
        notes.append(
            "Segments have their own weights, which are averaged here by premium. The selected "
            "figures add up the segments, and so differ from the weighted average of these rows."
        )
    exhibit = Exhibit("The methods, and the weight on each", rows, columns, notes, numbered=False)
    return exhibit.with_total(vars(rates) | {"method": "Selected", "weight": 1.0})


def reconciliation_steps(rates: Rates) -> list[Step]:
    assert rates.forecast_change is not None
    causes = [
        Step(label, rates.reconciliation[key], about, optional=key in _OFTEN_NIL)
        for key, (label, about) in _STEPS.items()
    ]
    return [
        Step(fig.LOSS_RATIO_INDICATION.heading, rates.textbook_change, level=True),
        *causes,
        Step(fig.FORECAST_INDICATION.heading, rates.forecast_change, level=True),
    ]


def reconciliation(rates: Rates) -> Exhibit | None:
    """The causes are rounded so that they add up as they are shown."""
    if not rates.reconciliation:
        return None
    rows = [
        {"step": bar.step.label, "about": bar.step.about, "points": bar.value}
        for bar in bars(reconciliation_steps(rates))
        if bar.value or not bar.step.optional
    ]
    columns = [
        Column("step", "Step"),
        Column("about", "Meaning"),
        Column("points", "Effect", "points"),
    ]
    ends = 0, len(rows) - 1
    return Exhibit(
        WHY_THEY_DIFFER,
        rows,
        columns,
        [IN_TURN],
        numbered=False,
        strong_rows=ends,
        row_holds=dict.fromkeys(ends, "change"),
    )


def reconciliation_by_segment(result: Indication) -> Exhibit:
    ends = fig.LOSS_RATIO_INDICATION, fig.FORECAST_INDICATION
    keys = [ends[0].key, *_STEPS, ends[1].key]
    rows: list[Row] = [
        {"segment": name}
        | {k: bar.value for k, bar in zip(keys, bars(reconciliation_steps(own.rates)), strict=True)}
        for name, own in result.segments.items()
    ]
    causes = [
        Column(key, label, "points")
        for key, (label, _) in _STEPS.items()
        if key not in _OFTEN_NIL or any(row[key] for row in rows)
    ]
    columns = [fig.SEGMENT, ends[0], *causes, ends[1]]
    return Exhibit(WHY_THEY_DIFFER, rows, columns, [IN_TURN], numbered=False)
