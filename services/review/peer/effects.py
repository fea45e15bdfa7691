"""The effects of selections, as jobs, since each one that bears on the forecast needs a fit."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import count
from typing import Any

from pydantic import TypeAdapter

from data.store.documents import SETTINGS
from forecasting import InputError
from forecasting.review import effects
from forecasting.review.bridge import indicated_changes
from forecasting.review.effects import Changes, Indicate
from forecasting.review.inputs import TABLES, overrides_for_fit
from forecasting.review.overrides import Override
from services.books.stored import Book
from services.platform.jobs import Progress, job
from services.workspace import Workspace

_OVERRIDES = TypeAdapter(tuple[Override, ...])


@job("effects of selections")
def of_review(
    space: Workspace, asked: dict[str, Any], _actor: str, progress: Progress
) -> dict[str, list[object]]:
    """Pairs of a key and its effect, against the `default` and `since` the review before.

    One that cannot be measured alone is left out.
    """
    book = space.books.open(asked["book"])
    review = space.reviews.open(book, asked["review"])
    overrides = review.overrides
    indicate = _indicating(space, space.reviews.book_of(book, review), overrides)
    indicate(overrides)  # if this fails, so does the job, and it says why
    wanted: list[tuple[str, effects.Difference]] = [
        ("default", each) for each in effects.differences((), overrides)
    ]
    if review.follows:
        earlier = space.reviews.open(book, review.follows).overrides
        wanted += [("since", each) for each in effects.differences(earlier, overrides)]
    found: dict[str, list[object]] = {"default": [], "since": []}
    for done, (against, each) in enumerate(wanted):
        progress(done / len(wanted), f"Selection {done + 1} of {len(wanted)}")
        with suppress(InputError):
            changes = effects.effect(indicate, overrides, each.key, each.was)
            shown = {name: changes[name] for name in ("", each.key[0]) if name in changes}
            found[against].append([each.key, shown])
    return found


def comparing(book: Book, one: Sequence[Override], other: Sequence[Override]) -> dict[str, Any]:
    """The arguments of `between`. They hold only the values, so a new reason needs no new job."""

    def values(side: Sequence[Override]) -> object:
        bare = (Override(o.what, o.value, o.item, o.segment) for o in side if not o.is_statement)
        return _OVERRIDES.dump_python(tuple(bare), mode="json")

    data = {kind: book.number(kind) for kind in (SETTINGS, *TABLES)}
    sides = {"one": values(one), "other": values(other)}
    return {"book": book.id, "data": data, "horizon": book.choices.horizon, **sides}


@job("selections compared")
def between(
    space: Workspace, asked: dict[str, Any], _actor: str, progress: Progress
) -> dict[str, Any]:
    """The indicated changes under two sets of selections, and the `moves` from one to the other."""
    book = space.books.as_of_versions(space.books.open(asked["book"]), asked["data"])
    book = replace(book, choices=replace(book.choices, horizon=asked["horizon"]))
    one, other = (_OVERRIDES.validate_python(asked[side]) for side in ("one", "other"))
    indicate = _indicating(space, book, one, other)
    calls, most = count(), len(effects.differences(one, other)) + 2

    def reporting(overrides: tuple[Override, ...]) -> Changes:
        progress(next(calls) / most, "Bringing in each difference")
        return indicate(overrides)

    moves = [asdict(each) for each in effects.moves(reporting, one, other)]
    return {"one": indicate(one), "other": indicate(other), "moves": moves}


def _indicating(space: Workspace, book: Book, *shared: Sequence[Override]) -> Indicate:
    """Only the fits of the `shared` sets are kept, or a long list would empty the cache."""
    results = space.results

    def fitted_to(overrides: Sequence[Override]) -> object:
        return {each.key: each.value for each in overrides_for_fit(overrides)}

    def indicate(overrides: tuple[Override, ...]) -> Changes:
        choices = replace(book.choices, overrides=overrides)

        def compute() -> Changes:
            if fitted_to(overrides) in map(fitted_to, shared):
                return indicated_changes(results.indication(book, choices))
            return indicated_changes(results.inputs(book, choices).indication())

        return results.cached_for("indicated changes", book, choices, compute)

    return indicate
