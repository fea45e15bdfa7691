"""A book's record of reviews, read from its history, and the part of it that viewers may read."""

from dataclasses import replace

from data.store import documents
from data.store.documents import CHOICES, SETTINGS
from data.store.locked import REVIEW, WITHDRAWAL
from data.store.peer_review import PEER_SETTING, PEER_STEP, SELECTION_SETS, load_step
from data.store.records import Version
from forecasting.review.inputs import TABLES
from reports.review import Entry, Waiver, Withdrawal
from services.accounts.users import same_person
from services.books.stored import Book, Books

_INPUTS = (SETTINGS, CHOICES, *TABLES)
_OF_REVIEWS = (*_INPUTS, REVIEW, WITHDRAWAL, PEER_STEP, SELECTION_SETS)


def entries(books: Books, book: Book) -> list[Entry]:
    """Newest first."""
    if not book.number(REVIEW):
        return []
    history = books.history(book)

    def oldest_first(kind: str) -> list[Version]:
        return sorted((each for each in history if each.kind == kind), key=lambda v: v.number)

    withdrawals = {}
    for version in oldest_first(WITHDRAWAL):
        stored = documents.load(books.document(version))
        withdrawals[stored["review"]] = Withdrawal(version, stored["reason"])
    steps = [load_step(each, books.document(each)) for each in oldest_first(PEER_STEP)]
    settings = oldest_first(PEER_SETTING)
    found: list[Entry] = []
    ended = 0  # the last review that was locked or approved. Submissions since then are one work
    for version in oldest_first(REVIEW):
        entry = Entry(version, withdrawals.get(version.number))
        if any(each.review == version.number for each in steps):
            thread = (each for each in steps if ended < each.review <= version.number)
            entry = replace(entry, steps=tuple(thread))
        elif before := [each for each in settings if each.saved_at <= version.saved_at]:
            entry = replace(entry, waiver=_waiver(books, before[-1]))
        if not entry.unapproved:
            ended = version.number
        found.insert(0, entry)
    return found


def needs_approval(books: Books, book: Book) -> bool:
    return PEER_SETTING in book.versions and waiver(books, book) is None


def waiver(books: Books, book: Book) -> Waiver | None:
    """If peer review was turned off, and is still off."""
    return _waiver(books, book.versions[PEER_SETTING]) if PEER_SETTING in book.versions else None


def waived_by(books: Books, book: Book, actor: str) -> bool:
    """Whether this person turned peer review off, and no review has been locked since."""
    found = waiver(books, book)
    if found is None or not same_person(found.version.actor, actor):
        return False
    return all(each.waiver != found for each in entries(books, book))


def _waiver(books: Books, setting: Version) -> Waiver | None:
    stored = documents.load(books.document(setting))
    return None if stored["on"] else Waiver(setting, stored["reason"])


def approved(books: Books, book: Book) -> Book:
    """The book with only its approved reviews, and the latest one's inputs for the draft's.

    So whatever is worked out from it rests on what was approved. Before the first approval it has
    no selections, and none of a review's tables. What is no input to a review, such as a rating
    plan or a scenario, is as it stands.
    """
    standing = [each for each in entries(books, book) if each.approval and each.stands]
    submission = standing[0].submission if standing else None
    used = dict(submission.versions) if submission else {SETTINGS: book.number(SETTINGS)}
    readable = {(REVIEW, each.version.number) for each in standing}
    readable |= {(PEER_STEP, step.number) for each in standing for step in each.steps}
    for version in books.history(book):
        kind, number = version.kind, version.number
        if kind not in _OF_REVIEWS or (kind in TABLES and number <= used.get(kind, 0)):
            readable.add((kind, number))
    readable |= {(kind, used[kind]) for kind in _INPUTS if kind in used}
    narrowed = books.as_of_versions(book, dict(sorted(readable)))
    settings = replace(narrowed.settings, name=book.settings.name)
    return replace(narrowed, settings=settings, readable=frozenset(readable))
