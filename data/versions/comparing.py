"""How one table differs from another of its kind: row by row, and in total."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import PlainSerializer, PlainValidator

from data.reading.checks.rules import with_defaults
from data.reading.values.names import Coded
from data.store.documents import as_lists
from data.tables import EXPERIENCE, SCHEDULE, TableKind
from forecasting.core.arrays import Ints
from forecasting.inputs.columns import GROUP, ONLY_SEGMENT
from forecasting.inputs.experience import EXPOSURE_COLUMNS, MEASURES, PERIOD_KEY

SHOWN = 200  # rows of each sort that a comparison keeps; its counts and totals cover them all
WHOLE_TABLE = "Whole table"


def _as_frame(lists: dict[str, list[Any]]) -> pd.DataFrame:
    return pd.DataFrame(lists)


# A table inside a result that passes between processes as JSON.
Frame = Annotated[pd.DataFrame, PlainValidator(_as_frame), PlainSerializer(as_lists)]


@dataclass(frozen=True)
class Comparison:
    """`restated_cells` has a row's key, then `column`, `was` and `now`.

    A new valuation that changes its period's premium or payroll counts as added and as restated.

    `totals` has `group`, then `X_was`, `X_now` and `X_change` for each X in `measures`.
    """

    added: int
    restated: int
    missing: int
    unchanged: int
    added_rows: Frame
    restated_cells: Frame
    missing_rows: Frame
    totals: Frame
    measures: tuple[str, ...]

    @property
    def same(self) -> bool:
        return not (self.added or self.restated or self.missing)


def aligned(
    old: pd.DataFrame, new: pd.DataFrame, kind: TableKind
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both tables with the columns of either, in the kind's order."""
    columns = [c for c in kind.columns if c.name in old or c.name in new]
    types = {c.name: "float64" if c.numeric else "str" for c in columns}
    return _with_types(old, types), _with_types(new, types)


def _with_types(rows: pd.DataFrame, types: dict[str, str]) -> pd.DataFrame:
    if list(rows.columns) != list(types):
        rows = rows.reindex(columns=list(types))
    # pandas would take as long over a column that is already of its type.
    pairs = zip(types.items(), rows.dtypes, strict=True)
    if wrong := {name: wanted for (name, wanted), has in pairs if has != wanted}:
        rows = rows.astype(wrong)
    return rows.reset_index(drop=True)


