"""Saving checked rows as the next version of one of a book's tables."""

import dataclasses
import hashlib
import pickle
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from data.reading import ReadOptions, TableError
from data.store import documents
from data.store.records import ConflictError, Draft
from data.tables import EXPERIENCE, KINDS, TableKind
from data.versions.anomalies.findings import Anomaly
from data.versions.reconciling import Reconciliation, reconcile
from data.versions.strays import Origins
from reports import wording
from services.books.stored import FISCAL_YEARS, Book, Books, Mappings
from services.intake import effects
from services.intake.reading import READING_SHARE, CheckedFile, Destination, File, check_file
from services.platform.jobs import Progress, no_progress, one_at_a_time
from services.review.results import Results

_DATED = ("period", "valuation_date")


@dataclass(frozen=True)
class Receipt:
    """`version` is the one that was made, if a table was saved."""

    title: str
    lines: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    version: int | None = None


@dataclass(frozen=True)
class Incoming:
    """Rows that the reader has checked, and where they came from."""

    kind: TableKind
    rows: pd.DataFrame
    name: str
    original: bytes | None = None
    original_name: str | None = None  # if it is not `name`
    origin: str = ""  # how the rows were made, for the version's note
    notes: tuple[str, ...] = ()
    mappings: Mappings = field(default_factory=dict)
    months_moved: int = 0  # how much later fiscal years are kept
    warnings: tuple[Anomaly, ...] = ()
    origins: Origins = field(default_factory=dict)
    redated: str | None = None  # the answer to `redating.QUESTION`
    beside: dict[str, pd.DataFrame] = field(default_factory=dict)  # other tables that it replaces


def of_file(checked: CheckedFile, redated: str | None = None) -> Incoming:
    file, table = checked.file, checked.table
    numbers = table.row_numbers
    return Incoming(
        table.kind,
        table.rows,
        file.name,
        file.content,
        notes=table.notes,
        mappings={table.kind.name: checked.chosen},
        months_moved=table.months_moved,
        warnings=checked.warnings,
        origins={} if numbers is None else dict.fromkeys(_DATED, (file.name, numbers)),
        redated=redated,
    )


