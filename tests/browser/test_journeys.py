import re

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from forecasting import Selections, Term, forecast
from forecasting.review.overrides import selections_for
from tests.browser.actions import (
    choose,
    drawn,
    expect,
    field,
    go,
    leave,
    new_book,
    preview,
    settled,
    type_in,
    upload,
)
from tests.forking import forked

pytestmark = pytest.mark.browser
OTHERS = ("rate_changes", "benefit_changes", "indices")


@pytest.fixture
def example(fixtures):
    names = ("experience", *OTHERS)
    return {name: pd.read_csv(fixtures / "forecast" / f"{name}.csv") for name in names}


def headline(result):
    return f"{result.total.projection['loss_ratio'].iloc[0]:.1%}"


def test_a_new_quarter_moves_the_projection_and_survives_a_restart(page, tmp_path, example):
    experience = example.pop("experience")
    before, after = (headline(forecast(rows, **example)) for rows in (experience[:-1], experience))
    assert before != after
    with forked(tmp_path / "fresh") as url:
        page.goto(f"{url}data")
        new_book(page, "Empire")
        upload(page, "experience", experience[:-1].to_csv(index=False), "history.csv")
        for name, rows in example.items():
            upload(page, name.replace("_", " "), rows.to_csv(index=False), f"{name}.csv")
        go(page, "Overview")
        expect(page.locator("h1")).to_contain_text(f"2025Q4 is projected at {before}")
        go(page, "Data")
        upload(page, "experience", experience[-1:].to_csv(index=False), "quarter.csv")
        expect(page.get_by_text("quarter.csv is saved as experience version 2")).to_be_visible()
        go(page, "Overview")
        expect(page.locator("h1")).to_contain_text(f"2026Q1 is projected at {after}")
        go(page, "Forecast")
        expect(page.locator("#projected")).to_have_text(after)
        leave(page)
    with forked(tmp_path / "fresh") as url:
        page.goto(url)
        expect(page.locator("h1")).to_contain_text(f"2026Q1 is projected at {after}")
        leave(page)


def test_choices_are_saved_and_the_overview_follows(url, page, workspace):
    page.goto(f"{url}forecast?book=eight-states&segment=Texas")
    settled(page)
    choose(page, "Excluded periods", "2020Q2")
    page.get_by_text("This segment", exact=True).click()
    expect(page.get_by_text("Changes are for Texas alone.")).to_be_visible()
    choose(page, "Model", "economic")
    choose(page, "Lag", "2")
    choose(page, "Enters as", "four-quarter change")
    choose(page, "Indices", "Payroll")
    type_in(page, "Window, latest quarters", "36")
    type_in(page, "Horizon, quarters", "6")
    type_in(page, "Net pricing factor now written", "0.85")
    page.get_by_role("tab", name="Mix").click()
    type_in(page, "Contracting", "50")
    expect(page.get_by_text("× that at the latest mix")).to_be_visible()
    type_in(page, "Window, latest quarters", "1")
    window = field(page, "Window, latest quarters")
    expect(window).to_have_accessible_description(re.compile("The window"))
    expect(window).to_have_value("1")  # a refusal stays in its field until it is put right
    window.press("Escape")
    expect(window).to_have_value("36")

    book = workspace.books.open("eight-states")
    terms = (Term("Employment", "annual_change", 2), Term("Payroll"))
    own = Selections(
        model="economic",
        terms=terms,
        window=36,
        exclude=("2020Q2",),
        written_merit=0.85,
        planned_mix={"Contracting": 0.5},
    )
    assert selections_for(book.choices.overrides, "Texas") == own
    assert selections_for(book.choices.overrides) == Selections(
        terms=(Term("Employment"),), exclude=("2020Q2",)
    )
    assert book.choices.horizon == 6
    # Looking at another segment and another step saves nothing.
    choose(page, "Segment", "Oregon")
    page.get_by_role("tab", name="Regression").click()
    expect(page.get_by_text("What the regression says")).to_be_visible()
    expect(field(page, "Model")).to_have_value("Auto")
    assert "segment=Oregon" in page.url
    assert workspace.books.open(book.id).versions == book.versions

    go(page, "Overview")
    page.get_by_role("link", name="Projected loss ratio").click()
    expect(page.locator("#projected")).to_be_visible()
    choose(page, "Segment", "Whole book")
    result = workspace.results.forecast(book)
    expect(page.locator("#projected")).to_have_text(headline(result))
    page.get_by_role("link", name="Texas").last.click()
    expect(page.locator("#projected")).to_have_text(
        f"{result['Texas'].projection['loss_ratio'][0]:.1%}"
    )
    page.go_back()
    expect(page.locator("#projected")).to_have_text(headline(result))


def test_2001_draws_a_warning_once_it_is_let_back_in(url, page):
    page.goto(f"{url}forecast?book=schedule-p-total")
    settled(page)
    excluded = page.locator(".answer h2").inner_text()
    choose(page, "Excluded periods", "2001")
    expect(page.get_by_text("2001 looks wrong")).to_be_visible()
    expect(page.locator(".answer h2")).not_to_have_text(excluded)
    page.get_by_role("button", name="Exclude 2001", exact=True).click()
    expect(page.locator(".answer h2")).to_have_text(excluded)


def test_bad_files_settings_and_names_that_look_like_code(url, page, workspace):
    name = "=1+1 <img src=x onerror=alert(1)> & co"
    rows = [f"{who},{y},100,{60 + y % 3}" for who in (name, "B") for y in range(2016, 2025)]
    head = "segment,period,earned_premium,ultimate_losses\n"
    page.goto(f"{url}data")
    new_book(page, "<b>Bold</b>")
    preview(page, "experience", head + "A,2024,pending,1\n", "bad.csv")
    expect(page.get_by_role("alert").first).to_contain_text("Row 2, column earned_premium")
    upload(page, "experience", head + "\n".join(rows))
    upload(page, "rate changes", "effective_date,change\n2020-01-01,0.1\n", "rates.csv")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Clear").last.click()
    expect(page.get_by_text("Rate changes cleared")).to_be_visible()

    field(page, "As of").fill("soon")
    page.get_by_role("button", name="Save settings").click()
    expect(page.get_by_text("'soon' is not a date")).to_be_visible()
    field(page, "As of").fill("2022-12-31")
    upload(page, "rate changes", "effective_date,change\n2020-01-01,0.2\n", "again.csv")
    expect(field(page, "As of")).to_have_value("2022-12-31")  # typed, and not lost
    page.get_by_role("button", name="Save settings").click()
    expect(page.get_by_text("Settings saved.")).to_be_visible()

    go(page, "Overview")
    expect(page.locator("h1")).to_contain_text("for 2023")
    drawn(page)
    with page.expect_download() as download:
        page.locator(".card", has_text="attention").get_by_role("button", name="Download").click()
    with download.value.path().open("rb") as file:
        sheets = CalamineWorkbook.from_filelike(file)
        cells, about = (sheets.get_sheet_by_index(place).to_python() for place in (0, 1))
    assert ["Book", "<b>Bold</b>"] in about
    assert {row[0] for row in cells} == {"Segment", name, "B"}
    page.get_by_role("link", name=name).click()
    expect(page.locator(".eyebrow")).to_have_text(f"<b>Bold</b> · {name}")


def test_the_monitor_shows_the_papers_figures(url, page):
    page.goto(f"{url}monitor?book=schedule-p-total")
    page.get_by_role("link", name="See the New York sample").click()
    expect(page.locator("#frequency")).to_have_text("220")  # September 1923, as printed
    choose(page, "By", "Quarter")
    expect(page.locator("#frequency")).to_have_text("226")
