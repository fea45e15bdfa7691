"""A locked review as it is stored. It holds its results, so it reads the same after any upgrade.

A class listed in _CLASSES may gain a field only if the field has a default. A segment's table is
read only when it is asked for, provided that its field is `Deferred`.
"""

from dataclasses import dataclass

from data.store import documents, encoding
from data.store.encoding import Experience
from forecasting import Assumptions, Basis, Forecast, IndexInfo, SegmentForecast, Selections, Term
from forecasting.core.errors import Caveat
from forecasting.development.chain_ladder import Development
from forecasting.development.tails import TailEvidence
from forecasting.development.ultimates import Reserving
from forecasting.indication.results import Indication, Rates, SegmentIndication, Textbook
from forecasting.indication.workings import Workings
from forecasting.inputs.tables import Erosion, Limited
from forecasting.models.regression import Regression
from forecasting.onlevel.parallelogram import Change
from forecasting.projection.equation import Equation
from forecasting.projection.results import Total
from forecasting.review.bridge import Bridge
from forecasting.review.overrides import Override
from forecasting.selections.development import DevelopmentSelections
from forecasting.selections.options import TextbookSelections

REVIEW, WITHDRAWAL = "review", "withdrawal"  # kinds of version


@dataclass(frozen=True)
class LockedReview:
    """`versions` numbers each table and the settings. `follows` is 0 for a first review."""

    name: str
    versions: dict[str, int]
    overrides: tuple[Override, ...]
    forecast: Forecast
    indication: Indication
    follows: int
    bridge: Bridge | None


_CLASSES = {
    each.__name__: each
    for group in (
        (LockedReview, Override, Bridge, Caveat, Change, Equation),
        (Basis, IndexInfo, Selections, Term, DevelopmentSelections, TextbookSelections),
        (Forecast, SegmentForecast, Total, Development, Reserving, Regression),
        (TailEvidence, Limited, Erosion),
        (Assumptions, Indication, SegmentIndication, Rates, Textbook, Workings),
    )
    for each in group
}


def dump_review(review: LockedReview, experience: Experience | None = None) -> bytes:
    """Format 3. Given the `experience` that it was made from, its triangles are not kept twice."""
    return encoding.Writer(_CLASSES, experience).document(review)


def load_review(document: bytes, experience: Experience | None = None) -> LockedReview:
    """Formats 1 and 3. `experience` must be as it was for `dump_review`."""
    reader = encoding.Reader(_CLASSES, experience)
    review: LockedReview = (
        reader.in_parts(document)
        if document.startswith(documents.PARQUET)
        else reader.whole(documents.load(document))
    )
    return review
