"""The Premium, Rating and Schedule pages price a risk as the Pricing page does."""

from datetime import date

import pandas as pd
import pytest

from data.samples import illustrative_schedules
from rating import InputError
from rating.schedule import rate_inspections
from services.rating.pricing import Pricing
from tests.services.test_premium import priced_book

LOSS_COSTS = "class_code,effective_date,loss_cost\n0042,2024-01-01,2\n0042,2025-07-01,3\n"
MULTIPLIERS = "tier,effective_date,lcm\nBest,2024-01-01,1.25\nUsual,2024-01-01,1.5\n"
POLICIES = "risk,effective_date,class_code,payroll,tier\nAcme,2025-01-01,0042,1e6,best\n"


def upload(space, kind, text, replace=False):
    space.uploads.upload("small", kind, text.encode(), "a.csv", replace=replace, actor="ann")
    return space.books.open("small")


def premium(space, book, on=None):
    return space.premium.rated(book, space.premium.terms(book, on=on))


def test_the_rate_is_the_loss_cost_times_the_multiplier_of_the_tier(workspace):
    priced_book(workspace)
    upload(workspace, "classes", LOSS_COSTS)
    upload(workspace, "multipliers", MULTIPLIERS)
    book, july = upload(workspace, "policies", POLICIES), date(2025, 7, 1)
    rated = premium(workspace, book)
    assert rated.risks["manual_premium"].tolist() == [25_000, 20_000]  # Bolt has no tier
    assert "50.0% of the payroll, the rate is the classes table's manual rate" in rated.notes[1]

    book = upload(
        workspace,
        "exposure",
        "risk,class_code,policy_year,payroll,tier\nBolt,0042,2024,1e6,Usual\n",
    )
    assert workspace.premium.dates(book) == [date(2025, 1, 1), july]
    terms = workspace.premium.terms(book)
    for day, expected in ((date(2025, 1, 1), [25_000, 30_000]), (july, [37_500, 45_000])):
        assert premium(workspace, book, day).risks["manual_premium"].tolist() == expected
        scheduled = workspace.schedules.worksheet(book, terms.schedule.plan, "Acme", day)
        modified = workspace.mods.worksheet(book, terms.experience.plan, "Acme", day)
        policies = Pricing(workspace.results, book).rerated(day, day, day).by()
        assert scheduled.manual_premium == pytest.approx(expected[0])
        assert modified.payroll["manual_premium"].item() == pytest.approx(expected[0])
        assert policies["premium_from"].item() == pytest.approx(expected[0])


def test_with_no_manual_rates_what_cannot_be_priced_is_named(workspace):
    priced_book(workspace)
    classes = "class_code,loss_cost,expected_loss_rate,d_ratio\n0042,2,1,0.4\n"
    upload(workspace, "classes", classes, replace=True)
    book = upload(workspace, "multipliers", MULTIPLIERS)
    with pytest.raises(InputError, match=r"A risk with no tier has no multiplier.*100\.0%"):
        premium(workspace, book)
    rated = premium(workspace, upload(workspace, "policies", POLICIES))
    assert rated.risks["manual_premium"].tolist() == [25_000]
    assert "It is 50.0% of the payroll" in rated.doubts[0].text


def test_schedule_rating_takes_the_manual_rate_of_the_year_rated():
    days = ["2024-01-01", "2025-01-01", "2025-07-01"]
    classes = pd.DataFrame({"class_code": "A", "effective_date": days, "manual_rate": [2, 3, 4]})
    row = {"risk": "R", "class_code": "A", "payroll": 1e6, "category": "premises"}
    rows, plan = pd.DataFrame([row | {"modification": 0}]), illustrative_schedules()["judgement"]
    rated = (rate_inspections(plan, rows, classes, rating_year=y) for y in (2024, 2025, None))
    assert [each.risks["manual_rate"].item() for each in rated] == [2, 3, 4]
