"""`trend`: an exponential curve through the latest five years, as practice fits it."""

import numpy as np

from forecasting.models.base import Fit, Panel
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
        return f"fs follows its trend since {since}, {annual:+.1%} a year."

    return linear_fit("trend", scatter, smoother, design.reasons("a trend"), why)
