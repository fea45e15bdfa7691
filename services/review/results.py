"""A book's results, cached under the content that they were computed from."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Literal, TypeVar

import pandas as pd

from data.store.documents import PARQUET, SETTINGS, Choices, dump_rows, load_rows
from data.store.locked import REVIEW, LockedReview, load_review
from data.store.records import Draft, Version
from data.tables import KINDS
from data.versions.comparing import compare
from forecasting import Basis, Forecast, Indication, InputError, frequency_monitor
from forecasting.core.errors import Caveat
from forecasting.outlook.monitor import Monitor
from forecasting.review.bridge import indicated_changes
from forecasting.review.inputs import TABLES, ReviewFit, ReviewInputs, overrides_for_fit
from forecasting.review.overrides import Override
from services.books.provenance import made_up_changes
from services.books.stored import LARGE, Book, Books
from services.platform.background import Background, is_hurried
from services.platform.caching import Cache, Sized, code_version
from services.platform.jobs import one_at_a_time
from services.platform.memory import give_back_memory
from services.rating import rated_merit

_Result = TypeVar("_Result")
_INPUTS = (SETTINGS, *TABLES)
_UNPACKED = 25  # a locked review in memory once all of it has been read, over its stored size


@dataclass(frozen=True)
class Extent:
    """What a stored table covers."""

    segments: tuple[str, ...]
    first: str | None
    last: str | None
    series: dict[str, date]  # each index, and the date of its last value
    groups: tuple[str, ...] = ()


class Results:
    def __init__(self, books: Books, cache: Cache) -> None:
        self._books, self._cache, self._code = books, cache, code_version()
        self._background = Background()

    def inputs(self, book: Book, choices: Choices | None = None) -> ReviewInputs:
        tables = {kind: self.table(book, kind) for kind in TABLES if book.has(kind)}
        if "experience" not in tables:
            raise InputError(f"{book.settings.name} has no experience table.")
        return ReviewInputs(tables, book.settings.basis, (choices or book.choices).overrides)

    def forecast(self, book: Book, choices: Choices | None = None) -> Forecast:
        """The book's forecast under its saved choices, or under others before they are saved."""
        chosen = choices or book.choices
        result = self._fit_of(book, chosen).forecast
        return replace(result, caveats=(*self._caveats(book, chosen), *result.caveats))

    def last_forecast(self, book: Book) -> Forecast:
        """The book's forecast. That of its newest review is taken, if it has the same inputs.

        So the quarter's upload, which is set beside this, need not first fit the old data.
        """
        if REVIEW in book.versions:
            review = self.locked(book, book.versions[REVIEW])
            then = self._books.as_of_versions(book, review.versions)
            if self._fit_key(then, then.choices) == self._fit_key(book, book.choices):
                return review.forecast
        return self.forecast(book)

    def forecast_reaching(self, book: Book, horizon: int) -> Forecast:
        """The book's forecast for at least that many periods."""
        fit = self._fit_of(book, book.choices)
        if horizon <= fit.reach:
            return fit.to_expiry
        return self.forecast(book, replace(book.choices, horizon=horizon))

    def forecast_with(self, book: Book, tables: Mapping[str, pd.DataFrame]) -> Forecast:
        """If these took the place of the book's tables. Once they are saved, the fit is reused."""
        drafts = [Draft(kind, dump_rows(rows)) for kind, rows in tables.items()]
        digests = {each.kind: each.digest for each in drafts}
        given = {kind: self.table(book, kind) for kind in _digests(book).keys() - tables.keys()}
        for each in drafts:  # as they will be read from the store
            load = partial(load_rows, each.document, KINDS[each.kind])
            given[each.kind] = self._cached(each.kind, {each.kind: each.digest}, load, shared=False)
        inputs = ReviewInputs(given, book.settings.basis, book.choices.overrides)
        return self._fit(inputs, _digests(book) | digests, book.choices.horizon).forecast

    def indication(self, book: Book, choices: Choices | None = None) -> Indication:
        chosen = choices or book.choices

        def compute() -> Indication:
            inputs, digests = self.inputs(book, chosen), _digests(book)
            fit = self._fit(inputs, digests, chosen.horizon)
            if not inputs.is_reached_by(fit):
                fit = self._fit(inputs, digests, chosen.horizon, dated=True)
            return inputs.indication(fit)

        result = self.cached_for("indication", book, chosen, compute)
        return replace(result, caveats=(*self._caveats(book, chosen), *result.caveats))

    def _fit_key(self, book: Book, chosen: Choices) -> str:
        bearing = overrides_for_fit(chosen.overrides, dated=False)
        return self._key(_fit_name(book.settings.basis, bearing, chosen.horizon), _digests(book))

    def _fit_of(self, book: Book, chosen: Choices) -> ReviewFit:
        """One that is cached needs no table to be read."""
        fit: ReviewFit | None = self._cache.get(self._fit_key(book, chosen))
        return fit or self._fit(
            self.inputs(book, chosen), _digests(book), chosen.horizon, slow=book.is_large
        )

    def _fit(
        self,
        inputs: ReviewInputs,
        digests: Mapping[str, str],
        horizon: int | None,
        *,
        dated: bool = False,
        slow: bool = False,
    ) -> ReviewFit:
        """The one fit behind both results. Only a distant effective date needs a `dated` one."""
        bearing = replace(inputs, overrides=overrides_for_fit(inputs.overrides, dated=dated))
        name = _fit_name(bearing.basis, bearing.overrides, horizon)
        return self._cached(name, digests, partial(_fitted, bearing, horizon), slow=slow)

    def measure(self, *books: Book) -> Callable[[ReviewInputs], dict[str, float]]:
        """A way to get the indicated changes of inputs that lie between these books', for a bridge.

        It uses any fit that is already cached. It caches none, since they would crowd out those.
        """
        horizon, fits = books[-1].choices.horizon, dict[str, ReviewFit]()

        def digest(kind: str, rows: pd.DataFrame) -> str:
            stored = (each for each in books if each.has(kind))
            same = next((each for each in stored if rows.equals(self.table(each, kind))), None)
            return same.versions[kind].digest if same else Draft(kind, dump_rows(rows)).digest

        def compute(inputs: ReviewInputs, digests: Mapping[str, str]) -> dict[str, float]:
            bearing = overrides_for_fit(inputs.overrides, dated=False)
            key = self._key(_fit_name(inputs.basis, bearing, horizon), digests)
            if key not in fits:
                fits.clear()
                cached: ReviewFit | None = self._cache.get(key)
                fits[key] = cached or _fitted(replace(inputs, overrides=bearing), horizon)
            return indicated_changes(inputs.indication(fits[key]))

        def changes(inputs: ReviewInputs) -> dict[str, float]:
            digests = {kind: digest(kind, rows) for kind, rows in inputs.tables.items()}
            name = f"changes {inputs.basis} {_values(inputs.overrides)}"
            return self._cached(name, digests, partial(compute, inputs, digests))

        return changes

    def locked(self, book: Book, version: Version) -> LockedReview:
        """A stored review. A segment's tables are read when they are first asked for."""

        def load() -> Sized[LockedReview]:
            then = cache(lambda: self._books.as_of_versions(book, review.versions))
            document = self._books.document(version)
            review = load_review(document, lambda: self.table(then(), "experience"))
            return Sized(review, len(document) * (_UNPACKED if document.startswith(PARQUET) else 1))

        return self.cached(f"review {book.id} {version.digest}", book, [], load, shared=False).value

    def _caveats(self, book: Book, chosen: Choices) -> tuple[Caveat, ...]:
        """Those about where the inputs came from, which the arithmetic cannot know."""
        return (*rated_merit.caveats(book, chosen), *made_up_changes(self._books, book))

    def cached_for(
        self, name: str, book: Book, choices: Choices, compute: Callable[[], _Result]
    ) -> _Result:
        """A result of the book's data and of the values chosen, whoever chose them and why."""
        return self.cached(f"{name} {_values(choices.overrides)}", book, _INPUTS, compute)

    def is_cached_for(self, name: str, book: Book, choices: Choices) -> bool:
        key = self._key(f"{name} {_values(choices.overrides)}", _of_kinds(book, _INPUTS))
        return self._cache.get(key) is not None

    def monitor(
        self, book: Book, by: Literal["month", "quarter", "year"] | None, segment: str | None
    ) -> Monitor:
        def compute() -> Monitor:
            notices, unit = self.table(book, "notices"), book.settings.basis.unit
            return frequency_monitor(notices, by=by, segment=segment, unit=unit)

        return self.cached(f"monitor {by} {segment!r}", book, [SETTINGS, "notices"], compute)

    def table(self, book: Book, kind: str) -> pd.DataFrame:
        return self.cached(kind, book, [kind], lambda: self._books.table(book, kind), shared=False)

    def same_rows(self, one: Book, other: Book, kind: str) -> bool:
        """Whether a table holds the same at two instants, in whatever order and format."""
        if not (one.has(kind) and other.has(kind)):
            return one.has(kind) == other.has(kind)
        first, second = one.versions[kind], other.versions[kind]
        if first.digest == second.digest or first.row_count != second.row_count:
            return first.digest == second.digest
        return self.cached(
            f"{kind} same as {first.digest}",
            other,
            [kind],
            lambda: compare(self.table(one, kind), self.table(other, kind), KINDS[kind]).same,
        )

    def extent(self, book: Book, kind: str) -> Extent:
        return self.cached(f"{kind} extent", book, [kind], lambda: _extent(self.table(book, kind)))

    def newest_index(self, book: Book) -> date | None:
        """The date of the last index value, even one that the book's as-of date hides."""
        return max(self.extent(book, "indices").series.values(), default=None)

    def cached(
        self,
        name: str,
        book: Book,
        kinds: Iterable[str],
        compute: Callable[[], _Result],
        *,
        shared: bool = True,
    ) -> _Result:
        """Callers get the same object, and must not change it. Unless `shared`, it skips Redis."""
        digests = _of_kinds(book, kinds)
        return self._cached(name, digests, compute, shared=shared, slow=book.is_large)

    def _key(self, name: str, digests: Mapping[str, str]) -> str:
        return hashlib.sha256(
            repr((self._code, name, sorted(digests.items()))).encode()
        ).hexdigest()

    def _cached(
        self,
        name: str,
        digests: Mapping[str, str],
        compute: Callable[[], _Result],
        *,
        shared: bool = True,
        slow: bool = False,
    ) -> _Result:
        """A page does not wait long for a `slow` result: it is told that work is under way."""
        key = self._key(name, digests)

        def fetch() -> _Result:
            found: _Result | None = self._cache.get(key, shared=shared)
            if found is None:
                found = compute()
                self._cache.set(key, found, shared=shared)
            return found

        if not (slow and is_hurried()):
            return one_at_a_time(key, fetch)
        ready: _Result | None = self._cache.get(key, shared=False)
        if ready is not None:
            return ready
        return self._background.result(key, lambda: one_at_a_time(key, fetch))


