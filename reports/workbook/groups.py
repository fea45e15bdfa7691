"""Exhibits 3.3, 3.4 and 8.2: industry mix, and the indication by industry group."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from forecasting import Indication
from forecasting.indication.results import SegmentIndication
from reports import disclosures
from reports.exhibits import Row, records
from reports.exhibits import figures as fig
from reports.exhibits.groups import HOW_MIX_IS_TAKEN_OUT, by_group, shares_by_period
from reports.render.formulas import Cell, Term, held, sumproduct, tied
from reports.render.xlsx import Sheet
from reports.review import Review
from reports.workbook import pricing
from reports.workbook.periods import Past
from reports.workbook.sheets import filled, long_sheet, of_part, parts_of

_MIX = fig.MIX_FACTOR.at("mix")
_HELD = "Shares, relativities and the past periods' mix factors are held."


def mix(review: Review, pasts: Sequence[Past]) -> list[Sheet]:
    """Only a book with industry groups has these sheets."""
    rows = [period.on_level for past in pasts if past.has_groups for period in past.periods]
    if not rows:
        return []
    columns = [
        *(of_part(_MIX, part, _MIX.how) for part in parts_of(pasts)),
        of_part(_MIX, "claims", "The same, for claim counts"),
        of_part(_MIX, "payroll", "What brings payroll to the latest mix"),
    ]
    columns = [fig.PERIOD, *(column for column in columns if filled(rows, column.key))]
    shares = ((each.segment, shares_by_period(each)) for each in review.forecast.segments)
    tables = [replace(each.without("mix_factor"), title=name) for name, each in shares if each]
    return [
        long_sheet("3.3", "Industry mix", columns, rows, [HOW_MIX_IS_TAKEN_OUT, _HELD]),
        Sheet("3.4 Shares", "Exhibit 3.4. Industry groups' shares of on-level premium", tables, 1),
    ]


def rows_of(own: SegmentIndication) -> list[Row]:
    """A segment's rows of Exhibit 8.2, as far as Exhibit 7 needs them."""
    keys = "share", "planned_share", "credibility", "relativity", "collected_rate"
    return [
        given | {"segment": own.rates.segment} | {key: held(given[key]) for key in keys}
        for given in ([] if own.groups is None else records(own.groups))
    ]


def planned_factor(rows: Sequence[Row], figure: float) -> Cell:
    return tied(_average(rows, "planned_share") / _average(rows, "share"), figure)


def _average(rows: Sequence[Row], share: str) -> Term:
    return sumproduct((row[share] for row in rows), (row["relativity"] for row in rows))


def indicated(
    result: Indication, groups: Mapping[str, list[Row]], columns: Mapping[str, Row]
) -> list[Sheet]:
    """`columns` are the segments' in Exhibit 7."""
    if (exhibit := by_group(result)) is None:
        return []
    for name, rows in groups.items():
        premium = result[name].rates.premium
        # A rate change that is filed for one group, and is still to come, moves the shares.
        pending = any(
            not math.isclose(row["planned_share"].value * premium, row["premium"]) for row in rows
        )
        for row in rows:
            relative = row["relativity"] / _average(rows, "planned_share")
            _indicate(row, columns[name], relative, pending=pending)
    every = [row for rows in groups.values() for row in rows]
    shown = [each for each in exhibit.columns if each not in (fig.SEGMENT, fig.PLANNED_SHARE)]
    # Exhibit 7 reads the planned shares, even where they are the latest ones.
    shown.insert(-2, fig.PLANNED_SHARE)
    notes = [*exhibit.notes, disclosures.money(result), _HELD]
    return [long_sheet("8.2", "Industry groups", shown, every, notes)]


def _indicate(row: Row, whole: Row, relative: Term, *, pending: bool) -> None:
    row["premium"] = tied(whole["premium"] * row["planned_share"], row["premium"], hold=pending)
    figure, of_segment = row["projected_loss_ratio"], whole["projected_loss_ratio"]
    formula = of_segment * (figure / of_segment.value if pending else relative)
    own = row["projected_loss_ratio"] = tied(formula, figure)
    on_experience = pricing.rate(own, whole["fixed_expense_ratio"], whole) - 1
    change = whole["complement"] + whole["credibility"] * (on_experience - whole["complement"])
    change = row["indicated_change"] = tied(change, row["indicated_change"])
    row["indicated_rate"] = tied(row["collected_rate"] * (1 + change), row["indicated_rate"])
    row["gap"] = tied(row["premium"] * change, row["gap"], scale=whole["premium"].value)
