import pytest

from tests.browser.actions import choose, drawn, expect, go, leave, settled, upload
from tests.forking import forked

pytestmark = pytest.mark.browser


def looks_whole(page):
    drawn(page)
    expect(page.get_by_text("cannot be drawn")).to_have_count(0)
    expect(page.locator(".chart .plot-container")).to_have_count(page.locator(".chart").count())
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth"), page.url


def each_view(page):
    """Opens every tab of every page in turn, and yields a selector of the part that is new."""
    settled(page)
    for name in page.locator("nav a").all_text_contents():
        if (menu := page.locator("button.menu")).is_visible():
            menu.click()
        go(page, name)
        yield "html"
        tabs = page.locator("[role=tab]:visible")
        shown = [tab.get_attribute("aria-selected") == "true" for tab in tabs.all()]
        for place in (place for place, already in enumerate(shown) if not already):
            tabs.nth(place).click()
            settled(page)
            yield "main"


def test_on_a_desk_every_view_is_whole_and_axe_finds_no_serious_fault(url, page, serious_faults):
    page.goto(f"{url}?book=eight-states")
    for part in each_view(page):
        looks_whole(page)
        assert serious_faults(page, part) == [], page.url
        folded = page.locator("details:has(> summary:text-is('Show the figures'))")
        folded.evaluate_all("all => all.forEach(each => each.open || each.firstChild.click())")
        expect(folded.filter(has_not=page.locator("[data-grid]"))).to_have_count(0)
        drawn(page)


def test_axe_finds_the_one_faulty_cell_among_many_alike(page, serious_faults):
    pale, tight = "<td class=pale>22</td>", "<td style='letter-spacing: 0 !important'>33</td>"
    rows = "".join(f"<tr>{cell}</tr>" for cell in [*["<td>11</td>"] * 9, pale, tight])
    page.set_content(f"<style>.pale {{color: #ddd}}</style><table class=sheet>{rows}</table>")
    found = {rule for rule, _ in serious_faults(page, "table")}
    assert found == {"color-contrast", "avoid-inline-spacing"}


def test_on_a_phone_every_view_is_whole(url, page):
    page.set_viewport_size({"width": 390, "height": 900})
    page.goto(f"{url}?book=schedule-p-large")
    for _ in each_view(page):
        looks_whole(page)


def test_everything_works_under_a_path_prefix(home, fits, page):
    with forked(home, fits, RATELEVEL_PATH_PREFIX="rates") as url:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(url)
        settled(page)
        choose(page, "Book", "New York")
        go(page, "Data")
        notices = "period,premium_in_force,payroll_index,notices\n1923-10,10000000,203,12300\n"
        upload(page, "reported claims", notices)
        go(page, "1921 monitor")
        expect(page.locator("#frequency")).to_have_text("123")
        assert url.endswith("/rates/")
        assert [each for each in asked if not each.startswith((url, "data:", "blob:"))] == []
        leave(page)


def test_on_paper_a_table_has_every_row_and_column(url, page):
    page.set_viewport_size({"width": 390, "height": 900})
    page.goto(f"{url}forecast?book=eight-states&step=reported")
    rows = page.locator(".printed tbody tr")
    settled(page)
    page.wait_for_function("() => window.Plotly")
    for _ in ("before the grid is built", "and after"):
        page.evaluate("window.dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        expect(rows).to_have_count(49)
        expect(rows.last).to_be_visible()
        expect(rows.last).to_contain_text("2014Q32,600,000,000")
        page.emulate_media(media="screen")
        page.evaluate("window.dispatchEvent(new Event('afterprint'))")
        drawn(page)


def test_what_is_out_of_view_is_drawn_when_it_is_reached_printed_or_waited_for(url, page):
    page.goto(f"{url}review?book=eight-states")
    charts, grids = page.locator(".chart"), page.locator("[data-grid]")
    expect(charts.last.locator(".trace").first).to_be_attached()
    expect(grids.last).to_contain_text("California")

    # A user who never pauses.
    with page.add_init_script("setInterval(() => dispatchEvent(new Event('pointerdown')), 100)"):
        page.reload()
    expect(grids.first).to_contain_text("Loss ratio method")
    page.wait_for_function("() => window.Plotly")
    page.wait_for_load_state("networkidle")
    page.context.set_offline(True)  # what is left to draw needs nothing more from the server
    grids.last.scroll_into_view_if_needed()
    expect(grids.last).to_contain_text("California")
    page.evaluate("scrollTo(0, 0); dispatchEvent(new Event('beforeprint'))")
    expect(charts.last.locator(".trace").first).to_be_attached()
    expect(page.locator(".printed").last).to_contain_text("Whole book")

    page.set_viewport_size({"width": 700, "height": 1400})
    charts.first.scroll_into_view_if_needed()
    width = str(charts.first.evaluate("chart => Math.floor(chart.getBoundingClientRect().width)"))
    expect(charts.first.locator(".main-svg").first).to_have_attribute("width", width)
