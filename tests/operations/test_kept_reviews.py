"""A review that a release locked reads as it did, whatever the method has become.

The expected figures are those that the release printed, and those in the first release's stored
JSON, which is read here without Ratelevel's help.
"""

import io
import json
import sqlite3
import zlib
from contextlib import closing, contextmanager
from zipfile import ZipFile

import numpy as np
import pytest
from openpyxl import load_workbook

from data.store.locked import dump_review, load_review
from data.store.parts import Parts
from forecasting.review.inputs import ReviewInputs
from reports.archive import MANIFEST
from scripts.make_database_fixture import FOLDER
from services.review import exhibits
from services.review.results import Results
from tests.operations import printed_figures as kept

DATABASE = FOLDER / "0003.sqlite"
LATER = sorted(path for path in FOLDER.glob("*.sqlite") if path != DATABASE)
RANGE = ["lower_80", "upper_80"]


@pytest.fixture(scope="module")
def stored():
    query = "SELECT document FROM versions WHERE kind = 'review' AND number = ?"
    with closing(sqlite3.connect(f"{DATABASE.as_uri()}?immutable=1", uri=True)) as file:
        ((document,),) = file.execute(query, [kept.REVIEW])
    return json.loads(zlib.decompress(document))["content"]["LockedReview"]


def printed_then(database):
    return json.loads(database.with_suffix(".printed.json").read_text(encoding="utf-8"))


@contextmanager
def with_no_method(database, home):
    """A server on that database, which fails if it works anything out."""

    def recompute(*_):
        pytest.fail("A locked review was worked out again.")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("services.books.stored.Books.add_samples", lambda _books: None)
        patch.setattr(ReviewInputs, "arguments", recompute)
        with kept.opened(database, home) as server:
            space = server.extensions["ratelevel"]
            book = space.books.open(kept.BOOK)
            with pytest.raises(pytest.fail.Exception):  # the switch works
                space.results.indication(book)
            yield server


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The first release's pages and exhibits."""
    with with_no_method(DATABASE, tmp_path_factory.mktemp("kept")) as server:
        space = server.extensions["ratelevel"]
        book = space.books.open(kept.BOOK)
        return {
            "pages": kept.pages(server),
            "pdf": kept.exhibit(server, "pdf"),
            "xlsx": kept.exhibit(server, "xlsx"),
            "zip": exhibits.of_book(space, exhibits.request(book, kept.REVIEW, "zip"))[0],
            "review": space.reviews.stored(book, kept.REVIEW),
        }


def numbers(node):
    if isinstance(node, dict | list | tuple):
        return [
            x for each in (node.values() if isinstance(node, dict) else node) for x in numbers(each)
        ]
    return [node] if isinstance(node, int | float) else []


def absent(wanted, among):
    assert wanted
    found = np.array(numbers(among), dtype=float)
    return [each for each in wanted if not np.isclose(found, each, rtol=1e-9, atol=0).any()]


def columns(frame, *names):
    held = {each["name"]: each["values"] for each in frame["frame"]["columns"]}
    return numbers([held[name] for name in names])


def segment_of(stored):
    segments = stored["forecast"]["Forecast"]["segments"]["tuple"]
    return next(x for each in segments if (x := each["SegmentForecast"])["segment"] == kept.SEGMENT)


def rates_of(stored, *names):
    segments = dict(stored["indication"]["Indication"]["segments"]["map"])
    every = [each["SegmentIndication"]["rates"]["Rates"] for each in segments.values()]
    return [rates[name] for rates in every for name in names]


def no_longer_printed(database, now):
    printed = printed_then(database)
    assert all(printed.values())
    lost = {place: sorted(set(then) - set(now[place])) for place, then in printed.items()}
    return {place: figures for place, figures in lost.items() if figures}


def test_every_figure_that_the_first_release_printed_is_still_printed(made):
    assert no_longer_printed(DATABASE, kept.printed(made["pages"], made["pdf"], made["xlsx"])) == {}


