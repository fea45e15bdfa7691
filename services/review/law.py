"""Pricing a law change on a book's tables, and adding it to the benefit history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import pandas as pd

from data.samples import illustrative
from data.store import documents
from data.store.records import Draft
from data.tables import BENEFIT_CHANGES
from forecasting import Forecast, InputError
from forecasting.core.errors import percent_change
from forecasting.core.periods import long_date
from forecasting.inputs.columns import APPLIES_TO, EVERY_SEGMENT, words
from forecasting.law import PROVISIONS, Law, Pricing
from reports import wording
from services.books.provenance import ILLUSTRATIVE_LAW
from services.books.stored import Book
from services.intake.uploads import Receipt
from services.workspace import Workspace

Clash = Literal["ask", "replace", "keep"]
_KIND = BENEFIT_CHANGES.name
_DECIMALS = 6  # so that a stored change survives a trip through a spreadsheet
_YEARS = range(1900, 2101)
_STAYS_MARKED = "The price is illustrative, and every result that uses it carries a warning."
NEEDS_MEDICAL_SHARE = (
    "This book's losses are not split into indemnity and medical, and it has no medical share, so "
    "it could not be projected with a change to indemnity alone. State the medical share in the "
    "book's settings first."
)


class ClashError(InputError):
    """The date already has a change to this indemnity, so the user must say what becomes of it."""

    def __init__(self, message: str, *, replaceable: bool) -> None:
        super().__init__(message)
        self.replaceable = replaceable


@dataclass(frozen=True)
class Source:
    """A wage or duration table. `version` is None where it is made up."""

    kind: str
    rows: pd.DataFrame
    version: int | None
    segment: str = EVERY_SEGMENT

    @property
    def credit(self) -> str:
        if self.version is None:
            return f"illustrative {self.kind} (made up: {illustrative.FORMULAS[self.kind]})"
        credit = f"{self.kind} version {self.version}"
        return f"{credit} for {self.segment}" if self.segment else credit


@dataclass(frozen=True)
class Entry:
    """When and where a priced change takes effect.

    `examples` names the terms of the present law that were left as the page's example.
    """

    effective: date
    segment: str = EVERY_SEGMENT
    applies_to: str = "in_force"
    examples: tuple[str, ...] = ()


def segments(space: Workspace, book: Book) -> list[str]:
    """The experience's segments, or failing that those of the wage and duration tables."""
    kinds = ["experience"] if book.has("experience") else list(illustrative.TABLES)
    return list(dict.fromkeys(s for k in kinds for s in space.results.extent(book, k).segments))


def sources(space: Workspace, book: Book, segment: str) -> tuple[Source, Source]:
    """Wages and durations: the segment's own, else those for every segment, else made up."""

    def source(kind: str) -> Source:
        rows = space.results.table(book, kind)
        for owner in (segment, EVERY_SEGMENT):
            if not (own := rows[words(rows, "segment", EVERY_SEGMENT) == owner]).empty:
                return Source(kind, own, book.number(kind), owner)
        return Source(kind, illustrative.TABLES[kind](), None)

    return source("wages"), source("durations")


def needs_medical_share(space: Workspace, book: Book) -> bool:
    """From the headings alone. `add_to_history` also catches a split that has gaps."""
    if book.settings.basis.medical_share is not None or not book.has("experience"):
        return False
    return space.results.table(book, "experience").filter(like="_medical").dropna(how="all").empty


def provision(law: Law, name: str) -> str:
    value = getattr(law, name)
    if value is None or (name == "minimum" and not value):
        return "none"
    if name == "compensation_rate":
        return f"{value * 100:.4g}%"
    if name.endswith("days"):
        return "1 day" if value == 1 else f"{value:g} days"
    amount = f"${value:,.2f}".removesuffix(".00")
    return f"{amount} or wages" if name == "minimum" and law.wages_if_less else amount


def signed(change: float, decimals: int = 2) -> str:
    return percent_change(change, decimals)


