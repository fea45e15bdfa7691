"""Experience by industry group, added up to its segments.

A segment is developed and fitted as a whole. Its groups' amounts stay beside the sums, for
forecasting/mix.
"""

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.inputs.columns import GROUP, ONLY_SEGMENT
from forecasting.inputs.experience import EXPOSURE_COLUMNS, MEASURES, ByGroup, Rows, checked_rows


def summed(rows: Rows) -> tuple[Rows, tuple[Caveat, ...]]:
    """A row for each segment, period and valuation, in that order.

    A blank is not a zero, so a sum is blank unless every group with business in the period gives
    its part. Premium and payroll repeat on each valuation, so a group's latest can stand in.
    """
    if rows.group is None or not len(rows.group):
        return rows, ()
    cell, first = _cells(rows)
    shape = len(first), max(map(len, rows.group_names))
    segment, period = rows.segment[first], rows.period[first]
    opens = (np.diff(segment, prepend=-1) != 0) | (np.diff(period, prepend=-1) != 0)
    span = opens.cumsum() - 1  # numbers each segment's periods
    has_business = np.zeros((span[-1] + 1, shape[1]), dtype=bool)
    nonzero = np.any([np.abs(each) > 0 for each in rows.amounts.values()], axis=0)
    has_business[span[cell[nonzero]], rows.group[nonzero]] = True
    needed = has_business[span]

    parts, totals = {}, {}
    for column, values in rows.amounts.items():
        part = parts[column] = np.full(shape, np.nan)
        part[cell, rows.group] = values
        blank = np.isnan(part)
        unstated = blank.all(axis=1)
        if column in EXPOSURE_COLUMNS and (blank & needed).any():
            part[blank] = pd.DataFrame(part).groupby(span).last().to_numpy()[span][blank]
            blank = np.isnan(part)
        unstated |= (blank & needed).any(axis=1)
        totals[column] = np.where(unstated, np.nan, np.where(blank, 0, part).sum(axis=1))

    has_losses = ~np.all([np.isnan(totals[m]) for m in MEASURES if m in totals], axis=0)
    valued = rows.day[first], rows.month[first]
    by_group = ByGroup(np.arange(len(first)), parts)
    found = Rows(
        rows.grain,
        rows.names,
        segment,
        period,
        *valued,
        has_losses,
        totals,
        group_names=rows.group_names,
        by_group=by_group,
    )
    return found, _incomplete(found, parts, needed)


def _cells(rows: Rows) -> tuple[Ints, Ints]:
    """Each row's place among the sums, and one row of each sum. An undated row comes last."""
    valuation, days = pd.factorize(rows.day, sort=True, use_na_sentinel=False)
    keys = (rows.segment * (rows.period.max() + 1) + rows.period) * len(days) + valuation
    cell, distinct = pd.factorize(keys, sort=True)
    first = np.empty(len(distinct), dtype=np.int64)
    first[cell] = np.arange(len(cell))
    return cell, first


def _incomplete(rows: Rows, parts: dict[str, Floats], needed: Mask) -> tuple[Caveat, ...]:
    """Warn of amounts that are lost because one group lacks them."""
    lacking: dict[str, Mask] = {}
    for column in (c for c in (*MEASURES, *EXPOSURE_COLUMNS, "claim_count") if c in parts):
        blank = np.isnan(parts[column])
        lost = np.isnan(rows.amounts[column]) & (np.abs(parts[column]) > 0).any(axis=1)
        if lost.any():
            lacking[column] = blank & needed & lost[:, None]
    caveats = []
    for code, segment in enumerate(rows.names if lacking else ()):
        own = rows.segment == code
        if not (amounts := [c.replace("_", " ") for c, each in lacking.items() if each[own].any()]):
            continue
        cells, slots = np.nonzero(np.any([each[own] for each in lacking.values()], axis=0))
        groups = some_of([rows.group_names[code][slot] for slot in np.unique(slots)])
        periods = some_of(rows.grain.labels(np.unique(rows.period[own][cells])))
        where = "" if segment == ONLY_SEGMENT else f" in {segment}"
        text = (
            f"For {periods}, some rows of {groups}{where} are missing or have no "
            f"{some_of(amounts, 6)}, though other industry groups have them. The total at those "
            "valuations is therefore unknown, and is left out. Give the amounts, or 0 if there "
            "were none."
        )
        caveats.append(Caveat(text, code=Code.GROUP_INCOMPLETE))
    return tuple(caveats)


def has_groups(table: pd.DataFrame) -> bool:
    return GROUP in table and bool(table[GROUP].notna().any())


def segment_totals(table: pd.DataFrame) -> pd.DataFrame:
    """The experience table as it would be with no industry groups."""
    if not has_groups(table) or (rows := checked_rows(table)).group is None:
        return table
    keys = table.filter(["segment", "period", "valuation_date"]).iloc[_cells(rows)[1]]
    totals = summed(rows)[0].amounts
    return keys.reset_index(drop=True).assign(**{c: totals[c] for c in table if c in totals})
