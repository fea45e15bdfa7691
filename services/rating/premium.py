"""A book's premium under the plans in force, and its net pricing factor as a selection."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import pandas as pd

from data.samples.premium import PREMIUM_KINDS, illustrative_premium
from data.store.documents import Choices
from data.store.records import StoreError
from forecasting.review.merit import measured_merit
from forecasting.review.overrides import Override, Value
from forecasting.selections.from_policies import WRITTEN_PRICING
from forecasting.selections.merit import PARTS, RATED_MERIT
from rating import InputError, Plan
from rating.core.messages import RatingWarning
from rating.premium.book import BookPremium, rate_premium
from rating.premium.plan import PremiumPlan
from rating.schedule import SchedulePlan
from services.books.stored import Book, Books
from services.rating import manual_rates, rated_merit
from services.rating.mods import TABLES, Mods, read_rating_date
from services.rating.plans import PlanStore, PlanVersion
from services.rating.schedules import Schedules, table_for
from services.review.results import Results
from services.review.selecting import Selecting, now

SORTS = {
    "-premium": "Largest premium",
    "premium": "Smallest premium",
    "merit_factor": "Lowest net pricing factor",
    "-merit_factor": "Highest net pricing factor",
    "-credited_twice": "Most credited twice",
    "risk": "Name",
}


@dataclass(frozen=True)
class Terms:
    """The three plans that price a book on a rating date."""

    on: date
    premium: PlanVersion[PremiumPlan]
    experience: PlanVersion[Plan] | None
    schedule: PlanVersion[SchedulePlan] | None

    @property
    def used(self) -> list[PlanVersion[Any]]:
        return [each for each in (self.premium, self.experience, self.schedule) if each]

    @property
    def illustrative(self) -> bool:
        return any(each.plan.illustrative for each in self.used)

    @property
    def content(self) -> str:
        """All that the premium depends on, besides the tables."""
        return repr((self.on, [each.plan for each in self.used]))

    @property
    def tables(self) -> list[str]:
        return [*TABLES, *([table_for(self.schedule.plan)] if self.schedule else [])]


class Premium:
    def __init__(
        self, books: Books, results: Results, selecting: Selecting, mods: Mods, schedules: Schedules
    ) -> None:
        self._results, self._selecting = results, selecting
        self._mods, self._experience, self._schedules = mods, mods.plans, schedules
        shipped = {"premium": illustrative_premium()}
        self.plans = PlanStore(books, "premium:", PREMIUM_KINDS, shipped)

    def stored(self, terms: Terms) -> list[tuple[PlanStore[Any], PlanVersion[Any]]]:
        """Each of the plans that are used, with its family's store."""
        stores: list[PlanStore[Any]] = [self.plans, self._experience, self._schedules.plans]
        versions = (terms.premium, terms.experience, terms.schedule)
        return [(store, each) for store, each in zip(stores, versions, strict=True) if each]

    def default_key(self, book: Book) -> str:
        """The plan that drives the review, or else the one that was saved last."""
        link, known = rated_merit.selected(book.choices.overrides), self.plans.all(book)
        key = link.value.get("premium_plan") if link else None
        return key if isinstance(key, str) and key in known else next(iter(known))

    def dates(self, book: Book, address: str | None = None) -> list[date]:
        """The first day of the year rated, and each later one on which a plan or a rate changes."""
        newest = self.plans.open(book, address or self.default_key(book))
        named = newest.plan.experience_plan
        lag = self._experience.open(book, named).plan.years_skipped if named else 0
        first = date(self._mods.policy_years(book)[0] + 1 + lag, 1, 1)
        days = self.plans.effective_dates(book, newest.key)
        days |= self._experience.effective_dates(book, named)
        days |= self._schedules.plans.effective_dates(book, newest.plan.schedule_plan)
        days |= manual_rates.change_days(self._results, book)
        return [first, *sorted(day for day in days if day > first)]

    def terms(self, book: Book, address: str | None = None, on: date | None = None) -> Terms:
        """A key takes each plan's version in force. `premium.2` takes that very version."""
        address = address or self.default_key(book)
        on = on or self.dates(book, address)[0]
        premium = self.plans.for_rating(book, address, on)
        experience, schedule = premium.plan.experience_plan, premium.plan.schedule_plan
        return Terms(
            on,
            premium,
            self._experience.for_rating(book, experience, on) if experience else None,
            self._schedules.plans.for_rating(book, schedule, on) if schedule else None,
        )

    def inspected(self, book: Book, terms: Terms) -> bool:
        return terms.schedule is not None and book.has(table_for(terms.schedule.plan))

    def rated(self, book: Book, terms: Terms) -> BookPremium:
        def compute() -> BookPremium:
            schedule = None
            if terms.schedule and self.inspected(book, terms):
                schedule = self._schedules.rating(book, terms.schedule.plan, terms.on)
            experience = terms.experience.plan if terms.experience else None
            tables = self._mods.tables(book, terms.on)
            priced = manual_rates.exposure_on(self._results, book, terms.on)
            try:
                rated = rate_premium(
                    terms.premium.plan, experience, *tables, schedule=schedule, rating_date=terms.on
                )
            except InputError as error:
                raise InputError(" ".join([str(error), *priced.warnings[:3]])) from None
            doubts = (*map(RatingWarning, priced.warnings), *rated.doubts)
            return replace(rated, notes=(*priced.notes, *rated.notes), doubts=doubts)

        kinds = (*terms.tables, *manual_rates.PRICED_FROM)
        return self._results.cached(f"premium {terms.content}", book, kinds, compute, shared=False)

    def measured(self, book: Book) -> dict[str, float | None]:
        """The latest earned ÷ manual premium in each segment of the experience table."""

        def compute() -> dict[str, float | None]:
            return measured_merit(self._results.table(book, "experience"))

        if not book.has("experience"):
            return {}
        return self._results.cached("measured merit", book, ["experience"], compute)

    def by_segment(self, book: Book, rated: BookPremium) -> pd.DataFrame:
        """With the experience table's `measured` factor beside each."""
        rows, measured = rated.by_segment, self.measured(book)
        known = {own: measured[name] for name, own in matched(rated, measured).items()}
        return rows.assign(measured=rows["segment"].map(known).astype(float))

    def link(self, book_id: str, key: str, on: date | None, why: str, actor: str) -> bool:
        """Let the rated book drive R, in place of a typed net pricing factor or the policies'."""
        if not why.strip():
            raise InputError("Give a reason. It is kept with the review.")

        def change(book: Book) -> Choices:
            value = self._value(book, key, on)
            typed = {(name, "written_merit", "") for name in ("", *value["segments"])}
            typed.add(("", WRITTEN_PRICING, ""))
            kept = (each for each in book.choices.overrides if each.key not in typed)
            made = Override(RATED_MERIT, value, why=why.strip(), who=actor, when=now())
            return _with(book.choices, kept, made)

        return self._selecting.change(
            book_id, "Net pricing factor from the rated book", change, actor
        )

    def update(self, book_id: str, actor: str) -> bool:
        """Rate the book again for the selection, which keeps its reason."""

        def change(book: Book) -> Choices:
            link = rated_merit.selected(book.choices.overrides)
            if link is None or not rated_merit.out_of_date(book, book.choices):
                return book.choices
            on = read_rating_date(str(link.value.get("rating_date", "")))
            value = self._value(book, self.default_key(book), on)
            made = replace(link, value=value, who=actor, when=now())
            return _with(book.choices, book.choices.overrides, made)

        return self._selecting.change(book_id, "Net pricing factor rated again", change, actor)

    def follow(self, book_id: str, actor: str) -> None:
        """After a plan is saved. If the book cannot be rated, the selection stays flagged."""
        with suppress(InputError, StoreError):
            self.update(book_id, actor)

    def _value(self, book: Book, key: str, on: date | None) -> Value:
        terms = self.terms(book, self.plans.open(book, key).key, on)
        rated, measured = self.rated(book, terms), self.measured(book)
        if not (pairs := matched(rated, measured)):
            raise InputError("No segment of the experience table has a risk that is priced.")
        segments = {
            name: {part: rated.figures(own)[part] for part in PARTS}
            for name, own in pairs.items()
            if measured[name] is not None
        }
        if not segments:
            raise InputError(
                "The experience table needs manual premium: without it, there is no past net "
                "pricing factor to compare this one with."
            )
        plans = [store.prefix + each.key for store, each in self.stored(terms)]
        return {
            "factor": rated.total["merit_factor"],
            "premium_plan": terms.premium.key,
            "rating_date": on.isoformat() if on else "",
            "plans": [each.label for each in terms.used],
            "illustrative": terms.illustrative,
            "rated_from": rated_merit.stamp(
                book, [*terms.tables, *manual_rates.PRICED_FROM, *plans]
            ),
            "segments": segments,
        }


def _with(choices: Choices, kept: Iterable[Override], made: Override) -> Choices:
    return replace(choices, overrides=(*(each for each in kept if each.key != made.key), made))


def matched(rated: BookPremium, segments: Iterable[str]) -> dict[str, str]:
    """Each segment of the experience, and the rated one that stands for it: "" is the book."""
    names, own = list(segments), set(rated.by_segment["segment"])
    if len(names) == 1 and names[0] not in own:
        return {names[0]: ""}
    return {name: name for name in names if name in own}


def risks_in(rated: BookPremium, segment: str) -> pd.DataFrame:
    """Those with payroll in the segment, or all of them."""
    if not segment:
        return rated.risks
    places = rated.classes.loc[rated.classes["segment"] == segment, "at"]
    return rated.risks[rated.risks.index.isin(places)]
