"""Work out a draft's bridge in the background, since a lock stores it and it needs fits."""

from typing import Any

from services.accounts.users import Role
from services.books.stored import Book
from services.platform.jobs import Progress, job
from services.workspace import Workspace


def start_early(space: Workspace, book: Book, actor: str) -> None:
    """A lock that comes before the job has ended waits for it, and does not repeat its work."""
    if space.reviews.lacks_bridge(book):
        space.jobs.start(_work_out, {"book": book.id}, actor, role=Role.ACTUARY, wait=0)


@job("bridge")
def _work_out(space: Workspace, asked: dict[str, Any], _actor: str, _progress: Progress) -> bool:
    return space.reviews.open(space.books.open(asked["book"])).bridge is not None
