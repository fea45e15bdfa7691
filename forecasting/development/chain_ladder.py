"""The chain ladder, for a stack of triangles at once. mack.py has its standard error."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints, Mask, last_true, median_where, pick, ratio
from forecasting.core.deferred import Deferred, columns_of, table_of
from forecasting.core.errors import InputError
from forecasting.development import mack
from forecasting.inputs.columns import numbers, require_columns

NIL = 1e-9
_THIN = 0.25  # losses behind a factor, over those of a usual period that it will develop
_MATERIAL = np.log(1.05)
SOURCES = ("triangle", "book", "selected", "tail", "interpolated", "pattern", "bridged")


@dataclass(frozen=True)
class Links:
    """Factors (triangles, ages). `target` is the position of the age that each leads to, or -1."""

    ages: Ints
    target: Ints
    factor: Floats
    sigma2: Floats  # Mack's variance for a unit of losses
    volume: Floats
    final: Mask  # ages at which only the tail is left
    borrowed: Mask
    thin: Mask  # factors that matter, yet rest on far less than they develop

    def row(self, place: int) -> "Links":
        """One triangle's, as views that may be written to."""
        return Links(self.ages, *(getattr(self, f.name)[place] for f in fields(self)[1:]))


@dataclass(frozen=True)
class Factors:
    """The columns of `Development.factors` as arrays (triangles, ages), and Mack's variances.

    The squared relative error is `process` ÷ the ultimate + `parameter`.
    """

    next_age: Floats
    volume_weighted: Floats
    default: Floats
    selected: Floats
    to_ultimate: Floats
    source: Ints  # a place in SOURCES
    process: Floats
    parameter: Floats


@dataclass(frozen=True)
class Development:
    """A developed triangle.

    `factors` has a row an age: `next_age`, `volume_weighted`, `default` (the factor or tail if
    none were typed), `selected`, `to_ultimate` and `source`.
    `ultimates` has a row a period: `age_months`, `latest`, `to_ultimate`, `ultimate`, and `error`,
    the standard error as a share of the ultimate.
    """

    triangle: pd.DataFrame
    factors: Deferred[pd.DataFrame] = Deferred()
    ultimates: Deferred[pd.DataFrame] = Deferred()

    @property
    def by_pattern(self) -> bool:
        return bool(np.isnan(self.column("factors", "volume_weighted")).all())

    def column(self, table: Literal["factors", "ultimates"], name: str) -> np.ndarray:
        """One column of either table, with no frame made."""
        return np.asarray(columns_of(self, table)[name])


def chain_ladder(
    triangle: pd.DataFrame, *, selected: Sequence[float] | None = None, tail: float = 1.0
) -> Development:
    """Develop cumulative amounts: a row a period, a column an age in months, NaN for a blank.

    Each factor is Σ C(next age) ÷ Σ C(age) over the periods that have both, unless `selected`
    gives one for each age but the last. A zero counts as a value. A period's ultimate is its
    latest amount × the factors still to come × the tail.

    >>> triangle = pd.DataFrame({12: [100, 120], 24: [150, None]}, index=[2024, 2025])
    >>> chain_ladder(triangle, tail=1.1).ultimates["ultimate"].round(2).tolist()
    [165.0, 198.0]
    """
    triangle = _checked(triangle)
    values = triangle.to_numpy()[None]
    links = link_factors(values, triangle.columns.to_numpy())
    if selected is not None and len(selected) != len(links.ages) - 1:
        raise InputError(f"selected needs {len(links.ages) - 1} factors, not {len(selected)}.")
    if selected is None and (links.target < 0).all():
        raise InputError("The triangle gives no factor: no period has losses at two ages.")
    if not all(0 < factor < np.inf for factor in [tail, *([] if selected is None else selected)]):
        raise InputError("Selected factors and the tail must be above zero.")
    typed = np.full(links.factor.shape, np.nan)
    if selected is not None:
        target = np.append(np.arange(1, len(links.ages)), -1)[None]
        links, typed[0, :-1] = replace(links, target=target, final=target < 0), selected
    return development(triangle, by_links(links, typed, np.array([tail]), links.factor), 0)


def _checked(triangle: pd.DataFrame) -> pd.DataFrame:
    require_columns(triangle, "triangle", [])
    if triangle.empty:
        raise InputError("The triangle is empty.")
    columns = {}
    for label in triangle.columns:
        if not (age := str(label).removesuffix(".0")).isdecimal() or int(age) in columns:
            raise InputError(f"The triangle's column '{label}' is not a distinct age in months.")
        columns[int(age)] = numbers(triangle, "triangle", label).to_numpy()
    return pd.DataFrame(columns, index=triangle.index).sort_index(axis="columns")


