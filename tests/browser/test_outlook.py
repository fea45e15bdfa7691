from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.browser.actions import choose, expect, field, go, retype, settled, type_in
from tests.pages.test_outlook import JOBS, LINKED, load

pytestmark = pytest.mark.browser


def test_scenarios_are_typed_saved_opened_and_restored_and_the_backtest_arrives(
    url, page, workspace, serious_faults
):
    load(workspace, **LINKED)
    saved, save = page.locator("#saved-scenarios"), page.get_by_role("button", name="Save")
    name, out_of_date = field(page, "Name, to keep it for everyone"), page.locator(".out-of-date")
    page.goto(f"{url}scenarios?book=mine")
    expect(page.locator("h1")).to_contain_text("A recession would lower the 2022 loss ratio")
    type_in(page, "Rate change", "10")
    expect(page.locator("#trial")).to_contain_text("$200K better")  # half of 10% of $4m earns in
    expect(out_of_date).to_be_hidden()
    save.click()
    expect(page.get_by_text("Not saved. A scenario needs a name")).to_be_visible()
    retype(name, "<b>Filing</b>")
    retype(field(page, "Rate change"), "(2.5%)")
    expect(out_of_date).to_be_visible()
    save.click()
    expect(saved).to_contain_text("<b>Filing</b>Rates \N{MINUS SIGN}2.5% from")
    expect(field(page, "Rate change")).to_have_value("")

    page.get_by_title("Open <b>Filing</b>").click()
    expect(field(page, "Rate change")).to_have_value("\N{MINUS SIGN}2.5%")
    expect(name).to_have_value("<b>Filing</b>")
    retype(field(page, "Rate change"), "7")
    save.click()
    expect(page.get_by_text("There is already a scenario called <b>Filing</b>")).to_be_visible()
    expect(saved).to_contain_text("2.5%")
    page.get_by_role("button", name="Replace it").click()
    expect(saved).to_contain_text("Rates +7% from")
    page.get_by_text("Removed or replaced (1)").click()
    page.get_by_role("button", name="Restore in place of the current one").click()
    expect(saved).to_contain_text("2.5%")

    path = f"date,Employment\n2022-12-31,{JOBS[-1] * 0.9}\n".encode()
    file = {"name": "Slump.csv", "mimeType": "text/csv", "buffer": path}
    page.get_by_label("Upload index paths").set_input_files(file)
    expect(page.get_by_role("gridcell", name="Slump")).to_be_visible()
    settled(page)
    assert serious_faults(page) == []
    page.get_by_role("button", name="Remove: Slump").click()
    expect(saved.locator("li")).to_have_count(1)
    page.get_by_role("button", name="Restore: Slump").click()
    expect(saved.locator("li")).to_have_count(2)

    choose(page, "Scenario", "<b>Filing</b>")
    page.get_by_role("button", name="Freeze it as the 2022 plan").click()
    page.get_by_role("link", name="See the Plan page").click()
    # The plan has a cut of 2.5% that was not taken, and half of it would have earned in.
    expect(page.locator("h1")).to_have_text("2022 is projected to come in $50K better than plan.")
    expect(page.get_by_text("Price cannot be measured")).to_be_visible()  # with no rate history
    with page.expect_download() as download:
        page.get_by_role("button", name="Download (xlsx)").last.click()
    *_, total = load_workbook(BytesIO(download.value.path().read_bytes())).active.values
    assert total[:2] == ("Total", pytest.approx(50_000, abs=1))

    go(page, "Backtest")
    page.get_by_role("tab", name="Indices").click()
    expect(page.locator("#nowcast-verdict")).to_contain_text("The indices helped")


def test_a_short_book_borrows_its_response_and_the_complement_is_selected(url, page, workspace):
    load(workspace, experience=LINKED["experience"][-12:], indices=LINKED["indices"])
    page.goto(f"{url}forecast?book=mine&step=projection")
    answer = page.locator(".answer")
    expect(answer).to_contain_text("against a complement of 0.70")
    type_in(page, "Complement for employment", "1.2")
    expect(answer).to_contain_text("against a complement of 1.20")
    expect(page.get_by_role("heading", name="The borrowed response")).to_be_visible()
    expect(page.locator(".overrides")).to_contain_text("Default 0.7")
    type_in(page, "Complement for employment", "0")
    expect(answer).to_contain_text("No index can be tested")
    page.get_by_title("Undo Complement for employment").click()
    expect(answer).to_contain_text("against a complement of 0.70")
