"""From a loss run, a row for each claim at each valuation, to triangles of losses and counts."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.tables import EXPERIENCE
from data.tables.loss_runs import PARTS
from forecasting.errors import InputError, some_of
from forecasting.periods import Grain, parse_periods

_MEASURES = {"paid": "paid_losses", "incurred": "reported_losses"}
_CELL = ["segment", "period", "valuation_date"]
_MOST_VALUATIONS = 600
_ONE_SEGMENT = "All"


@dataclass(frozen=True)
class Triangles:
    """`rows` is a table of experience."""

    rows: pd.DataFrame
    notes: tuple[str, ...]


def triangles(
    claims: pd.DataFrame,
    premium: pd.DataFrame,
    *,
    grain: str | None = None,
    cap: float | None = None,
) -> Triangles:
    """Total a loss run by accident period and valuation, beside each period's premium.

    Both tables are as the reader gives them. `grain` is year, quarter or month, and by default
    that of the premium. `cap` limits each claim, in the claims' unit of money. A claim that is
    missing from a later valuation keeps its last value.
    """
    if cap is not None and not 0 < cap < math.inf:
        raise InputError(f"The cap must be above zero, not {cap:g}.")
    notes: list[str] = []
    segmented = "segment" in premium and premium["segment"].notna().any()
    claims, premium = _same_segments(claims, premium, notes)
    length, premium = _by_period(premium, grain, notes)
    amounts = _amounts(claims, notes)
    if cap is not None:
        amounts = _capped(amounts, cap, claims, notes)
    amounts["claim_count"] = 1.0
    days, accidents = pd.factorize(claims["accident_date"])
    ordinals = np.array([(int(d[:4]) * 12 + int(d[5:7]) - 1) // length.months for d in accidents])
    rows = claims[["segment", "valuation_date"]].assign(period=ordinals[days]).join(amounts)
    valuations = _valuations(rows)
    cells = _grid(valuations, premium, length)
    totals = _totals(rows, claims.get("claim_id"), valuations, notes)
    _note_unmatched(totals, premium, length, notes)
    table = cells.merge(totals, how="left", on=_CELL)
    valued = table["valuation_date"].notna()
    if not table["claim_count"].notna().any():
        raise InputError("No claim's accident is in a period that has premium.")
    table.loc[valued, amounts.columns] = table.loc[valued, amounts.columns].fillna(0).round(6)
    _note_shape(table[valued], length, notes)
    table["period"] = pd.Series(length.labels(table["period"]), dtype="str")
    names = [c.name for c in EXPERIENCE.columns if c.name in table]
    return Triangles(table[names if segmented else names[1:]], tuple(notes))


def _same_segments(
    claims: pd.DataFrame, premium: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    claimed, earned = (
        list(rows["segment"].dropna().unique()) if "segment" in rows else []
        for rows in (claims, premium)
    )
    claims = claims.reset_index(drop=True)
    if "claim_id" in claims:
        claims["claim_id"] = _identities(claims, notes)
    if not earned:
        if len(claimed) > 1:
            notes.append("The premium has no segments, so all the claims were put together.")
        return claims.assign(segment=_ONE_SEGMENT), premium.assign(segment=_ONE_SEGMENT)
    if not claimed and len(earned) > 1:
        raise InputError("The premium is by segment, but the loss run has no segment column.")
    if unknown := [name for name in claimed if name not in earned]:
        raise InputError(
            f"The loss run has claims in {some_of(unknown)}, but the premium is only for "
            f"{some_of(earned, 8)}. Spell the segments alike, or add their premium."
        )
    if idle := [name for name in earned if claimed and name not in claimed]:
        notes.append(f"The loss run has no claims in {some_of(idle)}, which has premium only.")
    return claims if claimed else claims.assign(segment=earned[0]), premium


def _identities(claims: pd.DataFrame, notes: list[str]) -> np.ndarray:
    """A number for each claim. An id follows it to another segment, unless ids are reused."""
    ids = pd.factorize(claims["claim_id"])[0]
    if "segment" in claims and claims.assign(claim_id=ids).duplicated(["claim_id", _CELL[2]]).any():
        notes.append("Segments share claim ids, so a claim is known by its segment and id.")
        return ids + len(claims) * pd.factorize(claims["segment"])[0]
    return ids


def _by_period(
    premium: pd.DataFrame, grain: str | None, notes: list[str]
) -> tuple[Grain, pd.DataFrame]:
    """Premium by the ordinals of periods, which may be longer than its own."""
    own, ordinals = parse_periods(premium["period"].unique())
    if grain is not None and grain.upper() not in Grain.__members__:
        raise InputError(f"Periods must be year, quarter or month, not '{grain}'.")
    length = Grain[grain.upper()] if grain else own
    if length > own:
        raise InputError(
            f"The premium is by {own.noun}, so the triangles cannot be by {length.noun}."
        )
    parts = own // length
    by = [premium["segment"], premium["period"].map(ordinals).astype(int) // parts]
    grouped = premium.drop(columns=["segment", "period"]).groupby(by, sort=False)
    whole = grouped.size() == parts
    if not whole.any():
        raise InputError(f"The premium covers no whole {length.noun}.")
    if short := sorted(set(whole.index[~whole].get_level_values("period"))):
        notes.append(f"Left out {some_of(length.labels(short))}: some {own.noun}s have no premium.")
    return length, grouped.sum(min_count=parts)[whole].reset_index()


def _amounts(claims: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Paid and reported losses, with their parts where the run gives both."""
    given = claims.filter(regex="^(paid|reserve|incurred)")
    if blanks := int(given.isna().sum().sum()):
        notes.append(f"{blanks:,} blank amount{'s' * (blanks > 1)}: worked out, or taken as zero.")

    def of(name: str, part: str) -> "pd.Series[float] | None":
        halves = [f"{name}_{each}" for each in PARTS]
        if part or not set(halves) <= set(given):
            return given.get(name + part)
        summed = given[halves].sum(axis="columns", min_count=1)
        return given[name].fillna(summed) if name in given else summed

    amounts: dict[str, pd.Series[float]] = {}
    for part in ("", *(f"_{each}" for each in PARTS)):
        paid, reserve, incurred = (of(name, part) for name in ("paid", "reserve", "incurred"))
        if reserve is not None and paid is not None:
            added = paid.fillna(0) + reserve.fillna(0)
            incurred = added if incurred is None else incurred.fillna(added)
            if not part and (apart := int(((incurred - added).abs() > 1).sum())):
                notes.append(
                    f"In {apart:,} row{'s' * (apart > 1)} incurred is not paid plus reserve. "
                    "It was kept, and may hold expenses or recoveries that paid losses do not."
                )
        if reserve is not None and incurred is not None:
            rest = incurred.fillna(0) - reserve.fillna(0)
            paid = rest if paid is None else paid.fillna(rest)
        if paid is not None and incurred is not None:
            incurred = incurred.fillna(paid)
        found = {f"{_MEASURES['paid']}{part}": paid, f"{_MEASURES['incurred']}{part}": incurred}
        amounts |= {name: each.fillna(0) for name, each in found.items() if each is not None}
    return _with_whole_splits(pd.DataFrame(amounts), notes)


