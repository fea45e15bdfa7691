import hashlib
import json
import random
import sqlite3
import zipfile
from contextlib import closing

import pytest
import sqlalchemy as sa

from data.store import backups
from data.store.records import Draft, Store, utc_now
from data.store.schema import metadata, users
from forecasting import InputError
from services.accounts.audit import Audit, Filter
from services.accounts.users import local_name
from services.books.stored import Books

LASTING = ("books", "versions", "users", "events")


def contents(location):
    """All but the entries that a restore makes of itself."""
    with closing(Store(location)) as store, store.transaction() as db:
        found = {name: sorted(db.execute(metadata.tables[name].select())) for name in LASTING}
    return found | {"events": [row for row in found["events"] if row.kind != backups.RESTORE]}


def fill(location, book="mine", user=None):
    with closing(Store(location)) as store:
        draft = Draft("experience", b"rows\x00", "é =1+1\n", "q3.csv", 1, bytes(range(256)))
        store.create_book(book, [draft], "ann")
        if user:
            row = {"name": user, "role": "admin", "password_hash": "h", "added_at": utc_now()}
            event = {"id": user, "happened_at": utc_now(), "actor": user, "kind": "k", "note": ""}
            with store.transaction(write=True) as db:
                db.execute(users.insert(), row)
                db.execute(metadata.tables["events"].insert(), event)
    return location


@pytest.fixture
def use(monkeypatch):
    """Point the commands at a database."""

    def point(location):
        is_url = isinstance(location, str)
        monkeypatch.setenv("RATELEVEL_DATABASE_URL", location if is_url else "")
        if not is_url:
            monkeypatch.setenv("RATELEVEL_HOME", str(location.parent))
        return location

    return point


@pytest.fixture
def laptop(tmp_path):
    return fill(tmp_path / "laptop" / "ratelevel.sqlite")


@pytest.fixture
def archive(laptop, tmp_path):
    with closing(Store(laptop)) as store:
        backups.back_up(store, tmp_path / "laptop.zip")
    return tmp_path / "laptop.zip"


