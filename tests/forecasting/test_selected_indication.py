"""The selected method, trends by part and by component, and investment income."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.files.review_toml import read_toml, write_toml
from forecasting import Assumptions, Basis, InputError, Selections, try_change
from forecasting.core.codes import Code
from forecasting.indication.trends import IMPLIED
from forecasting.review.bridge import Bridge, bridge, with_changes_of_model
from forecasting.review.defaults import why_look_again
from forecasting.review.inputs import ReviewInputs, overrides_for_fit
from forecasting.review.overrides import Override
from forecasting.review.targets import permissible_loss_ratio
from reports.exhibits.waterfall import RateWaterfall
from tests.forecasting.books import index, triangle_rows
from tests.reports.books import chosen, review

BOOK = review(["A", "B"], Override("years", 4), Override("complement", 0.03))
BY_YEARS = Override("indication_method", "loss_ratio")
YEARS = np.arange(8)


@cache
def fit():
    return BOOK.fit()


def indicated(*overrides):
    return chosen(BOOK, *overrides).indication(fit())


def codes(result):
    return {each.code for each in result.caveats if each.serious}


def steady(*overrides, wages=True, counts=True):
    """Wages grow 3%, frequency falls 4%, and severity grows 2% in indemnity and 6% in medical."""
    claims = 5000 * 0.96**YEARS
    rows = {
        "period": 2017 + YEARS,
        "earned_premium": 1e8 * 1.03**YEARS,
        "ultimate_losses_indemnity": claims * 5000 * 1.02**YEARS,
        "ultimate_losses_medical": claims * 7000 * 1.06**YEARS,
    }
    tables = {"experience": pd.DataFrame(rows | ({"claim_count": claims} if counts else {}))}
    if wages:
        tables["indices"] = index(20 * 1.03**YEARS, "2017-01-01", "YS", "Wages")
    stated = Override("effective_date", "2026-01-01"), Override("model", "trend"), BY_YEARS
    return ReviewInputs(tables, Basis(), (*stated, *overrides)).indication()


def latest_year_trended(indemnity, medical):
    """From the middle of 2024 to the new policies' average accident date, January 1, 2027."""
    costs = 5000 * 1.02**7 * (1 + indemnity) ** 2.5 + 7000 * 1.06**7 * (1 + medical) ** 2.5
    return 5000 * 0.96**7 * costs / (1e8 * 1.03**7)


@settings(max_examples=12)
@given(st.integers(1, 9), st.floats(-0.1, 0.1), st.sampled_from(["forecast", "loss_ratio"]))
def test_a_weight_of_one_gives_that_method(years, trend, method):
    own = Override("years", years), Override("loss_trend", trend, "medical")
    plain = indicated(*own)
    weighted = indicated(*own, Override("indication_method", {method: 1, "pure_premium": 0}))
    for name in ("", "A", "B"):
        rates = plain.rates(name)
        expected = rates.indicated_change if method == "forecast" else rates.textbook_change
        assert weighted.rates(name).indicated_change == pytest.approx(expected, abs=1e-12)


def test_weights_average_the_loss_ratios_and_credibility_follows():
    weights = {"forecast": 0.5, "loss_ratio": 0.3, "pure_premium": 0.2}
    plain, own = indicated()["A"], indicated(Override("indication_method", weights))["A"]
    pure = plain.textbook.loss_cost / plain.rates.collected_rate
    loss_ratio = np.dot(
        [0.5, 0.3, 0.2], [plain.rates.projected_loss_ratio, plain.textbook.loss_ratio, pure]
    )
    z = np.sqrt((plain.claims + plain.textbook.claims) / 2 / 1082)
    assert own.rates.projected_loss_ratio == pytest.approx(loss_ratio)
    change = z * ((loss_ratio * 1.12 + 0.06) / 0.8 - 1) + (1 - z) * 0.03
    assert (own.rates.indicated_change, own.rates.filed_change) == pytest.approx((change, change))
    alone = indicated(Override("indication_method", "pure_premium"))["A"].rates
    assert alone.experience_change == pytest.approx(plain.textbook.pure_premium_change)


