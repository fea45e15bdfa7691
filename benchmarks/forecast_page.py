"""Time the server's answers when one segment is changed on the Forecast page.

    python -m benchmarks.forecast_page [SEGMENTS]

Each step saves a selection and draws the page again, on the simulated sample (quarterly triangles)
and on a book of benchmarks.forecast_speed. It exits 1 if a step takes over a second of processor
time. A browser adds its own time to draw.
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from app import create_app
from benchmarks.forecast_speed import LARGE, write_book
from benchmarks.rating_speed import timed
from data import documents
from data.documents import BookSettings
from data.store import Draft
from services.files import read_file
from services.selecting import Pick
from services.settings import Settings
from tests.running import page_request

TARGET_SECONDS = 1


def main(segments: int = LARGE) -> int:
    times = {}
    with TemporaryDirectory() as name:
        app = create_app(Settings(home=Path(name, "home")))
        space, client = app.server.extensions["ratelevel"], app.server.test_client()
        large = space.books.open(space.books.create(BookSettings(name="Large"), "benchmark"))
        experience, indices, _ = write_book(Path(name), segments)
        for kind, path in (("experience", experience), ("indices", indices)):
            rows = read_file(path, kind).rows
            draft = Draft(kind, documents.dump_rows(rows), row_count=len(rows))
            space.books.save(large, draft, "benchmark")

        def step(book: str, segment: str, pick: Pick | None, tab: str = "projection") -> None:
            if pick and not space.selecting.pick(book, [pick], "benchmark"):
                raise SystemExit(f"{pick} changed nothing.")
            request = page_request(f"/forecast?book={book}&segment={segment}&step={tab}")
            if "See the choices" not in client.post("/_dash-update-component", json=request).text:
                raise SystemExit(f"{segment} was not drawn.")

        # A server's first requests set Dash up and import statsmodels.
        step("eight-states", "Oregon", None, "regression")
        step("large", "S0", None)
        for book, segment in (("eight-states", "Texas"), ("large", "S7")):
            picks = {
                "another segment": None,
                "exclude a period": Pick("exclude", True, "2020Q2", segment),
                "select an index": Pick("terms", [{"index": "Employment", "lag": 1}], "", segment),
                "set a window": Pick("window", 24, "", segment),
                "change the model": Pick("model", "economic", "", segment),
            }
            for what, pick in picks.items():
                times[f"{book}: {what}"] = timed(partial(step, book, segment, pick))
        space.close()
    print(f"{'':<36}{'clock':>10}{'processor':>10}")
    for what, (clock, processor) in times.items():
        print(f"{what:<36}{clock:8.2f} s{processor:8.2f} s")
    return int(max(processor for _, processor in times.values()) > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
