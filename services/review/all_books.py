"""Every book's latest review, as executives see it. No book is fitted, and no draft is opened."""

import logging
from collections.abc import Sequence
from datetime import date

from data.store.records import Version
from forecasting import InputError
from forecasting.core.checks import require_ratio
from forecasting.core.codes import URGENT, Code
from forecasting.outlook import attention
from reports import wording
from reports.exhibits.executive.variance import PlanReport
from reports.standing import AllBooks, Planned, Reviewed, Standing
from services.books.stored import Book
from services.review import business_plan
from services.workspace import Workspace

_log = logging.getLogger("ratelevel")


def all_books(
    space: Workspace,
    threshold: float | None = None,
    *,
    names: Sequence[str] = (),
    today: date | None = None,
) -> AllBooks:
    """With no `names`, every book. With no `threshold` for a shortfall, the installation's."""
    threshold = space.settings.shortfall_threshold if threshold is None else threshold
    require_ratio("The shortfall threshold", threshold, 0, 1)
    ids = [space.books.find(name).id for name in names] or list(space.books.all())
    standings = tuple(_standing(space, space.books.open(each)) for each in dict.fromkeys(ids))
    return AllBooks(standings, threshold, today or date.today())


def _standing(space: Workspace, book: Book) -> Standing:
    """It is the same for every role, since a brief is passed on."""
    book = space.reviews.for_viewers(book)
    named = book.id, book.settings.name
    if not (versions := space.reviews.all(book)):
        missing = f"No review has been {'approved' if book.approved_only else 'locked'}."
        return Standing(*named, book.settings.simulated, missing=missing)
    try:
        digests = [each.digest for each in versions[:2]]
        key = f"standing {book.id} {versions[0].number} {digests}"
        review, used, simulated = space.results.cached(
            key, book, [], lambda: _reviewed(space, book, versions)
        )
        plan = None
        if book.has(business_plan.KIND):
            plan = space.results.cached(
                f"plan {key}",
                book,
                [business_plan.KIND],
                lambda: _planned(space, book, review.number),
            )
    except InputError as error:  # one book must not hide the others
        _log.warning("The latest review of %s cannot be read: %s", book.id, error)
        return Standing(*named, book.settings.simulated, missing=str(error), unreadable=True)
    newer = book.versions["experience"] if book.number("experience") > used else None
    return Standing(
        *named,
        simulated or book.settings.simulated,
        review,
        newer_data=newer.saved_at.date() if newer else None,
        plan=plan,
    )


def _planned(space: Workspace, book: Book, number: int) -> Planned:
    review = space.reviews.open(book, number)
    forecast = review.forecast
    year = business_plan.year_under_way(business_plan.years(space, book), forecast)
    found = business_plan.compare(space, book, review, year)
    if found.cells.empty:
        return Planned(
            year, None, "Not compared", f"Nothing in {year} can be compared with the plan."
        )
    if unlike := [each.text for each in found.caveats if each.code == Code.PLAN_ON_ANOTHER_SCALE]:
        return Planned(year, None, "Not compared", f"{year} is not compared. {unlike[0]}")
    report = PlanReport(found, "", forecast.basis.unit, forecast.last_period)
    said = [report.summary()]
    if found.caveats:
        said.append(f"The Plan page has {wording.count(len(found.caveats), 'warning')}.")
    variance = report.total.whole("underwriting") * report.unit
    return Planned(year, variance, report.verdict(), " ".join(said))


def _reviewed(space: Workspace, book: Book, versions: list[Version]) -> tuple[Reviewed, int, bool]:
    """The newest review, the version of the experience that it used, and if that was simulated."""
    entry = space.reviews.entry(book, versions[0].number)
    review = space.reviews.open(book, entry.version.number)
    forecast, total, unit = review.forecast, review.total, review.indication.basis.unit
    segments = review.indication.headlines.loc[list(review.indication.in_total)]
    segments = segments[["premium", "indicated_change", "gap"]] * [unit, 1, unit]
    earlier = space.reviews.open(book, versions[1].number) if versions[1:] else None
    before = earlier.indication.total if earlier else None
    found = Reviewed(
        number=entry.version.number,
        name=review.name,
        standing=entry.standing,
        dated=(entry.approval.when if entry.approval else entry.version.saved_at).date(),
        valued=forecast.valued,
        next_due=attention.next_review_due(forecast),
        premium=total.premium * unit,
        indicated_change=total.indicated_change,
        lower_80=total.lower_80,
        upper_80=total.upper_80,
        gap=total.gap * unit,
        segments=segments.sort_values("gap", ascending=False),
        pace=attention.pace(forecast),
        earlier=earlier.name if earlier else "",
        emergence=attention.emergence(earlier.forecast, forecast) if earlier else None,
        faults=tuple(each.text for each in review.warnings() if each.code in URGENT),
        earlier_change=before.indicated_change if before else None,
        warnings=len(review.warnings()),
    )
    return found, review.versions.get("experience", 0), review.simulated
