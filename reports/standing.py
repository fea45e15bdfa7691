"""Where each book stands, by its latest review, and what needs attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import pandas as pd

from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from forecasting.outlook.attention import Emergence, Pace
from reports import wording

Topic = Literal["shortfall", "segments", "losses", "price", "overdue", "data", "unreadable"]
TOPICS: dict[Topic, str] = {
    "shortfall": "Shortfall",
    "segments": "Some segments short",
    "losses": "Losses outside the range",
    "price": "Price behind trend",
    "overdue": "Data overdue",
    "data": "Doubtful data",
    "unreadable": "Cannot be read",
}


class Finding(NamedTuple):
    topic: Topic
    text: str


class Planned(NamedTuple):
    """The year under way against the business plan. `variance` is None if none of it compares."""

    year: int
    variance: float | None
    verdict: str  # a few words, for a table
    text: str


@dataclass(frozen=True)
class Reviewed:
    """What a review says of its whole book. Money is in dollars, and a year's.

    `segments` has each one's `premium`, `indicated_change` and `gap`, the largest shortfall first.
    `earlier` is the name of the review before, from which `emergence` is measured, and
    `earlier_change` is what it indicated.
    """

    number: int
    name: str
    standing: str  # such as "approved by bob, July 1, 2027"
    dated: date  # when it was approved, or else locked
    valued: date
    next_due: date
    premium: float
    indicated_change: float
    lower_80: float
    upper_80: float
    gap: float
    segments: pd.DataFrame
    pace: Pace | None
    earlier: str = ""
    emergence: Emergence | None = None
    faults: tuple[str, ...] = ()  # the warnings that put its data in question
    earlier_change: float | None = None
    warnings: int = 0

    def summary(self) -> str:
        """Which segments need what change, and what has moved."""
        said = []
        if len(segments := self.segments) > 1:
            largest = segments.sort_values("gap", key=abs, ascending=False)
            named = [
                f"{name} {wording.change(change)} ({wording.dollars(abs(gap))} "
                f"{'shortfall' if gap > 0 else 'surplus'})"
                for name, change, gap in largest[["indicated_change", "gap"]].itertuples()
            ]
            said.append(f"The indicated changes, by size in dollars, are {some_of(named)}.")
        if self.earlier_change is not None:
            said.append(
                f"The book's indicated change went from {wording.change(self.earlier_change)} in "
                f"{self.earlier} to {wording.change(self.indicated_change)}."
            )
        if self.warnings:
            said.append(f"The review has {wording.count(self.warnings, 'warning')}.")
        return " ".join(said)


@dataclass(frozen=True)
class Standing:
    """`missing` says why a book has no `review`. `newer_data` is the day on which some came."""

    id: str
    name: str
    simulated: bool
    review: Reviewed | None = None
    missing: str = ""
    unreadable: bool = False
    newer_data: date | None = None
    plan: Planned | None = None

    @property
    def title(self) -> str:
        says_so = "simulated" in self.name.casefold()
        return f"{self.name} (simulated)" if self.simulated and not says_so else self.name

    def findings(self, threshold: float, today: date) -> list[Finding]:
        if self.review is None:
            return [Finding("unreadable", self.missing)] if self.unreadable else []
        short: Topic = "shortfall" if self.review.indicated_change > threshold else "segments"
        texts: dict[Topic, str] = {
            "data": " ".join(self.review.faults[:1]),
            short: _shortfall(self.review, threshold),
            "losses": _losses(self.review),
            "price": _price(self.review.pace),
            "overdue": _overdue(self.review, self.newer_data, today),
        }
        return [Finding(topic, text) for topic, text in texts.items() if text]

    def outline(self) -> dict[str, str]:
        """What is said of every reviewed book, by heading, whether or not it needs attention."""
        texts = {
            "Rates": self.review.summary() if self.review else "",
            "Plan": self.plan.text if self.plan else "",
        }
        return {heading: text for heading, text in texts.items() if text}

    def untested(self) -> Iterator[str]:
        """The checks that could not be made, so that silence is not taken for a pass."""
        if self.review and self.review.emergence is None:
            why = "the review before projected none of the new ones"
            why = why if self.review.earlier else "there is no earlier review"
            yield f"Losses are not tested against a range, since {why}."
        if self.review and self.review.pace is None:
            yield "Price is not tested against trend, since the book has no rate history."


@dataclass(frozen=True)
class AllBooks:
    """`threshold` is the shortfall, as a share of premium, above which one needs attention."""

    books: tuple[Standing, ...]
    threshold: float
    today: date

    def findings(self, book: Standing) -> list[Finding]:
        return book.findings(self.threshold, self.today)

    @property
    def reviewed(self) -> list[Standing]:
        """Those that need attention come first, and then the largest shortfall."""

        def urgency(book: Standing) -> tuple[bool, bool, float]:
            gap = book.review.gap if book.review else float("inf")
            return not self.findings(book), book.simulated, -gap

        return sorted((each for each in self.books if each.review or each.unreadable), key=urgency)

    @property
    def flagged(self) -> list[Standing]:
        return [each for each in self.reviewed if self.findings(each)]

    @property
    def unreviewed(self) -> list[Standing]:
        return [each for each in self.books if not (each.review or each.unreadable)]

    def headline(self) -> tuple[str, str, str]:
        """A sentence in three parts, the middle being its figure."""
        reviewed, flagged = len(self.reviewed), len(self.flagged)
        if not reviewed:
            return "", "No book", " has a review to show yet."
        if not flagged:
            return "", "No reviewed book", " needs attention."
        verb = "needs" if flagged == 1 else "need"
        return "", f"{flagged} of {wording.count(reviewed, 'reviewed book')}", f" {verb} attention."


def _shortfall(review: Reviewed, threshold: float) -> str:
    """A surplus in one state does not pay for a shortfall in another, so each is tested too."""
    said, segments = [], review.segments
    if review.indicated_change > threshold:
        said.append(
            f"Rates collect {wording.dollars(review.gap)} a year less than is indicated, which is "
            f"{wording.percent(review.indicated_change)} of premium."
        )
    short = segments[segments["indicated_change"] > threshold]
    if len(segments) > 1 and len(short):
        names = [f"{name} ({wording.dollars(gap)})" for name, gap in short["gap"].items()]
        verb = "is" if len(short) == 1 else "are"
        said.append(
            f"{len(short)} of {len(segments)} segments {verb} short by more than "
            f"{threshold * 100:g}%: {some_of(names)}."
        )
    return " ".join(said)


def _losses(review: Reviewed) -> str:
    if not (came := review.emergence) or not came.side:
        return ""
    return (
        f"{came.period} came in at a loss ratio of {wording.percent(came.actual)}, "
        f"{'above' if came.side > 0 else 'below'} the 80% range of "
        f"{wording.between(came.lower_80, came.upper_80)} in the review before, {review.earlier}."
    )


def _price(pace: Pace | None) -> str:
    if pace is None or not pace.behind:
        return ""
    return (
        f"Through {pace.through}, loss costs are projected to move "
        f"{wording.change(pace.loss_cost)} on the year before, and earned price "
        f"{wording.change(pace.price)}."
    )


def _overdue(review: Reviewed, newer_data: date | None, today: date) -> str:
    if today <= review.next_due:
        return ""
    said = (
        f"The losses are valued {long_date(review.valued)}, and a review of the next valuation was "
        f"due by {long_date(review.next_due)}."
    )
    if newer_data:
        said += f" The experience was changed on {long_date(newer_data)}, and awaits review."
    return said
