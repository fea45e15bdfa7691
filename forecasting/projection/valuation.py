"""A book as it stood on one date, ready for the models, and the same book on earlier dates."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property, partial

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, last_true, median_where, pick, ratio
from forecasting.core.periods import Grain, months_between
from forecasting.development.triangles import Experience, lay_out
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.inputs.experience import Rows
from forecasting.inputs.indices import Index, build_indices
from forecasting.inputs.inheritance import nearest_by_name
from forecasting.inputs.tables import SegmentInputs, Tables
from forecasting.models.base import Panel
from forecasting.models.pooled.outliers import outliers
from forecasting.projection.history import Histories
from forecasting.selections.options import MAX_LAG, Basis, Selections, Term

RECORD_YEARS = 6  # of earlier origins that `auto` weighs
RECORD_AHEAD_YEARS = 2
_STALEST_YEARS = 2
_RUN_OFF = 0.05  # latest premium, against the segment's median
_FAR_OUT = 0.3  # in logs
_LONGEST_LEAD = 24  # months


class Valuation:
    """A book after the first four steps, as `pipeline.value_book` makes it.

    `live` are the places of the segments that the models are given. The rest have `refusals`.
    `value_book` is kept so that the book on earlier dates goes through the same steps.
    """

    def __init__(
        self,
        book: Experience,
        tables: Tables,
        basis: Basis,
        horizon: int,
        segments: list[SegmentInputs],
        series: dict[str, dict[str, Index]],
        histories: Histories,
        value_book: "Callable[[Experience, Tables, Basis, int], Valuation]",
    ) -> None:
        self.book, self.tables, self.basis, self.horizon = book, tables, basis, horizon
        self.segments, self.series, self.histories = segments, series, histories
        self.indices = indices_by_segment(series, book.segments)
        self._value_book = value_book
        self._source, self._kept = book.rows, np.ones(len(book.rows.period), dtype=bool)
        # A valuation and those made from it share these, so that a backtest makes each only once.
        self._earlier: dict[tuple[int, int, date | None], Valuation | None] = {}
        self._panels: dict[tuple[tuple[Term, ...] | None, float], Panel] = {}
        through = book.last_period + horizon
        self.refusals = _refusals(self.histories, book.last_period)
        self.live = np.flatnonzero([reason is None for reason in self.refusals])
        # Each segment is projected from after its own last losses to the end of the book's horizon.
        self.starts = self.histories.periods[last_true(~np.isnan(self.histories.latest))] + 1
        self.future = np.arange(
            self.starts[self.live].min(initial=book.last_period + 1), through + 1
        )
        self.ahead = self.future - book.periods[0]

    @cached_property
    def rows(self) -> Mask:
        """The used periods (segments, periods to the last with losses) within each window."""
        used = self.histories.used[:, : self.book.last_period + 1 - self.book.periods[0]]
        windows = np.array([each.selections.window or np.inf for each in self.segments])
        return np.asarray(used & (np.arange(used.shape[1]) > (last_true(used) - windows)[:, None]))

    @cached_property
    def scale(self) -> Floats:
        """What turns each segment's cost into its loss ratio at its last fitted period's levels."""
        return pick(self.histories.to_loss_ratio, last_true(self.rows))

    @cached_property
    def has_both_parts(self) -> Mask:
        """Segments whose indemnity and medical are both always there."""
        positive = (self.histories.cost[..., : self.rows.shape[1]] > 0).all(axis=0)
        return np.asarray((positive | ~self.rows).all(axis=1))

    def fitted_logs(self, values: Floats) -> Floats:
        """The logs of live segments' values where they are fitted and above zero, and else zero."""
        past = values[..., : self.rows.shape[1]]
        return np.log(np.where(self.rows & (past > 0), past, 1))[..., self.live, :]

    def panel(self, terms: tuple[Term, ...] | None, complement: float = 0.0) -> Panel:
        if (key := (terms, complement)) not in self._panels:
            self._panels[key] = self._panel.with_terms(*key, partial(self._track_record, *key))
        return self._panels[key]

    @cached_property
    def _panel(self) -> Panel:
        histories, live, count = self.histories, self.live, self.rows.shape[1]
        cost = histories.cost.sum(axis=0)
        development, credibility_shift, weighted_variance = (
            np.where(self.rows, np.nan_to_num(each[:, :count]), 0)[live]
            for each in (
                histories.ultimates.error**2,
                histories.credibility_shift,
                histories.weighted_variance,
            )
        )
        return Panel(
            grain=histories.grain,
            periods=histories.periods[:count],
            future=self.future,
            rows=self.rows[live],
            windowed=np.array([self.segments[i].selections.window is not None for i in live]),
            log_fs=self.fitted_logs(cost * self.scale[:, None]),
            log_base=np.log((histories.base_cost * self.scale)[live]),
            development=development,
            credibility_shift=credibility_shift,
            weighted_variance=weighted_variance,
            shares=self.fitted_logs(ratio(histories.cost, cost) * self.has_both_parts[:, None]),
            indices=[self.indices[place] for place in live],
            terms=None,
            segments=[self.book.segments[place] for place in live],
        )

    @cached_property
    def _outliers(self) -> tuple[Mask, Floats]:
        """The periods that are far out of line with other segments', and how far each level is."""
        periods, levels = np.zeros(self.rows.shape), np.zeros(len(self.rows))
        plain = replace(self._panel, credibility_shift=np.zeros_like(self._panel.credibility_shift))
        periods[self.live], levels[self.live] = outliers(plain)
        return np.abs(periods) > _FAR_OUT, levels

    @cached_property
    def by_hindsight(self) -> bool:
        """Whether there are no earlier valuations, so that today's must stand for them."""
        a_year_ago = self.book.grain.last_day(self.book.last_period - self.book.grain)
        known = self._kept & self._source.is_known(a_year_ago)
        return not self.book.dated or not self._source.has_losses[known].any()

    def rows_through(self, period: int) -> Rows:
        """The table's rows as they stood on this valuation's date, up to a period."""
        return self._source.where(self._kept & (self._source.period <= period))

    def origins(self, count: int) -> list[int]:
        """Up to `count` earlier last periods, a year apart, that leave enough history to fit."""
        grain = self.book.grain
        first = self.book.periods[0] + max(3 * grain, 4) - 1
        return list(range(self.book.last_period - grain, first - 1, -grain))[:count]

    def earlier(self, origin: int, lead: int) -> "Valuation | None":
        """The book at the end of a period, with the indices as published `lead` months later.

        It keeps its histories, but neither its rows nor its triangles. A backtest holds a dozen
        earlier dates at once, and those would take gigabytes for a national book.
        """
        valued = self.book.valued if self.by_hindsight else None
        if (key := (origin, lead, valued)) not in self._earlier:
            grain, rows = self.book.grain, self._source
            known = rows.period <= origin if valued else rows.is_known(grain.last_day(origin))
            book, found = lay_out(rows.where(self._kept & known), self.basis, valued), None
            if book is not None:
                published = Grain.MONTH.last_day((origin + 1) * grain.months - 1 + lead)
                basis = replace(self.basis, as_of=min(published, self.basis.as_of or published))
                horizon = max(self.horizon, RECORD_AHEAD_YEARS * grain)
                found = self._value_book(book, _for_earlier_dates(self.tables), basis, horizon)
                found._earlier, found.book = self._earlier, found.book.shed()
                found._source, found._kept = rows, self._kept & known
            self._earlier[key] = found if found and len(found.live) else None
        return self._earlier[key]

    def forget_before(self, origin: int) -> None:
        """Free the earlier dates that no track record needs from this origin on."""
        oldest = origin - RECORD_YEARS * self.book.grain
        for key in [key for key in self._earlier if key[0] < oldest]:
            if then := self._earlier.pop(key):
                then._panels.clear()  # they refer back to it, so it would wait for a collection

    def outcomes(self, then: "Valuation") -> tuple[Ints, Ints, Mask]:
        """Where an earlier valuation's segments and future lie in these histories, if used here."""
        places = {name: place for place, name in enumerate(self.book.segments)}
        rows = np.array([places.get(name, -1) for name in then.book.segments])[:, None]
        columns = then.future - self.book.periods[0]
        inside = (rows >= 0) & (columns >= 0) & (then.future <= self.book.last_period)
        columns = np.where(inside, columns, 0)
        return (
            rows,
            columns,
            inside & self.histories.used[rows, columns] & (then.future >= then.starts[:, None]),
        )

    def actual(self, then: "Valuation") -> Floats:
        """The loss ratios of those `outcomes`, at the industry mix that was projected for them."""
        rows, columns, _ = self.outcomes(then)
        found = self.histories.loss_ratio[rows, columns]
        if (mix := self.histories.mix) is None or then.histories.mix is None:
            return found
        return found * mix.to_shares_of(then.histories.mix, rows, columns, then.ahead)

    def _track_record(
        self, terms: tuple[Term, ...] | None, complement: float
    ) -> list[tuple[Panel, Floats]]:
        """Earlier origins see the indices as far past their losses as today's forecast does."""
        grain, end = self.book.grain, self.book.grain.last_day(self.book.last_period)
        leads = [
            months_between(end, index.known_to) + self.basis.index_info(name).publication_lag
            for named in self.series.values()
            for name, index in named.items()
        ]
        lead, found = min(max([0, *leads]), _LONGEST_LEAD), []
        for origin in self.origins(RECORD_YEARS):
            if then := self.earlier(origin, lead):
                rows, columns, known = self.outcomes(then)
                known &= then.future <= then.book.last_period + RECORD_AHEAD_YEARS * grain
                # A mistyped amount would outweigh every other miss.
                (odd, levels), (odd_then, levels_then) = self._outliers, then._outliers
                known &= ~odd[rows, columns] & ~odd_then.any(axis=1, keepdims=True)
                known &= np.abs(levels[rows] - levels_then[:, None]) < 2 * _FAR_OUT
                actual = np.where(known, self.actual(then), np.nan)
                scaled = actual * then.scale[:, None] / then.histories.to_loss_ratio[:, then.ahead]
                found.append((then.panel(terms, complement), np.log(scaled[then.live])))
        return found


