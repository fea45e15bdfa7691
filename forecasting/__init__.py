"""Loss ratio forecasts from pandas tables, with no Dash and no I/O.

The names below are the public ones; the modules behind them may change. Each loads when first
used, so that reading a file does not wait for SciPy and statsmodels.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from forecasting.assumptions import Assumptions
    from forecasting.backtesting import Backtest, backtest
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
    "Backtest",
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
    "backtest",
    "chain_ladder",
    "forecast",
    "frequency_monitor",
    "indicate",
    "trend_years",
    "try_change",
]

_HOMES = {
    "Assumptions": "assumptions",
    "Backtest": "backtesting",
    "Basis": "options",
    "DevelopmentSelections": "development_options",
    "Forecast": "results",
    "IndexInfo": "options",
    "Indication": "indication.results",
    "InputError": "errors",
    "SegmentForecast": "results",
    "Selections": "options",
    "Term": "options",
    "TextbookSelections": "options",
    "annual_trend": "trend",
    "backtest": "backtesting",
    "chain_ladder": "development",
    "forecast": "book",
    "frequency_monitor": "monitor",
    "indicate": "indication",
    "trend_years": "trend",
    "try_change": "indication.what_if",
}

if not TYPE_CHECKING:  # a checker that saw this would accept any name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
