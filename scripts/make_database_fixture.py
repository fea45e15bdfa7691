"""Make the database and the backup that every later release must open unchanged.

python -m scripts.make_database_fixture

It writes tests/fixtures/databases/REVISION.{sqlite,zip,json}. Run it for a release that adds a
migration or a stored format, and never again for one that is out. Then record its figures with
tests.operations.printed_figures.

The book is two of the simulated sample's states, by industry group, with policies and a business
plan. It has two reviews, each of which a second actuary commented on and approved.
"""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from data.samples import SAMPLES
from data.store.backups import back_up
from data.store.documents import BookSettings
from data.store.schema import books, secrets, versions
from data.store.upgrading import REVISIONS
from services.accounts.users import Role
from services.books.stored import Book
from services.platform.settings import Settings
from services.rating.plans import PlanStore
from services.review.peer import selection_sets
from services.workspace import Workspace

FOLDER = Path(__file__).parents[1] / "tests" / "fixtures" / "databases"
PASSWORD = "only for this fixture 1923"
_SAMPLE, _STATES, _RISKS = "eight-states", ["Georgia", "Oregon"], 60
_FIRST_PERIOD = "2020Q1"
_ACTOR, _APPROVER = "actuary", "approver"


def summary(rows: pd.DataFrame) -> dict[str, str]:
    """A digest of each column's values, whatever pandas calls their types."""
    plain = rows.astype(object).where(rows.notna(), None)
    return {
        str(name): hashlib.sha256(json.dumps(list(values)).encode()).hexdigest()[:16]
        for name, values in plain.items()
    }


def steps(space: Workspace, book: Book) -> list[list[object]]:
    """Each step of peer review: the review's number, who took it, what it was, and their words."""
    every = (step for entry in reversed(space.reviews.record(book)) for step in entry.steps)
    return [[step.review, step.who, step.act, step.text] for step in every]


def _tables() -> dict[str, pd.DataFrame]:
    """The sample's, for two states and a few employers. The policies are kept as Parquet."""
    tables = SAMPLES[_SAMPLE].tables()
    risks = tables["exposure"]["risk"].unique()[:_RISKS]
    for kind, rows in tables.items():
        if kind != "policies" and "risk" in rows:
            tables[kind] = rows[rows["risk"].isin(risks)]
        elif kind != "policies" and "segment" in rows:
            tables[kind] = rows[rows["segment"].isin(_STATES)]
    experience = tables["experience"]
    return tables | {"experience": experience[experience["period"] >= _FIRST_PERIOD]}


def _fill(space: Workspace) -> dict[str, object]:
    for role in (Role.ADMIN, Role.ACTUARY, Role.VIEWER):
        space.users.add(role.word, role, PASSWORD, "admin")
    space.users.add(_APPROVER, Role.ACTUARY, PASSWORD, "admin")
    key = space.books.create(BookSettings(name="Kept (simulated)", simulated=True), _ACTOR)
    originals = {kind: rows.to_csv(index=False).encode() for kind, rows in _tables().items()}
    for kind, content in originals.items():
        space.uploads.upload(key, kind, content, f"{kind}.csv", replace=True, actor=_ACTOR)
    space.books.save_choices(space.books.open(key), SAMPLES[_SAMPLE].choices, "Stated", _ACTOR)
    stores: list[PlanStore[Any]] = [space.plans, space.schedules.plans]
    for store in stores:
        for shipped in store.all(space.books.open(key)).values():
            own = replace(shipped.plan, name=f"Our {shipped.key}")
            store.add(space.books.open(key), own, _ACTOR)
    selection_sets.save(space, key, "As first stated", _ACTOR)
    changes = {}
    for name, horizon in (("First", None), ("Second", 2)):  # the second has a bridge
        space.selecting.set_horizon(key, horizon, _ACTOR)
        book = space.books.open(key)
        total = space.results.indication(book).total
        changes[name] = total and total.indicated_change
        number = space.peer_review.submit(key, name, book.fingerprint, _ACTOR)
        space.peer_review.comment(key, number, ("", "lae_ratio", ""), "Is this current?", _APPROVER)
        space.peer_review.approve(key, number, f"{name} is sound.", _APPROVER)
    book = space.books.open(key)
    return {
        "book": key,
        "versions": len(space.books.history(book)),
        "users": {user.name: user.role.word for user in space.users.all()},
        "indicated_changes": changes,
        "steps": steps(space, book),
        "selection_sets": [each.name for each in selection_sets.saved(space, book)],
        "industry_groups": list(space.results.extent(book, "experience").groups),
        "plans": sorted(
            each.plan.name for store in stores for each in store.all(book).values() if each.version
        ),
        "tables": {kind: summary(space.books.table(book, kind)) for kind in originals},
        "originals": {kind: hashlib.sha256(held).hexdigest() for kind, held in originals.items()},
    }


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    stem = FOLDER / REVISIONS[-1]
    with TemporaryDirectory() as home:
        with closing(Workspace.open(Settings(home=Path(home)))) as space:
            expected = _fill(space)
            with space.store.transaction(write=True) as db:  # the samples are made again on opening
                db.execute(versions.delete().where(versions.c.book.in_(SAMPLES)))
                db.execute(books.delete().where(books.c.id.in_(SAMPLES)))
                db.execute(secrets.delete())
            back_up(space.store, stem.with_suffix(".zip"))
        with closing(sqlite3.connect(space.settings.database)) as file:
            file.execute("VACUUM")
        stem.with_suffix(".zip").chmod(0o644)  # a backup is private, but this one is not
        shutil.copyfile(space.settings.database, stem.with_suffix(".sqlite"))
    stem.with_suffix(".json").write_text(json.dumps(expected, indent=1) + "\n", encoding="utf-8")
    print(f"Wrote {stem}.sqlite, .zip and .json")


if __name__ == "__main__":
    main()
