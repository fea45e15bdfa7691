"""A slip in the inputs that leaves them readable draws a warning, and sound inputs draw none."""

import numpy as np
import pandas as pd
import pytest

from forecasting import Assumptions, Selections, forecast, indicate
from forecasting.core.codes import Code
from tests.forecasting.books import book, changes, noisy, only, shifting, triangle_rows

# Rates rise 2% on January 1, 2020, so half of it is earned in that year.
RATE = 0.015 * np.array([1, 1, 1, 1, 1.01, 1.02, 1.02, 1.02, 1.02])
YEARS = book(noisy(9), "2016", premium=1e8 * RATE, payroll=1e8)


def warnings(result, code):
    return [each.text for each in result.caveats if each.code == code and each.serious]


def uncollected(rows, change):
    found = only(rows, rate_changes=changes(("2020-01-01", change)))
    return warnings(found, Code.RATE_CHANGES_NOT_COLLECTED)


def test_a_rate_change_that_premium_does_not_show_is_named():
    assert not uncollected(YEARS, 0.02)
    (text,) = uncollected(YEARS, 0.2)
    assert text.startswith(
        "From 2019 to 2021, the rate level moves by +20.0%, but premium ÷ payroll moves by +2.0%."
    )
    assert "moves by −20.0%" in uncollected(YEARS, -0.2)[0]
    assert not uncollected(YEARS.drop(columns="payroll"), 0.2)


def priced(rates, start="2016"):
    return book(noisy(len(rates)), start, premium=1e6 * np.array(rates), payroll=1e8)


def test_a_missing_change_is_found_before_its_periods_have_losses():
    rows = priced([2] * 7 + [2.3, 2.6])
    rows.loc[7:, "ultimate_losses"] = np.nan
    (text,) = uncollected(rows, 0.0)
    assert (
        "2022 to 2024, the rate level does not move, but premium ÷ payroll moves by +30.0%" in text
    )


def test_a_missing_change_is_found_when_half_of_it_is_earned():
    assert "From 2023 to 2024" in uncollected(priced([2] * 8 + [2.2]), 0.0)[0]


def test_a_missing_change_is_found_across_excluded_years_and_beside_a_suspect_one():
    rows = priced([2] * 4 + [2.25] + [2.5] * 4)
    rows.loc[0, "ultimate_losses"] *= 5
    found = only(rows, exclude=("2020", "2021"), rate_changes=changes(("2010-01-01", 0.0)))
    assert warnings(found, Code.SUSPECT_PERIOD)
    assert "From 2019 to 2022" in warnings(found, Code.RATE_CHANGES_NOT_COLLECTED)[0]


def test_months_are_judged_in_twelves():
    rates = 2 * np.exp(np.random.default_rng(0).normal(0, 0.05, 108))
    assert not uncollected(priced(rates, "2016-01"), 0.0)
    (text,) = uncollected(priced(rates, "2016-01"), 0.3)
    assert text.startswith("From the year ending 2019-12 to the year ending 2021-12")


def test_payroll_in_hundreds_in_one_period_is_named_as_that_alone():
    rows = priced([2] * 9)
    rows.loc[8, ["payroll", "ultimate_losses"]] = 1e6, np.nan
    (text,) = warnings(only(rows), Code.IMPLAUSIBLE_RATE)
    assert text.startswith("Premium in 2024 is over $30")
    assert not uncollected(rows, 0.0)


def test_credits_that_manual_premium_shows_explain_it():
    manual = 1.5e6 * np.array([1, 1, 1, 1, 1.1, 1.2, 1.2, 1.2, 1.2])
    assert not uncollected(YEARS.assign(manual_premium=manual), 0.2)


def test_a_shift_among_industry_groups_explains_it():
    rows = shifting(rate={"Contracting": 0.08, "Office": 0.004})
    rows["payroll"] = rows["earned_premium"] / rows.pop("rate")
    # Half of the offices leave, which nearly doubles the average rate.
    left = (rows["industry_group"] == "Office") & (rows["period"].astype(int) >= 2020)
    rows.loc[left, ["earned_premium", "ultimate_losses", "payroll"]] *= 0.5
    assert not uncollected(rows, 0.0)
    assert uncollected(rows, 0.2)


@pytest.mark.parametrize(("unit", "bound"), [(100, "over $30"), (0.001, "under $0.02")])
def test_payroll_in_another_unit_is_named_for_its_segment(unit, bound):
    slipped = YEARS.assign(segment="NE", payroll=YEARS["payroll"] / unit)
    result = forecast(pd.concat([YEARS.assign(segment="IA"), slipped]))
    (text,) = warnings(result, Code.IMPLAUSIBLE_RATE)
    assert text.startswith(f"Premium is usually {bound} per $100 of payroll")
    assert text.endswith("(NE)")


@pytest.mark.parametrize("name", ["catastrophe", "assessment"])
def test_a_percentage_given_for_a_load_is_questioned(name):
    def told(load):
        return warnings(indicate(YEARS, Assumptions(**{f"{name}_load": load})), Code.HEAVY_LOAD)

    assert not told(1.02)
    assert told(2) == [
        f"The {name} load is a factor, so 2 adds 100% to losses. For a load of 2%, give 1.02."
    ]


@pytest.mark.parametrize("model", ["auto", "trend", "latest"])
def test_a_history_with_no_scatter_has_a_range_that_is_not_to_be_trusted(model):
    assert warnings(only(book([0.7] * 9, "2016"), model), Code.NARROW_RANGE)
    assert not warnings(only(YEARS, model), Code.NARROW_RANGE)


@pytest.mark.parametrize(("late", "odd"), [(1, False), (2, False), (30, True)])
def test_a_late_claim_or_two_in_a_small_count_is_no_odd_link_ratio(late, odd):
    rows = triangle_rows([[300, *[600] * (7 - year)] for year in range(8)]).assign(claim_count=4)
    later = (rows["period"] == 2017) & (rows["valuation_date"] > "2020-01-01")
    rows.loc[later, "claim_count"] += late
    found = only(rows, selections=Selections(model="latest"))
    assert bool(warnings(found, Code.ODD_LINK_RATIO)) == odd
