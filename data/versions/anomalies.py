"""Warnings about an upload. A fault that was already in the stored table is not repeated."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from data.tables import EXPERIENCE, INDICES, NOTICES, TableKind
from data.versions import comparing
from data.versions.comparing import aligned, among, latest_values, owners, places_in, whole_losses
from forecasting.core.arrays import Ints
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain, long_date, parse_period, parse_periods
from forecasting.inputs.columns import GROUP, ONLY_SEGMENT
from forecasting.inputs.experience import MEASURES
from forecasting.projection.screening import PLAUSIBLE_LOSS_RATIOS

_JUMP = np.log(1.25)  # the least step in premium that draws a warning
_USUAL_STEPS = 3  # and it must be this many of the segment's median steps
_NEAR = np.log10(3)  # within this of a thousand, or of a million, is a change of unit
_FALL = 0.001  # less is rounding
_FEW = 20  # claims or payrolls, too few for their median to show a unit
_AUDIT = 0.05  # the most that a new valuation may move premium without a warning
_DEVELOPED = 30  # months after its start, when a period's losses are about half paid or more
_LEAST_DEVELOPED = 0.03  # of ultimate losses, in a younger period
_STEADY = 0.02  # losses that rise less between two valuations may stray this far in between
_MOST_LISTED = 3
_BOOK = ""  # stands for all segments together

Cause = Literal[
    "unit",
    "premium_jump",
    "restated_premium",
    "stored_premium",
    "falling_paid",
    "misplaced_diagonal",
    "missing_period",
    "part_period",
    "stray_date",
    "stored_stray_date",
    "missing_claims",
    "blank_amount",
    "other_cap",
    "repeated_change",
    "reading",
    "fiscal_years",
]
NOT_THE_FILES_FAULT: tuple[Cause, ...] = ("fiscal_years", "stored_stray_date")


@dataclass(frozen=True)
class Anomaly:
    cause: Cause
    text: str


@dataclass
class Findings:
    """What the user is told of an upload, gathered along the way."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Anomaly] = field(default_factory=list)

    def warn(self, cause: Cause, *texts: str) -> None:
        self.warnings += (Anomaly(cause, text) for text in texts)


@dataclass
class _Table:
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


def anomalies(
    old: pd.DataFrame, new: pd.DataFrame, places: Ints, result: pd.DataFrame, kind: TableKind
) -> tuple[Anomaly, ...]:
    """`old` and `new` are the stored table and the file, aligned, and `places` pairs their rows.

    `result` is what the table would be with the file saved.
    """
    was, now = old.take(places[places >= 0]), new[places >= 0]
    was = was.set_axis(now.index)
    rescaled = _rescaled(old, new, was, now, kind)
    found = list(_warn_of_units(rescaled, owners(new).nunique()))

    before, after = _Table(old), _Table(result)

    def brought(find: Callable[[_Table], pd.DataFrame], *key: str) -> pd.DataFrame:
        rows = find(after)
        return rows if old.empty or rows.empty else rows[~among(rows, find(before), list(key))]

    def explained(rows: pd.DataFrame) -> pd.DataFrame:
        """A change of unit would also show as a jump and as a fall."""
        if rows.empty or rescaled.empty:
            return rows
        segments = list(rescaled["group"])
        if 2 * len(set(segments)) >= owners(new).nunique():
            segments.append(_BOOK)
        return rows[~rows["segment"].isin(segments)]

    if kind is EXPERIENCE:
        if rescaled.empty:
            found += _warn_of_mixed_units(brought(_mixed_units, "segment"))
            found += _misplaced_diagonals(old, result)
        jumps = brought(_jumps, "segment", "period")
        if not (old.empty or jumps.empty):  # more history may make an old step look unusual
            jumps = jumps[~among(jumps, before.steps, ["segment", "period", "was", "now"])]
        found += _warn_of_jumps(explained(jumps))
        found += _warn_of_falls(explained(brought(_falls, "segment", "period", "valuation_date")))
        parts = brought(lambda table: table.parts, "segment", "period", "how")
        found += _warn_of_parts(explained(parts))
    if not (now.empty or any(each.cause == "unit" for each in found)):
        found += _restated_down(was, now, kind)
    if kind in (EXPERIENCE, NOTICES):
        found += _warn_of_gaps(brought(_gaps, "segment", "what"), owners(result).nunique())
    return tuple(found)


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
        where = _in(pd.Series([most["segment"]]))
        which = f"{some_of(periods)}, most for {most['period']}" if len(own) > 1 else periods[0]
        text = (
            f"{what.capitalize()} is restated by the new valuation for {which}{where}: from "
            f"{_amount(most['was'])} to {_amount(most['now'])}."
        )
        if far:
            told.warn("restated_premium", f"{text} An audit seldom moves it so far.")
        else:
            told.notes.append(text)


