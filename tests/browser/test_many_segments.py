import pandas as pd
import pytest

from benchmarks.national_book import STATES
from data.store import documents
from data.store.documents import BookSettings
from data.store.records import Draft
from tests.browser.actions import expect, field, settled

pytestmark = pytest.mark.browser


def test_fifty_states_are_found_sorted_and_chosen_by_typing(url, page, workspace):
    """Each state has one more claim than the one before it."""
    rows = [(state, "2025", 1e5, 100, 1 + place) for place, state in enumerate(STATES)]
    names = ["segment", "period", "premium_in_force", "payroll_index", "notices"]
    table = Draft("notices", documents.dump_rows(pd.DataFrame(rows, columns=names)), row_count=50)
    book = workspace.books.create(BookSettings(name="Fifty"), "ann", tables=[table])
    page.goto(f"{url}monitor?book={book}")
    card = page.locator(".card", has_text="By segment")

    card.get_by_label("Find a segment").press_sequentially("OHIO, dak north")
    expect(card.get_by_role("status")).to_have_text("2 of 50 rows.")
    expect(card.get_by_role("link")).to_have_text(["North Dakota", "Ohio"])
    card.get_by_role("columnheader", name="Reported claims").click(click_count=2, delay=50)
    expect(card.get_by_role("link")).to_have_text(["Ohio", "North Dakota"])

    field(page, "Segment").click()
    for typed, state in (("tex", "Texas"), ("kansas", "Kansas")):
        page.keyboard.type(typed)
        expect(page.get_by_role("option", name=state, exact=True)).to_have_attribute(
            "data-combobox-selected", "true"
        )
        page.keyboard.press("Enter")
        expect(page.locator("#frequency")).to_have_text(f"{STATES.index(state) + 1}.0")
        settled(page)
