"""Warnings that come from where a book's rows came from, which the rows alone cannot show."""

from datetime import date
from typing import NamedTuple

from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, percent_change
from forecasting.core.periods import long_date
from forecasting.inputs.columns import EVERY_SEGMENT, words
from services.books.stored import Book, Books

ILLUSTRATIVE_LAW = "Illustrative law change"  # how the note of such a version starts
_KIND = "benefit_changes"


class _Change(NamedTuple):
    segment: str
    day: str
    size: float


def made_up_rows(books: Books, book: Book) -> list[int]:
    """The places, in the book's benefit changes, of those priced on an example law or table."""

    def changes(number: int) -> list[_Change]:
        rows = books.version_rows(book.id, _KIND, number)
        if rows is None or rows.empty:
            return []
        segments = words(rows, "segment", EVERY_SEGMENT)
        return list(map(_Change, segments, rows["effective_date"], rows["change"]))

    marked = [
        version.number
        for version in books.history(book)
        if version.kind == _KIND and version.note.startswith(ILLUSTRATIVE_LAW)
    ]
    in_use = changes(book.number(_KIND)) if marked else []
    found: set[_Change] = set()
    for number in marked:
        then = set(changes(number))
        added = then - set(changes(number - 1))
        # A price that has since been moved to another date or segment is the same price.
        moved = {each.size for each in added.difference(in_use)}
        found |= added | {each for each in set(in_use) - then if each.size in moved}
    return [place for place, each in enumerate(in_use) if each in found]


def made_up_changes(books: Books, book: Book) -> tuple[Caveat, ...]:
    """A warning for each such change, for as long as it is in use."""
    if not (places := made_up_rows(books, book)):
        return ()
    rows = books.table(book, _KIND).iloc[places]
    return tuple(
        Caveat(
            f"The benefit change of {percent_change(change)} on "
            f"{long_date(date.fromisoformat(day))} was priced on illustrative figures: the example "
            "law, or made-up wages or durations. Do not file on it.",
            code=Code.ILLUSTRATIVE_BENEFIT_CHANGES,
        )
        for day, change in sorted(set(zip(rows["effective_date"], rows["change"], strict=True)))
    )
