"""Limit each claim at a threshold, before losses are developed.

Limited losses = losses − Σ over claims of max(claim − limit, 0), at every valuation. A claim's
indemnity and medical shrink in proportion. forecasting/indication/excess_load.py puts back the
expected cost of what is taken out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, Mask, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, InputError, some_of
from forecasting.development.triangles import Experience, lay_out
from forecasting.inputs.columns import EVERY_SEGMENT, ONLY_SEGMENT
from forecasting.inputs.experience import LOSS_COLUMNS, MEASURES, Rows
from forecasting.inputs.large_losses import LargeLosses
from forecasting.inputs.tables import Limited, Tables
from forecasting.selections.options import Basis

_WHOLE = [LOSS_COLUMNS.index(name.partition("_losses")[0] + "_losses") for name in LOSS_COLUMNS]
_ULTIMATE, _REPORTED, _PAID = map(LOSS_COLUMNS.index, MEASURES)
_LATEST = 0.0  # stands for the month where the table or the experience has no valuation dates
_LIST_STARTS = 1.25  # times the limit, above which a list's smallest claim suggests a gap
_OTHER_UNIT = 100  # times its largest claim, above which a limit suggests a list in thousands


class _Segment:
    """One segment's rows with losses, oldest first, and its rows of the `large` losses.

    The two match by `period`, in the longer of their grains, and `month`. Each such pair is a
    `cell`. `listed` marks the rows at a valuation that the table has, and `base` is the column of
    `losses` from which the load is measured.
    """

    def __init__(
        self, name: str, rows: Rows, table: LargeLosses, unit: float, *, alone: bool
    ) -> None:
        self.name, self.unit, self.grain = name, unit, min(rows.grain, table.grain)
        own = np.flatnonzero((rows.segment == rows.names.index(name)) & rows.has_losses)
        self.places = own = own[np.lexsort((rows.month[own], rows.period[own]))]
        self.own_period, self.month = rows.period[own], rows.month[own]
        self.period = self.own_period // (rows.grain // self.grain)
        self.latest = np.diff(self.own_period, append=-1) != 0
        blank = np.full(len(rows.period), np.nan)
        self.losses = np.column_stack([rows.amounts.get(c, blank)[own] for c in LOSS_COLUMNS])

        owners = [name, EVERY_SEGMENT, ONLY_SEGMENT] if alone else [name]
        # What was valued after the experience's last valuation is not yet known.
        large = table.where(np.isin(table.segment, owners) & ~(table.month > self.month.max()))
        valued = table.month
        if np.isnan(valued).all() or np.isnan(self.month).all():
            large = large.where(~(large.month < large.month.max(initial=0)))
            large = replace(large, month=np.full(len(large.month), _LATEST))
            self.month, valued = np.where(self.latest, _LATEST, -1), np.array([_LATEST])
        self.large = replace(large, period=large.period // (table.grain // self.grain))
        # A table with no segments says nothing of any one segment of several.
        self.listed = np.isin(self.month, valued) & (alone or table.segment[0] != EVERY_SEGMENT)
        keys = np.append(self.period, self.large.period) + 1j * np.append(self.month, large.month)
        self.cell, self.large_cell = np.split(np.unique(keys, return_inverse=True)[1], [len(own)])

        self.by_claim = bool(np.isnan((large if len(large.period) else table).excess_losses).all())
        given = [c for c in (_REPORTED, _ULTIMATE, _PAID) if not np.isnan(self.losses[:, c]).all()]
        self.base = next((c for c in given if not np.isnan(large.amounts[:, c]).all()), given[0])

    def by_cell(self, values: Floats, cells: Ints) -> Floats:
        """For each row of the losses, the sum of the values in its cell."""
        sums = np.zeros((len(self.cell) + len(self.large_cell), *values.shape[1:]))
        np.add.at(sums, cells, values)
        return np.asarray(sums[self.cell])

    def named(self, periods: Ints) -> str:
        return some_of(self.grain.labels(np.unique(periods)))


def limit_losses(book: Experience, tables: Tables, basis: Basis) -> tuple[Experience, Tables]:
    """The book with its large losses limited, and the tables with what that took out.

    The book on an earlier date is cut from the limited one, so it is not limited again.
    """
    large, rows = tables.large_losses, book.rows
    limits = {name: tables.selections_of(name).development.loss_limit for name in book.segments}
    capped = large is not None and not np.isnan(large.capped_at).all()
    if tables.limited or not (capped or any(limits.values())):
        return book, tables
    if large is None:
        raise InputError(
            "A limit for each claim is selected, but there is no table of large losses. Upload "
            "one, or start from a loss run."
        )
    amounts, limited = {name: each.copy() for name, each in rows.amounts.items()}, {}
    with_losses = {rows.names[code] for code in np.unique(rows.segment[rows.has_losses])}
    for name in (name for name in limits if name in with_losses):
        segment = _Segment(name, rows, large, basis.unit, alone=len(limits) == 1)
        cap = float(np.fmin.reduce(segment.large.capped_at, initial=math.inf))
        if (threshold := min(limits[name] or math.inf, cap)) < math.inf:
            kept, limited[name] = _limited(segment, threshold, cap)
            for column in amounts.keys() & set(LOSS_COLUMNS):
                amounts[column][segment.places] = kept[:, LOSS_COLUMNS.index(column)]
    again = lay_out(replace(rows, amounts=amounts), basis, book.valued) or book
    return replace(again, caveats=book.caveats), replace(tables, limited=limited)


def _limited(segment: _Segment, threshold: float, cap: float) -> tuple[Floats, Limited]:
    """`cap` is where the experience has been capped already, so less is left to take out."""
    losses, base = segment.losses, segment.base
    excess = _excess(segment, threshold)
    removed = excess - _excess(segment, cap) if cap < math.inf else excess
    totals = segment.by_cell(np.nan_to_num(losses), segment.cell)
    if (over := (removed > np.maximum(totals, 0) * (1 + 1e-9) + 1e-6) & ~np.isnan(losses)).any():
        raise InputError(
            f"{segment.name}, {segment.named(segment.period[np.nonzero(over)[0]])}: the large "
            "losses are more than all losses in the experience. Check their money unit, and that "
            "the experience is not capped already."
        )
    # A part, measure or valuation with no excess of its own takes the nearest one's share.
    shares = np.where(removed == 0, 0, ratio(removed, totals))
    known = ~np.isnan(shares[:, base])
    shares = np.where(np.isnan(shares), shares[:, _WHOLE], shares)
    shares = np.where(np.isnan(shares), shares[:, [base]], shares)
    if not known.all():
        by_period = pd.DataFrame(shares).groupby(segment.own_period)
        shares = by_period.bfill().fillna(by_period.ffill()).to_numpy()
    kept = losses * (1 - np.nan_to_num(shares))

    # Each period's last valuation that the table has, as the experience may be a diagonal ahead.
    measured = np.flatnonzero(known)[np.diff(segment.own_period[known], append=-1) != 0]
    own_excess = excess[:, base] * ratio(losses[:, base], totals[:, base])
    years, year = np.unique(segment.period[measured] // segment.grain, return_inverse=True)
    within, above = (
        np.bincount(year, np.nan_to_num(each[measured])).astype(float)
        for each in (kept[:, base], own_excess)
    )
    table = {
        "year": years.astype(str),
        "losses": within + above,
        "excess": above,
        "limited": within,
    }
    caveats = [*_estimate_caveats(segment, known, shares[:, base])]
    caveats += _list_caveats(segment, threshold, cap)
    if cap < math.inf:
        text = f"The large losses table says that the experience is already capped at ${cap:,.0f}."
        caveats.append(Caveat(text, serious=False, code=Code.LOSSES_CAPPED))
    estimated = np.flatnonzero((np.isnan(removed) & ~np.isnan(losses))[known].any(axis=0))
    unmeasured = tuple(name for name in MEASURES if LOSS_COLUMNS.index(name) in estimated)
    return kept, Limited(
        threshold, LOSS_COLUMNS[base], pd.DataFrame(table), (*caveats,), unmeasured
    )


def _excess(segment: _Segment, dollars: float) -> Floats:
    """For each row of the losses, the amounts above a threshold in its cell, or NaN if unknown."""
    large, cells, limit = segment.large, segment.large_cell, dollars / segment.unit
    if segment.by_claim:
        above = large.amounts * (1 - limit / np.maximum(large.amounts[:, _WHOLE], limit))
        # At a valuation that the table has, a cell with no claim has no excess.
        given = ~np.isnan(large.amounts).all(axis=0) | (not len(cells))
        return np.where(segment.listed[:, None] & given, segment.by_cell(above, cells), np.nan)
    if not (matching := np.abs(large.threshold - dollars) < 0.5).any() and len(cells):
        thresholds = some_of([f"${each:,.0f}" for each in np.unique(large.threshold)])
        raise InputError(
            f"{segment.name}: the large losses table has amounts in excess of {thresholds}, so "
            f"claims cannot be limited at ${dollars:,.0f}."
        )
    found, stated = np.full(segment.losses.shape, np.nan), np.isin(segment.cell, cells[matching])
    found[stated, segment.base] = segment.by_cell(large.excess_losses[matching], cells[matching])[
        stated
    ]
    return found


def _estimate_caveats(segment: _Segment, known: Mask, shares: Floats) -> Iterator[Caveat]:
    lacking, unshared = ~known & ~np.isnan(segment.losses[:, segment.base]), np.isnan(shares)
    texts = {
        "No large losses are given for {}, so those losses are not limited, and an excess load "
        "would count their large claims twice. Give an excess of 0 if there was none.": unshared,
        "The large losses of {} are from an earlier valuation, so the same share of today's losses "
        "is taken as excess. Upload them as of the latest valuation.": ~unshared & segment.latest,
        "Earlier valuations of {} have no large losses, and are limited in the same proportion as "
        "the next one that does. The factors therefore keep the growth of large claims, and may be "
        "too high for limited losses.": (shares > 0) & ~segment.latest,
    }
    for text, rows in texts.items():
        if len(periods := segment.period[lacking & rows]):
            yield Caveat(text.format(segment.named(periods)), code=Code.EXCESS_ESTIMATED)


def _list_caveats(segment: _Segment, threshold: float, cap: float) -> list[Caveat]:
    """Signs that the table and the experience are not of the same claims."""
    large, texts = segment.large, []
    size = np.fmax(large.amounts[:, _REPORTED], large.amounts[:, _PAID]) * segment.unit
    above = (size > threshold) | (large.excess_losses > 0)
    # Periods before the experience starts are of no account.
    stray = above & ~np.isin(segment.large_cell, segment.cell) & (large.period >= segment.period[0])
    if stray.any():
        texts.append(
            f"Some large losses of {segment.named(large.period[stray])} are not used, because "
            "the experience has no such period or valuation."
        )
    if segment.by_claim and len(size) and segment.listed.any():
        claim = np.unique(large.claim, return_inverse=True)[1]
        peak, last = np.zeros((2, len(claim)))
        np.fmax.at(peak, claim, size)
        np.fmax.at(last, claim, large.month)
        newest = segment.month[segment.listed].max()
        if (gone := above & (large.month == last[claim]) & (large.month < newest)).any():
            texts.append(
                f"A claim of {segment.named(large.period[gone])} was above the limit, but is "
                "missing from the latest valuation of the large losses, so it is not limited "
                "there. List every large claim at every valuation, open or closed."
            )
        smallest = peak[claim][large.month == newest].min(initial=peak.max())
        if threshold < cap and smallest > _LIST_STARTS * threshold:
            texts.append(
                f"The smallest claim among the large losses is ${smallest:,.0f}, so claims "
                "between that and the limit may be missing. List claims down to the limit."
            )
        if peak.max() < threshold / _OTHER_UNIT:
            texts.append(
                f"The largest claim among the large losses is only ${peak.max():,.0f}, so nothing "
                "is limited. Check their money unit."
            )
    return [Caveat(text, code=Code.LARGE_LOSSES_INCOMPLETE) for text in texts]
