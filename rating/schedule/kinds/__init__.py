"""The kinds of schedule plan. A new one is a file here and a line in SCHEDULE_KINDS."""

from rating.schedule.kinds.additive import AdditivePlan
from rating.schedule.kinds.causes import CausesPlan
from rating.schedule.kinds.charges import ChargesPlan
from rating.schedule.kinds.judgement import JudgementPlan
from rating.schedule.plan import SchedulePlan

# The first is the one in use today, and a book with no plan of its own opens on it.
SCHEDULE_KINDS: dict[str, type[SchedulePlan]] = {
    "judgement": JudgementPlan,
    "causes": CausesPlan,
    "additive": AdditivePlan,
    "charges": ChargesPlan,
}
