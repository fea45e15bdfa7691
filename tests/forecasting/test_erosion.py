"""r follows wages. Two workers earn half and one and a half times the average, and the second is
always at the maximum, so r = (0.3 × wage + maximum) ÷ (2 × wage)."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecasting import Assumptions, Basis, InputError, Selections, forecast, indicate
from forecasting.core.codes import Code
from forecasting.selections.options import TextbookSelections
from tests.forecasting.books import book, changes, index

YEARS = np.arange(2015, 2030)
WAGE = 1000 * 1.04 ** (YEARS - 2015)
WAGES = pd.DataFrame({"wage_ratio": [0.5, 1.5], "workers": [1, 1]})
FIXED = {"2015-01-01": {"compensation_rate": 0.6, "maximum": 700, "average_wage": 1000}}
RAISED = FIXED | {"2020-01-01": FIXED["2015-01-01"] | {"maximum": 900, "average_wage": WAGE[5]}}


def r(maximum):
    levels = (0.3 * WAGE + maximum) / (2 * WAGE)
    return levels / levels[0]


def given(limits, **more):
    return {
        "indices": index(WAGE, "2015-01-01", "YS", "Wages"),
        "wages": WAGES,
        "basis": Basis(medical_share=0.0),
        "selections": Selections(model="trend", weekly_limits=limits),
    } | more


def run(limits, levels=None, **more):
    experience = book(0.7 * (r(700) if levels is None else levels)[:10], "2015")
    return forecast(experience, **given(limits, **more))["All"]


def warned(segment):
    return {each.code for each in segment.caveats if each.serious} - {Code.NO_RATE_HISTORY}


def test_erosion_leaves_fs_and_goes_into_r():
    found = run(FIXED)
    assert list(found.history["benefit_level"]) == pytest.approx(r(700)[:10])
    assert list(found.history["fs"]) == pytest.approx([1] * 10)
    assert found.projection["loss_ratio"].iloc[0] == pytest.approx(0.7 * r(700)[10])
    assert list(found.reserving.erosion.years["level"]) == pytest.approx(r(700)[:13])
    assert warned(found) == {Code.NARROW_RANGE}  # since the book has no noise
    assert found.reserving.benefit_changes == ()


def test_the_new_policies_take_the_wages_of_their_own_accidents():
    experience, new = book(0.7 * r(700)[:10], "2015"), Assumptions(effective_date=date(2026, 1, 1))
    found = indicate(experience, new, **given(FIXED))["All"]
    expected = 0.7 * r(700)[11:13].mean()
    assert found.rates.projected_loss_ratio == pytest.approx(expected)
    assert found.textbook.loss_ratio == pytest.approx(expected)


def test_no_figure_depends_on_the_horizon():
    pd.testing.assert_frame_equal(run(FIXED).history, run(FIXED, horizon=5).history)


def test_an_amendment_counts_once_whether_or_not_it_was_priced():
    levels = r(np.where(YEARS < 2020, 700, 900))
    price = (0.3 * WAGE[5] + 900) / (0.3 * WAGE[5] + 700) - 1
    for table in (None, changes(("2020-01-01", price, "in_force", "indemnity"))):
        found = run(RAISED, levels, benefit_changes=table)
        assert list(found.history["benefit_level"]) == pytest.approx(levels[:10])
        assert warned(found) == {Code.NARROW_RANGE}


def test_only_the_share_of_indemnity_that_is_governed_moves():
    half = {day: law | {"share": 0.5} for day, law in FIXED.items()}
    found = run(half, basis=Basis(medical_share=0.6)).history["benefit_level"]
    assert found[1] == pytest.approx(1 + 0.4 * 0.5 * (r(700)[1] - 1))


def test_a_law_with_no_limits_does_not_erode():
    found = run({"2015-01-01": {"compensation_rate": 0.6, "average_wage": 1000}})
    assert list(found.history["benefit_level"]) == pytest.approx([1] * 10)


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"indices": None}, Code.NO_WAGE_INDEX),
        ({"indices": index(WAGE[3:], "2018-01-01", "YS", "Wages")}, Code.NO_WAGE_INDEX),
        ({"wages": None}, Code.ILLUSTRATIVE_BENEFIT_CHANGES),
        ({"benefit_changes": changes(("2020-07-01", 0.02))}, Code.AMENDMENT_WITHOUT_LIMITS),
    ],
)
def test_what_could_make_r_wrong_is_a_warning(more, code):
    assert warned(run(FIXED, **more)) == {code}


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"July": FIXED["2015-01-01"]}, "keyed by dates"),
        ({"2015-01-01": {"maximum": 700}}, "compensation_rate and average_wage"),
        ({"2015-01-01": 700}, "has a table"),
        ({"2015-01-01": FIXED["2015-01-01"] | {"minimum": 800}}, "weekly maximum"),
    ],
)
def test_bad_limits_are_refused(limits, cause):
    with pytest.raises(InputError, match=cause):
        Selections(weekly_limits=limits)


@pytest.mark.parametrize(("limits", "trend"), [(FIXED, 0.01), (FIXED, None), ({}, 0.01)])
def test_a_selected_trend_is_said_to_need_the_erosion_left_out(limits, trend):
    textbook = TextbookSelections(loss_trend=trend)
    chosen = Selections(model="trend", weekly_limits=limits, textbook=textbook)
    experience = book(0.7 * r(700)[:10], "2015")
    found = indicate(experience, Assumptions(), **given(limits, selections=chosen))["All"]
    said = Code.TREND_BESIDE_EROSION in {each.code for each in found.caveats}
    assert said == bool(limits and trend)
