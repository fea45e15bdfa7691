"""Step 5: the models of fs. A new one is a file with a `fit`, and a line in MODELS."""

from collections.abc import Callable

from forecasting.models import auto, economic, latest, level, trend
from forecasting.models.base import Fit, Problem

MODELS: dict[str, Callable[[Problem], Fit]] = {
    "auto": auto.fit,
    "latest": latest.fit,
    "level": level.fit,
    "trend": trend.fit,
    "economic": economic.fit,
}
