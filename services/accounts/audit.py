"""Who changed what: every stored version, with sign-ins, changes to users and restores."""

from dataclasses import dataclass
from datetime import date, datetime, time
from uuid import uuid4

import pandas as pd
import sqlalchemy as sa

from data.store.backups import RESTORE
from data.store.documents import CHOICES, SETTINGS
from data.store.locked import REVIEW, WITHDRAWAL
from data.store.peer_review import PEER_SETTING, PEER_STEP, SELECTION_SETS
from data.store.records import Store, utc_now
from data.store.schema import events, versions
from data.tables import KINDS
from services.rating.plans import PREFIX

USERS, SIGN_INS, REFUSALS = "users", "sign-in", "refused"
_BOOK_TOPICS = {
    "tables": "Tables",
    SETTINGS: "Settings",
    CHOICES: "Selections",
    REVIEW: "Locked reviews",
    PEER_STEP: "Peer review",
    "plans": "Plans",
    RESTORE: "Restored backups",
}
_KINDS_IN_TOPIC = {
    CHOICES: [CHOICES, SELECTION_SETS],
    REVIEW: [REVIEW, WITHDRAWAL],
    PEER_STEP: [PEER_STEP, PEER_SETTING],
}
_ACCOUNT_TOPICS = {USERS: "Users", SIGN_INS: "Sign-ins", REFUSALS: "Refused sign-ins"}
_TITLES = {
    SETTINGS: "Settings",
    CHOICES: "Selections",
    REVIEW: "Locked review",
    WITHDRAWAL: "Withdrawn review",
    RESTORE: "Restored backup",
    USERS: "Users",
    SIGN_INS: "Sign-in",
    REFUSALS: "Refused sign-in",
}


def record(db: sa.Connection, actor: str, kind: str, note: str) -> None:
    """In the transaction of the change itself, so that neither stands without the other."""
    db.execute(
        events.insert().values(
            id=uuid4().hex, happened_at=utc_now(), actor=actor, kind=kind, note=note
        )
    )


@dataclass(frozen=True, kw_only=True)
class Filter:
    """A blank lets everything through. `accounts` includes users and sign-ins."""

    accounts: bool
    actor: str = ""
    topic: str = ""
    book: str = ""
    since: date | None = None
    until: date | None = None
    text: str = ""

    @property
    def topics(self) -> dict[str, str]:
        return _BOOK_TOPICS | (_ACCOUNT_TOPICS if self.accounts else {})


class Audit:
    def __init__(self, store: Store) -> None:
        self._store = store

    def add(self, actor: str, kind: str, note: str) -> None:
        with self._store.transaction(write=True) as db:
            record(db, actor, kind, note)

    def actors(self, *, accounts: bool) -> list[str]:
        with self._store.transaction() as db:
            return sorted(db.scalars(sa.select(_trail(accounts).c.actor).distinct()))

    def count(self, wanted: Filter) -> int:
        query = sa.select(sa.func.count()).select_from(_matching(wanted).subquery())
        with self._store.transaction() as db:
            return int(db.execute(query).scalar_one())

    def entries(self, wanted: Filter, most: int | None = None, skip: int = 0) -> pd.DataFrame:
        """Newest first: `time` (UTC), `actor`, `book`, `what`, `number`, `note` and `filename`."""
        query = _matching(wanted)
        order = [query.selected_columns[name].desc() for name in ("time", "book", "kind", "number")]
        with self._store.transaction() as db:
            found = db.execute(query.order_by(*order).limit(most).offset(skip))
            rows = pd.DataFrame(list(map(tuple, found)), columns=list(found.keys()), dtype=object)
        return rows.assign(what=[_title(kind) for kind in rows["kind"]]).drop(columns="kind")


def _trail(accounts: bool) -> sa.Subquery:
    saved = versions.c
    changes = sa.select(
        saved.saved_at.label("time"),
        *saved["actor", "book", "kind", "number", "note", "filename"],
    )
    none, each = sa.null(), events.c
    others = sa.select(each.happened_at, each.actor, none, each.kind, none, each.note, none)
    if not accounts:
        others = others.where(each.kind == RESTORE)
    return sa.union_all(changes, others).subquery()


def _matching(wanted: Filter) -> sa.Select[*tuple[object, ...]]:
    trail = _trail(wanted.accounts)
    query, each = sa.select(trail), trail.c
    if wanted.actor:
        query = query.where(each.actor == wanted.actor)
    if wanted.book:
        query = query.where(each.book == wanted.book)
    if wanted.topic == "tables":
        query = query.where(each.kind.in_(list(KINDS)))
    elif wanted.topic == "plans":
        query = query.where(each.kind.startswith(PREFIX))
    elif wanted.topic:
        query = query.where(each.kind.in_(_KINDS_IN_TOPIC.get(wanted.topic, [wanted.topic])))
    if wanted.since:
        query = query.where(each.time >= datetime.combine(wanted.since, time.min))
    if wanted.until:
        query = query.where(each.time <= datetime.combine(wanted.until, time.max))
    if wanted.text:
        texts = (each.note, each.filename)
        query = query.where(sa.or_(*(c.icontains(wanted.text, autoescape=True) for c in texts)))
    return query


def _title(kind: str) -> str:
    if kind in KINDS:
        return KINDS[kind].title
    if kind.startswith(PREFIX):
        return f"Plan {kind.removeprefix(PREFIX)}"
    return _TITLES.get(kind) or kind.replace("_", " ").replace(":", " ").capitalize()
