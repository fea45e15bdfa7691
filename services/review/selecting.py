"""Making, explaining and undoing a book's selections and assumptions."""

import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from data.store.documents import Choices
from forecasting import Indication, InputError
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.review.defaults import default_of
from forecasting.review.overrides import (
    SELECTABLE,
    Override,
    Value,
    assumptions_for,
    distribution_for,
    selections_for,
    statements_for,
)
from reports import wording
from services.books.stored import Book, Books
from services.platform.jobs import one_at_a_time
from services.review.results import Results

Key = tuple[str, str, str]  # segment, what, item


@dataclass(frozen=True)
class Pick:
    """A value for one thing. None undoes its override."""

    what: str
    value: Value
    item: str = ""
    segment: str = EVERY_SEGMENT

    @property
    def key(self) -> Key:
        return self.segment, self.what, self.item


def now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%MZ}"


def marks(overrides: Sequence[Override]) -> str:
    """A short record of the values and reasons that a page shows."""
    return " ".join(f"{zlib.crc32(repr((o.key, o.value, o.why)).encode()):x}" for o in overrides)


class Selecting:
    """`seen` is the `marks` of the user's page. Work that it did not show is never replaced."""

    def __init__(self, books: Books, results: Results) -> None:
        self._books, self._results = books, results

    def pick(
        self, book_id: str, picks: Sequence[Pick], actor: str, seen: str | None = None
    ) -> bool:
        """Returns whether anything changed. What cannot be computed raises InputError."""

        def change(book: Book) -> Choices:
            overrides = book.choices.overrides
            for each in picks:
                overrides = _with(overrides, each, actor)
            choices = replace(book.choices, overrides=overrides)
            made = [each for each in overrides if each not in book.choices.overrides]
            return self._with_defaults(book, choices, made) if made else choices

        return self.change(book_id, "; ".join(map(_note, picks)), change, actor, seen)

    def explain(
        self, book_id: str, key: Key, why: str, actor: str, seen: str | None = None
    ) -> bool:
        def change(book: Book) -> Choices:
            if why.strip() and not any(each.key == key for each in book.choices.overrides):
                raise InputError(f"{wording.subject(*key)} is no longer selected.")
            explained = (
                replace(each, why=why.strip()) if each.key == key else each
                for each in book.choices.overrides
            )
            return replace(book.choices, overrides=tuple(explained))

        note = f"Reason for {wording.subject(*key)}: {why}"
        return self.change(book_id, note, change, actor, seen)

    def keep(self, book_id: str, key: Key, actor: str, seen: str | None = None) -> bool:
        """Stand by a selection that needed another look, against today's default."""

        def change(book: Book) -> Choices:
            kept = [
                replace(each, look="", who=actor, when=now()) if each.key == key else each
                for each in book.choices.overrides
            ]
            choices = replace(book.choices, overrides=tuple(kept))
            return self._with_defaults(book, choices, [each for each in kept if each.key == key])

        return self.change(book_id, f"Kept {wording.subject(*key)}", change, actor, seen)

    def load(self, book_id: str, overrides: Sequence[Override], filename: str, actor: str) -> bool:
        """Take a file's selections and assumptions in place of the book's."""
        return self.replace_all(book_id, overrides, f"Read from {filename}", actor)

    def replace_all(
        self,
        book_id: str,
        overrides: Sequence[Override],
        note: str,
        actor: str,
        seen: str | None = None,
    ) -> bool:
        def change(book: Book) -> Choices:
            signed = tuple(replace(o, who=o.who or actor, when=o.when or now()) for o in overrides)
            choices = replace(book.choices, overrides=signed)
            self._results.forecast(book, choices)
            self._results.indication(book, choices)
            return self._with_defaults(book, choices, [o for o in signed if o.default is None])

        return self.change(book_id, note, change, actor, seen)

    def set_horizon(self, book_id: str, horizon: int | None, actor: str) -> bool:
        def change(book: Book) -> Choices:
            self._results.forecast(book, choices := replace(book.choices, horizon=horizon))
            return choices

        return self.change(book_id, f"Horizon: {horizon or 'a year'}", change, actor)

    def change(
        self,
        book_id: str,
        note: str,
        change: Callable[[Book], Choices],
        actor: str,
        seen: str | None = None,
    ) -> bool:
        def work() -> bool:
            book = self._books.open(book_id)
            choices = change(book)
            if seen is not None:
                replaced = [o for o in book.choices.overrides if o not in choices.overrides]
                _require_seen(replaced, seen, actor)
            return self._books.save_choices(book, choices, note, actor)

        # In turn, so that a quick second choice builds on the first.
        return one_at_a_time(f"choices {book_id}", work)

    def _with_defaults(self, book: Book, choices: Choices, made: Sequence[Override]) -> Choices:
        """Record the default that each new override replaces. This also proves that it computes."""
        if not book.has("experience"):  # a change can be distributed to classes with no review
            return choices
        result, indication = self._results.forecast(book, choices), None
        if any(each.needs_indication for each in made):
            indication = self._indication(book, choices, made)
        overrides = []
        for each in choices.overrides:
            default = each.default
            if each in made:
                with suppress(LookupError):
                    default = default_of(each, choices.overrides, result, indication)
            overrides.append(replace(each, default=default))
        return replace(choices, overrides=tuple(overrides))

    def _indication(
        self, book: Book, choices: Choices, made: Sequence[Override]
    ) -> Indication | None:
        """A fault that was there before, and is about something else, does not stop this choice."""
        try:
            return self._results.indication(book, choices)
        except InputError as error:
            if any(each.what == "effective_date" for each in made):
                raise
            try:
                self._results.indication(book)
            except InputError:
                return None
            raise error from None


def _require_seen(replaced: Sequence[Override], seen: str, actor: str) -> None:
    for each in replaced:
        # One's own value with no reason may be this very page's choice of a moment ago.
        if marks([each]) not in seen.split() and (each.why or each.who != actor):
            value = wording.selected(SELECTABLE[each.what], each.value)
            reason = f', with the reason "{each.why}"' if each.why else ""
            raise InputError(
                f"This changed after you opened the page. It is now {wording.subject(*each.key)}: "
                f"{value}{reason}. Make your change again to replace that."
            )


def _with(overrides: tuple[Override, ...], pick: Pick, actor: str) -> tuple[Override, ...]:
    others = tuple(each for each in overrides if each.key != pick.key)
    earlier = next((each for each in overrides if each.key == pick.key), None)
    if earlier and earlier.value == pick.value:
        return overrides
    changed = others
    if pick.value is not None:
        # A reason was for the value that it was given with, so a new value starts with none.
        made = Override(pick.what, pick.value, pick.item, pick.segment, who=actor, when=now())
        changed = (*others, made)
    # Every segment must still make sense: a book's profit adds to a segment's own expenses.
    for segment in {EVERY_SEGMENT, *(each.segment for each in changed)}:
        assumptions_for(changed, segment)
    with suppress(InputError):
        if _resolved(changed, pick.segment) == _resolved(others, pick.segment):
            return others  # picking the default is no override
    selections_for(changed, pick.segment)
    return changed


def _resolved(overrides: Sequence[Override], segment: str) -> list[object]:
    owners = (selections_for, assumptions_for, distribution_for, statements_for)
    return [each(overrides, segment) for each in owners]


def _note(pick: Pick) -> str:
    shown = "undone" if pick.value is None else wording.selected(SELECTABLE[pick.what], pick.value)
    return f"{wording.subject(*pick.key)}: {shown}"
