"""Books: their settings, choices and tables, as stored."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import pandas as pd

from data import documents
from data.documents import CHOICES, SETTINGS, BookSettings, Choices
from data.samples import SAMPLES
from data.store import ConflictError, Draft, Store, Version
from data.tables import KINDS
from forecasting import InputError


class NoSuchBookError(InputError):
    pass


@dataclass(frozen=True)
class Book:
    """A book as it stood at one instant. `versions` has the newest of each kind."""

    id: str
    settings: BookSettings
    choices: Choices
    versions: dict[str, Version]

    @property
    def fingerprint(self) -> str:
        """Changes with any write to the book."""
        return " ".join(f"{kind} {self.number(kind)}" for kind in sorted(self.versions))

    def has(self, kind: str) -> bool:
        return kind in self.versions and bool(self.versions[kind].row_count)

    def number(self, kind: str) -> int:
        return self.versions[kind].number if kind in self.versions else 0


class Books:
    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> dict[str, BookSettings]:
        return {
            version.book: self._settings(version) for version in self._store.latest(kind=SETTINGS)
        }

    def open(self, book_id: str | None = None) -> Book:
        """With no id: the user's newest book, or else the first sample."""
        if book_id is None:
            ids = self._store.book_ids()
            book_id = next((each for each in reversed(ids) if each not in SAMPLES), ids[0])
        versions = {version.kind: version for version in self._store.latest(book_id)}
        if not versions:
            raise NoSuchBookError(f"There is no book '{book_id}'.")
        return self._book(book_id, versions)

    def as_of_versions(self, book: Book, numbers: dict[str, int]) -> Book:
        """The book as it stood at the given version of each kind."""
        history = self._store.history(book.id)
        return self._book(book.id, {v.kind: v for v in history if numbers.get(v.kind) == v.number})

    def document(self, version: Version) -> bytes:
        return self._store.document(version)

    def history(self, book: Book) -> list[Version]:
        return self._store.history(book.id)

    def table(self, book: Book, kind: str) -> pd.DataFrame:
        if not book.has(kind):
            return pd.DataFrame()
        return documents.load_rows(self._store.document(book.versions[kind]), KINDS[kind])

    def version_rows(self, book_id: str, kind: str, number: int) -> pd.DataFrame | None:
        for version in self._store.history(book_id):
            if (version.kind, version.number) == (kind, number):
                return documents.load_rows(self._store.document(version), KINDS[kind])
        return None

    def create(self, settings: BookSettings, actor: str) -> str:
        self._require_new_name(settings.name)
        plain = unicodedata.normalize("NFKD", settings.name).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"[a-z0-9]+", plain.lower()))[:60] or "book"
        taken = self._store.book_ids()
        ids = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        book_id = next(each for each in ids if each not in taken)
        self._store.create_book(book_id, _first_drafts(settings, Choices()), actor)
        return book_id

    def add_samples(self) -> None:
        """Add any sample that is missing. One that is there is the user's, and is left alone."""
        present = self._store.book_ids()
        for book_id, sample in SAMPLES.items():
            if book_id not in present:
                drafts = _first_drafts(sample.settings, sample.choices)
                drafts += [
                    Draft(kind, documents.dump_rows(rows), note="Sample", row_count=len(rows))
                    for kind, rows in sample.tables().items()
                ]
                with suppress(ConflictError):  # another process got there first
                    self._store.create_book(book_id, drafts, "Ratelevel")

    def save_settings(self, book: Book, settings: BookSettings, actor: str) -> None:
        if settings.name.casefold() != book.settings.name.casefold():
            self._require_new_name(settings.name)
        self.save(book, Draft(SETTINGS, documents.dump_object(settings)), actor)

    def save_choices(self, book: Book, choices: Choices, note: str, actor: str) -> bool:
        return self.save(book, Draft(CHOICES, documents.dump_object(choices), note=note), actor)

    def save(self, book: Book, draft: Draft, actor: str) -> bool:
        """Add a version after the one in `book`. Returns False if it would change nothing."""
        if draft.kind in book.versions and book.versions[draft.kind].digest == draft.digest:
            return False
        self._store.save(book.id, draft, book.number(draft.kind), actor)
        return True

    def _book(self, book_id: str, versions: dict[str, Version]) -> Book:
        choices = documents.load_object(self._store.document(versions[CHOICES]), Choices)
        return Book(book_id, self._settings(versions[SETTINGS]), choices, versions)

    def _settings(self, version: Version) -> BookSettings:
        return documents.load_object(self._store.document(version), BookSettings)

    def _require_new_name(self, name: str) -> None:
        if any(other.name.casefold() == name.casefold() for other in self.all().values()):
            raise InputError(f"There is already a book called {name}.")


def _first_drafts(settings: BookSettings, choices: Choices) -> list[Draft]:
    return [
        Draft(SETTINGS, documents.dump_object(settings), note="Book created"),
        Draft(CHOICES, documents.dump_object(choices), note="Book created"),
    ]
