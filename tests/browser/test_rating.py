import pytest
from playwright.sync_api import expect

from tests.browser.actions import field, retype, settled, type_in

pytestmark = pytest.mark.browser


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    settled(page)


def test_find_a_risk_drop_its_claim_and_change_the_plan(page, url, workspace):
    book = workspace.books.open("eight-states")
    plan = workspace.plans.open(book).plan
    risks = workspace.mods.rating(book, plan).risks
    risk = risks[(risks["claims"] == 1) & (risks["mod"] > 1.1)].iloc[0]
    mod = page.locator("#mod dd").first

    page.goto(f"{url}rating?book={book.id}")
    expect(page.get_by_text("This plan is illustrative")).to_be_visible()
    page.get_by_role("link", name="Next", exact=True).click()
    expect(page.locator(".pager")).to_contain_text(f"21 to 40 of {len(risks)}")
    type_in(page, "Search", risk["risk"].lower())
    expect(page.locator(".pager")).to_contain_text("1 to 1 of 1")
    page.get_by_role("link", name=risk["risk"]).click()
    expect(mod).to_have_text(f"{risk['mod']:.2f}")

    # Without its only claim a risk has its loss-free mod, and a reload remembers the what-if.
    page.get_by_role("button", name="Drop it").click()
    expect(mod).to_have_text(f"{risk['minimum_mod']:.2f}")
    page.reload()
    expect(mod).to_have_text(f"{risk['minimum_mod']:.2f}")
    page.get_by_role("link", name="Clear them all").click()
    expect(mod).to_have_text(f"{risk['mod']:.2f}")

    tab(page, "Plans")
    save = page.get_by_role("button", name="Save as version 1")
    weight = field(page, "Weight and ballast by size, row 2, Weight")
    retype(weight, "8")
    retype(field(page, "Maximum mod"), "0.5")
    save.click()
    expect(weight).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Remove row 2 of Weight and ballast by size").click()
    expect(weight).to_have_value(str(plan.size_bands[2].weight))
    # What is not yet saved outlasts a change of tab.
    tab(page, "Book")
    expect(page.locator(".pager")).to_be_visible()
    tab(page, "Plans")
    expect(page.get_by_text("These are your unsaved edits")).to_be_visible()
    expect(weight).to_have_value(str(plan.size_bands[2].weight))
    save.click()
    expect(field(page, "Maximum mod")).to_have_attribute("aria-invalid", "true")
    retype(field(page, "Maximum mod"), "1.05")
    retype(field(page, "Growth of the maximum"), "")
    save.click()
    expect(page.get_by_role("button", name="Save as version 2")).to_be_visible()
    expect(page.get_by_text("These are your unsaved edits")).to_have_count(0)
    saved = workspace.plans.open(workspace.books.open(book.id), "split").plan
    assert saved.size_bands == plan.size_bands[:1] + plan.size_bands[2:]

    tab(page, "Worksheet")
    expect(mod).to_have_text("1.05")
