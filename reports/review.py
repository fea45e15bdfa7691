"""One review of a book, draft or locked. Pages, exhibits and commands all read it."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING

from forecasting import Backtest, Forecast, Indication, InputError
from forecasting.core.codes import URGENT
from forecasting.core.deferred import Deferred
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import long_date
from forecasting.indication.results import Rates
from forecasting.review.bridge import Bridge
from forecasting.review.overrides import Override

if TYPE_CHECKING:  # commands that take files must not wait for SQLAlchemy to load
    from data.store.peer_review import Step
    from data.store.records import Version

Progress = Callable[[float], None]  # the share done
_UNAPPROVED = {"submitted": "awaiting approval", "returned": "sent back", "recalled": "taken back"}


@dataclass(frozen=True)
class Source:
    """A table that the review used. One read from a file has no version, author or date."""

    table: str
    origin: str
    rows: int | None
    digest: str
    version: int | None = None
    who: str = ""
    when: date | None = None


@dataclass(frozen=True)
class Withdrawal:
    version: "Version"
    reason: str

    @property
    def status(self) -> str:
        day = long_date(self.version.saved_at.date())
        return f"Withdrawn by {self.version.actor} on {day}: {_sentence(self.reason)}"


@dataclass(frozen=True)
class Waiver:
    """Peer review being turned off for a book."""

    version: "Version"
    reason: str

    @property
    def status(self) -> str:
        who, day = self.version.actor, long_date(self.version.saved_at.date())
        return f"Peer review was turned off by {who} on {day}: {_sentence(self.reason)}"


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


@dataclass(frozen=True)
class Entry:
    """A locked or submitted review's entry in the book's record. The version's note is its name.

    `steps` are those of its peer review, oldest first. They begin with the steps of any earlier
    submissions of the same work, which were sent back or taken back.
    """

    version: "Version"
    withdrawal: Withdrawal | None = None
    steps: tuple["Step", ...] = ()
    waiver: Waiver | None = None  # if peer review had been turned off when it was locked

    @property
    def submission(self) -> "Step | None":
        return next((each for each in reversed(self.steps) if each.act == "submitted"), None)

    @property
    def outcome(self) -> "Step | None":
        """Its last step that was not a comment. One that was simply locked has none."""
        return next((each for each in reversed(self.steps) if each.act != "commented"), None)

    @property
    def approval(self) -> "Step | None":
        return self.outcome if self.outcome and self.outcome.act == "approved" else None

    @property
    def awaits_approval(self) -> bool:
        return self.outcome is not None and self.outcome.act == "submitted"

    @property
    def unapproved(self) -> str:
        """Where a submission stands, if it has not been approved."""
        return _UNAPPROVED.get(self.outcome.act, "") if self.outcome else ""

    @property
    def stands(self) -> bool:
        """Whether it was locked or approved, and has not been withdrawn."""
        return not (self.withdrawal or self.unapproved)

    @property
    def title(self) -> str:
        remark = "withdrawn" if self.withdrawal else self.unapproved
        return f"{self.version.note} ({remark})" if remark else self.version.note

    @property
    def standing(self) -> str:
        """In a few words, such as "approved by bob, July 1, 2027"."""
        if self.withdrawal or self.unapproved:
            return "withdrawn" if self.withdrawal else self.unapproved
        if self.approval:
            return f"approved by {self.approval.who}, {long_date(self.approval.when.date())}"
        return f"locked by {self.version.actor}, {long_date(self.version.saved_at.date())}"

    @property
    def status(self) -> str:
        made = f"by {self.version.actor} on {long_date(self.version.saved_at.date())}"
        if self.outcome is None or self.submission is None:
            said = [f"Locked {made}.", self.waiver.status if self.waiver else ""]
        else:
            others = self.submission.preparers[1:]
            helped = f", with selections by {some_of(others, len(others))}" if others else ""
            verb = (self.unapproved or "approved").capitalize()
            decided = f"{verb} by {self.outcome.who} on {long_date(self.outcome.when.date())}."
            said = [f"Submitted {made}{helped}.", f"{verb}." if self.awaits_approval else decided]
        said.append(self.withdrawal.status if self.withdrawal else "")
        return " ".join(filter(None, said))


@dataclass(frozen=True, kw_only=True)
class Review:
    """A draft works out each result when it is first read. A locked review has them stored."""

    book: str  # the book's name
    overrides: tuple[Override, ...]
    forecast: Deferred[Forecast] = Deferred()
    indication: Deferred[Indication] = Deferred()
    sources: Deferred[tuple[Source, ...]] = Deferred()
    entry: Entry | None = None  # a draft has none
    versions: dict[str, int] = field(default_factory=dict)  # of each table and the settings
    follows: int = 0  # the number of the review before it, or 0
    earlier: str = ""  # the name of that review
    bridge: Deferred[Bridge | None] = Deferred(None)  # from that review
    simulated: bool = False
    credit: str = ""
    made: date = field(default_factory=date.today)
    backtest: Backtest | None = None
    no_backtest: str = ""  # why there is none
    # These are set only in one segment's filing, which reports/filing.py makes.
    segment: str = ""
    others: int = 0  # segments that are in the book, but not in the filing
    remarks: tuple[str, ...] = ()  # for whoever makes the filing, and not for its readers

    @property
    def locked(self) -> bool:
        return self.entry is not None

    @property
    def number(self) -> int | None:
        return self.entry.version.number if self.entry else None

    @property
    def name(self) -> str:
        return self.entry.title if self.entry else "Draft review"

    @property
    def status(self) -> str:
        """Who locked, submitted, approved or withdrew the review, and when. A draft has none."""
        return self.entry.status if self.entry else ""

    @property
    def withdrawal(self) -> Withdrawal | None:
        return self.entry.withdrawal if self.entry else None

    @property
    def title(self) -> str:
        return f"{self.book}: {self.name}"

    @property
    def marks(self) -> str:
        marked = {"DRAFT": not self.locked, "WITHDRAWN": self.withdrawal}
        marked["NOT APPROVED"] = bool(self.entry and self.entry.unapproved)
        marked["SIMULATED DATA"] = self.simulated
        return " · ".join(mark for mark, applies in marked.items() if applies)

    @property
    def has_indication(self) -> bool:
        """A draft shows no indication until an assumption has been stated."""
        return self.locked or any(each.is_assumption for each in self.overrides)

    @property
    def total(self) -> Rates:
        return self.require_total()

    def require_total(self) -> Rates:
        """The whole book's rates. Raises InputError if no segment has an indication."""
        if self.indication.total is None:
            first = next(iter(self.indication.reasons.items()), None)
            why = " {}: {}".format(*first) if first else ""
            raise InputError(f"No segment has an indication, so there are no exhibits.{why}")
        return self.indication.total

    @property
    def names(self) -> list[str]:
        """Segments with an indication, those in the book's total first."""
        members = self.indication.in_total
        return list(dict.fromkeys([*members, *self.indication.segments]))

    @property
    def several(self) -> bool:
        return len(self.forecast.segments) > 1

    @property
    def whose(self) -> str:
        return f"{self.segment}'s" if self.others else "the book's"

    def warnings(self, segment: str = "", *, of_indication: bool = True) -> list[Caveat]:
        """The book's warnings, or a segment's own and those that are about no one segment."""
        caveats = list((self.indication if of_indication else self.forecast).caveats)
        if segment:
            caveats = [each for each in caveats if not each.of_segments]
            if of_indication and segment in self.indication.segments:
                caveats += self.indication[segment].caveats
            caveats += self.forecast[segment].caveats
        serious = [each for each in caveats if each.serious]
        return sorted(serious, key=lambda each: each.code not in URGENT)
