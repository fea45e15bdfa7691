"""The method's six steps, from a book's tables to its forecast.

Whitney and Outwater write the loss ratio as ρ = f · s · r ÷ R: frequency, severity, the benefit
level and the rate level collected. R and r are known, so only fs has to be modeled. Where
there are industry groups, their mix is one more known factor, M, and ρ = f · s · r · M ÷ R.
"""

from collections.abc import Mapping

import pandas as pd

from forecasting.core.checks import require_whole
from forecasting.core.periods import Grain
from forecasting.development.limiting import limit_losses
from forecasting.development.triangles import Experience, arrange
from forecasting.inputs.tables import Tables, read_tables
from forecasting.mix.factors import industry_mix
from forecasting.projection.book import FittedBook
from forecasting.projection.erosion import with_erosion
from forecasting.projection.fs import frequency_times_severity
from forecasting.projection.levels import benefit_levels_by_part, develop, rate_levels
from forecasting.projection.loss_ratio import fit_segments, project, require_models
from forecasting.projection.results import Forecast
from forecasting.projection.valuation import Valuation, index_series, indices_by_segment
from forecasting.selections.options import Basis, Selections

LONGEST_HORIZON_YEARS = 10


def value_book(book: Experience, tables: Tables, basis: Basis, horizon: int) -> Valuation:
    """Steps 1 to 4, which turn the experience into a history of fs."""
    # Where they are selected, limit large claims, and add the moves in r that wages make.
    book, tables = limit_losses(book, tables, basis)
    segments = [
        with_erosion(tables.inputs_of(n), book, tables, basis, horizon) for n in book.segments
    ]
    # M comes first, because expected losses follow it, and a group's rate changes count by it.
    if mix := industry_mix(book, segments, basis, horizon):
        segments = mix.levels.segments
    # 1. Develop losses and claim counts to ultimate.
    developed = develop(book, segments, basis, horizon, mix)
    # 2. R, the rate level collected.
    collected = rate_levels(developed, segments, basis)
    # 3. r, the benefit level.
    benefits = benefit_levels_by_part(developed, segments, basis)
    # 4. fs = ρ · R ÷ (r · M). The indices give the wages by which frequency is adjusted.
    series = index_series(book, tables, basis, developed.periods)
    indices = indices_by_segment(series, book.segments)
    histories = frequency_times_severity(developed, collected, benefits, mix, indices)
    # It keeps this function, to take the book through these steps as of earlier dates.
    return Valuation(book, tables, basis, horizon, segments, series, histories, value_book)


def run(book: Experience, tables: Tables, basis: Basis, horizon: int) -> FittedBook:
    """All six steps, to `horizon` periods after the last losses."""
    require_models([each.model for each in (tables.selections, *tables.by_segment.values())])
    valuation = value_book(book, tables, basis, horizon)  # Steps 1 to 4, above.
    # 5. Model log fs on time, season and the indices.
    fits = fit_segments(valuation, [each.selections for each in valuation.segments])
    # 6. Project the loss ratio, ρ(t) = fs(t) · r(t) · M(t) ÷ R(t).
    projections = project(valuation, fits)
    return FittedBook(valuation, fits, projections)


def forecast(
    experience: pd.DataFrame,
    *,
    rate_changes: pd.DataFrame | None = None,
    benefit_changes: pd.DataFrame | None = None,
    indices: pd.DataFrame | None = None,
    pattern: pd.DataFrame | None = None,
    large_losses: pd.DataFrame | None = None,
    wages: pd.DataFrame | None = None,
    basis: Basis | None = None,
    selections: Selections | None = None,
    by_segment: Mapping[str, Selections] | None = None,
    horizon: int | None = None,
    index_paths: pd.DataFrame | None = None,
) -> Forecast:
    """Project each segment's loss ratio, ρ(t) = ρ(0) · fs(t)/fs(0) · r(t)/r(0) · R(0)/R(t).

    The tables are as in docs/reference/tables.md, and are not changed. `by_segment` replaces
    `selections` for the segments that it names. `horizon` is in periods; the default is a year.
    `index_paths` carries indices on by given values, in place of a forecast of them.
    Bad input raises InputError. A segment that cannot be projected gets a reason instead.
    """
    basis = basis or Basis()
    book = arrange(experience, basis)
    horizon = checked_horizon(horizon, book.grain)
    given = rate_changes, benefit_changes, indices, pattern, selections, by_segment, index_paths
    tables = read_tables(*given, large_losses=large_losses, wages=wages)
    return run(book, tables, basis, horizon).forecast(horizon)


def checked_horizon(horizon: int | None, grain: Grain) -> int:
    horizon = int(grain) if horizon is None else horizon
    require_whole(f"The horizon, in {grain.noun}s,", horizon, 1, LONGEST_HORIZON_YEARS * grain)
    return horizon
