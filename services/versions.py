"""Going back: comparing two versions of a table, and restoring one."""

from dataclasses import dataclass, replace

from data.comparing import Comparison, compare
from data.store import Draft, Version
from data.tables import KINDS
from services import effects
from services.books import Book
from services.uploads import Receipt
from services.workspace import Workspace


@dataclass(frozen=True)
class Difference:
    """`effect` is with the book's other tables, settings and selections as they are now."""

    changes: Comparison
    effect: effects.Effect


def difference(space: Workspace, book: Book, first: Version, second: Version) -> Difference:
    kind = first.kind
    then, now = (replace(book, versions=book.versions | {kind: v}) for v in (first, second))
    changes = space.results.cached(
        f"{kind} compared with {first.digest}",
        now,
        [kind],
        lambda: compare(
            space.results.table(then, kind), space.results.table(now, kind), KINDS[kind]
        ),
    )
    return Difference(changes, effects.between(space.results, then, now, kind))


def restore(space: Workspace, book: Book, kind: str, number: int, actor: str) -> Receipt:
    """Save an earlier version's rows again, as the newest. Nothing is removed."""
    version, title = space.books.version(book.id, kind, number), KINDS[kind].title
    draft = Draft(
        kind,
        space.books.document(version),
        f"Restored version {number}",
        version.filename,
        version.row_count,
        space.store.original(version),
    )
    if not space.books.save(book, draft, actor):
        return Receipt(f"Restoring version {number} changes nothing", ("Its rows are in use.",))
    effect = effects.between(space.results, book, space.books.open(book.id), kind)
    newest = book.number(kind) + 1
    said = f"{title} version {number} is restored as version {newest}"
    return Receipt(said, effect.said(saved=True), effect.warnings, newest)
