import numpy as np
import pytest

from data.store.documents import BookSettings
from forecasting import Basis
from services.review.selecting import Pick
from tests.browser.actions import choose, expect, field, go, retype, settled, type_in, upload
from tests.forecasting.books import index, triangle_rows
from tests.forecasting.test_premium_development import POLICY, audited

pytestmark = pytest.mark.browser

# Every year doubles to 600, but for 2016, which starts low. So the first factor is 3,000 ÷ 1,400.
LOSSES = [[200 if year == 1 else 300, *[600] * (5 - year)] for year in range(6)]


def test_triangles_are_worked_explained_and_undone(url, page, workspace):
    book = workspace.books.create(BookSettings(name="Empire"), "ann")
    page.goto(f"{url}triangles?book={book}")
    expect(page.get_by_text("This page needs the experience table")).to_be_visible()
    go(page, "Data")
    upload(page, "experience", triangle_rows(LOSSES).to_csv(index=False))
    go(page, "Forecast")
    choose(page, "Model", "latest")
    go(page, "Triangles")
    projected = page.locator("#projected")
    expect(projected).to_have_text("64.3%")

    page.get_by_role("button", name="Exclude 2015, 12–24 months").focus()
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(projected).to_have_text("60.0%")
    expect(page.locator("#effect")).to_contain_text("−4.3 points from 64.3%")
    ratio = page.get_by_role("button", name="Exclude 2016, 12–24 months: 3.000", pressed=True)
    expect(ratio).to_be_focused()

    type_in(page, "12–24", "0")
    expect(page.get_by_text("must be from 0.1 to 1,000")).to_be_visible()
    type_in(page, "12–24", "2.5")
    expect(projected).to_have_text("75.0%")

    page.get_by_role("tab", name="Ultimates").click()
    settled(page)
    type_in(page, "Expected loss ratio", "65")
    page.get_by_role("button", name="Bornhuetter-Ferguson for 2020").click()
    expect(projected).to_have_text("69.0%")  # 300 + 650 × (1 − 1 ÷ 2.5)
    settled(page)
    type_in(page, "Reason for Method for 2020 (All)", "Too green for chain ladder")
    page.reload()
    expect(field(page, "Reason for Method for 2020 (All)")).to_have_value(
        "Too green for chain ladder"
    )
    expect(page.get_by_text("Default 2.000")).to_be_visible()

    for name, left in (("Method", "75.0%"), ("Factor", "60.0%")):
        page.get_by_title(f"Undo {name}").click()
        expect(projected).to_have_text(left)
        settled(page)
    page.get_by_role("tab", name="Factors").click()
    ratio.click()
    expect(projected).to_have_text("64.3%")
    expect(page.locator(".overrides li")).to_have_count(1)

    # A redraw must not send the last click again, or this Undo would be undone.
    page.get_by_role("button", name="Exclude 2016, 12–24 months").click()
    expect(projected).to_have_text("60.0%")
    settled(page)
    page.get_by_title("Undo Link ratio").click()
    expect(projected).to_have_text("64.3%")
    settled(page)
    assert "exclude_link" not in [
        each.what for each in workspace.books.open(book).choices.overrides
    ]


def test_a_ratio_stays_under_the_pointer_when_it_is_clicked(url, page, workspace):
    # The odd ratio draws a warning above the triangle, which goes when the ratio is excluded.
    losses = [[100 if year == 27 else 300, *[600] * min(29 - year, 3)] for year in range(30)]
    rows = triangle_rows(losses, first=1995).to_csv(index=False).encode()
    book = workspace.books.create(BookSettings(name="Long"), "ann")
    workspace.uploads.upload(book, "experience", rows, "a.csv", replace=False, actor="ann")
    page.goto(f"{url}triangles?book={book}")
    ratio = page.get_by_role("button", name="Exclude 2022, 12–24 months")
    settled(page)
    ratio.evaluate("cell => cell.scrollIntoView({block: 'center'})")
    assert page.locator(".sheet").first.evaluate("sheet => sheet.scrollTop") > 0
    click_twice_in_one_place(page, ratio)
    page.set_viewport_size({"width": 1440, "height": 2000})  # so that the page cannot scroll back
    page.evaluate("scrollTo(0, 0)")
    click_twice_in_one_place(page, ratio)