def _in(segments: "pd.Series[str]") -> str:
    names = [name for name in segments.unique() if name not in (_BOOK, ONLY_SEGMENT)]
    return f" in {some_of(names)}" if names else ""


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}"


def _power(ratios: "pd.Series[float]") -> "pd.Series[float]":
    """3 for about a thousand times, -6 for about a millionth, and 0 for neither."""
    logs = ratios.where(ratios > 0).transform(np.log10)
    nearest = (logs / 3).round() * 3
    return nearest.where(((logs - nearest).abs() <= _NEAR) & (nearest.abs() <= 6), 0)


def _rescaled(
    old: pd.DataFrame, new: pd.DataFrame, was: pd.DataFrame, now: pd.DataFrame, kind: TableKind
) -> pd.DataFrame:
    """Each group and column whose amounts are about a thousand times those stored, or a 1000th."""
    columns = ["value"] if kind is INDICES else [c.name for c in kind.columns if c.holds == "money"]
    fresh = new.drop(index=now.index)
    found = []
    for column in (column for column in columns if column in new and not old.empty):
        repeated = (now[column] / was[column].where(was[column] > 0)).groupby(owners(now)).median()
        for ratios in (repeated, _levels(old, fresh, column)):
            found += [(group, column, power) for group, power in _power(ratios).items() if power]
    return pd.DataFrame(found, columns=["group", "column", "power"]).drop_duplicates()


def _levels(old: pd.DataFrame, fresh: pd.DataFrame, column: str) -> "pd.Series[float]":
    """By group, the usual size of new rows ÷ that of the stored rows most like them."""
    needed = [column, "series", "segment", GROUP, "class_code", "period", "date", "valuation_date"]
    old, fresh = (t.filter(needed)[t[column] > 0] for t in (old, fresh))
    if not (order := [c for c in ("period", "date", "valuation_date") if c in old]):
        before, after = (t[column].groupby(owners(t)) for t in (old, fresh))
        return (after.median() / before.median()).where(after.count() >= _FEW)
    old = old.sort_values(order)
    same = old[column].groupby([owners(old), old[order[0]]]).last()
    like = same.reindex(pd.MultiIndex.from_arrays([owners(fresh), fresh[order[0]]]))
    newest = owners(fresh).map(old[column].groupby(owners(old)).last()).astype(float)
    ratios = fresh[column] / like.set_axis(fresh.index).fillna(newest)
    return ratios.groupby(owners(fresh)).median()


def _warn_of_units(rescaled: pd.DataFrame, group_count: int) -> Iterator[Anomaly]:
    for power in rescaled["power"].unique():
        rows = rescaled[rescaled["power"] == power]
        size = "thousand" if abs(power) == 3 else "million"
        times = f"a {size} times" if power > 0 else f"a {size}th of"
        columns = some_of([name.replace("_", " ") for name in rows["column"].unique()])
        where = _in(rows["group"]) if rows["group"].nunique() < group_count else ""
        text = f"the file's figures for {columns}{where} are about {times} those stored"
        yield Anomaly("unit", f"The unit may have changed: {text}.")


def _mixed_units(table: _Table) -> pd.DataFrame:
    """Segments whose usual loss ratio is outside the bounds that a projection warns of."""
    latest = table.latest
    ratios = latest[list(MEASURES)].max(axis="columns") / latest["earned_premium"]
    ratios = ratios.where((ratios > 0) & (latest["earned_premium"] > 0))
    grain, ordinals = parse_periods(latest["period"].unique())
    days = pd.to_datetime(latest.reindex(columns=EXPERIENCE.key)["valuation_date"])
    ages = days.dt.year * 12 + days.dt.month - latest["period"].map(ordinals) * grain.months
    young = (ages < _DEVELOPED) & latest["ultimate_losses"].isna()
    usual, developed = (r.groupby(latest["segment"]).median() for r in (ratios, ratios.mask(young)))
    lowest, highest = PLAUSIBLE_LOSS_RATIOS
    low = (usual < lowest) & (developed.fillna(usual / _LEAST_DEVELOPED) < lowest)
    return developed.fillna(usual)[low | (usual > highest)].rename("ratio").reset_index()


def _warn_of_mixed_units(rows: pd.DataFrame) -> Iterator[Anomaly]:
    if not rows.empty:
        yield Anomaly(
            "unit",
            f"Premium and losses{_in(rows['segment'])} may be in different units, or read from "
            f"the wrong columns: the usual loss ratio is {rows['ratio'].iloc[0]:,.2%}.",
        )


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
        book = steps.groupby("period", as_index=False).agg(totals).assign(segment=_BOOK)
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