@pytest.mark.parametrize("database", LATER, ids=lambda path: path.stem)
def test_every_figure_that_a_later_release_printed_is_still_printed(database, tmp_path):
    with with_no_method(database, tmp_path) as server:
        pages = kept.pages(server, [each for each in printed_then(database) if each[0] == "/"])
        now = kept.printed(pages, kept.exhibit(server, "pdf"), kept.exhibit(server, "xlsx"))
    assert no_longer_printed(database, now) == {}


def test_the_whole_books_pages_read_no_segment_and_a_states_only_its_own(tmp_path, monkeypatch):
    read, real = set(), Parts.read
    monkeypatch.setattr(Parts, "read", lambda parts, n: read.add(n) or real(parts, n))
    with with_no_method(FOLDER / "0004.sqlite", tmp_path) as server:
        monkeypatch.setattr(Results, "table", lambda *_: pytest.fail("A table was read."))
        whole = ["/?tab=summary", "/review?tab=indication", "/review?tab=bridge"]
        assert all("%" in str(each) for each in kept.pages(server, whole).values())
        assert read == {0}
        kept.pages(server, [f"/review?segment={kept.SEGMENT}"])
        assert read == {0, 2}


def test_the_pages_tables_hold_the_stored_figures(made, stored):
    pages, own = made["pages"], segment_of(stored)
    rates = rates_of(stored, "indicated_change", "collected_rate", "indicated_rate")
    assert absent(rates, pages["/?segment="]) == []
    for step, wanted in {
        "projection": columns(own["projection"], "loss_ratio", *RANGE),
        "on-level": columns(own["history"], "on_level_factor"),
        "fs": columns(own["history"], "fs"),
    }.items():
        assert absent(wanted, pages[f"/forecast?step={step}&segment={kept.SEGMENT}"]) == [], step


def test_the_workbook_and_the_archive_hold_the_stored_figures(made, stored):
    own = segment_of(stored)
    rates = rates_of(stored, "indicated_change", "indicated_rate", "projected_loss_ratio", *RANGE)
    projected = columns(own["projection"], "loss_ratio", *RANGE)
    sheets = load_workbook(io.BytesIO(made["xlsx"]), data_only=True)
    cells = [list(sheet.values) for sheet in sheets]
    assert absent([*rates, *projected, *columns(own["history"], "loss_ratio", "fs")], cells) == []
    manifest = json.loads(ZipFile(io.BytesIO(made["zip"].content)).read(MANIFEST))
    assert absent(rates_of(stored, "indicated_change", "indicated_rate"), manifest["figures"]) == []


def changes(then, now, path=()):
    """Where what was read departs from format 1's JSON. It may have gained fields."""
    kind, held = next(iter(then.items())) if isinstance(then, dict) else (None, then)
    if kind == "frame":
        pairs = [(each["name"], each["values"], now[each["name"]]) for each in held["columns"]]
        pairs.append(("index", held["index"]["values"], now.index))
        pairs = [(name, was, [None if x != x else x for x in read]) for name, was, read in pairs]
    elif kind in ("map", "tuple") or isinstance(held, list):
        read = [list(each) for each in now.items()] if kind == "map" else now
        pairs = [(place, *pair) for place, pair in enumerate(zip(held, read, strict=True))]
    elif isinstance(held, dict):
        assert type(now).__name__ == kind
        pairs = [(name, each, getattr(now, name)) for name, each in held.items()]
    else:
        pairs = []
        if held != (str(now) if kind in ("date", "float") else now):
            yield path
    for step, *pair in pairs:
        yield from changes(*pair, (*path, step))


def test_every_stored_value_is_read_as_it_was_written(made, stored):
    assert list(changes({"LockedReview": stored}, made["review"])) == []
    assert list(changes({"LockedReview": stored | {"follows": 9}}, made["review"])) == [
        ("follows",)
    ]


def test_it_loses_nothing_in_todays_format(made, stored):
    assert list(changes({"LockedReview": stored}, load_review(dump_review(made["review"])))) == []