def test_the_waterfall_the_range_and_a_trial_follow_the_method():
    low = Override("loss_trend", -0.15), Override("discount_factor", 0.9)
    plain, result = indicated(*low), indicated(*low, replace(BY_YEARS, segment="A"))
    assert result["B"].rates.indicated_change == plain["B"].rates.indicated_change
    for name in ("", "A"):
        rates = result.rates(name)
        steps = rates.waterfall.set_index("step")["rate"]
        assert steps["collected":"credibility"].sum() == pytest.approx(rates.indicated_rate)
        assert rates.lower_80 < rates.indicated_change < rates.upper_80
        trial = try_change(result, rates.indicated_change, rates.effective_date, segment=name)
        assert (trial.left, trial.loss_ratio) == pytest.approx((0, trial.target))
    rates = result["A"].rates
    assert rates.loss_ratio_spread == plain["A"].rates.loss_ratio_spread
    before, after = (try_change(x, 0, date(2026, 1, 1), segment="A") for x in (plain, result))
    moved = after.periods["loss_ratio"] / before.periods["loss_ratio"]
    assert moved.tolist() == pytest.approx([after.loss_ratio / before.loss_ratio] * len(moved))
    assert Code.SELECTED_OUTSIDE_RANGE in codes(result) - codes(plain)


def test_the_sensitivity_to_trend_is_what_a_point_of_trend_does():
    level, higher = (indicated(BY_YEARS, Override("loss_trend", x))["A"].rates for x in (0.0, 0.01))
    shown = level.sensitivity.set_index("input")["higher"]["Loss trend, 1 point a year"]
    assert shown == pytest.approx(higher.indicated_change - level.indicated_change, rel=0.03)


def test_the_bridge_gives_a_change_of_method_its_own_step():
    new = chosen(BOOK, BY_YEARS)
    was, now = indicated(), indicated(BY_YEARS)
    steps = bridge(BOOK, was, new, now).steps[""]
    gap = was.total.textbook_change - was.total.indicated_change
    assert (steps["Indication method"], steps.abs().sum()) == pytest.approx((gap, abs(gap)))


def test_the_bridge_names_a_segment_whose_automatic_model_has_changed():
    was, found = fit().forecast, Bridge({}, {}, pd.DataFrame(), ())
    now = replace(was, segments=(was["A"], replace(was["B"], model="another")))
    assert with_changes_of_model(found, was, was).notes == ()
    assert "kind of fit for B." in with_changes_of_model(found, was, now).notes[0]


def test_the_waterfall_leaves_out_a_manual_rate_that_the_book_lacks():
    labels = [step.label for step in RateWaterfall(steady().total).steps]
    assert labels[0] == "Collected rate"
    assert "Current rate redundancy" in labels  # it has no expenses
    assert RateWaterfall(indicated().total).steps[0].label == "Manual rate"


NEW = (
    Override("indication_method", {"forecast": 0.25, "loss_ratio": 0.75}, why="Both."),
    Override("loss_trend", 0.01, "medical", "A"),
    Override("severity_trend", 0.02, "indemnity"),
    Override("frequency_trend", -0.02),
    Override("wage_change", 0.03, "2024"),
    Override("investment_yield", 0.04),
    Override("payout_pattern", [0.5, 0.3, 0.2], segment="B"),
)


def test_these_selections_need_no_new_fit_and_survive_toml():
    assert not overrides_for_fit(NEW)
    read = read_toml(write_toml(NEW), "a.toml")
    assert sorted(map(repr, read)) == sorted(map(repr, NEW))


def test_a_part_s_trend_needs_another_look_once_its_own_fit_has_moved():
    result = indicated(trend := Override("loss_trend", 0.01, "medical", "A"))
    fitted = result["A"].trend_fits.set_index("span")["medical_loss_trend"]["Latest 4 years"]
    for default, why in ((fitted, ""), (fitted + 0.01, "The data has moved.")):
        old = replace(trend, default=default)
        found = why_look_again(old, [old], fit().forecast, result, newer_losses=True)
        assert found == (why, pytest.approx(fitted))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Selections(indication_method="textbook"), "one of forecast, loss_ratio"),
        (lambda: Selections(indication_method={"forecast": 0.5}), "add to 100%, not 50.0%"),
        (lambda: Selections(indication_method={"loss ratio": 1}), "not 'loss ratio'"),
        (lambda: Selections(indication_method={"forecast": "all"}), "from 0% to 100%"),
        (lambda: Selections(past_merit={"last": 0.9}), "'last' is not a period"),
        (lambda: Override("loss_trend", 0.0, "Medical costs"), "indemnity or medical"),
        (lambda: Assumptions(investment_yield=4), "from 0% to 20%"),
        (lambda: Assumptions(payout_pattern=(0.5, 0.8, 1.0)), "not the share paid to date"),
        (lambda: steady(Override("indication_method", "pure_premium")), "needs payroll"),
        (lambda: steady(Override("investment_yield", 0.04)), "All has no paid triangle"),
    ],
)
def test_what_cannot_be_worked_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_the_exhibit_finds_the_trends_that_were_planted():
    fits = steady()["All"].trend_fits.set_index("span")
    planted = {
        "frequency_trend": -0.04,
        "wage_trend": 0.03,
        "indemnity_severity_trend": 0.02,
        "medical_severity_trend": 0.06,
        "medical_loss_trend": 0.96 * 1.06 / 1.03 - 1,
    }
    for span in ("Latest 3 years", "Latest 7 years", "All"):
        assert fits.loc[span, list(planted)].to_dict() == pytest.approx(planted, abs=2e-4)


