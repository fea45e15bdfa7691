"""Made-up wage and duration tables, for pricing a law in a book that has none of its own."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

_WAGE_SIGMA, _WAGE_BANDS = 0.5, 100
_MEDIAN_DAYS, _DAYS_SIGMA, _LONGEST_DAYS = 14, 1.4, 728

FORMULAS = {
    "wages": (
        f"lognormal with mean 1 and σ = {_WAGE_SIGMA}, in {_WAGE_BANDS} equal bands of workers"
    ),
    "durations": (
        f"lognormal with a median of {_MEDIAN_DAYS} days and σ = {_DAYS_SIGMA}, rounded up to "
        f"whole days and capped at {_LONGEST_DAYS}"
    ),
}


def wages() -> pd.DataFrame:
    """Each band stands at its own mean, so that the table's mean is exactly 1."""
    edges = ndtri(np.linspace(0, 1, _WAGE_BANDS + 1))
    ratios = _WAGE_BANDS * np.diff(ndtr(edges - _WAGE_SIGMA))
    return pd.DataFrame({"wage_ratio": ratios, "workers": 1 / _WAGE_BANDS})


def durations() -> pd.DataFrame:
    days = np.arange(1.0, _LONGEST_DAYS + 1)
    ended = ndtr(np.log(days[:-1] / _MEDIAN_DAYS) / _DAYS_SIGMA)
    return pd.DataFrame({"days": days, "claims": np.diff(ended, prepend=0, append=1)})


TABLES = {"wages": wages, "durations": durations}
