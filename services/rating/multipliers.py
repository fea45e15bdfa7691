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
from rating.pricing.dated_rates import EVERY_TIER
from services.intake.uploads import Incoming, Receipt, Uploads
from services.rating.pricing import Pricing

ByTier = Mapping[str, float]
IMPLIED = {
    "implied_lcm": "the indicated multipliers",
    "selected_lcm": "the multipliers at the selected change",
}
_COLUMNS = [column.name for column in MULTIPLIERS.columns]


def as_filed(lcm: float) -> float:
    """To three places."""
    return float(half_up(1000 * lcm) / 1000)


def by_state(pricing: Pricing) -> pd.DataFrame:
    """A row for each state and tier, with the multipliers that the review implies if it has any."""
    rows: list[Mapping[str, object]] = []
    for state in pricing.states:
        tiers = pricing.implied(state) or {
            str(tier): {"current_lcm": lcm}
            for tier, lcm in pricing.tiers(state, pricing.present(state)[0]).items()
        }
        about = {"segment": state, "next": str(min(pricing.unfiled(state), default="")) or None}
        rows += [{**about, "tier": tier, **lines} for tier, lines in tiers.items()] or [about]
    return pd.DataFrame(rows)


def effective_date(pricing: Pricing, state: str) -> date | None:
    """The review's, if its multipliers for that state can be adopted.

    They are for the present loss costs, so a circular that comes first would put them out.
    """
    indicated = pricing.indicated(state)
    if not (indicated and (day := indicated.rates.effective_date)):
        return None
    on = pricing.present(state)[0]
    between = any(on < each < day for each in pricing.change_dates(state))
    return None if on >= day or between or day in pricing.loss_costs.dates(state) else day


def implied_changes(pricing: Pricing, state: str) -> dict[str, dict[tuple[str, date], ByTier]]:
    """For each key of IMPLIED, what adopting it would save. With no state, it is for them all."""
    found: dict[str, dict[tuple[str, date], ByTier]] = {which: {} for which in IMPLIED}
    for name in [state] if state else pricing.states:
        if (day := effective_date(pricing, name)) and (implied := pricing.implied(name)):
            stored = pricing.tiers(name, day).to_dict()
            for which, changes in found.items():
                tiers = {tier: as_filed(lines[which]) for tier, lines in implied.items()}
                if any(stored.get(tier) != lcm for tier, lcm in tiers.items()):
                    changes[name, day] = tiers
    return found


def adopt_implied(
    uploads: Uploads, pricing: Pricing, state: str, which: str, actor: str
) -> tuple[Receipt, date]:
    """With the first day from which they hold."""
    chosen = implied_changes(pricing, state)[which]
    if not chosen:
        raise InputError("No multiplier would change.")
    receipt = save(uploads, pricing, chosen, f"Adopted from the review: {IMPLIED[which]}", actor)
    return receipt, min(day for _, day in chosen)


def save(
    uploads: Uploads,
    pricing: Pricing,
    chosen: Mapping[tuple[str, date], ByTier],
    origin: str,
    actor: str,
) -> Receipt:
    rows = with_changes(pricing, chosen)
    days = some_of([long_date(day) for day in sorted({day for _, day in chosen})])
    incoming = Incoming(MULTIPLIERS, rows, f"The change of {days}", origin=origin)
    return uploads.save(pricing.book, incoming, replace=True, actor=actor)


def with_changes(pricing: Pricing, chosen: Mapping[tuple[str, date], ByTier]) -> pd.DataFrame:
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
    return _checked(pd.concat([stored[~replaced], pd.DataFrame(added, columns=_COLUMNS)]))


def _checked(rows: pd.DataFrame) -> pd.DataFrame:
    """They pass through the reader, so that they meet the same rules as a file's."""
    text = rows.dropna(axis="columns", how="all").to_csv(index=False)
    try:
        return read_table(text.encode(), "multipliers.csv", MULTIPLIERS).rows
    except TableError as error:
        raise InputError(error.problems[0].cause) from None
