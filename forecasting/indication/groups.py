"""A segment's indication, shared among its industry groups."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.deferred import Columns, columns_of
from forecasting.core.periods import year_fraction
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.results import Rates
from forecasting.inputs.columns import GROUP
from forecasting.onlevel.parallelogram import Change, current_level
from forecasting.projection.results import SegmentForecast
from forecasting.projection.segment import Fitted


def by_group(
    segment: SegmentForecast, fitted: Fitted, rates: Rates, given: Assumptions, claims: float | None
) -> "partial[pd.DataFrame] | None":
    """The value for `SegmentIndication.groups`, which is worked out when it is first read."""
    if fitted.history.mix is None:
        return None
    groups = columns_of(segment, "groups")
    changes = [fitted.inputs.changes_of(name) for name in groups[GROUP]]
    # A selected net pricing factor moves every group's rate alike.
    history = fitted.history
    repriced = rates.merit_factor / history.collected.merit[history.trusted][-1]
    groups["rate"] = groups["rate"] * repriced
    return partial(_indicated, groups, changes, rates, given, given.credibility(claims))


def _indicated(
    columns: Columns,
    changes: Sequence[Sequence[Change]],
    rates: Rates,
    given: Assumptions,
    credibility: float,
) -> pd.DataFrame:
    """Group's loss ratio = the segment's × its relativity ÷ Σ planned share × relativity.

    A group takes its segment's expenses, credibility and complement, so the groups' changes
    average to the segment's. Premium is the segment's, at the planned shares.
    """
    assert given.effective_date is not None
    groups, start = pd.DataFrame(columns), year_fraction(given.effective_date)
    # Shares and rates are at the last rates filed. Today's leave out those still to come.
    to_come = np.array([current_level([c for c in own if c.year >= start]) for own in changes])
    planned, relativity = groups["planned_share"].to_numpy(), groups["relativity"].to_numpy()
    average = (planned / to_come).sum()
    premium = rates.premium * planned / to_come / average
    loss_ratio = (
        rates.projected_loss_ratio * relativity * to_come * average / (planned @ relativity)
    )
    on_experience = np.array([given.change(each) for each in loss_ratio])
    change = rates.indicated_change + credibility * (on_experience - rates.experience_change)
    collected = groups["rate"].to_numpy() / to_come
    return groups.drop(columns="rate").assign(
        premium=premium,
        projected_loss_ratio=loss_ratio,
        collected_rate=collected,
        indicated_rate=collected * (1 + change),
        indicated_change=change,
        gap=premium * change,
    )
