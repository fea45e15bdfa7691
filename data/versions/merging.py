"""Add an upload to a stored table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.reading.checks.rules import NAMES, adds_up, problems_in, with_defaults
from data.reading.files.limits import limits
from data.reading.problems import Problem, RefusedError, TableError, refused
from data.reading.values.names import likeness
from data.tables import DISTRIBUTIONS, EXPERIENCE, EXPOSURE, INDICES, POLICIES, TableKind
from data.versions.comparing import aligned, key_codes, places_in
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain, parse_period
from forecasting.inputs.columns import GROUP, words
from forecasting.inputs.experience import EXPOSURE_COLUMNS, MEASURES, PERIOD_KEY

_REPLACE = "To use the file as it is, replace the table instead."
_CROWDED = "more than one value a month"


@dataclass(frozen=True)
class Merged:
    """`notes` tell of stored figures that were dropped or may now be out of date."""

    rows: pd.DataFrame
    added: int
    restated: int
    notes: tuple[str, ...] = ()


def merge(stored: pd.DataFrame, new: pd.DataFrame, kind: TableKind, filename: str) -> Merged:
    """New rows are added, and restate stored rows that have the same key.

    A cell or column that the upload leaves blank keeps its stored value, unless that is a total or
    split of losses which no longer adds up.
    """
    old, fresh = aligned(stored, new, kind)
    try:
        _check_they_match(old, fresh, kind)
        merged = _merge(old, fresh, kind)
    except RefusedError as refusal:
        causes = [Problem(f"{problem.cause} {_REPLACE}") for problem in refusal.problems]
        raise TableError(filename, causes) from None
    if kind is INDICES:
        require_series_limit(merged.rows, filename, stored)
    return merged if merged.added or merged.restated else Merged(stored, 0, 0)


def require_series_limit(rows: pd.DataFrame, source: str, stored: pd.DataFrame) -> None:
    """For indices from several sources. A book already past the limit may update what it has."""
    try:
        if not set(rows["series"].unique()) <= set(stored.get("series", ())):
            limits().check_series(rows["series"].nunique())
    except RefusedError as refusal:
        cause = Problem("The limit on index series counts the indices from every file together.")
        raise TableError(source, [*refusal.problems, cause]) from None


def _merge(old: pd.DataFrame, fresh: pd.DataFrame, kind: TableKind) -> Merged:
    notes: list[str] = []
    order = {
        column: {
            name: at for at, name in enumerate(pd.concat([old[column], fresh[column]]).unique())
        }
        for column in ("segment", GROUP)
        if column in old
    }
    if "change" in old:
        _check_changes_pair(old, fresh, kind)
    # A row takes the number of the stored one that it restates, or else a new one.
    places = places_in(old, fresh, kind)
    fresh = fresh.set_axis(pd.Index(np.where(places < 0, len(old) + fresh.index, places)))
    if kind is EXPERIENCE and "valuation_date" in old:
        old, fresh = _supersede_premium_rows(old, fresh)
    before = old.reindex(fresh.index)
    after = fresh.fillna(before)
    if kind is EXPERIENCE:
        _drop_stale_losses(before, fresh, after, notes)
    if "price_change" in after:  # a new one has its own base year, and the mix from that year
        for column in {"base_year", "mix_change"}.intersection(after):
            after[column] = after[column].mask(fresh["price_change"].notna(), fresh[column])
    known = fresh.index.isin(old.index)
    was, now = with_defaults(before, kind), with_defaults(after, kind)
    changed = (was.ne(now) & (was.notna() | now.notna())).any(axis="columns").to_numpy()
    rows = pd.concat([old[~old.index.isin(fresh.index)], after]).astype(old.dtypes.to_dict())
    rows = (rows.sort_index() if "change" in old else rows).sort_values(
        [column for column in kind.key if column in old],
        key=lambda column: column.map(order[str(column.name)]) if column.name in order else column,
        kind="stable",
        ignore_index=True,
    )
    if problems := problems_in(rows, kind):
        first = problems[0]
        raise refused(f"With the stored rows, {first.column} would be wrong: {first.cause}")
    return Merged(rows, int((~known).sum()), int((known & changed).sum()), tuple(notes))


def _check_changes_pair(old: pd.DataFrame, fresh: pd.DataFrame, kind: TableKind) -> None:
    """Changes may share a date. A file that gives only some of them can restate none."""
    was, now = key_codes(old, fresh, kind, kind.key)
    stored, given = key_codes(old, fresh, kind, tuple(old.columns))
    for place in np.flatnonzero(~np.isin(given, stored)):
        if (now == now[place]).sum() < (had := (was == now[place]).sum()):
            day = " ".join(with_defaults(fresh, kind).filter(kind.key).iloc[place].dropna())
            raise refused(
                f"The stored table has {had} changes for {day}, and it is not clear which this "
                "file restates. Give every change of that date."
            )


def _supersede_premium_rows(
    old: pd.DataFrame, fresh: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row with premium and no valuation gives way to the period's valuations."""
    exposure = [column for column in EXPOSURE_COLUMNS if column in old]

    def periods(rows: pd.DataFrame) -> pd.Index:
        return pd.MultiIndex.from_frame(rows.filter(PERIOD_KEY).fillna(""))

    def waiting(rows: pd.DataFrame, other: pd.DataFrame) -> "pd.Series[bool]":
        """Rows of periods that only the other table has valued."""
        here, there = (periods(t[t["valuation_date"].notna()]) for t in (rows, other))
        return pd.Series(periods(rows).isin(there) & ~periods(rows).isin(here), rows.index)

    def latest(rows: pd.DataFrame, wanted: pd.DataFrame) -> pd.DataFrame:
        rows = rows.sort_values("valuation_date", na_position="first")
        last = rows[exposure].set_axis(periods(rows))
        filled = last.groupby(level=list(last.index.names)).ffill()
        last = filled[~last.index.duplicated(keep="last")]
        return last.reindex(periods(wanted)).set_axis(wanted.index)

    late, early = waiting(fresh, old), waiting(old, fresh)
    given = fresh[late][exposure]
    if (differs := (given.notna() & given.ne(latest(old, fresh[late]))).any(axis="columns")).any():
        names = some_of(list(fresh[late][differs]["period"].unique()))
        raise refused(
            f"The file changes premium or payroll for {names}, which the stored table has by "
            "valuation. Give the valuation_date to restate."
        )
    fresh = fresh[~late]
    return old[~early], fresh.fillna(latest(old[early], fresh))


