"""The database. Each write is one transaction that adds versions and changes none."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from datetime import UTC, datetime
from pathlib import Path
from secrets import token_hex
from typing import TypeVar

import sqlalchemy as sa

from data.store import upgrading
from data.store.database import StoreError, connect, describe, use_write_ahead_log
from data.store.schema import books, secrets, users, versions

__all__ = ["ConflictError", "Draft", "Store", "StoreError", "Version", "pack", "utc_now"]

_Value = TypeVar("_Value")
_SMALL, _MOST_SMALL = 32 * 1024, 1000  # bytes, and documents kept in memory
_COMPRESSED = (b"PAR1", b"ARROW1", b"PK\x03\x04", b"%PDF")


class ConflictError(StoreError):
    def __init__(self) -> None:
        super().__init__("Someone else saved first, so nothing was changed. Reload and try again.")


@dataclass(frozen=True)
class Version:
    book: str
    kind: str
    number: int
    actor: str
    saved_at: datetime
    note: str
    filename: str | None
    row_count: int | None
    digest: str


@dataclass(frozen=True)
class Draft:
    """A version to be saved."""

    kind: str
    document: bytes
    note: str = ""
    filename: str | None = None
    row_count: int | None = None
    original: bytes | None = None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.document).hexdigest()


_VERSION = sa.select(*(versions.c[field.name] for field in fields(Version)))
_OTHER = versions.alias()
_NEWEST = sa.select(sa.func.max(_OTHER.c.number)).where(
    _OTHER.c.book == versions.c.book, _OTHER.c.kind == versions.c.kind
)
_LATEST = (
    _VERSION.join(books)
    .where(versions.c.number == _NEWEST.scalar_subquery())
    .order_by(books.c.position)
)


class Store:
    def __init__(self, path: Path | str, *, upgrade: bool = True) -> None:
        """Open an SQLite file, or a PostgreSQL URL as text. Its tables are made or upgraded."""
        self._engine = connect(path)
        self._writer = self._engine.execution_options(write=True)
        self._small: dict[str, bytes] = {}  # by digest. Each page reads every book's settings.
        self.name = describe(self._engine)
        try:
            with self.transaction() as db:
                behind = self._revision(db) != upgrading.REVISIONS[-1]
            if behind and upgrade:
                with self.transaction(write=True) as db:  # workers that start together take turns
                    self._revision(db)
                    upgrading.upgrade(db)
            if upgrade:
                use_write_ahead_log(self._engine)
        except StoreError:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    def book_ids(self) -> list[str]:
        with self.transaction() as db:
            return list(db.scalars(sa.select(books.c.id).order_by(books.c.position)))

    def has_users(self) -> bool:
        with self.transaction() as db:
            return db.scalar(sa.select(users.c.name).limit(1)) is not None

    def latest(self, book: str | None = None, kind: str | None = None) -> list[Version]:
        """The newest version of each kind in each book, as of one instant."""
        query = _LATEST
        if book is not None:
            query = query.where(versions.c.book == book)
        if kind is not None:
            query = query.where(versions.c.kind == kind)
        with self.transaction() as db:
            return [Version(*row) for row in db.execute(query)]

    def history(self, book: str) -> list[Version]:
        order = (versions.c.saved_at.desc(), versions.c.number.desc())
        with self.transaction() as db:
            rows = db.execute(_VERSION.where(versions.c.book == book).order_by(*order))
            return [Version(*row) for row in rows]

    def document(self, version: Version) -> bytes:
        if (found := self._small.get(version.digest)) is not None:
            return found
        found = zlib.decompress(self._cell(versions.c.document, version))
        if len(found) <= _SMALL:
            if len(self._small) >= _MOST_SMALL:
                self._small.clear()
            self._small[version.digest] = found
        return found

    def original(self, version: Version) -> bytes | None:
        """The file that was uploaded, if one was."""
        packed = self._cell(versions.c.original, version)
        return None if packed is None else zlib.decompress(packed)

    def has_original(self, version: Version) -> bool:
        """Without fetching it, as it may be large."""
        return bool(self._cell(versions.c.original.is_not(None), version))

    def _cell(self, column: sa.ColumnElement[_Value], version: Version) -> _Value:
        which = {"book": version.book, "kind": version.kind, "number": version.number}
        with self.transaction() as db:
            return db.scalars(sa.select(column).select_from(versions).filter_by(**which)).one()

    def create_book(self, book: str, drafts: Sequence[Draft], actor: str) -> None:
        rows = [_row(book, draft, 1, actor) for draft in drafts]
        with self.transaction(write=True) as db:
            position = db.scalar(sa.select(sa.func.count()).select_from(books))
            db.execute(books.insert().values(id=book, position=position))
            _insert(db, rows)

    def save(self, book: str, draft: Draft, follows: int, actor: str) -> None:
        """Raises ConflictError if version `follows` (0 for none) is no longer the newest."""
        self.save_all(book, [(draft, follows)], actor)

    def save_all(self, book: str, drafts: Sequence[tuple[Draft, int]], actor: str) -> None:
        """Save every draft, each after the version that it follows, or none of them."""
        rows = [_row(book, draft, follows + 1, actor) for draft, follows in drafts]
        with self.transaction(write=True) as db:
            _insert(db, rows)

    def secret(self, name: str) -> str:
        """A random key that every worker shares, made when first asked for."""
        query = sa.select(secrets.c.value).filter_by(name=name)
        with self.transaction() as db:
            found: str | None = db.scalar(query)
        if found is None:
            with self.transaction(write=True) as db:
                if (found := db.scalar(query)) is None:
                    found = token_hex(32)
                    db.execute(secrets.insert().values(name=name, value=found))
        return found

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sa.Connection]:
        """A reader sees one instant, and writers take turns. Open no other inside it.

        A broken constraint raises ConflictError, and any other failure StoreError.
        """
        committing = False
        try:
            with (self._writer if write else self._engine).begin() as db:
                yield db
                committing = write
        except sa.exc.IntegrityError as error:
            raise ConflictError from error
        except sa.exc.DBAPIError as error:
            cause = str(error.orig).partition("\n")[0]
            outcome = (
                "Reload, and see under History whether it was saved."
                if committing and error.connection_invalidated
                else "Nothing was changed."
            )
            raise StoreError(f"The database {self.name} failed ({cause}). {outcome}") from error
        except sa.exc.TimeoutError as error:
            raise StoreError(f"The database {self.name} is busy. Try again.") from error

    def _revision(self, db: sa.Connection) -> str | None:
        found = upgrading.revision(db)
        if found is not None and found not in upgrading.REVISIONS:
            raise StoreError(
                f"{self.name} was made by a newer release of Ratelevel, and is left untouched."
            )
        return found


def utc_now() -> datetime:
    """As the database keeps time."""
    return datetime.now(UTC).replace(tzinfo=None)


def pack(content: bytes) -> bytes:
    """Always zlib, but content that is compressed already is only wrapped."""
    level = 0 if content.startswith(_COMPRESSED) else 1 if len(content) > 2**20 else 6
    return zlib.compress(content, level)


def _row(book: str, draft: Draft, number: int, actor: str) -> dict[str, object]:
    """Made before the transaction, so that no other writer waits for the compression."""
    original = None if draft.original is None else pack(draft.original)
    packed = {"digest": draft.digest, "document": pack(draft.document), "original": original}
    return {"book": book, "number": number, "actor": actor} | asdict(draft) | packed


def _insert(db: sa.Connection, rows: Sequence[dict[str, object]]) -> None:
    for row in rows:
        db.execute(versions.insert().values(**row, saved_at=utc_now()))