def rewrite(archive, change):
    """Edit the members, and list them honestly in the manifest."""
    with zipfile.ZipFile(archive) as old:
        members = {name: old.read(name) for name in old.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    manifest["sha256"] = {name: hashlib.sha256(held).hexdigest() for name, held in members.items()}
    with zipfile.ZipFile(archive, "w") as new:
        for name, held in {**members, "manifest.json": json.dumps(manifest)}.items():
            new.writestr(name, held)


def test_every_table_is_carried_or_marked_transient():
    assert {n for n, table in metadata.tables.items() if not table.info} == set(LASTING)


def test_a_laptop_goes_to_postgresql_and_back(ratelevel, use, home, postgres, tmp_path):
    source = use(fill(home / "ratelevel.sqlite", user="ann"))
    made = ratelevel("backup", tmp_path / "a.zip", "--json").json
    expected = contents(source)
    assert (made["versions"], made["users"]) == (len(expected["versions"]), 1)
    assert (tmp_path / "a.zip").stat().st_mode & 0o077 == 0
    server = use(postgres.new_database())
    assert "1 user," in ratelevel("restore", tmp_path / "a.zip").out
    assert contents(server) == expected
    assert ratelevel("backup", tmp_path / "b.zip").code == 0
    again = use(tmp_path / "again" / "ratelevel.sqlite")
    assert ratelevel("restore", tmp_path / "b.zip").code == 0
    assert contents(again) == expected


def test_work_is_replaced_only_on_request_and_is_kept(ratelevel, use, archive, laptop, database):
    before = contents(use(fill(database, "theirs")))
    refused = ratelevel("restore", archive)
    assert (refused.code, "1 saved version" in refused.err) == (2, True)
    assert contents(database) == before
    replaced = ratelevel("restore", archive, "--replace", "--json").json["replaced"]
    assert contents(database) == contents(laptop)
    assert ratelevel("restore", replaced, "--replace").code == 0
    assert contents(database) == before


def test_each_restore_is_on_the_audit_trail(ratelevel, use, archive, tmp_path):
    server = use(fill(tmp_path / "server" / "ratelevel.sqlite", user="ada"))
    with closing(Store(server)) as store:
        backups.back_up(store, tmp_path / "before.zip")
    ratelevel("restore", archive, "--replace")
    ratelevel("restore", tmp_path / "before.zip", "--replace")  # which knows nothing of the first
    with closing(Store(server)) as store:
        trail = Audit(store).entries(Filter(accounts=False, topic=backups.RESTORE))
    assert (set(trail["actor"]), set(trail["what"])) == ({local_name()}, {"Restored backup"})
    second, first = trail["note"]
    assert first.startswith(
        f"Restored laptop.zip, a backup made at {backups.check(archive).made_at}"
    )
    assert "It replaced 1 saved version and 1 user, now kept in before-restore-" in second


def test_books_with_no_users_join_a_server_that_has_them(ratelevel, use, archive, home):
    server = use(home / "ratelevel.sqlite")  # with only the samples
    with closing(Store(server)) as store:
        secret = store.secret("key")
        with store.transaction(write=True) as db:
            db.execute(users.insert(), {"name": "bob", "role": "admin", "added_at": utc_now()})
    assert ratelevel("restore", archive, "--json").json["replaced"] is None
    assert [row.name for row in contents(server)["users"]] == ["bob"]
    with closing(Store(server)) as store:
        assert (store.book_ids(), store.secret("key")) == (["mine"], secret)


def test_users_are_not_replaced_silently(ratelevel, use, home, laptop, tmp_path):
    use(fill(laptop, "more", user="ann"))
    ratelevel("backup", tmp_path / "a.zip")
    with (
        closing(Store(use(home / "ratelevel.sqlite"))) as store,
        store.transaction(write=True) as db,
    ):
        db.execute(users.insert(), {"name": "bob", "role": "admin", "added_at": utc_now()})
    assert "already holds 1 user" in ratelevel("restore", tmp_path / "a.zip").err


def test_a_backup_overwrites_nothing_unasked(ratelevel, use, laptop, archive, tmp_path):
    assert "no database at" in ratelevel("backup", tmp_path / "a.zip").err
    use(laptop)
    before = archive.read_bytes(), laptop.read_bytes()
    assert "--force" in ratelevel("backup", archive).err
    assert "database itself" in ratelevel("backup", laptop, "--force").err
    assert "cannot be written" in ratelevel("backup", archive / "inside.zip").err
    assert (archive.read_bytes(), laptop.read_bytes()) == before
    assert ratelevel("backup", archive, "--force").code == 0


def test_saves_and_readers_go_on_during_a_backup_of_one_instant(database, tmp_path, monkeypatch):
    fill(database)
    dump = backups._dump

    def dump_after_a_save(*arguments):
        with closing(Store(database)) as server:
            server.create_book("meanwhile", [Draft("experience", b"rows")], "bob")
            assert server.book_ids() == ["mine", "meanwhile"]
        dump(*arguments)

    monkeypatch.setattr(backups, "_dump", dump_after_a_save)
    with closing(Store(database, upgrade=False)) as store:
        assert backups.back_up(store, tmp_path / "a.zip").rows["books"] == 1


@pytest.mark.parametrize("newer", [{"format": 2}, {"revision": "9999"}])
def test_a_newer_releases_archive_is_refused(ratelevel, archive, tmp_path, newer):
    rewrite(archive, lambda _, manifest: manifest.update(newer))
    ran = ratelevel("restore", archive)
    assert (ran.code, "newer release" in ran.err) == (2, True)
    assert not (tmp_path / "home").exists()


def test_a_damaged_archive_is_refused_or_else_holds_the_same(archive):
    whole, manifest, draw = archive.read_bytes(), backups.check(archive), random.Random(1)
    refused = 0
    for attempt in range(300):
        at = draw.randrange(len(whole))
        changed = bytes([whole[at] ^ draw.randrange(1, 256)])
        archive.write_bytes(whole[:at] + (changed + whole[at + 1 :] if attempt % 5 else b""))
        try:
            assert backups.check(archive) == manifest
        except InputError:
            refused += 1
    assert refused > 200


def test_a_restore_that_fails_midway_changes_nothing(archive, database, tmp_path):
    def orphan(members, manifest):
        members["tables/books.jsonl"], manifest["rows"]["books"] = b"", 0

    rewrite(archive, orphan)
    before = contents(fill(database, "theirs", user="bob"))
    with closing(Store(database)) as store, pytest.raises(InputError, match="do not fit"):
        backups.restore(store, archive, replaced_to=tmp_path / "kept.zip")
    assert contents(database) == before


def test_an_earlier_releases_database_is_backed_up_as_it_is_and_upgraded_by_restore(
    ratelevel, use, fixtures, database, tmp_path
):
    old = use(tmp_path / "ratelevel.sqlite")
    with closing(sqlite3.connect(old)) as db:
        db.executescript((fixtures / "format_1.sql").read_text(encoding="utf-8"))
    before = old.read_bytes()
    assert ratelevel("backup", tmp_path / "old.zip").code == 0
    assert old.read_bytes() == before
    use(database)
    assert ratelevel("restore", tmp_path / "old.zip").code == 0
    assert contents(database) == contents(old)
    with closing(Store(database)) as store, store.transaction() as db:
        assert sa.inspect(db).has_table("jobs")
    with closing(Store(database)) as store:
        assert Books(store).open().has("experience")
