"""Peer review: one actuary submits a draft, and another approves it or sends it back.

A submission is stored as a locked review is, so nothing that is done later can change it. It
stands, and viewers see it, only once it has been approved.
"""

from dataclasses import dataclass
from typing import Literal

from data.store.documents import CHOICES
from data.store.locked import REVIEW
from data.store.peer_review import PEER_STEP, Act, setting_draft, step_draft
from data.store.records import ConflictError
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.review.overrides import SELECTABLE
from reports import wording
from reports.review import Entry
from services.accounts.users import Role, Users, same_person
from services.books.stored import Book, Books
from services.review.peer import preparers
from services.review.reviews import Reviews, versions_used
from services.review.selecting import Key

_LONGEST_COMMENT, _LONGEST_REASON = 2_000, 300


class UnexplainedError(InputError):
    pass


@dataclass(frozen=True)
class Task:
    """A submission that concerns someone: theirs to approve, to revise, or to wait for."""

    book: Book
    entry: Entry
    to: Literal["approve", "revise", "wait"]


class PeerReview:
    def __init__(self, books: Books, reviews: Reviews, users: Users) -> None:
        self._books, self._reviews, self._users = books, reviews, users

    def turn_on(self, book_id: str, actor: str) -> None:
        if not self._users.exist():
            raise InputError("Peer review needs sign-in. Add users first.")
        self._books.save(self._books.open(book_id), setting_draft(on=True), actor)

    def turn_off(self, book_id: str, reason: str, actor: str) -> None:
        """Every review that is then locked says who did this, and why."""
        book, reason = self._books.open(book_id), " ".join(reason.split())
        user = self._users.find(actor)
        if self._users.exist() and (user is None or user.role is not Role.ADMIN):
            raise InputError("Only an admin can turn off peer review.")
        if not self._reviews.needs_approval(book):
            raise InputError("Peer review is already off.")
        if (newest := self.under_review(book)) and newest.awaits_approval:
            raise InputError(
                f"{newest.version.note} is awaiting approval. It must first be approved, sent back "
                "or taken back."
            )
        if not 0 < len(reason) <= _LONGEST_REASON:
            raise InputError(f"Give a reason of 1 to {_LONGEST_REASON} characters.")
        self._books.save(book, setting_draft(on=False, reason=reason), actor)

    def under_review(self, book: Book) -> Entry | None:
        """The newest review, if it awaits approval, or was sent back or taken back."""
        entries = self._reviews.record(book) if book.number(PEER_STEP) else []
        return entries[0] if entries and entries[0].unapproved else None

    def submit(self, book_id: str, name: str, seen: str, actor: str) -> int:
        """`seen` is the book's fingerprint when the figures being submitted were on the page."""
        book = self._books.open(book_id)
        if book.fingerprint != seen:
            raise ConflictError
        if not self._reviews.needs_approval(book):
            raise InputError("Peer review is off for this book. Lock the draft instead.")
        frozen, number = self._reviews.frozen(book, name), book.number(REVIEW) + 1
        step = step_draft(
            "submitted",
            number,
            f"Submitted review {number}, {frozen.note}",
            preparers=self._preparers(book, actor),
            versions=versions_used(book),
        )
        self._books.save_together(book, [frozen, step], actor)
        return number

    def _preparers(self, book: Book, submitter: str) -> list[str]:
        approved = (each for each in self._reviews.record(book) if each.approval and each.stands)
        last = next((each.submission for each in approved), None)
        names = preparers.authors(self._books, book, dict(last.versions)[CHOICES] if last else 0)
        return [submitter, *(name for name in names if not same_person(name, submitter))]

    def approvers(self, entry: Entry) -> list[str]:
        """Those who could approve it."""
        return self._users.actuaries(besides=entry.submission.preparers if entry.submission else ())

    def why_not_decide(self, entry: Entry, actor: str) -> str:
        """Why this person may not approve it or send it back, or "" if they may."""
        if not entry.awaits_approval:
            return f"{entry.version.note} is not awaiting approval. {entry.status}"
        if same_person(entry.version.actor, actor):
            return "You submitted this review, so another actuary must approve it."
        if is_preparer(entry, actor):
            return "You made selections in this review, so another actuary must approve it."
        return ""

    def approve(self, book_id: str, number: int, comment: str, actor: str) -> None:
        book, entry = self._to_decide(book_id, number, actor)
        self._step(book, entry, "approved", "Approved", comment, actor)

    def send_back(self, book_id: str, number: int, comment: str, actor: str) -> None:
        book, entry = self._to_decide(book_id, number, actor)
        remarks = (each for each in entry.steps if each.review == number and each.text)
        if not (comment.strip() or any(same_person(each.who, actor) for each in remarks)):
            raise UnexplainedError("Say what must change.")
        self._step(book, entry, "returned", "Sent back", comment, actor)

    def take_back(self, book_id: str, number: int, comment: str, actor: str) -> None:
        book = self._books.open(book_id)
        entry = self._reviews.entry(book, number)
        if not entry.awaits_approval:
            raise InputError(f"{entry.version.note} is not awaiting approval. {entry.status}")
        if entry.submission and not is_preparer(entry, actor):
            names = some_of(entry.submission.preparers)
            raise InputError(f"Only those who prepared it can take it back: {names}.")
        self._step(book, entry, "recalled", "Took back", comment, actor)

    def comment(self, book_id: str, number: int, about: Key | None, text: str, actor: str) -> None:
        """On one selection, or on the whole. An approved review takes no more, as it is final."""
        book = self._books.open(book_id)
        entry = self._reviews.entry(book, number)
        if entry != self.under_review(book):
            raise InputError(f"{entry.version.note} takes no more comments. {entry.status}")
        if not text.strip():
            raise InputError("Type the comment first.")
        if about and about[1] not in SELECTABLE:
            raise InputError(f"There is no selection called {about[1]}.")
        verb = f"Commented on {wording.subject(*about)} in" if about else "Commented on"
        self._step(book, entry, "commented", verb, text, actor, about)

    def tasks(self, actor: str) -> list[Task]:
        """What awaits this actuary in any book, and what of theirs awaits others. Oldest first."""
        found = []
        for book in map(self._books.open, self._books.all()):
            if (entry := self.under_review(book)) is None:
                continue
            if entry.awaits_approval:
                found.append(Task(book, entry, "wait" if is_preparer(entry, actor) else "approve"))
            elif is_preparer(entry, actor) and self._reviews.needs_approval(book):
                found.append(Task(book, entry, "revise"))
        return sorted(found, key=lambda task: task.entry.version.saved_at)

    def _to_decide(self, book_id: str, number: int, actor: str) -> tuple[Book, Entry]:
        book = self._books.open(book_id)
        entry = self._reviews.entry(book, number)
        if why := self.why_not_decide(entry, actor):
            raise InputError(why)
        return book, entry

    def _step(
        self,
        book: Book,
        entry: Entry,
        act: Act,
        verb: str,
        text: str,
        actor: str,
        about: Key | None = None,
    ) -> None:
        number, text = entry.version.number, checked_comment(text)
        note = f"{verb} review {number}, {entry.version.note}" + (f": {text}" if text else "")
        step = step_draft(act, number, note, text=text, about=about)
        self._books.save_together(book, [step], actor)


def checked_comment(text: str) -> str:
    if len(text := " ".join(text.split())) > _LONGEST_COMMENT:
        raise InputError(
            f"A comment takes up to {_LONGEST_COMMENT:,} characters, and this has {len(text):,}."
        )
    return text


def is_preparer(entry: Entry, actor: str) -> bool:
    names = entry.submission.preparers if entry.submission else ()
    return any(same_person(name, actor) for name in names)
