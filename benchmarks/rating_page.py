"""Time the server's answers for the Rating and Premium pages on a large book.

python -m benchmarks.rating_page [RISKS]

The book is that of benchmarks.rating_speed. It exits 1 if paging, a search or a worksheet takes
over a second once the book is rated. A browser adds its own time to draw.
"""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from app import create_app
from benchmarks.rating_speed import timed, write_book
from data import documents
from data.documents import BookSettings
from data.store import Draft
from services.files import read_file
from services.settings import Settings

TARGET_SECONDS = 1


def _request(address: str) -> dict[str, object]:
    """What a browser posts to have a page drawn."""
    path, _, query = address.partition("?")
    outputs = [("_pages_content", "children"), ("_pages_store", "data")]
    return {
        "output": f"..{'...'.join('.'.join(each) for each in outputs)}..",
        "outputs": [{"id": name, "property": held} for name, held in outputs],
        "inputs": [
            {"id": "_pages_location", "property": "pathname", "value": path},
            {
                "id": "_pages_location",
                "property": "search",
                "value": f"?{query}" if "book=" in query else f"?book=large&{query}",
            },
            {"id": "outcome", "property": "data", "value": None},
        ],
        "changedPropIds": ["_pages_location.pathname"],
    }


def main(risks: int = 100_000) -> int:
    one, other = (f"Employer {number:0{len(str(risks))}}" for number in (1, risks // 2))
    # What is timed, its address, words that show that it was drawn, and whether it is judged.
    steps = (
        ("first drawing", "/rating?", "Off-balance", False),
        ("next page", "/rating?page=2", "21 to 40", True),
        ("sort by name", "/rating?sort=risk", one, True),
        ("search", f"/rating?search={other}", "1 to 1 of 1", True),
        ("first worksheet", f"/rating?tab=worksheet&risk={one}", "Minimum mod", True),
        ("another worksheet", f"/rating?tab=worksheet&risk={other}", "Minimum mod", True),
        ("Premium, first drawing", "/premium?", "Merit factor", False),
        ("Premium, next page", "/premium?page=2", "21 to 40", True),
        ("Premium, one risk", f"/premium?tab=risk&risk={other}", "Standard premium", True),
        ("Premium, another plan", "/premium?tab=try&experience=whitney", "would collect", False),
    )
    with TemporaryDirectory() as name:
        paths, app = write_book(Path(name), risks), create_app(Settings(home=Path(name, "home")))
        space, client = app.server.extensions["ratelevel"], app.server.test_client()
        book = space.books.open(space.books.create(BookSettings(name="Large"), "benchmark"))
        for kind, path in paths.items():
            rows = read_file(path, kind).rows
            draft = Draft(kind, documents.dump_rows(rows), row_count=len(rows))
            space.books.save(book, draft, "benchmark")

        def draw(address: str, words: str) -> None:
            if words not in client.post("/_dash-update-component", json=_request(address)).text:
                raise SystemExit(f"{address} was not drawn.")

        def download() -> None:
            if not client.get("/books/large/mods.xlsx").data.startswith(b"PK"):
                raise SystemExit("The download is not a workbook.")

        draw("/rating?book=eight-states", "Off-balance")  # a server's first request sets Dash up
        times = {"pandas.read_csv": timed(lambda: [*map(pd.read_csv, paths.values())])}
        times |= {what: timed(partial(draw, address, words)) for what, address, words, _ in steps}
        times["download every mod (xlsx)"] = timed(download)
        space.close()
    print(f"{'':<28}{'clock':>10}{'processor':>10}")
    for what, (clock, processor) in times.items():
        print(f"{what:<28}{clock:8.2f} s{processor:8.2f} s")
    return int(any(judged and times[what][0] > TARGET_SECONDS for what, *_, judged in steps))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
