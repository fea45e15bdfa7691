"""How log fs scatters about a model, and so how far a projection may miss.

    log fs = design · β + noise + drift + development error

Noise is independent from period to period, drift is a random walk, and the variance of the
development error is known. A short history cannot pin down how much there is of the first two,
so every answer is averaged over a grid of them, weighted by restricted likelihood.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.special import ndtr, ndtri, softmax

from forecasting.arrays import Floats, Ints

DRIFT_RATIOS = np.geomspace(1 / 16, 16, 9)  # a year's drift variance over the noise variance
_SCALES = np.geomspace(0.05, 15, 48) ** 2  # variances tried, over that of the plain residuals
_EXACT = 1e-12  # a floor for the variance of data that a model fits exactly


@dataclass(frozen=True)
class Scatter:
    """The weight of each (drift share, variance) on the grid, and β under each."""

    times: Floats
    development: Floats
    shares: Floats
    variances: Floats
    weights: Floats
    beta: Floats
    beta_error: Floats

    @property
    def variance(self) -> float:
        """The typical variance of one period's noise and drift together."""
        return float(np.exp(self.weights.sum(axis=0) @ np.log(self.variances)))

    @property
    def drift_share(self) -> float:
        return float(self.weights.sum(axis=1) @ self.shares)

    def evidence(self, column: int) -> tuple[float, float]:
        """A coefficient's t ratio and two-sided p-value, allowing for drift.

        Two series that merely wander together score no better than chance here.
        """
        t = self.beta[..., column] / self.beta_error[..., column]
        below = float(np.sum(self.weights * ndtr(-t)))
        return float(np.sum(self.weights * t)), max(2 * min(below, 1 - below), 0.0)

    def mean_square(self, column: int) -> float:
        """How large a coefficient may be: its square plus its variance."""
        squares = self.beta[..., column] ** 2 + self.beta_error[..., column] ** 2
        return float(np.sum(self.weights * squares))

    def covariance(self, future: Ints) -> tuple[Floats, Floats]:
        """The typical covariance of the past, and of the future with the past."""
        noise, drift = self.variance * (1 - self.drift_share), self.variance * self.drift_share
        past = drift * _walk(self.times, self.times) + np.diag(noise + self.development)
        return past, drift * _walk(future.astype(float), self.times)

    def half_widths(
        self,
        smoother: Floats,
        future: Ints,
        extra: Floats,
        levels: tuple[float, ...],
        blend: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """Half of each range in logs (levels, future), and the typical variance of the miss.

        The projection is `smoother` (future, past) times past log fs, so its miss is a known sum
        of noise, drift and development errors. That takes in the error of the coefficients.
        `extra` is any other variance. Each row of `blend` asks instead for a weighted mean of the
        future periods.
        """
        blend = np.eye(len(future)) if blend is None else blend
        smoother = blend @ smoother
        miss, times = np.hstack([-smoother, blend]), np.append(self.times, future).astype(float)
        noise, drift = (miss**2).sum(axis=1), (miss @ _walk(times, times) * miss).sum(axis=1)
        unit = np.outer(1 - self.shares, noise) + np.outer(self.shares, drift)
        # Periods share their factors and their reserving, so they are revised together. Where
        # weights of both signs would let that cancel, the errors count as independent.
        revision = np.maximum(
            (smoother @ np.sqrt(self.development)) ** 2, smoother**2 @ self.development
        )
        known = revision + extra
        likely = self.weights > 1e-7
        weights = self.weights[likely] / self.weights[likely].sum()
        spread = np.sqrt(unit[:, None, :] * self.variances[None, :, None] + known)[likely]

        # Newton's method on the mixture's distribution, which is concave above its centre.
        wanted = (0.5 + np.array(levels) / 2)[:, None]
        width = ndtri(wanted) * spread.min(axis=0)
        for _ in range(50):
            z = width[:, None, :] / spread
            short = wanted - np.einsum("g,lgf->lf", weights, ndtr(z))
            if short.max() < 1e-9:
                break
            density = np.einsum("g,lgf->lf", weights, np.exp(-(z**2) / 2) / spread)
            width += short * np.sqrt(2 * np.pi) / density
        return width, np.exp(2 * weights @ np.log(spread))


class Sample:
    """Log fs in the periods to be fitted, prepared once so that many designs can be tried."""

    def __init__(
        self,
        periods: Ints,
        log_fs: Floats,
        development: Floats,
        per_year: int,
        drift_ratios: Floats = DRIFT_RATIOS,
    ) -> None:
        self.periods, self.log_fs, self.development = periods, log_fs, development
        self._shares = drift_ratios / (per_year + drift_ratios)
        times = periods.astype(float)
        kernels = [
            (1 - share) * np.eye(len(times)) + share * _walk(times, times) for share in self._shares
        ]
        # In these bases the covariance is diagonal, whatever the variance.
        bases = [eigh(np.diag(development), kernel, check_finite=False) for kernel in kernels]
        self._floor = np.maximum([values for values, _ in bases], 0)
        self._rotate = np.array([vectors.T for _, vectors in bases])
        self._log_det = np.linalg.slogdet(np.array(kernels))[1]

    def scatter(self, design: Floats) -> Scatter:
        """Weigh the grid for a design (periods, columns) of full rank."""
        # An orthonormal design keeps the algebra stable, and residuals keep it exact.
        q, r = np.linalg.qr(design)
        plain = q.T @ self.log_fs
        residuals = self.log_fs - q @ plain
        variances = _SCALES * max(residuals @ residuals / (len(q) - q.shape[1]), _EXACT)
        x, y = self._rotate @ q, self._rotate @ residuals
        precision = 1 / (variances[None, :, None] + self._floor[:, None, :])
        products = (x[:, :, :, None] * x[:, :, None, :]).reshape(len(x), len(q), -1)
        information = (precision @ products).reshape(*precision.shape[:2], len(r), len(r))
        score = precision @ (x * y[:, :, None])
        inverse = np.linalg.inv(information)
        shift = np.einsum("gkij,gkj->gki", inverse, score)
        deviance = (
            np.einsum("gkn,gn->gk", precision, y**2)
            - (shift * score).sum(axis=2)
            - np.log(precision).sum(axis=2)
            + np.linalg.slogdet(information)[1]
            + self._log_det[:, None]
        )
        back = np.linalg.inv(r)
        return Scatter(
            times=self.periods.astype(float),
            development=self.development,
            shares=self._shares,
            variances=variances,
            weights=softmax(-deviance / 2),
            beta=(plain + shift) @ back.T,
            beta_error=np.sqrt((back @ inverse * back).sum(axis=3)),
        )


def _walk(rows: Floats, past: Floats) -> Floats:
    """The covariance of a unit random walk that starts at the first past period."""
    return np.asarray(np.minimum.outer(rows, past) - past[0])
