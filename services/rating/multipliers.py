"""Saving multipliers that are typed, or that a review implies."""

from collections.abc import Mapping
from datetime import date

import pandas as pd

from data.reading import TableError, read_table
from data.tables.pricing import MULTIPLIERS
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from rating import half_up
from services.intake.uploads import Incoming, Receipt, Uploads
from services.rating.pricing import EVERY_TIER, Pricing

ByTier = Mapping[str, float]
IMPLIED = {
    "implied_lcm": "the indicated multipliers",
    "selected_lcm": "those at the selected change",
}
_COLUMNS = [column.name for column in MULTIPLIERS.columns]


def as_filed(lcm: float) -> float:
    """To three places."""
    return float(half_up(1000 * lcm) / 1000)


def by_state(pricing: Pricing) -> pd.DataFrame:
    """A row for each state and tier, with the multipliers that the review implies if it has any."""
    rows = []
    for state in pricing.states:
        on, implied = pricing.present(state)[0], pricing.implied(state)
        about = {"segment": state, "next": str(min(pricing.unfiled(state), default="")) or None}
        rows += [
            about | {"tier": tier, "current_lcm": lcm} | implied.get(str(tier), {})
            for tier, lcm in pricing.tiers(state, on).items()
        ] or [about]
    return pd.DataFrame(rows)


def effective_date(pricing: Pricing, state: str) -> date | None:
    """The review's, if its multipliers for that state can be adopted.

    They are for the present loss costs, so a circular that comes first would put them out.
    """
    indicated = pricing.indicated(state)
    if not (indicated and (day := indicated.rates.effective_date) and pricing.implied(state)):
        return None
    on = pricing.present(state)[0]
    between = any(on < each < day for each in pricing.change_dates(state))
    return None if on >= day or between or day in pricing.loss_costs.dates(state) else day


def adopt_implied(
    uploads: Uploads, pricing: Pricing, state: str, which: str, actor: str
) -> tuple[Receipt, date]:
    """`which` is a key of IMPLIED. With no state, it is for each that can adopt them."""
    days = {name: effective_date(pricing, name) for name in ([state] if state else pricing.states)}
    chosen = {
        (name, day): {tier: as_filed(own[which]) for tier, own in pricing.implied(name).items()}
        for name, day in days.items()
        if day
    }
    if not chosen:
        raise InputError("No state has an indication on loss costs that hold to its date.")
    receipt = save(uploads, pricing, chosen, f"Adopted from the review: {IMPLIED[which]}", actor)
    return receipt, min(day for _, day in chosen)


def save(
    uploads: Uploads,
    pricing: Pricing,
    chosen: Mapping[tuple[str, date], ByTier],
    origin: str,
    actor: str,
) -> Receipt:
    """By state and day, they take the place of any rows of that day. A blank state is every one.

    The other tiers are repeated, since a state's own row would hide those for every state.
    """
    stored = pricing.table("multipliers").reindex(columns=_COLUMNS)
    stored = stored.astype(dict.fromkeys(_COLUMNS[:-1], "str"))
    shared = len(pricing.states) == 1 and stored["segment"].isna().all()
    added, replaced = [], pd.Series(False, stored.index)
    for (state, day), own in chosen.items():
        segment = "" if shared else state
        tiers = {str(tier): lcm for tier, lcm in pricing.tiers(state, day).items()}
        spelled = {
            tier.casefold(): tier for tier in (*own, EVERY_TIER, *pricing.tiers(state).index)
        }
        tiers |= {spelled[tier.casefold()]: lcm for tier, lcm in own.items()}
        added += [
            (segment or None, None if tier == EVERY_TIER else tier, str(day), lcm)
            for tier, lcm in tiers.items()
        ]
        here = stored["segment"].fillna("").str.casefold() == segment.casefold()
        replaced |= here & (stored["effective_date"] == str(day))
    rows = pd.concat([stored[~replaced], pd.DataFrame(added, columns=_COLUMNS)])
    days = some_of([long_date(day) for day in sorted({day for _, day in chosen})])
    incoming = Incoming(MULTIPLIERS, _checked(rows), f"The change of {days}", origin=origin)
    return uploads.save(pricing.book, incoming, replace=True, actor=actor)


def _checked(rows: pd.DataFrame) -> pd.DataFrame:
    """They pass through the reader, so that they meet the same rules as a file's."""
    text = rows.dropna(axis="columns", how="all").to_csv(index=False)
    try:
        return read_table(text.encode(), "multipliers.csv", MULTIPLIERS).rows
    except TableError as error:
        raise InputError(error.problems[0].cause) from None
