"""How long Chromium takes to show the sample's Overview, on a first visit and on a later one.

python -m benchmarks.first_visit

Each first visit has a new profile, so nothing is cached in the browser. The server has drawn the
page before. It exits 1 if the median first visit takes 2 seconds or more.
"""

import os
import shutil
import statistics
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from playwright.sync_api import BrowserContext, sync_playwright

from tests.running import page_request, running

TARGET, RUNS = 2.0, 5
_PAINTED = """async () => {
  while (!document.querySelector("main .ranking")) await new Promise(requestAnimationFrame);
  await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
  return performance.now() / 1000;
}"""


def visit(profile: BrowserContext, address: str) -> float:
    """Seconds from asking for the address until its ranking of the states is painted."""
    with closing(profile.new_page()) as tab:
        tab.goto(address, wait_until="commit")
        return float(tab.evaluate(_PAINTED))


def main() -> int:
    chromium = shutil.which(os.environ.get("RATELEVEL_CHROMIUM") or "chromium")
    quiet = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    first, later = [], []
    with TemporaryDirectory() as home, running(Path(home)) as url, sync_playwright() as playwright:
        asked = page_request("/?book=eight-states")
        drawn = httpx.post(f"{url}_dash-update-component", json=asked, timeout=120, trust_env=False)
        print(f"The server's first drawing, with its fit: {drawn.elapsed.total_seconds():.2f} s")
        with closing(playwright.chromium.launch(executable_path=chromium, args=quiet)) as browser:
            for _ in range(RUNS):
                with closing(browser.new_context(viewport={"width": 1440, "height": 900})) as new:
                    first.append(visit(new, f"{url}?book=eight-states"))
                    later.append(visit(new, f"{url}?book=eight-states"))
    for title, times in (("A first visit", first), ("A later visit", later)):
        print(f"{title}: {statistics.median(times):.2f} s ({min(times):.2f} to {max(times):.2f})")
    return int(statistics.median(first) >= TARGET)


if __name__ == "__main__":
    sys.exit(main())
