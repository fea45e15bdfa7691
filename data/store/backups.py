"""A backup: every table at one instant, in a ZIP that SQLite and PostgreSQL both restore.

It holds `tables/NAME.jsonl` with a row to a line, `files/N` for each binary value, and
`manifest.json` with the schema's revision and the SHA-256 of every other member.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from uuid import uuid4

import sqlalchemy as sa
from pydantic import TypeAdapter

from data.files.writing import replacing
from data.store import schema
from data.store.records import ConflictError, Store, utc_now
from data.store.upgrading import REVISIONS, revision, upgrade
from forecasting import InputError
from rating.core.messages import counted

FORMAT = 1
RESTORE = "restore"  # the kind of event
_MANIFEST = "manifest.json"
_SAMPLES_AUTHOR = "Ratelevel"
# zipfile raises RuntimeError for a member that seems to be encrypted or oddly compressed.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, TypeError, ValueError)


@dataclass(frozen=True)
class Manifest:
    format: int
    revision: str
    made_at: str  # UTC
    rows: dict[str, int]  # in each table
    sha256: dict[str, str]


def back_up(store: Store, path: Path) -> Manifest:
    """The archive appears at `path` only once it has been read back and found whole."""
    with store.transaction() as db:
        return _write(db, path)


def check(path: Path) -> Manifest:
    """Raises InputError unless the archive is whole, and this release can restore it."""
    with _reading(path) as archive:
        stated = json.loads(archive.read(_MANIFEST))
        if stated["format"] > FORMAT or stated["revision"] not in REVISIONS:
            raise InputError(f"{path} was made by a newer release of Ratelevel. Upgrade first.")
        manifest = TypeAdapter(Manifest).validate_python(stated)
        if sorted(archive.namelist()) != sorted([*manifest.sha256, _MANIFEST]):
            raise ValueError("its members are not those that it lists")
        for name, expected in manifest.sha256.items():
            with archive.open(name) as member:
                if hashlib.file_digest(member, "sha256").hexdigest() != expected:  # type: ignore[call-overload]
                    raise ValueError(f"{name} has changed")
    return manifest


def restore(
    store: Store, path: Path, *, replaced_to: Path | None = None, actor: str = _SAMPLES_AUTHOR
) -> Manifest:
    """Make the database hold what the archive does, in one transaction.

    Work that is there already is refused, unless `replaced_to` names an archive to keep it in.
    An archive with no users leaves the database's own, so a laptop's books can join a server.
    The audit trail gains an entry for this restore, and keeps those for earlier ones.
    """
    manifest = check(path)
    brings_users = bool(manifest.rows.get("users"))
    kept_tables = [schema.secrets]
    kept_tables += [] if brings_users else [schema.users, schema.sessions, schema.events]
    try:
        with store.transaction(write=True) as db:
            if at_stake := _at_stake(db, users=brings_users):
                if replaced_to is None:
                    raise InputError(
                        f"{store.name} already holds {at_stake}, and is left as it is. "
                        "Add --replace to back that up and then replace it."
                    )
                _write(db, replaced_to)
            kept = {table: db.execute(table.select()).all() for table in kept_tables}
            restores = schema.events.select().filter_by(kind=RESTORE)
            kept.setdefault(schema.events, db.execute(restores).all())
            schema.metadata.drop_all(db)
            db.execute(sa.text("DROP TABLE alembic_version"))
            upgrade(db, manifest.revision)
            _load(db, path, manifest)
            upgrade(db)
            for table, rows in kept.items():
                (key,) = table.primary_key
                present = set(db.scalars(sa.select(key)))
                if new := [row._asdict() for row in rows if getattr(row, key.name) not in present]:
                    db.execute(table.insert(), new)
            note = f"Restored {path.name}, a backup made at {manifest.made_at} UTC"
            if at_stake and replaced_to:
                note += f". It replaced {at_stake}, now kept in {replaced_to.name}"
            event = {"id": uuid4().hex, "happened_at": utc_now(), "actor": actor, "note": note}
            db.execute(schema.events.insert().values(kind=RESTORE, **event))
    except ConflictError as error:
        raise InputError(f"{path} holds rows that do not fit together ({error.cause}).") from error
    return manifest


def _at_stake(db: sa.Connection, *, users: bool) -> str:
    """What a restore would lose. The samples, as first made, are nobody's work."""
    count = sa.select(sa.func.count())
    worked = schema.versions.c.actor != _SAMPLES_AUTHOR
    found = {
        "saved version": db.scalar(count.select_from(schema.versions).where(worked)),
        "user": db.scalar(count.select_from(schema.users)) if users else 0,
    }
    return " and ".join(counted(n, what) for what, n in found.items() if n)


