"""The people who may sign in, and their roles. Every change goes on the audit trail."""

import getpass
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum

import sqlalchemy as sa
from werkzeug.security import check_password_hash, generate_password_hash

from data.store.records import Store, utc_now
from data.store.schema import sessions, users
from forecasting import InputError
from services.accounts.audit import USERS, record

SHORTEST_PASSWORD, _LONGEST_PASSWORD = 8, 1000
# No other alphabets, so that no name on the audit trail can pass for another.
_NAME = re.compile(r"[a-z0-9][a-z0-9._@+'-]{0,253}")
_METHOD = "scrypt:32768:8:3"  # one of the costs that OWASP recommends
_NO_HASH = f"{_METHOD}$no salt$matches nothing"


class Role(IntEnum):
    ANYONE = 0
    VIEWER = 1
    ACTUARY = 2
    ADMIN = 3

    @property
    def word(self) -> str:
        return self.name.lower()

    @classmethod
    def named(cls, word: str) -> "Role":
        if word not in ("viewer", "actuary", "admin"):
            raise InputError(f"A role is viewer, actuary or admin, not '{word}'.")
        return cls[word.upper()]


@dataclass(frozen=True)
class User:
    name: str
    role: Role
    has_password: bool
    added_at: datetime
    signed_in_at: datetime | None


def local_name() -> str:
    """That of whoever runs this program."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "local user"


def name_key(name: str) -> str:
    """A name as it is stored, or "" if nobody could have it."""
    key = name.strip().lower()
    return key if name.strip().isascii() and _NAME.fullmatch(key) else ""


def same_person(one: str, other: str) -> bool:
    """A name from before there was sign-in, or from a file, may be in any letter case."""
    return one.strip().casefold() == other.strip().casefold()


class Users:
    """With `keep_admin`, a change that would leave no admin is refused."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def exist(self) -> bool:
        return self._store.has_users()

    def all(self) -> list[User]:
        with self._store.transaction() as db:
            return sorted(map(_user, db.execute(sa.select(users))), key=lambda user: user.name)

    def actuaries(self, besides: Iterable[str] = ()) -> list[str]:
        """The names of those who may make or approve a review."""
        left_out = {name_key(name) for name in besides}
        return [u.name for u in self.all() if u.role >= Role.ACTUARY and u.name not in left_out]

    def find(self, name: str) -> User | None:
        with self._store.transaction() as db:
            row = _row(db, name)
        return None if row is None else _user(row)

    def named(self, name: str) -> User:
        with self._store.transaction() as db:
            return existing(db, name)

    def check_new(self, name: str) -> None:
        with self._store.transaction() as db:
            _unused(db, name)

    def add(
        self, name: str, role: Role, password: str | None, actor: str, *, keep_admin: bool = False
    ) -> User:
        """Someone with no password signs in through OpenID Connect."""
        hashed = None if password is None else _hash(password, name)
        with self._store.transaction(write=True) as db:
            return _add(db, name, role, actor, keep_admin=keep_admin, password_hash=hashed)

    def remove(self, name: str, actor: str, *, keep_admin: bool = False) -> None:
        with self._store.transaction(write=True) as db:
            user = existing(db, name)
            db.execute(sessions.delete().filter_by(user_name=user.name))
            db.execute(users.delete().filter_by(name=user.name))
            _check_admin(db, keep_admin and user.role is Role.ADMIN)
            record(db, actor, USERS, f"Removed {user.name}")

    def change(
        self,
        name: str,
        actor: str,
        *,
        role: Role | None = None,
        password: str | None = None,
        keep_admin: bool = False,
    ) -> None:
        """A new password ends every session and token, as whoever knew the old may hold one."""
        hashed = None if password is None else _hash(password, name)
        with self._store.transaction(write=True) as db:
            user = existing(db, name)
            update = users.update().filter_by(name=user.name)
            if role is not None and role is not user.role:
                db.execute(update.values(role=role.word))
                _check_admin(db, keep_admin and user.role is Role.ADMIN)
                note = f"Changed {user.name} from {user.role.word} to {role.word}"
                record(db, actor, USERS, note)
            if hashed:
                db.execute(update.values(password_hash=hashed))
                db.execute(sessions.delete().filter_by(user_name=user.name))
                record(db, actor, USERS, f"Set the password of {user.name}")

    def proof(self, name: str, password: str) -> str | None:
        """The stored hash, if `password` matches it. An unknown name takes just as long."""
        with self._store.transaction() as db:
            row = _row(db, name)
        hashed: str = (row and row.password_hash) or _NO_HASH
        return hashed if check_password_hash(hashed, _normal(password)) else None

    def identified(self, identity: str, name: str, new_role: Role | None) -> User:
        """The user whom an OpenID provider vouches for. The name counts only the first time."""
        with self._store.transaction(write=True) as db:
            if known := db.execute(sa.select(users).filter_by(identity=identity)).first():
                return _user(known)
            row = _row(db, name)
            if row is None and new_role:
                return _add(db, name, new_role, name_key(name), identity=identity)
            if row is None:
                raise InputError(f"{name} is not a user of Ratelevel. Ask an admin to add you.")
            # Some providers let people choose their name, which must not win another's account.
            if row.identity or row.password_hash:
                raise InputError(
                    f"The user {row.name} signs in another way. An admin can remove the user and "
                    "add it again for single sign-on."
                )
            db.execute(users.update().filter_by(name=row.name).values(identity=identity))
            return _user(row)


def existing(db: sa.Connection, name: str) -> User:
    if (row := _row(db, name)) is None:
        raise InputError(f"There is no user '{name}'.")
    return _user(row)


def _row(db: sa.Connection, name: str) -> sa.Row[*tuple[object, ...]] | None:
    return db.execute(sa.select(users).filter_by(name=name_key(name))).first()


def _user(row: sa.Row[*tuple[object, ...]]) -> User:
    has_password = row.password_hash is not None
    return User(row.name, Role.named(row.role), has_password, row.added_at, row.signed_in_at)


def _unused(db: sa.Connection, name: str) -> str:
    if not (key := name_key(name)):
        raise InputError(
            f"'{name}' cannot be a name. Use an email address, or the letters a to z, digits and "
            ". _ - with no spaces."
        )
    if _row(db, key) is not None:
        raise InputError(f"There is already a user {key}.")
    return key


def _add(
    db: sa.Connection,
    name: str,
    role: Role,
    actor: str,
    *,
    keep_admin: bool = False,
    **credentials: str | None,
) -> User:
    key = _unused(db, name)
    db.execute(users.insert().values(name=key, role=role.word, added_at=utc_now(), **credentials))
    _check_admin(db, keep_admin)
    record(db, actor, USERS, f"Added {key} as {role.word}")
    return existing(db, key)


def _check_admin(db: sa.Connection, needed: bool) -> None:
    if needed and not db.execute(sa.select(users).filter_by(role=Role.ADMIN.word)).first():
        raise InputError("That would leave nobody to manage users. Add an admin first.")


def _normal(password: str) -> str:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace").decode()


def _hash(password: str, name: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(
            f"A password needs at least {SHORTEST_PASSWORD} characters, "
            f"and at most {_LONGEST_PASSWORD:,}."
        )
    if password.lower() == name_key(name):
        raise InputError("A password cannot be the user's name.")
    return generate_password_hash(_normal(password), _METHOD)
