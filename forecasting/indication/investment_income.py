"""Investment income: the payout pattern, and the discount on losses and LAE that it gives."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns, columns_of, table_of
from forecasting.core.errors import Caveat, InputError
from forecasting.core.periods import parse_period
from forecasting.development.chain_ladder import Development
from forecasting.indication.assumptions import Assumptions
from forecasting.projection.results import SegmentForecast
from forecasting.selections.options import Basis

PAID = "paid_losses"
MIX_YEARS = 5  # the latest, whose ultimates weight indemnity and medical
_SHORT = 0.97  # the older periods' paid ultimates over their selected ones


def discount_factor(shares: Floats, years: Floats, annual_yield: float) -> float:
    """d = Σ share paid × (1 + yield) ^ −t, with t in years from the average accident date.

    >>> round(discount_factor(np.array([0.5, 0.5]), np.array([0.0, 1.0]), 0.25), 4)
    0.9
    """
    return float(shares @ (1 + annual_yield) ** -years)


def paid_triangles(segment: SegmentForecast) -> dict[str, Development]:
    """A given pattern is taken for a paid one only in a segment that has no reported losses."""
    assert segment.reserving is not None
    reported = "reported" in segment.reserving.measures
    paid = {
        name: each
        for name, each in (segment.reserving.spare | segment.development).items()
        if name.startswith(PAID)
    }
    patterned = any("pattern" in each.column("factors", "source") for each in paid.values())
    return {} if reported and patterned else paid


def payout(segment: SegmentForecast, basis: Basis, given: Assumptions) -> Columns:
    """A row for each age, and one with no age for the tail: `paid` to date, `share` and `years`.

    The share paid by an age is 1 ÷ the paid factor to ultimate, with indemnity and medical
    weighted by their recent ultimates. Payments fall midway between two ages, and the first ones
    midway between the average accident date and the first age.
    """
    if given.payout_pattern:
        ages = 12.0 * np.arange(1, len(given.payout_pattern) + 1)
        paid = np.cumsum(given.payout_pattern)
        paid, accident = paid / paid[-1], 6.0
    elif triangles := list(paid_triangles(segment).values()):
        grain = parse_period(triangles[0].triangle.index[0])[0]
        ultimates = (each.column("ultimates", "ultimate") for each in triangles)
        sizes = np.array([each[~np.isnan(each)][-MIX_YEARS * grain :].sum() for each in ultimates])
        # A segment's triangles all have the book's ages, in order.
        factors = np.array([each.column("factors", "to_ultimate") for each in triangles]).T
        known = (np.abs(factors) > 0).all(axis=1)
        ages = triangles[0].triangle.columns.to_numpy(dtype=float)[known]
        paid = (1 / factors[known]) @ (sizes / sizes.sum())
        accident = grain.months / 2
        accident += basis.term_months / 2 if basis.periods == "policy" else 0
    else:
        raise InputError(
            f"{segment.segment} has no paid triangle, so the yield has no payout pattern to "
            "discount. Add paid losses at several valuations, or first select a payout pattern."
        )
    years = np.maximum(np.append(accident, ages) - accident, 0) / 12
    return {
        "age_months": np.append(ages, np.nan),
        "paid": np.append(paid, 1),
        "share": np.diff(paid, prepend=0, append=1),
        "years": np.append((years[:-1] + years[1:]) / 2, years[-1] + given.payout_tail_years),
    }


def discounted(
    segment: SegmentForecast, basis: Basis, given: Assumptions
) -> tuple[Assumptions, "partial[pd.DataFrame] | None"]:
    """The assumptions with the discount factor of their yield, and the payout behind it."""
    if not given.investment_yield or given.discount_factor is not None:
        return given, None
    table = payout(segment, basis, given)
    shares, years = table["share"], table["years"]
    table["present_value"] = shares * (1 + given.investment_yield) ** -years
    factor = discount_factor(shares, years, given.investment_yield)
    if not 0.1 <= factor <= 1:
        raise InputError(
            f"{segment.segment}: the paid triangle gives a discount factor of {factor:.3f}, which "
            "cannot be right. Check its factors, or select a payout pattern."
        )
    return replace(given, discount_factor=factor), table_of(dict, table)


def investment_caveats(segment: SegmentForecast, stated: Assumptions) -> list[Caveat]:
    if not stated.investment_yield:
        return []
    if stated.discount_factor is not None:
        text = "The yield is not used, because a discount factor is selected."
        return [Caveat(text, code=Code.SELECTION_NOT_USED)]
    if stated.payout_pattern:
        return []
    triangles, history = list(paid_triangles(segment).values()), columns_of(segment, "history")
    by_paid = np.sum([each.column("ultimates", "ultimate") for each in triangles], axis=0)
    ultimates = dict(zip(history["period"], history["ultimate_losses"], strict=True))
    selected = [ultimates.get(period, np.nan) for period in triangles[0].triangle.index.tolist()]
    both = np.column_stack([by_paid, selected])
    both = both[~np.isnan(both).any(axis=1)]
    older_paid, older_selected = both[: (len(both) + 1) // 2].sum(axis=0)
    if older_paid >= _SHORT * older_selected:
        return []
    text = (
        "Paid losses develop to less than the selected ultimates, so the payout pattern ends too "
        "soon and investment income is understated. Select a paid tail."
    )
    return [Caveat(text, code=Code.PAYOUT_TOO_SHORT)]
