import io
import math
import os
import zipfile
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting import InputError
from forecasting.review.overrides import Override
from reports.exhibits import Column, Exhibit
from reports.render import mismatches, names, xlsx
from reports.render.formulas import Cell, total
from reports.workbook import sheets_of, workbook
from tests.reports.books import HOSTILE, cell, opened, policy_years, review, workpapers


@cache
def hostile():
    why = Override("tail", 1.02, "reported_losses", why="=HYPERLINK(1)\x07", who="+cmd")
    made = workpapers(review(HOSTILE, why, split=False, periods=7), "&P =A1", simulated=True)
    return made, workbook(made).content


def test_names_stay_text_and_give_valid_sheets():
    book = opened(hostile()[1], values=False)
    cells = [each for sheet in book for row in sheet.iter_rows() for each in row if each.value]
    for text in (*HOSTILE, "=Jobs", "=HYPERLINK(1) ", "+cmd"):
        assert {each.data_type for each in cells if each.value == text} == {"s"}, text
    assert all(len(name) <= 31 and not set(name) & set("[]:*?/\\'") for name in book.sheetnames)
    assert [
        sheet["A1"].value.partition("Triangles: ")[2] for sheet in book.worksheets[-5:]
    ] == HOSTILE


def test_every_sheet_is_marked_and_set_up_to_read_and_print():
    book = opened(hostile()[1])
    for sheet in book:
        assert sheet["A2"].value.startswith("DRAFT · SIMULATED DATA"), sheet.title
        assert "DRAFT · SIMULATED DATA" in sheet.oddHeader.center.text
        # A scale would let the last column spill over where the reader's fonts are wider.
        assert sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.title
        assert sheet.page_setup.fitToHeight == 0
    development = book["2 Development"]
    assert (development.freeze_panes, development.print_title_rows) == ("C6", "$1:$5")
    assert "(4) = (2) × (3)" in [each.value for each in development["A"]]
    listed = zipfile.ZipFile(io.BytesIO(hostile()[1])).namelist()
    assert sum(name.startswith("xl/charts/chart") for name in listed) == 2


def test_each_link_on_the_segments_sheet_leads_to_its_segment():
    book = opened(hostile()[1])
    rows = list(book["Segments"].iter_rows(min_row=5, max_row=4 + len(HOSTILE)))
    assert [row[0].value for row in rows] == sorted(HOSTILE, key=str.casefold)
    for name, change, *links in rows:
        rates = hostile()[0].indication[name.value].rates
        assert change.value == pytest.approx(rates.indicated_change)
        assert len(links) == 10
        for link in links:
            title, _, span = link.hyperlink.location.rpartition("!")
            sheet, ends = book[title.strip("'")], [span.split(":")[at] for at in (0, -1)]
            column = sheet[sheet[ends[0]].column_letter]
            found = [sheet[end].value for end in ends] if ends[0][0] == "A" else [column[3].value]
            assert all(each.endswith(name.value) for each in found), link.hyperlink.location
    assert sorted(["b10", "B9", "a"], key=names.alphabetical) == ["a", "B9", "b10"]


def test_more_sheets_than_open_files():
    resource = pytest.importorskip("resource")
    sheets = [xlsx.Sheet(f"S{n}", "Title", [xlsx.Text(f"Text {n}")]) for n in range(60)]
    limits, lowest = resource.getrlimit(resource.RLIMIT_NOFILE), len(os.listdir("/dev/fd"))  # noqa: PTH208
    resource.setrlimit(resource.RLIMIT_NOFILE, (lowest + 30, limits[1]))
    try:
        content = xlsx.write(sheets, "Book", "")
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert opened(content)["S59"]["A4"].value == "Text 59"


