"""Array types, and the one division that the package uses."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top ÷ bottom, and NaN where the bottom is blank, zero or negative."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan), dtype=float)
