"""Chain ladder, with Mack's standard error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecasting import inputs
from forecasting.arrays import Floats, Ints, Mask, ratio
from forecasting.errors import InputError

# With no triangle to measure it, the error is taken as this share of the development to come.
ASSUMED_ERROR = 0.25
_WIDEST_INTERPOLATION = 12  # months
_THIN = 0.25  # losses behind a factor, over those of a usual period that it will develop
_MATERIAL = np.log(1.05)


@dataclass(frozen=True)
class Links:
    """Age-to-age factors. `target` is the position of the age that each leads to, or -1."""

    ages: Ints
    target: Ints
    factor: Floats
    sigma2: Floats  # Mack's variance for a unit of losses
    volume: Floats
    final: Mask  # ages at which only the tail is left
    borrowed: Mask
    thin: Mask  # factors that matter, yet rest on far less than they develop


@dataclass(frozen=True)
class Development:
    """A developed triangle.

    `factors` has a row an age: `next_age`, `volume_weighted`, `default` (the factor or tail if
    none were typed), `selected`, `to_ultimate` and `source`.
    `ultimates` has a row a period: `age_months`, `latest`, `to_ultimate`, `ultimate`, and `error`,
    the standard error as a share of the ultimate.
    """

    triangle: pd.DataFrame
    factors: pd.DataFrame
    ultimates: pd.DataFrame

    @property
    def by_pattern(self) -> bool:
        return bool(self.factors["volume_weighted"].isna().all())


def chain_ladder(
    triangle: pd.DataFrame, *, selected: Sequence[float] | None = None, tail: float = 1.0
) -> Development:
    """Develop cumulative amounts: a row a period, a column an age in months, NaN for a blank.

    Each factor is Σ C(next age) ÷ Σ C(age) over the periods that have both, unless `selected`
    gives one for each age but the last. A zero counts as a value.
    """
    triangle = _checked(triangle)
    links = link_factors(triangle.to_numpy(), triangle.columns.to_numpy())
    if selected is not None and len(selected) != len(links.ages) - 1:
        raise InputError(f"selected needs {len(links.ages) - 1} factors, not {len(selected)}.")
    if selected is None and (links.target < 0).all():
        raise InputError("The triangle gives no factor: no period has losses at two ages.")
    if not all(0 < factor < np.inf for factor in [tail, *([] if selected is None else selected)]):
        raise InputError("Selected factors and the tail must be above zero.")
    if selected is None:
        return develop(triangle, links, tail=tail)
    target = np.append(np.arange(1, len(links.ages)), -1)
    typed = dict(zip(links.ages[:-1], selected, strict=True))
    return develop(triangle, replace(links, target=target, final=target < 0), typed, tail)


def _checked(triangle: pd.DataFrame) -> pd.DataFrame:
    inputs.require_columns(triangle, "triangle", [])
    if triangle.empty:
        raise InputError("The triangle is empty.")
    columns = {}
    for label in triangle.columns:
        if not (age := str(label).removesuffix(".0")).isdecimal() or int(age) in columns:
            raise InputError(f"The triangle's column '{label}' is not a distinct age in months.")
        columns[int(age)] = inputs.numbers(triangle, "triangle", label).to_numpy()
    return pd.DataFrame(columns, index=triangle.index).sort_index(axis="columns")


def link_factors(values: Floats, ages: Ints, book: Links | None = None) -> Links:
    """Volume-weighted factors, with the book's wherever the triangle has none of its own.

    The book's also replaces a factor that is 5% from it and rests on very little, as when a
    segment's oldest years were a sliver of its present size.

    Valuations need not be evenly spaced: each age links to the later age that shares the most
    periods with it, among those that lead on to the end of the triangle.
    """
    known = ~np.isnan(values)
    pairs = np.triu(known.T.astype(float) @ known, 1)
    final = _final_ages(known, ages, pairs) if book is None else book.final
    target = np.full(len(ages), -1)
    factor, sigma2, volume = np.full((3, len(ages)), np.nan)
    borrowed, thin = np.zeros((2, len(ages)), dtype=bool)
    reached, latest = latest_diagonal(values)
    for age in reversed(range(len(ages))):
        shared = pairs[age] * (final | (target >= 0))
        later = int(shared.argmax())
        both = known[:, age] & known[:, later]
        before, after = values[both, age], values[both, later]
        own = shared[later] and before.sum() > 0 and after.sum() > 0
        waiting = latest[(reached <= age) & (latest > 0)]
        # The median is slow, and the largest rules most ages out.
        slight = own and before.sum() < _THIN * waiting.max(initial=0)
        slight = slight and before.sum() < _THIN * np.median(waiting)
        if slight and book is not None and book.target[age] == later and not book.thin[age]:
            own = abs(np.log(after.sum() / before.sum() / book.factor[age])) <= _MATERIAL
            slight = False
        if own:
            target[age], volume[age] = later, before.sum()
            factor[age] = after.sum() / volume[age]
            thin[age] = slight and abs(np.log(factor[age])) > _MATERIAL
            before, after = before[before > 0], after[before > 0]
            if len(before) > 1:
                squares = (after - factor[age] * before) ** 2 / before
                sigma2[age] = squares.sum() / (len(before) - 1)
        elif book is not None and book.target[age] >= 0:
            target[age], factor[age], borrowed[age] = book.target[age], book.factor[age], True
            sigma2[age], volume[age] = book.sigma2[age], book.volume[age]
    _extend_sigma(sigma2, np.flatnonzero(target >= 0))
    return Links(ages, target, factor, sigma2, volume, final & (target < 0), borrowed, thin)


def _final_ages(known: Mask, ages: Ints, pairs: Floats) -> Mask:
    """Ages within one valuation of the oldest that any period was followed to."""
    if not pairs.any():
        return np.zeros(len(ages), dtype=bool)
    rows, columns = np.nonzero(known)
    usual_step = np.bincount(np.diff(ages[columns])[np.diff(rows) == 0]).argmax()
    return np.asarray(ages > ages[pairs.any(axis=0)].max() - usual_step)


def _extend_sigma(sigma2: Floats, linked: Ints) -> None:
    """Mack's rule for a factor that rests on one period."""
    for place, age in enumerate(linked):
        if place and np.isnan(sigma2[age]):
            older, last = sigma2[linked[max(place - 2, 0)]], sigma2[linked[place - 1]]
            sigma2[age] = 0 if older == 0 else min(last**2 / older, older, last)


