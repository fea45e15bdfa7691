"""Lock acts on what is on the screen, and on nothing that its user has not seen."""

import re

import pytest

from services.review.selecting import Pick
from tests.browser.actions import expect, field, go, retype, settled
from tests.services.test_reviews import Desk

pytestmark = pytest.mark.browser


def locked(desk):
    review = desk.space.reviews.latest(desk.book)
    return review and (review.name, {each.what: each.value for each in review.overrides})


def test_lock_takes_what_was_just_typed_and_a_mistake_is_withdrawn(
    url, page, workspace, serious_faults
):
    desk, lock = Desk(workspace), page.get_by_role("button", name="Lock this review")
    stated = {"effective_date": "2024-07-01", "variable_expense_ratio": 0.3}
    page.goto(f"{url}review?book=mine")
    retype(field(page, "Name"), "Spring filing")
    page.get_by_role("tab", name="Selections").click()
    expect(page.get_by_text("Assumptions as stated")).to_be_visible()
    page.reload()
    expect(field(page, "Name")).to_have_value("Spring filing")

    # A refusal outlasts the next field's save, and blocks Lock.
    retype(field(page, "LAE, of losses"), "0.12")
    page.keyboard.press("Tab")
    retype(field(page, "Profit"), "4")
    lock.click()
    expect(page.locator("#toast")).to_contain_text("Nothing was done")
    expect(field(page, "LAE, of losses")).to_have_accessible_description(re.compile("fraction"))
    assert locked(desk) is None
    retype(field(page, "LAE, of losses"), "12")
    lock.click()
    expect(page.locator(".badge")).to_contain_text("Spring filing: locked by")
    assert locked(desk) == ("Spring filing", stated | {"lae_ratio": 0.12, "profit_ratio": 0.04})

    # A colleague's change is not locked unseen, whether or not something was just typed.
    page.get_by_role("link", name="Go to the draft").first.click()
    expect(field(page, "Name")).to_have_value("2023 review")
    settled(page)
    desk.pick(Pick("lae_ratio", 0.2), actor="bob")
    lock.click()
    expect(page.get_by_text("The book changed after this page was drawn")).to_be_visible()
    expect(field(page, "LAE, of losses")).to_have_value("20%")
    settled(page)
    desk.pick(Pick("lae_ratio", 0.25), actor="bob")
    retype(field(page, "Profit"), "40")
    lock.click()
    expect(page.locator("#toast")).to_contain_text("changed elsewhere")
    assert locked(desk)[0] == "Spring filing"
    settled(page)
    lock.click()
    expect(page.locator(".badge")).to_contain_text("2023 review: locked by")
    assert locked(desk) == ("2023 review", stated | {"lae_ratio": 0.25, "profit_ratio": 0.4})

    page.get_by_text("Was it locked by mistake?").click()
    withdraw = page.get_by_role("button", name="Withdraw this review")
    withdraw.click()
    expect(page.get_by_text("Not withdrawn. Give a reason")).to_be_visible()
    retype(field(page, "Reason for withdrawing it"), "Profit should be 4%")
    assert serious_faults(page) == []
    withdraw.click()
    expect(page.get_by_text(re.compile("Withdrawn by .*Profit should be 4%"))).to_be_visible()
    page.get_by_role("link", name="Go to the Overview").click()
    expect(page.locator(".badge")).to_contain_text("Spring filing: locked by")
    go(page, "Review")
    page.get_by_role("link", name="Go to the draft").click()
    expect(field(page, "Name")).to_have_value("2023 review")