def _with_whole_splits(amounts: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    for measure in (measure for measure in _MEASURES.values() if measure in amounts):
        parts = amounts.filter(regex=f"^{measure}_")
        apart = (parts.sum(axis="columns") - amounts[measure]).abs()
        if parts.shape[1] and (parts.shape[1] < len(PARTS) or (apart > 1).any()):
            notes.append(f"Indemnity and medical do not add up to {measure}, so it is not split.")
            amounts = amounts.drop(columns=parts.columns)
        elif parts.shape[1]:
            amounts[measure] = parts.sum(axis="columns")
    return amounts


def _capped(
    amounts: pd.DataFrame, cap: float, claims: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Paid and reported are each limited, and their parts shrink in proportion."""
    capped = amounts.copy()
    measures = [measure for measure in _MEASURES.values() if measure in amounts]
    for measure in measures:
        share = cap / amounts[measure].clip(lower=cap)
        for name in (name for name in amounts.columns if name.startswith(f"{measure}_")):
            capped[name] = amounts[name] * share
        capped[measure] = amounts[measure].clip(upper=cap)
    latest = claims["valuation_date"] == claims["valuation_date"].max()
    excess = (amounts[measures[-1]] - cap)[latest].clip(lower=0)
    count = int((excess > 0).sum())
    notes.append(
        f"Each claim is capped at {cap:,.15g}. At the latest valuation that takes "
        f"{excess.sum():,.0f} from {count:,} claim{'s' * (count != 1)}, and the projection has "
        "no load for it."
    )
    return capped


def _valuations(rows: pd.DataFrame) -> pd.DataFrame:
    """Each segment's valuations. A date with none of its claims is not one."""
    valuations = rows[["segment", "valuation_date"]].drop_duplicates().sort_values(_CELL[::2])
    days = valuations["valuation_date"].unique()
    if len(days) > _MOST_VALUATIONS or len({day[:7] for day in days}) < len(days):
        raise InputError(
            f"The loss run has {len(days):,} valuation dates, with several in a month. It must "
            "list every claim at each valuation, and not each payment on its own date."
        )
    return valuations


def _grid(valuations: pd.DataFrame, premium: pd.DataFrame, length: Grain) -> pd.DataFrame:
    """Each period at each valuation since its start. One not yet valued has premium only."""
    cells = premium[["segment", "period"]].merge(valuations[["segment", "valuation_date"]])
    eves = {period: length.last_day(period - 1).isoformat() for period in set(premium["period"])}
    cells = cells[cells["valuation_date"] > cells["period"].map(eves).astype("str")]
    return premium.merge(cells, how="left", on=["segment", "period"])


def _totals(
    rows: pd.DataFrame, ids: "pd.Series[int] | None", valuations: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    if ids is not None:
        rows = pd.concat([rows, _dropped(rows, ids, valuations, notes)])
    elif valuations["valuation_date"].nunique() > 1:
        notes.append("With no claim ids, a claim that is left out of a valuation cannot be found.")
    return rows.groupby(_CELL, as_index=False).sum()


def _dropped(
    rows: pd.DataFrame, ids: "pd.Series[int]", valuations: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """Rows for the valuations from which a claim is missing, as closed ones often are."""
    dates = np.sort(valuations["valuation_date"].unique().to_numpy())
    turns = pd.Index(dates).get_indexer(pd.Index(rows["valuation_date"]))
    order = np.lexsort((turns, ids))
    claim, turn = ids.to_numpy()[order], turns[order]
    following = np.append(np.where(claim[1:] == claim[:-1], turn[1:], len(dates)), len(dates))
    missed = following - turn - 1
    places = np.repeat(np.arange(len(order)), missed)
    later = turn[places] + 1 + np.arange(len(places)) - np.repeat(missed.cumsum() - missed, missed)
    carried = rows.take(order[places]).assign(claim=claim[places])
    carried["valuation_date"] = pd.array(dates[later], dtype="str")
    carried = carried.merge(valuations[["segment", "valuation_date"]])
    if count := carried["claim"].nunique():
        notes.append(
            f"{count:,} claim{'s are' if count > 1 else ' is'} missing from a later valuation, "
            "and kept at the last value given, with any reserve."
        )
    return carried.drop(columns="claim")


def _note_unmatched(
    totals: pd.DataFrame, premium: pd.DataFrame, length: Grain, notes: list[str]
) -> None:
    latest = totals.groupby(_CELL[:2], as_index=False)["claim_count"].last()
    joined = latest.merge(premium[_CELL[:2]], how="left", indicator=True)
    if not (left := joined[joined["_merge"] == "left_only"]).empty:
        periods, count = length.labels(sorted(set(left["period"]))), int(left["claim_count"].sum())
        notes.append(
            f"Left out {count:,} claim{'s' * (count > 1)} with no premium: {some_of(periods)}."
        )


def _note_shape(valued: pd.DataFrame, length: Grain, notes: list[str]) -> None:
    counts = valued.groupby(_CELL[:2], sort=False)["claim_count"].max()
    if empty := [f"{name} {length.label(period)}" for name, period in counts.index[counts == 0]]:
        named = [each.removeprefix(f"{_ONE_SEGMENT} ") for each in empty]
        notes.append(
            f"There are no claims in {some_of(named)}, so the losses are zero. If the loss run "
            "does not cover a period, take it out of the premium."
        )
    if valued["valuation_date"].nunique() == 1:
        notes.append(
            "There is one valuation, which shows no development. Add it to earlier ones, or give "
            "a development pattern."
        )
