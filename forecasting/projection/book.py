"""A fitted book's forecast: its segments, their total and the warnings on them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting.core.arrays import mean_where
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import parse_period, periods_in
from forecasting.development.triangles import Experience
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.inputs.inheritance import lineage
from forecasting.models.base import Fit
from forecasting.projection.loss_ratio import Projections
from forecasting.projection.results import Forecast, SegmentForecast, Total
from forecasting.projection.segment import Fitted, fitted_segment, segment_forecasts
from forecasting.projection.total import attention, book_total
from forecasting.projection.valuation import Valuation
from forecasting.selections.options import Selections

# These warnings quote a segment's own figures, so a large book would have hundreds of them.
_OWN_FIGURES: dict[str | None, str] = {
    Code.MISSING_TAIL: "A tail seems to be missing in other segments too.",
    Code.ODD_LINK_RATIO: "Other segments have link ratios that are far out of line too.",
    Code.RATE_CHANGES_NOT_COLLECTED: "In other segments too, premium ÷ payroll does not follow "
    "the rate changes.",
}
_MOST_ALIKE = 3


@dataclass(frozen=True)
class FittedBook:
    """A book after all six steps. Results to any horizon up to the valuation's are read from it."""

    valuation: Valuation
    fits: dict[int, tuple[Fit, int]]
    projections: Projections

    def forecast(self, horizon: int) -> Forecast:
        return _forecast(self.valuation, self.fits, self._to(horizon))

    def segments(self, horizon: int) -> dict[str, Fitted]:
        """The workings of each segment that could be projected."""
        found, names = self._to(horizon), self.valuation.book.segments
        return {
            names[place]: fitted_segment(self.valuation, found, place, *fit)
            for place, fit in self.fits.items()
            if not found.reasons[place]
        }

    def _to(self, horizon: int) -> Projections:
        found = self.projections
        kept = slice(int((found.future <= self.valuation.book.last_period + horizon).sum()))
        return replace(
            found,
            future=found.future[kept],
            shown=found.shown[:, kept],
            columns={name: each[:, kept] for name, each in found.columns.items()},
            components={name: each[:, kept] for name, each in found.components.items()},
            base_periods=found.base_periods[:, kept],
            cost=found.cost[..., kept],
        )


def _forecast(
    valuation: Valuation, fits: dict[int, tuple[Fit, int]], found: Projections
) -> Forecast:
    book, tables, series = valuation.book, valuation.tables, valuation.series
    chosen = [tables.selections, *tables.by_segment.values()]
    segments, total = segment_forecasts(valuation, found, fits), book_total(valuation, found)
    owners: dict[str, Iterable[str]] = {
        "Rate changes": [segment for segment, _ in tables.rates],
        "Benefit changes": [segment for segment, _ in tables.benefits],
        "Indices": series,
        "Patterns": [segment for segment, *_ in tables.patterns | tables.benchmarks],
        "Large losses": set(tables.large_losses.segment.tolist()) if tables.large_losses else (),
        "Selections": tables.by_segment,
        "Index paths": tables.paths,
    }
    known_to = [index.known_to for named in series.values() for index in named.values()]
    premium = np.abs(valuation.histories.premium)
    sizes = dict(zip(book.segments, mean_where(premium, ~np.isnan(premium)).tolist(), strict=True))
    return Forecast(
        basis=valuation.basis,
        grain=book.grain,
        segments=tuple(segments),
        total=total,
        attention=attention(book.segments, found, total),
        last_period=book.grain.label(book.last_period),
        valued=book.valued,
        indices_to=max(known_to, default=None),
        caveats=(
            *_unanswered(book, chosen),
            *unmatched(book.segments, owners),
            *_unmatched_groups(valuation),
            *_missing_periods(book, chosen),
            *_missing_indices(valuation, chosen),
            *_stopped(segments, total),
            *gathered({each.segment: each.caveats for each in segments}, sizes),
        ),
    )


def _stopped(segments: Sequence[SegmentForecast], total: Total) -> list[Caveat]:
    members = set(total.segments)
    names = [s.segment for s in segments if s.reason is None and s.segment not in members]
    text = "Segments with no premium in the book's latest year are left out of its projection."
    return [Caveat(f"{text} ({some_of(names, 2)})", code=Code.SEGMENT_STOPPED)] if names else []


