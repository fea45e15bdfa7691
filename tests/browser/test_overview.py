import pytest

from data.feeds.suggested import STATES
from tests.browser.actions import expect, settled
from tests.pages.test_overview import flat_book

pytestmark = pytest.mark.browser
# A phone's browser keeps some of its 844 pixels for its own bars.
SCREENS = [{"width": 1280, "height": 800}, {"width": 390, "height": 664}]


def test_the_leading_states_are_in_the_first_screen(url, page, workspace):
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    names = [state.name for state in STATES if state.code != "DC"]
    # Each is smaller than the last, and every other one could fall.
    states = {name: (1e8 / (at + 1), 0.48 if at % 2 else 0.72) for at, name in enumerate(names)}
    for count in (1, 8, 50):
        flat_book(workspace, dict(list(states.items())[:count]))
        page.goto(f"{url}?book=mine")
        settled(page)
        leading = [page.locator("h1", has_text=f"In {names[0]}, rates need to rise 20.0%")]
        if count > 1:
            expect(page.locator("a.tile")).to_have_count(count)
            leading = [page.locator(".ranking tr", has_text=name) for name in names[:3]]
            expect(leading[1]).to_contain_text("−20.0%−$10.0M")
        for screen in SCREENS:
            page.set_viewport_size(screen)
            wide = [page.locator(".tile-map")] if count > 1 and screen["width"] > 1000 else []
            for part in (page.locator("h1"), page.locator(".tiles"), *leading, *wide):
                expect(part).to_be_in_viewport(ratio=1, timeout=5_000)
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.get_by_title("Texas: +20.0%").click()
    expect(page.locator(".eyebrow")).to_have_text("Mine · Texas")
    assert [each for each in asked if "plotly" in each or "async-community" in each] == []
