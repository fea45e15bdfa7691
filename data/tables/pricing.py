"""The tables that price policies, beside the loss costs in the classes table."""

from dataclasses import replace

from data.tables.kind import Column, TableKind, required
from data.tables.risks import CLASSES, EXPOSURE

_ALIASES = {
    "tier": " ".join(EXPOSURE.column("tier").aliases),
    "lcm": "loss_cost_multiplier multiplier",
    "mod": "experience_mod experience_modification exp_mod emod xmod emr modification_factor",
    "schedule_factor": """
        schedule_mod sched_factor schedule_rating_factor schedule_modification sched_mod irpm
        irpm_factor schedule_rating schedule_rating_mod""",
    "expiration_date": """
        expiration expiry expiry_date exp_date policy_expiration_date policy_end_date end_date""",
}
_EFFECTIVE = CLASSES.column("effective_date")

MULTIPLIERS = TableKind(
    "multipliers",
    "Multipliers",
    "Your loss cost multipliers, by state, tier and effective date.",
    (
        CLASSES.column("segment"),
        Column("tier", "text", "Such as Preferred. Leave it blank for every tier."),
        replace(_EFFECTIVE, required=True, about="It holds for policies written from that day."),
        required("lcm", "number", "Rate ÷ loss cost, such as 1.35."),
    ),
    key=("segment", "tier", "effective_date"),
    example=(
        ("tier", "effective_date", "lcm"),
        ("Preferred", "2024-01-01", 1.25),
        ("Standard", "2024-01-01", 1.55),
    ),
    aliases=_ALIASES,
)
POLICIES = TableKind(
    "policies",
    "Policies",
    "Each policy's payroll, a row for each class, with its tier, mod and schedule factor.",
    (
        EXPOSURE.column("segment"),
        EXPOSURE.column("risk"),
        replace(_EFFECTIVE, required=True, about="The policy's first day."),
        Column("expiration_date", "date", "Blank for a year on."),
        EXPOSURE.column("class_code"),
        replace(EXPOSURE.column("payroll"), about="For the policy's term, in dollars."),
        Column("tier", "text", "As the multipliers name it."),
        Column("mod", "number", "The experience mod. Blank for 1."),
        Column("schedule_factor", "number", "0.9 for a credit of 10%. Blank for 1."),
        Column("written_premium", "money", "This row's share of what was charged, in dollars."),
    ),
    key=("segment", "risk", "effective_date", "class_code"),
    example=(
        ("risk", "effective_date", "class_code", "payroll", "tier", "mod", "schedule_factor"),
        ("Example", "2024-07-01", "0042", 900000, "Standard", 0.96, 0.9),
        ("Example", "2024-07-01", "8810", 150000, "Standard", 0.96, 0.9),
        ("Example", "2025-07-01", "0042", 950000, "Preferred", 0.92, 0.95),
    ),
    aliases=_ALIASES
    | {"effective_date": "policy_effective_date policy_start_date policy_inception_date"},
)
