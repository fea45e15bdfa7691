"""Who is asking, and what they may do. Every route, page and callback declares a role."""

import getpass
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import wraps
from typing import ParamSpec, TypeVar

from flask import g, has_request_context
from werkzeug.exceptions import Forbidden

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Role(IntEnum):
    ANYONE = 0
    VIEWER = 1
    ACTUARY = 2
    ADMIN = 3


@dataclass(frozen=True)
class Actor:
    name: str
    role: Role


def identify() -> None:
    """There is no sign-in: only this computer is served, so its user may do everything."""
    try:
        name = getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        name = "local user"
    g.actor = Actor(name, Role.ADMIN)


def actor() -> Actor:
    found: Actor = g.actor
    return found


def requires(
    role: Role,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @wraps(function)
        def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            if actor().role < role:
                raise Forbidden(f"This needs the {role.name.lower()} role.")
            return function(*args, **kwargs)

        guarded.__dict__["required_role"] = role
        return guarded

    return decorate


def may(role: Role) -> bool:
    """Whether to offer something that needs `role`. Outside a request nobody is held back."""
    return not has_request_context() or "actor" not in g or actor().role >= role


def sees_claims() -> bool:
    """Claim-level rows and uploaded originals are not for viewers."""
    return may(Role.ACTUARY)