def test_a_temporary_folder_that_cannot_be_written_is_named_as_the_cause(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    with pytest.raises(InputError, match=r"temporary folder .*gone"):
        xlsx.write([xlsx.Sheet("One", "Title", [xlsx.Text("Text")])], "Book", "")


def test_a_sheet_too_wide_for_a_page_has_its_title_whole_on_each():
    columns = [Column(str(age), str(age), "amount") for age in range(40)]
    table = Exhibit("Paid", [dict.fromkeys(map(str, range(40)), 1e7)], columns, ["A note."])
    sheet = opened(xlsx.write([xlsx.Sheet("Wide", "Triangles", [table], 1)], "Book", ""))["Wide"]
    later = [each.id for each in sheet.col_breaks.brk]
    assert len(later) == 3
    titles = {each.column - 1: each.value for each in sheet[4] if each.value}
    assert titles == {1: "Paid"} | dict.fromkeys(later, "Paid, continued")
    # The first column is on every page, so nothing may start in it and run on.
    assert min(span.min_col for span in sheet.merged_cells.ranges) == 2


def test_the_chain_from_a_factor_to_the_indication_is_all_formulas():
    book, name = opened(hostile()[1], values=False), HOSTILE[0]
    chain = [
        cell(book["2 Development"], (name, "2024"), "Ultimate losses"),
        cell(book["4 Loss cost index"], (name, "2024"), "Loss cost index"),
        cell(book["6 Projection"], (name, "2025"), "Projected loss ratio"),
        cell(book["6 Projection"], (name, "2025"), "Expected losses"),
        cell(book["6.1 Book"], "2025", "Projected loss ratio"),
        cell(book["6.1 Book"], "2024", "Loss ratio"),
        cell(book["7 Indication"], "Indicated change", name),
        cell(book["7.1 Loss ratio indication"], "Pure premium indication", name),
    ]
    assert [each.data_type for each in chain] == ["f"] * len(chain)
    weight = cell(book["5.2 Weights"], (name, "2024"), "Weight for 2025")
    assert (weight.data_type, weight.font.italic) == ("n", True)


def test_policy_year_premium_and_payroll_are_developed_in_formulas():
    content = workbook(workpapers(policy_years(["Ohio"]))).content
    values, formulas = opened(content), opened(content, values=False)
    sheet, row = "1.1 Premium at ultimate", ("Ohio", "2023")
    for amount in ("Earned premium", "Payroll"):
        to_date, heading = cell(values["1 Data"], row, amount).value, f"Ultimate {amount.lower()}"
        assert cell(values[sheet], row, heading).value == pytest.approx(to_date * 1.065)
        assert cell(formulas[sheet], row, heading).data_type == "f"
    assert "Ohio" in cell(formulas[sheet], row, "Factor to ultimate").value
    assert sheet in cell(formulas["4 Loss cost index"], row, "Earned premium").value
    assert sheet not in opened(hostile()[1]).sheetnames


def test_a_rate_changes_date_is_the_one_given():
    dates = {row[2] for row in opened(hostile()[1])["3.1 Rate and benefit changes"].values}
    assert {"April 15, 2022", "July 1, 2024", "February 28, 2023", "October 1, 2025"} <= dates


def test_segments_with_no_indication_or_no_latest_premium_are_listed_and_not_summed():
    inputs = review(["Stopped", "Short", "Whole"], split=False)
    rows = inputs.tables["experience"]
    short = (rows["segment"] == "Short") & (rows["period"] < "2024")
    stopped = (rows["segment"] == "Stopped") & (rows["period"] > "2022")
    made = workpapers(replace(inputs, tables={"experience": rows[~short & ~stopped]}))
    book = opened(workbook(made).content)
    said = " ".join(str(row[0]) for row in book["Notes"].values)
    assert "Short has no indication" in said
    assert "Stopped is not in the book" in said
    change = cell(book["7 Indication"], "Indicated change", "Whole book")
    assert change.value == pytest.approx(made.indication["Whole"].rates.indicated_change)
    assert not change.font.italic


def test_given_ultimates_need_no_triangle_and_no_indication_is_refused():
    rows = pd.DataFrame(
        {"period": ["2020", "2021", "2022", "2023", "2024"], "earned_premium": 100.0}
    )
    rows["ultimate_losses"] = [60.0, 64, 61, 66, 65]
    inputs = replace(review(["All"], Override("model", "latest")), tables={"experience": rows})
    change = cell(
        opened(workbook(workpapers(inputs)).content)["7 Indication"], "Indicated change", "All"
    )
    assert change.value == pytest.approx((0.65 * 1.12 + 0.06) / 0.8 - 1)
    with pytest.raises(InputError, match=r"No segment has an indication.*too short"):
        workpapers(replace(inputs, tables={"experience": rows[:1]})).require_total()


def test_a_formula_keeps_its_order():
    a, b, c = cells = [Cell(8.0), Cell(4.0), Cell(2.0)]
    for row, each in zip((0, 1, 3), cells, strict=True):
        each.place = "it's", row, 26
    formula = a / (b / c) - (a - -1) ** c
    assert (formula.spelled("it's"), formula.value) == ("AA1/(AA2/AA4)-(AA1-(-1))^AA4", -77)
    assert total(cells).spelled("Other") == "SUM('it''s'!AA1:AA2,'it''s'!AA4)"
    assert math.isnan((a / (b - b)).value)


@given(st.text() | st.sampled_from(["CON", "../..", "😀" * 40, "'", "中" * 200]))
def test_any_name_gives_a_valid_sheet_and_file(name):
    sheet, stem = names.sheet_name("2.10", name), names.file_stem(name)
    assert sheet.startswith("2.10")
    assert len(sheet.encode("utf-16-le")) <= 62
    assert not set(sheet) & set("[]:*?/\\'\x00\n")
    assert 0 < len(stem.encode()) <= 125
    assert not set(stem) & set('<>:"/\\|?*. \x00')
    assert stem.upper() != "CON"


def test_a_segment_does_not_follow_a_selection_of_the_book_s_that_it_replaced():
    inputs = review(
        ["Iowa", "Ohio"],
        Override("model", "latest"),
        Override("loss_trend", 0.04, "medical"),
        Override("buhlmann_k", 5000),
        Override("excess_load", 1.1),
        Override("loss_trend", -0.02, segment="Ohio"),
        Override("credibility_standard", 9000, segment="Ohio"),
        Override("excess_ratio", 0.2, segment="Ohio"),
        periods=5,
    )
    assert mismatches.reported(sheets_of(workpapers(inputs)))[1] == ()
