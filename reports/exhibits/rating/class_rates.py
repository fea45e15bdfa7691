"""Loss costs and multipliers: as they stand, as a review implies them, and as it proposes them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import pandas as pd

from forecasting.core.periods import long_date
from rating.pricing.dated_rates import EVER, EVERY_TIER, DatedRates
from reports.exhibits import Column, Exhibit, Holds, Row, records
from reports.exhibits.exhibit import in_lines
from reports.exhibits.rating.pricing import CLASS, GROUP, KEYS, TIER

_DATES_SHOWN = 6
_LCM = Column("lcm", "Multiplier", "factor")
_CHANGE = Column("change", "Change", "change", strong=True)
_FORM = [
    Column("current_lcm", "Present multiplier", "factor"),
    Column("loss_and_lae", "Loss and LAE ratio", "percent", how="As indicated, at present rates"),
    Column(
        "modification", "Loss cost modification", "factor", how="{current_lcm} × {loss_and_lae}"
    ),
    Column("fixed", "Fixed expense", "percent", how="Of indicated premium"),
    Column("variable", "Variable expense", "percent"),
    Column("profit", "Profit", "percent"),
    Column(
        "expected_loss_ratio",
        "Expected loss and LAE ratio",
        "percent",
        how="1 − {fixed} − {variable} − {profit}",
    ),
    Column(
        "implied_lcm",
        "Indicated multiplier",
        "factor",
        how="{modification} ÷ {expected_loss_ratio}",
    ),
    Column("change", "Indicated change", "change", how="{implied_lcm} ÷ {current_lcm} − 1"),
    Column("selected_lcm", "Multiplier at the selected change", "factor"),
]
_CREDIBILITY = [
    Column("premium", "Premium in force", "dollars"),
    Column("expected_claims", "Expected claims", "amount"),
    Column("ratio", "Actual ÷ expected", "factor"),
    Column("credibility", "Credibility", "percent"),
    Column("indicated", "Indicated ÷ present relativity", "factor"),
    _CHANGE,
]


def by_date(rates: DatedRates, state: str, key: Column, holds: Holds) -> Exhibit:
    """A row for each class or tier, and a column for each of the latest dates."""
    days = sorted({rates.first(state), *rates.dates(state)})[-_DATES_SHOWN:]
    rows = pd.DataFrame({str(day): rates.of_state(state, day)["value"] for day in days})
    rows = rows.rename({"": EVERY_TIER}).rename_axis(key.key).reset_index()
    return Exhibit("", records(rows), [key, *(Column(str(d), _since(d), holds, 112) for d in days)])


def _since(day: date) -> str:
    return "Undated" if day.toordinal() == EVER else long_date(day)


def implied_multiplier(tiers: Mapping[str, Row]) -> Exhibit:
    note = (
        "The loss and LAE ratio is after credibility and investment income. The modification "
        "includes the offset for mods, credits and discounts."
    )
    form = in_lines(_FORM, list(tiers.items()), notes=[note])
    widths = {"number": ("Line", 64), "line": ("Item", 260), "how": ("From", 230)}
    columns = [
        replace(c, heading=widths[c.key][0], width=widths[c.key][1]) if c.key in widths else c
        for c in form.columns
    ]
    return replace(form, columns=columns, strong_rows=())


def multipliers_by_state(rows: pd.DataFrame) -> Exhibit:
    lines = {column.key: column for column in _FORM}
    keys = ("current_lcm", "implied_lcm", "change", "selected_lcm")
    waiting = Column("next", "Rates not yet adopted", width=130)
    return Exhibit(
        "", records(rows), [KEYS["segment"], TIER, *map(lines.__getitem__, keys), waiting]
    )


def offsets(rows: pd.DataFrame) -> Exhibit:
    columns = [
        *(KEYS["segment"], TIER, _LCM),
        Column("offsetting_lcm", "To offset the change", "factor"),
        Column("indicated_lcm", "To meet the indication", "factor"),
    ]
    return Exhibit("", records(rows), columns)


def by_group(rows: pd.DataFrame) -> Exhibit:
    return Exhibit("", records(rows), [GROUP, *_CREDIBILITY])


def by_class(rows: pd.DataFrame) -> Exhibit:
    return Exhibit(
        "", records(rows), [CLASS, GROUP, *_CREDIBILITY, Column("limited", "Swing", width=110)]
    )


def proposed_rates(rows: pd.DataFrame) -> Exhibit:
    columns = [
        *(CLASS, GROUP, TIER, Column("loss_cost", "Loss cost", "hundredths"), _LCM),
        Column("present_rate", "Present rate", "hundredths"),
        _CHANGE,
        Column("proposed_rate", "Proposed rate", "hundredths"),
    ]
    if "segment" in rows:
        columns.insert(0, KEYS["segment"])
    note = "Rates are per $100 of payroll. They balance before they are rounded to the cent."
    return Exhibit("", records(rows), columns, [note])
