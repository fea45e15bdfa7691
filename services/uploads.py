"""Saving a file as the next version of one of a book's tables."""

from dataclasses import dataclass

import pandas as pd

from data import documents
from data.merging import merge
from data.reading import read_table
from data.store import Draft
from data.tables import KINDS
from forecasting import Forecast, InputError
from forecasting.review import TABLES
from services import wording
from services.books import Book, Books
from services.jobs import run_job
from services.results import Results


@dataclass(frozen=True)
class Receipt:
    title: str
    lines: tuple[str, ...]
    warnings: tuple[str, ...] = ()


class Uploads:
    def __init__(self, books: Books, results: Results) -> None:
        self._books, self._results = books, results

    def upload(
        self, book_id: str, kind: str, content: bytes, filename: str, *, replace: bool, actor: str
    ) -> Receipt:
        """Add the file's rows to the table, or replace it. A bad file raises TableError."""

        def work() -> Receipt:
            book = self._books.open(book_id)
            table = read_table(content, filename, KINDS[kind], book.settings.basis.unit)
            rows, note = table.rows, f"{wording.count(len(table.rows), 'row')} read"
            changed, remarks = True, table.notes
            if book.has(kind) and replace:
                note += ", replacing the table"
            elif book.has(kind):
                merged = merge(self._books.table(book, kind), rows, table.kind, filename)
                rows, changed = merged.rows, bool(merged.added or merged.restated)
                note += f": {merged.added:,} new, {merged.restated:,} restated"
                remarks += merged.notes
            draft = Draft(kind, documents.dump_rows(rows), note, filename, len(rows), content)
            if not (changed and self._books.save(book, draft, actor)):
                return Receipt(f"{filename} changes nothing", ("Its rows are already stored.",))
            effect, warnings = self._effect(book, kind)
            title = (
                f"{filename} is saved as {table.kind.title.lower()} version {book.number(kind) + 1}"
            )
            return Receipt(title, (f"{note}.", *effect, *remarks), warnings)

        return run_job(f"upload {book_id} {kind}", work)

    def clear(self, book: Book, kind: str, actor: str) -> Receipt:
        """Stop using a table. Its earlier versions are kept."""
        draft = Draft(kind, documents.dump_rows(pd.DataFrame()), "Table cleared", row_count=0)
        self._books.save(book, draft, actor)
        lines = ("Its earlier versions can still be downloaded under History.",)
        return Receipt(f"{KINDS[kind].title} cleared", lines)

    def _effect(self, before: Book, kind: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """What the upload did to the projection, and the warnings that it brought."""
        after = self._books.open(before.id)
        if kind not in TABLES or not after.has("experience"):
            return (), ()
        try:
            now = self._results.forecast(after)
        except InputError as error:
            return (), (f"The book cannot be projected yet. {error}",)
        try:
            then = self._results.forecast(before) if before.has("experience") else None
        except InputError:
            then = None
        warnings = tuple(w for w in now.warnings if then is None or w not in then.warnings)
        if (headline := _headline(now)) is None:
            return (), ("No segment can be projected yet. The Overview says why.", *warnings)
        earlier = then and _headline(then)
        was = f" It was {earlier}." if earlier and earlier != headline else ""
        return (f"The book's projected loss ratio is {headline}.{was}",), warnings


def _headline(result: Forecast) -> str | None:
    if result.total.projection.empty:
        return None
    first = result.total.projection.iloc[0]
    return f"{wording.percent(first['loss_ratio'])} for {first['period']}"
