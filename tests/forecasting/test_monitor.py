"""Figures: Whitney and Outwater, The Past and the Future of Workmen's Compensation Ratemaking."""

import pandas as pd
import pytest

from forecasting import InputError, frequency_monitor

COLUMNS = [
    "premium_in_force",
    "modified_premium",
    "notices",
    "modified_frequency",
    "actual_frequency",
]
PRINTED = {
    "quarter": [
        (30_804_076, 30_753_365, 42_552, 138, 138),
        (31_251_978, 29_096_752, 47_939, 165, 153),
        (30_503_985, 26_894_988, 55_162, 205, 181),
        (29_743_842, 26_809_774, 54_300, 203, 183),
        (29_264_270, 26_384_822, 42_641, 162, 146),
        (29_685_025, 27_345_683, 51_711, 189, 174),
        (30_117_250, 29_474_959, 64_119, 218, 213),
        (30_116_737, 32_782_124, 65_016, 198, 216),
        (30_010_250, 34_198_140, 59_889, 175, 199),
        (30_315_846, 36_290_605, 69_255, 191, 228),
        (30_560_592, 35_529_175, 80_454, 226, 263),
    ],
    "year": [
        (122_303_881, 113_554_879, 199_953, 176, 163),
        (119_183_282, 115_987_588, 223_487, 193, 188),
        (90_886_688, 106_017_920, 209_598, 198, 231),
    ],
}


@pytest.fixture
def new_york(fixtures):
    return pd.read_csv(fixtures / "published" / "new_york_1921_1923.csv")


def test_months_match_the_paper_but_for_its_misprint(new_york):
    found = frequency_monitor(new_york).periods
    # The paper rounds its index ratios to four places.
    assert list(found["modified_premium"]) == pytest.approx(
        list(new_york["printed_modified_premium"]), rel=1e-4
    )
    assert list(found["modified_frequency"].round()) == list(new_york["printed_modified_frequency"])
    differs = found["actual_frequency"].round() != new_york["printed_actual_frequency"]
    assert list(found["period"][differs]) == ["1923-07"]
    assert found["actual_frequency"][differs].round().item() == 262


@pytest.mark.parametrize("by", PRINTED)
def test_quarters_and_years_match_the_paper(new_york, by):
    found = frequency_monitor(new_york, by=by).periods
    printed = pd.DataFrame(PRINTED[by], columns=COLUMNS)
    for column in COLUMNS:
        near = {"premium_in_force": {"abs": 0}, "notices": {"abs": 0}}
        near["modified_premium"] = {"rel": 1e-4}
        # The paper prints 199 for 1923Q1's 199.56.
        tolerance = near.get(column, {"abs": 0.6})
        assert list(found[column]) == pytest.approx(list(printed[column]), **tolerance)


def test_third_quarters_run_far_above_first(new_york):
    found = frequency_monitor(new_york, by="quarter")
    by_year = found.periods.pivot_table("modified_frequency", "year", "season")
    excess = (100 * (by_year["Q3"] / by_year["Q1"] - 1)).round()
    assert (excess.min(), excess.max()) == pytest.approx((29, 49), abs=1)
    factors = found.seasons.set_index("season")["factor"]
    assert (factors.idxmin(), factors.idxmax()) == ("Q1", "Q3")
    assert factors.mean() == pytest.approx(1)


def test_a_part_year_is_not_compared_with_a_whole_one(new_york):
    years = frequency_monitor(new_york, by="year").periods
    assert list(years["complete"]) == [True, True, False]
    assert list(years["change"].isna()) == [True, False, True]
    assert years["change"][1] == pytest.approx(193 / 176 - 1, abs=0.005)


def test_unit_row_order_and_index_base_change_nothing(new_york):
    other = new_york.assign(
        premium_in_force=new_york["premium_in_force"] / 1000,
        payroll_index=new_york["payroll_index"] * 7,
    )
    both = pd.concat([other.assign(segment="A"), other[::-1].assign(segment="B")])
    for found in (frequency_monitor(other[::-1], unit=1000), frequency_monitor(both, unit=1000)):
        frequency = found.periods["modified_frequency"].round()
        assert list(frequency) == list(new_york["printed_modified_frequency"])


@pytest.mark.parametrize(
    ("edit", "options", "message"),
    [
        ({"notices": -1}, {}, "row 0, notices"),
        ({"payroll_index": 0}, {}, "row 0, payroll_index"),
        ({"month": "1921-01"}, {}, "given twice"),
        ({}, {"by": "week"}, "cannot be shown by week"),
        ({}, {"segment": "Ohio"}, "no segment 'Ohio'"),
        ({}, {"unit": 0}, "money unit"),
    ],
)
def test_bad_input(new_york, edit, options, message):
    with pytest.raises(InputError, match=message):
        frequency_monitor(new_york.assign(**edit), **options)


@pytest.fixture
def two_trades(fixtures):
    """Office has 20 notices per $100,000 in every month, and Roofing 100. Roofing lacks June."""
    return pd.read_csv(fixtures / "faults" / "late_segment" / "notices.csv")


@pytest.mark.parametrize(("by", "lacks"), [("month", "2025-06"), ("quarter", "2025Q2")])
def test_a_late_segment_leaves_the_period_incomplete(two_trades, by, lacks):
    found = frequency_monitor(two_trades, by=by).periods
    partial = found[~found["complete"]]
    assert partial[["period", "lacking"]].to_numpy().tolist() == [[lacks, "Roofing"]]
    assert partial["change"].isna().all()


def test_the_month_before_a_late_one_is_still_compared(two_trades):
    may = frequency_monitor(two_trades).periods.set_index("period").loc["2025-05"]
    now, before = (456 + 1280) / (2.28 + 1.28), (432 + 1160) / (2.16 + 1.16)
    assert may["change"] == pytest.approx(now / before - 1)


def test_a_gap_in_one_segment_is_compared_with_neither_year(two_trades):
    gap = (two_trades["segment"] == "Office") & (two_trades["period"] == "2024-03")
    found = frequency_monitor(two_trades[~gap]).periods.set_index("period")
    assert found.loc["2024-03", "lacking"] == "Office"
    assert found.loc[["2024-03", "2025-03"], "change"].isna().all()


@pytest.mark.parametrize("kept", ["period >= '2024-07'", "period <= '2023-12'"])
def test_a_segment_that_joins_or_leaves_is_no_change_in_frequency_or_season(two_trades, kept):
    rows = two_trades[:-1].query(f"segment == 'Office' or {kept}")
    found = frequency_monitor(rows)
    assert found.periods["complete"].all()
    changes = found.periods["change"].dropna().tolist()
    assert changes == pytest.approx([0] * 17)
    assert not found.periods["same_segments"].all()
    assert (found.seasons["factor"] - 1).abs().le(0.001).all()


def test_segments_are_compared_only_in_periods_that_they_have_whole(two_trades):
    doubled = (two_trades["segment"] == "Office") & (two_trades["period"] >= "2025")
    two_trades.loc[doubled, "notices"] *= 2
    rows = frequency_monitor(two_trades, by="quarter").segments.set_index(["period", "segment"])
    figures = rows.loc["2025Q1"].loc[["Office", "Roofing"], ["modified_frequency", "change"]]
    assert figures.to_numpy().ravel() == pytest.approx([40, 1, 100, 0])
    assert list(rows.loc["2025Q2"].index) == ["Office"]
