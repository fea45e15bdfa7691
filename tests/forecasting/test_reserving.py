import numpy as np
import pandas as pd
import pytest

from forecasting import Basis, InputError, Selections, forecast
from forecasting.development.link_ratios import link_ratios
from forecasting.onlevel.diagram import change_table, parallelogram
from forecasting.onlevel.parallelogram import Change
from forecasting.review.development_defaults import development_default
from forecasting.selections.development import METHODS, DevelopmentSelections
from tests.forecasting.books import changes, only, said, triangle_rows

REPORTED = "reported_losses"
# Factors of 2 and 1.25, and ultimates of 500, 500 and 750 on premium of 1,000.
SMALL = [[200, 400, 500], [200, 400], [300]]


def picked(rows, *, model="auto", exclude=(), basis=None, tables=None, **development):
    chosen = DevelopmentSelections(**development)
    selections = Selections(model=model, exclude=exclude, development=chosen)
    return forecast(rows, selections=selections, basis=basis, **(tables or {}))["All"]


def ultimates(rows, **more):
    return list(picked(rows, **more).history["ultimate_losses"])


def sample(cl, name):
    triangle = cl.load_sample(name)
    values = triangle.values[0, 0]
    rows = triangle_rows([row[~np.isnan(row)] for row in values], first=triangle.origin[0].year)
    premium = np.nanmax(values) * np.linspace(1.2, 2, len(values))
    rows["earned_premium"] = premium[rows["period"] - rows["period"].min()]
    exposure = triangle.latest_diagonal * 0 + premium.reshape(1, 1, -1, 1)
    return triangle, rows, exposure


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"average": "simple"}, {"average": "simple"}),
        ({"average": "volume_3"}, {"n_periods": 3}),
        ({"average": "simple_5"}, {"average": "simple", "n_periods": 5}),
        ({"average": "without_high_low"}, {"average": "simple", "drop_high": 1, "drop_low": 1}),
        ({"exclude_link": [f"{REPORTED} 1982 12"]}, {"drop": ("1982", 12)}),
        (
            {"average": "volume_4", "exclude_link": [f"{REPORTED} 1987 24"]},
            {"n_periods": 4, "drop": ("1987", 24)},
        ),
    ],
)
def test_averages_exclusions_and_a_tail_agree_with_chainladder(cl, ours, theirs):
    triangle, rows, _ = sample(cl, "raa")
    developed = cl.TailConstant(1.05).fit_transform(
        cl.Development(**theirs).fit_transform(triangle)
    )
    expected = cl.Chainladder().fit(developed).ultimate_.values.ravel()
    assert ultimates(rows, tail={REPORTED: 1.05}, **ours) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore")
def test_the_error_without_a_ratio_agrees_with_chainladder(cl):
    triangle, rows, _ = sample(cl, "raa")
    developed = cl.Development(drop=("1982", 12), sigma_interpolation="mack").fit_transform(
        triangle
    )
    ultimate, error = np.nan_to_num(
        cl.MackChainladder().fit(developed).summary_.values[0, 0, :, 2:].T
    )
    found = picked(rows, exclude_link=[f"{REPORTED} 1982 12"]).history["development_error"]
    assert list(found) == pytest.approx(error / ultimate)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["raa", "genins"])
@pytest.mark.parametrize(
    ("method", "theirs"),
    [
        ("bornhuetter_ferguson", lambda cl: cl.BornhuetterFerguson(apriori=0.65)),
        ("cape_cod", lambda cl: cl.CapeCod()),
        ("expected_ratio", lambda cl: cl.ExpectedLoss(apriori=0.65)),
    ],
)
def test_methods_agree_with_chainladder(cl, name, method, theirs):
    triangle, rows, exposure = sample(cl, name)
    expected = theirs(cl).fit(triangle, sample_weight=exposure).ultimate_.values.ravel()
    every = {str(period): method for period in rows["period"]}
    assert ultimates(rows, method=every, expected_loss_ratio=0.65) == pytest.approx(expected)


