"""A book's experience rating plans. Each is a kind of its own among the book's versions."""

import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import count

from data import documents
from data.plan_toml import plan_from_dict, plan_to_dict
from data.samples import illustrative_plans
from data.store import ConflictError, Draft, Version
from rating import InputError, Plan
from services.books import Book, Books

PREFIX = "plan:"
_LONGEST_KEY, _LONGEST_NAME = 28, 80  # a version's kind holds 40 characters


class NoSuchPlanError(InputError):
    pass


@dataclass(frozen=True)
class BookPlan:
    """With no `version` it is as shipped, and the book has not saved it."""

    key: str
    plan: Plan
    version: Version | None = None

    @property
    def number(self) -> int:
        return self.version.number if self.version else 0

    @property
    def address(self) -> str:
        """Names this very version, where `key` names the newest."""
        return f"{self.key}.{self.number}"

    @property
    def label(self) -> str:
        name = self.plan.name or self.plan.title
        if self.plan.illustrative and "illustrative" not in name.casefold():
            name += " (illustrative)"
        return f"{name}, v{self.number}" if self.version else name


class Plans:
    def __init__(self, books: Books) -> None:
        self._books, self._shipped = books, illustrative_plans()

    def all(self, book: Book) -> dict[str, BookPlan]:
        """The book's own, last saved first, and then the shipped ones that it has not changed."""
        saved = [version for kind, version in book.versions.items() if kind.startswith(PREFIX)]
        saved.sort(key=lambda version: version.saved_at, reverse=True)
        own = {each.key: each for each in map(self._load, saved)}
        # The split plan is the one in use today, so a book with none of its own opens on it.
        shipped = sorted(self._shipped.items(), key=lambda item: item[1].kind != "split")
        return own | {key: BookPlan(key, plan) for key, plan in shipped if key not in own}

    def versions(self, book: Book, key: str) -> list[BookPlan]:
        """Newest first. A shipped plan ends with version 0."""
        saved = [version for version in self._books.history(book) if version.kind == PREFIX + key]
        shipped = [BookPlan(key, self._shipped[key])] if key in self._shipped else []
        return [*map(self._load, sorted(saved, key=lambda version: -version.number)), *shipped]

    def open(self, book: Book, address: str | None = None) -> BookPlan:
        """`split` is that plan's newest version, `split.2` its second, and None the first plan."""
        if not address:
            return next(iter(self.all(book).values()))
        for each in self.versions(book, address.partition(".")[0]):
            if address in (each.key, each.address):
                return each
        raise NoSuchPlanError(f"{book.settings.name} has no plan '{address}'.")

    def save(
        self, book: Book, key: str, plan: Plan, actor: str, *, follows: int, note: str = ""
    ) -> bool:
        """Add a version after number `follows`. Returns False if it would change nothing."""
        current = self.open(book, key)
        if current.number != follows:
            raise ConflictError
        if plan == current.plan:
            return False
        self._require_name(book, plan, current.key)
        return self._books.save(book, _draft(current.key, plan, note), actor)

    def add(self, book: Book, plan: Plan, actor: str, *, note: str = "") -> str:
        """Save a new plan, and return its key."""
        self._require_name(book, plan, None)
        key = self._new_key(book, plan)
        self._books.save(book, _draft(key, plan, note), actor)
        return key

    def load(self, book: Book, plan: Plan, filename: str, content: bytes, actor: str) -> BookPlan:
        """A file is the next version of the plan that has its name, or else a new plan."""
        plan = plan if plan.name.strip() else replace(plan, name=filename.removesuffix(".toml"))
        same = self._named(book, plan.name)
        if same and same.plan == plan:
            return same
        key = same.key if same else self._new_key(book, plan)
        self._require_name(book, plan, key)
        draft = replace(_draft(key, plan, ""), filename=filename, original=content)
        self._books.save(book, draft, actor)
        return self.open(self._books.open(book.id), key)

    def _load(self, version: Version) -> BookPlan:
        plan = plan_from_dict(documents.load(self._books.document(version)))
        return BookPlan(version.kind.removeprefix(PREFIX), plan, version)

    def _named(self, book: Book, name: str) -> BookPlan | None:
        plans, wanted = self.all(book).values(), name.strip().casefold()
        return next((each for each in plans if each.plan.name.strip().casefold() == wanted), None)

    def _require_name(self, book: Book, plan: Plan, key: str | None) -> None:
        if not 0 < len(plan.name.strip()) <= _LONGEST_NAME:
            raise InputError(f"name must have 1 to {_LONGEST_NAME} characters.")
        if (same := self._named(book, plan.name)) and same.key != key:
            raise InputError(f"name must be new: there is already a plan called {plan.name}.")

    def _new_key(self, book: Book, plan: Plan) -> str:
        plain = unicodedata.normalize("NFKD", plan.name).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"[a-z0-9]+", plain.lower()))[:_LONGEST_KEY] or "plan"
        keys, taken = (stem if n == 1 else f"{stem}-{n}" for n in count(1)), self.all(book)
        return next(key for key in keys if key not in taken)


def _draft(key: str, plan: Plan, note: str) -> Draft:
    return Draft(PREFIX + key, documents.dump(plan_to_dict(plan)), note=note)
