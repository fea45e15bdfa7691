"""Loss ratio forecasts from pandas tables, with no Dash and no I/O.

The names below are the public ones; the modules behind them may change.
"""

from forecasting.book import forecast
from forecasting.development import chain_ladder
from forecasting.errors import InputError
from forecasting.monitor import frequency_monitor
from forecasting.options import Basis, IndexInfo, Selections, Term
from forecasting.results import Forecast, SegmentForecast
from forecasting.trend import annual_trend, trend_years

__all__ = [
    "Basis",
    "Forecast",
    "IndexInfo",
    "InputError",
    "SegmentForecast",
    "Selections",
    "Term",
    "annual_trend",
    "chain_ladder",
    "forecast",
    "frequency_monitor",
    "trend_years",
]