def test_werner_and_modlins_appendix_a_factors():
    cumulative = [
        [705088, 725592, 738686, 753027, 732239],
        [712475, 753295, 782248, 800258, 813949],
        [714196, 763913, 855150, 874106, 856495],
        [764101, 861114, 884498, 867184],
        [774384, 846167, 835120],
        [785068, 821509],
        [797866],
    ]
    found = picked(triangle_rows(cumulative), average="without_high_low").development[REPORTED]
    printed = {
        "selected": [1.0665, 1.0279, 1.0208, 0.9799, 1],
        "to_ultimate": [1.0966, 1.0282, 1.0003, 0.9799, 1],
    }
    for column, figures in printed.items():
        assert list(found.factors[column]) == pytest.approx(figures, abs=0.0002)
    first = link_ratios(found, "without_high_low").query("age_months == 12")
    assert list(first["averaged"]) == [False, True, True, False, True, True]
    assert list(first["departure"] > 0) == [False, False, True, True, True, False]


def test_a_typed_factor_and_tail_replace_a_triangles_a_patterns_and_the_books():
    rows, typed = triangle_rows(SMALL), {"factor": {f"{REPORTED} 24": 1.5}, "tail": {REPORTED: 1.1}}
    pattern = pd.DataFrame({"age_months": [12, 24, 36], "to_ultimate": [4.8, 2.4, 1.2]})
    diagonal = rows[rows["valuation_date"] == "2017-12-31"]
    borrowing = pd.concat([diagonal, rows.assign(segment="Other")])
    for table, tables, default, tail in (
        (rows, None, 1.25, 1),
        (rows, {"pattern": pattern}, 2, 1.2),
        (borrowing, None, 1.25, 1),
    ):
        found = picked(table, tables=tables, **typed)
        assert list(found.history["ultimate_losses"]) == pytest.approx([550, 660, 990])
        assert development_default(found, "factor", f"{REPORTED} 24") == pytest.approx(default)
        assert development_default(found, "tail", REPORTED) == pytest.approx(tail)
        assert not said(found, "still developing")
        assert not said(found, "is not used")


def test_an_excluded_ratio_does_not_come_back_through_the_books_factor():
    rows, only_one = triangle_rows(SMALL), [f"{REPORTED} 2015 24"]
    alone = picked(rows, exclude_link=only_one)
    assert list(alone.history["ultimate_losses"]) == [500, 400, 600]
    assert said(alone, "No link ratio of reported_losses is left at 24 months")
    other = triangle_rows([[100, 200, 220]], segment="Other")
    selections = Selections(development=DevelopmentSelections(exclude_link=only_one))
    found = forecast(pd.concat([rows, other]), by_segment={"All": selections})["All"]
    assert list(found.history["ultimate_losses"]) == pytest.approx([500, 440, 660])


def test_paid_and_reported_are_both_developed_and_either_is_used():
    paid = triangle_rows([[100, 300, 450], [120, 360], [100]])[REPORTED]
    rows = triangle_rows(SMALL).assign(paid_losses=paid)
    for measure, used in ((None, [500, 500, 750]), ("paid", [450, 540, 450])):
        found = picked(rows, measure=measure)
        assert list(found.history["ultimate_losses"]) == pytest.approx(used)
        assert list(found.reserving.methods["paid_chain_ladder"]) == pytest.approx([450, 540, 450])
        assert list(found.reserving.methods["reported_chain_ladder"]) == [500, 500, 750]
        assert development_default(found, "measure", "") == "reported"
    assert ultimates(rows.assign(ultimate_losses=1.0), measure="reported") == [500, 500, 750]
    assert said(picked(triangle_rows(SMALL), measure="paid"), "no paid losses take reported")


