"""A book's results against its business plan, and a plan frozen from a scenario.

The plan is no part of a review. Every review, draft or locked, is set against the newest plan.
"""

import pandas as pd

from data.tables import BUSINESS_PLAN
from forecasting import Forecast, Indication, InputError
from forecasting.core.periods import parse_period
from forecasting.outlook.book_results import BookResults, book_results, frozen_plan
from forecasting.outlook.business_plan import AgainstPlan, against_plan, planned_years
from forecasting.outlook.scenarios import BASELINE, Scenario
from reports.review import Review
from services.books.stored import Book
from services.intake.uploads import Incoming, Receipt
from services.review import scenarios
from services.workspace import Workspace

KIND = BUSINESS_PLAN.name


def years(space: Workspace, book: Book) -> list[int]:
    return planned_years(space.results.table(book, KIND))


def year_under_way(planned: list[int], forecast: Forecast) -> int:
    """The planned year that is nearest to the first period with no losses."""
    under_way = (parse_period(forecast.last_period)[1] + 1) // forecast.grain
    return min(planned, key=lambda year: abs(year - under_way))


def compare(space: Workspace, book: Book, review: Review, year: int) -> AgainstPlan:
    return against_plan(space.results.table(book, KIND), _results(space, book, review), year)


def _results(space: Workspace, book: Book, review: Review) -> BookResults:
    """A locked review's come from what it stored, with no fit."""

    def compute() -> BookResults:
        return book_results(review.forecast, _indication(review), review.overrides)

    if review.entry:
        name = f"book results {review.entry.version.digest}"
        return space.results.cached(name, book, [], compute)
    name = f"book results {book.choices.horizon}"
    return space.results.cached_for(name, book, book.choices, compute)


def _indication(review: Review) -> Indication | None:
    try:
        return review.indication
    except InputError:  # the forecast alone will do
        return None


def why_not_freeze(space: Workspace, book: Book, review: Review) -> str:
    """Why a scenario of this review may not become the plan, or "" if it may."""
    approved = review.entry and review.entry.approval and review.entry.stands
    if space.reviews.needs_approval(book) and not approved:
        return (
            "Viewers see the plan, and this book's reviews need approval. Choose an approved "
            "review to freeze a plan from."
        )
    return ""


def freeze(
    space: Workspace, book: Book, review: Review, scenario: Scenario, year: str, actor: str
) -> Receipt:
    """The scenario's projected periods of that year are added to the plan, or restate its rows."""
    if why := why_not_freeze(space, book, review):
        raise InputError(why)
    runner = scenarios.runner(space, book, review)
    baseline, outcome = runner.run(BASELINE), runner.run(scenario)
    results = book_results(runner.start.baseline, _indication(review), review.overrides)
    rows = frozen_plan(results, baseline, outcome, year)
    if rows.empty:
        raise InputError(f"{scenario.name} has no projection for {year}.")
    _require_alike(space.results.table(book, KIND), rows)
    origin = f"Frozen for {year} from the scenario {scenario.name}, in {review.name}"
    incoming = Incoming(BUSINESS_PLAN, rows, f"{scenario.name} for {year}", origin=origin)
    return space.uploads.save(book, incoming, replace=False, actor=actor)


def _require_alike(stored: pd.DataFrame, rows: pd.DataFrame) -> None:
    if stored.empty:
        return
    cure = "Clear the stored plan on the Data page first. Its versions are kept."
    was, now = (parse_period(each["period"].iloc[0])[0] for each in (stored, rows))
    if was != now:
        raise InputError(f"The plan is by {was.noun}, and a scenario is by {now.noun}. {cure}")
    if "segment" not in stored or stored["segment"].isna().all():
        raise InputError(f"The plan is for the whole book, and a scenario is by segment. {cure}")
