"""The economic fit as an actuary reads it: statsmodels' inference, and what it means."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats
from forecasting.core.deferred import Deferred, table_of
from forecasting.core.errors import Caveat
from forecasting.models.base import Panel
from forecasting.models.coefficients import hac_lags, never_changes, rebased
from forecasting.models.economic import Regressions, Regressor
from forecasting.models.linear import base_names
from forecasting.selections.options import Term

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


def _alone(panel: Panel, row: int, terms: tuple[Term, ...]) -> tuple[Regressions, str | None]:
    found = Regressions(rebased(panel.only(np.array([row]))), [terms])
    if not found.reasons[0] and never_changes(found.panel.log_fs, found.design.rows):
        return found, "The loss cost index never changes, so there is nothing to explain."
    return found, found.reasons[0]


def why_not(panel: Panel, row: int, terms: tuple[Term, ...]) -> str | None:
    return _alone(panel, row, terms)[1]


def describe(panel: Panel, row: int, terms: tuple[Term, ...], start: int) -> Regression | None:
    """The fit is carried over the periods from `start`. None where `why_not` has a reason."""
    found, reason = _alone(panel, row, terms)
    if reason:
        return None
    # statsmodels takes a second to import, which a projection alone should not pay.
    from statsmodels.regression.linear_model import WLS  # noqa: PLC0415
    from statsmodels.stats.stattools import durbin_watson  # noqa: PLC0415

    (rows,), (live,), (regressors,) = found.design.rows, found.design.live, found.regressors
    past, log_fs, count = found.past(0), found.panel.log_fs[0, rows], int(rows.sum())
    weights, ahead = found.scatter.development_weights[0, rows], panel.future >= start
    future = found.design.values[0, len(rows) :][np.ix_(ahead, live)]
    names = np.array([*base_names(panel), *(each.name for each in regressors)])[live]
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
            "p_with_drift": found.scatter.p_values()[0, live],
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
        "influence": then_blank(found.influence[0, rows]),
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
        caveats=tuple(found.caveats(0)),
    )


def _index_sentence(regressor: Regressor, slope: float, lower: float, upper: float) -> str:
    name, scale = regressor.term.index, 1 if regressor.logged else 100
    if not regressor.logged:
        cause = f"One unit more of {regressor.name}"
    elif regressor.term.form == "level":
        cause = f"{name} 1% higher"
    else:
        cause = f"{name} growing one point faster"
    return (
        f"{cause} goes with a loss cost index {abs(slope) * scale:.2f}% "
        f"{'higher' if slope > 0 else 'lower'}{' later on' if regressor.term.lag else ''} "
        f"(95% range {lower * scale:+.2f}% to {upper * scale:+.2f}%)."
    )


def _verdict(p: float, p_with_drift: float) -> str:
    if p_with_drift < 0.05 <= p:
        return " That could be chance, though a link does show once drift is allowed for."
    if p_with_drift < 0.05:
        return " The link holds once drift in loss costs is allowed for."
    if p < 0.05:
        return " The link fades once drift is allowed for, so the two may only have moved together."
    return " That could be chance."


def lag_correlations(panel: Panel, row: int) -> pd.DataFrame:
    """The correlation of changes in log fs with earlier changes in each index.

    Changes are over one period, less their mean for the season; levels would correlate through
    their trends alone. `chance` is the size that noise passes one time in twenty.
    """
    grain, rows = panel.grain, panel.rows[row]
    periods, log_fs = panel.periods[rows], panel.log_fs[row, rows]
    adjacent = np.diff(periods) == 1
    periods, moves = periods[1:][adjacent], np.diff(log_fs)[adjacent]
    found = []
    for name, index in panel.indices[row].items():
        for lag in range(max(2 * grain, 3) + 1):
            earlier, error = index.regressor(periods - lag, "change", grain)
            both = ~np.isnan(earlier) & (error == 0)
            season = periods[both] % grain
            if np.bincount(season, minlength=grain).min() < 2:
                season = np.zeros_like(season)
            if (free := both.sum() - len(set(season))) < _LEAST_PAIRS - 1:
                continue
            x, y = (
                values - (np.bincount(season, values) / np.bincount(season))[season]
                for values in (earlier[both], moves[both])
            )
            if (size := np.linalg.norm(x) * np.linalg.norm(y)) > 1e-14:
                found.append((name, lag, x @ y / size, 1.96 / math.sqrt(free), int(both.sum())))
    return pd.DataFrame(found, columns=["index", "lag", "correlation", "chance", "pairs"])