def click_twice_in_one_place(page, ratio):
    box = ratio.bounding_box()
    for pressed, warnings in (("true", 0), ("false", 1)):
        page.mouse.click(box["x"] + 10, box["y"] + 10)
        expect(ratio).to_have_attribute("aria-pressed", pressed)
        expect(page.get_by_text("far out of line")).to_have_count(warnings)
        settled(page)
        expect(ratio).to_be_focused()
        assert ratio.bounding_box()["y"] == pytest.approx(box["y"], abs=1)


def test_a_policy_years_premium_is_developed_and_can_be_selected(url, page, workspace):
    book = workspace.books.create(BookSettings(name="Audited", basis=POLICY), "ann")
    page.goto(f"{url}data?book={book}")
    upload(page, "experience", audited().to_csv(index=False))
    go(page, "Triangles")
    expect(page.locator("#projected")).to_have_text("65.0%")
    choose(page, "Triangle", "Earned premium")
    expect(field(page, "24–36")).to_have_attribute("placeholder", "1.065")
    type_in(page, "24–36", "1")
    expect(page.locator("#projected")).not_to_have_text("65.0%")


def test_faults_in_the_data_lead_the_overview_and_the_review(url, page, workspace):
    book = workspace.books.create(BookSettings(name="Thousands"), "ann")
    page.goto(f"{url}data?book={book}")
    upload(page, "experience", triangle_rows(LOSSES, premium=1e6).to_csv(index=False))
    for name in ("Overview", "Review"):
        go(page, name)
        expect(page.locator(".notice", has_text="which is not plausible")).to_be_in_viewport()


def test_an_average_a_tail_a_limit_and_weekly_limits_are_selected(url, page, workspace):
    # Reported ultimates are 600,000, and paid ones 500,000, in every year.
    rows = triangle_rows([[3e5, *[6e5] * (5 - year)] for year in range(6)], premium=1e6)
    rows["paid_losses"] = rows["reported_losses"] / 1.2
    excess = "Year,Excess,Threshold\n" + "".join(f"{y},100000,250000\n" for y in range(2015, 2020))
    tables = {
        "experience": rows.to_csv(index=False),
        "large_losses": excess + '2020,50000,"$250,000"',
        "indices": index(1.05 ** np.arange(12), "2014-01-01", "YS", "Wages").to_csv(index=False),
    }
    book = workspace.books.create(
        BookSettings(name="Empire", basis=Basis(medical_share=0.5)), "ann"
    )
    for kind, text in tables.items():
        workspace.uploads.upload(book, kind, text.encode(), "a.csv", replace=False, actor="ann")
    workspace.selecting.pick(book, [Pick("model", "latest")], "ann")
    page.goto(f"{url}triangles?book={book}&step=ultimates")
    projected = page.locator("#projected")
    choose(page, "Losses developed", "Average of paid and reported")
    expect(projected).to_have_text("55.0%")
    type_in(page, "Weight on paid", "25")
    expect(projected).to_have_text("57.5%")

    page.get_by_role("tab", name="Factors").click()
    warning = page.get_by_text("Select a tail for paid losses")
    expect(warning).to_be_visible()
    page.get_by_role("button", name="Bridged to reported for the tail of paid losses").click()
    expect(projected).to_have_text("60.0%")
    expect(warning).to_have_count(0)

    page.get_by_role("tab", name="Large losses").click()
    settled(page)
    type_in(page, "Limit for each claim, $", "100,000")
    expect(page.get_by_text("cannot be limited at $100,000").first).to_be_visible()
    type_in(page, "Limit for each claim, $", "250,000")
    expect(projected).to_have_text("50.0%")
    expect(page.get_by_text("there is no excess load")).to_be_visible()
    choose(page, "Excess load derived from", "This segment's years")
    expect(page.locator(".facts")).to_contain_text("1.2000")

    # Nearly every worker is at this maximum, so indemnity's r falls by 5% a year.
    law = "compensation_rate=100%25&minimum=none&maximum=50&average_wage=1000"
    page.goto(f"{url}law?book={book}&{law}")
    retype(field(page, "Limits in effect from"), "1/1/2020")
    page.get_by_role("button", name="Select the present law").click()
    expect(page.locator(".overrides")).to_contain_text("Weekly limits from 2020-01-01")
    go(page, "Triangles")
    expect(projected).to_have_text("48.8%")  # 50% × (0.5 + 0.5 ÷ 1.05)
