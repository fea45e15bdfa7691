"""Books: their settings, choices and tables, as stored."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from itertools import count

import pandas as pd

from data.samples import SAMPLES, Sample
from data.store import documents, peer_review
from data.store.documents import CHOICES, SETTINGS, BookSettings, Choices
from data.store.records import ConflictError, Draft, Store, Version
from data.tables import KINDS
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from forecasting.selections.merit import RATED_MERIT

Mappings = dict[str, dict[str, str]]  # by kind of file, its headings and the columns that they are
CLAIM_LEVEL = ("claims", "cause_claims", "large_losses", "policies")  # not for viewers
FISCAL_YEARS = "fiscal years"  # among the mappings: {"months": how much later they are kept}
SAMPLER = "Ratelevel"
LARGE = 50_000  # rows of experience, past which a fit takes more than a few seconds
_MAPPINGS = "column mappings"  # a kind of version, but no part of the book's data
_histories: ContextVar[dict[str, list[Version]]] = ContextVar("histories")


@contextmanager
def only_reading() -> Iterator[None]:
    """Within this nothing is saved, so a book's history is read once each time it is opened."""
    token = _histories.set({})
    try:
        yield
    finally:
        _histories.reset(token)


class NoSuchBookError(InputError):
    pass


class NoSuchVersionError(InputError):
    pass


class OvertakenError(ConflictError):
    """A conflict that says who saved first."""

    def __init__(self, newest: Version) -> None:
        what = KINDS[newest.kind].title.lower() if newest.kind in KINDS else newest.kind
        self.args = (
            f"{newest.actor} saved first: {what} version {newest.number}, on "
            f"{long_date(newest.saved_at)} at {newest.saved_at:%H:%M} UTC. "
            "Nothing was overwritten.",
        )


@dataclass(frozen=True)
class Book:
    """A book as it stood at one instant. `versions` has the newest of each kind.

    `readable` is set only in the book that a viewer is given, where reviews need approval. It has
    the kind and number of every version that they may read.
    """

    id: str
    settings: BookSettings
    choices: Choices
    versions: dict[str, Version]
    readable: frozenset[tuple[str, int]] | None = None

    @property
    def approved_only(self) -> bool:
        return self.readable is not None

    @property
    def is_large(self) -> bool:
        return self.has("experience") and (self.versions["experience"].row_count or 0) > LARGE

    @property
    def fingerprint(self) -> str:
        """Changes with any write to the book."""
        return " ".join(f"{kind} {self.number(kind)}" for kind in sorted(self.versions))

    def has(self, kind: str) -> bool:
        return kind in self.versions and bool(self.versions[kind].row_count)

    def number(self, kind: str) -> int:
        return self.versions[kind].number if kind in self.versions else 0

    def require_version(self, kind: str, seen: int) -> None:
        """Refuse a change that was prepared against version `seen`, if that is not the newest."""
        if seen > self.number(kind):
            raise NoSuchVersionError(f"There is no {kind.replace('_', ' ')} version {seen}.")
        if seen < self.number(kind):
            raise OvertakenError(self.versions[kind])


