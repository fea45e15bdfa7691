import re

import pytest

from tests.browser.actions import choose, expect, field, go, settled, type_in, upload
from tests.data.books import sample_experience

pytestmark = pytest.mark.browser


def quarter(number, valued):
    rows = sample_experience(number)
    return rows[(rows["valuation_date"] == valued) | rows["valuation_date"].isna()].to_csv(
        index=False
    )


def figure(text):
    return float(text.replace("−", "-").rstrip("%"))


def test_two_quarters_in_a_row(url, page, workspace):
    page.goto(f"{url}data?book=eight-states")
    upload(page, "experience", quarter(49, "2026-09-30"), "q3.csv")
    go(page, "Review")
    type_in(page, "Selected change", "3")
    expect(page.get_by_text("locked yet. Give a reason for: Selected change.")).to_be_visible()
    type_in(page, "Reason for Selected change", "Phased over two years")
    first = page.locator("#indicated").inner_text()
    page.get_by_role("button", name="Lock this review").click()
    expect(page.get_by_text("This review is locked")).to_be_visible()
    expect(field(page, "Profit")).to_be_disabled()

    go(page, "Data")
    page.evaluate("window.clicks = 0; addEventListener('click', () => window.clicks++, true)")
    upload(page, "experience", quarter(50, "2026-12-31"), "q4.csv")
    page.get_by_role("link", name="Go on to the next review").click()
    page.get_by_role("button", name="Roll forward").click()
    bridge = page.locator(".card", has_text="The indicated change went from")
    expect(bridge).to_be_visible()
    assert page.evaluate("window.clicks") + 2 <= 10  # choosing the file takes two more
    settled(page)

    start, *moves, end = map(figure, bridge.locator(".waterfall td:last-child").all_inner_texts())
    second = page.locator("#indicated").inner_text()
    assert (abs(start), abs(end)) == (figure(first), figure(second))
    assert start + sum(moves) == pytest.approx(end)
    assert first != second
    expect(field(page, "Effective date")).to_have_value("2027-10-01")
    expect(page.get_by_text("Needs another look. It was chosen for the last")).to_be_visible()

    go(page, "Overview")  # executives still see the locked review
    expect(page.locator(".badge")).to_contain_text("2026Q3 review: locked by")
    expect(page.locator("#indicated")).to_have_text(first)
    choose(page, "Review", "Draft")
    expect(page.locator(".badge")).to_have_text("Draft")
    expect(page.locator("#indicated")).to_have_text(second)

    go(page, "Review")
    page.get_by_role("tab", name="Selections").click()
    page.get_by_role("button", name="Keep").click()
    page.get_by_role("button", name="Lock this review").click()
    expect(page.locator(".badge")).to_contain_text("2026Q4 review: locked by")
    review = workspace.reviews.latest(workspace.books.open("eight-states"))
    assert [(o.value, o.why) for o in review.overrides if o.what == "filed_change"] == [
        (0.03, "Phased over two years")
    ]


def test_assumptions_by_segment_and_errors_at_the_field(url, page, workspace):
    page.goto(f"{url}review?book=eight-states")
    settled(page)
    before = page.locator("#indicated").inner_text()
    for label, typed, message in (
        ("Variable expense", "100", "must be from 0% to 95%"),
        ("LAE, of losses", "0.12", "Type 12% or 0.12%"),
        ("Profit", "70", "leaves next to nothing for losses"),
        ("Effective date", "2020-01-01", "before the end of the losses"),
    ):
        type_in(page, label, typed)
        expect(field(page, label)).to_have_accessible_description(re.compile(message))
    expect(page.locator("#indicated")).to_have_text(before)

    choose(page, "Segment", "Texas")
    page.get_by_text("This segment", exact=True).click()
    expect(page.get_by_text("Changes are for Texas alone.")).to_be_visible()
    type_in(page, "LAE, of losses", "12.5")
    choose(page, "Complement", "A change that I type")
    type_in(page, "Complement, as a change", "-2")
    page.get_by_label("Losses are capped").check()
    expect(page.get_by_text("there is no excess load")).to_be_visible()
    page.get_by_role("tab", name="Loss ratio indication").click()
    type_in(page, "2026Q2", "40")
    page.get_by_role("tab", name="Trends").click()
    type_in(page, "Past loss trend", "1.5")
    indication = workspace.results.indication(workspace.books.open("eight-states"))
    texas, oregon = indication["Texas"], indication["Oregon"]
    assert (texas.assumptions.lae_ratio, texas.complement, oregon.assumptions.lae_ratio) == (
        0.125,
        -0.02,
        0.18,
    )
    assert texas.textbook.trends["loss_trend"] == 0.015
    assert texas.textbook.years["weight"].iloc[-1] == pytest.approx(0.4)
    page.get_by_title("Undo Past loss trend (Texas)").click()
    expect(field(page, "Past loss trend")).to_have_value("")


def test_trying_four_percent_on_1_july(url, page, workspace):
    page.goto(f"{url}review?book=eight-states&tab=try")
    settled(page)
    type_in(page, "Rate change", "4")
    type_in(page, "On policies from", "2027-07-01")
    type_in(page, "Target loss ratio", "55")
    rates = workspace.results.indication(workspace.books.open("eight-states")).total
    for shown in (rates.projected_loss_ratio / 1.04, rates.projected_loss_ratio / 0.55 - 1):
        expect(page.locator("#trial")).to_contain_text(f"{shown:.1%}")
    type_in(page, "Rate change", "0")
    page.reload()
    expect(page.locator("#trial")).to_contain_text(f"{rates.projected_loss_ratio:.1%}")


def test_a_rate_is_made_from_selections_and_locked(url, page, workspace):
    page.goto(f"{url}review?book=eight-states&segment=Georgia&tab=trends&scope=segment")
    by_forecast = page.locator("#indicated").inner_text()
    choose(page, "Indication method", "Loss ratio method")
    expect(page.get_by_text(f"The forecast alone indicates +{by_forecast}")).to_be_visible()
    type_in(page, "Past loss trend, medical", "-5%")
    page.get_by_role("button", name=re.compile("Take .*: Loss ratio, Implied by")).click()
    expect(field(page, "Past loss trend, medical")).to_have_value("")
    expect(page.locator("#indicated")).to_have_text(re.compile(rf"^{by_forecast[:2]}\."))

    choose(page, "Indication method", "Weights on the methods")
    type_in(page, "On loss ratio", "70")
    expect(page.get_by_text("The forecast has the other 30.0%.")).to_be_visible()
    type_in(page, "Share paid in each year", "30, 40, 30")
    type_in(page, "Yield", "4")
    type_in(page, "Reason for Past loss trend (Georgia)", "Employment is rising")
    page.get_by_role("tab", name="Indication", exact=True).click()
    type_in(page, "Reason for Indication method (Georgia)", "As last filed")
    selected = page.locator("#indicated").inner_text()
    page.get_by_role("button", name="Lock this review").click()
    expect(page.get_by_text("This review is locked")).to_be_visible()
    expect(page.get_by_text("an underwriting profit provision of")).to_be_visible()
    page.goto(f"{url}?book=eight-states&segment=Georgia")
    expect(page.locator("#indicated")).to_have_text(selected)
    expect(page.get_by_text("30% on the forecast and 70% on the loss ratio method")).to_be_visible()
    own = workspace.reviews.latest(workspace.books.open("eight-states")).indication["Georgia"]
    assert own.rates.discount_factor == pytest.approx(0.3 / 1.04**0.25 + 0.4 / 1.04 + 0.3 / 1.04**2)
    assert len(own.trend_fits) > 3
