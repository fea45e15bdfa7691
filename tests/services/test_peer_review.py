"""One actuary submits a draft, another approves it, and only then do viewers see it."""

from dataclasses import replace

import pytest

from data.store.documents import BookSettings
from data.store.records import ConflictError
from forecasting import InputError
from forecasting.core.periods import long_date
from forecasting.review.overrides import Override
from reports.filing import for_segment
from reports.memorandum import memorandum
from reports.peer_review import in_words
from reports.workbook import workbook
from services.accounts.audit import Filter
from services.accounts.users import Role
from services.review.reviews import NotApprovedError
from services.review.selecting import Pick
from tests.reports.books import opened, pages, says
from tests.services.test_reviews import ROWS, Desk

ROLES = {"ann": Role.ACTUARY, "bob": Role.ACTUARY, "ada": Role.ADMIN, "val": Role.VIEWER}
TREND = Pick("loss_trend", 0.04, segment="NY")


def add_users(workspace):
    for name, role in ROLES.items():
        workspace.users.add(name, role, None, "set-up")


class Department(Desk):
    """Ann's book, made where there is sign-in."""

    @property
    def peers(self):
        return self.space.peer_review

    @property
    def shown(self):
        return self.space.reviews.for_viewers(self.book)

    def entry(self, number):
        return self.space.reviews.entry(self.book, number)

    def submit(self, name="Q4", actor="ann"):
        return self.peers.submit(self.id, name, self.book.fingerprint, actor)

    def approved(self, name="Q4"):
        self.peers.approve(self.id, number := self.submit(name), "", "bob")
        return number


@pytest.fixture
def desk(workspace):
    add_users(workspace)
    return Department(workspace)


def test_what_is_approved_is_what_was_submitted(desk):
    reviews, submitted = desk.space.reviews, desk.change
    with pytest.raises(InputError, match="Submit the draft instead"):
        desk.lock("Q4")
    number = desk.submit()
    desk.pick(Pick("lae_ratio", 0.5))
    desk.upload(ROWS[(ROWS["valuation_date"] < "2024") | (ROWS["period"] == 2023)])
    assert reviews.latest(desk.book) is None
    assert (desk.shown.has("experience"), desk.shown.choices.overrides) == (False, ())
    assert reviews.open(desk.book, number).marks == "NOT APPROVED"
    with pytest.raises(InputError, match="Q4 is awaiting approval"):
        desk.submit("Another")
    with pytest.raises(InputError, match="never approved"):
        reviews.withdraw(desk.id, number, "A mistake", "ann")

    desk.peers.approve(desk.id, number, "", "bob")
    latest = reviews.latest(desk.book)
    assert (latest.total.indicated_change, latest.marks) == (submitted, "")
    assert latest.entry.standing.startswith("approved by bob, ")
    assert reviews.must_roll_forward(desk.book)
    # Even what is worked out afresh from a viewer's book rests on the approved inputs.
    assert desk.space.results.indication(desk.shown).total.indicated_change == submitted
    assert reviews.open(desk.shown).number == number
    with pytest.raises(InputError, match="takes no more comments"):
        desk.peers.comment(desk.id, number, None, "An afterthought", "ann")

    reviews.withdraw(desk.id, number, "A mistake", "ann")
    with pytest.raises(NotApprovedError):
        reviews.open(desk.shown, number)


def test_nobody_approves_their_own(desk):
    def refused(number):
        entry = desk.entry(number)
        return [name for name in ("ann", "bob", "ada") if desk.peers.why_not_decide(entry, name)]

    def again(number):
        desk.peers.take_back(desk.id, number, "", "ann")
        return desk.submit(f"After {number}")

    desk.pick(TREND, why="Severity", actor="Bob")
    number = desk.submit()
    for name in ("ann", " ANN", "bob"):
        for decide in (desk.peers.approve, desk.peers.send_back):
            with pytest.raises(InputError, match="another actuary must approve it"):
                decide(desk.id, number, "Fine", name)
    assert "with selections by bob" in desk.entry(number).status
    with pytest.raises(InputError, match="Only those who prepared it"):
        desk.peers.take_back(desk.id, number, "", "ada")

    # What was tried and undone is no part of the review.
    desk.pick(replace(TREND, value=None), actor="bob")
    number = again(number)
    assert refused(number) == ["ann"]

    # A file can name anyone as the author, and so clears nobody.
    forged = Override("loss_trend", 0.04, segment="NY", why="Severity", who="ann")
    desk.space.selecting.load(desk.id, [*desk.book.choices.overrides, forged], "a.toml", "ada")
    number = again(number)
    assert refused(number) == ["ann", "ada"]
    desk.peers.approve(desk.id, number, "", "bob")

    # Once approved, a selection is nobody's, until someone explains, changes or undoes it.
    desk.pick(Pick("lae_ratio", 0.1))
    number = desk.submit("Next")
    assert refused(number) == ["ann"]
    desk.space.selecting.explain(desk.id, TREND.key, "Frequency", "bob")
    number = again(number)
    assert refused(number) == ["ann", "bob"]
    desk.pick(replace(TREND, value=None), actor="ada")
    assert refused(again(number)) == ["ann", "ada"]


def test_of_two_who_act_at_once_only_one_wins(desk, monkeypatch):
    number, books = desk.submit(), desk.space.books
    save = books.save_together

    def overtaken(*arguments):
        monkeypatch.setattr(books, "save_together", save)
        desk.peers.send_back(desk.id, number, "Too high", "ada")
        save(*arguments)

    monkeypatch.setattr(books, "save_together", overtaken)
    with pytest.raises(ConflictError):
        desk.peers.approve(desk.id, number, "", "bob")
    assert desk.entry(number).title == "Q4 (sent back)"

    # Bob's page still shows the first submission, and must not approve the second.
    seen = desk.book.fingerprint
    desk.submit()
    with pytest.raises(ConflictError):
        desk.peers.submit(desk.id, "Q4", seen, "ann")
    with pytest.raises(InputError, match="not awaiting approval"):
        desk.peers.approve(desk.id, number, "", "bob")


