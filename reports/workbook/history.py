"""Exhibits 1 to 4: data, on-leveling, development, benefits and the loss cost index, by period."""

from collections.abc import Sequence
from dataclasses import replace

from reports import disclosures
from reports.exhibits import Column, Row
from reports.exhibits import figures as fig
from reports.exhibits.losses import erosion, large_losses
from reports.render.formulas import Cell, tied, total
from reports.render.xlsx import Sheet
from reports.review import Review
from reports.workbook.periods import ALL, Past
from reports.workbook.sheets import filled, live, long_sheet, of_part, parts_of

_MOST_INDICES = 12
_MANUAL = (
    "By extension of exposures where that is selected. Otherwise by the parallelogram method "
    "from Exhibit 3.1, or from payroll if it lists no rates"
)
_TODAY = "All rate changes before the effective date, fully earned, × the latest {merit_factor}"


def data(pasts: Sequence[Past], unit: str) -> Sheet:
    rows = [period.data for past in pasts for period in past.periods]
    indices = list(dict.fromkeys(key for row in rows for key in row if key.startswith("index ")))
    columns = [fig.PERIOD, fig.EARNED_PREMIUM, fig.MANUAL_PREMIUM, fig.PAYROLL, fig.AGE, fig.LOSSES]
    columns += [Column(k, k.removeprefix("index "), "decimal") for k in indices[:_MOST_INDICES]]
    notes = [
        f"Amounts are in {unit}. An index is averaged over the period's accidents, and forecast "
        "past its last value. Correct the data in Ratelevel, because the rate levels and fits here "
        "would not follow a change."
    ]
    return long_sheet("1", "Data", columns, rows, notes, ["index "])


def audited(pasts: Sequence[Past]) -> list[Sheet]:
    """Only a book of policy periods whose premium or payroll is developed has this sheet."""
    rows = [period.audited for past in pasts for period in past.periods]
    columns = disclosures.audited_columns({key for row in rows for key in row})
    notes = [disclosures.AUDITED, "Factors are selected on each segment's sheet of triangles."]
    if not columns:
        return []
    return [long_sheet("1.1", "Premium at ultimate", [fig.PERIOD, *columns], rows, notes)]


def limited(review: Review) -> list[Sheet]:
    """Only a book whose losses are limited has this sheet."""
    tables = []
    for segment in review.forecast.segments:
        own = review.indication.segments.get(segment.segment)
        if exhibit := large_losses(segment, own.assumptions if own else None):
            *years, whole = exhibit.rows
            rows: list[Row] = [
                x | {key: Cell(x[key]) for key in ("losses", "excess")} for x in years
            ]
            rows.append(
                whole | {k: tied(total(x[k] for x in rows), whole[k]) for k in ("losses", "excess")}
            )
            for row in rows:
                row["limited"] = tied(row["losses"] - row["excess"], row["limited"])
                row["load"] = tied(
                    1 + row["excess"] / row["limited"], row["load"], hold=not row["limited"].value
                )
            tables.append(replace(exhibit, title=segment.segment, rows=rows))
    return [Sheet("1.3 Large losses", "Exhibit 1.3. Large losses", tables)] if tables else []


def eroded(review: Review) -> list[Sheet]:
    """Only a book whose r follows wages has this sheet."""
    found = ((each.segment, erosion(each)) for each in review.forecast.segments)
    tables = [live(replace(exhibit, title=name)) for name, exhibit in found if exhibit]
    title = "Exhibit 3.2. The benefit level as wages rise"
    return [Sheet("3.2 Wages and benefits", title, tables)] if tables else []


def development(pasts: Sequence[Past]) -> Sheet:
    rows = [period.development for past in pasts for period in past.periods]
    columns = [fig.PERIOD, fig.AGE, Column("method", "Method")]
    parts = parts_of(pasts)
    for part in parts:
        how = "= {latest_PART} × {factor_PART}"
        if filled(rows, f"expected_{part}"):
            how += (
                ", or by Bornhuetter-Ferguson and Cape Cod {latest_PART} + {expected_PART} × "
                "(1 − 1 ÷ {factor_PART})"
            )
        columns += [
            of_part(fig.LOSSES.at("latest"), part),
            of_part(fig.TO_ULTIMATE.at("factor"), part),
            of_part(fig.EXPECTED_LOSSES.at("expected"), part),
            of_part(fig.ULTIMATE_LOSSES.at("ultimate"), part, how),
        ]
    if ALL not in parts:
        columns.append(_sum_of(fig.ULTIMATE_LOSSES.at("ultimate"), parts).bold())
    counted = "= {claims_latest} × {claims_factor}" if filled(rows, "claims_factor") else ""
    columns += [
        fig.DEVELOPMENT_ERROR.at("error"),
        Column("claims_latest", "Claims to date", "amount"),
        of_part(fig.TO_ULTIMATE, "claims").at("claims_factor"),
        fig.ULTIMATE_CLAIMS.noting(counted),
    ]
    notes = []
    if any(filled(rows, column.key) for column in columns if "factor" in column.key):
        notes.append("Factors are selected on each segment's sheet of triangles, from Exhibit 2.1.")
    if any("averaged" in row.get("method", "") for row in rows):
        notes.append(
            "Where paid and reported losses are averaged, losses to date are the reported ones. "
            "The weights are on the sheet of triangles, and apply to the other methods too."
        )
    return long_sheet("2", "Development", columns, rows, notes, ["expected_", "claim"])