def unmatched(segments: Sequence[str], owners: Mapping[str, Iterable[str]]) -> list[Caveat]:
    """Names that match nothing, since a misspelled one would otherwise be silently ignored."""
    caveats = []
    for table, names in owners.items():
        if strangers := sorted(set(names) - {EVERY_SEGMENT, *segments}):
            text = f"{table} for {some_of(strangers)} are not used: no segment has that name."
            caveats.append(Caveat(text, code=Code.UNKNOWN_SEGMENT))
    return caveats


def _unmatched_groups(valuation: Valuation) -> list[Caveat]:
    mix, tables = valuation.histories.mix, valuation.tables
    owned = zip(valuation.book.segments, mix.amounts.names if mix else (), strict=False)
    known = {
        owner
        for name, groups in owned
        for each in groups
        for owner in lineage(name, each.casefold())
    }
    causes = {
        "Rate changes for {} are not used: the experience has no such industry group.": (
            [(name, group) for name, group in tables.rates if (name, group.casefold()) not in known]
        ),
        "Benefit changes for {} are not used: give each for its whole segment.": tables.benefits,
    }
    caveats = []
    for text, owners in causes.items():
        if names := sorted(" in ".join(filter(None, each[::-1])) for each in owners if each[1]):
            caveats.append(Caveat(text.format(some_of(names)), code=Code.UNKNOWN_GROUP))
    return caveats


def _unanswered(book: Experience, chosen: Sequence[Selections]) -> list[Caveat]:
    """Excluding a period that was left out for its date confirms that it should be."""
    labels = {label for each in chosen for label in each.exclude}
    excluded = {p for label in labels for p in book.grain.labels(periods_in(label, book.grain))}
    return [caveat for caveat in book.caveats if caveat.period not in excluded]


def _missing_periods(book: Experience, chosen: Sequence[Selections]) -> list[Caveat]:
    strays = [parse_period(caveat.period)[1] for caveat in book.caveats if caveat.period]
    caveats, given = [], [*book.periods[book.given.any(axis=0)], *strays]
    for label in dict.fromkeys(label for each in chosen for label in each.exclude):
        if not np.isin(periods_in(label, book.grain), given).any():
            caveats.append(
                Caveat(
                    f"{label} is excluded, but the experience has no such period.",
                    code=Code.EXCLUDED_PERIOD_MISSING,
                )
            )
    for label in dict.fromkeys(label for each in chosen for label in each.past_merit):
        if not np.isin(periods_in(label, book.grain), given).any():
            text = f"The net pricing factor in {label} is not used, since there is no such period."
            caveats.append(Caveat(text, code=Code.SELECTION_NOT_USED))
    return caveats


def _missing_indices(valuation: Valuation, chosen: Sequence[Selections]) -> list[Caveat]:
    known = {name for named in valuation.series.values() for name in named}
    asked = {
        "is selected": (term.index for each in chosen for term in each.terms or ()),
        "is given a path": (name for named in valuation.tables.paths.values() for name in named),
    }
    return [
        Caveat(f"The index {name} {how}, but has no values to use.", code=Code.INDEX_MISSING)
        for how, names in asked.items()
        for name in dict.fromkeys(names)
        if name not in known
    ]


def gathered(remarks: Mapping[str, Sequence[Caveat]], size: Mapping[str, float]) -> list[Caveat]:
    """Each caveat once, naming its segments, those that touch the most premium first."""
    touched: dict[Caveat, list[str]] = {}
    for name in sorted(remarks, key=lambda name: -size[name] if size[name] > 0 else 0):
        for caveat in remarks[name]:
            touched.setdefault(caveat, []).append(name)
    ordered = sorted(touched.items(), key=lambda item: -np.nansum([size[n] for n in item[1]]))
    found, seen = [], Counter[str | None]()
    others: dict[str | None, list[str]] = {}
    for caveat, names in ordered:
        seen[caveat.code] += 1
        if caveat.code in _OWN_FIGURES and seen[caveat.code] > _MOST_ALIKE:
            others.setdefault(caveat.code, []).extend(names)
            continue
        whose = f" ({some_of(names, 2)})" if len(names) < len(remarks) else ""
        found.append(replace(caveat, text=caveat.text + whose, of_segments=True))
    for code, names in others.items():
        text = f"{_OWN_FIGURES[code]} ({some_of(list(dict.fromkeys(names)), 2)})"
        found.append(Caveat(text, of_segments=True, code=code))
    return found