class Uploads:
    def __init__(self, books: Books, results: Results) -> None:
        self._books, self._results = books, results

    def destination(self, book: Book) -> Destination:
        remembered, basis = self._books.mappings(book), book.settings.basis
        fiscal_years = remembered.pop(FISCAL_YEARS, {})
        months = int(fiscal_years.get("months", 0)) if book.has(EXPERIENCE.name) else 0
        return Destination(basis.unit, basis.periods, book.settings.name, remembered, months)

    def upload(
        self,
        book_id: str,
        kind: str,
        content: bytes,
        filename: str,
        *,
        replace: bool,
        actor: str,
        options: ReadOptions | None = None,
        redated: str | None = None,
    ) -> Receipt:
        """Add the file's rows to the table, or replace it. A bad file raises TableError."""

        def work() -> Receipt:
            book = self._books.open(book_id)
            file = File(kind, filename, content, options or ReadOptions())
            incoming = of_file(check_file(file, self.destination(book)), redated)
            return self.save(book, incoming, replace=replace, actor=actor)

        return one_at_a_time(f"upload {book_id} {kind}", work)

    def reconcile(
        self, book: Book, incoming: Incoming, progress: Progress, *, replace: bool
    ) -> tuple[pd.DataFrame, Reconciliation]:
        progress(READING_SHARE, "Comparing with the stored rows")
        kind, by_policy = incoming.kind, book.settings.basis.periods == "policy"

        def compute() -> tuple[pd.DataFrame, Reconciliation]:
            return reconcile(
                self._results.table(book, kind.name),
                incoming.rows,
                kind,
                incoming.name,
                replacing=replace,
                by_policy=by_policy,
                origins=incoming.origins,
                redated=incoming.redated,
            )

        # Saving repeats what the preview asked. Which dates are stray depends on today's.
        asked = kind.name, incoming.name, replace, by_policy, incoming.redated, date.today()
        content = pickle.dumps((asked, incoming.rows, incoming.origins))
        name = f"reconcile {hashlib.sha256(content).hexdigest()}"
        rows, found = self._results.cached(name, book, [kind.name], compute, shared=False)
        found = dataclasses.replace(found, changed=found.changed or bool(incoming.beside))
        return rows.copy(deep=False), found.with_warnings(incoming.warnings)

    def save(
        self,
        book: Book,
        incoming: Incoming,
        *,
        replace: bool,
        actor: str,
        note: str = "",
        progress: Progress = no_progress,
    ) -> Receipt:
        """Raises ConflictError if the table has had another version since `book` was opened."""
        rows, found = self.reconcile(book, incoming, progress, replace=replace)
        if not found.changed:
            return Receipt(f"{incoming.name} changes nothing", ("Its rows are already stored.",))
        number = self.commit(book, incoming, rows, found, actor=actor, note=note, progress=progress)
        kind = incoming.kind
        effect = effects.between(
            self._results, book, self._books.open(book.id), kind.name, reconciled=True
        )
        lines = (*effect.sentences(saved=True), *incoming.notes, *found.notes)
        return Receipt(
            f"{incoming.name} is saved as {kind.title.lower()} version {number}",
            (f"{_summary(book, incoming, found)}.", *lines),
            (*effect.warnings, *(each.text for each in found.anomalies)),
            number,
        )

    def commit(
        self,
        book: Book,
        incoming: Incoming,
        rows: pd.DataFrame,
        found: Reconciliation,
        *,
        actor: str,
        note: str = "",
        progress: Progress = no_progress,
    ) -> int:
        """Save what `reconcile` returned, in one transaction. Returns the new version's number."""
        kind = incoming.kind.name
        progress(0.8, "Packing the rows")
        told = (note.strip().rstrip("."), incoming.origin, _summary(book, incoming, found))
        draft = Draft(
            kind,
            documents.dump_rows(rows),
            ". ".join(filter(None, told)),
            (incoming.original_name or incoming.name) if incoming.original else None,
            len(rows),
            incoming.original,
        )
        mappings = dict(incoming.mappings)
        starts_afresh = incoming.original and (found.replacing or not book.has(kind))
        if incoming.months_moved:
            mappings[FISCAL_YEARS] = {"months": str(incoming.months_moved)}
        elif kind == EXPERIENCE.name and starts_afresh:
            mappings[FISCAL_YEARS] = {}
        progress(0.9, "Saving")  # the last chance to cancel
        others = (
            Draft(name, documents.dump_rows(each), incoming.origin, row_count=len(each))
            for name, each in incoming.beside.items()
        )
        try:
            self._books.save_table(book, draft, mappings, actor, *others)
        except ConflictError:
            self._books.open(book.id).require_version(kind, book.number(kind))  # says who
            raise
        return book.number(kind) + 1

    def clear(self, book: Book, kind: str, actor: str) -> Receipt:
        """Stop using a table. Its earlier versions are kept."""
        draft = Draft(kind, documents.dump_rows(pd.DataFrame()), "Table cleared", row_count=0)
        self._books.save(book, draft, actor)
        lines = ("Its earlier versions can still be downloaded or restored under History.",)
        return Receipt(f"{KINDS[kind].title} cleared", lines)


def problem_lines(error: TableError) -> tuple[str, ...]:
    """A refusal as a page lists it."""
    lines = [text[0].upper() + text[1:] for text in map(str, error.problems)]
    if error.more:
        lines.append(f"And {error.more:,} more.")
    return tuple(lines)


def _summary(book: Book, incoming: Incoming, found: Reconciliation) -> str:
    read, changes = f"{wording.count(len(incoming.rows), 'row')} read", found.changes
    if not book.has(incoming.kind.name):
        return read
    counts = f"{changes.added:,} new, {changes.restated:,} restated"
    if found.replacing:
        return f"{read}, replacing the table: {counts}, {changes.missing:,} dropped"
    return f"{read}: {counts}"
