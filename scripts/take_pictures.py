"""Follows docs/tutorial.md in Chromium, and takes its pictures and the README's.

python -m scripts.take_pictures

It needs the test tools, and pdftoppm (Debian's poppler-utils) for the memorandum's first page.
"""

import io
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Locator, Page, ViewportSize, expect, sync_playwright

from tests.browser.actions import drawn, field, go, preview, save, settled, type_in
from tests.browser.conftest import NAMES, QUIET
from tests.forking import forked

DOCS = Path(__file__).parents[1] / "docs"
WINDOW = ViewportSize(width=1280, height=860)
ASSUMPTIONS = {
    "Effective date": "1/1/2027",
    "LAE, of losses": "12",
    "Fixed expense": "5",
    "Variable expense": "14",
    "Profit": "2",
}


def keep(name: str, png: bytes) -> None:
    """A small palette loses little of a page, and takes a third of the space."""
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    picture.save(DOCS / "pictures" / f"{name}.png", optimize=True)


def take(name: str, page: Page, part: Locator | None = None) -> None:
    settled(page)
    page.mouse.move(0, 0)
    page.evaluate("scrollTo(0, 0)")
    drawn(page)
    page.wait_for_timeout(500)  # a grid sizes its columns late
    keep(name, (part or page).screenshot())


def upload(page: Page, table: str, file: str, picture: str = "") -> None:
    name = f"simulated_{file}.csv"
    preview(page, table, (DOCS / "tutorial" / name).read_text(encoding="utf-8"), name)
    if picture:
        take(picture, page)
    save(page, name)


def lock(page: Page) -> None:
    page.get_by_role("button", name="Lock this review").click()
    expect(page.get_by_text("This review is locked")).to_be_visible()


def first_quarter(page: Page) -> None:
    page.get_by_role("button", name="New book").click()
    page.get_by_role("dialog").get_by_label("Name").fill("Simulated tutorial")
    page.get_by_role("button", name="Create the book").click()
    expect(page.locator("h1")).to_have_text("Simulated tutorial")
    settled(page)
    upload(page, "experience", "experience_2026q2", picture="tutorial-preview")
    upload(page, "rate changes", "rate_changes")
    upload(page, "benefit changes", "benefit_changes")
    upload(page, "indices", "indices_2026q2")

    go(page, "Triangles")
    page.get_by_role("button", name="Exclude 2025Q3, 3–6 months").click()
    settled(page)
    type_in_reason(page, "Link ratio of", "One large claim")
    page.set_viewport_size({"width": WINDOW["width"], "height": 1400})  # so that every row shows
    take("tutorial-triangle", page, page.locator(".card", has_text="Average of link ratios"))
    page.set_viewport_size(WINDOW)

    go(page, "Forecast")
    take("tutorial-forecast", page)

    go(page, "Review")
    for label, text in ASSUMPTIONS.items():
        type_in(page, label, text)
    take("tutorial-indication", page)
    type_in(page, "Selected change", "4")
    type_in_reason(page, "Selected change", "Phased in over two filings")
    lock(page)
    go(page, "Overview")
    take("tutorial-overview", page)


def type_in_reason(page: Page, selection: str, reason: str) -> None:
    control = page.get_by_label(f"Reason for {selection}").locator("visible=true").last
    control.press_sequentially(reason)
    control.press("Enter")
    settled(page)


def second_quarter(page: Page) -> None:
    go(page, "Data")
    upload(page, "experience", "diagonal_2026q3", picture="tutorial-diagonal")
    upload(page, "indices", "indices_2026q3")
    upload(page, "rate changes", "filed_rate_change")
    page.get_by_role("link", name="Go on to the next review").click()
    page.get_by_role("button", name="Roll forward").click()
    bridge = page.locator(".card", has_text="The indicated change went from")
    expect(bridge).to_be_visible()
    expect(field(page, "Effective date")).to_have_value("2027-04-01")
    take("tutorial-bridge", page, bridge)

    page.get_by_title("Undo Selected change").click()
    settled(page)
    lock(page)
    go(page, "Overview")
    expect(page.locator("#new-actuals")).to_contain_text("78.6%")


def readme(page: Page, url: str) -> None:
    page.goto(f"{url}?book=eight-states")
    expect(page.locator(".ranking")).to_be_visible()  # the sample takes a while to fit
    take("overview", page)
    pdf = page.request.get(f"{url}books/eight-states/review.pdf?short=1&wait=60", timeout=90_000)
    command = ["pdftoppm", "-png", "-r", "90", "-singlefile", "-"]
    first_page = subprocess.run(command, input=pdf.body(), capture_output=True, check=True)
    keep("memorandum", first_page.stdout)


def main() -> None:
    names = (os.environ.get("RATELEVEL_CHROMIUM", ""), *NAMES)
    chromium = next(filter(None, map(shutil.which, names)))
    expect.set_options(timeout=60_000)
    with (
        tempfile.TemporaryDirectory() as home,
        forked(Path(home), LOGNAME="actuary") as url,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        page = browser.new_page(viewport=WINDOW)
        page.set_default_timeout(30_000)
        page.goto(f"{url}data")
        first_quarter(page)
        second_quarter(page)
        readme(page, url)


if __name__ == "__main__":
    main()
