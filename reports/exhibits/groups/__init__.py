"""Exhibits of a segment's industry groups. Each is None where there are no groups."""

from reports.exhibits.groups.by_period import loss_ratios_by_period, shares_by_period
from reports.exhibits.groups.relativities import HOW_MIX_IS_TAKEN_OUT, by_group, projected_by_group

__all__ = [
    "HOW_MIX_IS_TAKEN_OUT",
    "by_group",
    "loss_ratios_by_period",
    "projected_by_group",
    "shares_by_period",
]
