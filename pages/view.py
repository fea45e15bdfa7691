"""What a page is drawn from."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from services.books import Book
from services.workspace import Workspace


@dataclass(frozen=True)
class View:
    """`outcome` is that of the write that caused this drawing, if one did."""

    workspace: Workspace
    book: Book
    path: str
    query: dict[str, str]
    outcome: dict[str, Any] | None = None

    def url(self, path: str) -> str:
        return self.workspace.settings.path_prefix + path

    def link(self, path: str, **query: str | None) -> str:
        """A page's address, keeping this view's book and segment unless told otherwise."""
        kept = {"book": self.book.id, "segment": self.query.get("segment")} | query
        return f"{self.url(path)}?{urlencode({k: v for k, v in kept.items() if v})}"

    def pick(self, name: str, options: list[str], default: str) -> str:
        """The URL's value for `name` if it is one of the options."""
        return self.query[name] if self.query.get(name) in options else default
