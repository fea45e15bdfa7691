from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pandas as pd
import pytest

from data.samples import illustrative_plans
from data.samples.employers import simulate_employers
from rating import SplitPlan, drop_claim, half_up, rate_book, worksheet
from tests.rating.employers import claims, payroll, risks, split, unrounded, whitney, zone

SHIPPED = illustrative_plans()
PLANS = SHIPPED | {
    "tight split": replace(
        SHIPPED["split"],
        split_point=500,
        accident_primary_limit=700,
        accident_limit=9_000,
        deductible=150,
    ),
    "balanced": replace(
        SHIPPED["whitney"], ordinary_only=True, balance_credits=True, catastrophe_limit=9_000
    ),
    "narrowing": replace(SHIPPED["neutral_zone"], zone_narrows_to=0.2, accident_limit=20_000),
}
each_plan = pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)


@pytest.fixture(scope="module")
def book():
    tables = simulate_employers(200, seed=4).tables
    # Accidents of several claims each, so that their limits bind.
    tables["claims"]["accident_id"] = (np.arange(len(tables["claims"])) // 3).astype(str)
    return tables


@each_plan
def test_more_loss_never_lowers_a_mod(plan, book):
    if plan is SHIPPED["whitney"]:  # see test_the_one_exception
        book = book | {"claims": book["claims"].drop(columns="accident_id")}
    rng, before, rises = np.random.default_rng(1), rate_book(plan, **book), 0
    for more in (1, 1, 1, 700, 300_000):
        losses = book["claims"].sample(frac=1, random_state=rng)
        losses["incurred"] += more * ~losses["risk"].duplicated()
        after = rate_book(plan, **book | {"claims": losses}, credit_scale=before.credit_scale)
        change = after.risks["unrounded_mod"] - before.risks["unrounded_mod"]
        assert change.min() >= -1e-11
        rises += (change > 1e-9).sum()
    assert bool(rises) == (plan.kind != "neutral_zone")  # which looks only at the injury


def test_the_one_exception():
    """At the catastrophe limit, a dearer death crowds out losses that have more credibility."""

    def mod(death):
        accident = [{"injury_type": "death", "incurred": death}, {"incurred": 10_000}]
        return unrounded(
            whitney(catastrophe_limit=10_000), *(c | {"accident_id": "X"} for c in accident)
        )

    assert [mod(10_000), mod(30_000)] == pytest.approx([0.88, 0.78])


def test_another_claim_never_lowers_a_neutral_zone_mod():
    exposure = payroll(*({"risk": str(n)} for n in range(25)))
    losses = claims(*({"risk": str(n)} for n in range(25) for _ in range(n)))
    mods = risks(zone(), exposure, losses)["mod"]
    assert mods.is_monotonic_increasing
    assert list(mods.iloc[[0, 4, 8, 12, 16, 20, 24]]) == [0.8, 0.9, 1, 1, 1.1, 1.2, 1.2]


@pytest.mark.parametrize("plan", [whitney(), split(), SplitPlan(split_point=1, g=11.9)])
def test_credibility_rises_with_size(plan):
    sizes = np.sort(10 ** np.random.default_rng(2).uniform(4, 11, 300))
    rated = risks(plan, payroll(*({"risk": str(s), "payroll": s} for s in sizes)))
    for part in plan.parts:
        z = rated[f"credibility_{part}"]
        assert z.is_monotonic_increasing
        assert 0 <= z.min() < z.max() <= 1


@each_plan
def test_row_order_does_not_matter(plan, book):
    shuffled = {kind: rows.sample(frac=1, random_state=3) for kind, rows in book.items()}
    one, other = (
        rate_book(plan, **t).risks.set_index("risk").sort_index() for t in (book, shuffled)
    )
    assert one["mod"].equals(other["mod"])
    pd.testing.assert_frame_equal(one, other, rtol=1e-9)


@each_plan
def test_a_worksheet_agrees_with_its_book_and_with_dropping_claims(plan, book):
    rated = rate_book(plan, **book).risks
    risk = rated[rated["claims"] > 15].iloc[0]
    sheet = worksheet(plan, **book, risk=risk["risk"])
    assert sheet.summary["unrounded_mod"] == pytest.approx(risk["unrounded_mod"])
    for part in plan.parts:
        assert sheet.claims[f"actual_{part}"].sum() == pytest.approx(risk[f"actual_{part}"])
    for claim in sheet.claims.nlargest(3, "incurred").itertuples():
        assert drop_claim(sheet, claim.claim_id).summary["unrounded_mod"] == pytest.approx(
            claim.mod_without
        )


def test_rounding_is_half_up_exactly():
    rng = np.random.default_rng(5)
    # Round payrolls, so that many products end in exactly a half.
    amounts = rng.integers(1, 10**6, 20_000) * rng.choice([1, 50, 1250], 20_000)
    rates = rng.integers(1, 3000, 20_000)
    exact = [Decimal(int(a)) * int(r) / 10_000 for a, r in zip(amounts, rates, strict=True)]
    assert sum(each % 1 == Decimal("0.5") for each in exact) > 500
    assert half_up(amounts * (rates / 100) / 100).tolist() == [
        int(e.quantize(1, ROUND_HALF_UP)) for e in exact
    ]
    mods = [(Decimal(n) / 1000).quantize(Decimal("0.01"), ROUND_HALF_UP) for n in range(-50, 5000)]
    assert half_up(np.arange(-50, 5000) / 1000, 2).tolist() == list(map(float, mods))


def test_mods_follow_the_simulated_hazard():
    simulated = simulate_employers()
    for plan in SHIPPED.values():
        rated = rate_book(plan, **simulated.tables, rating_year=2025)
        assert plan.illustrative
        assert rated.problems.empty
        assert np.corrcoef(rated.risks["mod"], simulated.hazard)[0, 1] > 0.3


def test_a_long_table_rates_the_same_in_order_and_shuffled():
    """Rows in order take a quicker path."""
    tables, plan = simulate_employers(150).tables, illustrative_plans()["split"]
    tables["claims"].loc[100:200, "segment"] = None
    mixed = {kind: rows.sample(frac=1, random_state=0) for kind, rows in tables.items()}
    one, other = (rate_book(plan, **each).risks.set_index("risk") for each in (tables, mixed))
    assert len(tables["claims"]) > 1000
    assert one["mod"].equals(other["mod"][one.index])
