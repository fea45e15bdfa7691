"""Whose work a draft is, and so who may not approve it."""

from collections.abc import Mapping
from typing import Any

from data.store import documents
from data.store.documents import CHOICES
from services.books.stored import SAMPLER, Book, Books

_Key = tuple[str, str, str]


def authors(books: Books, book: Book, since: int) -> list[str]:
    """Those who last set, kept, explained or undid anything in the draft's selections.

    What has not been touched since version `since` of the selections was approved then, and is
    nobody's now. The names come from the history, since a file of selections can name anyone.
    """
    history = (each for each in books.history(book) if each.kind == CHOICES)
    versions = [each for each in history if since <= each.number <= book.number(CHOICES)]
    approved: Mapping[_Key, Any] = {}
    before: Mapping[_Key, Any] = {}
    rolled, values, reasons = "", dict[_Key, set[str]](), dict[_Key, str]()
    for version in sorted(versions, key=lambda each: each.number):
        # As plain JSON, since a large book has hundreds of versions.
        stored = documents.load(books.document(version))
        after = {(o["segment"], o["what"], o["item"]): o for o in stored["overrides"]}
        if version.number == since:
            approved = after
        elif stored.get("rolled", "") in (rolled, ""):  # rolling forward takes no judgment
            values |= {key: {version.actor} for key in before.keys() - after.keys()}
            for key, now in after.items():
                was = before.get(key)
                if was is None or was["value"] != now["value"]:
                    values[key] = {version.actor, now["who"]}  # an adopted set has its own authors
                    reasons.pop(key, None)
                elif was["look"] and not now["look"]:
                    values.setdefault(key, set()).add(version.actor)
                if now["why"] != (was["why"] if was else ""):
                    reasons[key] = version.actor
        before, rolled = after, stored.get("rolled", "")
    counted = before.keys() | approved.keys()
    names = {name for key in values.keys() & counted for name in values[key]}
    names |= {reasons[key] for key in reasons.keys() & before.keys()}
    return sorted({name.strip().casefold() for name in names} - {"", SAMPLER.casefold()})
