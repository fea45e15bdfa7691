"""From a loss run, a row for each claim at each valuation, to triangles of losses and counts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import pandas as pd

from data.loss_runs import carrying
from data.loss_runs.carrying import CELL, PERIOD, VALUATION
from data.loss_runs.claim_amounts import amounts_of, capped, warn_of_blanks
from data.loss_runs.claim_counts import warn_of_replaced_counts, warn_of_stored_counts
from data.loss_runs.claim_dates import check_valuations, warn_of_far_periods
from data.loss_runs.claim_periods import periods_of
from data.loss_runs.large_claims import UNCAPPED, large_claims
from data.tables import EXPERIENCE
from data.versions.anomalies.findings import Anomaly, Findings
from data.versions.comparing import among, groups
from forecasting import Basis
from forecasting.core.arrays import Ints
from forecasting.core.errors import InputError, some_of
from forecasting.core.periods import Grain, parse_periods
from forecasting.inputs.columns import ONLY_SEGMENT
from forecasting.inputs.experience import EXPOSURE_COLUMNS, LOSS_COLUMNS
from forecasting.inputs.groups import has_groups, segment_totals
from rating.core.messages import counted


@dataclass(frozen=True)
class Run:
    """A loss run and its premium, as the reader gives them, each indexed by its file's rows.

    `grain` is a length of period, by default that of the premium. `cap` limits each claim, in the
    claims' unit of money. `fiscal` says that the dates were moved with fiscal years.
    """

    claims: pd.DataFrame
    premium: pd.DataFrame
    grain: str | None = None
    cap: float | None = None
    name: str = "The loss run"
    fiscal: bool = False


@dataclass(frozen=True)
class Triangles:
    """`rows` is a table of experience. A row whose premium is blank is to keep the stored one.

    For each row, `claim_rows` has a row of the loss run with its valuation, and `premium_rows` one
    of the premium with its period. Either is 0 where there is none.
    """

    rows: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[Anomaly, ...]
    claim_rows: Ints
    premium_rows: Ints
    large_losses: pd.DataFrame


@dataclass
class _Listing:
    """One run's claims as `carrying` takes them, and its premium by the same periods."""

    length: Grain
    claims: pd.DataFrame
    premium: pd.DataFrame


def triangles(
    run: Run,
    basis: Basis,
    stored: pd.DataFrame | None = None,
    earlier: Sequence[Run] = (),
    *,
    replacing: bool = False,
) -> Triangles:
    """Total a loss run by period and valuation, beside each period's premium.

    `stored` is the experience that it will join or replace, and `earlier` the runs that were saved
    there, oldest first. A claim that is missing from a later valuation keeps its last value.
    """
    if run.cap is not None and not 0 < run.cap < math.inf:
        raise InputError(f"The cap must be above zero, not {run.cap:g}.")
    if has_groups(run.premium):
        raise InputError(
            "A loss run is totaled by segment, so give premium with no industry group."
        )
    if stored is not None and has_groups(stored):
        if not replacing:
            raise InputError(
                "The stored experience is by industry group, and a loss run is totaled only by "
                "segment. Upload the new valuation by group, or replace the table."
            )
        stored = segment_totals(stored)
    listing = _listing(run, basis, run.cap, told := Findings())
    length, notes = listing.length, told.notes
    held = _stored_cells(None if replacing else stored, length)
    cells = _grid(listing, held)
    if basis.periods == "policy":
        cells = _with_own_premium(cells, held, notes)
    amounts = [name for name in (*LOSS_COLUMNS, "claim_count") if name in listing.claims]
    before = _earlier_claims(earlier, run, basis, length, held)
    claims = _with_carried([*before, (listing.claims, cells)], told)
    # Where an earlier run gave a claim no split, the cell has none.
    totals = claims.groupby(CELL, as_index=False)[amounts].sum(skipna=False)
    _note_unmatched(totals[among(totals, listing.claims, VALUATION)], cells, length, notes)
    warn_of_stored_counts(cells, totals, held, told)
    _warn_of_other_cap(run, earlier, told)
    table = pd.concat([cells, _later_cells(cells, totals, held)], ignore_index=True)
    table = table.merge(totals, how="left", on=CELL)
    if not table["claim_count"].notna().any():
        what = "policy" if basis.periods == "policy" else "accident"
        raise InputError(f"No claim's {what} is in a period that has premium.")
    valued = table["valuation_date"].notna()
    table.loc[valued & table["claim_count"].isna(), amounts] = 0
    table[amounts] = table[amounts].round(6)
    _note_shape(table[valued], length, notes, alone=not held["valuation_date"].count())
    if replacing:
        warn_of_replaced_counts(table, _stored_cells(stored, length), told)
    claim_rows = _first_rows(table, listing.claims, VALUATION)
    premium_rows = _first_rows(table, listing.premium, PERIOD)
    large = large_claims(claims, run.cap, basis.unit)
    large = large[among(large, table, CELL) | among(large, held, CELL)].reset_index(drop=True)
    for each in (table, large):
        each["period"] = pd.Series(length.labels(each["period"]), dtype="str")
    names = [c.name for c in EXPERIENCE.columns if c.name in table]
    if not _segments(run.premium):
        names.remove("segment")
        del large["segment"]
    return Triangles(
        table[names], tuple(notes), tuple(told.warnings), claim_rows, premium_rows, large
    )