@pytest.mark.parametrize(
    ("selected", "indemnity", "medical"),
    [
        ([("loss", 0.01, "indemnity"), ("loss", 0.05, "medical")], 1.01, 1.05),
        ([("loss", 0.01, "indemnity")], 1.01, 0.96 * 1.06 / 1.03),
        ([("loss", 0.01, "indemnity"), ("loss", 0.02, "")], 1.01, 1.02),
        ([("severity", 0.1, "medical"), ("loss", 0.02, "")], 1.02, 0.96 * 1.1 / 1.03),
        ([("severity", 0.1, "medical"), ("wage", 0.05, "")], 0.96 * 1.02 / 1.05, 0.96 * 1.1 / 1.05),
        ([("frequency", -0.01, ""), ("severity", 0.04, "")], *[0.99 * 1.04 / 1.03] * 2),
        ([("loss", 0.0, ""), ("future_loss", 0.07, "medical")], 1, 1.07),
    ],
)
def test_each_part_takes_its_most_specific_trend(selected, indemnity, medical):
    trends = [Override(f"{name}_trend", value, part) for name, value, part in selected]
    result = steady(Override("weight", 1.0, "2024"), *trends)
    expected = latest_year_trended(indemnity - 1, medical - 1)
    assert result.total.projected_loss_ratio == pytest.approx(expected, rel=5e-4)
    assert Code.SELECTION_NOT_USED not in codes(result)


def test_with_no_wage_index_a_wage_trend_is_not_taken_out_twice():
    plain, with_wages = steady(wages=False), steady(Override("wage_trend", 0.03), wages=False)
    assert with_wages.total.indicated_change == pytest.approx(plain.total.indicated_change)
    assert with_wages["All"].trend_fits["frequency_trend"][0] == pytest.approx(-0.04)


def test_a_trend_that_could_mislead_draws_a_warning():
    frequency, whole = Override("frequency_trend", -0.02), Override("loss_trend", 0.0)
    cases = [
        (steady(frequency, wages=False), Code.TREND_INCOMPLETE),
        (steady(frequency, counts=False), Code.TREND_INCOMPLETE),
        (steady(frequency, whole), Code.SELECTION_NOT_USED),
        (steady(frequency, Override("premium_trend", 0.03)), Code.WAGES_COUNTED_TWICE),
        (steady(Override("wage_change", 0.03, "2024")), Code.TREND_INCOMPLETE),
        (steady(Override("wage_change", 0.03, "2042")), Code.SELECTION_NOT_USED),
        (steady(Override("past_merit", 0.9, "2042")), Code.SELECTION_NOT_USED),
    ]
    assert all(code in codes(result) for result, code in cases)
    assert not {code for _, code in cases} & (codes(steady()) | codes(steady(frequency)))
    unsplit = review(["A"], replace(whole, item="medical"), split=False).indication()
    assert any("not split" in text for text in unsplit.warnings)


@pytest.mark.parametrize("parts", [[""], ["indemnity", "medical"]])
def test_the_implied_trend_gives_the_forecast_s_loss_ratio(parts):
    plain = indicated(premium := Override("premium_trend", 0.01))["A"]
    implied = plain.trend_fits.set_index("span").loc[IMPLIED]
    taken = [Override("loss_trend", implied[f"{p}_loss_trend".lstrip("_")], p) for p in parts]
    found = indicated(premium, *taken)["A"].textbook.loss_ratio
    assert found == pytest.approx(plain.rates.projected_loss_ratio)


