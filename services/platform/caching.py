"""Where results are cached. Keys name their content, so nothing goes stale."""

import hashlib
import hmac
import logging
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Generic, TypeVar

import pandas as pd
import redis
from cachetools import LRUCache
from flask import Flask
from flask_caching import Cache as FlaskCache
from flask_caching.backends.base import BaseCache

from services.platform.settings import Settings

_Result = TypeVar("_Result")
_LARGEST_SHARED = 32 * 2**20  # a larger value is read from the store sooner than from Redis
_REST_AFTER_FAILURE = 5.0  # seconds, so that a silent Redis delays few requests
_log = logging.getLogger("ratelevel.cache")


@cache
def code_version() -> str:
    """Changes with the code, so that no cached result outlives the method that made it."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in ("data", "forecasting", "rating", "reports", "services"):
        for path in sorted(p for p in (root / package).rglob("*") if p.suffix in (".py", ".typ")):
            digest.update(path.read_bytes())
    digest.update(repr([version(each) for each in ("numpy", "pandas", "statsmodels")]).encode())
    return digest.hexdigest()


@dataclass(frozen=True)
class Sized(Generic[_Result]):
    """A result that states its own size, since it grows as it is read. It cannot be shared."""

    value: _Result
    size: int  # in bytes


class MemoryCache:
    """The most recently used results, up to a total size.

    flask-caching's SimpleCache would unpickle at every hit, and counts entries whatever their size.
    """

    def __init__(self, most_bytes: int) -> None:
        self.entries: LRUCache[str, object] = LRUCache(most_bytes, getsizeof=_size)
        self._lock = threading.Lock()

    def get(self, key: str) -> object:
        with self._lock:
            return self.entries.get(key)

    def set(self, key: str, value: object) -> None:
        with self._lock, suppress(ValueError):  # it is larger than the whole cache
            self.entries[key] = value


class Cache:
    """This process's memory, and behind it Redis if there is one. Never change what it returns."""

    def __init__(self, settings: Settings, secret: Callable[[], str]) -> None:
        """What goes to Redis is signed with `secret`, and only what is signed is unpickled."""
        self._near = MemoryCache(settings.cache_megabytes * 2**20)
        self._far = _redis(settings.redis_url) if settings.redis_url else None
        self._secret = cache(secret)
        self._resting_until = 0.0

    def get(self, key: str, *, shared: bool = True) -> Any:  # noqa: ANN401
        found = self._near.get(key)
        if found is None and shared and (signed := self._ask(lambda far: far.get(key))):
            signature, pickled = signed[:32], signed[32:]
            if hmac.compare_digest(signature, self._sign(key, pickled)):
                found = pickle.loads(pickled)
                self._near.set(key, found)
        return _own(found)

    def set(self, key: str, value: object, *, shared: bool = True) -> None:
        self._near.set(key, _own(value))
        if shared and self._far is not None and _size(value) <= _LARGEST_SHARED:
            pickled = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
            self._ask(lambda far: far.set(key, self._sign(key, pickled) + pickled))

    def _sign(self, key: str, pickled: bytes) -> bytes:
        return hmac.digest(f"cache {key} {self._secret()}".encode(), pickled, "sha256")

    def _ask(self, request: Callable[[BaseCache], _Result]) -> _Result | None:
        if self._far is None or time.monotonic() < self._resting_until:
            return None
        try:
            return request(self._far)
        except redis.RedisError as error:
            _log.warning("Redis is not answering (%s), so results are cached only here", error)
            self._resting_until = time.monotonic() + _REST_AFTER_FAILURE
            return None


class _Bytes:
    """In place of flask-caching's serializer, which would unpickle before any check."""

    @staticmethod
    def dumps(value: bytes) -> bytes:
        return value

    loads = dumps


def _redis(url: str) -> BaseCache:
    config = {
        "CACHE_TYPE": "RedisCache",
        "CACHE_REDIS_URL": url,
        "CACHE_KEY_PREFIX": "ratelevel.cache.",
        "CACHE_DEFAULT_TIMEOUT": 24 * 3600,
        "CACHE_OPTIONS": {"socket_connect_timeout": 1, "socket_timeout": 1},
    }
    holder = Flask("ratelevel")
    with holder.app_context():
        backend: Any = FlaskCache(holder, config=config).cache
    backend.serializer = _Bytes
    return backend  # type: ignore[no-any-return]


def _own(value: object) -> object:
    """With pandas' copy-on-write, a shallow copy keeps a caller's edits out of the cache."""
    return value.copy(deep=False) if isinstance(value, pd.DataFrame) else value


def _size(value: object) -> int:
    """The bytes of its pickle, counted without copying any array."""
    if isinstance(value, Sized):
        return value.size
    buffers: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(value, 5, buffer_callback=buffers.append)
    return len(rest) + sum(memoryview(buffer).nbytes for buffer in buffers)
