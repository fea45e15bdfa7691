"""Every segment's regression coefficients at once, as `regression.describe` has them for one.

statsmodels takes longer over one segment than this does over a hundred.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import stdtr, stdtrit

from forecasting.core.arrays import Floats, Ints, Mask
from forecasting.core.deferred import Columns
from forecasting.models.base import Panel, smoothed
from forecasting.models.economic import Regressions
from forecasting.models.linear import base_names
from forecasting.selections.options import Term

COLUMNS = ("coefficient", "standard_error", "t", "p", "lower_95", "upper_95", "p_with_drift")


def rebased(panel: Panel) -> Panel:
    """With fs that is 1 in each segment's first used period."""
    return replace(panel, log_fs=panel.log_fs - panel.log_base[:, None] * panel.rows)


def never_changes(log_fs: Floats, rows: Mask) -> bool:
    return bool(np.ptp(log_fs[rows]) < 1e-9)


def hac_lags(periods: Ints) -> Ints:
    """Newey and West's rule."""
    return np.asarray(4 * (periods / 100) ** (2 / 9), dtype=np.int64)


class Coefficients:
    """`terms` are each segment's. Nothing is fitted until a table is asked for."""

    def __init__(self, panel: Panel, terms: Sequence[tuple[Term, ...]]) -> None:
        self._panel, self._terms = panel, terms

    @cached_property
    def regressions(self) -> Regressions:
        """Measuring the scatter takes little longer for a whole book than for one segment."""
        return Regressions(rebased(self._panel), self._terms)

    @cached_property
    def p_with_drift(self) -> Floats:
        # An exact fit has no residual variance to divide by.
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.regressions.scatter.p_values()

    def why_not(self, row: int) -> str | None:
        found = self.regressions
        if found.reasons[row]:
            return found.reasons[row]
        if never_changes(found.panel.log_fs[row], found.design.rows[row]):
            return "The loss cost index never changes, so there is nothing to explain."
        return None

    def table(self, row: int) -> Columns | None:
        if self.why_not(row):
            return None
        found, columns = self.regressions, self._fitted
        names = [*base_names(found.panel), *(each.name for each in found.regressors[row])]
        live = np.flatnonzero(found.design.live[row])
        own = dict(zip(COLUMNS, columns[:, row, live], strict=True))
        return {"term": [names[place] for place in live], **own}

    @cached_property
    def _fitted(self) -> Floats:
        found = self.regressions
        design, log_fs, scatter = found.design, found.panel.log_fs, found.scatter
        weights = design.least_squares(scatter.development_weights)[1]
        beta, count = smoothed(weights, log_fs), design.rows.sum(axis=1)
        residuals = log_fs - smoothed(design.values[:, : log_fs.shape[1]], beta)
        # The periods on each side of one that is left out count as adjacent.
        packed = np.argsort(~design.rows, axis=1, kind="stable")[:, None, :]
        moves = np.take_along_axis(weights * residuals[:, None, :], packed, axis=2)
        variance, lags = (moves**2).sum(axis=2), hac_lags(count)[:, None]
        for lag in range(1, lags.max() + 1):
            taper = np.maximum(1 - lag / (lags + 1), 0)
            variance += 2 * taper * (moves[..., lag:] * moves[..., :-lag]).sum(axis=2)
        freedom = scatter.freedom[:, None]
        error = np.sqrt(np.maximum(variance, 0) * count[:, None] / freedom)
        half = stdtrit(freedom, 0.975) * error
        # An exact fit has no residual variance to divide by.
        with np.errstate(divide="ignore", invalid="ignore"):
            t = beta / error
        p = 2 * stdtr(freedom, -np.abs(t))
        return np.array([beta, error, t, p, beta - half, beta + half, self.p_with_drift])
