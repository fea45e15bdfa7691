"""Everything that a forecast takes besides the experience, checked once and sorted by segment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product

import pandas as pd

from forecasting.core.errors import Caveat
from forecasting.inputs import columns
from forecasting.inputs.columns import EVERY_SEGMENT, Owner, Patterns
from forecasting.inputs.indices import AllSeries, read_series
from forecasting.inputs.inheritance import compounded, layers, lineage
from forecasting.inputs.large_losses import LargeLosses, checked_large_losses
from forecasting.onlevel.parallelogram import Change
from forecasting.selections.options import Selections


@dataclass(frozen=True)
class Limited:
    """What limiting each claim at `limit` dollars took out of a segment's losses.

    `years` has each `year`'s `losses`, `excess` and `limited`, of the `measure` as valued last.
    `unmeasured` are the measures whose excess is not given, and is taken in the same proportion.
    """

    limit: float
    measure: str
    years: pd.DataFrame
    caveats: tuple[Caveat, ...]
    unmeasured: tuple[str, ...]


@dataclass(frozen=True)
class Erosion:
    """How r follows the wage index `source`, where weekly limits are fixed.

    `years` has each accident `year`'s `average_wage`, `maximum`, the share of wages `replaced`, and
    the `level` by which indemnity's r is multiplied.
    """

    source: str
    years: pd.DataFrame
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class SegmentInputs:
    name: str
    rate_changes: tuple[Change, ...]
    benefit_changes: tuple[Change, ...]
    patterns: Patterns  # the whole book's
    selections: Selections
    benchmarks: Patterns  # evidence for a tail, which develops nothing
    limited: Limited | None = None
    erosion: Erosion | None = None  # its changes are among `benefit_changes`
    # The whole rate history of each industry group that the rate changes name, in lower case.
    group_changes: Mapping[str, tuple[Change, ...]] = field(default_factory=dict)

    def changes_of(self, group: str) -> tuple[Change, ...]:
        return self.group_changes.get(group.casefold(), self.rate_changes)

    def pattern(self, part: str, measure: str = "all") -> "pd.Series[float] | None":
        return self._nearest(self.patterns, part, measure)

    def benchmark(self, part: str, measure: str) -> "pd.Series[float] | None":
        return self._nearest(self.benchmarks, part, measure)

    def _nearest(self, patterns: Patterns, part: str, measure: str) -> "pd.Series[float] | None":
        if not patterns:
            return None
        parts = [part] if part in ("claims", "premium") else [part, "all"]
        owners = [name for name, _ in reversed(lineage(self.name))]
        keys = product(owners, parts, (measure, "all"))
        return next((patterns[key] for key in keys if key in patterns), None)


@dataclass(frozen=True)
class Tables:
    rates: dict[Owner, list[Change]]
    benefits: dict[Owner, list[Change]]
    series: AllSeries
    patterns: Patterns
    benchmarks: Patterns
    selections: Selections
    by_segment: Mapping[str, Selections]
    paths: AllSeries
    large_losses: LargeLosses | None
    wages: dict[str, pd.DataFrame]
    limited: Mapping[str, Limited] = field(default_factory=dict)  # once the book has been

    def inputs_of(self, name: str) -> SegmentInputs:
        groups = {group for _, group in self.rates if group}
        return SegmentInputs(
            name=name,
            rate_changes=compounded(self.rates, name),
            benefit_changes=compounded(self.benefits, name),
            patterns=self.patterns,
            selections=self.selections_of(name),
            benchmarks=self.benchmarks,
            limited=self.limited.get(name),
            group_changes={each.casefold(): compounded(self.rates, name, each) for each in groups},
        )

    def selections_of(self, name: str) -> Selections:
        return layers({EVERY_SEGMENT: self.selections, **self.by_segment}, name)[-1]


def read_tables(
    rate_changes: pd.DataFrame | None,
    benefit_changes: pd.DataFrame | None,
    indices: pd.DataFrame | None,
    pattern: pd.DataFrame | None,
    selections: Selections | None,
    by_segment: Mapping[str, Selections] | None,
    index_paths: pd.DataFrame | None = None,
    *,
    large_losses: pd.DataFrame | None = None,
    wages: pd.DataFrame | None = None,
) -> Tables:
    return Tables(
        rates=columns.changes_by_owner(rate_changes, "rate changes", "new_and_renewal"),
        benefits=columns.changes_by_owner(benefit_changes, "benefit changes", "in_force"),
        patterns=columns.patterns_by_segment(pattern, "develop"),
        benchmarks=columns.patterns_by_segment(pattern, "benchmark"),
        series=read_series(indices),
        selections=selections or Selections(),
        by_segment=by_segment or {},
        paths=read_series(index_paths),
        large_losses=checked_large_losses(large_losses),
        wages=columns.by_segment(wages, "wages"),
    )
