from dataclasses import replace
from datetime import date

import pytest

from data.store.documents import BookSettings
from data.store.records import ConflictError
from forecasting.inputs.groups import segment_totals
from forecasting.review.bridge import RATING
from forecasting.selections.merit import PARTS
from rating import InputError
from rating.premium.plan import SCHEDULE_FIRST, PremiumPlan
from services.rating import plan_changes, rated_merit
from services.rating.plan_changes import PlanChange
from services.review.selecting import Pick
from tests.services.test_mods import PLAN, upload

# Two risks, each with 20,000 of manual premium. Acme has a mod of 0.9 and a credit of 25%, and Bolt
# neither, so the net pricing factor is (0.675 + 1) ÷ 2. Experience collected that, and lost 70%.
MERIT = 0.8375
HEAD = "period,earned_premium,ultimate_losses,payroll,manual_premium\n"
TABLES = {
    "classes": "class_code,manual_rate,expected_loss_rate,d_ratio\n0042,2,1,0.4\n",
    "exposure": "risk,class_code,policy_year,payroll\nAcme,0042,2024,1e6\nBolt,0042,2024,1e6\n",
    "claims": "risk,claim_id,policy_year,injury_type,incurred\n"
    "Acme,1,2024,temporary,8000\nBolt,2,2024,temporary,10000\n",
    "inspections_judgement": "risk,policy_year,category,modification,reason\n"
    "Acme,2024,premises,-0.1,a\nAcme,2024,employees,-0.1,b\nAcme,2024,management,-0.05,c\n",
    "experience": HEAD + "".join(f"{y},837500,586250,5e7,1e6\n" for y in range(2015, 2025)),
}
CAPPED = (0.9 * 0.85 + 1) / 2
CAP = PlanChange(credit_cap=0.15)


def priced_book(space):
    space.books.create(BookSettings(name="Small"), "ann")
    book = [upload(space, kind, text) for kind, text in TABLES.items()][-1]
    space.plans.add(book, PLAN, "ann")
    terms = PremiumPlan(name="Bare", experience_plan="plain", schedule_plan="judgement")
    space.premium.plans.add(book, terms, "ann")
    space.selecting.pick("small", [Pick("variable_expense_ratio", 0.3)], "ann")
    return space.books.open("small")


@pytest.fixture
def space(workspace):
    priced_book(workspace)
    return workspace


def now(space):
    return space.books.open("small")


def indicated(space):
    return space.results.indication(now(space)).total


def trial(space, change):
    book = now(space)
    before = space.premium.terms(book)
    return book, before, plan_changes.tried(space, book, before, change)


def adopt(space, change):
    book, before, after = trial(space, change)
    plan_changes.adopt(space, book, before, after, "Too generous", book.fingerprint, "ann")


def test_the_samples_rated_merit_factor_agrees_with_its_experience(workspace):
    book = workspace.books.open("eight-states")
    rated = workspace.premium.rated(book, workspace.premium.terms(book))
    rows = segment_totals(workspace.books.table(book, "experience")).groupby("segment").last()
    earned = (rows["earned_premium"] / rows["manual_premium"]).to_dict()
    assert rated.left_out.empty
    assert dict(rated.by_segment[["segment", "merit_factor"]].to_numpy()) == pytest.approx(
        earned, abs=0.01
    )
    assert workspace.premium.measured(book) == pytest.approx(earned)


@pytest.mark.parametrize("manual_premium", [True, False])
def test_a_cap_reaches_the_rate_the_loss_ratio_and_the_indication(space, manual_premium):
    if not manual_premium:
        bare = TABLES["experience"].replace(",manual_premium", "").replace(",1e6", "")
        upload(space, "experience", bare)
        with pytest.raises(InputError, match="needs manual premium"):
            space.premium.link("small", "bare", None, "Rated", "ann")
    found = plan_changes.effect(space, *trial(space, CAP))
    expected = {
        "merit_factor_after": CAPPED,
        "amount": 1800,
        "offset": MERIT / CAPPED - 1,
        "collected_rate_before": 2 * MERIT,
        "collected_rate_after": 2 * CAPPED,
        "projected_loss_ratio_after": 0.7 * MERIT / CAPPED,
        "indicated_change_before": 0,
        "indicated_change_after": MERIT / CAPPED - 1,
    }
    assert found.rows.loc["", list(expected)].to_dict() == pytest.approx(expected, abs=1e-4)
    assert (found.rise, found.fall) == (1, 0)


