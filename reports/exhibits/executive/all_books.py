"""All books side by side."""

from collections.abc import Sequence

from forecasting.core.periods import long_date
from forecasting.outlook.attention import GRACE_DAYS, PRICE_MARGIN
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, Row
from reports.standing import TOPICS, AllBooks, Standing

BOOK = Column("book", "Book", width=150)
ATTENTION = Column("attention", "Needs attention", width=170)
COLUMNS = (
    BOOK,
    Column("review", "Latest review", width=110),
    Column("standing", "Status").hidden(),
    Column("age", "Age, days", "amount"),
    Column("valued", "Losses valued").hidden(),
    fig.ANNUAL_PREMIUM,
    fig.INDICATED_CHANGE.bold(),
    Column("likely", "80% range", width=144),
    fig.SHORTFALL,
    Column("plan", "Against plan", width=110),
    ATTENTION,
)


def side_by_side(shown: AllBooks, books: Sequence[Standing]) -> Exhibit:
    note = "Figures are rounded. A shortfall is net of surpluses, and a negative one is a surplus."
    rows = [_row(shown, each) for each in books]
    return Exhibit("Each book's latest review", rows, COLUMNS, [note], numbered=False)


def _row(shown: AllBooks, book: Standing) -> Row:
    topics = ", ".join(TOPICS[each.topic].lower() for each in shown.findings(book)).capitalize()
    if (review := book.review) is None:
        name = "Not known" if book.unreadable else "No review"
        return {"book": book.title, "review": name, "attention": topics or book.missing}
    return {
        "book": book.title,
        "review": review.name,
        "standing": review.standing,
        "age": max((shown.today - review.dated).days, 0),
        "valued": long_date(review.valued),
        "premium": review.premium,
        "indicated_change": review.indicated_change,
        "likely": wording.changes(review.lower_80, review.upper_80),
        "gap": review.gap,
        "plan": book.plan.verdict if book.plan else None,
        "attention": topics or "No",
    }


def tests(threshold: float) -> list[str]:
    """What puts a book on the list."""
    return [
        f"A shortfall is listed when it is over {threshold * 100:g}% of the premium of a book or "
        "of a segment.",
        "Losses are listed when the newest period fell outside the 80% range of the review before, "
        "as one in five will by chance.",
        f"Price is listed when projected loss costs outrun it by over {PRICE_MARGIN:.0%} a year.",
        f"Data is overdue {GRACE_DAYS} days after the end of the period that follows the review's "
        "valuation.",
    ]
