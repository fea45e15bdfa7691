"""Segments in order of dollars, and which way each one's rates should go."""

from dataclasses import dataclass

import pandas as pd

from forecasting.indication.results import Indication

_NO_CHANGE = 0.0005  # an indicated change that prints as 0.0%


@dataclass(frozen=True)
class Ranking:
    """`rows` are as in `Indication.headlines`, with the largest shortfall or surplus first."""

    rows: pd.DataFrame

    @classmethod
    def of(cls, headlines: pd.DataFrame) -> "Ranking":
        return cls(headlines.sort_values("gap", key=abs, ascending=False, kind="stable"))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        return list(self.rows.index)

    @property
    def changes(self) -> dict[str, float]:
        """Each one's indicated change."""
        return dict(zip(self.names, self.rows["indicated_change"], strict=True))

    @property
    def rising(self) -> "Ranking":
        return Ranking(self.rows[self.rows["indicated_change"] >= _NO_CHANGE])

    @property
    def falling(self) -> "Ranking":
        return Ranking(self.rows[self.rows["indicated_change"] <= -_NO_CHANGE])

    @property
    def level(self) -> "Ranking":
        return Ranking(self.rows[self.rows["indicated_change"].abs() < _NO_CHANGE])

    @property
    def clear(self) -> "Ranking":
        """Those whose whole 80% range is on one side of zero."""
        return Ranking(self.rows[(self.rows["lower_80"] > 0) | (self.rows["upper_80"] < 0)])

    def after(self, leading: int) -> "Ranking":
        return Ranking(self.rows[leading:])

    @property
    def gap(self) -> float:
        """Their annual shortfall together, which is negative for a surplus."""
        return float(self.rows["gap"].sum())

    def average(self, change: str) -> float:
        """Their `indicated_change` or `filed_change` together, weighted by premium."""
        return float(self.rows[change] @ self.rows["premium"] / self.rows["premium"].sum())


def ranking(indication: Indication) -> Ranking:
    """The segments that are in the book's total."""
    return Ranking.of(indication.headlines.loc[list(indication.in_total)])
