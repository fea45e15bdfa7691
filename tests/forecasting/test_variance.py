"""Results against a business plan. Expected values are worked by hand, or are identities."""

import numpy as np
import pandas as pd
import pytest

from forecasting import Basis
from forecasting.core.codes import Code
from forecasting.core.periods import Grain, parse_period
from forecasting.outlook.book_results import BookResults, book_results, frozen_plan
from forecasting.outlook.business_plan import against_plan
from forecasting.outlook.scenarios import BASELINE, Scenario, run_scenario, setting
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from reports.exhibits.executive.variance import PlanReport
from reports.exhibits.waterfall import bars
from tests.forecasting import books

PLAN = ["segment", "period", "planned_premium", "planned_loss_ratio", "price_change"]


def results(rows, expense_ratio=0.25, loss_factor=1.1, through="9999"):
    """Rows of segment, period, premium, losses and collected level. Later ones are projected."""
    rows = pd.DataFrame(rows, columns=["segment", "period", "premium", "losses", "level"])
    grain = parse_period(rows["period"][0])[0]
    ahead, periods = rows["period"] > through, [parse_period(each)[1] for each in rows["period"]]
    rows = rows.assign(period=periods, mix=1.0, projected=ahead, held=ahead)
    terms = {"expense_ratio": expense_ratio, "loss_factor": loss_factor, "excess_load": 1.0}
    return BookResults(grain, rows, pd.DataFrame(terms, rows["segment"].unique()))


def plan(*rows):
    return pd.DataFrame([dict(zip(PLAN, row, strict=False)) for row in rows])


def codes(found):
    return {each.code for each in found.caveats}


def causes(found, segment="", measure="underwriting"):
    return list(found.variance(found.of(segment)).causes(measure).values())


# Ohio's price rose 12.2% where 2% was planned, so it is 10% over plan. Iowa's is 5% under.
BOOK = results(
    [
        ("Ohio", "2025", 500, 300, 1.0),
        ("Iowa", "2025", 400, 200, 0.8),
        ("Ohio", "2026", 880, 500, 1.122),
        ("Iowa", "2026", 285, 140, 0.76),
    ]
)
PLANNED = plan(("Ohio", "2026", 600, 0.6, 0.02), ("Iowa", "2026", 400, 0.5, 0.0))


def test_a_case_worked_by_hand():
    # At the plan's prices, premium is 880 ÷ 1.1 = 800 and 285 ÷ 0.95 = 300: 10% over the 1,000.
    # Planned margins are 0.75 − 1.1 × 0.6 = 9% and 0.75 − 1.1 × 0.5 = 20%, or 54 + 80 = 134.
    found = against_plan(PLANNED, BOOK, 2026)
    total = found.variance(found.cells)
    assert total.planned("underwriting") == pytest.approx(134)
    assert total.result("underwriting") == pytest.approx(1165 * 0.75 - 640 * 1.1)
    volume, mix = 134 * 0.1, (800 - 660) * 0.09 + (300 - 440) * 0.2
    price, losses = (80 - 15) * 0.75, -1.1 * ((500 - 480) + (140 - 150))
    assert causes(found) == pytest.approx([volume, mix, price, losses])
    # By itself, Iowa is 100 short at a margin of 20%, and none of that is mix.
    assert causes(found, "Iowa") == pytest.approx([-20, 0, -11.25, 11])
    iowa = PlanReport(found, "", 1, "2026").by_segment().rows[0]
    assert (iowa["segment"], iowa["volume_and_mix"]) == ("Iowa", pytest.approx(-20))
    ratios = [560 / 1000, 560 / 1000, 630 / 1100, 630 / 1165, 640 / 1165]
    assert list(total.levels["loss_ratio"].values()) == pytest.approx(ratios)
    combined = [0.25 + 1.1 * each for each in ratios]
    assert list(total.levels["combined_ratio"].values()) == pytest.approx(combined)
    assert (codes(found), len(found.left_out)) == (set(), 0)


