"""The tables that Ratelevel reads: their columns, other names for them, and an example of each."""

from data.tables.business_plan import BUSINESS_PLAN
from data.tables.distributions import DURATIONS, WAGES
from data.tables.history import BENEFIT_CHANGES, EXPERIENCE, INDICES, NOTICES, PATTERN, RATE_CHANGES
from data.tables.inspections import SCHEDULE
from data.tables.kind import Column, TableKind
from data.tables.large_losses import LARGE_LOSSES
from data.tables.loss_runs import LOSS_RUN, PREMIUM
from data.tables.pricing import MULTIPLIERS, POLICIES
from data.tables.risks import CLAIMS, CLASSES, EXPOSURE

__all__ = [
    "BENEFIT_CHANGES",
    "BUSINESS_PLAN",
    "BY_RISK",
    "CLAIMS",
    "CLASSES",
    "DISTRIBUTIONS",
    "DURATIONS",
    "EXPERIENCE",
    "EXPOSURE",
    "INDICES",
    "KINDS",
    "LARGE_LOSSES",
    "LOSS_RUN",
    "MULTIPLIERS",
    "NOTICES",
    "PATTERN",
    "POLICIES",
    "PREMIUM",
    "PRICING",
    "RATE_CHANGES",
    "RATING",
    "READABLE",
    "SCHEDULE",
    "WAGES",
    "Column",
    "TableKind",
]

DISTRIBUTIONS = (WAGES, DURATIONS)  # each is keyed by its value, and has the weight last
RATING = (CLASSES, EXPOSURE, CLAIMS)
PRICING = (MULTIPLIERS, POLICIES)
BY_RISK = (*RATING, *SCHEDULE, *PRICING)  # in dollars, whatever the unit of a book
_HISTORY = (EXPERIENCE, RATE_CHANGES, BENEFIT_CHANGES, INDICES, PATTERN, LARGE_LOSSES, NOTICES)
KINDS = {kind.name: kind for kind in (*_HISTORY, BUSINESS_PLAN, *DISTRIBUTIONS, *BY_RISK)}
READABLE = KINDS | {kind.name: kind for kind in (LOSS_RUN, PREMIUM)}  # those two are not stored
