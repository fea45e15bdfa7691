"""What each release stored opens in this one. The files in fixtures/databases are never edited."""

import hashlib
import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from app import create_app
from data.store import backups
from data.store.records import Store
from data.store.upgrading import REVISIONS
from scripts.make_database_fixture import FOLDER, PASSWORD, steps, summary
from services.platform.settings import Settings
from services.review.peer import selection_sets
from tests.running import page_request

KEPT = sorted([*FOLDER.glob("*.sqlite"), *FOLDER.glob("*.zip")])


def test_this_release_has_its_fixture():
    assert FOLDER / f"{REVISIONS[-1]}.sqlite" in KEPT, "Run scripts/make_database_fixture.py."


@pytest.mark.parametrize("kept", KEPT, ids=lambda path: path.name)
def test_it_opens_whole(kept: Path, tmp_path, request):
    """A database is opened in place, and a backup is restored to PostgreSQL."""
    expected = json.loads(kept.with_suffix(".json").read_text(encoding="utf-8"))
    if kept.suffix == ".sqlite":
        settings = Settings(home=tmp_path)
        shutil.copyfile(kept, settings.database)
    else:
        url = request.getfixturevalue("postgres").new_database()
        settings = Settings(home=tmp_path, database_url=url)
        with closing(Store(url)) as store:
            backups.restore(store, kept)
    server = create_app(settings).server
    with closing(server.extensions["ratelevel"]) as space:
        book = space.books.open(expected["book"])
        history = space.books.history(book)
        stored = [space.store.document(version) for version in history]
        assert len(history) == expected["versions"]
        assert [hashlib.sha256(each).hexdigest() for each in stored] == [v.digest for v in history]
        assert any(each.startswith(b"PAR1") for each in stored)  # Parquet
        for kind, columns in expected["tables"].items():
            assert summary(space.books.table(book, kind)) == columns
            original = space.store.original(book.versions[kind])
            assert hashlib.sha256(original).hexdigest() == expected["originals"][kind]
        stores = (space.plans, space.schedules.plans)
        plans = [each for store in stores for each in store.all(book).values() if each.version]
        assert sorted(each.plan.name for each in plans) == expected["plans"]
        roles = {user.name: user.role.word for user in space.users.all()}
        assert roles == expected.get("users", {n: n for n in ("admin", "actuary", "viewer")})
        assert steps(space, book) == expected.get("steps", [])
        sets = [each.name for each in selection_sets.saved(space, book)]
        assert sets == expected.get("selection_sets", [])
        assert space.users.proof("viewer", PASSWORD)

        token = space.sessions.make_token("viewer", "test", 1, "test")

        def draw(address):
            answer = server.test_client().post(
                "/_dash-update-component",
                json=page_request(f"{address}book={book.id}"),
                headers={"Authorization": f"Bearer {token}"},
            )
            assert (answer.status_code, "cannot be drawn" in answer.text) == (200, False), address
            return answer.text

        for number, (name, change) in enumerate(expected["indicated_changes"].items(), 1):
            review = space.reviews.stored(book, number)
            assert (review.name, review.indication.total.indicated_change) == (name, change)
            assert f"{abs(change):.1%}" in draw(f"/?review={number}&")
            for own in review.indication.segments.values():
                groups = [] if own.groups is None else list(own.groups["industry_group"])
                assert groups == expected.get("industry_groups", [])
        for page in ("review?tab=bridge&review=2&", "forecast?review=2&", "rating?", "data?"):
            draw(f"/{page}")
