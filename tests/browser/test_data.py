import pytest
from playwright.sync_api import expect

from data.documents import BookSettings
from tests.browser.actions import choose, field, preview, save, settled

pytestmark = pytest.mark.browser


def test_a_file_is_asked_about_saved_after_a_colleague_corrected_and_restored(url, page, workspace):
    book = workspace.books.create(BookSettings(name="Mine"), "ann")

    def stored():
        rows = workspace.books.table(workspace.books.open(book), "rate_changes")
        return dict(zip(rows["effective_date"], rows["change"], strict=True))

    page.goto(f"{url}data?book={book}")
    preview(page, "rate changes", "date,<b>Filed</b> no.\n3/4/2024,5%\n5/6/2024,2%\n", "filed.csv")
    choose(page, "<b>Filed</b> no.", "Change")
    page.get_by_role("radio", name="Day").first.click()
    expect(page.get_by_role("gridcell", name="2024-04-03")).to_be_visible()

    theirs = b"date,change\n2023-01-01,0.1\n"
    workspace.uploads.upload(book, "rate_changes", theirs, "b.csv", replace=False, actor="bob")
    field(page, "Note for the history").fill("From the filing")
    page.get_by_role("button", name="Save as version 1").click()
    expect(page.get_by_text("bob saved first")).to_be_visible()
    assert stored() == {"2023-01-01": 0.1}
    save(page, "filed.csv is saved as rate changes version 2")
    merged = {"2023-01-01": 0.1, "2024-04-03": 0.05, "2024-06-05": 0.02}
    assert stored() == merged
    expect(page.get_by_role("gridcell", name="From the filing")).to_be_visible()

    page.get_by_role("link", name="Type a correction").click()
    page.locator(".typed [row-index='4'] [col-id=remove] input").click()
    page.locator(".typed [row-index='0'] [col-id=effective_date]").click()
    page.keyboard.type("2025-01-01")
    page.locator(".typed [row-index='0'] [col-id=change]").click()
    page.keyboard.type("-2.5")  # and straight to the button, with the cell still open
    save(page, "rate changes version 3")
    assert stored() == {"2024-04-03": 0.05, "2024-06-05": 0.02, "2025-01-01": -0.025}

    page.get_by_role("link", name="Back to Data").click()
    page.get_by_role("link", name="Rate changes v2").click()
    expect(page.get_by_text("From version 3 to version 2")).to_be_visible()
    settled(page)
    page.get_by_role("button", name="Restore as version 4").click()
    expect(page.get_by_text("The two versions hold the same rows.")).to_be_visible()
    assert stored() == merged
