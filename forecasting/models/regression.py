"""The economic fit as an actuary reads it: statsmodels' inference, and what it means."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats
from forecasting.core.deferred import Columns, Deferred, table_of
from forecasting.core.errors import Caveat, percent_change
from forecasting.models.base import Panel
from forecasting.models.coefficients import Coefficients, hac_lags
from forecasting.models.economic import Regressor
from forecasting.models.linear import base_names

_LEAST_PAIRS = 6


@dataclass(frozen=True, kw_only=True)
class Regression:
    """Weighted least squares of log fs, with Newey-West (HAC) standard errors.

    `coefficients`: `term`, `coefficient`, `standard_error`, `t`, `p`, `lower_95`, `upper_95`, and
    `p_with_drift`, which allows for fs wandering.
    `fitted`: `period`, `fs`, `fitted`, `residual` (in logs), `weight` and `influence` (Cook's
    distance). Its last rows carry the fit over the projected periods.
    """

    coefficients: Deferred[pd.DataFrame] = Deferred()
    fitted: Deferred[pd.DataFrame] = Deferred()
    periods: int
    hac_lags: int
    r_squared: float
    durbin_watson: float
    meaning: tuple[str, ...]
    caveats: tuple[Caveat, ...]


def describe(book: Coefficients, row: int, start: int) -> Regression | None:
    """The fit is carried over the periods from `start`. None where `book.why_not` has a reason."""
    if book.why_not(row):
        return None
    # statsmodels takes a second to import, which a projection alone should not pay.
    from statsmodels.regression.linear_model import WLS  # noqa: PLC0415
    from statsmodels.stats.stattools import durbin_watson  # noqa: PLC0415

    found, panel = book.regressions, book.regressions.panel
    rows, live, regressors = found.design.rows[row], found.design.live[row], found.regressors[row]
    past, log_fs, count = found.past(row), panel.log_fs[row, rows], int(rows.sum())
    weights, ahead = found.scatter.development_weights[row, rows], panel.future >= start
    future = found.design.values[row, len(rows) :][np.ix_(ahead, live)]
    names = np.array([*base_names(panel), *(each.name for each in regressors)])
    names = names[np.flatnonzero(live)]
    lags = int(hac_lags(np.array(count)))
    # An exact fit has no residual variance to divide by.
    with np.errstate(divide="ignore", invalid="ignore"):
        result = WLS(log_fs, past, weights).fit(
            cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}, use_t=True
        )
        bounds = result.conf_int()
        coefficients = {
            "term": names,
            "coefficient": result.params,
            "standard_error": result.bse,
            "t": result.tvalues,
            "p": result.pvalues,
            "lower_95": bounds[:, 0],
            "upper_95": bounds[:, 1],
            "p_with_drift": book.p_with_drift[row, live],
        }
        r_squared, watson = float(result.rsquared), float(durbin_watson(result.wresid))

    def then_blank(values: Floats) -> Floats:
        return np.append(values, np.full(len(future), np.nan))

    labels = panel.grain.labels([*panel.periods[rows], *panel.future[ahead]])
    fitted = {
        "period": labels,
        "fs": then_blank(np.exp(log_fs)),
        "fitted": np.exp(np.vstack([past, future]) @ result.params),
        "residual": then_blank(result.resid),
        "weight": then_blank(weights),
        "influence": then_blank(found.influence[row, rows]),
    }
    own = [
        {name: each[n] for name, each in coefficients.items()} for n in range(-len(regressors), 0)
    ]
    meaning = [
        _index_sentence(each, term["coefficient"], term["lower_95"], term["upper_95"])
        + _verdict(term["p"], term["p_with_drift"])
        for each, term in zip(regressors, own, strict=True)
    ]
    annual = math.expm1(min(result.params[1], 10))
    meaning.append(
        "With the economic indices held constant, the loss cost index "
        f"{'rises' if annual > 0 else 'falls'} {abs(annual):.1%} a year."
    )
    return Regression(
        coefficients=table_of(dict, coefficients),
        fitted=table_of(dict, fitted),
        periods=count,
        hac_lags=lags,
        r_squared=r_squared,
        durbin_watson=watson,
        meaning=tuple(meaning),
        caveats=tuple(found.caveats(row)),
    )


def _index_sentence(regressor: Regressor, slope: float, lower: float, upper: float) -> str:
    name, scale = regressor.term.index, 1 if regressor.logged else 100
    if not regressor.logged:
        cause = f"One unit more of {regressor.name}"
    elif regressor.term.form == "level":
        cause = f"{name} 1% higher"
    else:
        cause = f"{name} growing one point faster"
    ends = " to ".join(percent_change(end * scale / 100, 2) for end in (lower, upper))
    return (
        f"{cause} goes with a loss cost index {abs(slope) * scale:.2f}% "
        f"{'higher' if slope > 0 else 'lower'}{' later on' if regressor.term.lag else ''} "
        f"(95% range {ends})."
    )


def _verdict(p: float, p_with_drift: float) -> str:
    if p_with_drift < 0.05 <= p:
        return " That could be chance, though a link does show once drift is allowed for."
    if p_with_drift < 0.05:
        return " The link holds once drift in loss costs is allowed for."
    if p < 0.05:
        return " The link fades once drift is allowed for, so the two may only have moved together."
    return " That could be chance."


def lag_correlations(panel: Panel, row: int) -> Columns:
    """The correlation of changes in log fs with earlier changes in each index.

    Changes are over one period, less their mean for the season; levels would correlate through
    their trends alone. `chance` is the size that noise passes one time in twenty.
    """
    grain, rows = panel.grain, panel.rows[row]
    periods, log_fs = panel.periods[rows], panel.log_fs[row, rows]
    adjacent = np.diff(periods) == 1
    periods, moves = periods[1:][adjacent], np.diff(log_fs)[adjacent]
    lagged, seasons = periods - np.arange(max(2 * grain, 3) + 1)[:, None], periods % grain
    found = []
    for name, index in panel.indices[row].items():
        earlier, error = index.regressor(lagged, "change", grain)
        for lag, both in enumerate(~np.isnan(earlier) & (error == 0)):
            season = seasons[both]
            if (counts := np.bincount(season, minlength=grain)).min() < 2:
                season, counts = np.zeros_like(season), np.array([len(season)])
            if (free := len(season) - len(counts)) < _LEAST_PAIRS - 1:
                continue
            x, y = (
                values - (np.bincount(season, values) / counts)[season]
                for values in (earlier[lag, both], moves[both])
            )
            if (size := math.sqrt(x @ x) * math.sqrt(y @ y)) > 1e-14:
                found.append((name, lag, x @ y / size, 1.96 / math.sqrt(free), len(season)))
    names = ("index", "lag", "correlation", "chance", "pairs")
    if not found:
        return {name: np.zeros(0, object) for name in names}
    return dict(zip(names, map(list, zip(*found, strict=True)), strict=True))