def develop(
    triangle: pd.DataFrame,
    links: Links,
    typed: Mapping[int, float] | None = None,
    tail: float = 1.0,
    volume_weighted: Floats | None = None,
) -> Development:
    """`typed` replaces factors by age. Give `volume_weighted` if the links are another average."""
    ages, target, final = links.ages, links.target, links.final
    chosen, is_typed = _typed_over(links.factor, ages, target >= 0, typed or {})
    source = np.where(is_typed, "selected", np.where(links.borrowed, "book", "triangle"))
    # Mack's squared relative error is process ÷ ultimate + parameter, summed along the links.
    to_ultimate = np.where(final, tail, np.nan)
    process, parameter = np.where(final, 0.0, np.nan), np.where(final, 0.0, np.nan)
    for age in np.flatnonzero(target >= 0)[::-1]:
        to_ultimate[age] = chosen[age] * to_ultimate[target[age]]
        noise = links.sigma2[age] / chosen[age] ** 2
        process[age] = noise * to_ultimate[age] + process[target[age]]
        parameter[age] = noise / links.volume[age] + parameter[target[age]]
    linked = ~np.isnan(to_ultimate)
    to_ultimate = 1 / _between(ages, linked, 1 / to_ultimate)
    process, parameter = _between(ages, linked, process), _between(ages, linked, parameter)

    factors = pd.DataFrame(
        {
            "next_age": np.where(target >= 0, ages[target], np.nan),
            "volume_weighted": links.factor if volume_weighted is None else volume_weighted,
            "default": np.where(final, 1.0, links.factor),
            "selected": np.where(final, tail, chosen),
            "to_ultimate": to_ultimate,
            "source": np.select([final, linked], ["tail", source], "interpolated"),
        },
        index=pd.Index(ages, name="age_months"),
    )
    return _apply(triangle, factors, process, parameter)


