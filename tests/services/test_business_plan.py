"""The business plan beside a book's reviews."""

import pytest

from forecasting import InputError
from forecasting.outlook.scenarios import BASELINE
from forecasting.review.inputs import ReviewInputs
from services.review import business_plan
from tests.services.test_peer_review import Department, add_users
from tests.services.test_reviews import Desk

HEAD = "segment,period,planned_premium,planned_loss_ratio\n"


def upload(desk, rows):
    content = (HEAD + rows).encode()
    desk.space.uploads.upload(desk.id, "business_plan", content, "p.csv", replace=True, actor="ann")


def freeze(desk, number=None):
    review = desk.space.reviews.open(desk.book, number)
    return business_plan.freeze(desk.space, desk.book, review, BASELINE, "2024", "ann")


def test_a_plan_refits_nothing_and_leaves_the_review_current(workspace, monkeypatch):
    desk, reviews = Desk(workspace), workspace.reviews
    desk.lock("Q4")
    monkeypatch.setattr(ReviewInputs, "fit", pytest.fail)
    monkeypatch.setattr(ReviewInputs, "forecast", pytest.fail)
    upload(desk, "NY,2023,900,0.6\nNJ,2023,1000,0.6\n")
    locked = reviews.latest(desk.book)
    assert not reviews.draft_differs(desk.book, locked)
    assert not reviews.must_roll_forward(desk.book)
    for review in (locked, reviews.open(desk.book)):
        found = business_plan.compare(workspace, desk.book, review, 2023)
        assert found.variance(found.cells).whole("premium") == pytest.approx(100)


def test_only_an_approved_review_is_frozen_and_other_years_are_kept(workspace):
    add_users(workspace)
    desk = Department(workspace)
    number = desk.submit()
    for unapproved in (None, number):
        with pytest.raises(InputError, match="Choose an approved review"):
            freeze(desk, unapproved)
    desk.peers.approve(desk.id, number, "", "bob")
    upload(desk, "NY,2023Q1,900,0.6\n")
    with pytest.raises(InputError, match="The plan is by quarter, and a scenario is by year"):
        freeze(desk, number)
    upload(desk, "NY,2023,900,0.6\nNY,2024,5,0.1\n")
    freeze(desk, number)
    rows = workspace.books.table(desk.shown, "business_plan")
    assert rows[["segment", "period", "planned_premium"]].to_numpy().tolist() == [
        ["NY", "2023", 900],
        ["NY", "2024", 1000],
        ["NJ", "2024", 1000],
    ]
    assert "from the scenario Baseline, in Q4" in desk.book.versions["business_plan"].note