def test_the_discussions_ratios_are_never_below_paid():
    rows = triangle_rows(SMALL).assign(paid_losses=[1, 1, 1, 1, 700, 1.0])
    method = dict.fromkeys(["2016", "2017"], "expected_ratio")
    for ratio, expected in ((0.55, [700, 550]), (0.65, [700, 650]), (0.75, [750, 750])):
        found = ultimates(rows, method=method, expected_loss_ratio=ratio)
        assert found == pytest.approx([500, *expected])
    assert said(picked(rows, method=method, expected_loss_ratio=0.2), "2017: the method selected")


def test_expected_losses_are_on_level_and_a_later_rate_change_moves_none():
    rates = [("2017-01-01", 0.25, "in_force")]
    every = dict.fromkeys(["2015", "2016", "2017"], "expected_ratio")
    for rows in (rates, [*rates, ("2018-01-01", 0.4, "in_force")]):
        tables = {"rate_changes": changes(*rows), "benefit_changes": changes(("2016-01-01", 0.2))}
        found = picked(triangle_rows(SMALL), tables=tables, method=every, expected_loss_ratio=0.6)
        assert list(found.history["ultimate_losses"]) == pytest.approx([750 / 1.2, 750, 600])
        assert list(found.history["fs"]) == pytest.approx([1, 1, 1])
        default = development_default(found, "expected_loss_ratio", "")
        assert default == pytest.approx(1000 / (1250 / 1.2 + 1250))


def test_an_excluded_period_informs_no_expected_ratio():
    rows = triangle_rows(SMALL)
    rows.loc[rows["period"] == 2016, "earned_premium"] = 10
    reserving = picked(rows, exclude=["2016"]).reserving
    assert (reserving.expected_loss_ratio, reserving.cape_cod_ratio) == pytest.approx(
        (0.5, 800 / 1400)
    )


def test_average_value_is_ultimate_claims_times_dollars():
    rows = triangle_rows(SMALL).assign(claim_count=[8, 10, 10, 8, 10, 12.0])
    chosen = {"method": {"2017": "average_value"}, "basis": Basis(unit=1000)}
    assert development_default(picked(rows, **chosen), "average_value", "") == pytest.approx(50_000)
    assert ultimates(rows, **chosen) == pytest.approx([500, 500, 15 * 50])
    assert ultimates(rows, average_value=40_000, **chosen) == pytest.approx([500, 500, 600])
    with pytest.raises(InputError, match=r"All, 2017: .*average_value.* needs claim counts"):
        picked(triangle_rows(SMALL), **chosen)


def test_bornhuetter_ferguson_is_refused_where_nothing_gives_a_factor():
    diagonal = triangle_rows(SMALL).drop_duplicates("period", keep="last")
    with pytest.raises(InputError, match="a factor to ultimate"):
        picked(diagonal, method={"2017": "bornhuetter_ferguson"})


@pytest.mark.parametrize("method", METHODS)
def test_split_losses_add_up_to_the_unsplit_answer(method):
    whole = triangle_rows(SMALL).assign(claim_count=10.0, paid_losses=[1, 1, 1, 1, 700, 1.0])
    shares = {"indemnity": 0.6, "medical": 0.4}
    parts = {f"{m}_{p}": whole[m] * shares[p] for m in (REPORTED, "paid_losses") for p in shares}
    chosen = {"method": dict.fromkeys(["2016", "2017"], method), "expected_loss_ratio": 0.65}
    split = picked(whole.assign(**parts), average_value=70, **chosen).history
    expected = ultimates(whole, average_value=70, **chosen)
    assert list(split["ultimate_losses"]) == pytest.approx(expected)
    assert list(split["fs_medical"]) == pytest.approx(list(split["fs"]))