class Books:
    def __init__(self, store: Store) -> None:
        self._store = store
        # What the present reader is given of a book. The server narrows it for viewers.
        self.for_reader: Callable[[Book], Book] = lambda book: book

    def all(self) -> dict[str, BookSettings]:
        return {
            version.book: self._settings(version) for version in self._store.latest(kind=SETTINGS)
        }

    def open(self, book_id: str | None = None) -> Book:
        """With no id: the user's newest book, or else the first sample."""
        if book_id is None:
            ids = self._store.book_ids()
            book_id = next((each for each in reversed(ids) if each not in SAMPLES), ids[0])
        versions = {v.kind: v for v in self._store.latest(book_id) if v.kind != _MAPPINGS}
        _histories.get({}).pop(book_id, None)  # a history must be no older than its book
        if not versions:
            raise NoSuchBookError(f"There is no book '{book_id}'.")
        return self.for_reader(self._book(book_id, versions))

    def as_of_versions(self, book: Book, numbers: dict[str, int]) -> Book:
        """The book as it stood at the given version of each kind."""
        history = self._history(book.id)
        then = self._book(book.id, {v.kind: v for v in history if numbers.get(v.kind) == v.number})
        return replace(then, readable=book.readable)

    def document(self, version: Version) -> bytes:
        return self._store.document(version)

    def history(self, book: Book) -> list[Version]:
        every = [version for version in self._history(book.id) if version.kind != _MAPPINGS]
        if book.readable is None:
            return every
        return [version for version in every if (version.kind, version.number) in book.readable]

    def version(self, book_id: str, kind: str, number: int) -> Version:
        for version in self.history(self.open(book_id)):
            if (version.kind, version.number) == (kind, number):
                return version
        raise NoSuchVersionError(f"There is no {kind.replace('_', ' ')} version {number}.")

    def find(self, name: str) -> Book:
        """By its id, or by its name in any case."""
        known = self.all()
        named = [key for key, each in known.items() if each.name.casefold() == name.casefold()]
        if name not in known and not named:
            ids = some_of(list(known), 20)
            raise NoSuchBookError(f"There is no book '{name}'. The books are {ids}.")
        return self.open(name if name in known else named[0])

    def mappings(self, book: Book) -> Mappings:
        """The columns that were chosen for earlier files' headings."""
        return self._mappings(book)[0]

    def table(self, book: Book, kind: str) -> pd.DataFrame:
        return self.rows(book.versions[kind]) if book.has(kind) else pd.DataFrame()

    def rows(self, version: Version) -> pd.DataFrame:
        return documents.load_rows(self._store.document(version), KINDS[version.kind])

    def version_rows(self, book_id: str, kind: str, number: int) -> pd.DataFrame | None:
        try:
            return self.rows(self.version(book_id, kind, number))
        except NoSuchVersionError:
            return None

    def create(
        self,
        settings: BookSettings,
        actor: str,
        choices: Choices | None = None,
        tables: Sequence[Draft] = (),
    ) -> str:
        self._require_new_name(settings.name)
        plain = unicodedata.normalize("NFKD", settings.name).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"[a-z0-9]+", plain.lower()))[:60] or "book"
        taken = self._store.book_ids()
        ids = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        book_id = next(each for each in ids if each not in taken)
        drafts = [*_first_drafts(settings, choices or Choices()), *tables]
        if self._store.has_users():
            drafts.append(peer_review.setting_draft(on=True))
        self._store.create_book(book_id, drafts, actor)
        return book_id

    def add_samples(self) -> None:
        """Add any sample that is missing. One that is there is the user's: it only gains tables."""
        present = self._store.book_ids()
        for book_id, sample in SAMPLES.items():
            if book_id not in present:
                drafts = _first_drafts(sample.settings, sample.choices)
                drafts += [_sample_draft(kind, rows) for kind, rows in sample.tables().items()]
                with suppress(ConflictError):  # another process got there first
                    self._store.create_book(book_id, drafts, SAMPLER)
            elif sample.later:
                self._add_later_tables(book_id, sample)

    def save_settings(self, book: Book, settings: BookSettings, actor: str) -> None:
        if settings.name.casefold() != book.settings.name.casefold():
            self._require_new_name(settings.name)
        self.save(book, Draft(SETTINGS, documents.dump_object(settings)), actor)

    def save_choices(self, book: Book, choices: Choices, note: str, actor: str) -> bool:
        return self.save(book, Draft(CHOICES, documents.dump_object(choices), note=note), actor)

    def save(self, book: Book, draft: Draft, actor: str) -> bool:
        """Add a version after the one in `book`. Returns False if it would change nothing."""
        if draft.kind in book.versions and self._repeats(book.versions[draft.kind], draft):
            return False
        self._store.save(book.id, draft, book.number(draft.kind), actor)
        return True

    def save_together(self, book: Book, drafts: Sequence[Draft], actor: str) -> None:
        """Add all of them or none, even one that repeats the version before it."""
        self._store.save_all(book.id, [(each, book.number(each.kind)) for each in drafts], actor)

    def save_table(
        self, book: Book, draft: Draft, mappings: Mappings, actor: str, *more: Draft
    ) -> None:
        """Add a version, and with it remember the columns that were chosen for its files."""
        drafts = [(each, book.number(each.kind)) for each in (draft, *more)]
        known, number = self._mappings(book)
        if (kept := {k: chosen for k, chosen in (known | mappings).items() if chosen}) != known:
            drafts.append((Draft(_MAPPINGS, documents.dump(kept)), number))
        self._store.save_all(book.id, drafts, actor)

    def _add_later_tables(self, book_id: str, sample: Sample) -> None:
        """Only where the tables that they go with are still as shipped."""
        stored = {version.kind: version for version in self._store.latest(book_id)}
        shipped = {kind for kind, v in stored.items() if (v.actor, v.note) == (SAMPLER, "Sample")}
        lacking = [
            k for k, others in sample.later.items() if k not in stored and shipped >= {*others}
        ]
        extended = {other for kind in sample.together for other in sample.later[kind]}
        if not {*sample.together} <= {*lacking} or self._rated_book_is_selected(stored):
            lacking, extended = [kind for kind in lacking if kind not in sample.together], set()
        if lacking:
            tables = sample.tables()
            follows = dict.fromkeys(lacking, 0) | {kind: stored[kind].number for kind in extended}
            drafts = [(_sample_draft(kind, tables[kind]), last) for kind, last in follows.items()]
            with suppress(ConflictError):
                self._store.save_all(book_id, drafts, SAMPLER)

    def _rated_book_is_selected(self, stored: dict[str, Version]) -> bool:
        """A new version of a table that it was rated from would put that selection out of date."""
        choices = documents.load_object(self._store.document(stored[CHOICES]), Choices)
        return any(each.what == RATED_MERIT for each in choices.overrides)

    def _history(self, book_id: str) -> list[Version]:
        known = _histories.get({})
        if (found := known.get(book_id)) is None:
            found = known[book_id] = self._store.history(book_id)
        return found

    def _mappings(self, book: Book) -> tuple[Mappings, int]:
        for version in self._store.latest(book.id, _MAPPINGS):
            return documents.load(self._store.document(version)), version.number
        return {}, 0

    def _repeats(self, version: Version, draft: Draft) -> bool:
        if version.digest == draft.digest:
            return True
        # Equal rows may have been stored in another format.
        return (
            draft.kind in KINDS
            and version.row_count == draft.row_count
            and documents.same_rows(self.document(version), draft.document, KINDS[draft.kind])
        )

    def _book(self, book_id: str, versions: dict[str, Version]) -> Book:
        choices = Choices()  # as a viewer has them before any review is approved
        if CHOICES in versions:
            choices = documents.load_object(self._store.document(versions[CHOICES]), Choices)
        return Book(book_id, self._settings(versions[SETTINGS]), choices, versions)

    def _settings(self, version: Version) -> BookSettings:
        return documents.load_object(self._store.document(version), BookSettings)

    def _require_new_name(self, name: str) -> None:
        if any(other.name.casefold() == name.casefold() for other in self.all().values()):
            raise InputError(f"There is already a book called {name}.")


def _sample_draft(kind: str, rows: pd.DataFrame) -> Draft:
    return Draft(kind, documents.dump_rows(rows), note="Sample", row_count=len(rows))


def _first_drafts(settings: BookSettings, choices: Choices) -> list[Draft]:
    return [
        Draft(SETTINGS, documents.dump_object(settings), note="Book created"),
        Draft(CHOICES, documents.dump_object(choices), note="Book created"),
    ]
