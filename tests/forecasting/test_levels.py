"""R and r: the parallelogram, the merit factor and benefit changes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting import Basis, InputError, Selections
from forecasting.core.periods import Grain
from forecasting.onlevel.parallelogram import Change, average_level
from tests.forecasting.books import book, changes, only, said

FLAT = book([0.7] * 12, "2022Q1")  # to 2024Q4
A_CHANGE = st.builds(Change, st.floats(2018, 2023), st.floats(0.8, 1.25), st.booleans())


def by_policy(steps, period, grain, basis):
    """The mean level over 600 x 600 policies and moments of cover."""
    shares = (np.arange(600) + 0.5) / 600
    within, elapsed = (period + shares[:, None]) / grain, shares * basis.term_months / 12
    written, accident = (
        (within - elapsed, within) if basis.periods == "accident" else (within, within + elapsed)
    )
    level = np.ones((600, 600))
    for step in steps:
        level *= np.where((accident if step.in_force else written) >= step.year, step.factor, 1)
    return level.mean()


@given(
    st.lists(A_CHANGE, min_size=1, max_size=5),
    st.sampled_from(Grain),
    st.sampled_from(["accident", "policy"]),
    st.integers(1, 36),
)
def test_parallelogram_agrees_with_counting_policies(steps, grain, periods, term):
    basis, wanted = Basis(periods=periods, term_months=term), np.arange(2019, 2023) * grain
    expected = [by_policy(steps, period, grain, basis) for period in wanted]
    assert average_level(steps, wanted, grain, basis) == pytest.approx(expected, rel=6e-4)


def level_in(period, *rows):
    history = only(FLAT, rate_changes=changes(*rows)).history
    return history.set_index("period").loc[period, "manual_level"]


def test_trap_a_change_in_mid_month_counts():
    assert level_in("2024Q2", ("2024-04-16", 0.12, "in_force")) == pytest.approx(1 + 0.12 * 2.5 / 3)
    triangle = (2.5 / 12) ** 2 / 2 / 0.25
    assert level_in("2024Q2", ("2024-04-16", 0.12)) == pytest.approx(1 + 0.12 * triangle)


def test_trap_a_change_on_a_leap_day_counts():
    share = (1 + 1 / 29) / 3
    assert level_in("2024Q1", ("2024-02-29", 0.1, "in_force")) == pytest.approx(1 + 0.1 * share)


def test_trap_a_change_after_the_data_counts():
    found = only(FLAT, rate_changes=changes(("2025-01-01", 0.1)))
    assert list(found.history["on_level_factor"]) == pytest.approx([1.1] * 12)
    earned = np.array([1, 3, 5, 7]) / 8
    assert list(found.projection["loss_ratio"]) == pytest.approx(0.7 / (1 + 0.1 * earned))


def test_trap_a_change_in_force_is_not_a_change_at_renewal():
    def year(applies):
        rates = changes(("2024-07-01", -0.05, applies))
        return only(book([0.7] * 4, "2021"), rate_changes=rates).history["manual_level"].iloc[-1]

    assert year("in_force") == pytest.approx(1 - 0.05 / 2)
    assert year("new_and_renewal") == pytest.approx(1 - 0.05 / 8)


def test_trap_a_filing_given_back_in_merit_collects_nothing():
    manual, merit = np.repeat([1e6, 1.08e6], 6), np.repeat([0.94, 0.87], 6)
    table = FLAT.assign(manual_premium=manual, earned_premium=manual * merit)
    found = only(table, rate_changes=changes(("2023-07-01", 0.08, "in_force")))
    collected = found.history["collected_level"]
    assert collected.iloc[-1] / collected.iloc[0] == pytest.approx(1, abs=0.001)
    assert list(found.history["fs"]) == pytest.approx([1] * 12)
    assert list(found.projection["loss_ratio"]) == pytest.approx([0.7 / 0.94] * 4, rel=0.001)


def test_a_typed_merit_factor_earns_in_like_a_rate_change():
    table, earlier = FLAT.assign(manual_premium=1e6 / 0.95), ("2024-08-10", 0.06)
    typed = only(
        table, rate_changes=changes(earlier), selections=Selections(written_merit=0.855), horizon=6
    )
    filed = only(table, rate_changes=changes(earlier, ("2025-01-01", -0.1)), horizon=6)
    assert list(typed.projection["loss_ratio"]) == pytest.approx(
        list(filed.projection["loss_ratio"])
    )
    assert typed.projection["merit_factor"].iloc[-1] == pytest.approx(0.855)
    assert said(only(FLAT, selections=Selections(written_merit=0.9)), "needs manual premium")


def with_a_quarter_of_premium_alone(**options):
    table = book([0.7] * 12 + [np.nan], "2022Q1", manual_premium=[1e6] * 12 + [1.25e6])
    return only(table, rate_changes=changes(("2010-01-01", 0.02)), **options).projection


def test_periods_with_premium_alone_inform_the_collected_rate():
    projection = with_a_quarter_of_premium_alone()
    assert projection["period"][0] == "2025Q1"
    assert list(projection["loss_ratio"]) == pytest.approx([0.7 * 1.25] * 4)


def test_an_excluded_period_of_premium_alone_prices_nothing():
    projection = with_a_quarter_of_premium_alone(exclude=["2025Q1"])
    assert list(projection["loss_ratio"]) == pytest.approx([0.7] * 4)


def test_the_three_sources_of_the_collected_rate():
    rate = np.repeat([1.0, 1.25], 6)
    bare = FLAT.assign(earned_premium=1e6 * rate)
    filed = only(bare, rate_changes=changes(("2023-07-01", 0.25, "in_force")))
    from_payroll, neither = only(bare.assign(payroll=5e7)), only(bare)
    assert list(filed.history["fs"]) == pytest.approx([1] * 12)
    assert [c.code for c in filed.caveats if c.serious] == ["narrow_range"]  # it has no noise
    assert list(from_payroll.history["fs"]) == pytest.approx([1] * 12)
    assert said(from_payroll, "class mix")[0].serious
    assert list(neither.history["fs"]) == pytest.approx(1 / rate)
    assert said(neither, "index includes the pricing cycle")[0].serious


def test_a_benefit_change_leaves_fs_and_enters_the_projection():
    table = book(np.repeat([0.7, 0.77], 6), "2022Q1")
    found = only(table, benefit_changes=changes(("2023-07-01", 0.1), ("2025-07-01", 0.04)))
    assert list(found.history["fs"]) == pytest.approx([1] * 12)
    assert list(found.projection["loss_ratio"]) == pytest.approx([0.77] * 2 + [0.77 * 1.04] * 2)
    assert list(found.history["on_level_loss_ratio"]) == pytest.approx([0.77 * 1.04] * 12)


def test_a_component_change_needs_split_losses_or_a_stated_share():
    law = changes(("2025-01-01", 0.1, "in_force", "medical"))
    split = FLAT.assign(ultimate_losses_indemnity=280_000, ultimate_losses_medical=420_000)
    stated = only(FLAT, benefit_changes=law, basis=Basis(medical_share=0.6))
    for found in (stated, only(split, benefit_changes=law)):
        assert list(found.projection["loss_ratio"]) == pytest.approx([0.7 * 1.06] * 4)
    with pytest.raises(InputError, match="State the medical share"):
        only(FLAT, benefit_changes=law)


def test_policy_periods_take_a_renewal_change_at_once_and_a_law_change_early():
    found = only(
        book([0.7] * 5, "2020"),
        rate_changes=changes(("2025-01-01", 0.1)),
        benefit_changes=changes(("2026-01-01", 0.08)),
        basis=Basis(periods="policy"),
    )
    assert found.projection["loss_ratio"].item() == pytest.approx(0.7 * 1.04 / 1.1)