def add_to_history(
    space: Workspace,
    book: Book,
    pricing: Pricing,
    used: tuple[Source, Source],
    entry: Entry,
    actor: str,
    clash: Clash = "ask",
) -> Receipt:
    """Save the effect on indemnity as the next version of the benefit changes."""
    change = round(pricing.effect, _DECIMALS)
    _check(space, book, change, entry)
    new = {
        "segment": entry.segment or None,
        "effective_date": entry.effective.isoformat(),
        "change": change,
        "applies_to": entry.applies_to,
        "component": "indemnity",
    }
    stored = space.books.table(book, _KIND).reindex(columns=list(new))
    owner, part = words(stored, "segment", EVERY_SEGMENT), words(stored, "component", "all")
    met = (stored["effective_date"] == new["effective_date"]) & (part != "medical")
    if entry.segment:
        met &= owner.isin([entry.segment, EVERY_SEGMENT])
    alike = met & (owner == entry.segment) & (part == "indemnity")
    same_terms = words(stored, "applies_to", "in_force") == entry.applies_to
    if (alike & same_terms & (stored["change"] == change)).any():
        return Receipt("Nothing was added", ("This change is already in the benefit history.",))
    # A change that also covers medical or other segments is not this one's to replace.
    replaceable = bool(alike.sum() == met.sum() == 1)
    others = "; ".join(
        f"{signed(size)} on {'all losses' if what == 'all' else what} in {who or 'every segment'}"
        for size, what, who in zip(stored["change"][met], part[met], owner[met], strict=True)
    )
    if met.any() and not (clash == "keep" or (clash == "replace" and replaceable)):
        message = f"The benefit history already has, on {long_date(entry.effective)}: {others}."
        raise ClashError(message, replaceable=replaceable)
    kept = stored[~met] if clash == "replace" else stored
    rows = pd.DataFrame([*kept.to_dict("records"), new])
    _require_projectable(space, book, rows)
    added = (
        f"{signed(change)} on indemnity in {entry.segment or 'every segment'} "
        f"from {long_date(entry.effective)}"
    )
    if others:
        added += f", {'in place of' if clash == 'replace' else 'on top of'} {others}"
    marks = [_STAYS_MARKED] if is_illustrative(used, entry.examples) else []
    note = f"{ILLUSTRATIVE_LAW if marks else 'Priced law change'}: {added}. {_basis(pricing, used)}"
    if entry.examples:
        note += f" Left as the example: {', '.join(entry.examples)}."
    space.books.save(book, Draft(_KIND, documents.dump_rows(rows), note, None, len(rows)), actor)
    title = f"Saved as version {book.number(_KIND) + 1} of the benefit changes"
    return Receipt(title, (f"{added}.", *_moved(space, book, entry.segment), *marks))


def is_illustrative(used: tuple[Source, Source], examples: Sequence[str]) -> bool:
    return bool(examples) or any(each.version is None for each in used)


def _check(space: Workspace, book: Book, change: float, entry: Entry) -> None:
    if not change:
        raise InputError("The proposed law costs the same as the present one.")
    if not -1 < change <= 1:
        raise InputError(
            f"The benefit history takes changes above −100% and up to +100%, not {signed(change)}."
        )
    if entry.effective.year not in _YEARS:
        raise InputError(f"The effective date must be from {_YEARS[0]} to {_YEARS[-1]}.")
    if entry.applies_to not in APPLIES_TO:
        raise InputError(f"applies_to must be one of {', '.join(APPLIES_TO)}.")
    if entry.segment and entry.segment not in segments(space, book):
        raise InputError(f"There is no segment {entry.segment} in this book.")
    if needs_medical_share(space, book):
        raise InputError(NEEDS_MEDICAL_SHARE)


def _require_projectable(space: Workspace, book: Book, rows: pd.DataFrame) -> None:
    """Only the forecast knows whether every segment's losses are split throughout."""
    if book.settings.basis.medical_share is None and book.has("experience"):
        now = space.results.inputs(book)
        try:
            replace(now, tables={**now.tables, _KIND: rows}).forecast(book.choices.horizon)
        except InputError as error:
            raise InputError(f"The book could not be projected with it. {error}") from error


def _basis(pricing: Pricing, used: tuple[Source, Source]) -> str:
    """Enough to price it again."""
    terms = [
        f"{title.lower()} "
        + " to ".join(
            dict.fromkeys(provision(e, name) for e in (pricing.present, pricing.proposed))
        )
        for name, title in PROVISIONS.items()
    ]
    return (
        f"{'; '.join(terms).capitalize()}. At an average wage of ${pricing.average_wage:,.2f}, on "
        f"{pricing.share * 100:.4g}% of indemnity, from {used[0].credit} and {used[1].credit}."
    )


def _moved(space: Workspace, before: Book, segment: str) -> tuple[str, ...]:
    """The last projected period, since a change that is still to come reaches that one first."""

    def last(result: Forecast) -> tuple[str, str] | None:
        rows = (result[segment] if segment else result.total).projection
        if rows.empty:
            return None
        return rows["period"].iloc[-1], wording.percent(rows["loss_ratio"].iloc[-1])

    if not before.has("experience"):
        return ()
    try:
        then, now = (last(space.results.forecast(b)) for b in (before, space.books.open(before.id)))
    except (InputError, KeyError):  # it is saved all the same, and the Overview gives the reason
        return ()
    if not (then and now):
        return ()
    was = "as it was" if then == now else f"where it was {then[1]}"
    return (f"{segment or 'The book'}'s projected loss ratio for {now[0]} is {now[1]}, {was}.",)
