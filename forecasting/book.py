"""A whole book from its tables to its forecast."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from forecasting import inputs
from forecasting.checks import require_whole
from forecasting.errors import Caveat, InputError, some_of
from forecasting.experience import Experience, arrange
from forecasting.history import SegmentInputs
from forecasting.indices import build_indices
from forecasting.inputs import EVERY_SEGMENT
from forecasting.models import MODELS
from forecasting.options import MAX_LAG, Basis, Selections
from forecasting.periods import periods_in
from forecasting.results import Forecast, SegmentForecast, Total
from forecasting.segment import Fitted, forecast_segment
from forecasting.total import attention, book_total
from forecasting.ultimates import Developer

LONGEST_HORIZON_YEARS = 10


def forecast(
    experience: pd.DataFrame,
    *,
    rate_changes: pd.DataFrame | None = None,
    benefit_changes: pd.DataFrame | None = None,
    indices: pd.DataFrame | None = None,
    pattern: pd.DataFrame | None = None,
    basis: Basis | None = None,
    selections: Selections | None = None,
    by_segment: Mapping[str, Selections] | None = None,
    horizon: int | None = None,
) -> Forecast:
    """Project each segment's loss ratio, ρ(t) = ρ(0) · fs(t)/fs(0) · r(t)/r(0) · R(0)/R(t).

    The tables have the columns in docs/tables.md, and are not changed. `by_segment` replaces
    `selections` for the segments that it names. `horizon` is in periods; the default is a year.
    Bad input raises InputError. A segment that cannot be projected gets a reason instead.
    """
    basis, selections, by_segment = basis or Basis(), selections or Selections(), by_segment or {}
    book = arrange(experience, basis)
    grain = book.grain
    horizon = int(grain) if horizon is None else horizon
    require_whole(f"The horizon, in {grain.noun}s,", horizon, 1, LONGEST_HORIZON_YEARS * grain)
    tables = rate_changes, benefit_changes, indices, pattern
    return run(book, *tables, basis, selections, by_segment, horizon)[0]


def run(
    book: Experience,
    rate_changes: pd.DataFrame | None,
    benefit_changes: pd.DataFrame | None,
    indices: pd.DataFrame | None,
    pattern: pd.DataFrame | None,
    basis: Basis,
    selections: Selections,
    by_segment: Mapping[str, Selections],
    horizon: int,
) -> tuple[Forecast, dict[str, Fitted]]:
    """The forecast, and the workings of each segment that could be projected."""
    grain, chosen = book.grain, [selections, *by_segment.values()]
    for each in chosen:
        if each.model not in MODELS:
            raise InputError(f"The model must be one of {', '.join(MODELS)}, not '{each.model}'.")

    rates = inputs.changes_by_segment(rate_changes, "rate changes", "new_and_renewal")
    benefits = inputs.changes_by_segment(benefit_changes, "benefit changes", "in_force")
    developer = Developer(book, inputs.patterns_by_segment(pattern), basis)
    last = max(book.last_period + horizon, int(book.periods.max()))
    span = np.arange(book.periods.min() - MAX_LAG - grain, last + 1)
    series = build_indices(inputs.long_indices(indices), span, grain, basis)

    def inputs_of(name: str) -> SegmentInputs:
        own_rates = rates.get(EVERY_SEGMENT, []) + rates.get(name, [])
        own_benefits = benefits.get(EVERY_SEGMENT, []) + benefits.get(name, [])
        own = by_segment.get(name, selections)
        return SegmentInputs(
            name=name,
            ultimates=developer.ultimates(name, own, own_rates, own_benefits),
            rate_changes=own_rates,
            benefit_changes=own_benefits,
            indices=series[EVERY_SEGMENT] | series.get(name, {}),
            selections=own,
        )

    done = [forecast_segment(inputs_of(name), book, basis, horizon) for name in book.segments]
    segments = tuple(result for result, _ in done)
    last_period = grain.label(book.last_period)
    fits = {result.segment: fitted for result, fitted in done if fitted}
    total = book_total(
        segments, {n: each.unexplained for n, each in fits.items()}, grain, last_period
    )
    owners: dict[str, Iterable[str]] = {
        "Rate changes": rates,
        "Benefit changes": benefits,
        "Indices": series,
        "Patterns": [segment for segment, _ in developer.patterns],
        "Selections": by_segment,
    }
    known_to = [index.known_to for named in series.values() for index in named.values()]
    sizes = {each.segment: each.history["earned_premium"].abs().mean() for each in segments}
    result = Forecast(
        basis=basis,
        grain=grain,
        segments=segments,
        total=total,
        attention=attention(segments, total),
        last_period=last_period,
        valued=book.valued,
        indices_to=max(known_to, default=None),
        caveats=(
            *book.caveats,
            *unmatched(book, owners),
            *_missing_periods(book, chosen),
            *_missing_indices(chosen, {name for named in series.values() for name in named}),
            *_stopped(segments, total),
            *gathered({each.segment: each.caveats for each in segments}, sizes),
        ),
    )
    return result, fits


def _stopped(segments: Sequence[SegmentForecast], total: Total) -> list[Caveat]:
    names = [s.segment for s in segments if s.reason is None and s.segment not in total.segments]
    text = "Segments with no premium in the book's latest year are left out of its projection."
    return [Caveat(f"{text} ({some_of(names, 2)})")] if names else []


def unmatched(book: Experience, owners: Mapping[str, Iterable[str]]) -> list[Caveat]:
    """Names that match nothing, since a misspelt one would otherwise be silently ignored."""
    caveats = []
    for table, names in owners.items():
        if strangers := sorted(set(names) - {EVERY_SEGMENT, *book.segments}):
            text = f"{table} for {some_of(strangers)} are not used: no segment has that name."
            caveats.append(Caveat(text))
    return caveats


def _missing_periods(book: Experience, chosen: Sequence[Selections]) -> list[Caveat]:
    caveats = []
    for label in dict.fromkeys(label for each in chosen for label in each.exclude):
        if not np.isin(periods_in(label, book.grain), book.periods).any():
            caveats.append(Caveat(f"{label} is excluded, but the experience has no such period."))
    return caveats


def _missing_indices(chosen: Sequence[Selections], known: set[str]) -> list[Caveat]:
    names = dict.fromkeys(term.index for each in chosen for term in each.terms or ())
    text = "The index {} is selected, but has no values to use."
    return [Caveat(text.format(name)) for name in names if name not in known]


def gathered(remarks: Mapping[str, Sequence[Caveat]], size: Mapping[str, float]) -> list[Caveat]:
    """Each caveat once, naming its segments, those that touch the most premium first."""
    touched: dict[Caveat, list[str]] = {}
    for name in sorted(remarks, key=lambda name: -np.nan_to_num(size[name])):
        for caveat in remarks[name]:
            touched.setdefault(caveat, []).append(name)
    ordered = sorted(touched.items(), key=lambda item: -np.nansum([size[n] for n in item[1]]))
    return [
        replace(
            caveat,
            text=caveat.text + f" ({some_of(names, 2)})" * (len(names) < len(remarks)),
            of_segments=True,
        )
        for caveat, names in ordered
    ]