def _first_rows(table: pd.DataFrame, rows: pd.DataFrame, key: list[str]) -> Ints:
    first = rows.groupby(key, as_index=False).agg(row=("row", "min"))
    return table[key].merge(first, how="left")["row"].fillna(0).to_numpy(dtype=int)


def _listing(run: Run, basis: Basis, cap: float | None, told: Findings) -> _Listing:
    claims, premium = _same_segments(run.claims, run.premium, told.notes)
    length, premium = _by_period(premium, run.grain, told.notes)
    amounts = amounts_of(claims, told.notes)
    told.warn("blank_amount", *warn_of_blanks(claims, amounts, run.name))
    both = amounts.reindex(columns=["reported_losses", "paid_losses"])
    claims = claims.assign(reserve=(both["reported_losses"] - both["paid_losses"]).round(6))
    told.warn("stray_date", *check_valuations(claims, run.name, date.today()))
    if cap is not None:
        amounts = capped(amounts, cap, claims, told.notes).join(amounts.add_prefix(UNCAPPED))
    periods = periods_of(claims, length, basis, run.name, told, fiscal=run.fiscal)
    told.warn("stray_date", *warn_of_far_periods(periods, premium["period"], length, run.name))
    rows = claims.filter([*VALUATION, "listed_in", "claim_id", "accident_date", "reserve"])
    rows = rows.assign(period=periods, claim_count=1.0, **amounts)
    return _Listing(length, rows.reset_index(names="row"), premium)


def _segments(rows: pd.DataFrame) -> list[str]:
    return list(rows["segment"].dropna().unique()) if "segment" in rows else []


