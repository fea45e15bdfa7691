"""Record the figures that this release prints for the locked review in its database fixture.

python -m tests.operations.printed_figures

It writes tests/fixtures/databases/REVISION.printed.json, and every later release must print them
too. Run it after make_database_fixture, and never again for a release that is out.
"""

import io
import json
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory

from flask import Flask
from openpyxl import load_workbook
from pypdf import PdfReader

from app import create_app
from data.store.upgrading import REVISIONS
from scripts.make_database_fixture import FOLDER
from services.platform.settings import Settings
from services.review import exhibits
from tests.running import page_request

BOOK, REVIEW, SEGMENT = "kept-simulated", 2, "Oregon"
# The backtest, the nowcast, the checks and the scenarios are worked out afresh, so are left out.
PAGES = [
    *(
        f"{page}segment={segment}"
        for page in (
            "/?",
            *(f"/review?tab={t}&" for t in ("indication", "textbook", "try", "bridge")),
        )
        for segment in ("", SEGMENT)
    ),
    *(
        f"/forecast?step={step}&segment={SEGMENT}"
        for step in ("developed", "on-level", "fs", "regression", "projection")
    ),
    *(f"/triangles?step={step}&segment={SEGMENT}" for step in ("factors", "ultimates")),
]
_SINCE_0004 = [
    f"/forecast?step=groups&segment={SEGMENT}",
    "/plan?segment=",
    f"/plan?segment={SEGMENT}",
]
_FIGURE = re.compile(r"\d[\d,]*\.\d+|(?<=\$)\d[\d,]*\d")


@contextmanager
def opened(database: Path, home: Path) -> Iterator[Flask]:
    """A server on a copy of the database."""
    settings = Settings(home=home)
    shutil.copyfile(database, settings.database)
    server = create_app(settings).server
    with closing(server.extensions["ratelevel"]):
        yield server


def pages(server: Flask, shown: Iterable[str] = PAGES) -> dict[str, object]:
    """Each page's components, as a viewer is sent them."""
    token = server.extensions["ratelevel"].sessions.make_token("viewer", token_hex(4), 1, "test")
    client, signed = server.test_client(), {"Authorization": f"Bearer {token}"}

    def sent(address: str) -> object:
        body = page_request(f"{address}&book={BOOK}&review={REVIEW}")
        return client.post("/_dash-update-component", json=body, headers=signed).json

    def with_its_views(page: str) -> list[object]:
        """The Overview keeps its charts behind two links."""
        tabs = ("", "&tab=rates", "&tab=loss-ratio") if page.startswith("/?") else ("",)
        return [sent(page + tab) for tab in tabs]

    return {page: with_its_views(page) for page in shown}


def exhibit(server: Flask, form: str) -> bytes:
    """Without the backtest."""
    space = server.extensions["ratelevel"]
    review = space.reviews.open(space.books.open(BOOK), REVIEW)
    return exhibits.render(review, form).content


def printed(drawn: dict[str, object], memorandum: bytes, workbook: bytes) -> dict[str, list[str]]:
    """Figures without their signs and units, which a later release may word differently."""
    texts = {page: " ".join(_words(components)) for page, components in drawn.items()}
    texts["The memorandum's first page"] = PdfReader(io.BytesIO(memorandum)).pages[0].extract_text()
    summary = load_workbook(io.BytesIO(workbook), data_only=True).worksheets[0]
    cells = (cell for row in summary.values for cell in row if isinstance(cell, float))
    texts["The workbook's summary"] = " ".join(f"{cell:#.6g}" for cell in cells)
    release = re.compile(r"Ratelevel\s+\d+\.\d+\.\d+")
    return {
        place: sorted(set(_FIGURE.findall(release.sub("", text)))) for place, text in texts.items()
    }


def _words(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict) and "props" in node:
        yield from _words(node["props"].get("children"))
    elif isinstance(node, dict | list):
        for each in node.values() if isinstance(node, dict) else node:
            yield from _words(each)


def main() -> None:
    stem = FOLDER / REVISIONS[-1]
    with TemporaryDirectory() as home, opened(stem.with_suffix(".sqlite"), Path(home)) as server:
        figures = printed(
            pages(server, [*PAGES, *_SINCE_0004]), exhibit(server, "pdf"), exhibit(server, "xlsx")
        )
    lines = [f" {json.dumps(place)}: {json.dumps(each)}" for place, each in figures.items()]
    path = stem.with_suffix(".printed.json")
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
