import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.actions import drawn, leave
from tests.forking import forked

# The headless shell is the same engine with no windows or toolbars to draw.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
# A test's page is gone before V8's optimizers, or frequent collection of garbage, have paid off.
_HEAP = "--single-threaded-gc --min-semi-space-size=32 --initial-old-space-size=256"
THRIFTY = [f"--js-flags=--no-turbofan --no-maglev --no-flush-bytecode {_HEAP}"]
DESK = {"width": 1440, "height": 900}
PATIENCE = 60_000  # milliseconds, for a busy machine
expect.set_options(timeout=PATIENCE)

# Rules that can find only lesser faults are not run. The two slowest skip what cannot fail anew:
# spacing is a fault only if it is !important, axe cannot judge contrast inside a drawing, and a
# cell's contrast is that of any other with the same markup, of which three in each table are tried.
AXE = """(part) => {
    const skip = (element, skipped) => element.toggleAttribute("data-alike", skipped);
    for (const mark of document.querySelectorAll(".chart svg *")) skip(mark, true);
    for (const table of document.querySelectorAll(".grid, .sheet")) {
        const seen = {};
        for (const cell of table.querySelectorAll(".ag-cell, td")) {
            const all = [cell, ...cell.querySelectorAll("*")];
            const looks = ({ tagName, className, ariaPressed, style, textContent }) =>
                [tagName, className, ariaPressed, style.color, style.background, !textContent];
            const markup = [cell.parentElement, ...all].map(looks).join();
            seen[markup] = (seen[markup] ?? 0) + 1;
            for (const element of all) skip(element, seen[markup] > 3);
        }
    }
    axe.configure({
        rules: [
            { id: "avoid-inline-spacing", selector: "[style*=important]" },
            { id: "color-contrast", selector: ":not([data-alike])" },
        ],
    });
    return axe.run(part, {
        runOnly: axe._audit.rules
            .filter((rule) => rule.enabled && !["minor", "moderate"].includes(rule.impact))
            .filter((rule) => !rule.tags.some((tag) => axe._audit.tagExclude.includes(tag)))
            .map((rule) => rule.id),
        resultTypes: ["violations"],
        selectors: false,
        preload: false,
    }).then((results) => results.violations);
}"""


@pytest.fixture(scope="session")
def context(tmp_path_factory):
    """One profile for all tests, so that the large scripts are fetched and compiled once."""
    candidates = [os.environ.get("RATELEVEL_CHROMIUM", ""), *NAMES]
    path = next(filter(None, map(shutil.which, candidates)), None)
    if path is None:
        why = "No Chromium is on PATH. Install it, or name one in RATELEVEL_CHROMIUM."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=path,
            args=QUIET + THRIFTY,
            viewport=DESK,
            reduced_motion="reduce",
        )
        launched.set_default_timeout(PATIENCE)
        yield launched


@pytest.fixture(scope="session")
def serious_faults():
    """What axe-core holds against the page as it stands, or the part that a selector names."""
    script = Path(__file__).parents[1] / "node_modules" / "axe-core" / "axe.min.js"
    if not script.exists():
        why = "axe-core is not installed. Run `npm ci --prefix tests`."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why)

    def check(page, part="html"):
        drawn(page)
        if page.evaluate("!window.axe"):
            page.evaluate(script.read_text(encoding="utf-8"))
        return [
            (fault["id"], node["html"][:200])
            for fault in page.evaluate(AXE, part)
            for node in fault["nodes"]
            if fault["impact"] in ("serious", "critical")
        ]

    return check


@pytest.fixture
def faults():
    """Console errors, and requests to other hosts. A test fails if it leaves any."""
    found = []
    yield found
    assert found == []


@pytest.fixture
def page(context, faults):
    """The tests share one tab, since a new one would compile the large scripts again."""

    def requested(request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != "127.0.0.1":
            faults.append(request.url)

    listeners = {
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(str(error)),
        "request": requested,
    }
    tab = context.pages[0] if context.pages else context.new_page()
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    for other in context.pages[1:]:
        other.close()
    context.set_offline(False)
    _empty(tab)
    context.clear_cookies()
    context.clear_permissions()


def _empty(tab):
    leave(tab)
    if tab.evaluate("origin") == "null":  # its storage is out of reach, so it is not used again
        tab.context.new_page()
        tab.close()
        return
    tab.evaluate("sessionStorage.clear()")
    tab.unroute_all()
    tab.emulate_media(media="null")
    tab.set_viewport_size(DESK)


@pytest.fixture
def url(home, fits):
    with forked(home, fits) as address:
        yield address
