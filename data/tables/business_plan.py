"""The business plan, against which results are measured. It is no part of a review."""

from dataclasses import replace

from data.tables.history import EXPERIENCE
from data.tables.kind import Column, TableKind, required


def _as_planned(*names: str) -> str:
    """Each name alone, and as in plan_premium or premium_budget."""
    words = ("plan", "planned", "budget", "budgeted", "target")
    forms = ("{0}", *(form for word in words for form in (f"{word}_{{0}}", f"{{0}}_{word}")))
    return " ".join(form.format(name) for name in names for form in forms)


BUSINESS_PLAN = TableKind(
    "business_plan",
    "Business plan",
    "Planned premium and loss ratio by period, against which results are measured.",
    (
        replace(
            EXPERIENCE.column("segment"),
            about="As in the experience. Without it, the plan is for the whole book.",
        ),
        replace(EXPERIENCE.column("period"), about="2026, 2026H1, 2026Q1 or 2026-01."),
        required("planned_premium", "money", "Earned premium, as it is to be collected."),
        required(
            "planned_loss_ratio", "share", "Ultimate losses ÷ premium, before LAE: 0.6 or 60%."
        ),
        Column(
            "price_change",
            "change",
            "The planned change in earned price since the same period of the base year, from "
            "rates, mods and credits together. Blank for none.",
        ),
        Column(
            "mix_change",
            "change",
            "The planned change in the loss ratio from a shift between industry groups, since the "
            "same period of the base year. 0.02 turns 50% into 51%. Blank for none.",
        ),
        Column("base_year", "year", "For price_change and mix_change. Blank for the year before."),
    ),
    key=("segment", "period"),
    example=(
        ("segment", "period", "planned_premium", "planned_loss_ratio", "price_change"),
        ("Example", "2025Q1", 1250000, 0.6, 0.02),
        ("Example", "2025Q2", 1290000, 0.62, 0.025),
    ),
    aliases={
        "period": "plan_year budget_year plan_period plan_quarter",
        "planned_premium": _as_planned("premium", "premiums", "earned_premium", "ep"),
        "planned_loss_ratio": _as_planned("loss_ratio", "lr", "ultimate_loss_ratio"),
        "price_change": _as_planned("price_change", "rate_change", "earned_rate_change"),
    },
)
