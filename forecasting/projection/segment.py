"""One segment's part of a book's results."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns, by_column, table_of
from forecasting.core.errors import Caveat
from forecasting.core.uncertainty import Spread
from forecasting.inputs.indices import Index, wage_level
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.caveats import mix_caveats
from forecasting.models import MODELS
from forecasting.models.base import Fit, Link
from forecasting.models.coefficients import Coefficients
from forecasting.models.economic import terms_for
from forecasting.models.regression import describe, lag_correlations
from forecasting.projection.equation import equation
from forecasting.projection.groups import group_tables
from forecasting.projection.history import Histories, History
from forecasting.projection.loss_ratio import Projections, range_caveats
from forecasting.projection.results import SegmentForecast
from forecasting.projection.trend import trend_rows
from forecasting.projection.valuation import Valuation
from forecasting.selections.options import Term

_SOURCES = ("own", "shared", "index", "known")  # of a Spread
_TRENDED = ("fs", "f", "s", "fs_indemnity", "fs_medical")


@dataclass(frozen=True)
class Fitted:
    """The workings of a segment that could be projected.

    `smoother` (future, rows) is how far each part's projected log `cost` moves with its log cost
    in the `rows`, which are places in the history. It is None if the model is not linear.
    """

    inputs: SegmentInputs
    history: History
    future: Ints
    rows: Ints
    cost: dict[str, Floats]
    smoother: Floats | None
    spread: Spread
    credibility_shift: Floats  # (future,): see Fit
    to_expected: Floats  # (future,): the expected cost over `cost`, which is the median
    from_others: Floats  # (future,): see Fit
    index_term: Floats  # over the history's periods, the projected ones included: see Fit
    wages: Floats | None  # over the same periods, where an index gives them

    def until(self, last: int) -> "Fitted":
        """As if it had been projected no further than that period."""
        kept = slice(int((self.future <= last).sum()))
        spreads = {name: getattr(self.spread, name)[:, kept, kept] for name in _SOURCES}
        return replace(
            self,
            future=self.future[kept],
            cost={part: each[kept] for part, each in self.cost.items()},
            smoother=None if self.smoother is None else self.smoother[kept],
            spread=replace(self.spread, **spreads),
            credibility_shift=self.credibility_shift[kept],
            to_expected=self.to_expected[kept],
            from_others=self.from_others[kept],
        )


def fitted_segment(
    valuation: Valuation, found: Projections, place: int, fit: Fit, row: int
) -> Fitted:
    history, own = valuation.histories.segment(place), np.flatnonzero(found.shown[place])
    rows, spread = np.flatnonzero(fit.rows[row]), fit.spread().only(np.array([row]))
    index_term = np.zeros(len(history.periods))
    if fit.index_term is not None:
        times = valuation.panel(None).times
        kept = times >= history.periods[0]
        index_term[times[kept] - history.periods[0]] = fit.index_term[row, kept]
    wages = wage_level(valuation.indices[place], history.periods)
    return Fitted(
        inputs=valuation.segments[place],
        history=history,
        future=found.future[own],
        rows=rows + valuation.book.periods[0] - history.periods[0],
        cost=dict(zip(history.cost, found.cost[:, place][:, own], strict=False)),
        smoother=None if fit.smoother is None else fit.smoother[row][np.ix_(own, rows)],
        spread=replace(spread, **{s: getattr(spread, s)[:, own][..., own] for s in _SOURCES}),
        credibility_shift=np.zeros(len(own))
        if fit.credibility_shift is None
        else fit.credibility_shift[row][own],
        to_expected=(found.columns["expected_loss_ratio"] / found.columns["loss_ratio"])[
            place, own
        ],
        from_others=np.zeros(len(own)) if fit.from_others is None else fit.from_others[row][own],
        index_term=index_term,
        wages=wages[0] if wages and (wages[0][history.used] > 0).all() else None,
    )


def segment_forecasts(
    valuation: Valuation, found: Projections, fits: dict[int, tuple[Fit, int]]
) -> list[SegmentForecast]:
    histories, ultimates = valuation.histories, valuation.histories.ultimates
    # A result keeps its data, but none of the work that was done on it.
    panel = replace(valuation.panel(None), earlier=tuple, future=found.future) if fits else None
    last = found.future.max(initial=valuation.book.periods[-1])
    times = valuation.panel(None).times if fits else found.future
    regressed: list[tuple[Term, ...]] = []  # each live segment's terms
    coefficients, results = panel and Coefficients(panel, regressed), []
    for place, segment in enumerate(valuation.segments):
        reason, indices, chosen = found.reasons[place], valuation.indices[place], segment.selections
        caveats, terms = histories.caveats(place), terms_for(chosen.terms, indices)
        caveats += mix_caveats(histories.mix, place, segment)
        fit, row = fits.get(place, (None, 0))
        links = tuple(fit.links(row)) if fit and not reason else ()
        explained = None
        if fit and not reason:
            # Only these columns, since an indication would otherwise hold every triangle too.
            past = histories.table(place)
            tables = {n: past[n] for n in ("period", "fs", "used")}, partial(found.table, place)
            explained = partial(equation, *tables, fit.terms(row), times, indices, histories.grain)
            caveats += range_caveats(found, place, int(fit.rows[row].sum()))
            if valuation.starts[place] <= valuation.book.last_period:
                text = "Its losses end before the rest of the book's, so it is projected further."
                caveats.append(Caveat(text, code=Code.LOSSES_END_EARLY))
            caveats += fit.caveats(row)
            used = (indices[each.term.index] for each in links if each.term.index in indices)
            caveats += [caveat for index in used for caveat in index.caveats]
        elif fit:  # A mistyped index may be why its range is too wide.
            caveats += [each for each in fit.caveats(row) if each.code == Code.INDEX_MOVES_FAR]
        shown = tuple(dict.fromkeys(each.term for each in links if not each.is_borrowed))
        if MODELS[chosen.model].is_regression or not shown:
            shown = terms
        regressed += [shown] if fit else []
        regression = coefficients if fit else None
        start = int(valuation.starts[place])
        results.append(
            SegmentForecast(
                segment=segment.name,
                selections=chosen,
                model=fit.models[row] if fit and fit.models and not reason else chosen.model,
                why=fit.why(row) if fit and not reason else "",
                reason=reason,
                history=table_of(histories.table, place),
                projection=table_of(found.table, place),
                development=partial(ultimates.developments, place),
                indices=table_of(_index_table, histories, place, indices, last),
                terms=terms,
                lag_correlations=table_of(lag_correlations, panel, row)
                if fit and panel
                else pd.DataFrame(),
                trends=table_of(_trends, histories, place),
                regression=partial(describe, regression, row, start) if regression else None,
                no_regression=partial(regression.why_not, row) if regression else reason,
                caveats=tuple(dict.fromkeys(caveats)),
                reserving=partial(ultimates.reserving, place),
                links=table_of(_link_table, links),
                blend=table_of(dict, blend)
                if fit and not reason and (blend := fit.blend(row))
                else None,
                coefficients=table_of(regression.table, row) if regression else None,
                tested=fit.tested if fit and not reason else (),
                equation=explained,
                **group_tables(histories, found, place),
            )
        )
    return results


def _link_table(links: tuple[Link, ...]) -> Columns:
    return {
        "index": np.array([each.term.index for each in links], dtype=str),
        "form": np.array([each.term.form for each in links], dtype=str),
        "lag": np.array([each.term.lag for each in links], dtype=np.int64),
        **{
            name: np.array([getattr(each, name) for each in links])
            for name in ("chance", "response", "own", "complement", "credibility")
        },
    }


def _index_table(histories: Histories, place: int, indices: dict[str, Index], last: int) -> Columns:
    """Each index by period, and relative to the first used period so as to stand beside fs."""
    own = slice(histories.given[place].argmax(), last + 1 - histories.periods[0])
    periods, used = histories.periods[own], histories.used[place, own]
    columns: dict[str, list[object]] = {
        name: [] for name in ("period", "index", "value", "relative", "known")
    }
    for name, index in indices.items():
        values = index.at(periods)
        bases = values[used & (values > 0)]
        columns["period"] += histories.grain.labels(periods)
        columns["index"] += [name] * len(values)
        columns["value"] += values.tolist()
        columns["relative"] += (values / (bases[0] if len(bases) else np.nan)).tolist()
        columns["known"] += index.known[periods - index.first].tolist()
    return columns


def _trends(histories: Histories, place: int) -> Columns:
    table, series = histories.table(place), {}
    for name in (name for name in _TRENDED if name in table):
        values = np.full(len(histories.periods), np.nan)
        values[histories.given[place]] = table[name]
        series[name] = np.where(histories.used[place], values, np.nan)
    return by_column(trend_rows(series, histories.periods.astype(float), histories.grain))
