"""How the accuracy benchmark runs the product: on files, as `ratelevel forecast` does."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from cli import inputs
from forecasting import Forecast
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override

BOOK = "(book)"
KEYS = ["segment", "period"]
BASELINE = "baseline trend"
WITHOUT_INDICES = "auto, no indices"


def from_files(
    experience: pd.DataFrame, indices: pd.DataFrame, as_of: datetime | None = None, unit: float = 1
) -> ReviewInputs:
    with TemporaryDirectory() as folder:
        losses, series = Path(folder, "experience.csv"), Path(folder, "indices.csv")
        experience.to_csv(losses, index=False)
        indices.to_csv(series, index=False)
        return inputs.read(inputs.Flags(losses, indices=[series], as_of=as_of, unit=unit), None)[0]


def by_product(
    experience: pd.DataFrame,
    indices: pd.DataFrame,
    models: Sequence[str],
    horizon: int,
    as_of: datetime | None = None,
    unit: float = 1,
) -> dict[str, pd.DataFrame]:
    """Each model's projections."""
    given = from_files(experience, indices, as_of, unit)
    found = {}
    for model in models:
        chosen = Override("terms", []) if model == WITHOUT_INDICES else Override("model", model)
        found[model] = _projections(replace(given, overrides=(chosen,)).forecast(horizon))
    return found


def _projections(result: Forecast) -> pd.DataFrame:
    frames = [
        each.projection.assign(
            segment=each.segment,
            linked=each.links is not None and len(each.links) > len(each.borrowed),
        )
        for each in result.segments
        if each.reason is None
    ]
    return pd.concat([*frames, result.total.projection.assign(segment=BOOK)])


def baselines(past: pd.DataFrame, origin: int) -> dict[str, pd.DataFrame]:
    """From each segment's `ratio` by `period`, for the two years after `origin`."""
    trend, last, lagged = [], [], []
    for segment, own in past.groupby("segment"):
        line = np.polyfit(own["period"][-5:] - origin, np.log(own["ratio"][-5:]), 1)
        for step in (1, 2):
            trend.append((segment, str(origin + step), np.exp(np.polyval(line, step))))
            last.append((segment, str(origin + step), own["ratio"].iloc[-1]))
            lagged.append((segment, str(origin + step), own["ratio"].iloc[-2]))
    found = {BASELINE: trend, "baseline two-year lag": lagged, "baseline latest year": last}
    return {name: pd.DataFrame(rows, columns=[*KEYS, "loss_ratio"]) for name, rows in found.items()}


def beside(truth: pd.DataFrame, found: dict[str, pd.DataFrame], origin: int) -> pd.DataFrame:
    """Every outcome for every model, whether or not it made a forecast."""
    return pd.concat(
        truth.merge(table, how="left", on=KEYS).assign(model=name, origin=origin)
        for name, table in found.items()
    )
