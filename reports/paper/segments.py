"""One segment's exhibits in the paper."""

import math

from forecasting import SegmentForecast
from forecasting.indication.results import SegmentIndication
from reports import blocks, disclosures
from reports.blocks import Block
from reports.dossier import Dossier
from reports.paper import figures
from reports.tables import Column, Row, Table, records, shown
from services import wording


def exhibits(dossier: Dossier, segment: SegmentForecast) -> list[Block]:
    own, unit = dossier.indication.segments.get(segment.segment), dossier.indication.basis.unit
    found: list[Block] = []
    if own is None:
        found.append(blocks.text(f"It has no indication. {segment.reason}"))
    elif dossier.several:
        since = figures.since_last(dossier.bridge, dossier.earlier, segment.segment)
        found += [
            blocks.text(f"{wording.verdict(own.rates)} {figures.likely(own.rates, unit)}"),
            figures.tiles(own.rates, unit),
            figures.charts(own.rates, segment.history),
            blocks.beside(
                [figures.drivers(own.rates)], since if dossier.bridge else _model(segment)
            ),
        ]
    if own and (dossier.bridge or not dossier.several):
        found += _model(segment)
    remarks = [*(own.caveats if own else ()), *segment.caveats] if dossier.several else []
    if warnings := [each.text for each in remarks if each.serious]:
        found.append(blocks.notice(warnings))
    tables = [
        _regression(segment),
        _history(segment, disclosures.money(dossier)),
        _factors(segment),
        _projection(segment) if own else None,
        _textbook(own) if own else None,
    ]
    return found + [blocks.table(each) for each in tables if each]


def _model(segment: SegmentForecast) -> list[Block]:
    return [blocks.heading(f"The model: {segment.model}", 3), blocks.text(segment.why, muted=True)]


def _history(segment: SegmentForecast, money: str) -> Table:
    columns = [
        Column("period", "Period"),
        Column("earned_premium", "Earned premium", "money"),
        Column("age_months", "Age, months", "whole"),
        Column("losses", "Losses to date", "money"),
        Column("to_ultimate", "Factor to ultimate", "factor"),
        Column("ultimate_losses", "Ultimate losses", "money", "= {losses} × {to_ultimate}"),
        Column("loss_ratio", "Loss ratio", "percent", "= {ultimate_losses} ÷ {earned_premium}"),
        Column("manual_level", "Manual level", "factor"),
        Column("merit_factor", "Merit factor", "factor"),
        Column("benefit_level", "Benefit level", "factor"),
        Column(
            "fs",
            "fs",
            "factor",
            "= {loss_ratio} × {manual_level} × {merit_factor} ÷ {benefit_level}, over the same for "
            "the first period fitted",
        ),
    ]
    rows, why = records(segment.history), dict[str, list[str]]()
    for row in rows:
        if not row["used"]:
            why.setdefault(row["note"], []).append(row["period"])
            row["period"] += "*"
    notes = [money, *(f"* {', '.join(periods)}: {note}." for note, periods in why.items())]
    chosen = segment.selections.development.method
    if methods := [f"{period}, {wording.METHODS[name]}" for period, name in chosen.items()]:
        notes.append(f"Column (4) is implied by the method selected for {'; '.join(methods)}.")
    return Table(columns, rows, "From the data to fs", notes)


def _factors(segment: SegmentForecast) -> Table | None:
    columns, by_age = [Column("age", "From month")], dict[int, Row]()
    for name, development in segment.development.items():
        title = name.replace("_losses", "").replace("_", " ").capitalize()
        columns += [
            Column(f"{name} selected", f"{title}: selected", "fine"),
            Column(f"{name} to_ultimate", "To ultimate", "fine"),
        ]
        for age, row in development.factors.to_dict("index").items():
            typed = "† " * (row["source"] == "selected")
            by_age.setdefault(int(str(age)), {"age": str(age)}).update(
                {
                    f"{name} selected": typed + shown(row["selected"], "fine"),
                    f"{name} to_ultimate": row["to_ultimate"],
                }
            )
    rows = [by_age[age] for age in sorted(by_age)]
    average = segment.selections.development.average.replace("_", " ")
    note = f"The average is '{average}'. The last factor is the tail."
    note += " † Typed." * any("†" in str(each) for row in rows for each in row.values())
    return Table(columns, rows, "Development factors", [note], numbered=False) if rows else None


def _regression(segment: SegmentForecast) -> Table | None:
    if (fit := segment.regression) is None:
        return None
    columns = [
        Column("term", "Term"),
        Column("coefficient", "Coefficient", "fine"),
        Column("standard_error", "Standard error", "fine"),
        Column("t", "t", "rate"),
        Column("p", "p", "factor"),
        Column("p_with_drift", "p, allowing for drift", "factor"),
    ]
    about = f"{fit.periods} periods, R² {shown(fit.r_squared, 'rate')}, Newey-West errors."
    about += " It is shown whether or not the model uses it."
    notes = [" ".join([about, *fit.meaning])]
    return Table(
        columns, records(fit.coefficients), "Regression of log fs on the indices", notes, False
    )


def _projection(segment: SegmentForecast) -> Table:
    how = "= the first period's cost × {fs} × {benefit_level} ÷ {collected_level}"
    columns = [
        Column("period", "Period"),
        Column("fs", "fs", "factor"),
        Column("benefit_level", "Benefit level", "factor"),
        Column("collected_level", "Collected level", "factor"),
        Column("loss_ratio", "Loss ratio", "percent", how),
        *figures.PROJECTION[3:],
    ]
    return Table(columns, records(segment.projection), "Projection")


def _textbook(own: SegmentIndication) -> Table:
    found = own.textbook
    columns = [
        Column("year", "Year to"),
        Column("earned_premium", "Earned premium", "money"),
        Column("projected_premium", "Projected premium", "money", "On level, and trended"),
        Column("losses", "Losses to date", "money"),
        Column("to_ultimate", "Factor to ultimate", "factor"),
        Column("benefit_adjustment", "Benefit factor", "factor"),
        Column("loss_trend", "Trend factor", "factor"),
        Column(
            "projected_losses",
            "Projected losses",
            "money",
            "= {losses} × {to_ultimate} × {benefit_adjustment} × {loss_trend} × loads",
        ),
        Column("loss_ratio", "Loss ratio", "percent", "= {projected_losses} ÷ {projected_premium}"),
        Column("weight", "Weight", "percent"),
    ]
    rows = [*records(found.years), {"year": "Weighted", "loss_ratio": found.loss_ratio}]
    trends = {name: wording.change(value) for name, value in found.trends.items()}
    note = (
        "Losses trend {loss_trend} a year, then {future_loss_trend}; premium {premium_trend}, then "
        "{future_premium_trend}.".format_map(trends)
        + f" With credibility of {found.credibility:.0%}, the textbook method indicates "
        f"{wording.change(found.indicated_change)}."
    )
    if found.pure_premium_change is not None and math.isfinite(found.pure_premium_change):
        note += f" The pure premium method gives {wording.change(found.pure_premium_change)}."
    return Table(columns, rows, "The textbook indication", [note], strong_rows={len(rows) - 1})
