"""Renewal price change, and the effect of new loss costs and multipliers."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reports.exhibits import Column, Exhibit, records
from reports.exhibits import figures as fig

TIER, CLASS = Column("tier", "Tier", width=110), Column("class_code", "Class", width=80)
GROUP = Column("industry_group", "Industry group", width=170)
KEYS = {
    column.key: column
    for column in (
        replace(fig.SEGMENT, width=120),
        *(GROUP, CLASS, TIER),
        Column("size", "Premium size", width=170),
        Column("period", "Period", width=90),
        Column("risk", "Risk", width=190),
    )
}
PRICE_CHANGE = Column("price_change", "Price change", "change", strong=True)
PARTS = [
    Column("loss_cost_change", "Loss cost", "change"),
    Column("lcm_change", "Multiplier", "change"),
    Column("mod_change", "Mod", "change"),
    Column("schedule_change", "Schedule", "change"),
]
WITHOUT_MOD = Column("change_without_mod", "Without the mod", "change")
LOSS_TREND = Column("loss_trend", "Loss trend", "change")
PREMIUM = Column("premium_from", "Premium before", "dollars")
_RENEWALS = Column("renewals", "Renewals", "amount")
_PRICE = [
    _RENEWALS,
    Column("renewal_premium", "Renewal premium", "dollars"),
    *PARTS,
    PRICE_CHANGE,
    WITHOUT_MOD,
    LOSS_TREND.hidden(),
    Column("over_trend", "Beyond the loss trend", "change"),
]
_FLOW = [
    Column("expiring", "Expiring", "amount"),
    Column("retention", "Retention", "percent"),
    Column("premium_retention", "Premium retention", "percent"),
    Column("new_policies", "New policies", "amount"),
    Column("new_premium", "New premium", "dollars"),
    Column("new_level", "Net multiplier, new", "factor"),
    Column("renewal_level", "Net multiplier, renewals", "factor"),
]
_EFFECT = [
    Column("risks", "Risks", "amount"),
    Column("payroll", "Payroll", "dollars").hidden(),
    PREMIUM,
    Column("premium_to", "Premium after", "dollars"),
    *PARTS[:2],
    Column("change", "Change", "change", strong=True),
    Column("highest_change", "Highest for a risk", "change"),
    Column("lowest_change", "Lowest for a risk", "change"),
]


def _keyed(title: str, rows: pd.DataFrame, columns: Sequence[Column], *notes: str) -> Exhibit:
    keys = [KEYS[name] for name in rows.columns if name in KEYS]
    return Exhibit(title, records(rows), [*keys, *columns], notes)


def price_change(rows: pd.DataFrame) -> Exhibit:
    """`rows` are from `PriceMonitor.by`."""
    note = (
        "Each renewal's payroll is priced on its expiring terms, and then on its own. The four "
        "parts multiply to the price change. A mod follows the risk's own losses, so the change "
        "is also shown without it."
    )
    return _keyed("Renewal price change", rows[rows["renewals"] > 0], _PRICE, note)


def retention(rows: pd.DataFrame) -> Exhibit:
    note = (
        "The net multiplier is standard premium ÷ premium at the bureau's level. A policy that "
        "expired in the last 60 days may still renew."
    )
    return _keyed("Retention and new business", rows, _FLOW, note)


def effect(rows: pd.DataFrame, title: str = "") -> Exhibit:
    """`rows` are from `Rerating.by` or `Rerating.risks`."""
    exhibit = _keyed(title, rows, _EFFECT)
    if CLASS.key in rows or GROUP.key in rows:  # which hold only a part of each risk
        return exhibit.without("highest_change", "lowest_change")
    return exhibit


def extension(rows: pd.DataFrame) -> Exhibit:
    columns = [
        Column("standard", "Premium as written", "dollars"),
        Column("on_level", "At the latest rates", "dollars"),
        fig.ON_LEVEL_FACTOR.called("By extension of exposures"),
        fig.ON_LEVEL_FACTOR.at("parallelogram").called("By the parallelogram"),
        Column("difference", "Difference", "change"),
    ]
    note = "Both bring premium to the rates of the last policy. Later rate changes apply on top."
    return _keyed("", rows, columns, note)


def written_pricing(rows: pd.DataFrame) -> Exhibit:
    columns = [
        Column("measured", "Net pricing factor in that period", "factor", 130),
        Column("earned", "On policies earned then", "factor", 110),
        Column("policies", "Recent policies", "amount"),
        Column("recent", "On recent policies", "factor", 110),
        Column("tiers", "Of that, the mix of tiers", "change", 110),
        Column("year_ago", "Same months, a year before", "factor", 130),
        Column("factor", "Now written", "factor", how="= {measured} × {recent} ÷ {earned}"),
    ]
    note = (
        "On policies, the factor is written ÷ manual premium, or else mod × schedule factor, "
        "with any move between tiers. If the same months differed as much a year before, the "
        "cause is who renews then, not price."
    )
    return _keyed("", rows, columns, note)
