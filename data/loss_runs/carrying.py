"""Following claims from one valuation to the next, within a loss run and from earlier ones.

The rows here have `segment`, `period` (an ordinal), `valuation_date`, `accident_date`, `claim_id`,
`listed_in` (the loss run's own segment) and the amounts.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from data.versions.anomalies.findings import Findings
from forecasting.core.arrays import Ints
from forecasting.core.errors import some_of

CELL = ["segment", "period", "valuation_date"]
PERIOD = ["segment", "period"]
VALUATION = ["segment", "valuation_date"]
_LISTING = ["listed_in", "claim_key", "valuation_date"]


def combined(runs: Sequence[tuple[pd.DataFrame, pd.DataFrame]]) -> pd.DataFrame:
    """The claims of several runs, oldest first, each with the cells that it covers.

    A run restates its latest valuation whole, so that a corrected run can drop a claim. At its
    earlier valuations it restates only the claims that it lists. `given` marks the last run's rows.
    """
    rows = pd.concat([claims.assign(run=n) for n, (claims, _) in enumerate(runs)])
    rows = rows.reset_index(drop=True).assign(given=lambda each: each["run"] == len(runs) - 1)
    if len(runs) == 1:
        return rows.assign(claim_key=rows["claim_id"])
    rows["claim_key"] = _keys(rows)
    covered = pd.concat([_latest(cells).assign(last_run=n) for n, (_, cells) in enumerate(runs)])
    last_run = rows[CELL].merge(covered.drop_duplicates(CELL, keep="last"), how="left")["last_run"]
    rows = rows[~(rows["run"] < last_run)]
    return rows.drop_duplicates(_LISTING, keep="last").reset_index(drop=True)


def _latest(cells: pd.DataFrame) -> pd.DataFrame:
    newest = cells.groupby("segment")["valuation_date"].transform("max")
    return cells.loc[cells["valuation_date"] == newest, CELL]


def _keys(rows: pd.DataFrame) -> "pd.Series[str]":
    """A spreadsheet saves claim 00123 as 123, and that is still one claim."""
    plain = rows["claim_id"].str.upper().str.replace(r"^0+|\.0$|[\s-]", "", regex=True)
    clash = rows.assign(claim_key=plain).duplicated([*_LISTING, "run"]).any()
    return rows["claim_id"] if clash else plain


def identities(rows: pd.DataFrame, notes: list[str]) -> Ints:
    """A number for each claim. An id follows it to another segment, unless ids are reused."""
    ids, segments = (pd.factorize(rows[name])[0] for name in ("claim_key", "listed_in"))
    if not segments.any():
        return ids
    if rows.assign(claim_key=ids).duplicated(["claim_key", "valuation_date"]).any():
        reused = np.ones(len(rows), dtype=bool)
    else:
        facts = pd.DataFrame({"segment": segments, "day": pd.factorize(rows["accident_date"])[0]})
        reused = (facts.groupby(ids).transform("nunique") > 1).all(axis="columns").to_numpy()
    if reused.any():
        notes.append("Segments share claim ids, so a claim is known by its segment and id.")
    return np.where(reused, ids + len(rows) * segments, ids)


def carried(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows for the valuations from which a `claim` is missing, as closed ones often are."""
    dates = np.sort(rows["valuation_date"].unique().to_numpy())
    turns = pd.Index(dates).get_indexer(pd.Index(rows["valuation_date"]))
    order = np.lexsort((turns, rows["claim"]))
    claim, turn = rows["claim"].to_numpy()[order], turns[order]
    following = np.append(np.where(claim[1:] == claim[:-1], turn[1:], len(dates)), len(dates))
    missed = following - turn - 1
    places = np.repeat(np.arange(len(order)), missed)
    later = turn[places] + 1 + np.arange(len(places)) - np.repeat(missed.cumsum() - missed, missed)
    found = rows.take(order[places]).assign(given=False)
    found["valuation_date"] = pd.array(dates[later], dtype="str")
    found = found.merge(rows[VALUATION].drop_duplicates())
    # An earlier run may give only one of the two, and a closed claim has one value for both.
    for name, other in (("paid_losses", "reported_losses"), ("reported_losses", "paid_losses")):
        if name in found and other in found:
            found[name] = found[name].fillna(found[other])
    return found


def warn_of_carried(rows: pd.DataFrame, omitted: pd.DataFrame, told: Findings) -> None:
    """`omitted` are the rows that count at the file's valuations, though the file lacks them."""
    in_order = omitted.sort_values("valuation_date", kind="stable")
    last = in_order.drop_duplicates("claim", keep="last")
    if last.empty:
        return
    amounts = last["reported_losses" if "reported_losses" in last else "paid_losses"]
    told.notes.append(
        f"{claims_are(len(last))} missing from a later valuation, and carried forward at the "
        f"last value given, {amounts.sum():,.0f} in all: {_ids(last)}."
    )
    unsettled = last[last["reserve"] > 0].sort_values("reserve", ascending=False)
    unknown = last[last["reserve"].isna()]
    if not unsettled.empty:
        text = (
            f"{claims_are(len(unsettled))} missing from a later valuation but still open when "
            f"last listed: {_ids(unsettled)}. The reserve of {unsettled['reserve'].sum():,.0f} is "
            "carried forward and any later payment is unknown, so paid losses may be too low and "
            "reported losses may be wrong. Use a loss run that lists each claim once more after "
            "it closes."
        )
        told.warn("missing_claims", text)
    if not unknown.empty:
        text = (
            f"{claims_are(len(unknown))} carried forward with no reserve to show whether the "
            f"value is final: {_ids(unknown)}. Give both paid and reserve for each claim."
        )
        told.warn("missing_claims", text)
    _warn_of_renumbered(rows, last, told)


def _warn_of_renumbered(rows: pd.DataFrame, last: pd.DataFrame, told: Findings) -> None:
    """A new claims system gives old claims new ids, and each would then count twice."""
    newest = rows["valuation_date"][rows["given"]].max()
    before = rows[rows["valuation_date"] < newest]
    previous = before[before["valuation_date"] == before["valuation_date"].max()]
    listed = rows[rows["valuation_date"] == newest]
    gone = last[last["claim"].isin(previous["claim"]) & ~last["claim"].isin(listed["claim"])]
    new = listed[~listed["claim"].isin(before["claim"])]
    days = pd.concat([each["accident_date"].value_counts() for each in (gone, new)], axis="columns")
    if (pairs := int(days.dropna().min(axis="columns").sum())) and 2 * pairs >= len(gone):
        old = gone[gone["accident_date"].isin(new["accident_date"])].iloc[0]
        twin = new[new["accident_date"] == old["accident_date"]].iloc[0]
        text = (
            f"{claims_are(pairs)} missing where a new claim has the same accident date, such as "
            f"{old['claim_id']} and {twin['claim_id']}. If claims were renumbered, they now count "
            "twice: give them their old ids, or replace the table with every valuation."
        )
        told.warn("missing_claims", text)


def claims_are(count: int) -> str:
    return "1 claim is" if count == 1 else f"{count:,} claims are"


def _ids(rows: pd.DataFrame) -> str:
    return some_of(rows["claim_id"].tolist(), 5)