def _sum_of(column: Column, parts: Sequence[str]) -> Column:
    return of_part(column, ALL, "= " + " + ".join(f"{{{column.key}_{part}}}" for part in parts))


def on_level(pasts: Sequence[Past]) -> Sheet:
    columns = [
        fig.PERIOD,
        fig.EARNED_PREMIUM,
        fig.MANUAL_LEVEL.noting(_MANUAL),
        fig.ON_LEVEL_FACTOR.noting("For manual rate changes only, up to the last one filed"),
        fig.NET_PRICING_FACTOR,
        fig.COLLECTED_LEVEL.noting("= {manual_level} × {merit_factor}"),
        fig.TODAYS_LEVEL.noting(_TODAY),
        fig.ON_LEVEL_PREMIUM.noting("= {earned_premium} × {level} ÷ {collected_level}").bold(),
    ]
    return long_sheet("1.2", "On-level", columns, [p.on_level for x in pasts for p in x.periods])


def benefits(pasts: Sequence[Past]) -> Sheet:
    how = "By the parallelogram method from Exhibit 3.1"
    columns = [of_part(fig.BENEFIT_LEVEL.at("benefit"), part, how) for part in parts_of(pasts)]
    rows = [period.on_level for past in pasts for period in past.periods]
    return long_sheet("3", "Benefits", [fig.PERIOD, *columns], rows)


def changes(review: Review) -> Sheet:
    rows = [row for each in review.forecast.segments for row in disclosures.changes(review, each)]
    notes = [] if rows else ["There are none."]
    if any(each.reserving is None for each in review.forecast.segments):
        notes = ["This review was locked before its benefit changes were kept with it."]
    return long_sheet("3.1", "Rate and benefit changes", disclosures.CHANGES, rows, notes)


def loss_cost_index(pasts: Sequence[Past]) -> Sheet:
    rows = [period.fs for past in pasts for period in past.periods]
    parts = parts_of(pasts)
    columns = [
        fig.PERIOD,
        fig.EARNED_PREMIUM,
        fig.ULTIMATE_LOSSES,
        fig.LOSS_RATIO.noting("= {ultimate_losses} ÷ {earned_premium}"),
        fig.COLLECTED_LEVEL,
        *(of_part(fig.BENEFIT_LEVEL.at("benefit"), part) for part in parts),
    ]
    mixed = [part for part in parts if filled(rows, f"mix_{part}")]
    columns += [of_part(fig.MIX_FACTOR.at("mix"), part, "Exhibit 3.3") for part in mixed]
    for part in parts:
        own = "{loss_ratio}" if part == ALL else f"Exhibit 2's {part} ultimate ÷ {{earned_premium}}"
        how = f"= {own} × {{collected_level}} ÷ {{benefit_PART}}"
        columns.append(of_part(fig.COST, part, f"{how} ÷ {{mix_PART}}" if part in mixed else how))
    if ALL not in parts:
        columns.append(_sum_of(fig.COST, parts))
    columns.append(fig.LOSS_COST_INDEX.noting("= {cost_all} ÷ its first fitted value").bold())
    columns.append(fig.WEIGHTED_INDEX)
    if filled(rows, "f"):
        columns.append(fig.FREQUENCY.noting("Claims for each unit of wage-adjusted exposure"))
        columns.append(fig.SEVERITY.noting("= {fs} ÷ {f}"))
    columns.append(fig.NOT_FITTED)
    known = (
        "rate changes, benefit changes and industry mix" if mixed else "rate and benefit changes"
    )
    notes = [f"Cost is the loss ratio with {known} taken out."]
    return long_sheet("4", "Loss cost index", columns, rows, notes, [fig.WEIGHTED_INDEX.key])