def _same_segments(
    claims: pd.DataFrame, premium: pd.DataFrame, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    claimed, earned = _segments(claims), _segments(premium)
    if not claimed and len(earned) > 1:
        raise InputError("The premium is by segment, but the loss run has no segment column.")
    if not claimed:
        claims = claims.assign(segment=earned[0] if earned else ONLY_SEGMENT)
    claims = claims.assign(listed_in=claims["segment"])
    if not earned:
        if len(claimed) > 1:
            notes.append("The premium has no segments, so all the claims were put together.")
        return claims.assign(segment=ONLY_SEGMENT), premium.assign(segment=ONLY_SEGMENT)
    if unknown := [name for name in claimed if name not in earned]:
        raise InputError(
            f"The loss run has claims in {some_of(unknown)}, but the premium is only for "
            f"{some_of(earned, 8)}. Spell the segments alike, or add their premium."
        )
    if idle := [name for name in earned if claimed and name not in claimed]:
        notes.append(f"The loss run has no claims in {some_of(idle)}, which has premium only.")
    return claims, premium


def _by_period(
    premium: pd.DataFrame, grain: str | None, notes: list[str]
) -> tuple[Grain, pd.DataFrame]:
    """Premium by the ordinals of periods, which may be longer than its own.

    `audited` is the premium's own valuation date, and is empty where it has none.
    """
    own, ordinals = parse_periods(premium["period"].unique())
    length = Grain.named(grain) if grain else own
    if length > own:
        cause = f"The premium is by {own.noun}, so the triangles cannot be by {length.noun}."
        raise InputError(cause)
    parts = own // length
    premium = premium.assign(
        period=premium["period"].map(ordinals).astype(int) // parts,
        audited=premium["valuation_date"].fillna("") if "valuation_date" in premium else "",
    )
    exposure = [name for name in EXPOSURE_COLUMNS if name in premium]
    grouped = premium.reset_index(names="row").groupby([*PERIOD, "audited"], sort=False)
    whole = grouped.size() == parts
    if not whole.any():
        raise InputError(f"The premium covers no whole {length.noun}.")
    complete = whole.groupby(level=PERIOD).any()
    if short := sorted(set(complete.index[~complete].get_level_values("period"))):
        notes.append(f"Left out {some_of(length.labels(short))}: some {own.noun}s have no premium.")
    sums = grouped[exposure].sum(min_count=parts).assign(row=grouped["row"].min())
    return length, sums[whole].reset_index()


def _stored_cells(stored: pd.DataFrame | None, length: Grain) -> pd.DataFrame:
    """The stored cells and their claim counts. Periods of another length have none in common."""
    cells = pd.DataFrame(columns=[*CELL, "claim_count"])
    if stored is not None and not stored.empty:
        own, ordinals = parse_periods(stored["period"].unique())
        if own is length:
            cells = stored.assign(segment=groups(stored), period=stored["period"].map(ordinals))
    types = {"segment": "str", "period": "int64", "valuation_date": "str", "claim_count": "float"}
    return cells.reindex(columns=list(types)).astype(types)


def _grid(listing: _Listing, held: pd.DataFrame) -> pd.DataFrame:
    """Each period at each valuation since its start. One not yet valued has premium only.

    A date with none of a segment's claims is not one of its valuations. A period that has claims
    and stored premium need not be in the premium file.
    """
    premium, length = listing.premium, listing.length
    claimed = listing.claims[PERIOD].drop_duplicates()
    periods = pd.concat([premium[PERIOD], claimed[among(claimed, held, PERIOD)]])
    periods = periods.drop_duplicates()
    valuations = listing.claims[VALUATION].drop_duplicates().sort_values(VALUATION)
    cells = periods.merge(valuations)
    eves = {period: length.last_day(period - 1).isoformat() for period in set(periods["period"])}
    cells = cells[cells["valuation_date"] > cells["period"].map(eves).astype("str")]
    cells = periods.merge(cells, how="left").reset_index(names="place")
    # A cell takes the latest premium that was known at its valuation, or else the first.
    offers = cells.merge(premium.sort_values("audited"), how="left", on=PERIOD)
    known = offers["audited"].str[:7] <= offers["valuation_date"].fillna("9999").str[:7]
    offers = offers[known | ~offers["place"].duplicated()]
    return offers.drop_duplicates("place", keep="last").drop(columns=["place", "row"])


def _with_own_premium(cells: pd.DataFrame, held: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A policy period's premium develops, so a later figure must not restate an earlier valuation.

    Premium with no date is taken to be as of the run's last valuation.
    """
    valued = cells["valuation_date"].fillna("")
    last = valued.groupby([cells[name] for name in PERIOD]).transform("max")
    as_of = cells["audited"].mask(cells["audited"] == "", last)
    borrowed = as_of.notna() & (as_of.str[:7] != valued.str[:7]) & (valued != "")
    kept = borrowed & among(cells, held, CELL)
    if (borrowed & ~kept).any():
        notes.append(
            "Some valuations have no premium of their own and repeat another's, which shows no "
            "growth at audit. To develop premium, give the premium file a valuation_date column."
        )
    exposure = [name for name in EXPOSURE_COLUMNS if name in cells]
    return cells.assign(**{name: cells[name].mask(kept) for name in exposure})


def _earlier_claims(
    earlier: Sequence[Run], run: Run, basis: Basis, length: Grain, held: pd.DataFrame
) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each earlier run's claims at valuations that are still stored, and the cells it covered."""
    found = []
    for each in (each for each in earlier if "claim_id" in each.claims):
        with suppress(InputError):  # what it would have carried is then told by the counts
            listing = _listing(each, basis, run.cap, Findings())
            if listing.length is length:
                claims = listing.claims[among(listing.claims, held, VALUATION)]
                found.append((claims, _grid(listing, held)))
    return found


def _with_carried(runs: list[tuple[pd.DataFrame, pd.DataFrame]], told: Findings) -> pd.DataFrame:
    """The last run's claims, and those that it omits. Each run has its claims and its cells."""
    rows, cells = runs[-1]
    if "claim_id" not in rows:
        if rows["valuation_date"].nunique() > 1:
            note = "With no claim ids, a claim that is left out of a valuation cannot be found."
            told.notes.append(note)
        return rows
    rows = carrying.combined(runs)
    rows["claim"] = carrying.identities(rows, told.notes)
    every = pd.concat([rows, carrying.carried(rows)], ignore_index=True)
    omitted = every[~every["given"]]
    carrying.warn_of_carried(rows, omitted[among(omitted, cells, CELL)], told)
    return every


def _later_cells(cells: pd.DataFrame, totals: pd.DataFrame, held: pd.DataFrame) -> pd.DataFrame:
    """Stored cells after this run's, into which its claims may have been carried."""
    first = cells.groupby(PERIOD, as_index=False).agg(first=("valuation_date", "min"))
    later = held[CELL].merge(first)
    later = later[later["valuation_date"] > later["first"]]
    return later.loc[among(later, totals, CELL) & ~among(later, cells, CELL), CELL]


def _warn_of_other_cap(run: Run, earlier: Sequence[Run], told: Findings) -> None:
    if not earlier or (last := earlier[-1]).cap == run.cap:
        return
    if set(last.claims["valuation_date"].unique()) - set(run.claims["valuation_date"].unique()):
        was, now = (f"a cap of {r.cap:,.15g}" if r.cap else "no cap" for r in (last, run))
        text = (
            f"The last loss run had {was}, and this one has {now}. The difference would be "
            "taken for development. Use one cap at every valuation."
        )
        told.warn("other_cap", text)


def _note_unmatched(
    totals: pd.DataFrame, cells: pd.DataFrame, length: Grain, notes: list[str]
) -> None:
    latest = totals.groupby(PERIOD, as_index=False)[["claim_count"]].last()
    if not (left := latest[~among(latest, cells, PERIOD)]).empty:
        periods, count = length.labels(sorted(set(left["period"]))), int(left["claim_count"].sum())
        notes.append(f"Left out {counted(count, 'claim')} with no premium: {some_of(periods)}.")


def _note_shape(valued: pd.DataFrame, length: Grain, notes: list[str], *, alone: bool) -> None:
    counts = valued.groupby(PERIOD, sort=False)["claim_count"].max()
    named = [
        length.label(period) if name == ONLY_SEGMENT else f"{name} {length.label(period)}"
        for name, period in counts.index[counts == 0]
    ]
    if named:
        notes.append(
            f"There are no claims in {some_of(named)}, so the losses are zero. If the loss run "
            "does not cover a period, take it out of the premium."
        )
    if alone and valued["valuation_date"].nunique() == 1:
        notes.append(
            "There is one valuation, which shows no development. Add it to earlier ones, or give "
            "a development pattern."
        )