def _drop_stale_losses(
    before: pd.DataFrame, fresh: pd.DataFrame, after: pd.DataFrame, notes: list[str]
) -> None:
    """Mend `after`, where a total or split that was kept disagrees with the uploaded figures."""
    revised = pd.Series(False, after.index)
    for measure in MEASURES:
        parts = [f"{measure}_indemnity", f"{measure}_medical"]
        own = [column for column in (measure, *parts) if column in after]
        if own == [measure, *parts]:
            both = after[parts].sum(axis="columns", skipna=False)
            apart = both.notna() & after[measure].notna() & ~adds_up(both, after[measure])
            apart &= after[own].ne(before[own]).any(axis="columns")  # else it is only rounding
            after.loc[apart & fresh[measure].isna(), measure] = both
            stale = apart & fresh[measure].notna() & fresh[parts].isna().any(axis="columns")
            after.loc[stale, parts] = fresh.loc[stale, parts]
            if stale.any():
                notes.append(
                    f"{_periods(after, stale)}: {measure} was restated with no split, so the "
                    "stored indemnity and medical were dropped."
                )
        revised |= (before[own].notna() & after[own].ne(before[own])).any(axis="columns")
    ultimate = [column for column in after.columns if column.startswith(MEASURES[0])]
    kept = before[ultimate].notna().any(axis="columns") & fresh[ultimate].isna().all(axis="columns")
    if (kept & revised).any():
        notes.append(
            f"{_periods(after, kept & revised)}: losses were restated, but the stored "
            "ultimate_losses were kept, and the projection uses those."
        )


def _periods(rows: pd.DataFrame, which: "pd.Series[bool]") -> str:
    return some_of(sorted(rows.loc[which, "period"].unique()))


def _has(rows: pd.DataFrame, *columns: str) -> bool:
    return any(rows[c].notna().any() for c in rows.columns if c.startswith(columns))


