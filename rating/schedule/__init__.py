"""Schedule rating: a factor on the manual rate, from an inspection of the risk.

An inspection is the rows that share a `risk` and, if it is given, a `policy_year`. Any row of it
may give the risk's `class_code`, `payroll` and `manual_rate`; what is left out is looked up in the
exposure and classes tables. Each kind of plan lists the other columns that it reads.
"""

from rating.schedule.book import ScheduleRating, factors_for, rate_inspections
from rating.schedule.kinds import SCHEDULE_KINDS
from rating.schedule.plan import SchedulePlan
from rating.schedule.worksheets import ScheduleLine, ScheduleWorksheet, schedule_worksheet

__all__ = [
    "SCHEDULE_KINDS",
    "ScheduleLine",
    "SchedulePlan",
    "ScheduleRating",
    "ScheduleWorksheet",
    "factors_for",
    "rate_inspections",
    "schedule_worksheet",
]
