"""A book's results, cached under the content that they were computed from."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import Literal, TypeVar

import pandas as pd
from flask_caching import Cache

from data import documents
from data.documents import SETTINGS, Choices
from forecasting import Forecast, frequency_monitor
from forecasting.monitor import Monitor
from services.books import Book, Books
from services.files import forecast_tables
from services.jobs import run_job

_Result = TypeVar("_Result")
_FORECAST_TABLES = (
    "experience",
    "rate_changes",
    "benefit_changes",
    "indices",
    "development_pattern",
)


def _code_version() -> str:
    """Changes with the method, so that a cache never outlives the code that filled it."""
    sources = sorted(Path(str(files("forecasting"))).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@dataclass(frozen=True)
class Extent:
    """What a stored table covers."""

    segments: tuple[str, ...]
    first: str | None
    last: str | None
    series: dict[str, date]  # each index, and the date of its last value


class Results:
    def __init__(self, books: Books, cache: Cache) -> None:
        self._books, self._cache, self._code = books, cache, _code_version()

    def forecast(self, book: Book, choices: Choices | None = None) -> Forecast:
        """The book's forecast under its saved choices, or under others before they are saved."""
        chosen = choices or book.choices

        def compute() -> Forecast:
            tables = {kind: self.table(book, kind) for kind in _FORECAST_TABLES if book.has(kind)}
            return forecast_tables(
                tables, book.settings.basis, chosen.selections, chosen.by_segment, chosen.horizon
            )

        name = f"forecast {documents.dump_object(chosen).decode()}"
        return self._cached(name, book, [SETTINGS, *_FORECAST_TABLES], compute)

    def monitor(
        self, book: Book, by: Literal["month", "quarter", "year"] | None, segment: str | None
    ) -> Monitor:
        notices, unit = self.table(book, "notices"), book.settings.basis.unit
        return frequency_monitor(notices, by=by, segment=segment, unit=unit)

    def table(self, book: Book, kind: str) -> pd.DataFrame:
        return self._cached(kind, book, [kind], lambda: self._books.table(book, kind))

    def extent(self, book: Book, kind: str) -> Extent:
        return self._cached(f"{kind} extent", book, [kind], lambda: _extent(self.table(book, kind)))

    def newest_index(self, book: Book) -> date | None:
        """The date of the last index value, even one that the book's as-of date hides."""
        return max(self.extent(book, "indices").series.values(), default=None)

    def _cached(
        self, name: str, book: Book, kinds: Iterable[str], compute: Callable[[], _Result]
    ) -> _Result:
        digests = [(kind, book.versions[kind].digest) for kind in kinds if kind in book.versions]
        key = hashlib.sha256(repr((self._code, name, digests)).encode()).hexdigest()

        def fetch() -> _Result:
            found: _Result | None = self._cache.get(key)
            if found is None:
                found = compute()
                self._cache.set(key, found)
            return found

        return run_job(key, fetch)


def _extent(rows: pd.DataFrame) -> Extent:
    when = next((rows[c] for c in ("period", "effective_date", "date") if c in rows), None)
    latest = rows.groupby("series", sort=False)["date"].max().to_dict() if "series" in rows else {}
    return Extent(
        segments=tuple(rows["segment"].dropna().unique()) if "segment" in rows else (),
        first=None if when is None else when.min(),
        last=None if when is None else when.max(),
        series={str(name): date.fromisoformat(day) for name, day in latest.items()},
    )
