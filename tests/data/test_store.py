import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from data.schema import metadata
from data.store import ConflictError, Draft, Store, StoreError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "100% odd?" / "books.sqlite"


@pytest.fixture
def store(path):
    with closing(Store(path)) as opened:
        opened.create_book("a", [Draft("settings", b"one")], "ann")
        yield opened


def test_the_migrations_build_the_schema(store, path):
    engine = sa.create_engine(sa.URL.create("sqlite", database=str(path)), poolclass=sa.NullPool)
    with engine.connect() as db:
        assert compare_metadata(MigrationContext.configure(db), metadata) == []


def test_a_save_adds_a_version_and_keeps_the_last(store, path):
    store.save("a", Draft("settings", b"two", note="why"), 1, "bob")
    with closing(Store(path)) as reopened:
        seen = [(v.number, v.actor, reopened.document(v)) for v in reopened.history("a")]
        assert seen == [(2, "bob", b"two"), (1, "ann", b"one")]
        assert [version.note for version in reopened.latest("a")] == ["why"]


def test_of_writers_who_saw_one_version_only_one_saves(store):
    def save(number):
        try:
            store.save("a", Draft("settings", bytes([number])), 1, "x")
        except ConflictError:
            return None
        return bytes([number])

    with ThreadPoolExecutor(8) as pool:
        (winner,) = [saved for saved in pool.map(save, range(8)) if saved is not None]
    assert [store.document(version) for version in store.history("a")] == [winner, b"one"]


def test_a_book_is_saved_whole_or_not_at_all(store):
    with pytest.raises(ConflictError):
        store.create_book("b", [Draft("settings", b"x"), Draft("settings", b"y")], "ann")
    assert (store.book_ids(), store.history("b")) == (["a"], [])


def test_a_database_from_a_newer_release_is_refused_untouched(store, path):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE alembic_version SET version_num = '9999'")
    before = path.read_bytes()
    with pytest.raises(StoreError, match="newer release"):
        Store(path)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "x.sqlite").write_text("not a database, but long enough to be looked at " * 9)
    with pytest.raises(StoreError, match=r"x\.sqlite"):
        Store(tmp_path / "x.sqlite")
