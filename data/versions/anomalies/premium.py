"""Premium that jumps, is for part of a period, or is restated by a new valuation."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from data.tables import EXPERIENCE
from data.versions import comparing
from data.versions.anomalies.findings import (
    BOOK,
    MOST_LISTED,
    Anomaly,
    Findings,
    amount,
    in_segments,
)
from data.versions.comparing import aligned, among, latest_values, owners, places_in
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date, parse_periods

_JUMP = np.log(1.25)  # the least step in premium that draws a warning
_USUAL_STEPS = 3  # and it must be this many of the segment's median steps
_AUDIT = 0.05  # the most that a new valuation may move premium without a warning


@dataclass
class Table:
    """A table, and the views of its experience that several checks share."""

    rows: pd.DataFrame

    @cached_property
    def latest(self) -> pd.DataFrame:
        return latest_values(self.rows)

    @cached_property
    def steps(self) -> pd.DataFrame:
        return _steps(self.latest)

    @cached_property
    def parts(self) -> pd.DataFrame:
        return _parts(self)


def warn_of_revalued(
    stored: pd.DataFrame, result: pd.DataFrame, told: Findings, *, by_policy: bool
) -> None:
    """Premium and payroll that a new valuation restates.

    They are expected to rise in a policy period, and in one that was last valued before its end.
    """
    if stored.empty:
        return
    old, new = aligned(stored, result, EXPERIENCE)
    cells = comparing.revalued_exposure(old, new, places_in(old, new, EXPERIENCE))
    if cells.empty:
        return
    cells = cells.assign(segment=owners(cells), change=cells["now"] / cells["was"] - 1)
    early = _valued_early(latest_values(old))
    growing = by_policy | among(cells, early, ["segment", "period"])
    cells["far"] = (cells["change"] < -_AUDIT) | ((cells["change"] > _AUDIT) & ~growing)
    for (far, column), own in cells.groupby(["far", "column"]):
        most = own.iloc[int(own["change"].abs().argmax())]
        periods, what = sorted(own["period"].unique()), str(column).replace("_", " ")
        where = in_segments(pd.Series([most["segment"]]))
        which = f"{some_of(periods)}, most for {most['period']}" if len(own) > 1 else periods[0]
        text = (
            f"{what.capitalize()} is restated by the new valuation for {which}{where}: from "
            f"{amount(most['was'])} to {amount(most['now'])}."
        )
        if far:
            told.warn("restated_premium", f"{text} An audit seldom moves it so far.")
        else:
            told.notes.append(text)


def _steps(latest: pd.DataFrame) -> pd.DataFrame:
    """Each period's premium beside the one before it, by segment and for the book."""
    latest = latest.dropna(subset="earned_premium")
    by = latest.groupby("segment")
    steps = latest.reindex(columns=["segment", "period", "valuation_date"]).assign(
        now=latest["earned_premium"], was=by["earned_premium"].shift(), since=by["period"].shift()
    )
    steps = steps[steps["was"].notna()]
    if by.ngroups > 1:
        # Only segments with both periods, so that one which starts or stops is no jump.
        totals = {"now": "sum", "was": "sum", "since": "max", "valuation_date": "last"}
        book = steps.groupby("period", as_index=False).agg(totals).assign(segment=BOOK)
        steps = pd.concat([book, steps], ignore_index=True)
    steps = steps[steps["was"] > 0]
    step = (steps["now"] / steps["was"]).clip(lower=1e-9).transform(np.log)
    sizes = step.abs().groupby(steps["segment"])
    usual = sizes.transform("median").where(sizes.transform("size") > 4, 0)
    far = step.abs() > np.maximum(_JUMP, _USUAL_STEPS * usual)
    # The step back from a spike is not a second fault.
    way = np.sign(step) * far
    back = way * way.groupby(steps["segment"]).shift(fill_value=0) < 0
    unvalued = (steps["period"] == latest["period"].max()) & steps["valuation_date"].isna()
    return steps.assign(jump=far & ~back, short=far & ~back & (step < 0) & unvalued)


def premium_jumps(table: Table) -> pd.DataFrame:
    return table.steps[table.steps["jump"] & ~table.steps["period"].isin(table.parts["period"])]


def warn_of_jumps(rows: pd.DataFrame) -> Iterator[Anomaly]:
    rows = rows.assign(size=(rows["now"] - rows["was"]).abs()).sort_values("size", ascending=False)
    periods = list(rows["period"].unique())
    for period in periods[:MOST_LISTED]:
        own = rows[rows["period"] == period]
        book, parts = own[own["segment"] == BOOK], own[own["segment"] != BOOK]
        first = (parts if book.empty else book).iloc[0]
        whose = (
            "The book's premium"
            if not book.empty
            else f"Premium{in_segments(parts['segment'][:1])}"
        )
        change = first["now"] / first["was"] - 1
        text = (
            f"{whose} {'rises' if change > 0 else 'falls'} {abs(change):,.0%} in {period}, from "
            f"{amount(first['was'])} in {first['since']} to {amount(first['now'])}."
        )
        if others := in_segments(parts["segment"][int(book.empty) :]):
            text += f" It {'also ' if book.empty else ''}jumps{others}."
        yield Anomaly("premium_jump", text)
    if rest := sorted(periods[MOST_LISTED:]):
        yield Anomaly("premium_jump", f"Premium makes smaller jumps in {some_of(rest, 6)}.")


def _valued_early(latest: pd.DataFrame) -> pd.DataFrame:
    latest = latest.reindex(columns=EXPERIENCE.key)
    grain, ordinals = parse_periods(latest["period"].unique())
    # A valuation in the last half of the last month is the period's end, as in the projection.
    ends = {label: f"{grain.last_day(n):%Y-%m}-15" for label, n in ordinals.items()}
    return latest[latest["valuation_date"].astype("str") <= latest["period"].map(ends)]


def _parts(table: Table) -> pd.DataFrame:
    """Periods valued before their end, and a last one with no valuation and too little premium."""
    early, short = _valued_early(table.latest), table.steps[table.steps["short"]]
    return pd.concat([early.assign(how="early"), short.assign(how="short")])


def warn_of_parts(rows: pd.DataFrame) -> Iterator[Anomaly]:
    for (period, how), own in rows.groupby(["period", "how"]):
        first = own.iloc[0]
        where = "" if first["segment"] == BOOK else in_segments(own["segment"])
        if how == "early":
            day = long_date(date.fromisoformat(first["valuation_date"]))
            text = f"is a part period{where}: it is valued on {day}, before its end."
        else:
            share = first["now"] / first["was"]
            text = f"may be a part period{where}: its premium is {share:.0%} of {first['since']}'s."
        yield Anomaly("part_period", f"{period} {text}")