def test_an_adopted_change_flows_through_and_a_locked_review_keeps_its_own(space):
    with pytest.raises(InputError, match="Give a reason"):
        space.premium.link("small", "bare", None, " ", "ann")
    space.premium.link("small", "bare", None, "Every policy is rated", "ann")
    space.reviews.lock("small", "First", now(space).fingerprint, "ann")
    adopt(space, CAP)

    assert indicated(space).indicated_change == pytest.approx(MERIT / CAPPED - 1)
    assert rated_merit.selected(now(space).choices.overrides).why == "Every policy is rated"
    assert space.reviews.obstacles(now(space)) == []
    steps = space.reviews.open(now(space)).bridge.steps[""]
    assert steps[RATING] == pytest.approx(MERIT / CAPPED - 1)
    assert steps.drop(RATING).abs().max() < 1e-9
    locked = space.reviews.latest(now(space)).indication.total.waterfall.set_index("step")
    assert locked["rate"][list(PARTS[:2])].tolist() == pytest.approx([-0.1, -0.225])
    # The year before is still rated as it was.
    assert space.schedules.plans.in_force(now(space), "judgement", date(2024, 6, 1)).number == 0


@pytest.mark.parametrize("changed", ["claims table", "experience plan"])
def test_any_other_change_is_flagged_until_the_selection_is_updated(space, changed):
    space.premium.link("small", "bare", None, "Rated", "ann")
    if changed == "claims table":
        upload(space, "claims", TABLES["claims"].replace("8000", "10000"))
    else:
        space.plans.save(now(space), "plain", replace(PLAN, ballast=1e9), "ann", follows=1)
    said = f"out of date, after a change to the {changed}"
    assert any(said in each for each in space.results.indication(now(space)).warnings)
    with pytest.raises(InputError, match=said):
        space.reviews.lock("small", "First", now(space).fingerprint, "ann")
    space.premium.update("small", "bob")
    assert indicated(space).merit_factor == pytest.approx((0.75 + 1) / 2)
    assert space.reviews.obstacles(now(space)) == []


def test_whitneys_order_takes_back_what_was_credited_twice(space):
    # On the scheduled rate Acme expects 7,500, so its mod is 18,000 ÷ 17,500, or 1.03.
    book, before, after = trial(space, PlanChange(order=SCHEDULE_FIRST))
    twice = 20_000 * 0.75 * (1.03 - 0.9)
    assert space.premium.rated(book, before).total["credited_twice"] == pytest.approx(twice)
    amount = plan_changes.effect(space, book, before, after).rows.loc["", "amount"]
    assert amount == pytest.approx(twice)


def test_a_later_version_waits_for_its_date_and_is_not_overwritten(space):
    store, day = space.schedules.plans, date(2025, 7, 1)
    later = replace(store.open(now(space), "judgement").plan, credit_cap=0.15, effective_date=day)
    store.save(now(space), "judgement", later, "ann", follows=0)
    book = now(space)
    assert space.premium.dates(book) == [date(2025, 1, 1), day]
    rated = (space.premium.rated(book, space.premium.terms(book, on=on)) for on in (None, day))
    assert [each.total["merit_factor"] for each in rated] == pytest.approx([MERIT, CAPPED])
    with pytest.raises(InputError, match="takes effect on July 1, 2025"):
        adopt(space, PlanChange(credit_cap=0.2))
    with pytest.raises(ConflictError):
        plan_changes.adopt(space, *trial(space, CAP), "Why", "an older book", "ann")


def test_a_later_rating_date_says_that_its_mods_are_the_earlier_years(space):
    book = space.books.open("small")

    def warnings(day):
        rated = space.premium.rated(book, space.premium.terms(book, "bare", day))
        return [each.text for each in rated.doubts]

    assert warnings(date(2025, 7, 1)) == []
    assert "the mods are those for 2025, from policy years 2024" in warnings(date(2026, 1, 1))[0]
