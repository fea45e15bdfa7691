"""The tables of a book's history, from which it is projected."""

from dataclasses import replace

from data.tables.kind import (
    FOR_EVERY_SEGMENT,
    Column,
    TableKind,
    choice,
    group_column,
    required,
    segment_column,
)
from forecasting.inputs.columns import (
    APPLIES_TO,
    COMPONENTS,
    PATTERN_COMPONENTS,
    PATTERN_MEASURES,
    PATTERN_USES,
)
from forecasting.inputs.experience import LOSS_COLUMNS, MEASURES

_LEADS = ("", "cumulative_", "cum_", "incremental_", "incr_", "total_")
_MOVES = (
    "movement",
    *(f"{way}_{time}" for way in ("in", "during") for time in ("year", "quarter", "period")),
)


def _loss_aliases(name: str) -> tuple[str, ...]:
    """Such as incurred_loss, cumulative_paid and medical_paid."""
    measure, _, *part = name.split("_")
    words = (measure, "incurred") if measure == "reported" else (measure,)
    nouns = ("loss", "losses", "claims")  # the reader tells claims in dollars from a count
    stems = [*words, *(f"{word}_{noun}" for word in words for noun in nouns)]
    stems += [f"{noun}_{word}" for word in words for noun in nouns if not part]
    if measure == "paid":
        stems += ["payments", "loss_payments", "claim_payments"]
    if part:
        stems = [form for stem in stems for form in (f"{stem}_{part[0]}", f"{part[0]}_{stem}")]
        stems += [f"{word}_{part[0]}_{noun}" for word in words for noun in nouns[1:]]
    stems += [f"{stem}_{end}" for stem in stems for end in ("to_date", "cumulative", "incremental")]
    moves = [f"{word}_{move}" for word in words for move in _MOVES]
    moves += [f"change_in_{word}{noun}" for word in words for noun in ("", "_loss", "_losses")]
    return (*(f"{lead}{stem}" for lead in _LEADS for stem in stems), *([] if part else moves))


_LENGTHS = ("year", "yr", "quarter", "qtr", "month")
_HALVES = ("half", "half_year", "half_yr", "semester", "hy")
_ENDINGS = tuple(
    f"{length}_{end}"
    for length in ("year", "half_year", "quarter", "month")
    for end in ("ending", "ended")
)
_BASES = ("", "accident_", "acc_", "policy_", "underwriting_", "uw_", "fiscal_", "origin_", "loss_")
_LOSSES = tuple(
    Column(
        name,
        "money",
        "Cumulative. Give at least one of ultimate, reported and paid losses."
        if name in MEASURES
        else "Give indemnity and medical together, with or without their total.",
        aliases=_loss_aliases(name),
    )
    for name in LOSS_COLUMNS
)
_PERIOD = required("period", "period", "2024, 2024H1, 2024Q1 or 2024-01.")
_PERIOD_NAMES = tuple(
    f"{basis}{length}"
    for basis in _BASES
    for length in (*_LENGTHS, *_HALVES, "period", "year_quarter", *_ENDINGS)
)
_EXPERIENCE_ALIASES = {
    "period": """
        ay aq py pq fy fq uy uq uwy yoa ay_aq yyyymm origin year_of_account accident_yr_qtr
        fiscal_accident_year fund_year program_year injury_year year_of_injury year_of_loss
        years_in_which_losses_were_incurred""",
    "valuation_date": """
        valuation evaluation evaluation_date eval_date val_date as_of as_of_date as_at valued_as_of
        valuation_year valuation_quarter valuation_month development_date""",
    "earned_premium": "ep earned_prem earned_premiums premium_earned premiums_earned",
    "payroll": "earned_payroll",
    "claim_count": """
        claims claim_counts number_of_claims no_of_claims reported_count reported_counts
        claim_counts_reported reported_claim_count reported_claim_counts number_of_reported_claims
        number_of_claims_reported cumulative_claim_count cumulative_reported_claim_counts
        incremental_claims incremental_claim_count""",
}
_ALIASES = {
    "effective_date": "effective eff_date date date_effective rate_effective_date",
    "change": """
        rate_change benefit_change percentage_change rate_level_change benefit_level_change
        approved_change approved_rate_change overall_change overall_rate_change law_change
        law_amendment_factor rate_change_factor""",
    "series": "series_id",
    "date": " ".join(("observation_date", "period", *_LENGTHS)),
    "period": " ".join((*_LENGTHS, *_HALVES)),
    "age_months": "age age_in_months months maturity months_of_development",
    "to_ultimate": "cdf age_to_ultimate factor_to_ultimate cumulative_ldf atu",
}
_CHANGE = (
    FOR_EVERY_SEGMENT,
    required("effective_date", "date", "2024-07-01."),
    required("change", "change", "0.05 or 5% for a rise of five percent."),
)