def _fitted(inputs: ReviewInputs, horizon: int | None) -> ReviewFit:
    fit = inputs.fit(horizon)
    if len(inputs.tables["experience"]) > LARGE:
        give_back_memory()
    return fit


def _of_kinds(book: Book, kinds: Iterable[str]) -> dict[str, str]:
    return {kind: book.versions[kind].digest for kind in kinds if kind in book.versions}


def _digests(book: Book) -> dict[str, str]:
    """Those of the tables that a review reads."""
    return _of_kinds(book, filter(book.has, TABLES))


def _values(overrides: Iterable[Override]) -> list[tuple[object, str]]:
    return sorted((each.key, repr(each.value)) for each in overrides)


def _fit_name(basis: Basis, bearing: Iterable[Override], horizon: int | None) -> str:
    return f"fit {horizon} {basis} {_values(bearing)}"


def _extent(rows: pd.DataFrame) -> Extent:
    when = next((rows[c] for c in ("period", "effective_date", "date") if c in rows), None)
    latest = rows.groupby("series", sort=False)["date"].max().to_dict() if "series" in rows else {}
    return Extent(
        segments=tuple(rows["segment"].dropna().unique()) if "segment" in rows else (),
        first=None if when is None else when.min(),
        last=None if when is None else when.max(),
        series={str(name): date.fromisoformat(day) for name, day in latest.items()},
        groups=tuple(rows["industry_group"].dropna().unique()) if "industry_group" in rows else (),
    )
