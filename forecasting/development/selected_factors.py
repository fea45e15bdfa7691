"""One column of a book, developed for each segment by a pattern, its triangle or the book's."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from itertools import chain

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Mask
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain, long_date
from forecasting.development.caveats import gap_caveats, link_caveats, odd_link_caveats, undeveloped
from forecasting.development.chain_ladder import (
    SOURCES,
    Development,
    Factors,
    Links,
    by_links,
    by_pattern,
    development,
    link_factors,
    ultimates_of,
)
from forecasting.development.link_ratios import exclusions, reaverage
from forecasting.development.triangles import Experience
from forecasting.inputs.experience import LOSS_COLUMNS
from forecasting.inputs.tables import SegmentInputs
from forecasting.selections.development import DevelopmentSelections

TAIL_ERROR = 0.5  # of the log of a tail. It is judgment, since no period has been seen that far.


@dataclass(frozen=True)
class DevelopedColumn:
    """Arrays are (segments, periods). A segment that is not `developed` stands as it is.

    `tail_error` has one value a segment: the standard error that its selected tail adds, in logs.
    """

    column: str
    developed: Mask
    factors: Factors
    caveats: list[list[Caveat]]
    tail_error: Floats
    age_months: Floats
    latest: Floats
    to_ultimate: Floats
    ultimate: Floats
    error: Floats

    def development(self, book: Experience, row: int) -> Development:
        return development(_triangle(book, self.column, row, book.given[row]), self.factors, row)


def develop_column(
    book: Experience, segments: Sequence[SegmentInputs], column: str, part: str
) -> DevelopedColumn:
    """A factor is the one typed, or else the pattern's, the segment's own average or the book's."""
    values, ages, whole = book.triangles[column], book.ages, book.links(column).lent
    chosen = [each.selections.development for each in segments]
    tails = [each.tail.get(column) for each in chosen]
    typed = np.full((len(segments), len(ages)), np.nan)
    for row in (row for row, each in enumerate(chosen) if each.factor):
        by_age = chosen[row].factors_of(column)
        typed[row] = [by_age.get(age, np.nan) for age in ages]
    has_values = np.asarray(~np.isnan(values).all(axis=(1, 2)))
    patterns = {
        row: own
        for row in np.flatnonzero(has_values).tolist()
        if (own := segments[row].pattern(part, column.split("_", maxsplit=1)[0])) is not None
    }

    links = link_factors(values, ages, whole)
    volume_weighted = links.factor.copy()
    developed = has_values & (book.links(column).links.target >= 0).any()
    caveats: list[list[Caveat]] = [[] for _ in segments]
    for row in np.flatnonzero(has_values & ~developed & (part != "premium")).tolist():
        caveats[row].append(undeveloped(column, bool(segments[row].patterns)))
    for row in np.flatnonzero(developed).tolist():
        if row not in patterns and (chosen[row].exclude_link or chosen[row].average != "volume"):
            caveats[row] += _reaverage(book, column, row, links, chosen[row])
    if column in LOSS_COLUMNS and developed.any():
        untyped = replace(links, thin=links.thin & np.isnan(typed))
        of_links = link_caveats(untyped, whole)
        caveats = [first + more for first, more in zip(caveats, of_links, strict=True)]

    factors = by_links(links, typed, np.array([each or 1.0 for each in tails]), volume_weighted)
    bridged = (factors.source == SOURCES.index("book")) & whole.borrowed
    factors.source[bridged] = SOURCES.index("bridged")
    for row, caveat in chain(
        gap_caveats(values, ages, factors), odd_link_caveats(book, column, chosen)
    ):
        caveats[row].append(caveat)
    undated = Caveat(
        "There is no valuation_date, so the pattern takes the losses as valued "
        f"on {long_date(book.valued)}, the end of the last period that has them.",
        code=Code.VALUATION_DATE_ASSUMED,
    )
    for row, pattern in patterns.items():
        given = by_pattern(ages, pattern, typed[row], tails[row])
        for field in fields(factors):
            getattr(factors, field.name)[row] = getattr(given, field.name)
        developed[row], caveats[row] = True, [] if book.dated else [undated]
    found = ultimates_of(values, ages, factors)
    found["ultimate"] = np.where(developed[:, None], found["ultimate"], found["latest"])
    tail_error = TAIL_ERROR * np.abs(np.log([each or 1.0 for each in tails]))
    tail_error[list(patterns)] = 0  # a pattern's error already covers all that is to come
    return DevelopedColumn(column, developed, factors, caveats, tail_error, **found)


def _triangle(
    book: Experience, column: str, row: int, shown: Mask | slice = slice(None)
) -> pd.DataFrame:
    labels = _period_index(book.grain, tuple(book.periods[shown].tolist())).copy()
    return pd.DataFrame(book.triangles[column][row, shown], index=labels, columns=book.ages)


@lru_cache(64)  # most of a book's triangles have the same periods
def _period_index(grain: Grain, periods: tuple[int, ...]) -> pd.Index:
    return pd.Index(grain.labels(periods), dtype="str", name="period")


def _reaverage(
    book: Experience, column: str, row: int, links: Links, chosen: DevelopmentSelections
) -> list[Caveat]:
    values, excluded = book.triangles[column], chosen.excluded_from(column)
    mask = np.zeros(values.shape[1:], dtype=bool)
    if excluded:
        mask = exclusions(_triangle(book, column, row), excluded)
    bare = reaverage(values, row, links.row(row), chosen.average, mask)
    ages = [str(age) for age in book.ages[bare] if age not in chosen.factors_of(column)]
    text = (
        f"No link ratio of {column} is left at {some_of(ages)} months, so the factor is taken "
        "as 1. Type one, or restore a ratio."
    )
    return [Caveat(text, code=Code.NO_LINK_RATIO_LEFT)] if ages else []