def index_series(
    book: Experience, tables: Tables, basis: Basis, periods: Ints
) -> dict[str, dict[str, Index]]:
    """The indices over the periods, and far enough before them for the longest lag."""
    span = np.arange(periods[0] - MAX_LAG - book.grain, periods[-1] + 1)
    return build_indices(tables.series, tables.paths, span, book.grain, basis)


def indices_by_segment(
    series: dict[str, dict[str, Index]], names: Sequence[str]
) -> list[dict[str, Index]]:
    """Segments with no index of their own get the same object, by which the models know them."""
    shared = series[EVERY_SEGMENT]
    return [nearest_by_name(series, name) if series.get(name) else shared for name in names]


def _for_earlier_dates(tables: Tables) -> Tables:
    """Drop the selections that apply only at the latest date.

    Those are the net pricing factor now written, the planned mix, the methods for young periods,
    and index paths.
    """

    def kept(chosen: Selections) -> Selections:
        if chosen.written_merit is None and not (chosen.development.method or chosen.planned_mix):
            return chosen
        development = replace(chosen.development, method={})
        return replace(chosen, written_merit=None, planned_mix={}, development=development)

    own = {name: kept(each) for name, each in tables.by_segment.items()}
    return replace(tables, selections=kept(tables.selections), by_segment=own, paths={})


def _refusals(histories: Histories, book_last: int) -> list[str | None]:
    grain, periods, excluded = histories.grain, histories.periods, histories.excluded
    stated = last_true(~np.isnan(histories.premium) & ~excluded)
    premium, last_used = pick(histories.premium, stated), periods[last_true(histories.used)]
    excused = (excluded & (periods > last_used[:, None]) & (periods <= book_last)).sum(axis=1)
    tests = {
        "No period can be used: none has premium and losses above zero.": ~histories.used.any(
            axis=1
        ),
        "Its premium in {0}, its latest period, is zero or negative.": premium <= 0,
        f"Its premium in {{0}} is under {_RUN_OFF:.0%} of its usual level, so its past is no guide "
        "to it.": premium < _RUN_OFF * median_where(histories.premium, histories.trusted),
        f"Its last period that can be used is {{1}}, over {_STALEST_YEARS} years before the "
        "book's.": book_last - last_used - excused > _STALEST_YEARS * grain,
    }
    found: list[str | None] = [None] * len(premium)
    for text, failed in reversed(tests.items()):
        for row in np.flatnonzero(failed):
            found[row] = text.format(*grain.labels([periods[stated[row]], last_used[row]]))
    return found