def paid_book(*overrides, basis=None):
    """Half is paid by 12 months, 80% by 24 and all by 36."""
    rows = triangle_rows([[300, 480, 600][: 6 - year] for year in range(6)])
    rows = rows.rename(columns={"reported_losses": "paid_losses"})
    stated = {"lae_ratio": 0.1, "fixed_expense_ratio": 0.05, "profit_ratio": 0.05}
    given = (*(Override(*each) for each in stated.items()), *overrides)
    return ReviewInputs({"experience": rows}, basis or Basis(), given)


def test_investment_income_by_hand():
    tail = Override("tail", 1.25, "paid_losses"), Override("payout_tail_years", 4)
    inputs = paid_book(Override("investment_yield", 0.04), *tail)
    rates = inputs.indication().total
    d = 0.4 / 1.04**0.25 + 0.24 / 1.04 + 0.16 / 1.04**2 + 0.2 / 1.04**6.5
    assert rates.discount_factor == pytest.approx(d)
    assert rates.indicated_change == pytest.approx((0.75 * 1.1 * d + 0.05) / 0.95 - 1)
    same = paid_book(*tail, Override("profit_ratio", rates.underwriting_profit)).indication()
    assert same.total.indicated_change == pytest.approx(rates.indicated_change)
    target = permissible_loss_ratio(inputs.forecast(), inputs.overrides)
    assert (target * 1.1 * d + 0.05) / 0.95 == pytest.approx(1)


def test_a_policy_year_s_accidents_come_later_but_a_typed_pattern_is_an_accident_year_s():
    rate, typed = Override("investment_yield", 0.04), Override("payout_pattern", [0.5, 0.3, 0.2])
    for more, years in (((), [0, 0.5, 1.5]), ((typed,), [0.25, 1, 2])):
        found = paid_book(rate, *more, basis=Basis(periods="policy")).indication().total
        assert found.discount_factor == pytest.approx([0.5, 0.3, 0.2] @ 1.04 ** -np.array(years))


def test_a_payout_that_stops_short_of_the_ultimates_draws_a_warning():
    inputs = paid_book(Override("investment_yield", 0.04))
    assert Code.PAYOUT_TOO_SHORT not in codes(inputs.indication())
    rows = inputs.tables["experience"]
    rows["reported_losses"] = rows["paid_losses"] * 1.1
    assert Code.PAYOUT_TOO_SHORT in codes(inputs.indication())


@settings(max_examples=12)
@given(st.lists(st.floats(0.01, 1), min_size=1, max_size=30), st.floats(0.001, 0.2))
def test_a_yield_of_nothing_changes_nothing_and_any_other_lowers_the_rate(amounts, rate):
    pattern = Override("payout_pattern", [each / sum(amounts) for each in amounts])
    plain, nil = indicated().total, indicated(pattern, Override("investment_yield", 0.0)).total
    for name in vars(plain):
        figure, same = getattr(plain, name), getattr(nil, name)
        assert same.equals(figure) if isinstance(figure, pd.DataFrame) else same == figure, name
    earning = indicated(pattern, Override("investment_yield", rate)).total
    assert earning.indicated_change < plain.indicated_change


@pytest.mark.parametrize(
    ("selected", "warning"),
    [
        ({"premium_trend": 0.03}, None),
        ({"premium_trend": 0.03, "wage_trend": 0.03}, None),
        ({"premium_trend": 0.03, "wage_trend": 0.0, "frequency_trend": -0.04}, None),
        ({"premium_trend": 0.03, "wage_trend": 0.0}, Code.TREND_INCOMPLETE),
        ({"premium_trend": 0.03, "frequency_trend": -0.04}, Code.WAGES_COUNTED_TWICE),
        ({"future_premium_trend": 0.03}, Code.WAGES_COUNTED_TWICE),
        ({"future_premium_trend": 0.03, "wage_trend": 0.03}, Code.WAGES_COUNTED_TWICE),
    ],
)
def test_wage_growth_counts_once_or_draws_a_warning(selected, warning):
    """Every trend here is the one that was planted, so only a miscount can move the answer."""
    found = steady(*(Override(*each) for each in selected.items()))
    moved = abs(found.total.indicated_change - steady().total.indicated_change) > 1e-3
    assert moved == bool(warning)
    assert codes(found) & {Code.TREND_INCOMPLETE, Code.WAGES_COUNTED_TWICE} == {warning} - {None}