def _tables(db: sa.Connection) -> list[sa.Table]:
    """As the database has them, which may be as an earlier release left them."""
    lasting = {name for name, t in schema.metadata.tables.items() if not t.info.get("transient")}
    found = sa.MetaData()
    found.reflect(db, only=lambda name, _: name in lasting)
    return found.sorted_tables


def _write(db: sa.Connection, path: Path) -> Manifest:
    found = revision(db)
    if found is None:
        raise InputError("The database is empty, so there is nothing to back up.")
    # Private, since it holds password hashes and claim rows.
    with replacing(path, parents=True, private=True) as draft:
        with zipfile.ZipFile(draft, "w") as archive:
            _dump(db, archive, found)
        return check(draft)


def _dump(db: sa.Connection, archive: zipfile.ZipFile, found: str) -> None:
    digests: dict[str, str] = {}
    counts: dict[str, int] = {}

    def add(name: str, content: bytes, method: int) -> str:
        archive.writestr(name, content, method)
        digests[name] = hashlib.sha256(content).hexdigest()
        return name

    def plain(value: object) -> object:
        if isinstance(value, bytes):  # compressed already
            return add(f"files/{len(digests)}", value, zipfile.ZIP_STORED)
        return value.isoformat() if isinstance(value, datetime) else value

    for table in _tables(db):
        large = any(isinstance(column.type, sa.LargeBinary) for column in table.c)
        query = table.select().order_by(*table.primary_key)
        rows = db.execute(query.execution_options(yield_per=1 if large else 1000))
        lines = [json.dumps({k: plain(v) for k, v in row._asdict().items()}) + "\n" for row in rows]
        add(f"tables/{table.name}.jsonl", "".join(lines).encode(), zipfile.ZIP_DEFLATED)
        counts[table.name] = len(lines)
    manifest = Manifest(FORMAT, found, utc_now().isoformat(" ", "seconds"), counts, digests)
    archive.writestr(_MANIFEST, json.dumps(asdict(manifest), indent=1), zipfile.ZIP_DEFLATED)


def _load(db: sa.Connection, path: Path, manifest: Manifest) -> None:
    def typed(column: sa.Column[Any], value: Any) -> object:  # noqa: ANN401
        if value is not None and isinstance(column.type, sa.LargeBinary):
            return archive.read(value)
        if value is not None and isinstance(column.type, sa.DateTime):
            return datetime.fromisoformat(value)
        return value

    with _reading(path) as archive:
        for table in _tables(db):
            lines = archive.read(f"tables/{table.name}.jsonl").splitlines()
            if len(lines) != manifest.rows[table.name]:
                raise ValueError(f"{table.name} has not the rows that it lists")
            for line in lines:
                row = json.loads(line)
                db.execute(table.insert(), {c.name: typed(c, row[c.name]) for c in table.c})


@contextmanager
def _reading(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from error
    except _DAMAGE as error:
        cause = str(error.args[0] if error.args else "it ends early").partition("\n")[0]
        raise InputError(f"{path} is damaged, or is no Ratelevel backup ({cause}).") from error
