"""The tables that experience rating reads."""

from data.tables.kind import Column, TableKind, choice, required
from rating.experience.inputs import RATES
from rating.experience.plan import INJURY_TYPES

_ALIASES = {
    "segment": "state jurisdiction",
    "risk": "risk_id risk_name employer employer_id insured",
    "class_code": "class code classification",
    "policy_year": "year py policy_yr policy_effective_date",
    "policy_effective_date": "policy_start_date policy_inception_date",
    "tier": "pricing_tier rating_tier rate_tier",
    "manual_rate": "rate",
    "loss_cost": "loss_costs advisory_loss_cost bureau_loss_cost pure_premium_rate",
    "industry_group": "industry",
    "expected_loss_rate": "elr",
    "d_ratio": "discount_ratio",
    "payroll": "exposure audited_payroll",
    "months": "policy_months",
    "claim_id": "claim claim_number claim_no",
    "accident_id": "accident accident_number occurrence_id",
    "injury_type": "injury",
    "incurred": "total_incurred incurred_loss incurred_losses",
    "paid": "total_paid paid_loss paid_losses",
    "claim_count": "number_of_claims no_of_claims",
    "catastrophe_code": "catastrophe catastrophe_number catastrophe_no cat_code cat_no",
}


_RISK = required("risk", "text", "The employer's name or number.")
_CLASS = required("class_code", "text", "As text, so 0042 stays 0042.")
_YEAR = required("policy_year", "year", "2024.")
_POLICY_DATE = Column(
    "policy_effective_date",
    "date",
    "The policy's first day, for a period in months or two policies in one year.",
)

CLASSES = TableKind(
    "classes",
    "Classes",
    "Loss costs and rates by class, per $100 of payroll. Give only the columns that you use.",
    (
        Column("segment", "text", "The state. Leave it blank for every state."),
        _CLASS,
        Column(
            "effective_date",
            "date",
            "The row's rates hold from that day. Blank for always.",
            aliases=("effective",),
        ),
        Column("industry_group", "text", "Such as Contracting."),
        Column("loss_cost", "number", "The bureau's. Times your multiplier, it is the rate."),
        Column("manual_rate", "number", "Used where there is no loss cost and multiplier."),
        Column("expected_loss_rate", "number", "For the Whitney and split plans."),
        Column("d_ratio", "share", "The primary share of expected losses, for the split plan."),
        Column(
            "serious_share",
            "share",
            "The share of deaths and permanent totals, for Whitney's plan.",
        ),
        choice("contracting", ("yes", "no"), "no", "yes or no (the default)."),
    ),
    key=("segment", "class_code", "effective_date"),
    example=(
        ("class_code", "effective_date", "loss_cost", *RATES),
        ("0042", "2024-01-01", 3.4, 5.1, 2.6, 0.35, 0.2),
        ("8810", "2024-01-01", 0.13, 0.2, 0.1, 0.42, 0.1),
    ),
    aliases=_ALIASES,
)
EXPOSURE = TableKind(
    "exposure",
    "Exposure",
    "Each employer's payroll by class and policy year.",
    (
        Column("segment", "text", "The state, for a book or a risk that is in several."),
        _RISK,
        _CLASS,
        _YEAR,
        _POLICY_DATE,
        required("payroll", "money", "In dollars."),
        Column("tier", "text", "As the multipliers name it, to price from loss costs."),
        Column("schedule_factor", "number", "Multiplies expected losses in Whitney's plan."),
        Column("prior_mod", "number", "The mod in force in that year, for a swing limit."),
        Column("months", "number", "Months that the policy's payroll covers. Blank for 12."),
    ),
    key=("segment", "risk", "policy_year", "policy_effective_date", "class_code"),
    example=(
        ("risk", "class_code", "policy_year", "payroll"),
        ("Example", "0042", "2023", 900000),
        ("Example", "8810", "2023", 150000),
        ("Example", "0042", "2024", 950000),
    ),
    aliases=_ALIASES,
)
CLAIMS = TableKind(
    "claims",
    "Claims",
    "Each employer's claims, one to a row, at their latest value.",
    (
        Column("segment", "text", "The state. Needed only where the risk is in several."),
        _RISK,
        required("claim_id", "text", "Unique within the risk."),
        Column("accident_id", "text", "Shared by the claims of one accident."),
        _YEAR,
        _POLICY_DATE,
        Column(
            "injury_type",
            "choice",
            f"One of {', '.join(INJURY_TYPES)}.",
            required=True,
            choices=INJURY_TYPES,
        ),
        required("incurred", "money", "Paid and reserved, in dollars."),
        Column("paid", "money", "What it would close for with no reserve."),
        Column(
            "claim_count",
            "number",
            "For a row of grouped small claims, how many it holds. Blank for 1.",
        ),
        Column(
            "catastrophe_code", "text", "Such as 12 for COVID-19. A plan may exclude claims by it."
        ),
    ),
    key=("risk", "claim_id"),
    example=(
        ("risk", "claim_id", "policy_year", "injury_type", "incurred"),
        ("Example", "C-1", "2023", "temporary", 14200),
        ("Example", "C-2", "2024", "medical_only", 900),
    ),
    aliases=_ALIASES,
)
