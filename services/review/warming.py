"""Start on a large book's results before anyone asks for them."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress

from forecasting import InputError
from reports.review import Review
from services.books.stored import Book
from services.workspace import Workspace

_MOST_BOOKS = 3  # more could push the first out of the cache
_log = logging.getLogger("ratelevel")


def at_start(space: Workspace) -> threading.Thread:
    """What the Overview opens on, for the large books that were changed last."""

    def work() -> None:
        large = [book for book in map(space.books.open, space.books.all()) if book.is_large]
        large.sort(key=lambda book: max(v.saved_at for v in book.versions.values()), reverse=True)
        for book in large[:_MOST_BOOKS]:
            _read(space.reviews.latest(book) or space.reviews.open(book))

    return _begin(work)


def after_upload(space: Workspace, book: Book) -> None:
    if book.is_large:
        _begin(lambda: _read(space.reviews.open(book)))


def _read(review: Review) -> None:
    with suppress(InputError):  # the page will say what is wrong
        _ = review.indication if review.has_indication else review.forecast


def _begin(work: Callable[[], None]) -> threading.Thread:
    def guarded() -> None:
        try:
            work()
        except Exception:
            _log.exception("A large book's results could not be prepared")

    thread = threading.Thread(target=guarded, name="warming", daemon=True)
    thread.start()
    return thread
