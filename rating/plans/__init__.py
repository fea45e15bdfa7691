"""The kinds of plan. A new one is a file here and a line in PLAN_KINDS."""

from rating.plan import Plan
from rating.plans.neutral_zone import NeutralZonePlan
from rating.plans.split import SplitPlan
from rating.plans.whitney import WhitneyPlan

PLAN_KINDS: dict[str, type[Plan]] = {
    "whitney": WhitneyPlan,
    "split": SplitPlan,
    "neutral_zone": NeutralZonePlan,
}