def _jumps(table: _Table) -> pd.DataFrame:
    return table.steps[table.steps["jump"] & ~table.steps["period"].isin(table.parts["period"])]


def _warn_of_jumps(rows: pd.DataFrame) -> Iterator[Anomaly]:
    rows = rows.assign(size=(rows["now"] - rows["was"]).abs()).sort_values("size", ascending=False)
    periods = list(rows["period"].unique())
    for period in periods[:_MOST_LISTED]:
        own = rows[rows["period"] == period]
        book, parts = own[own["segment"] == _BOOK], own[own["segment"] != _BOOK]
        first = (parts if book.empty else book).iloc[0]
        whose = "The book's premium" if not book.empty else f"Premium{_in(parts['segment'][:1])}"
        change = first["now"] / first["was"] - 1
        text = (
            f"{whose} {'rises' if change > 0 else 'falls'} {abs(change):,.0%} in {period}, from "
            f"{_amount(first['was'])} in {first['since']} to {_amount(first['now'])}."
        )
        if others := _in(parts["segment"][int(book.empty) :]):
            text += f" It {'also ' if book.empty else ''}jumps{others}."
        yield Anomaly("premium_jump", text)
    if rest := sorted(periods[_MOST_LISTED:]):
        yield Anomaly("premium_jump", f"Premium makes smaller jumps in {some_of(rest, 6)}.")


def _valued_early(latest: pd.DataFrame) -> pd.DataFrame:
    latest = latest.reindex(columns=EXPERIENCE.key)
    grain, ordinals = parse_periods(latest["period"].unique())
    # A valuation in the last half of the last month is the period's end, as in the projection.
    ends = {label: f"{grain.last_day(n):%Y-%m}-15" for label, n in ordinals.items()}
    return latest[latest["valuation_date"].astype("str") <= latest["period"].map(ends)]


def _parts(table: _Table) -> pd.DataFrame:
    """Periods valued before their end, and a last one with no valuation and too little premium."""
    early, short = _valued_early(table.latest), table.steps[table.steps["short"]]
    return pd.concat([early.assign(how="early"), short.assign(how="short")])


def _warn_of_parts(rows: pd.DataFrame) -> Iterator[Anomaly]:
    for (period, how), own in rows.groupby(["period", "how"]):
        first = own.iloc[0]
        where = "" if first["segment"] == _BOOK else _in(own["segment"])
        if how == "early":
            day = long_date(date.fromisoformat(first["valuation_date"]))
            text = f"is a part period{where}: it is valued on {day}, before its end."
        else:
            share = first["now"] / first["was"]
            text = f"may be a part period{where}: its premium is {share:.0%} of {first['since']}'s."
        yield Anomaly("part_period", f"{period} {text}")


def _falls(table: _Table) -> pd.DataFrame:
    paid = whole_losses(table.rows).reindex(
        columns=["segment", "period", "valuation_date", "paid_losses"]
    )
    paid = paid.dropna().sort_values("valuation_date").rename(columns={"paid_losses": "now"})
    paid["was"] = paid.groupby(["segment", "period"])["now"].shift()
    return paid[_fell(paid["was"], paid["now"])]


def _fell(was: "pd.Series[float]", now: "pd.Series[float]") -> "pd.Series[bool]":
    return was - now > _FALL * was.abs()


def _warn_of_falls(rows: pd.DataFrame) -> Iterator[Anomaly]:
    if not rows.empty:
        rows = rows.iloc[np.argsort((rows["now"] - rows["was"]).to_numpy())]
        worst = rows.iloc[0]
        often = f" {len(rows):,} times, most" if len(rows) > 1 else ""
        yield Anomaly(
            "falling_paid",
            f"Paid losses fall{often} for {worst['period']}{_in(rows['segment'][:1])}: from "
            f"{_amount(worst['was'])} to {_amount(worst['now'])} at "
            f"{long_date(date.fromisoformat(worst['valuation_date']))}. They should be cumulative.",
        )


