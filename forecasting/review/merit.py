"""The net pricing factor that the experience shows, and the review with that factor moved."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from forecasting.core.periods import parse_period
from forecasting.indication.results import Indication
from forecasting.inputs.columns import ONLY_SEGMENT
from forecasting.inputs.groups import segment_totals
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override, selections_for


def _segments(experience: pd.DataFrame) -> "pd.Series[str]":
    return experience.reindex(columns=["segment"])["segment"].astype("str").fillna(ONLY_SEGMENT)


def measured_merit(experience: pd.DataFrame) -> dict[str, float | None]:
    """Each segment's earned ÷ manual premium in the latest period that has both."""
    experience = segment_totals(experience)
    names = _segments(experience)
    rows = experience.reindex(columns=["period", "earned_premium", "manual_premium"])
    rows = rows[(rows["earned_premium"] > 0) & (rows["manual_premium"] > 0)]
    order = rows["period"].map({label: parse_period(label)[1] for label in set(rows["period"])})
    ratios = (rows["earned_premium"] / rows["manual_premium"])[
        order.sort_values(kind="stable").index
    ]
    latest = ratios.groupby(names).last().to_dict()
    return {name: latest.get(name) for name in names.unique()}


def with_merit_moved(
    inputs: ReviewInputs, indication: Indication, ratios: Mapping[str, float]
) -> ReviewInputs:
    """The same review, with new business written at each net pricing factor times its ratio."""
    moved = [
        Override("written_merit", each.rates.merit_factor * ratios[name], segment=name)
        for name, each in indication.segments.items()
        if ratios.get(name, 1) != 1
    ]
    keys, experience = {each.key for each in moved}, inputs.tables["experience"]
    # With no manual premium the factor has been 1 throughout, and can still move from there.
    measured = measured_merit(experience)
    bare = [
        each.segment
        for each in moved
        if measured.get(each.segment) is None
        and not selections_for(inputs.overrides, each.segment).past_merit
    ]
    if bare:
        manual = experience.reindex(columns=["manual_premium"])["manual_premium"]
        filled = manual.mask(_segments(experience).isin(bare), experience["earned_premium"])
        experience = experience.assign(manual_premium=filled)
    return replace(
        inputs,
        tables={**inputs.tables, "experience": experience},
        overrides=(*(each for each in inputs.overrides if each.key not in keys), *moved),
    )
