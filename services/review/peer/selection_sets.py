"""Sets of selections that can be set beside the draft's, and adopted in their place."""

from dataclasses import dataclass, replace

from pydantic import TypeAdapter

from data.store import documents
from data.store.peer_review import SELECTION_SETS
from data.store.records import Draft
from forecasting import InputError
from forecasting.review.overrides import Override
from services.books.stored import Book
from services.review.reviews import DRAFT, versions_used
from services.workspace import Workspace

DEFAULTS, REPLACED = "defaults", "Before the last adoption"
_MOST, _LONGEST_NAME = 12, 60
_ON_OTHER_LOSSES = "It was selected on other losses."


@dataclass(frozen=True)
class SelectionSet:
    """`versions` are those of the book on which the selections were made."""

    name: str
    overrides: tuple[Override, ...]
    versions: dict[str, int]

    @property
    def key(self) -> str:
        return f"set {self.name}"


_ADAPTER = TypeAdapter(tuple[SelectionSet, ...])


def saved(space: Workspace, book: Book) -> tuple[SelectionSet, ...]:
    if SELECTION_SETS not in book.versions:
        return ()
    document = space.books.document(book.versions[SELECTION_SETS])
    return _ADAPTER.validate_python(documents.load(document)["sets"])


def titles(space: Workspace, book: Book) -> dict[str, str]:
    """Every set that there is to compare, by its key: the draft's first, then the newest."""
    return {
        DRAFT: "The draft",
        **{each.key: each.name for each in reversed(saved(space, book))},
        **{f"review {each.version.number}": each.title for each in space.reviews.record(book)},
        DEFAULTS: "No selections",
    }


def overrides_of(space: Workspace, book: Book, key: str) -> tuple[Override, ...]:
    """What the draft would hold if it adopted that set. It would keep its own text for filings."""
    own = book.choices.overrides
    if key == DRAFT:
        return own
    if key == DEFAULTS:
        return tuple(each for each in own if not each.needs_reason)
    found = _find(space, book, key)
    taken = [each for each in found.overrides if not each.is_statement]
    then = space.books.as_of_versions(book, found.versions)
    same_date = then.settings.basis.as_of == book.settings.basis.as_of
    if not (same_date and space.results.same_rows(then, book, "experience")):
        taken = _for_other_losses(taken, own)
    return (*taken, *(each for each in own if each.is_statement))


def _find(space: Workspace, book: Book, key: str) -> SelectionSet:
    if key not in titles(space, book):
        raise InputError("That set of selections has been removed.")
    for each in saved(space, book):
        if each.key == key:
            return each
    review = space.reviews.open(book, int(key.removeprefix("review ")))
    return SelectionSet(review.name, review.overrides, review.versions)


def _for_other_losses(taken: list[Override], own: tuple[Override, ...]) -> list[Override]:
    """The old effective date may lie inside the new losses, and the rest need another look."""
    in_draft = {each.key: each for each in own}

    def checked(override: Override) -> Override:
        same = in_draft.get(override.key)
        if same and same.value == override.value:
            return same
        return replace(override, look=_ON_OTHER_LOSSES)

    dates = [each for each in own if each.what == "effective_date"]
    return [*dates, *(checked(each) for each in taken if each.what != "effective_date")]


def save(space: Workspace, book_id: str, name: str, actor: str) -> str:
    """Keep the draft's selections and assumptions under a name. Returns the set's key."""
    book, name = space.books.open(book_id), " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME:
        raise InputError(f"A set needs a name of 1 to {_LONGEST_NAME} characters.")
    if name.casefold() in map(str.casefold, [REPLACED, *titles(space, book).values()]):
        raise InputError(f"The name {name} is taken. Choose another.")
    kept = saved(space, book)
    if sum(each.name != REPLACED for each in kept) >= _MOST:
        raise InputError(f"A book keeps up to {_MOST} sets. Remove one first.")
    made = SelectionSet(name, book.choices.overrides, versions_used(book))
    _write(space, book, (*kept, made), f"Saved {name}", actor)
    return made.key


def remove(space: Workspace, book_id: str, key: str, actor: str) -> None:
    book = space.books.open(book_id)
    kept = tuple(each for each in saved(space, book) if each.key != key)
    _write(space, book, kept, f"Removed {_find(space, book, key).name}", actor)


def adopt(space: Workspace, book_id: str, key: str, actor: str, seen: str | None = None) -> bool:
    """The selections that it replaces are kept as a set, so that it can be undone."""
    before = space.books.open(book_id)
    if space.reviews.must_roll_forward(before):
        raise InputError("Roll the last review forward first.")
    overrides = overrides_of(space, before, key)
    note = f"Adopted {titles(space, before)[key]}"
    if not space.selecting.replace_all(book_id, overrides, note, actor, seen):
        return False
    book = space.books.open(book_id)
    replaced = SelectionSet(REPLACED, before.choices.overrides, versions_used(before))
    kept = tuple(each for each in saved(space, book) if each.name != REPLACED)
    _write(space, book, (*kept, replaced), "Kept the selections that were replaced", actor)
    return True


def _write(
    space: Workspace, book: Book, sets: tuple[SelectionSet, ...], note: str, actor: str
) -> None:
    document = documents.dump({"sets": _ADAPTER.dump_python(sets, mode="json")})
    space.books.save(book, Draft(SELECTION_SETS, document, note), actor)
