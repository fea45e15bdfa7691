"""Locking a review, and starting the next from it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from data.documents import CHOICES, Choices
from data.locked import REVIEW, LockedReview, dump_review, load_review
from data.store import ConflictError, Draft, Version
from forecasting import InputError
from forecasting.assumptions import read_date
from forecasting.bridge import Bridge, bridge
from forecasting.defaults import doubt_about
from forecasting.errors import some_of
from forecasting.overrides import SELECTABLE, Override
from forecasting.periods import months_between, months_on, parse_period
from forecasting.results import Forecast
from forecasting.review import TABLES
from reports import wording
from services import rated_merit
from services.books import Book, Books
from services.results import Results
from services.selecting import Selecting, now

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Locked:
    version: Version
    review: LockedReview


class Reviews:
    def __init__(self, books: Books, results: Results, selecting: Selecting) -> None:
        self._books, self._results, self._selecting = books, results, selecting

    def all(self, book: Book) -> list[Version]:
        """Newest first. A version's note is the review's name."""
        return [version for version in self._books.history(book) if version.kind == REVIEW]

    def open(self, book: Book, number: int) -> Locked:
        version = next((each for each in self.all(book) if each.number == number), None)
        if version is None:
            raise InputError(f"{book.settings.name} has no locked review {number}.")
        review = self._results.cached(
            f"review {version.digest}", book, [], lambda: load_review(self._books.document(version))
        )
        return Locked(version, review)

    def latest(self, book: Book) -> Locked | None:
        return self.open(book, book.number(REVIEW)) if book.number(REVIEW) else None

    def has_new_data(self, book: Book, locked: Locked) -> bool:
        versions = locked.review.versions
        moved = book.settings.basis.as_of != locked.review.forecast.basis.as_of
        return moved or any(book.number(kind) != versions.get(kind, 0) for kind in TABLES)

    def must_roll_forward(self, book: Book) -> bool:
        """Whether there is data that the last review's selections were not checked against."""
        latest = self.latest(book)
        return (
            latest is not None
            and book.choices.rolled != self._mark(book)
            and self.has_new_data(book, latest)
        )

    def _mark(self, book: Book) -> str:
        """Names the review that a draft follows, and the losses that it was rolled forward to."""
        return f"{book.number(REVIEW)} {book.number('experience')} {book.settings.basis.as_of}"

    def roll_forward(self, book_id: str, actor: str) -> None:
        """Move effective dates on with the losses, and mark the selections now in doubt."""

        def change(book: Book) -> Choices:
            if (latest := self.latest(book)) is None:
                raise InputError("There is no locked review to roll forward.")
            result = self._results.forecast(book)
            months = _months_moved(latest.review.forecast, result)
            locked = {each.key: each.value for each in latest.review.overrides}
            overrides = tuple(
                replace(each, value=_later(each.value, months), who=actor, when=now())
                if months and each.what == "effective_date" and locked.get(each.key) == each.value
                else each
                for each in book.choices.overrides
            )
            choices, indication = replace(book.choices, overrides=overrides), None
            with suppress(InputError):
                indication = self._results.indication(book, choices)
            newer = result.valued > latest.review.forecast.valued

            def marked(override: Override) -> Override:
                if locked.get(override.key) != override.value:
                    return override
                why, default = doubt_about(
                    override, overrides, result, indication, newer_losses=newer
                )
                if why and default is not None and default != override.default:
                    shown = wording.selected(SELECTABLE[override.what], default)
                    why += f" The default is now {shown}."
                return replace(override, look=why)

            return replace(
                choices, overrides=tuple(map(marked, overrides)), rolled=self._mark(book)
            )

        self._selecting.change(book_id, "Rolled forward", change, actor)

    def bridge(self, book: Book) -> Bridge | None:
        """From the latest locked review to the draft."""
        if (latest := self.latest(book)) is None:
            return None

        def compute() -> Bridge:
            old = self._results.inputs(self._books.as_of_versions(book, latest.review.versions))
            new = self._results.inputs(book)
            return bridge(old, latest.review.indication, new, self._results.indication(book))

        return self._results.cached_for(
            f"bridge {latest.version.digest}", book, book.choices, compute
        )

    def obstacles(self, book: Book) -> list[str]:
        """What must be done before the draft can be locked."""
        selections = [each for each in book.choices.overrides if not each.is_assumption]
        lists = {
            "Give a reason for": [each for each in selections if not each.why],
            "Keep or undo": [each for each in book.choices.overrides if each.look],
        }
        found = ["Roll the last review forward to the new data."] * self.must_roll_forward(book)
        found += filter(None, [rated_merit.out_of_date(book, book.choices)])
        return found + [
            f"{todo}: {some_of([wording.subject(*each.key) for each in waiting])}."
            for todo, waiting in lists.items()
            if waiting
        ]

    def lock(self, book_id: str, name: str, seen: str, actor: str) -> int:
        """`seen` is the book's fingerprint when the figures being locked were on the page."""
        book, name = self._books.open(book_id), name.strip()
        if book.fingerprint != seen:
            raise ConflictError
        if not 0 < len(name) <= _LONGEST_NAME:
            raise InputError(f"A review needs a name of 1 to {_LONGEST_NAME} characters.")
        if any(each.note.casefold() == name.casefold() for each in self.all(book)):
            raise InputError(f"There is already a review called {name}.")
        if obstacles := self.obstacles(book):
            raise InputError(" ".join(obstacles))
        if (indication := self._results.indication(book)).total is None:
            raise InputError("No segment has an indication, so there is nothing to lock.")
        review = LockedReview(
            name=name,
            versions={kind: v.number for kind, v in book.versions.items() if kind != REVIEW},
            overrides=book.choices.overrides,
            forecast=self._results.forecast(book),
            indication=indication,
            follows=book.number(REVIEW),
            bridge=self.bridge(book),
        )
        self._books.save(book, Draft(REVIEW, dump_review(review), name), actor)
        return book.number(REVIEW) + 1

    def draft_differs(self, book: Book, locked: Locked) -> bool:
        """In its inputs, or in its answer, as it may after an upgrade."""
        kinds = (*TABLES, CHOICES, "settings")
        if any(book.number(kind) != locked.review.versions.get(kind, 0) for kind in kinds):
            return True
        totals = (self._results.indication(book).total, locked.review.indication.total)
        draft, then = (each.indicated_change if each else math.inf for each in totals)
        return not math.isclose(draft, then, abs_tol=1e-7)


def _months_moved(then: Forecast, result: Forecast) -> int:
    ends = [each.grain.last_day(parse_period(each.last_period)[1]) for each in (then, result)]
    return max(months_between(*ends), 0)


def _later(day: str, months: int) -> str:
    return months_on(read_date("The effective date", day), months).isoformat()