def test_each_round_is_on_record_and_in_the_right_persons_list(desk):
    def lists():
        return [[task.to for task in desk.peers.tasks(name)] for name in ("ann", "bob")]

    desk.pick(TREND, why="Severity")
    first = desk.submit()
    assert lists() == [["wait"], ["approve"]]
    for text, why in ((" ", "Say what must change"), ("x" * 2001, "up to 2,000")):
        with pytest.raises(InputError, match=why):
            desk.peers.send_back(desk.id, first, text, "bob")
    desk.peers.comment(desk.id, first, TREND.key, "Why 4%?", "bob")
    desk.peers.send_back(desk.id, first, "Too high", "bob")
    assert lists() == [["revise"], []]
    second = desk.approved()
    assert lists() == [[], []]

    assert [each.version.number for each in desk.space.reviews.record(desk.shown)] == [second]
    steps = desk.space.reviews.open(desk.shown).entry.steps
    acts = ["submitted", "commented", "returned", "submitted", "approved"]
    assert ([each.act for each in steps], steps[1].about) == (acts, TREND.key)
    trail = desk.space.audit.entries(Filter(accounts=False, topic="peer review"))
    assert list(zip(trail["actor"], trail["note"], strict=True))[::-1] == [
        ("ann", "Turned on"),
        ("ann", "Submitted review 1, Q4"),
        ("bob", "Commented on Past loss trend (NY) in review 1, Q4: Why 4%?"),
        ("bob", "Sent back review 1, Q4: Too high"),
        ("ann", "Submitted review 2, Q4"),
        ("bob", "Approved review 2, Q4"),
    ]


def test_turning_it_off_is_no_way_for_one_person_to_publish(desk):
    reviews, number = desk.space.reviews, desk.submit()
    for who, why in (("ann", "Only an admin"), ("ada", "Q4 is awaiting approval")):
        with pytest.raises(InputError, match=why):
            desk.peers.turn_off(desk.id, "Bob is away", who)
    desk.peers.take_back(desk.id, number, "", "ann")
    with pytest.raises(InputError, match="Give a reason"):
        desk.peers.turn_off(desk.id, " ", "ada")
    desk.peers.turn_off(desk.id, "Bob is away", "ada")
    with pytest.raises(InputError, match="another actuary must lock"):
        reviews.lock(desk.id, "Q4", desk.book.fingerprint, "ada")
    locked = desk.entry(desk.lock("Q4"))
    assert (locked.approval, locked.steps) == (None, ())
    assert "Peer review was turned off by ada on " in locked.status
    assert locked.status.endswith(": Bob is away.")
    assert reviews.why_not_lock(desk.book, "ada") == ""


def test_a_book_from_before_sign_in_locks_as_before_until_it_is_turned_on(workspace):
    desk, reviews = Department(workspace), workspace.reviews
    with pytest.raises(InputError, match="needs sign-in"):
        desk.peers.turn_on(desk.id, "ann")
    add_users(workspace)
    desk.lock("First")
    assert (reviews.latest(desk.book).name, desk.shown.approved_only) == ("First", False)
    new = workspace.books.create(BookSettings(name="New"), "ann")
    assert reviews.needs_approval(workspace.books.open(new))

    desk.peers.turn_on(desk.id, "ann")
    assert (reviews.latest(desk.book), reviews.record(desk.shown)) == (None, [])
    assert reviews.open(desk.book).earlier == "First"  # the draft keeps its bridge
    desk.approved("First, approved")  # though nothing has changed
    with pytest.raises(InputError, match="Nothing has changed"):
        desk.submit("Again")


def test_the_exhibits_have_the_comments_and_a_filing_has_none_on_another_state(desk):
    desk.pick(TREND, Pick("loss_trend", 0.03, segment="NJ"), Pick("loss_trend", 0.02), why="Trend")
    number = desk.submit()
    comments = {
        "=1+1 #panic() <b>own</b>": TREND.key,
        "New York is fine": None,
        "Theirs needs 31.4%": ("NJ", "loss_trend", ""),
        "The book's is unused here": ("", "loss_trend", ""),
        "It is 27.2% in new jersey": TREND.key,
    }
    for text, about in comments.items():
        desk.peers.comment(desk.id, number, about, text, "bob")
    desk.peers.approve(desk.id, number, "NJ at 16.1% is right", "bob")
    review = desk.space.reviews.latest(desk.book)
    day = long_date(review.entry.approval.when.date())
    signed = f"Submitted by ann on {day}. Approved by bob on {day}."

    printed = " ".join(pages(memorandum(review, short=True).content))
    cover = [each.value for row in opened(workbook(review).content)["Summary"] for each in row]
    for text in (signed, *comments, "NJ at 16.1% is right"):
        assert says(printed, text)
        assert text in " ".join(map(str, cover))

    filing = for_segment(review, "NY")
    assert filing.status == signed
    assert [in_words(each).partition(". ")[2] for each in filing.entry.steps] == [
        "Submitted.",
        "Commented on Past loss trend: =1+1 #panic() <b>own</b>",
        "Commented: New York is fine",
        "Approved.",
    ]
    assert "The peer review is printed without 4 comments about other segments." in filing.remarks
