"""Small books, typed out."""

import pandas as pd

from rating import NeutralZonePlan, SplitPlan, WhitneyPlan, rate_book, worksheet

# Payroll of 1,000,000 is 20,000 of premium and 10,000 of expected losses.
CLASSES = pd.DataFrame(
    {
        "class_code": ["0042", "5403"],
        "manual_rate": 2.0,
        "expected_loss_rate": 1.0,
        "d_ratio": 0.4,
        "serious_share": 0.2,
        "contracting": ["no", "yes"],
    }
)


def whitney(**options):
    return WhitneyPlan(**{"k_serious": 18_000, "k_other": 8_000} | options)


def split(**options):
    return SplitPlan(**{"split_point": 5_000, "weight": 0.1, "ballast": 10_000} | options)


def zone(**options):
    values = {
        "zone_low": 0.4,
        "zone_high": 0.6,
        "full_debit_at": 1.0,
        "swing_at_minimum": 0.05,
        "maximum_swing": 0.2,
        "premium_for_maximum_swing": 20_000,
        "average_death": 9_000,
        "average_permanent_total": 12_000,
        "average_permanent_partial": 4_000,
        "average_temporary": 1_000,
        "average_medical_only": 0,
    }
    return NeutralZonePlan(**values | options)


def payroll(*rows):
    usual = {"risk": "A", "class_code": "0042", "policy_year": 2023, "payroll": 1e6}
    return pd.DataFrame([usual | row for row in rows or [{}]])


def claims(*rows):
    """Each is an amount, or what differs from a temporary claim of risk A in 2023."""
    usual = {"risk": "A", "policy_year": 2023, "injury_type": "temporary", "incurred": 1_000}
    rows = [row if isinstance(row, dict) else {"incurred": row} for row in rows]
    made = [usual | {"claim_id": str(n)} | row for n, row in enumerate(rows, 1)]
    return pd.DataFrame(made) if made else None


def risks(plan, exposure, losses=None, **options):
    return rate_book(plan, CLASSES, exposure, losses, **options).risks.set_index("risk")


def sheet(plan, *losses, exposure=None):
    return worksheet(
        plan, CLASSES, payroll() if exposure is None else exposure, claims(*losses), "A"
    )


def unrounded(plan, *losses, exposure=None):
    return sheet(plan, *losses, exposure=exposure).summary["unrounded_mod"]
