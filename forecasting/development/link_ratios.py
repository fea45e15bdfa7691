"""Link ratios, and the averages that make factors of them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Mask, ratio
from forecasting.development.chain_ladder import Development, Links


def exclusions(triangle: pd.DataFrame, excluded: Iterable[tuple[str, int]]) -> Mask:
    """The cells from which an excluded link ratio starts."""
    mask = np.zeros(triangle.shape, dtype=bool)
    for period, age in excluded:
        mask |= np.outer(triangle.index == period, triangle.columns == age)
    return mask


def averaged(before: Floats, after: Floats, excluded: Mask, average: str) -> tuple[float, Mask]:
    """One age's factor, or NaN if nothing gives one, and the periods that it rests on.

    The latest n periods are counted before any is excluded. A period that starts from nothing
    has no ratio, so only a volume-weighted average takes it in.
    """
    kind, _, latest = average.rpartition("_") if average[-1].isdigit() else (average, "", "")
    taken = ~np.isnan(before) & ~np.isnan(after)
    if latest:
        taken[np.flatnonzero(taken)[: -int(latest)]] = False
    taken &= ~excluded
    if kind == "volume":
        top, bottom = after[taken].sum(), before[taken].sum()
    else:
        taken &= before > 0
        ratios = ratio(after, before)
        if kind == "without_high_low" and taken.sum() >= 3:
            ranked = np.flatnonzero(taken)[np.argsort(ratios[taken], kind="stable")]
            taken[ranked[[0, -1]]] = False
        top, bottom = ratios[taken].sum(), taken.sum()
    return (float(top / bottom) if top > 0 and bottom > 0 else np.nan), taken


def reaverage(book: Floats, row: int, links: Links, average: str, excluded: Mask) -> Mask:
    """Rewrite one segment's `links` by another average, or without some ratios.

    The whole `book` stands in, volume-weighted, where the segment has no ratio left. Where it has
    none either, the factor is 1, and the mask of those ages is returned.
    """
    factor, sigma2, volume, borrowed = links.factor, links.sigma2, links.volume, links.borrowed
    values, bare = book[row], np.zeros(len(factor), dtype=bool)
    for age in np.flatnonzero(links.target >= 0):
        out, ends = excluded[:, age], [age, links.target[age]]
        if not out.any() and (borrowed[age] or average == "volume"):
            continue
        before, after = values[:, ends].T
        found, taken = averaged(before, after, out, average)
        if borrowed[age] or np.isnan(found):
            before, after = book[:, :, ends].reshape(-1, 2).T
            out = np.outer(np.arange(len(book)) == row, out).ravel()
            found, taken = averaged(before, after, out, "volume")
            borrowed[age] = not np.isnan(found)
        if np.isnan(found):
            factor[age], bare[age] = 1.0, True
            continue
        factor[age], volume[age] = found, before[taken].sum()
        # Every ratio not excluded measures the noise, or a narrow average would look certain.
        seen = (before > 0) & ~np.isnan(after) & ~out
        if seen.sum() > 1:
            squares = (after[seen] - found * before[seen]) ** 2 / before[seen]
            sigma2[age] = squares.sum() / (seen.sum() - 1)
    return bare


def _by_age(triangle: pd.DataFrame, cells: np.ndarray) -> dict[int, np.ndarray]:
    return dict(zip(map(int, triangle.columns), cells.T, strict=True))


def _columns(development: Development) -> Iterable[tuple[int, Floats, Floats]]:
    triangle = development.triangle
    by_age = _by_age(triangle, triangle.to_numpy())
    for age, later in development.factors["next_age"].dropna().items():
        yield int(str(age)), by_age[int(str(age))], by_age[int(later)]


def link_ratios(
    development: Development, average: str = "volume", excluded: Iterable[tuple[str, int]] = ()
) -> pd.DataFrame:
    """A row for each period and age that has a next value.

    `ratio` is blank from a zero. `averaged` says whether the average takes it in. `departure` is
    its distance from the average, in root-mean-square distances of that age's ratios.
    """
    triangle = development.triangle
    left_out = _by_age(triangle, exclusions(triangle, excluded))
    periods = triangle.index.to_numpy()
    rows: list[tuple[object, ...]] = []
    for age, before, after in _columns(development):
        out, ratios = left_out[age], ratio(after, before)
        factor, taken = averaged(before, after, out, average)
        apart = ratios - factor
        counted = apart[~np.isnan(apart) & ~out]
        # The floor keeps differences that do not show at three decimals from being colored.
        spread = max(float(np.sqrt(np.mean(counted**2))) if len(counted) else 0, 0.002)
        at = ~np.isnan(before) & ~np.isnan(after)
        parts = periods, np.full(len(at), age), ratios, out, taken, apart / spread
        rows += zip(*(each[at].tolist() for each in parts), strict=True)
    columns = ["period", "age_months", "ratio", "excluded", "averaged", "departure"]
    return pd.DataFrame(rows, columns=columns)


def averages(
    development: Development, names: Iterable[str], excluded: Iterable[tuple[str, int]] = ()
) -> pd.DataFrame:
    """The triangle's own factors: a row an age, a column an average."""
    triangle, names = development.triangle, list(names)
    left_out = _by_age(triangle, exclusions(triangle, excluded))
    rows = {
        age: [averaged(before, after, left_out[age], name)[0] for name in names]
        for age, before, after in _columns(development)
    }
    index = pd.Index(list(rows), name="age_months")
    return pd.DataFrame(list(rows.values()), index=index, columns=names, dtype=float)
