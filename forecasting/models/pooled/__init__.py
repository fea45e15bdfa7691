"""`pooled`: each segment's level, trend, season and index response, weighted with the book's.

For segment i in period t, with y = log fs on the scale of the segment's current loss ratio,

    y(i, t) = e(i, t) + m(t) + d(i, t)

    e(i, t) = Σ βₖ × xₖ(i, t)                                  the indices' effect (`index_term.py`)
    m(t)    = a + b × t + s(t) + u(t) + noise                  the book's path (`book_path.py`)
    d(i, t) = aᵢ + bᵢ × t + sᵢ(t) + gᵢ × e(i, t) + v(i, t) + noise    the distance (`distances.py`)

Time is in years. s is the season, u is the book's cycle, and v is a swing of the segment's own
that fades. The segment's trend is b + bᵢ, and its response to the indices is 1 + gᵢ times the
book's. The fit has five steps:

1. Take y from credibility-weighted development, and set outliers aside (`outliers.py`). An outlier
   counts in its own segment's projection, and in nothing that the segments share.
2. Find e and subtract it. It has the links that are more likely than not (`links.py`), and a
   response to employment that is weighted by credibility against a complement (`complement.py`).
3. Split the rest into m and d. Segment i has weight q ÷ (q + qᵢ) in m, where qᵢ is the variance of
   its changes from period to period and q is the median of those variances.
4. Project m, averaging over the forms that the cycle might take.
5. Project each d, shrinking the segment's own terms toward zero by credibility.

The projection is e + m + d. A book of one segment is its own path, and has no distance. The
credibility is Hachemeister's regression credibility, and the idea of the index term is Whitney and
Outwater's. The priors are this project's own, and `benchmarks/sensitivity.py` varies them.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from forecasting.core.arrays import Floats, Ints, diagonal, mean_where, outer
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat
from forecasting.core.uncertainty import Spread
from forecasting.models import economic, latest
from forecasting.models.base import Fit, ModelSpec, Panel, revision, smoothed
from forecasting.models.level import LEVEL
from forecasting.models.linear import SPARE_PERIODS, base_design
from forecasting.models.pooled import complement
from forecasting.models.pooled.book_path import PeriodEffects
from forecasting.models.pooled.index_term import Indices
from forecasting.models.pooled.reasons import why
from forecasting.models.pooled.split import Split
from forecasting.models.trend import TREND

_SHARED_RESERVING = 0.25  # of the variance of development errors, taken to move the whole book
_CREDIBILITY_WEIGHTED = Caveat(
    "The projection develops immature periods with credibility-weighted development factors, and "
    "uses paid as well as reported losses where it has both. To use the ultimates as shown, "
    "select any factor or method.",
    serious=False,
    code=Code.CREDIBILITY_WEIGHTED_DEVELOPMENT,
)


class Pool:
    """The fit of segments that each have enough periods."""

    def __init__(self, panel: Panel) -> None:
        self.panel, self.count, self.alone = panel, len(panel.periods), len(panel.rows) == 1
        self._split = split = Split(panel)
        self.indices = indices = Indices(split)
        rest = split.log_fs - indices.whole[:, : self.count]
        path, distances = split.parts(rest)
        self.projected_path = split.path.project(path)
        segments, ahead = len(panel.rows), len(panel.future)
        self._own = np.zeros((segments, ahead, self.count))
        self._own_covariance = np.zeros((segments, ahead, ahead))
        self.trends = np.full(segments, self.projected_path.trend)
        self.responses = np.ones(segments)
        if not self.alone:
            linked = indices.of_links.any()
            fitted = split.distances(distances, indices.of_links if linked else None)
            own = replace(split.sample, steps=split.own_steps)
            self._own, self._own_covariance, terms = fitted.project(
                own, distances + split.odd, split.ahead
            )
            self.trends += terms[:, 1]
            self.responses += terms[:, -1] if linked else 0
        self.centre = indices.whole[:, self.count :] + self.project(rest)
        self.centre += smoothed(self.smoother, split.odd) + split.odd_level[:, None]
        self.index_term = indices.whole + (self.responses[:, None] - 1) * indices.of_links

    def project(self, values: Floats) -> Floats:
        """Any series (..., segments, periods), by the weights that fs was given."""
        path, distances = self._split.parts(values)
        return (path @ self.projected_path.smoother.T)[..., None, :] + smoothed(
            self._own, distances
        )

    def by_itself(self) -> Floats:
        """Each segment's projection with full credibility: its own history as the book's path."""
        rows, term = self.panel.rows, self.index_term
        own = self.panel.log_fs - term[:, : self.count]
        path, distances = self._split.parts(own * rows)
        filled = np.where(rows, own, path + mean_where(distances, rows)[:, None])
        return np.asarray(term[:, self.count :] + filled @ self.projected_path.smoother.T)

    def shares(self) -> Floats:
        """The parts' shares, which move as in the segments that have both parts."""
        logs, split = self.panel.shares, np.asarray(self.panel.shares.any(axis=(0, 2)))
        if not split.any():
            return np.zeros((2, *self.centre.shape))
        usual = PeriodEffects(self.panel.rows[split].astype(float)).path(logs[:, split])
        shares = self.project(np.where(split[:, None], logs, usual[:, None]))
        return np.asarray(shares - np.logaddexp(*shares))

    @cached_property
    def smoother(self) -> Floats:
        return (
            self._own
            + (self.projected_path.smoother - self._own) * self._split.effects.shares[:, None, :]
        )

    @cached_property
    def index_errors(self) -> tuple[Floats, Floats]:
        """The covariance that comes from doubt about the responses, and about the indices' path."""
        panel, indices, effect = self.panel, self.indices, self.indices.effect
        if not effect.links:
            return np.zeros(self._own_covariance.shape), np.zeros(self._own_covariance.shape)
        used = np.flatnonzero(diagonal(effect.covariance) > 0)
        past, ahead = np.split(indices.values[used], [self.count], axis=2)
        past = np.broadcast_to(past, (len(used), *panel.rows.shape))
        unmet = np.moveaxis(ahead - self.project(past), 0, -1)
        linked = unmet @ effect.covariance[np.ix_(used, used)] @ unmet.swapaxes(1, 2)
        if indices.borrowed:
            linked += complement.downturn(panel, indices.borrowed, effect.links[-1])
        misses = np.tensordot(np.abs(effect.coefficients), indices.errors, 1)
        return linked, outer(misses * np.abs(self.responses)[:, None])

    def spread(self) -> Spread:
        panel, projected_path, shares = self.panel, self.projected_path, self._split.effects.shares
        book = projected_path.covariance
        own, (linked, index) = self._own_covariance, self.index_errors
        # The path's noise is partly the segments' own, which a total must not count twice.
        weights = shares[:, panel.seen].mean(axis=1) ** 2 * len(own) / max(len(own) - 1, 1)
        common = np.sqrt(
            np.clip(1 - weights @ diagonal(own) / np.maximum(diagonal(book), 1e-30), 0, 1)
        )
        shared = book * outer(common)
        development = panel.weighted_variance
        reserving = revision(
            projected_path.smoother, (shares * np.sqrt(development)).sum(axis=0) ** 2
        )
        of_book = np.full(len(own), projected_path.freedom)
        return Spread(
            own=own + book - shared,
            shared=shared + linked + reserving * _SHARED_RESERVING * (not self.alone),
            inverse_freedom=1 / np.array([of_book if self.alone else self._split.freedom, of_book]),
            index=index,
            known=revision(self.smoother, development) + panel.unseen_season(panel.seen),
        )

    def model(self) -> str:
        """The name of the model that this projection most resembles."""
        if self.indices.tested_links:
            return economic.ECONOMIC.name
        if not self.alone:
            return POOLED.name
        path = self.projected_path
        return TREND.name if abs(path.trend) > 2 * path.trend_error else LEVEL.name

    @cached_property
    def _regressions(self) -> economic.Regressions:
        terms = tuple(each.term for each in self.indices.tested_links)
        return economic.Regressions(self.panel, [terms] * len(self.panel.rows))

    def caveats(self, row: int) -> Sequence[Caveat]:
        found = []
        if np.abs(self.panel.credibility_shift[row]).max() > 0.005:
            found.append(_CREDIBILITY_WEIGHTED)
        if self.indices.tested_links:
            found += [each for each in self._regressions.caveats(row) if each.period]
        if self.indices.borrowed:
            found += complement.caveats(
                self.panel, self.indices.borrowed, self.indices.effect.links[-1]
            )
        return found + complement.coverage_caveats(self.panel, row, self.indices.borrowed)


