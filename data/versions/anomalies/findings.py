"""What the user is told of an upload."""

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from forecasting.core.errors import some_of
from forecasting.inputs.columns import ONLY_SEGMENT

MOST_LISTED = 3
BOOK = ""  # stands for all segments together

Cause = Literal[
    "unit",
    "premium_jump",
    "restated_premium",
    "stored_premium",
    "falling_paid",
    "misplaced_diagonal",
    "missing_period",
    "part_period",
    "stray_date",
    "stored_stray_date",
    "missing_claims",
    "blank_amount",
    "other_cap",
    "repeated_change",
    "reading",
    "fiscal_years",
]
NOT_THE_FILES_FAULT: tuple[Cause, ...] = ("fiscal_years", "stored_stray_date")


@dataclass(frozen=True)
class Anomaly:
    cause: Cause
    text: str


@dataclass
class Findings:
    """What the user is told of an upload, gathered along the way."""

    notes: list[str] = field(default_factory=list)
    warnings: list[Anomaly] = field(default_factory=list)

    def warn(self, cause: Cause, *texts: str) -> None:
        self.warnings += (Anomaly(cause, text) for text in texts)


def in_segments(segments: "pd.Series[str]") -> str:
    names = [name for name in segments.unique() if name not in (BOOK, ONLY_SEGMENT)]
    return f" in {some_of(names)}" if names else ""


def amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}"
