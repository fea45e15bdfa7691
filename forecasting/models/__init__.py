"""Step 5: the models of fs. A new one is a file with a `fit`, and a line in MODELS."""

from forecasting.models import auto, economic, latest, level, pooled, trend
from forecasting.models.base import Model

MODELS: dict[str, Model] = {
    "auto": auto.fit,
    "latest": latest.fit,
    "level": level.fit,
    "trend": trend.fit,
    "economic": economic.fit,
    "pooled": pooled.fit,
}