def pool(panel: Panel) -> Pool | None:
    members = np.flatnonzero(panel.rows.sum(axis=1) > SPARE_PERIODS)
    return Pool(panel.only(members)) if len(members) else None


def places_in_pool(panel: Panel) -> Ints:
    """A segment that is refused takes a neighbor's numbers, which are never shown."""
    return np.asarray(np.maximum(np.cumsum(panel.rows.sum(axis=1) > SPARE_PERIODS) - 1, 0))


def fit(panel: Panel) -> Fit:
    found, design = panel.once(pool), base_design(panel, panel.rows, trend=False)
    member = panel.rows.sum(axis=1) > SPARE_PERIODS
    reasons = [
        None if has else said for has, said in zip(member, design.reasons("a range"), strict=True)
    ]
    if found is None:
        return replace(panel.once(latest.fit), reasons=reasons)
    places = places_in_pool(panel)
    shift = smoothed(found.smoother, found.panel.credibility_shift)
    return Fit(
        centre=found.centre[places],
        shares=found.shares()[:, places],
        smoother=found.smoother[places],
        rows=panel.rows,
        spread=cache(lambda: found.spread().only(places)),
        reasons=reasons,
        why=lambda row: why(found.panel, found.indices, places[row], found.trends[places[row]]),
        residuals=np.full(panel.rows.shape, np.nan),
        pooled=1.0,
        credibility_shift=shift[places],
        from_others=(found.centre - shift - found.by_itself())[places],
        index_term=found.index_term[places],
        links=lambda row: found.indices.links(found.responses[places[row]]),
        terms=lambda row: found.indices.terms(places[row], found.responses[places[row]]),
        tested=found.indices.candidates.tested,
        caveats=lambda row: found.caveats(places[row]),
    )


POOLED = ModelSpec(
    "pooled",
    "Pooled",
    "The log of the loss cost index is the sum of three parts: the whole book's level and trend, "
    "the segment's difference from the book, and the effect of any economic index that moves with "
    "it by more than chance or drift explains. "
    "Each segment's level, trend, season and response to the indices are credibility-weighted "
    "with the book's.",
    fit,
    reads_indices=True,
    pools=True,
    description_alone="The loss cost index follows its recent level, trend and season, plus the "
    "effect of any economic index that moves with it by more than chance or drift explains. There "
    "is no other segment to weight it with.",
)
