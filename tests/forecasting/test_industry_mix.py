"""Industry mix is a factor of its own, and never part of the trend."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.samples.simulated import simulate
from forecasting import Assumptions, Basis, InputError, Selections, backtest, forecast, indicate
from forecasting.core.codes import Code
from forecasting.inputs.experience import EXPOSURE_COLUMNS, LOSS_COLUMNS
from forecasting.inputs.groups import segment_totals
from forecasting.review.bridge import MIX, bridge
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from forecasting.selections.development import DevelopmentSelections
from tests.forecasting.books import DRIVERS, by_group, changes, shifting

FLAT = changes(("2010-01-01", 0.0))
GIVEN = Assumptions(effective_date=date(2027, 1, 1), variable_expense_ratio=0.35)
LATEST = 0.6 * 0.8 + 0.4 * 0.5  # the loss ratio of `shifting` at its latest mix
SHARE, YEARS = np.linspace(0.3, 0.6, 12), np.arange(12)


def fitted(rows, rate_changes=FLAT, **chosen):
    return forecast(
        rows, rate_changes=rate_changes, selections=Selections(model="trend", **chosen)
    )["All"]


def indicated(rows, rate_changes=FLAT, **chosen):
    return indicate(
        rows, GIVEN, rate_changes=rate_changes, selections=Selections(model="trend", **chosen)
    )["All"]


def warned(result, code):
    return " ".join(each.text for each in result.caveats if each.code == code and each.serious)


def test_a_shift_of_mix_is_no_trend_though_the_totals_show_one():
    found = fitted(shifting())
    assert found.history["fs"].to_numpy() == pytest.approx(1)
    assert found.history["mix_factor"].to_numpy() == pytest.approx((0.5 + 0.3 * SHARE) / LATEST)
    assert found.projection["loss_ratio"][0] == pytest.approx(LATEST)
    assert [each.code for each in found.caveats if each.serious] == [Code.NARROW_RANGE]  # no noise
    summed = fitted(segment_totals(shifting()))
    assert summed.projection["loss_ratio"][0] > LATEST + 0.005
    assert summed.groups is None
    assert "mix_factor" not in summed.history


def test_groups_with_trends_of_their_own_are_weighted_by_the_latest_mix():
    ratios = {"Contracting": 0.8 * 1.03**YEARS, "Office": 0.5 * 0.97**YEARS}
    found = fitted(by_group({"Contracting": SHARE, "Office": 1 - SHARE}, ratios))
    at_latest_mix = 0.6 * ratios["Contracting"] + 0.4 * ratios["Office"]
    assert found.history["fs"].to_numpy() == pytest.approx(at_latest_mix / 0.68, rel=1e-4)


@pytest.mark.parametrize("method", ["forecast", "loss_ratio", "pure_premium"])
@pytest.mark.parametrize(("planned", "expected"), [({}, LATEST), ({"contracting": 0.2}, 0.56)])
def test_every_method_is_at_the_latest_or_the_planned_mix(method, planned, expected):
    rows = shifting(rate={"Contracting": 0.08, "Office": 0.004})
    rows["payroll"] = rows["earned_premium"] / rows.pop("rate")
    found = indicated(rows, indication_method=method, planned_mix=planned)
    assert found.rates.projected_loss_ratio == pytest.approx(expected)
    steps = found.rates.waterfall.set_index("step")["amount"] / found.rates.premium
    assert steps[["fs", "benefits", "mix"]].tolist() == pytest.approx([0, 0, expected - LATEST])
    assert found.groups["projected_loss_ratio"].tolist() == pytest.approx([0.8, 0.5])
    assert found.groups["collected_rate"].tolist() == pytest.approx([8, 0.4])
    assert found.groups["gap"].sum() == pytest.approx(found.rates.gap)
    assert sum(found.rates.reconciliation.values()) == pytest.approx(0, abs=1e-9)


def test_frequency_severity_indemnity_and_medical_each_lose_their_own_mix():
    rows = shifting(
        part={"Contracting": 0.7, "Office": 0.3}, size={"Contracting": 4e4, "Office": 1e4}
    )
    losses = rows.pop("ultimate_losses")
    rows["ultimate_losses_indemnity"] = losses * rows["part"]
    rows["ultimate_losses_medical"] = losses * (1 - rows["part"])
    rows["claim_count"] = losses / rows["size"]
    series = fitted(rows).history[["fs", "f", "s", "fs_indemnity", "fs_medical"]]
    assert series.to_numpy() == pytest.approx(1)
    found = indicated(rows)
    assert list(found.textbook.default_trends.values()) == pytest.approx(
        [0] * len(found.textbook.default_trends), abs=1e-9
    )
    assert found.textbook.years["benefit_adjustment"].to_numpy() == pytest.approx(1)
    assert found.claims == pytest.approx(rows["claim_count"].sum())


@pytest.mark.parametrize("base", ["manual_premium", "payroll"])
def test_groups_that_are_priced_differently_leave_no_trend(base):
    rows = shifting(price={"Contracting": 0.8, "Office": 1.1})
    rows[base] = rows["earned_premium"] / rows["price"]
    found = fitted(rows, FLAT if base == "manual_premium" else None)
    assert found.history["fs"].to_numpy() == pytest.approx(1)
    assert found.projection["loss_ratio"][0] == pytest.approx(LATEST)


def test_a_group_takes_the_books_and_its_segments_rate_changes_and_adds_its_own():
    filed = changes(
        ("2017-01-01", 0.05, "in_force"),
        ("2019-01-01", 0.10, "in_force"),
        ("2022-01-01", 0.25, "in_force"),
        ("2027-06-01", -0.20, "in_force"),
        ("2022-01-01", 0.50, "in_force"),
    ).assign(
        segment=[None, "All", "All", None, None],
        industry_group=[None, None, "CONTRACTING", "Office", "Mining"],
    )
    rows = shifting()
    year, own = rows["period"].astype(int), rows["industry_group"] == "Contracting"
    rows["earned_premium"] *= 1.05 ** (year >= 2017) * 1.1 ** (year >= 2019)
    rows["earned_premium"] *= 1.25 ** (own & (year >= 2022))
    result = indicate(rows, GIVEN, rate_changes=filed)
    today = [0.8 / 1.155 / 1.25, 0.5 / 1.155]
    assert fitted(rows, filed).history["fs"].to_numpy() == pytest.approx(1)
    assert result["All"].groups["projected_loss_ratio"].tolist() == pytest.approx(today)
    assert result.total.projected_loss_ratio == pytest.approx(LATEST / 1.155 / (0.75 + 0.4))
    assert "Rate changes for Mining are not used" in warned(result, Code.UNKNOWN_GROUP)
    rows.loc[~own & (year == 2025), "industry_group"] = "Clerical"
    assert "Office has a rate change dated after" in warned(fitted(rows, filed), Code.UNKNOWN_GROUP)


def test_a_planned_mix_is_its_own_step_in_the_projection_and_groups_add_up():
    result = forecast(shifting(), selections=Selections(planned_mix={"Office": 0.8}), horizon=2)
    for rows in (result["All"].projection, result.total.projection):
        assert rows["from_industry_mix"].tolist() == pytest.approx([0.56 - LATEST] * 2)
        assert rows[DRIVERS].to_numpy() == pytest.approx(0, abs=1e-9)
    groups = pickle.loads(pickle.dumps(result))["All"].group_projection
    assert groups["premium"].tolist() == pytest.approx([2e7, 2e7, 8e7, 8e7])
    assert groups["loss_ratio"].tolist() == pytest.approx([0.8, 0.8, 0.5, 0.5])


def test_a_planned_mix_that_cannot_be_used_says_so():
    with pytest.raises(InputError, match=r"would add to 110\.0%"):
        Selections(planned_mix={"Office": 0.8, "Contracting": 0.3})
    assert "Ofice" in warned(
        fitted(shifting(), planned_mix={"Ofice": 0.5}), Code.SELECTION_NOT_USED
    )
    short = fitted(shifting(), planned_mix={"Office": 0.4, "Contracting": 0.4})
    assert "add to 80.0%" in warned(short, Code.SELECTION_NOT_USED)
    assert short.projection["loss_ratio"][0] == pytest.approx(0.65)


def test_a_thin_group_leans_on_its_segment():
    rng, thin = np.random.default_rng(3), np.full(12, 0.002)
    shares = {"Contracting": 0.5 - thin, "Office": 0.5, "Thin": thin}
    ratios = {
        name: mean * rng.gamma(400 * np.mean(shares[name]), 1 / 400 / np.mean(shares[name]), 12)
        for name, mean in (("Contracting", 0.7), ("Office", 0.6), ("Thin", 1.5))
    }
    found = fitted(by_group(shares, ratios), planned_mix={"Thin": 0.2})
    groups, own = found.groups.set_index("industry_group"), ratios["Thin"].mean() / 0.65
    assert groups["credibility"]["Thin"] < 0.3 < 0.8 < groups["credibility"]["Office"]
    assert 1 < groups["relativity"]["Thin"] < 1 + (own - 1) / 2
    assert "Thin is too thin" in warned(found, Code.THIN_GROUP)


def three_groups(third):
    shares = {"Contracting": 0.5, "Office": 0.5, "Mining": third}
    rows = by_group(shares, {"Contracting": 0.8, "Office": 0.5, "Mining": 1.1})
    return rows[rows["earned_premium"] > 0]


@pytest.mark.parametrize(
    ("third", "latest", "warning"),
    [
        (0.25 * (YEARS >= 8), 0.74, ""),
        (0.25 * (YEARS < 8), 0.65, ""),
        (0.25 * (YEARS < 11), 0.65, "Mining has no premium after 2024"),
        (0.25 * (YEARS != 5), 0.74, "Mining has no premium in 2019"),
    ],
)
def test_a_group_that_starts_stops_or_skips_leaves_no_trend(third, latest, warning):
    found = fitted(three_groups(third))
    assert found.history["fs"].to_numpy() == pytest.approx(1)
    assert found.projection["loss_ratio"][0] == pytest.approx(latest)
    told = warned(found, Code.GROUP_STARTS_OR_STOPS)
    assert warning in told
    assert bool(told) == bool(warning)


def test_planning_a_stopped_group_at_nothing_answers_the_warning():
    found = fitted(three_groups(0.25 * (YEARS < 11)), planned_mix={"Mining": 0})
    assert not warned(found, Code.GROUP_STARTS_OR_STOPS)


def test_a_large_group_with_next_to_no_losses_draws_a_warning():
    rows = shifting()
    rows.loc[rows["industry_group"] == "Office", "ultimate_losses"] /= 1000
    assert "of Office is over four times, or under" in warned(
        fitted(rows), Code.IMPLAUSIBLE_LOSS_RATIO
    )


def test_a_group_with_premium_and_no_losses_yet_takes_the_segments_loss_ratio():
    ahead = {"industry_group": ["Contracting", "Office", "New"], "earned_premium": [6e7, 4e7, 5e7]}
    found = fitted(pd.concat([shifting(), pd.DataFrame(ahead).assign(period="2026")]))
    assert found.projection["loss_ratio"][0] == pytest.approx(LATEST)
    assert "no losses yet for New" in warned(found, Code.THIN_GROUP)


def test_rows_of_zeros_change_nothing_but_losses_with_no_premium_draw_a_warning():
    idle = (
        shifting().head(12).assign(industry_group="Idle", earned_premium=0.0, ultimate_losses=0.0)
    )
    found = fitted(pd.concat([shifting(), idle]))
    assert found.projection["loss_ratio"][0] == pytest.approx(LATEST)
    assert found.groups["industry_group"].tolist() == ["Contracting", "Office"]
    idle.loc[3, "ultimate_losses"] = 1e6
    found = fitted(pd.concat([shifting(), idle]))
    assert "Idle had losses but no premium in 2017" in warned(found, Code.GROUP_INCOMPLETE)


def triangles(first_shares):
    """`shifting`, with each group's share reported at 12 months, and all of it by 24."""
    rows = shifting().rename(columns={"ultimate_losses": "reported_losses"})
    years = rows["period"].astype(int)
    young = rows["reported_losses"] * rows["industry_group"].map(first_shares)
    first = rows.assign(valuation_date=years.astype(str) + "-12-31", reported_losses=young)
    second = rows.assign(valuation_date=(years + 1).astype(str) + "-12-31")[years < 2025]
    return pd.concat([first, second], ignore_index=True)


