import warnings

import numpy as np
import pandas as pd
import pytest

from forecasting import Basis, InputError, chain_ladder, forecast
from tests.forecasting.books import book, only, said, triangle_rows

SHARES = np.array([0.5, 0.8, 0.95, 1, 1, 1])
REGULAR = [700 * SHARES[: 6 - year] for year in range(6)]  # 2015 to 2020, all bound for 70%


@pytest.mark.parametrize("name", ["raa", "genins", "ukmotor", "abc"])
def test_factors_ultimates_and_errors_agree_with_chainladder(cl, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sample = cl.load_sample(name)
        developed = cl.Development(sigma_interpolation="mack").fit_transform(sample)
        mack = cl.MackChainladder().fit(developed)
        ultimate, error = np.nan_to_num(mack.summary_.values[0, 0, :, 2:].T)
    values = sample.values[0, 0]
    found = chain_ladder(pd.DataFrame(values, columns=sample.ddims))
    assert found.factors["selected"].to_numpy()[:-1] == pytest.approx(developed.ldf_.values.ravel())
    assert found.ultimates["ultimate"].to_numpy() == pytest.approx(ultimate)
    assert found.ultimates["error"].to_numpy() * ultimate == pytest.approx(error)
    # In a book, beside a much larger segment that develops differently, it keeps its own factors.
    rows = triangle_rows([row[~np.isnan(row)] for row in values], first=2000)
    age = rows["valuation_date"].dt.year - rows["period"]
    large = rows.assign(segment="Large", reported_losses=rows["reported_losses"] * 50 * 1.2**age)
    history = forecast(pd.concat([rows, large]))["All"].history
    assert history["ultimate_losses"].to_numpy() == pytest.approx(ultimate)


def test_trap_a_zero_is_a_value_and_a_blank_is_not():
    def first_factor(corner):
        triangle = pd.DataFrame({12: [corner, 100, 50], 24: [60, 140, None], 36: [60, None, None]})
        return chain_ladder(triangle).factors["selected"][12]

    assert (first_factor(0), first_factor(np.nan)) == (2.0, 1.4)
    history = only(triangle_rows([[0, 60, 60], [100, 140], [50]])).history
    assert list(history["ultimate_losses"]) == [60, 140, 100]


def test_trap_immature_periods_do_not_fake_a_trend():
    found = only(triangle_rows(REGULAR), "trend")
    assert found.history["undeveloped_loss_ratio"].iloc[-1] == pytest.approx(0.35)
    assert found.projection["loss_ratio"].item() == pytest.approx(0.7)


def test_trap_an_erratic_first_valuation_gets_little_weight():
    rng = np.random.default_rng(3)
    ultimates = 700 * np.exp(rng.normal(0, 0.01, 12))
    first = ultimates * 0.5 * np.exp(0.3 * (-1) ** np.arange(1, 13))
    rows = [[first[year], *[ultimates[year]] * (11 - year)] for year in range(12)]
    found = only(triangle_rows(rows), "trend")
    developed = found.history["loss_ratio"].to_numpy()
    unweighted = np.exp(np.polyval(np.polyfit(range(5), np.log(developed[-5:]), 1), 5))
    assert unweighted > 0.85
    assert found.projection["loss_ratio"].item() == pytest.approx(0.7, abs=0.02)


def test_losses_that_cannot_be_developed_draw_a_warning():
    table = book([0.7] * 6, "2015")
    assert not said(only(table), "could not be developed")
    for measure in ("reported_losses", "paid_losses"):
        result = forecast(table.rename(columns={"ultimate_losses": measure}))
        assert any("could not be developed" in warning for warning in result.warnings)


def test_a_triangle_that_ends_too_soon_draws_a_warning():
    assert said(only(triangle_rows(REGULAR[3:])), "still developing at 36 months")
    assert not said(only(triangle_rows(REGULAR)), "still developing")


def test_a_pattern_develops_one_diagonal_and_overrides_a_triangle():
    rows = triangle_rows(REGULAR)
    diagonal = rows[rows["valuation_date"] == "2020-12-31"]
    pattern = pd.DataFrame({"age_months": [12, 24, 36, 48], "to_ultimate": 1.1 / SHARES[:4]})
    for table in (rows, diagonal, diagonal.drop(columns="valuation_date")):
        found = only(table, pattern=pattern)
        assert list(found.history["loss_ratio"]) == pytest.approx([0.77] * 6)
        assert bool(said(found, "no valuation_date")) == ("valuation_date" not in table)


def test_a_pattern_is_interpolated_but_not_carried_to_younger_ages():
    pattern = pd.DataFrame({"age_months": [24, 48], "to_ultimate": [2, 1]})
    history = only(triangle_rows(REGULAR), pattern=pattern).history
    assert list(history["to_ultimate"][:5]) == pytest.approx([1, 1, 1, 1 / 0.75, 2])
    assert history["note"].iloc[-1] == "Losses cannot be developed from this age"


def test_each_component_takes_its_own_pattern():
    table = book([0.5] * 4, "2017").drop(columns="ultimate_losses")
    table = table.assign(paid_losses_indemnity=2e5, paid_losses_medical=3e5)
    pattern = pd.DataFrame(
        {"age_months": 12, "to_ultimate": [2, 1.1], "component": ["indemnity", "all"]}
    )
    assert list(only(table, pattern=pattern).history["loss_ratio"]) == pytest.approx([0.73] * 4)


def test_irregular_valuations_are_developed():
    rows = triangle_rows(REGULAR)
    missed = rows.drop(index=[1, 8])
    new_year = rows.assign(valuation_date=rows["valuation_date"] + pd.Timedelta(days=1))
    for table in (missed, new_year):
        assert list(only(table).history["loss_ratio"]) == pytest.approx([0.7] * 6)


def test_a_june_valuation_among_december_ones_follows_the_curve_and_draws_a_warning():
    def losses(years):  # Gompertz's curve, in which what is still to come dies away geometrically
        return 700 * np.exp(-0.8 * 0.2**years)

    rows = triangle_rows([losses(np.arange(12 - year)) for year in range(12)], first=2009)
    june = rows.drop_duplicates("period").assign(
        valuation_date=pd.Timestamp("2021-06-30"), reported_losses=losses(np.arange(12) + 0.5)[::-1]
    )
    found = only(pd.concat([rows, june]))
    assert list(found.history["loss_ratio"]) == pytest.approx([0.7] * 12)
    assert said(found, "no link ratio from 18 and 30 months")[0].serious


def test_a_part_period_is_left_out_with_a_warning():
    rows = triangle_rows(REGULAR)
    part = rows[-1:].assign(period=2021, valuation_date=pd.Timestamp("2021-06-30"))
    result = forecast(pd.concat([rows, part]))
    assert result.last_period == "2020"
    assert said(result, "2021: valued before the premium was all earned")


def test_a_policy_year_still_earning_is_left_out():
    rows = triangle_rows(REGULAR)
    rows.loc[rows["valuation_date"].dt.year == rows["period"], "earned_premium"] = 500
    result = forecast(rows, basis=Basis(periods="policy"))
    assert result.last_period == "2019"
    assert list(result["All"].history["loss_ratio"]) == pytest.approx([0.7] * 5)


def test_a_period_of_premium_alone_adds_no_age_to_the_triangle():
    rows = pd.concat(
        [triangle_rows(REGULAR), pd.DataFrame({"period": [2021], "earned_premium": 1e3})]
    )
    assert list(only(rows).development["reported_losses"].factors.index) == [12, 24, 36, 48, 60, 72]


def test_a_factor_that_rests_on_a_sliver_gives_way_to_the_books():
    grown = triangle_rows([[3.5, 5.6, 6.65, 7, 7, 1], *REGULAR[1:]], segment="Grown")
    found = forecast(pd.concat([grown, triangle_rows(REGULAR, segment="Steady")]))["Grown"]
    assert list(found.history["loss_ratio"][1:]) == pytest.approx([0.7 * 701 / 707] * 5)
    assert found.development["reported_losses"].factors["source"][60] == "book"
    assert said(only(grown), "rest on far smaller losses")[0].serious


@pytest.mark.parametrize(
    ("triangle", "options", "message"),
    [
        ({12: [1, 2], "total": [2, None]}, {}, "column 'total'"),
        ({12: [1, "x"], 24: [2, None]}, {}, "row 1, 12: 'x' is not a number"),
        ({12: [1, 2]}, {}, "gives no factor"),
        ({}, {}, "is empty"),
        ({12: [1, 2], 24: [2, None]}, {"selected": [1, 1]}, "needs 1 factors"),
        ({12: [1, 2], 24: [2, None]}, {"tail": 0}, "above zero"),
    ],
)
def test_a_bad_triangle_is_refused(triangle, options, message):
    with pytest.raises(InputError, match=message):
        chain_ladder(pd.DataFrame(triangle), **options)
