"""The economic fit as an actuary reads it: statsmodels' inference, and what it means."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecasting.arrays import Floats
from forecasting.errors import CannotProjectError, Caveat
from forecasting.models.base import Fit, Problem, Regressor, development_weights

_INFLUENTIAL = 1.0  # Cook's distance
_COLLINEAR = 0.95
_LEAST_PAIRS = 6


@dataclass(frozen=True)
class Regression:
    """Weighted least squares of log fs, with Newey-West (HAC) standard errors.

    `coefficients`: `term`, `coefficient`, `standard_error`, `t`, `p`, `lower_95`, `upper_95`, and
    `p_with_drift`, which allows for fs wandering and is the one that `auto` goes by.
    `fitted`: `period`, `fs`, `fitted`, `residual` (in logs), `weight` and `influence` (Cook's
    distance). Its last rows carry the fit over the projected periods.
    """

    coefficients: pd.DataFrame
    fitted: pd.DataFrame
    periods: int
    hac_lags: int
    r_squared: float
    durbin_watson: float
    meaning: tuple[str, ...]
    caveats: tuple[Caveat, ...]


def describe(problem: Problem, fit: Fit) -> Regression:
    # statsmodels takes a second to import, which reading a file should not pay.
    from statsmodels.regression.linear_model import WLS  # noqa: PLC0415
    from statsmodels.stats.stattools import durbin_watson  # noqa: PLC0415

    design, weights = fit.design, development_weights(fit.scatter)
    log_fs, count = problem.log_fs[design.rows], len(design.past)
    if np.ptp(log_fs) < 1e-9:
        raise CannotProjectError("fs never changes, so there is nothing for an index to explain.")
    lags = math.floor(4 * (count / 100) ** (2 / 9))  # Newey and West's rule
    # An exact fit has no residual variance to divide by.
    with np.errstate(divide="ignore", invalid="ignore"):
        result = WLS(log_fs, design.past, weights).fit(
            cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": True}, use_t=True
        )
        bounds = result.conf_int()
        coefficients = pd.DataFrame(
            {
                "term": design.names,
                "coefficient": result.params,
                "standard_error": result.bse,
                "t": result.tvalues,
                "p": result.pvalues,
                "lower_95": bounds[:, 0],
                "upper_95": bounds[:, 1],
                "p_with_drift": [fit.scatter.evidence(i)[1] for i in range(len(design.names))],
            }
        )
        leverage = np.einsum("ij,ji->i", result.model.wexog, result.model.pinv_wexog)
        influence = result.wresid**2 * leverage / (1 - leverage) ** 2
        influence /= len(design.names) * max(result.scale, 1e-10)
        r_squared, watson = float(result.rsquared), float(durbin_watson(result.wresid))

    def then_blank(values: Floats) -> Floats:
        return np.append(values, np.full(len(problem.future), np.nan))

    labels = problem.grain.labels([*problem.periods[design.rows], *problem.future])
    fitted = pd.DataFrame(
        {
            "period": labels,
            "fs": then_blank(np.exp(log_fs)),
            "fitted": np.exp(np.vstack([design.past, design.future]) @ result.params),
            "residual": then_blank(result.resid),
            "weight": then_blank(weights),
            "influence": then_blank(influence),
        }
    )
    rows = coefficients.to_dict("records")
    meaning = [
        _index_sentence(each, row["coefficient"], row["lower_95"], row["upper_95"])
        + _verdict(row["p"], row["p_with_drift"])
        for each, row in zip(fit.regressors, rows[-len(fit.regressors) :], strict=True)
    ]
    annual = math.expm1(min(result.params[1], 10))
    meaning.append(
        f"With the indices held still, fs {'rises' if annual > 0 else 'falls'} "
        f"{abs(annual):.1%} a year."
    )
    caveats = [
        Caveat(
            f"{labels[i]} alone moves the regression a great deal. Try excluding it.",
            period=labels[i],
        )
        for i in np.flatnonzero(influence > _INFLUENTIAL)
    ]
    caveats += [*fit.caveats, *_collinear(fit)]
    return Regression(
        coefficients, fitted, count, lags, r_squared, watson, tuple(meaning), tuple(caveats)
    )


def _index_sentence(regressor: Regressor, slope: float, lower: float, upper: float) -> str:
    name, scale = regressor.index, 1 if regressor.logged else 100
    if not regressor.logged:
        cause = f"One unit more of {regressor.name}"
    elif regressor.form == "level":
        cause = f"{name} 1% higher"
    else:
        cause = f"{name} growing one point faster"
    return (
        f"{cause} goes with fs {abs(slope) * scale:.2f}% {'higher' if slope > 0 else 'lower'}"
        f"{' later on' if regressor.lag else ''} "
        f"(95% range {lower * scale:+.2f}% to {upper * scale:+.2f}%)."
    )


def _verdict(p: float, p_with_drift: float) -> str:
    if p_with_drift < 0.05:
        return " The link holds when fs is allowed to drift."
    if p < 0.05:
        return " It fades when fs is allowed to drift: the two may only have wandered together."
    return " That could be chance."


def _collinear(fit: Fit) -> list[Caveat]:
    """Pairs of indices that move almost as one, time and season aside."""
    count = len(fit.regressors)
    others, own = fit.design.past[:, :-count], fit.design.past[:, -count:]
    rest = own - others @ np.linalg.lstsq(others, own)[0]
    alike = np.triu(np.abs(np.atleast_2d(np.corrcoef(rest.T))) > _COLLINEAR, 1)
    return [
        Caveat(
            f"{fit.regressors[i].index} and {fit.regressors[j].index} move almost as one, so "
            "their separate coefficients mean little. Keep one of them.",
            serious=False,
        )
        for i, j in np.argwhere(alike)
    ]


def lag_correlations(problem: Problem) -> pd.DataFrame:
    """The correlation of changes in log fs with earlier changes in each index.

    Changes are over one period, less their mean for the season; levels would correlate through
    their trends alone. `chance` is the size that noise passes one time in twenty.
    """
    grain, rows = problem.grain, problem.window()
    periods, log_fs = problem.periods[rows], problem.log_fs[rows]
    adjacent = np.diff(periods) == 1
    periods, moves = periods[1:][adjacent], np.diff(log_fs)[adjacent]
    found = []
    for name, index in problem.indices.items():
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