def test_errors_by_method_worked_by_hand():
    rows = triangle_rows(SMALL).assign(claim_count=10.0)  # identical ratios: Mack's error is nil
    miss = np.log(1.5) / np.sqrt(3)  # 500 is expected every year, and 750 comes once
    errors = {"bornhuetter_ferguson": 0.6 * miss, "average_value": miss, "expected_ratio": 0.5}
    for method, error in errors.items():
        found = picked(rows, method={"2017": method}).history["development_error"]
        assert list(found) == pytest.approx([0, 0, error])


def test_a_period_set_by_an_expected_ratio_does_not_steer_the_projection():
    level = 700 * np.exp(np.random.default_rng(1).normal(0, 0.02, 10))
    rows = triangle_rows([[each / 2, *[each] * (9 - year)] for year, each in enumerate(level)])
    chosen = {"model": "trend", "method": {"2024": "expected_ratio"}}
    low, high = (
        picked(rows, expected_loss_ratio=ratio, **chosen).projection["loss_ratio"].item()
        for ratio in (0.55, 0.9)
    )
    assert (low, high) == pytest.approx((0.7, 0.7), abs=0.04)
    assert only(rows).history["development_error"].max() < 0.01


@pytest.mark.parametrize(
    ("what", "item", "value"),
    [
        ("factor", "paid_losses 12", 2),
        ("factor", f"{REPORTED} 13", 2),
        ("factor", f"{REPORTED} 36", 2),
        ("tail", "reported", 2),
        ("exclude_link", f"{REPORTED} 2017 12", True),
        ("exclude_link", f"{REPORTED} 1999 12", True),
        ("method", "2017Q1", "cape_cod"),
    ],
)
def test_an_item_that_the_data_lacks_draws_a_warning(what, item, value):
    found = picked(triangle_rows(SMALL), **{what: [item] if value is True else {item: value}})
    assert list(found.history["ultimate_losses"]) == [500, 500, 750]
    assert said(found, f"{item} is not used")[0].serious
    with pytest.raises(LookupError):
        development_default(found, what, item)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"measure": "incurred"}, "reported, paid, average, not 'incurred'"),
        ({"average": "volume_0"}, "not 'volume_0'"),
        ({"factor": {REPORTED: 1.1}}, "a triangle and an age"),
        ({"factor": {f"{REPORTED} 12": "1.1"}}, "factor for reported_losses 12"),
        ({"tail": {REPORTED: 0}}, "tail for reported_losses"),
        ({"tail": 1.05}, "tail takes a table"),
        ({"exclude_link": f"{REPORTED} 2015 12"}, "takes a list"),
        ({"exclude_link": [f"{REPORTED} 12 2015"]}, "'12' is not a period"),
        ({"method": {"2015": "bf"}}, "method for 2015"),
        ({"expected_loss_ratio": 65}, "from 1% to 500%"),
        ({"average_value": float("nan")}, "average value"),
    ],
)
def test_a_bad_selection_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        DevelopmentSelections(**fields)


def test_the_parallelograms_areas_worked_by_hand():
    steps = [Change(2020.5, 1.1, in_force=False), Change(2020.75, 1.2, in_force=True)]
    found = parallelogram(steps, 2020, 2020, Basis())
    sizes = {round(area.level, 2): area.size for area in found.areas}
    assert sizes == pytest.approx({1: 23 / 32, 1.1: 1 / 32, 1.2: 5 / 32, 1.32: 3 / 32})
    assert list(change_table(steps)["date"]) == ["2020-07-01", "2020-10-01"]


@pytest.mark.parametrize("basis", [Basis(), Basis(periods="policy"), Basis(term_months=6)])
def test_the_areas_of_a_year_give_its_average_level(basis):
    rng = np.random.default_rng(0)
    steps = [Change(rng.uniform(2019, 2022), rng.uniform(0.8, 1.3), i % 3 == 0) for i in range(9)]
    found = parallelogram(steps, 2020, 2020, basis)
    assert sum(area.size for area in found.areas) == pytest.approx(1)
    average = sum(area.size * area.level for area in found.areas)
    assert average == pytest.approx(found.years["average_level"].item())
