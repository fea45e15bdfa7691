"""Loss ratio forecasts from pandas tables, with no Dash and no I/O.

The names below are the public ones; the modules behind them may change.
"""

from forecasting.assumptions import Assumptions
from forecasting.book import forecast
from forecasting.development import chain_ladder
from forecasting.development_options import DevelopmentSelections
from forecasting.errors import InputError
from forecasting.indication import indicate
from forecasting.indication.results import Indication
from forecasting.indication.what_if import try_change
from forecasting.monitor import frequency_monitor
from forecasting.options import Basis, IndexInfo, Selections, Term, TextbookSelections
from forecasting.results import Forecast, SegmentForecast
from forecasting.trend import annual_trend, trend_years

__all__ = [
    "Assumptions",
    "Basis",
    "DevelopmentSelections",
    "Forecast",
    "IndexInfo",
    "Indication",
    "InputError",
    "SegmentForecast",
    "Selections",
    "Term",
    "TextbookSelections",
    "annual_trend",
    "chain_ladder",
    "forecast",
    "frequency_monitor",
    "indicate",
    "trend_years",
    "try_change",
]