def link_factors(values: Floats, ages: Ints, book: Links | None = None) -> Links:
    """Volume-weighted factors, with the book's wherever a triangle has none of its own.

    `values` is (triangles, periods, ages). The book's also replaces a factor that is 5% from it
    and rests on very little, as when a segment's oldest years were a sliver of its present size.

    Valuations need not be evenly spaced: each age links to the later age that shares the most
    periods with it, among those that lead on to the end of the triangle.
    """
    known = ~np.isnan(values)
    counts = known.astype(np.float32)
    pairs = np.triu(counts.swapaxes(1, 2) @ counts, 1)
    final = _final_ages(known[0], ages, pairs[0])[None] if book is None else book.final
    spare = np.full(final.shape, -1) if book is None else book.target
    leads = final | pairs.any(axis=2) | (spare >= 0)
    while True:  # An age that loses its link strands those that led to it.
        shared = pairs * leads[:, None, :]
        later = shared.argmax(axis=2)
        before, after = linked_pairs(values, later)
        volume, grown = before.sum(axis=1), after.sum(axis=1)
        own = shared.any(axis=2) & (volume > 0) & (grown > 0)
        were, leads = leads, final | own | (spare >= 0)
        if np.array_equal(leads, were):
            break
    factor = ratio(np.where(own, grown, np.nan), volume)
    slight = own & _slight(values, volume)
    if book is not None:
        checked = slight & (book.target == later) & ~book.thin
        own &= ~checked | (np.abs(np.log(factor / book.factor)) <= _MATERIAL)
        slight &= ~checked
    measured = [factor, mack.sigma_squared(before, after, factor), volume]
    others: Sequence[Floats | float] = (
        [np.nan] * 3 if book is None else [book.factor, book.sigma2, book.volume]
    )
    factor, sigma2, volume = (np.where(own, *two) for two in zip(measured, others, strict=True))
    target, thin = np.where(own, later, spare), slight & (np.abs(np.log(factor)) > _MATERIAL)
    linked = target >= 0
    mack.extrapolate_sigma(sigma2, linked)
    return Links(ages, target, factor, sigma2, volume, final & ~linked, linked & ~own, thin)


def linked_pairs(values: Floats, later: Ints) -> tuple[Floats, Floats]:
    """Each value and the one at its age's `later` position, or zeros where either is blank."""
    if (later == later[:1]).all():
        after = values[..., later[0]]
    else:
        after = np.take_along_axis(values, later[:, None, :], axis=2)
    blank = np.isnan(values + after)
    return np.where(blank, 0, values), np.where(blank, 0, after)


def _slight(values: Floats, volume: Floats) -> Mask:
    """Ages whose volume is far below a usual period that has still to pass them."""
    reached, latest = latest_diagonal(values)
    # The median is slow, and the largest rules most ages out.
    slight = (volume > 0) & (volume < _THIN * np.fmax.reduce(latest, axis=1)[:, None])
    rows, ages = np.nonzero(slight)
    waiting = (reached[rows] <= ages[:, None]) & (latest[rows] > 0)
    slight[rows, ages] = volume[rows, ages] < _THIN * median_where(latest[rows], waiting)
    return np.asarray(slight)


def _final_ages(known: Mask, ages: Ints, pairs: Floats) -> Mask:
    """Ages within one valuation of the oldest that any period was followed to."""
    if not pairs.any():
        return np.zeros(len(ages), dtype=bool)
    rows, columns = np.nonzero(known)
    usual_step = np.bincount(np.diff(ages[columns])[np.diff(rows) == 0]).argmax()
    return np.asarray(ages > ages[pairs.any(axis=0)].max() - usual_step)


def along(steps: Floats, target: Ints, combine: np.ufunc) -> Floats:
    """Add or multiply each age's step with all that its links lead on to."""
    rows = np.arange(len(target))[:, None]
    while (goes_on := target >= 0).any():  # each pass doubles the links covered
        steps = np.where(goes_on, combine(steps, steps[rows, target]), steps)
        target = np.where(goes_on, target[rows, target], -1)
    return steps