def test_a_valuation_that_one_group_lacks_is_left_out_and_not_taken_as_zero():
    rows = triangles({"Contracting": 0.5, "Office": 0.5})
    result = forecast(rows.iloc[:-1], rate_changes=FLAT)
    assert result["All"].history["fs"].to_numpy() == pytest.approx(1)
    assert result["All"].history["earned_premium"].to_numpy() == pytest.approx(1e8)
    assert "For 2024, some rows of Office are missing" in warned(result, Code.GROUP_INCOMPLETE)


def test_groups_that_develop_at_different_speeds_keep_their_relativities_and_draw_a_warning():
    found = fitted(triangles({"Contracting": 0.4, "Office": 0.8}))
    relativity = found.groups["relativity"]
    assert relativity[0] / relativity[1] == pytest.approx(0.8 / 0.5, rel=1e-3)
    shortfall = 1 - found.history["loss_ratio"].iloc[-1] / LATEST
    assert shortfall > 0.1
    assert f"2025 may be about {shortfall:.0%} too low" in warned(found, Code.GROUPS_DEVELOP_APART)


def test_expected_losses_follow_the_mix():
    chosen = DevelopmentSelections(method={"2025": "bornhuetter_ferguson", "2024": "cape_cod"})
    found = fitted(triangles({"Contracting": 0.5, "Office": 0.5}), development=chosen)
    assert found.history["fs"].to_numpy() == pytest.approx(1)


