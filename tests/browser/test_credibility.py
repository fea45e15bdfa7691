import pytest

from tests.browser.actions import choose, expect, field, go, settled, type_in

pytestmark = pytest.mark.browser


def test_typed_figures_live_in_the_url_and_errors_at_their_field(url, page):
    page.goto(f"{url}credibility?book=eight-states&year=2024")
    settled(page)
    type_in(page, "Risk exposure, n", "1,900")
    expect(page.locator("#credibility")).to_have_text("80.0%")  # 1,900 ÷ (1,900 + 475)
    assert "risk_exposure=1%2C900" in page.url
    expect(page.locator("nav .current")).to_have_text("Whitney's z")

    go(page, "Credibility")
    choose(page, "Year tested", "2024")
    expect(page.locator(".answer")).to_contain_text("Mods from 2020 to 2022, tested on 2024.")

    page.get_by_role("tab", name="retro").click()
    type_in(page, "Maximum", "50")
    expect(field(page, "Maximum")).to_have_accessible_description(
        "The maximum must not be below the minimum."
    )
    type_in(page, "Maximum", "130")
    expect(page.locator("#retro-premium")).to_have_text("$608,580")  # CAS Exam 5, Spring 2018