def by_links(links: Links, typed: Floats, tail: Floats, volume_weighted: Floats) -> Factors:
    """`typed` replaces factors where it is not NaN. Each triangle has a `tail`."""
    ages, target, final = links.ages, links.target, links.final
    is_typed = (target >= 0) & ~np.isnan(typed)
    selected = np.where(final, tail[:, None], np.where(is_typed, typed, links.factor))
    to_ultimate = along(selected, target, np.multiply)
    process, parameter = (
        along(np.where(final, 0, each), target, np.add)
        for each in mack.variance_terms(links.sigma2, selected, to_ultimate, links.volume)
    )
    linked = ~np.isnan(to_ultimate)
    sources = {"tail": final, "interpolated": ~linked, "selected": is_typed, "book": links.borrowed}
    return Factors(
        next_age=np.where(target >= 0, ages[target], np.nan),
        volume_weighted=volume_weighted.copy(),
        default=np.where(final, 1.0, links.factor),
        selected=selected,
        to_ultimate=np.where(
            linked, to_ultimate, np.exp(between(ages, linked, np.log(to_ultimate)))
        ),
        source=np.select(list(sources.values()), [SOURCES.index(name) for name in sources]),
        process=between(ages, linked, process),
        parameter=between(ages, linked, parameter),
    )


def between(ages: Ints, linked: Mask, curves: Floats) -> Floats:
    """Fill ages that no link starts from, where there are linked ages on both sides.

    What is still to come dies away, so it is interpolated geometrically where it is above zero.
    """
    curves = curves.copy()
    for row in np.flatnonzero(linked.any(axis=1) & ~linked.all(axis=1)):
        anchors, known = ages[linked[row]], curves[row, linked[row]]
        inside = ~linked[row] & (ages > anchors[0]) & (ages < anchors[-1])
        straight = np.interp(ages[inside], anchors, known)
        logs = np.interp(ages[inside], anchors, np.log(np.where(known > NIL, known, np.nan)))
        curves[row, inside] = np.where(np.isnan(logs), straight, np.exp(logs))
    return curves


def by_pattern(
    ages: Ints, pattern: "pd.Series[float]", typed: Floats, tail: float | None
) -> Factors:
    """One triangle's factors from given factors to ultimate, indexed by age in order.

    The share developed is interpolated between ages and held after the last. A period younger
    than the first age is not developed. The tail is what is left at the triangle's oldest age.
    """
    developed = np.interp(ages, pattern.index.to_numpy(), 1 / pattern.to_numpy(), left=np.nan)
    default = np.append(developed[1:], 1) / developed
    typed = np.append(typed[:-1], np.nan if tail is None else tail)
    is_typed, unknown = ~np.isnan(typed), np.full(len(ages), np.nan)
    selected = np.where(is_typed, typed, default)
    return Factors(
        next_age=np.append(ages[1:], np.nan),
        volume_weighted=unknown,
        default=default,
        selected=selected,
        to_ultimate=np.cumprod(selected[::-1], dtype=float)[::-1]
        if is_typed.any()
        else 1 / developed,
        source=np.where(is_typed, SOURCES.index("selected"), SOURCES.index("pattern")),
        process=unknown,
        parameter=unknown,
    )


def latest_diagonal(values: Floats) -> tuple[Ints, Floats]:
    """Each row's last column with a value, and that value (NaN for an empty row)."""
    last = last_true(~np.isnan(values))
    return last, pick(values, last)


def ultimates_of(
    values: Floats, ages: Ints, factors: Factors, rows: slice = slice(None)
) -> dict[str, Floats]:
    """The columns of `Development.ultimates` as arrays (triangles, periods)."""
    last, latest = latest_diagonal(values)
    blank = np.isnan(latest)
    to_ultimate, process, parameter = (
        np.where(blank, np.nan, np.take_along_axis(each[rows], last, axis=1))
        for each in (factors.to_ultimate, factors.process, factors.parameter)
    )
    ultimate = latest * to_ultimate
    return {
        "age_months": np.where(blank, np.nan, ages[last]),
        "latest": latest,
        "to_ultimate": to_ultimate,
        "ultimate": ultimate,
        "error": mack.relative_error(process, parameter, ultimate, to_ultimate),
    }


def development(triangle: pd.DataFrame, factors: Factors, row: int) -> Development:
    """One triangle of a stack, as tables."""
    ages = triangle.columns.to_numpy()
    shown = {f.name: getattr(factors, f.name)[row] for f in fields(factors)[:-2]}
    shown["source"] = np.array(SOURCES)[shown["source"]]
    found = ultimates_of(triangle.to_numpy()[None], ages, factors, slice(row, row + 1))
    return Development(
        triangle,
        table_of(dict, shown, index=pd.Index(ages, name="age_months")),
        table_of(dict, {name: each[0] for name, each in found.items()}, index=triangle.index),
    )
