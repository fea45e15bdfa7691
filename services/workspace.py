"""Everything that one running app needs, opened once."""

from dataclasses import dataclass

from flask import Flask
from flask_caching import Cache

from data.store import Store
from services.books import Books
from services.caching import open_cache
from services.mods import Mods
from services.plans import Plans
from services.results import Results
from services.reviews import Reviews
from services.selecting import Selecting
from services.settings import Settings
from services.uploads import Uploads


@dataclass(frozen=True)
class Workspace:
    settings: Settings
    store: Store
    books: Books
    results: Results
    uploads: Uploads
    selecting: Selecting
    reviews: Reviews
    plans: Plans
    mods: Mods

    @classmethod
    def open(cls, settings: Settings, cache: Cache | None = None) -> "Workspace":
        cache = cache or open_cache(Flask("ratelevel"), settings)
        store = Store(settings.database)
        books = Books(store)
        books.add_samples()
        results = Results(books, cache)
        selecting = Selecting(books, results)
        reviews = Reviews(books, results, selecting)
        uploads, plans, mods = Uploads(books, results), Plans(books), Mods(results)
        return cls(settings, store, books, results, uploads, selecting, reviews, plans, mods)

    def close(self) -> None:
        self.store.close()
