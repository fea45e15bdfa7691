"""Each industry group's premium and losses by period, as they stand at the latest valuation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, Ints
from forecasting.development.triangles import Experience
from forecasting.inputs.columns import COMPONENTS
from forecasting.inputs.experience import EXPOSURE_COLUMNS, MEASURES
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.relative_development import relative_development
from forecasting.mix.relativities import shares_of


@dataclass(frozen=True)
class Amounts:
    """Arrays end in (segments, periods, groups). A segment with no groups has one, with no name.

    `losses` starts with all losses, indemnity, medical and claim counts. They are each group's
    amounts to date, times its development to come relative to its segment's.
    """

    names: list[tuple[str, ...]]
    exposure: dict[str, Floats]
    losses: Floats
    development: Floats  # (segments, periods): what the groups' own factors would add to ultimate


def amounts_by_group(book: Experience, segments: Sequence[SegmentInputs], count: int) -> Amounts:
    """`count` is the number of periods, the projected ones included."""
    rows = book.rows
    assert rows.by_group is not None
    places = {name: place for place, name in enumerate(book.segments)}
    segment = np.array([places.get(name, -1) for name in rows.names])[rows.segment]
    period = rows.period - book.periods[0]
    inside = (segment >= 0) & (period >= 0) & (period < len(book.periods))
    inside[inside] = book.given[segment[inside], period[inside]]
    parts, cell = rows.by_group.amounts, rows.by_group.cell
    shape = len(places), count, parts["earned_premium"].shape[1]

    def latest(column: str) -> Ints:
        """Each period's last row with that amount, or -1."""
        found = np.full(shape[:2], -1)
        if column in parts:
            stated = np.flatnonzero(inside & ~np.isnan(rows.amounts[column]))
            np.maximum.at(found, (segment[stated], period[stated]), stated)
        return found

    def at(column: str, row: Ints) -> Floats:
        if column not in parts:
            return np.full(shape, np.nan)
        stated = (row >= 0) & ~np.isnan(rows.amounts[column][row])
        return np.where(stated[..., None], np.nan_to_num(parts[column][cell[row]]), np.nan)

    losses, development = np.full((3, *shape), np.nan), np.zeros(shape[:2])
    selected = np.array([f"{each.selections.development.measure}_losses" for each in segments])
    ends = {measure: latest(measure) for measure in MEASURES}
    for only_if_selected in (True, False):
        for measure, row in ends.items():
            wanted = (selected == measure) | (not only_if_selected)
            taken = (row >= 0) & np.isnan(losses[0, ..., 0]) & wanted[:, None]
            if not taken.any():
                continue
            columns = measure, *(f"{measure}_{part}" for part in COMPONENTS)
            found = np.array([at(column, row) for column in columns])
            if book.dated and measure != MEASURES[0]:
                used = np.flatnonzero(inside & ~np.isnan(rows.amounts[measure] + rows.month))
                age = np.nan_to_num(rows.month - rows.period * rows.grain.months).astype(int)
                cells = segment[used], period[used], age[used].clip(0)
                to_come = relative_development(parts[measure][cell[used]], *cells, shape[0])
                factors = to_come[np.arange(shape[0])[:, None], age[row].clip(0, age[used].max())]
                development[taken] = (shares_of(found[0]) * (factors - 1)).sum(axis=-1)[taken]
                found *= factors
            losses[:, taken] = found[:, taken]
    return Amounts(
        names=[rows.group_names[rows.names.index(name)] for name in book.segments],
        exposure={column: at(column, latest(column)) for column in EXPOSURE_COLUMNS},
        losses=np.array([*losses, at("claim_count", latest("claim_count"))]),
        development=development,
    )
