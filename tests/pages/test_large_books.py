"""Pages of a book that is slow to fit, is read by many, or has many segments."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from data.store import documents
from data.store.documents import BookSettings, Choices
from data.store.records import Draft, StoreError
from forecasting import InputError
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from pages import keeping
from pages.components import grids, layout
from pages.overview import answer
from reports.exhibits import Column, Exhibit
from server.access import Role
from services.books import stored
from services.books.stored import LARGE
from services.platform import background
from services.review import warming
from services.review.selecting import Pick
from tests.running import page_request, until
from tests.server import crawling
from tests.signing_in import PASSWORD, TEAM, Visitor, add_team, quick_hashes  # noqa: F401

WAITING = "Working out the figures"
STORED_ROWS = {"table": "stored", "part": "grid"}
VIEWER = next(name for name, role in TEAM.items() if role is Role.VIEWER)
ACTUARY = next(name for name, role in TEAM.items() if role is Role.ACTUARY)


def add_book(workspace):
    years = [(s, str(y), 100, 60 + y % 3) for s in ("Iowa", "Ohio") for y in range(2015, 2025)]
    rows = pd.DataFrame(years, columns=["segment", "period", "earned_premium", "ultimate_losses"])
    table = Draft("experience", documents.dump_rows(rows), row_count=len(rows))
    choices = Choices(
        overrides=(Override("profit_ratio", 0.05), Override("variable_expense_ratio", 0.2))
    )
    return workspace.books.create(BookSettings(name="Two"), ACTUARY, choices, [table])


class SlowFit:
    """Counts the fits, and holds each until `go` is set."""

    def __init__(self):
        self.go, self.started, self.error = threading.Event(), [], None


@pytest.fixture
def fit(monkeypatch):
    """A test must take `monkeypatch` too, or it would be handed another test's fit."""
    slow, real = SlowFit(), ReviewInputs.fit

    def held(inputs, *more):
        slow.started.append(threading.current_thread())
        assert slow.go.wait(60)
        if slow.error:
            raise slow.error
        return real(inputs, *more)

    monkeypatch.setattr(ReviewInputs, "fit", held)
    monkeypatch.setattr(stored, "LARGE", 10)
    monkeypatch.setattr(background, "PATIENCE", 0.01)
    yield slow
    slow.go.set()


def drawn(app, address, outcome=None):
    body = page_request(address)
    if outcome:
        body["inputs"][2]["value"], body["changedPropIds"] = outcome, ["outcome.data"]
    return app.server.test_client().post("/_dash-update-component", json=body)


def once_ready(app, address):
    return until(lambda: WAITING not in (text := drawn(app, address).text) and text)


def test_twenty_visitors_see_progress_and_start_one_fit(app, workspace, fit, monkeypatch):
    book = add_book(workspace)
    addresses = [f"/{page}?book={book}" for page in ("", "review", "forecast", "triangles")] * 5
    with ThreadPoolExecutor(8) as threads:  # each is answered while the fit is held
        assert all(WAITING in x.text for x in threads.map(lambda a: drawn(app, a), addresses))
    parts = crawling.components(drawn(app, addresses[1], {"saved": True}).json)
    (handed_on,) = (p["props"]["data-waiting"] for p in parts if "data-waiting" in p["props"])
    assert json.loads(handed_on)["saved"] is True

    fit.go.set()
    assert '"indicated"' in once_ready(app, addresses[0])
    assert len(fit.started) == 1


@pytest.mark.parametrize("error", [InputError("No losses."), StoreError("It is down.")])
def test_a_failed_fit_ends_the_wait_and_only_an_outage_is_tried_again(
    app, workspace, fit, error, monkeypatch
):
    address = f"/?book={add_book(workspace)}"
    assert WAITING in drawn(app, address).text
    fit.error = error
    fit.go.set()
    assert str(error) in once_ready(app, address)
    fit.error = None
    assert (str(error) in once_ready(app, address)) == isinstance(error, InputError)


def test_only_a_large_book_is_fitted_before_anyone_comes(app, workspace, fit, monkeypatch):
    book = add_book(workspace)
    fit.go.set()
    monkeypatch.setattr(stored, "LARGE", LARGE)  # no sample is large
    warming.at_start(workspace).join()
    assert fit.started == []
    monkeypatch.setattr(stored.Book, "is_large", property(lambda each: each.id == book))
    warming.at_start(workspace).join()
    assert len(fit.started) == 1
    assert '"indicated"' in once_ready(app, f"/?book={book}")
    assert len(fit.started) == 1


def test_viewers_share_a_locked_page_until_the_book_changes(app, workspace, monkeypatch):
    book = add_book(workspace)
    workspace.reviews.lock(book, "First", workspace.books.open(book).fingerprint, ACTUARY)
    add_team(workspace)
    workspace.users.add("second", Role.VIEWER, PASSWORD, ACTUARY)
    one, other, actuary = (Visitor(app).sign_in(name) for name in (VIEWER, "second", ACTUARY))
    times, real = [], answer.draw
    monkeypatch.setattr(answer, "draw", lambda *given: times.append(1) or real(*given))

    def main(visitor, address):
        parts = crawling.components(visitor.draw(f"{address}&book={book}&review=1").json)
        return next(part for part in parts if part["type"] == "Main")

    assert main(one, "/?") == main(other, "/?") != main(one, "/?segment=Ohio")
    assert '"second"' not in one.draw(f"/?book={book}&review=1").text
    assert len(times) == 2
    main(actuary, "/?")
    assert len(times) == 3

    # What is kept is what the other viewer would have been drawn, and never an actuary's page.
    addresses = [f"/{path}?" for path in keeping._KEPT]
    assert "Withdraw" in json.dumps([main(actuary, each) for each in addresses])
    kept = [main(one, each) for each in addresses]
    assert "Withdraw" not in json.dumps(kept)
    with monkeypatch.context() as afresh:
        afresh.setattr(keeping, "_KEPT", ())
        assert [main(other, each) for each in addresses] == kept

    times.clear()
    workspace.selecting.pick(book, [Pick("profit_ratio", 0.06)], ACTUARY)
    main(one, "/?")
    assert len(times) == 1


def test_many_segments_can_be_searched_and_their_notes_are_folded():
    names = [f"State {n:02}" for n in range(50, 0, -1)]
    for shown, many in ((names, True), (names[:3], False)):
        chooser = layout.segment_select(shown, "")
        assert getattr(chooser, "searchable", False) == many
        assert [x["value"] for x in chooser.data[1:]] == (sorted(shown) if many else shown)
        rows = [{"segment": name} for name in shown]
        table = grids.draw(
            "t", Exhibit("", rows, [Column("segment", "Segment")]).with_notes(*shown)
        )
        assert table[{"table": "t", "part": "grid"}].searchable == many
        assert len(table.children) == (5 if many else 4)


def test_the_data_page_shows_one_segments_rows_of_a_long_table(app):
    parts = crawling.components(drawn(app, "/data?book=eight-states&rows=Texas").json)
    (stored_rows,) = (p["props"] for p in parts if p["props"].get("id") == STORED_ROWS)
    assert {row["segment"] for row in stored_rows["rowData"]} == {"Texas"}
