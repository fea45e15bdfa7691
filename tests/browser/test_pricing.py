import pytest
from playwright.sync_api import expect

from reports import wording
from tests.browser.actions import field, retype, upload

pytestmark = pytest.mark.browser


def test_from_a_new_circular_to_a_changed_indication(url, page, workspace):
    def indicated():
        return workspace.results.indication(workspace.books.open("eight-states"))

    before = indicated()
    classes = workspace.books.table(workspace.books.open("eight-states"), "classes")
    present = classes.query("segment == 'Georgia' and effective_date == '2026-09-15'")
    circular = "State,Class,Effective,Loss cost\n" + "".join(
        f"Georgia,{code},2/15/2027,{cost * 0.9:.4f}\n"
        for code, cost in zip(present["class_code"], present["loss_cost"], strict=True)
    )
    page.goto(f"{url}data?book=eight-states&table=classes")
    upload(page, "classes", circular)
    page.get_by_role("link", name="Price the circular").click()
    expect(page.locator("#circular-change")).to_have_text("−10.0%")
    page.get_by_role("button", name="Adopt it").click()
    receipt = page.locator(".notice.success")
    expect(receipt).to_contain_text("rate changes version 2")
    after = indicated()
    expect(receipt).to_contain_text(f"is now {wording.change(after.total.indicated_change)}")
    receipt.get_by_role("link", name="See the indication").click()
    was, now = (each["Georgia"].rates.projected_loss_ratio for each in (before, after))
    assert now == pytest.approx(was / 0.9)
    expect(page.locator("#indicated")).to_have_text(wording.headline(after.total)[1])

    page.goto(f"{url}pricing?book=eight-states&segment=Georgia")
    retype(field(page, "Effective date"), "Feb 15, 2027")
    retype(field(page, "Preferred"), "1.4")
    page.get_by_role("button", name="Save the multipliers").click()
    page.get_by_role("link", name="Price it, and add it to the rate changes").click()
    page.get_by_role("button", name="Adopt with the multipliers that offset it").click()
    expect(receipt).to_contain_text("rate changes version 3, with multipliers version 3")
    expect(page.locator("#circular-change")).to_contain_text("0.0%")
