"""What a page is drawn from."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from forecasting import Forecast, Indication
from forecasting.core.errors import Caveat
from forecasting.review.overrides import Override
from reports.review import Review
from server.access import Role, may
from services.books.stored import Book
from services.review.reviews import DRAFT, NotApprovedError
from services.workspace import Workspace

__all__ = ["DRAFT", "View"]


@dataclass(frozen=True)
class View:
    """`outcome` is that of the write that caused this drawing, if one did.

    Nothing can be changed while the `review` is a locked one.
    """

    workspace: Workspace
    book: Book
    review: Review
    path: str
    query: dict[str, str]
    outcome: dict[str, Any] = field(default_factory=dict)

    @property
    def locked(self) -> bool:
        return self.review.locked

    @property
    def review_key(self) -> str:
        """The review as an address names it."""
        return str(self.review.number or DRAFT)

    @property
    def editable(self) -> bool:
        """Whether this user may change what is shown."""
        return not self.locked and may(Role.ACTUARY)

    @property
    def overrides(self) -> tuple[Override, ...]:
        return self.review.overrides

    @property
    def has_experience(self) -> bool:
        return self.locked or self.book.has("experience")

    def forecast(self) -> Forecast:
        return self.review.forecast

    def indication(self) -> Indication | None:
        """None until some assumption is stated."""
        return self.review.indication if self.review.has_indication else None

    def warnings(self, indication: Indication | None, segment: str) -> list[Caveat]:
        return self.review.warnings(segment, of_indication=indication is not None)

    def earlier_review(self) -> Review | None:
        """The locked review that this one follows, if this user may read it."""
        with suppress(NotApprovedError):
            if number := self.review.follows:
                return self.workspace.reviews.open(self.book, number)
        return None

    def url(self, path: str) -> str:
        return self.workspace.settings.path_prefix + path

    def link(self, path: str, /, **query: str | None) -> str:
        """A page's address, keeping this view's book, segment and review unless told otherwise.

        A locked review is always named, since most pages would otherwise open on the draft.
        """
        review = self.review_key if self.locked else self.query.get("review")
        kept = {"segment": self.query.get("segment"), "review": review}
        if query.get("book", self.book.id) != self.book.id:
            kept = {}
        query = {"book": self.book.id} | kept | query
        return f"{self.url(path)}?{urlencode({k: v for k, v in query.items() if v})}"

    def same_review(self, path: str, **query: str | None) -> str:
        """A link that shows this very review, even on a page whose default is another."""
        has_none = self.book.approved_only and not self.locked
        return self.link(path, review=None if has_none else self.review_key, **query)

    def pick(self, name: str, options: list[str], default: str) -> str:
        """The URL's value for `name` if it is one of the options."""
        return self.query[name] if self.query.get(name) in options else default

    def segment(self, names: list[str]) -> str:
        """The URL's segment, or "" for the whole book. A book of one segment shows that one."""
        return self.pick("segment", names, names[0] if len(names) == 1 else "")
