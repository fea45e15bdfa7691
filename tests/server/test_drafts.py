"""A viewer tries all that an actuary can reach, in a book whose unapproved work is marked."""

import json
from urllib.parse import parse_qsl, urlencode, urlsplit

import dash
import pytest

from data.store import schema
from services.review.peer import selection_sets
from services.review.selecting import Pick
from tests.server import crawling
from tests.services.test_peer_review import Department
from tests.services.test_reviews import ROWS
from tests.signing_in import PASSWORD, Visitor, add_team, quick_hashes  # noqa: F401

MARKER, MARKED_LAE = "Zq7draft", 0.4321
APPROVED, WITHDRAWN, RETURNED, AWAITING = 1, 2, 3, 4


@pytest.fixture
def desk(workspace):
    """After the approved review, every table, selection, name and comment has a mark."""
    add_team(workspace)
    desk = Department(workspace)
    desk.peers.approve(desk.id, desk.submit("Sound"), "", "ada")
    desk.pick(Pick("lae_ratio", MARKED_LAE), why=MARKER)
    desk.peers.approve(desk.id, desk.submit(MARKER), MARKER, "ada")
    workspace.reviews.withdraw(desk.id, WITHDRAWN, MARKER, "ann")
    desk.peers.send_back(desk.id, desk.submit(MARKER), MARKER, "ada")
    desk.submit(MARKER)
    selection_sets.save(workspace, desk.id, MARKER, "ann")
    known = ROWS[(ROWS["valuation_date"] < "2024") & (ROWS["segment"] == "NY")]
    desk.upload(known.assign(segment=MARKER))
    return desk


def naming(address, review):
    parts = urlsplit(address)
    return f"{parts.path}?{urlencode(dict(parse_qsl(parts.query)) | {'review': review})}"


def is_unapproved(asked):
    """By a job's arguments. Employers' worksheets are no part of a review."""
    if "versions" in asked:
        return asked["versions"] != {"settings": 1, "choices": 2, "experience": 1}
    return asked.get("review") != APPROVED and "family" not in asked


def test_a_viewer_reaches_only_what_was_approved(app, workspace, desk):
    viewer, actuary = Visitor(app).sign_in("val"), Visitor(app).sign_in("ann")
    jobs, results = workspace.jobs, workspace.results
    jobs._send = lambda _job: None  # each is recorded, and none is run
    jobs.wait = lambda job, _seconds: jobs.get(job)

    def started():
        with workspace.store.transaction() as db:
            return {row.id: json.loads(row.arguments) for row in db.execute(schema.jobs.select())}

    paths = [f"{page['path']}?book={desk.id}" for page in dash.page_registry.values()]
    theirs = {path: each.json for path in paths if (each := actuary.draw(path)).status_code == 200}
    routes = [
        address
        for rule in app.server.url_map.iter_rules()
        if "GET" in rule.methods and rule.endpoint.partition(".")[0] in app.server.blueprints
        for address in crawling.addresses(rule, book=[desk.id], kind=["experience"], number=[1, 2])
    ]
    others = ("draft", WITHDRAWN, RETURNED, AWAITING)
    named = [
        naming(f"/books/{desk.id}/{name}", review)
        for name in ("review.pdf", "review.xlsx", "review.zip", "selections.toml")
        for review in others
    ]
    assert {actuary.open(address).status_code for address in named} == {200, 202}
    of_drafts = started()
    assert len(of_drafts) > 12
    assert sum(MARKER in json.dumps(drawn) for drawn in theirs.values()) > 6

    # A figure has no mark, so watch that none is even worked out from the draft's inputs.
    faults, cached, newest = [], results.cached, desk.book.versions["experience"]

    def watched(name, book, kinds, *more, **options):
        if str(MARKED_LAE) in name or newest in (book.versions.get(kind) for kind in kinds):
            faults.append(f"Worked out from the draft: {name[:60]}")
        return cached(name, book, kinds, *more, **options)

    results.cached = watched

    def walk(pages, files):
        """The text of each page and file, and of each callback as an actuary's page sends it."""
        answers = {address: viewer.open(address) for address in dict.fromkeys(files)}
        for address, drawn in theirs.items():
            parts = crawling.components(json.loads(json.dumps(drawn).replace(MARKER, "")))
            for call, body in crawling.viewers_calls(app, address, parts):
                answers[call] = viewer.call(body)
        faults.extend(f"Fails: {asked}" for asked in answers if answers[asked].status_code == 500)
        texts = {asked: crawling.everything_in(each.get_data()) for asked, each in answers.items()}
        texts |= {address: json.dumps(drawn) for address, drawn in pages.items()}
        faults.extend(f"Shows the draft: {asked}" for asked in texts if MARKER in texts[asked])
        faults.extend(f"Fails: {asked}" for asked in texts if "cannot be drawn" in texts[asked])
        return texts

    # An actuary's links, with no review named, so that each is drawn whole and not just refused.
    links = (link for path, drawn in theirs.items() for link in crawling.onward(path, drawn))
    hints = [link.replace("review=", "was=") for link in links if MARKER not in link]
    pages, files = crawling.crawl(viewer, desk.id, hints)
    texts = walk(pages, [*routes, *files])
    assert len(pages) > 60
    assert "Sound: approved by ada" in texts[f"/review?book={desk.id}"]
    assert "reported_losses" in texts[f"/books/{desk.id}/tables/experience/1.csv"]
    own = {job: asked for job, asked in started().items() if job not in of_drafts}
    own = {job: asked for job, asked in own.items() if "family" not in asked}
    assert {asked.get("review") for asked in own.values()} >= {APPROVED}
    assert {viewer.open(f"jobs/{job}").status_code for job in own} == {200}
    unapproved = [job for job, asked in of_drafts.items() if is_unapproved(asked)]
    assert any("versions" in of_drafts[job] for job in unapproved)  # the draft's backtest
    named += [f"jobs/{job}{part}" for job in unapproved for part in ("", "/file")]
    assert {viewer.open(address).status_code for address in named} == {403}
    for place, path in enumerate(paths):
        answer = viewer.draw(naming(path, others[place % len(others)]))
        assert answer.status_code == 403 or "is not shown to viewers" in answer.text, path

    # With no approved review left, they see none, and not the draft.
    workspace.reviews.withdraw(desk.id, APPROVED, MARKER, "ann")
    texts = walk({path: viewer.draw(path).json for path in paths}, routes)
    assert "No review has been approved yet" in texts[f"/?book={desk.id}"]
    assert {viewer.open(f"jobs/{job}").status_code for job in own} == {403}
    assert not faults, "\n".join(dict.fromkeys(faults))


def test_a_viewer_is_offered_no_draft(app, workspace):
    add_team(workspace)
    desk, viewer = Department(workspace), Visitor(app).sign_in("val")

    def seen(address):
        return json.dumps(viewer.draw(address).json)

    assert "badge draft" not in seen("/exhibits?book=mine")
    first = desk.submit()
    desk.peers.approve(desk.id, first, "", "ada")
    desk.upload(ROWS)
    workspace.reviews.roll_forward(desk.id, "ann")
    desk.peers.approve(desk.id, desk.submit("Next"), "", "ada")
    earlier = seen(f"/?book=mine&review={first}")
    assert ("See the latest review" in earlier, "review=draft" in earlier) == (True, False)
