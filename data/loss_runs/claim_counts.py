"""What stored claim counts show of claims that a loss run omits and that cannot be carried."""

from datetime import date

import pandas as pd

from data.loss_runs.carrying import CELL, PERIOD
from data.versions.anomalies.findings import Findings
from data.versions.comparing import among
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date


def warn_of_stored_counts(
    cells: pd.DataFrame, totals: pd.DataFrame, held: pd.DataFrame, told: Findings
) -> None:
    """Stored counts show whether the kept loss runs account for the claims of earlier dates."""
    counts = totals[[*CELL, "claim_count"]]
    newest = cells[CELL].dropna().sort_values("valuation_date")
    newest = newest.drop_duplicates(PERIOD, keep="last").merge(counts, how="left")
    newest = newest.rename(columns={"valuation_date": "newest", "claim_count": "now"})
    past = held.rename(columns={"claim_count": "stored"}).merge(newest)
    past = past[(past["valuation_date"] < past["newest"]) & ~among(past, cells, CELL)]
    past = past.merge(counts, how="left").sort_values("valuation_date")
    first = cells["valuation_date"].dropna().min()
    short = past[(past["stored"] < past["claim_count"]) & (past["valuation_date"] < first)]
    if not short.empty:
        days = [long_date(date.fromisoformat(day)) for day in short["valuation_date"].unique()]
        text = (
            f"The stored losses at {some_of(days)} leave out claims that earlier loss runs "
            "listed, so their development is wrong. Import that loss run again."
        )
        told.warn("missing_claims", text)
    last = past.drop_duplicates(PERIOD, keep="last")
    unlisted = last[last["claim_count"].isna() & (last["stored"] != 0)]
    if lost := int((unlisted["stored"] - unlisted["now"].fillna(0)).clip(lower=0).sum()):
        text = (
            f"The claim count falls by {lost:,} from the stored valuation. Omitted claims can be "
            "carried forward only from an earlier loss run, with claim ids in both, so losses "
            "are probably too low. Use a loss run that lists closed claims too."
        )
        told.warn("missing_claims", text)
    elif not unlisted.empty:
        told.notes.append(
            "The stored valuations cannot be matched with this loss run claim by claim, so it "
            "must list closed claims too."
        )


def warn_of_replaced_counts(table: pd.DataFrame, held: pd.DataFrame, told: Findings) -> None:
    """A run that replaces the table stands alone, so it must list closed claims too."""
    was, now = (
        rows.sort_values("valuation_date").groupby(PERIOD)["claim_count"].last()
        for rows in (held, table)
    )
    if lost := int((was - now).clip(lower=0).sum()):
        text = (
            f"The claim count falls by {lost:,} from the stored table. If this loss run omits "
            "closed claims, its losses are too low. Merge it instead, so that they are carried "
            "forward."
        )
        told.warn("missing_claims", text)
