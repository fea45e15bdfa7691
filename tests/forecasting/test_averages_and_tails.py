"""Paid and reported averaged, a trended expected loss ratio, and the evidence for a tail."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from forecasting.core.codes import Code
from tests.forecasting import test_reserving
from tests.forecasting.books import triangle_rows
from tests.forecasting.test_reserving import REPORTED, SMALL, sample

picked = partial(test_reserving.picked, model="latest")
ultimates = partial(test_reserving.ultimates, model="latest")

# By chain ladder: 500, 500 and 750 from reported, and 400, 600 and 800 from paid.
PAID = [[100, 200, 400], [150, 300], [200]]


def both(reported=SMALL, paid=PAID):
    return triangle_rows(reported).assign(paid_losses=triangle_rows(paid)[REPORTED])


def in_parts():
    """Medical is twice indemnity in reported losses, and three times in paid."""
    rows = both()
    reported, paid = rows.pop(REPORTED), rows.pop("paid_losses")
    return rows.assign(
        reported_losses_indemnity=reported,
        reported_losses_medical=2 * reported,
        paid_losses_indemnity=paid,
        paid_losses_medical=3 * paid,
    )


def codes(segment):
    return {each.code for each in segment.caveats if each.serious}


def test_the_average_is_even_until_a_weight_is_selected():
    assert ultimates(both(), measure="average") == pytest.approx([450, 550, 775])
    found = picked(both(), measure="average", paid_weight={"all": 0.25})
    assert list(found.history["ultimate_losses"]) == pytest.approx([475, 525, 762.5])
    assert list(found.history["losses"]) == [500, 400, 300]
    assert set(found.development) == {REPORTED, "paid_losses"}


def test_each_part_has_its_own_weight():
    weights = {"indemnity": 1.0, "all": 0.0}
    assert ultimates(in_parts(), measure="average", paid_weight=weights) == pytest.approx(
        [400 + 1000, 600 + 1000, 800 + 1500]
    )


@pytest.mark.parametrize(("weight", "alone"), [(0.0, "reported"), (1.0, "paid")])
def test_all_the_weight_on_one_measure_gives_that_measure(weight, alone):
    more = {"method": {"2017": "cape_cod"}, "tail": {"paid_losses_medical": 1.2}}
    found = picked(in_parts(), measure="average", paid_weight={"all": weight}, **more)
    pd.testing.assert_frame_equal(
        found.projection, picked(in_parts(), measure=alone, **more).projection
    )


def test_bornhuetter_ferguson_is_the_average_of_its_paid_and_reported_answers():
    more = {"method": {"2017": "bornhuetter_ferguson"}, "expected_loss_ratio": 0.6}
    paid, reported = 200 + 600 * (1 - 1 / 4), 300 + 600 * (1 - 1 / 2.5)
    assert ultimates(both(), measure="average", **more)[2] == pytest.approx((paid + reported) / 2)


def test_what_cannot_be_averaged_draws_a_warning():
    rows = both()
    rows.loc[rows["period"] == 2017, "paid_losses"] = np.nan
    found = picked(rows, measure="average")
    assert found.history["ultimate_losses"].iloc[-1] == pytest.approx(750)
    assert Code.OTHER_MEASURE_USED in codes(found)
    assert Code.OTHER_MEASURE_USED in codes(picked(triangle_rows(SMALL), measure="average"))
    assert Code.OTHER_MEASURE_USED not in codes(picked(both(), measure="average"))
    for unused in (
        {"paid_weight": {"all": 0.3}},
        {"measure": "average", "paid_weight": {"medical": 0.3}},
    ):
        assert Code.SELECTION_NOT_USED in codes(picked(both(), **unused))


def test_paid_and_reported_need_a_pattern_each():
    pattern = pd.DataFrame({"age_months": [12, 36], "to_ultimate": [2.0, 1.0]})
    assert Code.SHARED_PATTERN in codes(
        picked(both(), measure="average", tables={"pattern": pattern})
    )
    pattern = pd.concat([pattern, pattern.assign(measure="paid", to_ultimate=[5.0, 1.25])])
    found = picked(both(), measure="average", tables={"pattern": pattern})
    assert found.history["ultimate_losses"].iloc[-1] == pytest.approx((300 * 2 + 200 * 5) / 2)
    assert Code.SHARED_PATTERN not in codes(found)


def test_a_trended_expected_ratio_recovers_a_book_that_trends():
    truth = 500 * 1.1 ** np.arange(5)
    rows = triangle_rows([[0.4 * x, 0.8 * x, x][: 5 - year] for year, x in enumerate(truth)])
    for method in ("bornhuetter_ferguson", "cape_cod", "expected_ratio"):
        chosen = {"method": {"2018": method, "2019": method}}
        assert ultimates(rows, expected_loss_trend=0.1, **chosen) == pytest.approx(truth)
        assert ultimates(rows, **chosen)[-1] < 0.95 * truth[-1]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("curve", ["exponential", "inverse_power"])
@pytest.mark.parametrize(("name", "first", "years"), [("raa", 12, 100), ("genins", 36, 25)])
def test_fitted_tails_agree_with_chainladder(cl, curve, name, first, years):
    triangle, rows, _ = sample(cl, name)
    theirs = cl.TailCurve(curve, fit_period=(first, None), extrap_periods=years).fit(triangle)
    ours = picked(rows, tail_from_age=first, tail_to_age=120 + 12 * years).reserving.tails[REPORTED]
    assert ours.tails[curve] == pytest.approx(theirs.tail_.iloc[0, 0], rel=1e-9)


def test_factors_that_do_not_fall_give_no_curve():
    rows = triangle_rows([np.cumprod([100, 1.01, 1.02, 1.03, 1.04])[: 5 - n] for n in range(5)])
    assert picked(rows).reserving.tails[REPORTED].tails == {}


def test_paid_is_bridged_to_reported_and_the_warning_then_stops():
    tails = {REPORTED: 1.04}
    found = picked(both(), measure="paid", tail=tails)
    assert Code.MISSING_TAIL in codes(found)
    tails["paid_losses"] = found.reserving.tails["paid_losses"].tails["reported"]
    assert tails["paid_losses"] == pytest.approx(500 / 400 * 1.04)
    found = picked(both(), measure="paid", tail=tails)
    assert Code.MISSING_TAIL not in codes(found)
    assert found.reserving.tails["paid_losses"].tails["reported"] == pytest.approx(1.3)


def test_a_triangle_with_no_weight_needs_no_tail():
    chosen = {"measure": "average", "tail": {REPORTED: 1.0}}
    assert Code.MISSING_TAIL in codes(picked(both(), **chosen))
    assert Code.MISSING_TAIL not in codes(picked(both(), paid_weight={"all": 0}, **chosen))


def test_a_benchmark_gives_a_tail_and_develops_nothing():
    pattern = pd.DataFrame(
        {"age_months": [24, 48], "to_ultimate": [2, 1 / 0.9], "use": "benchmark"}
    )
    found = picked(triangle_rows(SMALL), tables={"pattern": pattern})
    assert found.reserving.tails[REPORTED].tails["benchmark"] == pytest.approx(1 / 0.7)
    pd.testing.assert_frame_equal(found.projection, picked(triangle_rows(SMALL)).projection)


@pytest.mark.parametrize("model", ["auto", "trend"])
def test_a_tail_scales_the_projection_and_widens_its_range(model):
    rng = np.random.default_rng(0)
    sizes = 600 * np.exp(rng.normal(0, 0.02, 12))
    rows = triangle_rows([[x / 2, x, x][: 12 - year] for year, x in enumerate(sizes)])
    plain, tailed = (
        picked(rows, model=model, tail={REPORTED: t}).projection.iloc[0] for t in (1, 1.3)
    )
    assert tailed["loss_ratio"] == pytest.approx(1.3 * plain["loss_ratio"], rel=1e-3)
    widths = [np.log(each["upper_80"] / each["loss_ratio"]) for each in (plain, tailed)]
    assert widths[1] == pytest.approx(np.hypot(widths[0], 1.2816 * 0.5 * np.log(1.3)), rel=0.02)


@pytest.mark.parametrize(
    ("benchmark", "tail", "warned"),
    [(1.06, {}, True), (1.01, {}, False), (1.06, {REPORTED: 1}, False)],
)
def test_a_benchmark_s_tail_is_not_left_out_in_silence(benchmark, tail, warned):
    rows = triangle_rows([[50, 100, 100], [50, 100], [50]])
    pattern = pd.DataFrame(
        {"age_months": [12, 36], "to_ultimate": [2, benchmark], "use": "benchmark"}
    )
    found = picked(rows, tables={"pattern": pattern}, tail=tail)
    assert (Code.MISSING_TAIL in codes(found)) == warned
