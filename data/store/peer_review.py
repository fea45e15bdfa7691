"""Peer review as it is stored: a book's setting, and the steps that people take on its reviews.

A book's steps are numbered in one sequence, so of two that are taken at once, one is refused.
"""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from data.store import documents
from data.store.records import Draft, Version

PEER_SETTING, PEER_STEP = "peer review setting", "peer review"  # kinds of version
SELECTION_SETS = "selection sets"
Act = Literal["submitted", "commented", "returned", "recalled", "approved"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """`about` is the segment, name and item of the selection that a comment is on.

    A submission names its `preparers`, and the `versions` of the book that it was made from.
    """

    act: Act
    review: int
    who: str
    when: datetime  # UTC
    number: int
    text: str = ""
    about: tuple[str, str, str] | None = None
    preparers: tuple[str, ...] = ()
    versions: tuple[tuple[str, int], ...] = ()


def step_draft(act: Act, review: int, note: str, **more: object) -> Draft:
    return Draft(PEER_STEP, documents.dump({"act": act, "review": review, **more}), note)


def load_step(version: Version, document: bytes) -> Step:
    held = documents.load(document)
    return Step(
        act=held["act"],
        review=held["review"],
        who=version.actor,
        when=version.saved_at,
        number=version.number,
        text=held.get("text", ""),
        about=tuple(held["about"]) if held.get("about") else None,
        preparers=tuple(held.get("preparers", ())),
        versions=tuple(held.get("versions", {}).items()),
    )


def setting_draft(*, on: bool, reason: str = "") -> Draft:
    note = "Turned on" if on else f"Turned off: {reason}"
    return Draft(PEER_SETTING, documents.dump({"on": on, "reason": reason}), note)