EXPERIENCE = TableKind(
    "experience",
    "Experience",
    "Premium and losses by period. Several valuations of a period make a triangle.",
    (
        segment_column(
            "A state, an insurer or a class group. Without it there is one segment, All."
        ),
        group_column("Such as Contracting. With it, a shift of mix is kept out of the trend."),
        replace(_PERIOD, aliases=_PERIOD_NAMES),
        Column("valuation_date", "date", "When the losses were valued."),
        required(
            "earned_premium", "money", "As collected. It repeats on each valuation of a period."
        ),
        Column("manual_premium", "money", "Earned, at the manual rates then in force."),
        Column("payroll", "money", "Earned payroll."),
        *_LOSSES,
        Column("claim_count", "number", "Cumulative claims reported."),
    ),
    key=("segment", "industry_group", "period", "valuation_date"),
    example=(
        ("segment", "period", "valuation_date", "earned_premium", "reported_losses"),
        ("Example", "2024Q1", "2024-03-31", 1200000, 410000),
        ("Example", "2024Q1", "2024-06-30", 1200000, 590000),
        ("Example", "2024Q1", "2024-09-30", 1200000, 680000),
        ("Example", "2024Q2", "2024-06-30", 1240000, 450000),
        ("Example", "2024Q2", "2024-09-30", 1240000, 630000),
        ("Example", "2024Q3", "2024-09-30", 1270000, 440000),
    ),
    aliases=_EXPERIENCE_ALIASES,
)
RATE_CHANGES = TableKind(
    "rate_changes",
    "Rate changes",
    "Every change to manual rates, those already filed for the future too.",
    (
        *_CHANGE,
        choice(
            "applies_to",
            APPLIES_TO,
            "new_and_renewal",
            "new_and_renewal (the default) or in_force.",
        ),
        group_column("Blank for every group. A group's change compounds with its segment's."),
    ),
    key=("segment", "industry_group", "effective_date"),
    example=(
        ("segment", "effective_date", "change", "applies_to"),
        ("Example", "2023-07-01", 0.05, "new_and_renewal"),
        ("Example", "2024-04-15", -0.02, "in_force"),
    ),
    aliases=_ALIASES,
)
BENEFIT_CHANGES = TableKind(
    "benefit_changes",
    "Benefit changes",
    "The effect of each change in the law on the cost of claims.",
    (
        *_CHANGE,
        choice(
            "applies_to",
            APPLIES_TO,
            "in_force",
            "in_force (the default: accidents from that date) or new_and_renewal.",
        ),
        choice(
            "component", ("all", *COMPONENTS), "all", "all (the default), indemnity or medical."
        ),
    ),
    key=("segment", "effective_date", "component"),
    example=(
        ("segment", "effective_date", "change", "applies_to", "component"),
        ("Example", "2024-01-01", 0.03, "in_force", "all"),
    ),
    aliases=_ALIASES,
)
INDICES = TableKind(
    "indices",
    "Indices",
    "Employment, payroll or wage series: a date and a column for each, as FRED downloads them.",
    (
        FOR_EVERY_SEGMENT,
        required("series", "text", "The index's name. Or give each index a column."),
        required("date", "date", "Any day in the month, quarter or year."),
        required("value", "number", "Blank or . where there is none."),
    ),
    key=("segment", "series", "date"),
    example=(
        ("date", "employment", "payroll"),
        ("2024-01-01", 100.0, 100.0),
        ("2024-02-01", 100.2, 100.5),
        ("2024-03-01", 100.3, 100.9),
    ),
    aliases=_ALIASES,
)
PATTERN = TableKind(
    "development_pattern",
    "Development pattern",
    "Factors to ultimate by age. Where one is given, it takes the place of the triangle's.",
    (
        FOR_EVERY_SEGMENT,
        required("age_months", "number", "From the period's start."),
        required("to_ultimate", "number", "Ultimate ÷ losses at that age."),
        choice(
            "component",
            PATTERN_COMPONENTS,
            "all",
            "all (the default), indemnity, medical, claims for claim counts, or premium for the "
            "premium and payroll of policy periods.",
        ),
        choice("measure", PATTERN_MEASURES, "all", "all (the default), reported or paid losses."),
        choice(
            "use",
            PATTERN_USES,
            "develop",
            "develop (the default), or benchmark for rows that are only evidence for a tail.",
        ),
    ),
    key=("segment", "component", "measure", "use", "age_months"),
    example=(("age_months", "to_ultimate"), (3, 2.4), (12, 1.45), (24, 1.15), (60, 1.0)),
    aliases=_ALIASES,
)
NOTICES = TableKind(
    "notices",
    "Reported claims",
    "Claims reported, premium in force and a payroll index, for the frequency monitor.",
    (
        segment_column("Optional."),
        _PERIOD,
        required("premium_in_force", "money", "At the time."),
        required("payroll_index", "number", "On any base."),
        required("notices", "number", "Claims reported in the period."),
    ),
    key=("segment", "period"),
    example=(
        ("period", "premium_in_force", "payroll_index", "notices"),
        ("2024-01", 48000000, 100.0, 310),
        ("2024-02", 48200000, 100.5, 295),
        ("2024-03", 48500000, 100.9, 322),
    ),
    aliases=_ALIASES,
)