def random_case(seed):
    rng = np.random.default_rng(seed)
    names = [f"State {place}" for place in range(rng.integers(1, 6))]
    book_grain, plan_grain = (list(Grain)[place] for place in rng.integers(4, size=2))
    rows = [
        (name, period, *(rng.uniform([1e6, 1e5, 0.7], [9e8, 7e8, 1.4]) / book_grain))
        for name in names
        for period in book_grain.labels(range(2025 * book_grain, 2027 * book_grain))
    ]
    planned = [
        (name, period, rng.uniform(0, 9e8) / plan_grain, *rng.uniform([0.3, -0.1], [1.1, 0.1]))
        for name in (names if seed % 4 else [None])
        for period in plan_grain.labels(range(2026 * plan_grain, 2027 * plan_grain))
    ]
    terms = rng.uniform([[0.1], [1]], [[0.4], [1.3]], (2, len(names)))
    book = results(rows, *terms)
    book.rows["mix"] = rng.uniform(0.9, 1.1, len(rows))
    return plan(*planned), book


@pytest.mark.parametrize("seed", range(12))
def test_the_variance_adds_up(seed):
    planned, book = random_case(seed)
    found = against_plan(planned, book, 2026)
    total = found.variance(found.cells)
    earned = book.rows[book.rows["period"] // book.grain == 2026].join(book.segments, on="segment")
    costs = earned["premium"] * earned["expense_ratio"] + earned["losses"] * earned["loss_factor"]
    planned_losses = planned["planned_premium"] * planned["planned_loss_ratio"]
    ends = {
        "premium": (planned["planned_premium"].sum(), earned["premium"].sum()),
        "loss_ratio": (
            planned_losses.sum() / planned["planned_premium"].sum(),
            earned["losses"].sum() / earned["premium"].sum(),
        ),
    }
    if found.by_segment:
        terms = planned.join(book.segments, on="segment")
        kept = planned["planned_premium"] * (1 - terms["expense_ratio"])
        margin = (kept - planned_losses * terms["loss_factor"]).sum()
        ends["underwriting"] = margin, (earned["premium"] - costs).sum()
        ends["combined_ratio"] = 1 - margin / ends["premium"][0], costs.sum() / ends["premium"][1]
    for measure, (start, end) in ends.items():
        assert total.planned(measure) == pytest.approx(start)
        assert start + sum(total.causes(measure).values()) == pytest.approx(end)
    assert total.causes("premium")["mix"] == pytest.approx(0, abs=1e-3)
    for by in ("segment", "period"):
        parts = found.variances(found.cells, by).values()
        added = np.sum([list(each.causes("underwriting").values()) for each in parts], axis=0)
        assert added == pytest.approx(causes(found), abs=1e-3)

    # As printed, too.
    report = PlanReport(found, "", 1, "2026")
    shown = (report.level_text(bar.value) for bar in bars(report.steps()))
    start, *moves, end = (
        float(t.replace("−", "-").replace("$", "").replace(",", "").rstrip("MK")) for t in shown
    )
    assert start + sum(moves) == pytest.approx(end, abs=1e-6)


@pytest.mark.parametrize(
    ("ohio", "iowa", "cause"),
    [
        ((720, 432, 1.02), (480, 240, 0.8), 0),
        ((700, 420, 1.02), (300, 150, 0.8), 1),
        ((660, 360, 1.122), (400, 200, 0.8), 2),
        ((600, 390, 1.02), (400, 200, 0.8), 3),
    ],
    ids=["volume", "mix", "price", "losses"],
)
def test_one_departure_from_plan_has_one_cause(ohio, iowa, cause):
    before = [("Ohio", "2025", 1, 1, 1.0), ("Iowa", "2025", 1, 1, 0.8)]
    book = results([*before, ("Ohio", "2026", *ohio), ("Iowa", "2026", *iowa)])
    moved = np.abs(causes(against_plan(PLANNED, book, 2026))) > 1e-9
    assert np.flatnonzero(moved).tolist() == [cause]


def quarters(segment, year, count=4, level=1.0):
    return [(segment, f"{year}Q{place + 1}", 100 * level, 60, level) for place in range(count)]


def test_a_yearly_plan_meets_only_whole_years_and_what_is_left_out_is_named():
    book = results(
        [
            *quarters("Ohio", 2025),
            *quarters("Ohio", 2026, level=1.05),
            *quarters("Iowa", 2026, count=3),
            *quarters("Utah", 2026),
        ]
    )
    planned = plan(*((name, "2026", 400, 0.6, 0.0) for name in ("OHIO", "Iowa", "Maine")))
    found = against_plan(planned, book, 2026)
    assert found.cells[["segment", "period"]].to_numpy().tolist() == [["Ohio", "2026"]]
    assert causes(found) == pytest.approx([0, 0, 20 * 0.75, 0])
    assert sorted(PlanReport(found, "", 1, "2026").left_out_lines()) == [
        "Iowa, 2026: no actual or projected result for the whole period.",
        "Maine, 2026: the book has no such segment.",
        "Utah, 2026: not in the plan.",
    ]


def test_the_rest_of_the_year_grows_as_planned_from_where_the_business_stands():
    book = results(
        [each for y in (2025, 2026, 2027) for each in quarters("Ohio", y)], through="2026Q2"
    )

    def compared(year, *premiums, price=0.0):
        rows = (("Ohio", f"{year}Q{at + 1}", each, 0.6, price) for at, each in enumerate(premiums))
        found = against_plan(plan(*rows), book, year)
        assert causes(found)[1:] == pytest.approx([0, 0, 0], abs=1e-9)
        return pytest.approx(found.cells["premium"].tolist()), codes(found)

    assert compared(2026, 100, 100, 110, 120) == ([100, 100, 110, 120], set())
    assert compared(2026, 100, 125, 150, 175) == ([100, 100, 120, 140], set())  # 20% short
    assert compared(2026, 100, 125, 100, 100) == ([100] * 4, set())  # planned again at today's size
    assert compared(2027, 102, 104, 106, 108) == ([102, 104, 106, 108], set())
    assert compared(2027, *[150] * 4) == ([150] * 4, {Code.PLAN_SIZE_TAKEN})
    level = {Code.PLAN_SIZE_HELD, Code.PLAN_PRICE_ASSUMED}
    assert compared(2027, *[110] * 4, price=np.nan) == ([100] * 4, level)
    assert compared(2027, *[0.1] * 4) == (
        [100] * 4,
        {Code.PLAN_SIZE_HELD, Code.PLAN_ON_ANOTHER_SCALE},
    )

    yearly = against_plan(plan(("Ohio", "2026", 500, 0.6, 0.0)), book, 2026)
    assert codes(yearly) == {Code.PLAN_SIZE_HELD}
    to_date = (
        "Through 2026Q2, $200 is earned, which is 40% of the plan for 2026, at a loss ratio of 60"
    )
    assert to_date in PlanReport(yearly, "", 1, "2026Q2").lead()


def test_a_shift_between_industry_groups_is_mix_unless_it_was_planned():
    # Contracting, at 80% against Office's 50%, gains 3 points of share a year: 0.9 of loss ratio.
    tables = {"experience": books.shifting(11), "rate_changes": books.changes(("2010-01-01", 0.0))}
    inputs = ReviewInputs(tables, Basis(), (Override("planned_mix", 0.7, item="Contracting"),))
    forecast = inputs.forecast()
    book = book_results(forecast, None, ())
    planned = plan(("All", "2024", 1e8, 0.671, 0.0))
    assert causes(against_plan(planned, book, 2024)) == pytest.approx([0, -9e5, 0, 0], abs=1)
    foreseen = planned.assign(planned_loss_ratio=0.68, mix_change=0.68 / 0.671 - 1)
    assert causes(against_plan(foreseen, book, 2024)) == pytest.approx([0] * 4, abs=1)
    baseline = run_scenario(setting(inputs, forecast), BASELINE)
    frozen = frozen_plan(book, baseline, baseline, "2025")
    assert frozen["mix_change"].tolist() == pytest.approx([0.71 / 0.68 - 1], abs=1e-6)
    assert causes(against_plan(frozen, book, 2025)) == pytest.approx([0] * 4, abs=200)


def test_part_of_a_quarterly_plan_is_not_set_against_a_whole_year():
    planned = plan(*(("Ohio", f"2026Q{place}", 150, 0.6) for place in (1, 2, 3)))
    found = against_plan(planned, BOOK, 2026)
    assert found.cells.empty
    assert dict(found.left_out[["segment", "why"]].to_numpy()) == {
        "Ohio": "part_planned",
        "Iowa": "not_planned",
    }


def test_what_could_make_the_split_wrong_is_a_warning():
    unpriced = against_plan(PLANNED.drop(columns="price_change"), BOOK, 2026)
    assert codes(unpriced) == {Code.PLAN_PRICE_ASSUMED}
    assert causes(unpriced, "Ohio")[2] == pytest.approx((880 - 880 / 1.122) * 0.75)
    no_base = against_plan(PLANNED.assign(base_year="2020"), BOOK, 2026)
    assert (codes(no_base), causes(no_base)[2]) == ({Code.PLAN_PRICE_NOT_MEASURED}, 0)
    assert "Price cannot be measured" in PlanReport(no_base, "", 1, "2026").summary()
    thousands = PLANNED.assign(planned_premium=PLANNED["planned_premium"] / 1000)
    assert codes(against_plan(thousands, BOOK, 2026)) == {Code.PLAN_ON_ANOTHER_SCALE}
    short = results([*quarters("Ohio", 2025), *quarters("Iowa", 2025), *quarters("Ohio", 2026)])
    whole = against_plan(plan((None, "2026", 700, 0.6, 0.0)), short, 2026)
    assert codes(whole) == {Code.PLAN_SEGMENTS_MISSING}


@pytest.fixture(scope="module")
def review():
    """Losses to 2015Q4, and rate changes that are still being earned after the forecast ends."""
    experience = pd.concat(
        books.book(books.noisy(16, seed), premium=size, segment=name)
        for seed, (name, size) in enumerate({"Ohio": 3e6, "Iowa": 1e6}.items())
    )
    filed = books.changes(("2015-07-01", 0.04), ("2016-10-01", 0.06))
    stated = {"lae_ratio": 0.1, "variable_expense_ratio": 0.2, "excess_load": 1.05}
    overrides = tuple(Override(*each) for each in stated.items())
    inputs = ReviewInputs({"experience": experience, "rate_changes": filed}, Basis(), overrides)
    fit = inputs.fit()
    return inputs, fit.forecast, inputs.indication(fit)


def test_a_frozen_scenario_differs_from_the_projection_only_by_what_it_changed(review):
    inputs, forecast, indication = review
    start, known = setting(inputs, forecast), book_results(forecast, indication, inputs.overrides)
    longer = book_results(start.baseline, indication, inputs.overrides)
    baseline = run_scenario(start, BASELINE)
    assert forecast.total.projection["period"].iloc[-1] == "2016Q4"

    def variance(scenario):
        frozen = frozen_plan(longer, baseline, run_scenario(start, scenario), "2017")
        found = against_plan(frozen, known, 2017)
        assert (
            len(found.cells),
            set(frozen["base_year"]),
        ) == (8, {"2015"})
        assert codes(found) == {Code.NO_MANUAL_PREMIUM}
        return np.round(np.array(causes(found)) / 1e3, 1).tolist()

    assert variance(BASELINE) == [0, 0, 0, 0]
    # A rise of 10% from January 1, 2016 is fully earned in 2017, and was not taken.
    premium = baseline.of("").set_index("period")["premium"].filter(like="2017").sum()
    rise = Scenario(name="Rise", rate_change=0.1, on=start.default_date.replace(year=2016))
    assert variance(rise) == pytest.approx([0, 0, -premium * 0.1 * 0.8 / 1e3, 0], abs=0.1)


def test_actual_losses_take_the_excess_load_and_price_needs_a_rate_history(review):
    inputs, forecast, indication = review
    rows = book_results(forecast, indication, inputs.overrides).rows
    given = inputs.tables["experience"]["ultimate_losses"].sum()
    assert rows.loc[~rows["projected"], "losses"].sum() == pytest.approx(given * 1.05)
    bare = ReviewInputs({"experience": inputs.tables["experience"]}, Basis())
    unrated = book_results(bare.forecast(), None, ())
    found = against_plan(plan(("Ohio", "2015", 12e6, 0.7, 0.05)), unrated, 2015)
    assert (causes(found)[2], found.has_expenses) == (0, False)
    assert Code.PLAN_PRICE_NOT_MEASURED in codes(found)
