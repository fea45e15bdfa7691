"""`trend`: an exponential curve through the latest five years, or the selected window.

    log fs(t) = a + b × t + season(t), and the annual trend is exp(b) − 1.

The fit is by least squares, with each period weighted by σ² ÷ (σ² + its development variance),
where σ² is the variance of a mature period. For mature annual data it is the exponential trend of
Werner and Modlin, Basic Ratemaking, chapter 6. Loss ratios that grow by 10% a year go on doing so:

>>> import pandas as pd
>>> from forecasting import Selections, forecast
>>> losses = {"period": range(2021, 2025), "ultimate_losses": [500, 550, 605, 665.5]}
>>> book = pd.DataFrame(losses).assign(earned_premium=1000)
>>> result = forecast(book, selections=Selections(model="trend"))
>>> result.total.projection["loss_ratio"].round(5).tolist()
[0.73205]
"""

import numpy as np

from forecasting.core.errors import percent_change
from forecasting.models.base import Fit, ModelSpec, Panel
from forecasting.models.linear import base_design, linear_fit, scatter_about_trend

DEFAULT_YEARS = 5


def fit(panel: Panel) -> Fit:
    recent = panel.periods > panel.last[:, None] - DEFAULT_YEARS * panel.grain
    design = base_design(panel, panel.rows & (recent | panel.windowed[:, None]), trend=True)
    # Five years seldom hold a turn of the cycle, so the range is measured on the whole history.
    scatter = panel.once(scatter_about_trend)
    smoother, coefficients = design.least_squares(scatter.development_weights)

    def why(row: int) -> str:
        annual = np.expm1(coefficients[row, 1] @ panel.log_fs[row])
        since = panel.grain.label(panel.periods[design.rows[row]][0])
        return f"{panel.opening} follows its trend since {since}, {percent_change(annual)} a year."

    return linear_fit(scatter, smoother, design.reasons("a trend"), why)


TREND = ModelSpec(
    "trend",
    "Exponential trend",
    "The loss cost index follows an exponential curve through the latest five years, or the "
    "window selected.",
    fit,
)
