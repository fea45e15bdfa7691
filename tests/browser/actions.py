"""What a user does, by the labels that they see."""

from playwright import sync_api
from playwright.sync_api import Error, Locator

from tests.running import until

# It waits inside the page, since asking from outside many times a second keeps a core busy.
_AT_REST = """async () => {
    const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));
    await pause(150);  // a callback starts just after the click that causes it
    for (let times = 0; times < 100; times += 1) {
        const busy = document.querySelector("[data-dash-is-loading='true'], .busy");
        const drawn = document.querySelector("main")?.checkVisibility();
        if (drawn && !busy && (window.ratelevelSaving?.isAtRest() ?? true)) return true;
        await pause(25);
    }
}"""

# A page leaves its charts and grids that are out of view until the user pauses.
_DRAWN = """async () => {
    const grids = "[data-grid]:not(:has(.ag-cell-value, .ag-overlay-no-rows-center))";
    const lacking = () => document.querySelectorAll(`.chart:not(:has(.main-svg .trace)), ${grids}`);
    for (let times = 0; times < 100; times += 1) {
        window.ratelevelDrawing?.drawAll();
        await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
        if (![...lacking()].some((part) => part.checkVisibility())) return true;
    }
}"""


class _Expectation:
    """Playwright's assertions, but one that needs an element first waits for it to be there.

    Each time that Playwright's own looks for a missing element, it also describes the whole page.
    """

    def __init__(self, subject):
        self._subject = subject

    def __getattr__(self, name):
        may_be_absent = name.startswith("not_") or name in ("to_have_count", "to_be_hidden")
        if isinstance(self._subject, Locator) and not may_be_absent:
            self._subject.first.wait_for(state="attached")
        return getattr(sync_api.expect(self._subject), name)


expect = _Expectation


def settled(page):
    until(lambda: _at_rest(page), seconds=120)


def _at_rest(page):
    try:
        return page.evaluate(_AT_REST)
    except Error:  # the click may have been one that loads another document
        if page.is_closed():
            raise
        return False


def drawn(page):
    """Every chart and grid, as after a pause. Call it before checking that something is absent."""
    until(lambda: page.evaluate(_DRAWN), seconds=120)


def leave(page):
    """Go to a blank page. `goto` would end the tab's process, and lose its compiled scripts."""
    with page.expect_navigation():
        page.evaluate("location = 'about:blank'")


def go(page, name):
    named = page.get_by_text(name, exact=True)
    link = page.locator("nav a").and_(named)
    link.wait_for(state="attached")
    if (folded := page.locator("nav details:not([open])").filter(has=named)).count():
        folded.locator("summary").click()
    link.click()
    expect(page.locator("nav .current")).to_have_text(name)
    settled(page)


def field(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input:visible")).last


def choose(page, label, option):
    field(page, label).focus()
    page.keyboard.press("ArrowDown")
    page.get_by_role("option", name=option).first.click()
    page.keyboard.press("Escape")
    settled(page)


def retype(control, text):
    control.press("ControlOrMeta+a")
    control.press("Backspace")
    control.press_sequentially(text)


def paste(control, text):
    control.page.context.grant_permissions(["clipboard-write"])
    control.press("ControlOrMeta+a")
    control.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    control.press("ControlOrMeta+v")


def type_in(page, label, text):
    retype(field(page, label), text)
    page.keyboard.press("Enter")
    settled(page)


def preview(page, table, text, name="upload.csv"):
    file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label(f"Upload {table}", exact=True).set_input_files(file)
    expect(page.locator("h1")).to_have_text(f"Preview of {name}")
    expect(page.get_by_role("button", name="Discard")).to_be_visible()


def save(page, name):
    page.get_by_role("button", name="Save as version").click()
    expect(page.locator(".receipt", has_text=name)).to_be_visible()
    settled(page)


def upload(page, table, text, name="upload.csv"):
    preview(page, table, text, name)
    save(page, name)


def new_book(page, name):
    page.get_by_role("button", name="New book").click()
    page.get_by_role("dialog").get_by_label("Name").fill(name)
    page.get_by_role("button", name="Create the book").click()
    expect(page.locator("h1")).to_have_text(name)
    settled(page)
