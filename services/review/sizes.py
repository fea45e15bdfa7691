"""The largest book whose full memorandum and workbook are made."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import pandas as pd

from forecasting import InputError

if TYPE_CHECKING:  # commands that take files must not wait for SQLAlchemy to load
    from services.books.stored import Book
    from services.workspace import Workspace

MOST_SEGMENTS, MOST_PERIODS = 1_000, 40_000  # the periods of all segments together
_INSTEAD = "Make the short memorandum, or one segment's memorandum or workbook"


class TooLargeError(InputError):
    def __init__(self, why: str, *, command: bool) -> None:
        how = "--short or --segment NAME" if command else "short=1 or segment=NAME"
        super().__init__(f"{why} {_INSTEAD}, with {how}.")


def in_full(forms: Collection[str], *, short: bool, segment: str) -> bool:
    """Whether any of these files would hold every segment's exhibits."""
    return not segment and ("xlsx" in forms or ("pdf" in forms and not short))


def excess(space: "Workspace", book: "Book", review: int | None) -> str:
    """Why the review is too large to be made in full, or nothing. It fits nothing."""
    if review is not None:
        forecast = space.reviews.open(book, review).forecast
        return _excess(len(forecast.segments), len(forecast.total.history))
    if not book.has("experience"):
        return ""

    def count() -> str:
        return excess_of_rows(space.results.table(book, "experience"))

    return space.results.cached("excess", book, ["experience"], count)


def excess_of_rows(experience: pd.DataFrame) -> str:
    segments = experience["segment"].nunique() if "segment" in experience else 1
    return _excess(segments, experience["period"].nunique())


def _excess(segments: int, periods: int) -> str:
    if segments <= MOST_SEGMENTS and segments * periods <= MOST_PERIODS:
        return ""
    return (
        f"This book has {segments:,} segments of {periods:,} periods. The full memorandum and the "
        f"workbook hold at most {MOST_SEGMENTS:,} segments, and {MOST_PERIODS:,} periods in all."
    )