def _misplaced_diagonals(old: pd.DataFrame, result: pd.DataFrame) -> Iterator[Anomaly]:
    """Diagonals whose total is not between those of the stored valuations on either side.

    A diagonal with a mistyped year is not the latest, so the projection would pass it over.
    It is judged on paid losses if it has them, since reserves may rise and then fall.
    """
    if old.empty or "valuation_date" not in result:
        return
    old, new = aligned(old, result, EXPERIENCE)
    stored = whole_losses(old).reindex(places_in(old, new, EXPERIENCE)).set_axis(new.index)
    rows = whole_losses(new).dropna(subset="valuation_date").sort_values("valuation_date")
    judged, found = set(), []
    for measure in ("paid_losses", "reported_losses"):
        kept = rows[measure].where(rows[measure] == stored[measure].reindex(rows.index))
        by_period = kept.groupby([rows["segment"], rows["period"]])
        cells = rows.assign(before=by_period.ffill().fillna(0), after=by_period.bfill())
        cells = cells[kept.isna()].dropna(subset=[measure, "after"])
        for day, own in cells.groupby("valuation_date"):
            flanked = own[own["before"] != 0]
            diagonal = own if flanked.empty else flanked
            if day in judged or diagonal["period"].nunique() < 2:
                continue
            judged.add(day)
            before, given, after = diagonal[["before", measure, "after"]].sum()
            low, high = sorted((before, after))
            rising = before and after > before * (1 + _STEADY)
            margin = high * (_FALL if rising else _STEADY)
            if low - margin <= given <= high + margin:
                continue
            earlier = f"{_amount(before)} at the valuation before and " if before else ""
            text = (
                f"The valuation of {long_date(date.fromisoformat(str(day)))} does not fit with "
                f"the stored ones. Its {measure.replace('_', ' ')} total {_amount(given)}, but the "
                f"same periods have {earlier}{_amount(after)} at the valuation after. Check its "
                "date: the projection starts from the latest valuation, which this is not."
            )
            found.append(Anomaly("misplaced_diagonal", text))
    yield from found[-_MOST_LISTED:]


def _restated_down(was: pd.DataFrame, now: pd.DataFrame, kind: TableKind) -> Iterator[Anomaly]:
    """With no valuation dates, a later valuation arrives as a restatement."""
    if kind is EXPERIENCE and ("valuation_date" not in now or now["valuation_date"].isna().all()):
        before, after = (whole_losses(rows)["paid_losses"] for rows in (was, now))
    elif "paid" in now:
        before, after = was["paid"], now["paid"]
    else:
        return
    if count := int(_fell(before, after).sum()):
        worst = int((before - after).argmax())
        name = ", ".join(now.filter(list(kind.key)).iloc[worst].dropna())
        often = f" in {count:,} rows, most" if count > 1 else ""
        yield Anomaly(
            "falling_paid",
            f"Paid losses fall{often} for {name}: from {_amount(before.iloc[worst])} as stored to "
            f"{_amount(after.iloc[worst])}.",
        )


def _gaps(table: _Table) -> pd.DataFrame:
    """Periods and valuations that a segment lacks, between its first and the book's latest."""
    rows = table.rows
    grain, ordinals = parse_periods(rows["period"].unique())
    periods = rows["period"].map(ordinals)
    found = [(name, grain.label(n), grain.noun) for name, n in _lacking(periods, owners(rows))]
    if "valuation_date" in rows and (dated := rows["valuation_date"].notna()).any():
        days = pd.to_datetime(rows["valuation_date"][dated])
        months = days.dt.year * 12 + days.dt.month - (days.dt.day <= 15)
        # Valuations may have been yearly once, so only the latest few set the spacing.
        recent = np.sort(months.unique())[-4:]
        step = int(np.diff(recent)[0]) if len(recent) > 2 else 0
        if step and not (np.diff(recent) % step).any():
            own = months[months >= recent[0]]
            found += [
                (segment, long_date(Grain.MONTH.last_day(recent[0] + n * step - 1)), "valuation")
                for segment, n in _lacking((own - recent[0]) // step, owners(rows)[own.index])
            ]
    return pd.DataFrame(found, columns=["segment", "what", "noun"])


def _lacking(ordinals: "pd.Series[int]", segments: "pd.Series[str]") -> Iterator[tuple[str, int]]:
    every = np.sort(ordinals.unique())
    for segment, own in ordinals.groupby(segments, sort=False):
        # A segment that stopped before the last two has closed.
        last = every[-1] if own.max() >= every[-2:][0] else own.max()
        yield from ((str(segment), int(n)) for n in np.setdiff1d(range(own.min(), last + 1), own))


def _warn_of_gaps(rows: pd.DataFrame, segment_count: int) -> Iterator[Anomaly]:
    for noun, own in rows.groupby("noun"):
        names = list(own["what"].unique())
        names = names if noun == "valuation" else sorted(names, key=parse_period)
        where = _in(own["segment"]) if own["segment"].nunique() < segment_count else ""
        lead = f"{str(noun).capitalize()}s are" if len(names) > 1 else f"A {noun} is"
        yield Anomaly("missing_period", f"{lead} missing{where}: {some_of(names)}.")