def test_a_backtest_counts_no_shift_of_mix_as_a_miss_and_sees_no_later_mix():
    planned = Selections(planned_mix={"Office": 0.9})
    found = backtest(shifting(), rate_changes=FLAT, selections=planned, models=["trend", "auto"])
    rows = found.forecasts
    assert rows["loss_ratio"].to_numpy() == pytest.approx(rows["actual"].to_numpy())
    at_origin = 0.5 + 0.3 * SHARE[rows["origin"].astype(int) - 2014]
    assert rows["loss_ratio"].to_numpy() == pytest.approx(at_origin)


def bridged(before, after, *planned):
    stated = Override("effective_date", "2027-01-01"), Override("model", "trend")
    old, new = (
        ReviewInputs({"experience": rows, "rate_changes": FLAT}, Basis(), (*stated, *more))
        for rows, more in ((before, ()), (after, planned))
    )
    return bridge(old, old.indication(), new, new.indication()).steps["All"]


def test_mix_is_its_own_step_in_the_bridge():
    rows = shifting()
    steps = bridged(rows[rows["period"] < "2025"], rows)
    assert steps.pop(MIX) == pytest.approx(0.3 * (SHARE[-1] - SHARE[-2]))
    assert steps.to_numpy() == pytest.approx(0, abs=1e-9)
    for before, after, planned in (
        (rows, rows, [Override("planned_mix", 0.8, "Office")]),
        (segment_totals(rows), rows, []),
        (rows, segment_totals(rows), []),
    ):
        steps = bridged(before, after, *planned)
        assert abs(steps.pop(MIX)) > 0.001
        assert steps.to_numpy() == pytest.approx(0, abs=1e-9)


