"""A viewer goes wherever an actuary can, in a book whose claim ids are marked."""

import csv
import io
import json
from urllib.parse import urlsplit

import dash
import pytest

from data.reading import read_table
from data.store import documents
from data.store.records import Draft
from data.tables import KINDS
from server.access import Role, declared
from services.accounts.audit import Filter
from tests.server import crawling
from tests.signing_in import TEAM, Visitor, add_team, quick_hashes  # noqa: F401

MARKER = "Zq7claim"
EMPLOYERS = 120


@pytest.fixture(autouse=True)
def _whole_pages(monkeypatch):
    """A page that shows progress has no links to follow. Two replays fill the nowcast's tables."""
    monkeypatch.setattr("services.platform.background.PATIENCE", 600)
    monkeypatch.setattr("services.review.backtests.DEFAULT_ORIGINS", 2)


@pytest.fixture
def marked_book(workspace):
    """The id of a book with every claim-level table, in which each claim's id is marked."""
    books = workspace.books
    book = next(each for each in map(books.open, books.all()) if each.has("claims"))
    # Every view is still there with a fifth of the rated employers, and is quicker to draw.
    dropped = books.table(book, "exposure")["risk"].unique()[EMPLOYERS:]
    for name in filter(book.has, KINDS):
        if "risk" in (rows := books.table(book, name)):
            rows = rows[~rows["risk"].isin(dropped)]
            books.save(book, Draft(name, documents.dump_rows(rows), row_count=len(rows)), "set-up")
    book = books.open(book.id)
    for name, kind in KINDS.items():
        if any(column.name == "claim_id" for column in kind.columns):
            rows = books.table(book, name) if book.has(name) else example(kind)
            rows = rows.assign(claim_id=MARKER + rows["claim_id"].astype(str))
            original = rows.to_csv(index=False).encode()
            draft = Draft(name, documents.dump_rows(rows), "", "a.csv", len(rows), original)
            books.save(book, draft, "ann")
    return book.id


def example(kind):
    text = io.StringIO()
    csv.writer(text).writerows(kind.example)
    return read_table(text.getvalue().encode(), "example.csv", kind).rows


def offered_in_vain(app, drawn):
    """The working controls on a page that a viewer could not use."""
    parts = crawling.components(drawn)
    shut = [p for p in parts if p["props"].get("disabled") or p["props"].get("readOnly")]
    inert = crawling.components(shut) + [p for p in parts if p["type"] == "Store"]
    found = [p["props"]["data-upload"] for p in parts if "data-upload" in p["props"]]
    parts = crawling.with_ids(parts)
    for entry in app.callback_map.values():
        if (declared(entry.get("callback")) or Role.VIEWER) > Role.VIEWER:
            controls = (p for wire in entry["inputs"] for p in crawling.matching(wire, parts))
            found += [str(p["props"]["id"]) for p in controls if p not in inert]
    return found


def test_a_viewer_sees_no_claim_changes_nothing_and_is_offered_nothing_in_vain(
    app, workspace, marked_book
):
    add_team(workspace)
    viewer, actuary = Visitor(app).sign_in("val"), Visitor(app).sign_in("ann")
    jobs, send = workspace.jobs, workspace.jobs._send
    # Those that only actuaries see need not run.
    jobs._send = lambda job: jobs.get(job).role <= Role.VIEWER and send(job)
    pages, files = crawling.crawl(actuary, marked_book)
    changes = workspace.audit.count(Filter(accounts=False))
    answers, in_vain, called = {}, set(), set()

    def start_nothing(*_arguments, **_options):
        raise dash.exceptions.PreventUpdate

    workspace.jobs.start = start_nothing  # backtests take too long here
    for address, theirs in pages.items():
        answers[address] = answer = viewer.draw(address)
        page = urlsplit(address).path
        if answer.status_code == 200:
            in_vain |= {f"{page}: {each}" for each in offered_in_vain(app, answer.json)}
        # A viewer can send whatever an actuary's page would, but does not know the marker.
        parts = crawling.components(json.loads(json.dumps(theirs).replace(MARKER, "")))
        for call, body in crawling.viewers_calls(app, page, parts):
            if call not in called:
                called.add(call)
                answers[call] = viewer.call(body)

    book = workspace.books.open(marked_book)
    marked = [v for v in book.versions.values() if v.actor == "ann"]
    for rule in app.server.url_map.iter_rules():
        if "GET" in rule.methods and rule.endpoint.partition(".")[0] in app.server.blueprints:
            for version in marked:
                known = {"kind": [version.kind], "number": [version.number]}
                files += crawling.addresses(rule, book=[marked_book], **known)
    answers |= {address: viewer.open(address) for address in dict.fromkeys(files)}

    def shows_claims(answer):
        return MARKER in crawling.everything_in(answer.get_data())

    assert len(called) > 10
    assert any(MARKER in json.dumps(drawn) for drawn in pages.values())
    claims = f"/books/{marked_book}/tables/claims/{book.number('claims')}.xlsx"
    assert shows_claims(actuary.open(claims))
    faults = [f"Shows claims: {asked}" for asked, each in answers.items() if shows_claims(each)]
    faults += [f"Fails: {asked}" for asked, each in answers.items() if each.status_code == 500]
    faults += [f"Offered in vain: {control}" for control in sorted(in_vain)]
    assert not faults, "\n".join(faults)
    assert workspace.audit.count(Filter(accounts=False)) == changes
