"""A review's peer review, in the same words on the page, in the memorandum and in the workbook."""

from typing import TYPE_CHECKING

from forecasting.core.periods import long_date
from reports import wording
from reports.exhibits import Column, Exhibit
from reports.review import Entry

if TYPE_CHECKING:  # commands that take files must not wait for SQLAlchemy to load
    from data.store.peer_review import Step

_ACTS = {
    "submitted": "Submitted",
    "commented": "Commented",
    "returned": "Sent back",
    "recalled": "Taken back",
    "approved": "Approved",
}
_COLUMNS = (
    Column("when", "Date"),
    Column("who", "By"),
    Column("act", "Step"),
    Column("text", "Comment"),
)


def act(step: "Step") -> str:
    return f"Commented on {wording.subject(*step.about)}" if step.about else _ACTS[step.act]


def in_words(step: "Step") -> str:
    said = f"{long_date(step.when.date())}, {step.who}. {act(step)}"
    return f"{said}: {step.text}" if step.text else f"{said}."


def peer_review(entry: Entry) -> Exhibit:
    rows = [
        {"when": long_date(each.when.date()), "who": each.who, "act": act(each), "text": each.text}
        for each in entry.steps
    ]
    return Exhibit("", rows, _COLUMNS, numbered=False).without_blanks()
