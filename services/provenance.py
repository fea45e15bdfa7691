"""Warnings that come from where a book's rows came from, which the rows alone cannot show."""

from datetime import date

from forecasting.errors import Caveat
from forecasting.periods import long_date
from services.books import Book, Books

ILLUSTRATIVE_LAW = "Illustrative law change"  # how the note of such a version starts
_KIND = "benefit_changes"


def made_up_changes(books: Books, book: Book) -> tuple[Caveat, ...]:
    """Benefit changes that were priced on made-up tables, for as long as they are in use."""

    def changes(number: int) -> set[tuple[str, float]]:
        rows = books.version_rows(book.id, _KIND, number)
        if rows is None or rows.empty:
            return set()
        return set(zip(rows["effective_date"], rows["change"], strict=True))

    added = [
        changes(version.number) - changes(version.number - 1)
        for version in books.history(book)
        if version.kind == _KIND and version.note.startswith(ILLUSTRATIVE_LAW)
    ]
    in_use = set().union(*added) & changes(book.number(_KIND)) if added else set()
    return tuple(
        Caveat(
            f"The benefit change of {change:+.1%} on {long_date(date.fromisoformat(day))} was "
            "priced on illustrative, made-up wages or durations. Do not file on it."
        )
        for day, change in sorted(in_use)
    )