def test_a_row_with_no_group_beside_rows_with_one_is_refused():
    rows = shifting()
    rows.loc[3, "industry_group"] = None
    with pytest.raises(InputError, match="row 3, period: '2017' has no industry_group"):
        forecast(rows)


@pytest.fixture(scope="module")
def two_states():
    tables = simulate(quarters=32).tables
    rows = tables["experience"][tables["experience"]["segment"].isin(["Georgia", "Oregon"])]
    given = {kind: tables[kind] for kind in ("rate_changes", "benefit_changes")}
    return rows, given, indicate(rows, Assumptions(), **given)


@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), count=st.integers(1, 4))
def test_splitting_a_segment_into_identical_groups_changes_nothing(two_states, seed, count):
    rows, tables, whole = two_states
    period, labels = rows["period"].factorize()
    shares = np.random.default_rng(seed).dirichlet(np.full(count, 5), len(labels))[period]
    amounts = rows.filter([*EXPOSURE_COLUMNS, *LOSS_COLUMNS, "claim_count"])
    parts = [
        rows.assign(industry_group=f"G{at}", **amounts.mul(share, axis="index"))
        for at, share in enumerate(shares.T)
    ]
    own = [part[part["segment"] == "Georgia"] for part in parts]
    split = indicate(pd.concat([*own, rows[rows["segment"] == "Oregon"]]), Assumptions(), **tables)
    assert split.warnings == whole.warnings
    assert split["Oregon"].groups is None
    for name in ("Georgia", "Oregon", ""):
        for figure in ("indicated_change", "upper_80", "textbook_change", "pure_premium_change"):
            found, expected = (getattr(each.rates(name), figure) for each in (split, whole))
            assert found == pytest.approx(expected, abs=1e-7)
