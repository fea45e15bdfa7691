"""Locking a review, withdrawing one, and starting the next from it."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from data.store import documents
from data.store.documents import Choices
from data.store.locked import REVIEW, WITHDRAWAL, LockedReview, dump_review
from data.store.peer_review import PEER_SETTING, PEER_STEP, SELECTION_SETS
from data.store.records import ConflictError, Draft, Version
from data.tables import KINDS
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.review.bridge import (
    Bridge,
    Waypoints,
    bridge_through,
    moves_waypoints,
    waypoints,
    with_changes_of_model,
)
from forecasting.review.inputs import TABLES
from reports import wording
from reports.review import Entry, Review, Source
from services.accounts.users import Users
from services.books.stored import Book, Books
from services.rating import rated_merit
from services.review import record
from services.review.results import Results
from services.review.rolling import Rolling
from services.review.selecting import Selecting

DRAFT = "draft"  # in an address
_LONGEST_NAME, _LONGEST_REASON = 60, 300
_NO_PART_OF_A_REVIEW = (REVIEW, WITHDRAWAL, PEER_SETTING, PEER_STEP, SELECTION_SETS)


class UnusableNameError(InputError):
    pass


class NotApprovedError(InputError):
    def __init__(self, book: Book) -> None:
        super().__init__(
            f"Viewers see only the approved reviews of {book.settings.name}, and this is not one."
        )


class Reviews:
    def __init__(self, books: Books, results: Results, selecting: Selecting, users: Users) -> None:
        self._books, self._results, self._selecting = books, results, selecting
        self._users = users

    def record(self, book: Book) -> list[Entry]:
        """Every review that was ever locked or submitted, newest first."""
        return record.entries(self._books, book)

    def all(self, book: Book) -> list[Version]:
        """Those that stand, newest first. A version's note is the review's name."""
        return [each.version for each in self.record(book) if each.stands]

    def entry(self, book: Book, number: int) -> Entry:
        for each in self.record(book):
            if each.version.number == number:
                return each
        if book.approved_only:
            raise NotApprovedError(book)
        raise InputError(f"{book.settings.name} has no locked review {number}.")

    def number_of(self, book: Book, asked: str | None) -> int | None:
        """The review that an address names, or None for the draft.

        If it names none, that is the draft, or for a viewer the latest approved review.
        """
        if asked not in (None, DRAFT):
            if not (asked and asked.isdecimal() and len(asked) < 10):
                raise InputError(f"There is no review '{asked}'. Give its number, or draft.")
            return self.entry(book, int(asked)).version.number if book.approved_only else int(asked)
        if not book.approved_only:
            return None
        if asked is None and (number := self.latest_number(book)):
            return number
        raise NotApprovedError(book)

    def needs_approval(self, book: Book) -> bool:
        """Whether the book has peer review turned on."""
        return record.needs_approval(self._books, book)

    def for_viewers(self, book: Book) -> Book:
        """The one place that decides what a viewer may read of a book. See `record.approved`."""
        narrows = self.needs_approval(book) and not book.approved_only
        return record.approved(self._books, book) if narrows else book

    def open(self, book: Book, number: int | None = None) -> Review:
        """The locked review with that number, or else the draft.

        A viewer's book has no draft, and gives its latest approved review instead.
        """
        entries = self.record(book)
        if number is None and book.approved_only:
            number = _newest(entries) or None
        if number is None:
            used, follows = book, _newest(entries)
            contents: dict[str, Any] = {
                "overrides": book.choices.overrides,
                "forecast": partial(self._results.forecast, book),
                "indication": partial(self._results.indication, book),
                "bridge": partial(self._bridge, book),
            }
        else:
            stored = self.stored(book, number)
            used, follows = self._books.as_of_versions(book, stored.versions), stored.follows
            contents = {
                "entry": self.entry(book, number),
                "overrides": stored.overrides,
                "forecast": stored.forecast,
                "indication": stored.indication,
                "bridge": stored.bridge,
            }
        titles = {each.version.number: each.title for each in entries}
        return Review(
            book=book.settings.name,
            sources=partial(_sources, used),
            versions={kind: used.number(kind) for kind in used.versions},
            follows=follows,
            earlier=titles.get(follows, "the review before" if follows else ""),
            simulated=book.settings.simulated or used.settings.simulated,
            credit=used.settings.source,
            **contents,
        )

    def stored(self, book: Book, number: int) -> LockedReview:
        version = self.entry(book, number).version
        return self._results.locked(book, version)

    def book_of(self, book: Book, review: Review) -> Book:
        """The book with the tables, settings and selections that the review used."""
        return self._books.as_of_versions(book, review.versions)

    def latest_number(self, book: Book) -> int:
        """That of the newest review that stands, and is approved if the book needs that, or 0."""
        strict = self.needs_approval(book)
        return _newest(each for each in self.record(book) if each.approval or not strict)

    def latest(self, book: Book) -> Review | None:
        """The review that executives see."""
        return self.open(book, number) if (number := self.latest_number(book)) else None

    def followed(self, book: Book) -> Review | None:
        """The one that the draft follows. It may have been locked before approval was needed."""
        return self.open(book, number) if (number := _newest(self.record(book))) else None

    def withdraw(self, book_id: str, number: int, reason: str, actor: str) -> None:
        """The review stays on record and can still be read, but nothing follows it."""
        book, reason = self._books.open(book_id), " ".join(reason.split())
        entry = self.entry(book, number)
        if entry.withdrawal:
            raise InputError(f"{entry.version.note} is already withdrawn. {entry.status}")
        if entry.unapproved:
            raise InputError(f"{entry.title} was never approved, so it cannot be withdrawn.")
        if not 0 < len(reason) <= _LONGEST_REASON:
            raise InputError(f"Give a reason of 1 to {_LONGEST_REASON} characters.")
        document = documents.dump({"review": number, "reason": reason})
        note = f"Withdrew review {number}, {entry.version.note}: {reason}"
        self._books.save(book, Draft(WITHDRAWAL, document, note), actor)

    def has_new_data(self, book: Book, review: Review) -> bool:
        """Whether the tables now differ from the review's. A change that was undone is not new."""
        return self._rolling(book, review).has_new_data()

    def must_roll_forward(self, book: Book) -> bool:
        """Whether there is data that the last review's selections were not checked against."""
        latest = self.followed(book)
        return latest is not None and self._rolling(book, latest).is_due()

    def roll_forward(self, book_id: str, actor: str) -> None:
        """Move effective dates with the losses, and mark the selections that need another look."""

        def change(book: Book) -> Choices:
            if (latest := self.followed(book)) is None:
                raise InputError("There is no locked review to roll forward.")
            rolling = self._rolling(book, latest)
            return rolling.rolled(actor) if rolling.is_due() else book.choices

        self._selecting.change(book_id, "Rolled forward", change, actor)

    def _rolling(self, book: Book, review: Review) -> Rolling:
        return Rolling(self._books, self._results, book, review)

    def _bridge(self, book: Book) -> Bridge | None:
        """From the latest locked review to the draft."""
        if (latest := self.followed(book)) is None:
            return None

        results, then = self._results, self.book_of(book, latest)
        was, now = latest.indication, results.indication(book)

        def compute() -> Waypoints:
            old, new = results.inputs(then), results.inputs(book)
            return waypoints(old, was, new, now, results.measure(then, book))

        name, moving = self._bridge_name(book)
        found = bridge_through(results.cached_for(name, book, moving, compute), was, now)
        return with_changes_of_model(found, latest.forecast, results.forecast(book))

    def _bridge_name(self, book: Book) -> tuple[str, Choices]:
        """What its work is cached under. An expense changes only the last step, a subtraction."""
        digest = self.entry(book, _newest(self.record(book))).version.digest
        moving = tuple(filter(moves_waypoints, book.choices.overrides))
        return f"bridge {digest}", Choices(overrides=moving)

    def lacks_bridge(self, book: Book) -> bool:
        """Whether the draft follows a review, and the bridge from that has yet to be worked out."""
        if not _newest(self.record(book)):
            return False
        name, moving = self._bridge_name(book)
        return not self._results.is_cached_for(name, book, moving)

    def obstacles(self, book: Book) -> list[str]:
        """What must be done before the draft can be locked."""
        selections = [each for each in book.choices.overrides if each.needs_reason]
        lists = {
            "Give a reason for": [each for each in selections if not each.why],
            "Keep or undo each selection that needs another look": [
                each for each in book.choices.overrides if each.look
            ],
        }
        found = []
        if self.must_roll_forward(book):
            found.append("Roll the last review forward to the book's present data.")
        found += filter(None, [rated_merit.out_of_date(book, book.choices)])
        found += rated_merit.from_older_policies(book, book.choices)
        return found + [
            f"{todo}: {some_of([wording.subject(*each.key) for each in waiting])}."
            for todo, waiting in lists.items()
            if waiting
        ]

    def lock(self, book_id: str, name: str, seen: str, actor: str) -> int:
        """`seen` is the book's fingerprint when the figures being locked were on the page."""
        book = self._books.open(book_id)
        if book.fingerprint != seen:
            raise ConflictError
        if why := self.why_not_lock(book, actor):
            raise InputError(why)
        self._books.save_together(book, [self.frozen(book, name)], actor)
        return book.number(REVIEW) + 1

    def why_not_lock(self, book: Book, actor: str) -> str:
        """Why this person may not lock the draft alone, or "" if they may."""
        if self.needs_approval(book):
            return "This book's reviews need another actuary's approval. Submit the draft instead."
        if record.waived_by(self._books, book, actor) and self._users.actuaries(besides=[actor]):
            return (
                "You turned off peer review for this book, so another actuary must lock its next "
                "review."
            )
        return ""

    def frozen(self, book: Book, name: str) -> Draft:
        """The draft as a version to be saved. Raises InputError if it is not ready."""
        name = name.strip()
        if waiting := next((each for each in self.record(book) if each.awaits_approval), None):
            raise InputError(
                f"{waiting.version.note} is awaiting approval. It must first be approved, sent "
                "back or taken back."
            )
        if not 0 < len(name) <= _LONGEST_NAME:
            raise UnusableNameError(f"A review needs a name of 1 to {_LONGEST_NAME} characters.")
        if any(each.note.casefold() == name.casefold() for each in self.all(book)):
            raise UnusableNameError(f"There is already a review called {name}.")
        if obstacles := self.obstacles(book):
            raise InputError(" ".join(obstacles))
        if latest := self.unchanged_from(book):
            raise InputError(f"Nothing has changed since {latest.name} was locked.")
        draft = self.open(book)
        if draft.indication.total is None:
            raise InputError("No segment has an indication, so there is nothing to lock.")
        stored = LockedReview(
            name=name,
            versions=versions_used(book),
            overrides=draft.overrides,
            forecast=draft.forecast,
            indication=draft.indication,
            follows=draft.follows,
            bridge=draft.bridge,
        )
        experience = partial(self._results.table, book, "experience")
        return Draft(REVIEW, dump_review(stored, experience), name)

    def unchanged_from(self, book: Book) -> Review | None:
        """The review that executives see, if the draft follows it and has nothing new."""
        followed = self.followed(book)
        if followed is None or followed.number != self.latest_number(book):
            return None
        return None if self.draft_differs(book, followed) else followed

    def draft_differs(self, book: Book, locked: Review) -> bool:
        """Whether the inputs differ, or the indicated change does, as it may after an upgrade."""
        then = self.book_of(book, locked)
        if _stated(then) != _stated(book) or self.has_new_data(book, locked):
            return True
        totals = (self._results.indication(book).total, locked.indication.total)
        draft, was = (each.indicated_change if each else math.inf for each in totals)
        return not math.isclose(draft, was, abs_tol=1e-7)


def versions_used(book: Book) -> dict[str, int]:
    return {kind: book.number(kind) for kind in book.versions if kind not in _NO_PART_OF_A_REVIEW}


def _newest(entries: Iterable[Entry]) -> int:
    return max((each.version.number for each in entries if each.stands), default=0)


def _sources(book: Book) -> tuple[Source, ...]:
    versions = [book.versions[kind] for kind in TABLES if book.has(kind)]
    return tuple(
        Source(
            table=KINDS[each.kind].title,
            origin=each.filename or each.note,
            rows=each.row_count,
            digest=each.digest,
            version=each.number,
            who=each.actor,
            when=each.saved_at.date(),
        )
        for each in versions
    )


def _stated(book: Book) -> object:
    """The settings, selections and reasons, whoever gave them and when."""
    overrides = {each.key: (each.value, each.why) for each in book.choices.overrides}
    return book.settings, book.choices.horizon, overrides