def among(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> "pd.Series[bool]":
    here, there = (pd.MultiIndex.from_frame(each[key]) for each in (rows, others))
    return pd.Series(here.isin(there), rows.index)


def key_codes(
    old: pd.DataFrame, new: pd.DataFrame, kind: TableKind, key: tuple[str, ...]
) -> tuple[Ints, Ints]:
    """A number for each row of two aligned tables, equal where they agree in the `key` columns."""
    # Matching a million rows on one integer is many times quicker than on several strings.
    both = with_defaults(pd.concat([old.filter(key), new.filter(key)], ignore_index=True), kind)
    codes = pd.factorize(Coded(both).together(key))[0]
    return codes[: len(old)], codes[len(old) :]


def places_in(old: pd.DataFrame, new: pd.DataFrame, kind: TableKind) -> Ints:
    """Where each row of `new` stands in `old`, or -1. The tables are aligned."""
    was, now = key_codes(old, new, kind, kind.key)
    if "change" not in old:
        return _paired(was, now)
    # Changes may share a date, so those that are repeated exactly are paired first.
    places = _paired(*key_codes(old, new, kind, tuple(old.columns)))
    free, unplaced = np.setdiff1d(np.arange(len(old)), places), places < 0
    places[unplaced] = np.append(free, -1)[_paired(was[free], now[unplaced])]
    return places


def _paired(was: Ints, now: Ints) -> Ints:
    """The first of a code pairs with the first, and the second with the second."""
    if not (pd.Index(was).is_unique and pd.Index(now).is_unique):
        most = len(was) + len(now)
        was, now = (c * most + pd.Series(c).groupby(c).cumcount().to_numpy() for c in (was, now))
    return np.asarray(pd.Index(was).get_indexer(pd.Index(now)), dtype=np.int64)


def absent(old: pd.DataFrame, new: pd.DataFrame, places: Ints, kind: TableKind) -> pd.DataFrame:
    """The rows of `old` that `new` lacks. Premium that has since been valued is not lacking."""
    found = np.isin(np.arange(len(old)), places)
    if kind is EXPERIENCE and "valuation_date" in old:
        was, now = key_codes(old, new, kind, PERIOD_KEY)
        valued = np.isin(was, now[new["valuation_date"].notna()])
        found |= valued & ~np.isin(was, was[old["valuation_date"].notna()])
    return old[~found]


def compare(old: pd.DataFrame, new: pd.DataFrame, kind: TableKind) -> Comparison:
    """Order does not count, nor does a blank against the default that it stands for."""
    old, new = aligned(old, new, kind)
    places = places_in(old, new, kind)
    known = places >= 0
    was = with_defaults(old.take(places[known]), kind).reset_index(drop=True)
    now = with_defaults(new[known], kind).reset_index(drop=True)
    differs = was.ne(now) & (was.notna() | now.notna())
    restated = np.flatnonzero(differs.any(axis="columns").to_numpy())
    key = [column for column in kind.key if column in new]
    before, after = (each.take(restated[:SHOWN]).to_dict("records") for each in (was, now))
    cells: list[dict[Any, Any]] = [
        {**{k: row[k] for k in key}, "column": c, "was": earlier[c], "now": row[c]}
        for earlier, row, marks in zip(before, after, differs.to_numpy()[restated], strict=False)
        for c in new.columns[marks]
    ]
    revalued = revalued_exposure(old, new, places) if kind is EXPERIENCE else pd.DataFrame()
    cells += revalued.head(SHOWN).to_dict("records")
    missing = absent(old, new, places, kind)
    totals, measures = _totals(old, new, kind)
    return Comparison(
        added=int((~known).sum()),
        restated=len(restated) + revalued.index.nunique(),
        missing=len(missing),
        unchanged=len(now) - len(restated),
        added_rows=new[~known].head(SHOWN).reset_index(drop=True),
        restated_cells=pd.DataFrame(cells, columns=[*key, "column", "was", "now"]),
        missing_rows=missing.head(SHOWN).reset_index(drop=True),
        totals=totals,
        measures=measures,
    )


def revalued_exposure(old: pd.DataFrame, new: pd.DataFrame, places: Ints) -> pd.DataFrame:
    """Premium and payroll that a period's newest row changes, where that row is not in `old`.

    The tables are aligned experience. The result has the row's key, `column`, `was` and `now`.
    """
    if "valuation_date" not in new or old.empty or (places >= 0).all():
        return pd.DataFrame()
    key = [column for column in EXPERIENCE.key if column in new]
    periods = key_codes(old, new, EXPERIENCE, PERIOD_KEY)
    before, after = (
        rows.assign(code=codes).sort_values("valuation_date", na_position="first", kind="stable")
        for rows, codes in zip((old, new), periods, strict=True)
    )
    found = [pd.DataFrame()]
    for column in (column for column in EXPOSURE_COLUMNS if column in new):
        newest = after.dropna(subset=column).drop_duplicates("code", keep="last")
        newest = newest[places[newest.index] < 0]
        was = newest["code"].map(before.groupby("code")[column].last())
        cells = newest[key].assign(column=column, was=was, now=newest[column])
        found.append(cells[was.notna() & ~np.isclose(was, cells["now"], rtol=1e-9)])
    return pd.concat(found).sort_index(kind="stable")


def whole_losses(rows: pd.DataFrame) -> pd.DataFrame:
    """Experience with its `owners` as segments, and each total that is given only in parts."""
    rows = rows.assign(segment=owners(rows)).drop(columns=GROUP, errors="ignore")
    for measure in MEASURES:
        indemnity, medical = f"{measure}_indemnity", f"{measure}_medical"
        if indemnity in rows and medical in rows:
            both = rows[indemnity] + rows[medical]
            rows[measure] = rows[measure].fillna(both) if measure in rows else both
        elif measure not in rows:
            rows[measure] = np.nan
    return rows


def latest_values(rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each of the `owners` and each period of the experience, as last valued."""
    rows = whole_losses(rows)
    if "valuation_date" in rows:
        rows = rows.sort_values("valuation_date", na_position="first", kind="stable")
    return rows.groupby(["segment", "period"], as_index=False).last()


def groups(rows: pd.DataFrame) -> "pd.Series[str]":
    """What totals are taken by: the series of an index, or else the segment."""
    by = "series" if "series" in rows else "segment"
    return rows[by].fillna(ONLY_SEGMENT) if by in rows else pd.Series(ONLY_SEGMENT, rows.index)


def owners(rows: pd.DataFrame) -> "pd.Series[str]":
    """Whose history each row is: as `groups`, or one industry group's, as "Ohio (Contracting)"."""
    whole = groups(rows)
    if GROUP not in rows or "class_code" in rows or rows[GROUP].isna().all():
        return whole
    own = (whole + " (" + rows[GROUP] + ")").mask(whole == ONLY_SEGMENT, rows[GROUP])
    return own.fillna(whole)


def _totals(
    old: pd.DataFrame, new: pd.DataFrame, kind: TableKind
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    order = list(dict.fromkeys([*groups(old).unique(), *groups(new).unique()]))
    was, now = (_sums(rows, kind).reindex(order) for rows in (old, new))
    if len(order) > 1:
        # Changes in different segments do not add.
        was, now = (
            pd.concat([t.sum(min_count=1).drop("change", errors="ignore").to_frame().T, t])
            for t in (was, now)
        )
        order = [WHOLE_TABLE, *order]
    measures = tuple(c for c in now.columns if was[c].notna().any() or now[c].notna().any())
    totals: dict[str, object] = {"group": order}
    for measure in measures:
        before, after = was[measure].to_numpy(dtype=float), now[measure].to_numpy(dtype=float)
        if measure == "change":
            change = (1 + np.nan_to_num(after)) / (1 + before) - 1
        else:
            change = np.nan_to_num(after) / np.where(before > 0, before, np.nan) - 1
        totals |= {f"{measure}_was": before, f"{measure}_now": after, f"{measure}_change": change}
    return pd.DataFrame(totals), measures


def _sums(rows: pd.DataFrame, kind: TableKind) -> pd.DataFrame:
    sums = groups(rows).value_counts().to_frame("rows")
    summed = [c.name for c in kind.columns if c.holds == "money" and c.name in rows]
    if kind is EXPERIENCE and "period" in rows:
        # Premium repeats on each valuation, and losses are cumulative.
        named = rows.filter(["segment", GROUP]).drop_duplicates() if GROUP in rows else None
        rows, summed = latest_values(rows), ["earned_premium", *MEASURES]
        if named is not None:
            rows["segment"] = rows["segment"].map(
                dict(zip(owners(named), groups(named), strict=True))
            )
    elif "notices" in rows:
        summed = ["notices"]
    elif kind in SCHEDULE and "payroll" in rows:
        # An inspection's payroll repeats on each of its rows.
        inspection = [column for column in ("risk", "policy_year") if column in rows]
        rows = rows.groupby(inspection, as_index=False, dropna=False)[summed].first()
    by = groups(rows)
    for column in summed:
        sums[column] = rows[column].groupby(by).sum(min_count=1)
    if "change" in rows:
        of_segment = rows["change"].where(owners(rows) == by, 0)  # not those of one group
        sums["change"] = (1 + of_segment).groupby(by).prod() - 1
    return sums