def _typed_over(
    factors: Floats, ages: Ints, linked: Mask, typed: Mapping[int, float]
) -> tuple[Floats, Mask]:
    given = np.array([typed.get(age, np.nan) for age in ages], dtype=float)
    is_typed = linked & ~np.isnan(given)
    return np.where(is_typed, given, factors), is_typed


def _between(ages: Ints, linked: Mask, curve: Floats) -> Floats:
    """Fill ages that no link starts from, where linked ages lie close on both sides."""
    if linked.all() or not linked.any():
        return curve
    anchors = ages[linked]
    gap = np.diff(anchors, prepend=-np.inf, append=np.inf)[np.searchsorted(anchors, ages)]
    close = ~linked & (gap <= _WIDEST_INTERPOLATION)
    return np.where(close, np.interp(ages, anchors, curve[linked]), curve)


def develop_by_pattern(
    triangle: pd.DataFrame,
    pattern: "pd.Series[float]",
    typed: Mapping[int, float] | None = None,
    tail: float | None = None,
) -> Development:
    """Develop by given factors to ultimate, indexed by age.

    The share developed is interpolated between ages and held after the last. A period younger
    than the first age is not developed. The tail is what is left at the triangle's oldest age.
    """
    ages = triangle.columns.to_numpy()
    pattern = pattern.sort_index()
    developed = np.interp(ages, pattern.index.to_numpy(), 1 / pattern.to_numpy(), left=np.nan)
    default = np.append(developed[1:], 1) / developed
    chosen, is_typed = _typed_over(default, ages, ages < ages[-1], typed or {})
    if tail is not None:
        chosen[-1], is_typed[-1] = tail, True
    factors = pd.DataFrame(
        {
            "next_age": np.append(ages[1:], np.nan),
            "volume_weighted": np.nan,
            "default": default,
            "selected": chosen,
            "to_ultimate": np.cumprod(chosen[::-1])[::-1] if is_typed.any() else 1 / developed,
            "source": np.where(is_typed, "selected", "pattern"),
        },
        index=pd.Index(ages, name="age_months"),
    )
    unknown = np.full(len(ages), np.nan)
    return _apply(triangle, factors, unknown, unknown)


def latest_diagonal(values: Floats) -> tuple[Ints, Floats]:
    """Each row's last column with a value, and that value (NaN for an empty row)."""
    last = values.shape[1] - 1 - (~np.isnan(values))[:, ::-1].argmax(axis=1)
    return last, values[np.arange(len(values)), last]


def _apply(
    triangle: pd.DataFrame, factors: pd.DataFrame, process: Floats, parameter: Floats
) -> Development:
    last, latest = latest_diagonal(triangle.to_numpy())
    blank = np.isnan(latest)
    to_ultimate = np.where(blank, np.nan, factors["to_ultimate"].to_numpy()[last])
    ultimate = latest * to_ultimate
    mack = np.sqrt(ratio(process[last], ultimate) + parameter[last])
    ultimates = pd.DataFrame(
        {
            "age_months": np.where(blank, np.nan, factors.index.to_numpy()[last]),
            "latest": latest,
            "to_ultimate": to_ultimate,
            "ultimate": ultimate,
            "error": np.where(np.isnan(mack), ASSUMED_ERROR * np.abs(np.log(to_ultimate)), mack),
        },
        index=triangle.index,
    )
    return Development(triangle, factors, ultimates)
