"""A business plan for the simulated book, made as a planner would: from the year before."""

import pandas as pd

from data.samples.simulated import SimulatedBook

_BASE_YEARS = {2025: 2024, 2026: 2025, 2027: 2025}  # the last two were planned together
_GROWTH, _PRICE_CHANGE, _LOSS_COST_TREND = 0.04, 0.005, -0.01  # each a year


def simulate_business_plan(book: SimulatedBook) -> pd.DataFrame:
    """It foresees neither the business cycle nor the changes in benefits."""
    experience = book.tables["experience"]
    latest = experience.drop_duplicates(["segment", "period"], keep="last")
    premiums = latest.set_index(["segment", "period"])["earned_premium"].to_dict()
    rows = []
    for state, truth in book.truth.items():
        for year, base in _BASE_YEARS.items():
            growth, price, cost = (
                (1 + each) ** (year - base) for each in (_GROWTH, _PRICE_CHANGE, _LOSS_COST_TREND)
            )
            for quarter in ("Q1", "Q2", "Q3", "Q4"):
                earlier = f"{base}{quarter}"
                row = {
                    "segment": state,
                    "period": f"{year}{quarter}",
                    "planned_premium": round(premiums[state, earlier] * growth * price, -4),
                    "planned_loss_ratio": round(
                        truth.expected_loss_ratio[earlier] * cost / price, 3
                    ),
                    "price_change": round(price - 1, 3),
                    "base_year": str(base),
                }
                rows.append(row)
    return pd.DataFrame(rows)