def _check_they_match(old: pd.DataFrame, fresh: pd.DataFrame, kind: TableKind) -> None:
    for column in (column for column in NAMES if column in old):
        had, given = (pd.Index(rows[column].dropna().unique()) for rows in (old, fresh))
        if (unknown := given.difference(had, sort=False)).empty:
            continue
        names = {likeness(name): name for name in had.tolist()}
        for name in unknown.tolist():
            if (spelled := names.get(likeness(name), name)) != name:
                raise refused(f"The file has '{name}' where the stored table has '{spelled}'.")
    if "period" in old:
        was, now = (parse_period(rows["period"].iloc[0])[0] for rows in (old, fresh))
        if was != now:
            raise refused(f"The stored table is by {was.noun}, and this file is by {now.noun}.")
        _check_both_have("segment", old, fresh)
        if GROUP in old:
            _check_groups(old, fresh)
        if any(_has(t, *MEASURES) and not _has(t, "valuation_date") for t in (old, fresh)):
            _check_both_have("valuation_date", old, fresh)
    elif "change" in old and old["effective_date"].isin(fresh["effective_date"]).any():
        # One change, given for every segment and again by segment, would compound.
        for day in set(old["effective_date"]) & set(fresh["effective_date"]):
            _check_both_have("segment", *(t[t["effective_date"] == day] for t in (old, fresh)))
    elif kind in (EXPOSURE, POLICIES):
        # The same payroll, with and without its state, would count twice.
        _check_both_have("segment", old, fresh)
    elif kind is INDICES:
        _check_spacing(old, fresh)
    elif kind in DISTRIBUTIONS:
        _check_whole(old, fresh, kind.key[-1])


def _check_groups(old: pd.DataFrame, fresh: pd.DataFrame) -> None:
    """A segment's total beside its industry groups would count everything twice."""
    was, now = (t[GROUP].notna().groupby(words(t, "segment", "")).any() for t in (old, fresh))
    for name in was.index.intersection(now.index):
        if was[name] != now[name]:
            _check_both_have(GROUP, *(t[words(t, "segment", "") == name] for t in (old, fresh)))


def _check_whole(old: pd.DataFrame, fresh: pd.DataFrame, value: str) -> None:
    """Rows left over from another study would make a distribution that is neither."""
    owners = words(old, "segment", "")
    for segment, given in fresh.groupby(words(fresh, "segment", ""))[value]:
        if left := sorted(set(old.loc[owners == segment, value]) - set(given)):
            raise refused(
                f"The stored table has {value} {some_of([f'{each:g}' for each in left])}"
                f"{f' for {segment}' if segment else ''}, and this file does not. A distribution "
                "is restated whole, so the file must give every row."
            )


def _check_both_have(column: str, old: pd.DataFrame, fresh: pd.DataFrame) -> None:
    if _has(old, column) != _has(fresh, column):
        sides = ("the stored table", "this file")
        has, lacks = sides if _has(old, column) else sides[::-1]
        article = "an" if column == GROUP else "a"
        cause = f"has {article} {column} and {lacks} has none, so rows cannot be matched"
        raise refused(f"{has.capitalize()} {cause}.")


def _spacing(days: set[str]) -> str:
    steps = np.diff(sorted(int(day[:4]) * 12 + int(day[5:7]) for day in days))
    if not steps.all():
        return _CROWDED
    return next(f"a value a {grain.noun}" for grain in Grain if not (steps % grain.months).any())


def _check_spacing(old: pd.DataFrame, fresh: pd.DataFrame) -> None:
    """Quarterly means must not restate months, nor month ends stand beside month starts."""
    by = [column for column in ("series", "segment") if column in old]
    stored, given = (
        {key: set(rows["date"]) for key, rows in table.fillna({"segment": ""}).groupby(by)}
        for table in (old, fresh)
    )
    for key, days in given.items():
        if len(had := stored.get(key, set())) < 3:  # too few to show a spacing
            continue
        was, now = _spacing(had), _spacing(had | days)
        if was == now and len(days) >= 3 and was != _CROWDED:
            now = _spacing(days)
        if was != now:
            raise refused(f"The stored {key[0]} has {was}, but this file would give it {now}.")
