import pytest
from playwright.sync_api import expect

from tests.browser.actions import field, go, settled, type_in
from tests.pages.test_outlook import JOBS, LINKED, load

pytestmark = pytest.mark.browser


def test_scenarios_are_typed_saved_uploaded_and_removed_and_the_backtest_arrives(
    url, page, workspace, serious_faults
):
    load(workspace, **LINKED)
    page.goto(f"{url}scenarios?book=mine")
    expect(page.locator("h1")).to_contain_text("A recession would lower the 2022 loss ratio")
    type_in(page, "Rate change", "10")
    expect(page.locator("#trial")).to_contain_text("$200k better")  # half of 10% of $4m earns in
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Not saved. A scenario needs a name")).to_be_visible()
    settled(page)
    field(page, "Name, to keep it for everyone").fill("<b>Filing</b>")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".kept")).to_contain_text("<b>Filing</b>Rates +10.0% from 1 January 2022.")
    expect(field(page, "Rate change")).to_have_value("")

    path = f"date,Employment\n2022-12-31,{JOBS[-1] * 0.9}\n".encode()
    file = {"name": "Slump.csv", "mimeType": "text/csv", "buffer": path}
    page.get_by_label("Upload index paths").set_input_files(file)
    expect(page.get_by_role("gridcell", name="Slump")).to_be_visible()
    settled(page)
    assert serious_faults(page) == []
    page.get_by_role("button", name="Remove Slump").click()
    expect(page.locator(".kept li")).to_have_count(1)

    go(page, "Backtest")
    page.get_by_role("tab", name="Indices").click()
    expect(page.locator("#nowcast-verdict")).to_contain_text("The indices helped")
