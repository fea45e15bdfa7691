import io
import os
from datetime import datetime
from functools import cache

import pytest
import typst
from pypdf import PdfReader

from data.store.records import Version
from forecasting import Basis
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from reports import wording
from reports.exhibits import Column, Exhibit
from reports.memorandum import memorandum
from reports.render import blocks, joining
from reports.render.pdf import NO_FONT, Press
from reports.review import Entry
from services.review import exhibits
from tests.forecasting.books import book
from tests.reports.books import HOSTILE, pages, policy_years, review, says, workpapers

REASON = "Reserves were strengthened: #panic() *twice*."


@cache
def hostile():
    chosen = [
        Override("factor", 1.7, "reported_losses 12", HOSTILE[0], 1.61, REASON, "actuary"),
        Override("exclude", True, "2019", why="A strike."),
    ]
    made = workpapers(review(HOSTILE, *chosen, split=False), '#read("x")', simulated=True)
    printed = memorandum(made)
    return made, printed, pages(printed.content)


def test_the_first_page_has_the_answer_and_every_page_its_marks():
    made, _, text = hostile()
    rates = made.total
    for words in (
        "".join(wording.scoped("Overall", rates)),  # its segments differ in direction
        wording.changes(rates.lower_80, rates.upper_80),
        wording.dollars(abs(rates.gap)),
        "What drives it",
        "What changed since the last review",
    ):
        assert says(text[0], words), words
    assert says(text[1], "Contents")
    assert all(says(page, "DRAFT · SIMULATED DATA") for page in text)


def test_set_in_parts_it_has_the_same_pages_contents_and_bookmarks(monkeypatch):
    def read(content):
        reader = PdfReader(io.BytesIO(content), strict=True)
        marks = [
            (each.title, reader.get_destination_page_number(each))
            for each in joining.flat(reader.outline)
        ]
        return marks, len(reader.pages[1]["/Annots"]), reader.xmp_metadata.pdfaid_part

    made, at_once, text = hostile()
    monkeypatch.setattr("reports.memorandum._AT_ONCE", 1)
    joined = memorandum(made)
    assert b"/Part" in joined.content
    assert (read(joined.content), joined.warnings) == (read(at_once.content), at_once.warnings)
    # A part is drawn before its page's header, so the letters come in another order.
    printed = pages(joined.content)
    assert list(map(sorted, printed)) == list(map(sorted, text))
    assert all(f"Page{at}of{len(text)}" in page for at, page in enumerate(printed, 1))


def test_the_appendix_discloses_and_claims_nothing():
    appendix = "".join(hostile()[2]).rpartition("Appendix" + "Data")[2]
    for words in (
        REASON,
        "1.610",
        "2019 not fitted. Excluded: A strike.",
        "Variable expense 20.0%",
        "no claim to comply",
    ):
        assert says(appendix, words), words


def test_the_appendix_has_the_books_own_backtest_and_its_models():
    # Repeating the latest year misses each next one by 4 points, as often high as low.
    tables = {"experience": book([0.6, 0.64] * 6, start="2012")}
    chosen = (Override("model", "latest"), Override("variable_expense_ratio", 0.3))
    inputs = ReviewInputs(tables, Basis(), chosen)
    text = "".join(pages(memorandum(exhibits.with_backtest(workpapers(inputs), inputs)).content))
    assert says(text, "Latest period (in use) 8 4.00 0.00")
    assert says(text, "missed the book's loss ratio by 4.0 points")
    assert says(text, "each year from 2015 to 2022")
    assert says(text, "Latest period, in 1 segment. The loss cost index stays at its last")
    assert not says(text, "difference from the book")
    assert says("".join(hostile()[2]), "Auto, in 5 segments. The log of the loss cost index")


def test_names_stay_text():
    _, printed, text = hostile()
    if not any("CJK" in family for family in typst.Fonts().families()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Noto Sans CJK is not installed")
    assert printed.warnings == ()
    for name in (*HOSTILE, '#read("x")'):
        assert says("".join(text), name), name


def test_with_no_font_for_a_name_it_says_which_to_install():
    press = Press(system_fonts=False)
    assert press.set([blocks.text("Łódź ρ Москва − ÷")], "Title", "").warnings == ()
    made = press.set([blocks.text("北京")], "Title", "")
    assert made.warnings == (NO_FONT,)
    assert says(pages(made.content)[0], "fonts-noto-cjk")
    part = press.part([blocks.heading("One")], [blocks.text("北京")])
    assert press.set([part], "Title", "").warnings == (NO_FONT,)


def test_a_locked_short_paper_has_no_mark_and_no_segments_pages():
    version = Version("test", "review", 1, "someone", datetime(2025, 3, 1), "First", None, None, "")
    made = workpapers(review(["A", "B"], split=False), entry=Entry(version))
    text = "".join(pages(memorandum(made, short=True).content))
    assert says(text, "Locked by someone")
    assert "DRAFT" not in text
    assert not says(text, "Exhibit D")


@pytest.mark.parametrize("count", range(55, 60))
def test_a_tables_notes_never_leave_its_total(count):
    rows = [{"name": f"Row{n}"} for n in range(count)] + [{"name": "Total"}]
    table = Exhibit(
        "", rows, [Column("name", "Who")], ["A note."] * 2, numbered=False, strong_rows={count}
    )
    last = pages(Press(system_fonts=False).set([blocks.table(table)], "Title", "").content)[-1]
    assert says(last, f"Row{count - 1} Total A note.")


def test_a_long_table_repeats_its_headings_and_loses_no_row():
    rows = [{"name": f"Row{n:03d}", "amount": n * 1e12} for n in range(130)]
    table = Exhibit("", rows, [Column("name", "Who"), Column("amount", "Amount", "amount")])
    text = pages(Press(system_fonts=False).set([blocks.table(table)], "Title", "").content)
    assert len(text) == 3
    assert all(says(page, "Who Amount") for page in text)
    assert all(says("".join(text), f"{row['name']} {row['amount']:,.0f}") for row in rows)


def test_premium_is_shown_at_ultimate_and_the_expected_loss_ratio_beside_the_median():
    made = workpapers(policy_years(["Ohio"]))
    text = "".join(pages(memorandum(made).content))
    rows = policy_years(["Ohio"]).tables["experience"]
    premium = rows.loc[rows["period"] == "2023", "earned_premium"].item()
    assert says(text, f"2023 {premium:,.0f} 1.0650 {premium * 1.065:,.0f}")
    assert says(text, "Premium and payroll development factors")
    first = made.total.outlook.iloc[0]
    lift = first["expected_loss_ratio"] / first["loss_ratio"]
    assert says(text, f"{first['upper_95']:.1%} {lift:.4f} {first['expected_loss_ratio']:.1%}")
    assert says(text, f"{made.total.unloaded_loss_ratio:.1%} 100.0%")
