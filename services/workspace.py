"""Everything that one running app needs, opened once."""

from dataclasses import dataclass

from flask_caching import Cache

from data.store import Store
from services.books import Books
from services.results import Results
from services.settings import Settings
from services.uploads import Uploads


@dataclass(frozen=True)
class Workspace:
    settings: Settings
    store: Store
    books: Books
    results: Results
    uploads: Uploads

    @classmethod
    def open(cls, settings: Settings, cache: Cache) -> "Workspace":
        store = Store(settings.home / "ratelevel.sqlite")
        books = Books(store)
        books.add_samples()
        results = Results(books, cache)
        return cls(settings, store, books, results, Uploads(books, results))
