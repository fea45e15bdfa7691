"""Where results are cached."""

from flask import Flask
from flask_caching import Cache

from services.settings import Settings

# Keys name their content, so nothing goes stale; the threshold only bounds memory.
_CACHE = {"CACHE_TYPE": "SimpleCache", "CACHE_DEFAULT_TIMEOUT": 24 * 3600, "CACHE_THRESHOLD": 120}


def open_cache(server: Flask, settings: Settings) -> Cache:
    return Cache(server, config=_CACHE)
