"""The database. Each write is one transaction that adds versions and changes none."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from datetime import UTC, datetime
from pathlib import Path
from sqlite3 import Connection as SqliteConnection

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from data.schema import books, versions


class StoreError(Exception):
    """The database could not be opened, read or written. Nothing was changed."""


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


class Store:
    def __init__(self, path: Path) -> None:
        """Open the SQLite file at `path`, making or upgrading it as needed."""
        self._path = path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StoreError(
                f"The folder {path.parent} cannot be made: {error.strerror}."
            ) from error
        url = sa.URL.create("sqlite", database=str(path))
        self._engine = sa.create_engine(url, connect_args={"timeout": 30})
        sa.event.listen(self._engine, "connect", _configure)
        sa.event.listen(self._engine, "begin", _begin)
        self._migrate()

    def close(self) -> None:
        self._engine.dispose()

    def book_ids(self) -> list[str]:
        with self._transaction() as db:
            return list(db.scalars(sa.select(books.c.id).order_by(books.c.position)))

    def latest(self, book: str | None = None, kind: str | None = None) -> list[Version]:
        """The newest version of each kind in each book, as of one instant."""
        other = versions.alias()
        same = (other.c.book == versions.c.book) & (other.c.kind == versions.c.kind)
        newest = sa.select(sa.func.max(other.c.number)).where(same).scalar_subquery()
        query = _VERSION.join(books).where(versions.c.number == newest).order_by(books.c.position)
        if book is not None:
            query = query.where(versions.c.book == book)
        if kind is not None:
            query = query.where(versions.c.kind == kind)
        with self._transaction() as db:
            return [Version(*row) for row in db.execute(query)]

    def history(self, book: str) -> list[Version]:
        order = (versions.c.saved_at.desc(), versions.c.number.desc())
        with self._transaction() as db:
            rows = db.execute(_VERSION.where(versions.c.book == book).order_by(*order))
            return [Version(*row) for row in rows]

    def document(self, version: Version) -> bytes:
        query = sa.select(versions.c.document).filter_by(
            book=version.book, kind=version.kind, number=version.number
        )
        with self._transaction() as db:
            return zlib.decompress(db.execute(query).scalar_one())

    def create_book(self, book: str, drafts: Sequence[Draft], actor: str) -> None:
        with self._transaction(write=True) as db:
            position = db.scalar(sa.select(sa.func.count()).select_from(books))
            db.execute(books.insert().values(id=book, position=position))
            for draft in drafts:
                _insert(db, book, draft, 1, actor)

    def save(self, book: str, draft: Draft, follows: int, actor: str) -> None:
        """Raises ConflictError if version `follows` (0 for none) is no longer the newest."""
        with self._transaction(write=True) as db:
            _insert(db, book, draft, follows + 1, actor)

    @contextmanager
    def _transaction(self, *, write: bool = False) -> Iterator[sa.Connection]:
        try:
            with self._engine.execution_options(write=write).begin() as db:
                yield db
        except sa.exc.IntegrityError as error:
            raise ConflictError from error
        except sa.exc.DatabaseError as error:
            raise StoreError(
                f"The database {self._path} failed ({error.orig}). Nothing was changed."
            ) from error

    def _migrate(self) -> None:
        config = Config()
        scripts = str(Path(__file__).with_name("migrations"))
        config.set_main_option("script_location", scripts.replace("%", "%%"))
        with self._transaction(write=True) as db:
            config.attributes["connection"] = db
            try:
                command.upgrade(config, "head")
            except CommandError as error:
                raise StoreError(
                    f"{self._path} was made by a newer release of Ratelevel, and is left untouched."
                ) from error


def _insert(db: sa.Connection, book: str, draft: Draft, number: int, actor: str) -> None:
    db.execute(
        versions.insert().values(
            book=book,
            kind=draft.kind,
            number=number,
            actor=actor,
            saved_at=datetime.now(UTC).replace(tzinfo=None),
            note=draft.note,
            filename=draft.filename,
            row_count=draft.row_count,
            digest=draft.digest,
            document=zlib.compress(draft.document),
            original=None if draft.original is None else zlib.compress(draft.original),
        )
    )


def _configure(connection: SqliteConnection, _record: object) -> None:
    # Python's driver would leave schema changes outside the transaction, so `_begin` starts it.
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys = ON")


def _begin(db: sa.Connection) -> None:
    # A writer that took its lock late could be refused at once instead of waiting its turn.
    db.exec_driver_sql("BEGIN IMMEDIATE" if db.get_execution_options().get("write") else "BEGIN")
