"""Rounding as a worksheet does it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# A product of decimals that is exactly a half can come out a few binary digits short of it.
_NUDGE = 1 + 8 * np.finfo(float).eps


def half_up(values: ArrayLike, decimals: int = 0) -> Floats:
    """Halves go away from zero: 2,362.5 is 2,363, and 1.005 is 1.01. Exact to 14 digits."""
    numbers, scale = np.asarray(values, dtype=float), 10.0**decimals
    return np.asarray(
        np.copysign(np.floor(np.abs(numbers) * scale * _NUDGE + 0.5), numbers) / scale
    )
