"""A review's inputs as one value, which is what is stored, compared and bridged."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, InputError
from forecasting.core.periods import Grain, parse_period
from forecasting.development.triangles import arrange
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.indicate import indicate, indication_horizon, indication_of
from forecasting.indication.results import Indication
from forecasting.inputs.tables import Tables, read_tables
from forecasting.pipeline import checked_horizon, forecast, run
from forecasting.projection.book import unmatched
from forecasting.projection.results import Forecast
from forecasting.projection.segment import Fitted
from forecasting.review.overrides import Override, assumptions_for, segments_named, selections_for
from forecasting.selections.options import Basis
from forecasting.validation.backtesting import DEFAULT_ORIGINS, Backtest, backtest

TABLES = (
    *("experience", "rate_changes", "benefit_changes", "indices", "development_pattern"),
    *("large_losses", "wages"),
)
_USUAL_LEAD = 24  # the most months from the end of the losses to new rates that need no new fit
_Result = TypeVar("_Result", Forecast, Backtest, Indication)


@dataclass(frozen=True)
class ReviewFit:
    """What a review keeps of its one fit. Expenses, profit and loads do not change it."""

    forecast: Forecast
    to_expiry: Forecast  # until the last policy written at new rates expires, or further
    segments: dict[str, Fitted]  # the workings behind `to_expiry`
    reach: int  # the periods in `to_expiry`


def overrides_for_fit(overrides: Sequence[Override], *, dated: bool = True) -> tuple[Override, ...]:
    """The selections that bear on the forecast. If `dated`, also those that set how far it runs."""
    dates = ("effective_date", "term_months") if dated else ()
    return tuple(each for each in overrides if not each.needs_indication or each.what in dates)


@dataclass(frozen=True)
class ReviewInputs:
    tables: Mapping[str, pd.DataFrame]
    basis: Basis
    overrides: tuple[Override, ...] = ()
    file_warnings: tuple[str, ...] = ()  # from reading the tables; every result repeats them

    def forecast(
        self, horizon: int | None = None, index_paths: pd.DataFrame | None = None
    ) -> Forecast:
        given = self.arguments()
        return self._warned(
            forecast(self.tables["experience"], horizon=horizon, index_paths=index_paths, **given)
        )

    def backtest(
        self,
        horizon: int | None = None,
        *,
        models: Sequence[str] | None = None,
        origins: int = DEFAULT_ORIGINS,
        index_lead: int = 0,
        progress: Callable[[float, str], None] | None = None,
    ) -> Backtest:
        tested = backtest(
            self.tables["experience"],
            horizon=horizon,
            models=models,
            origins=origins,
            index_lead=index_lead,
            progress=progress,
            **self.arguments(),
        )
        return self._warned(tested)

    def fit(self, horizon: int | None = None) -> ReviewFit:
        """Fit the book once, far enough ahead for the forecast and for any usual effective date."""
        given = replace(self, overrides=overrides_for_fit(self.overrides))
        book = arrange(self.tables["experience"], self.basis)
        horizon = checked_horizon(horizon, book.grain)
        reach = math.ceil((_USUAL_LEAD + 12 + self.basis.term_months) / book.grain.months)
        # An effective date that is out of reach stops the indication, but not the forecast.
        with suppress(InputError):
            reach = max(reach, given._to_expiry(book.segments, book.grain, book.last_period))
        fitted = run(book, given.read_tables(), self.basis, max(horizon, reach))
        return ReviewFit(
            forecast=self._warned(fitted.forecast(horizon)),
            to_expiry=fitted.forecast(reach),
            segments=fitted.segments(reach),
            reach=reach,
        )

    def is_reached_by(self, fit: ReviewFit) -> bool:
        """Whether a fit runs until the last policy written at these new rates expires."""
        names = [each.segment for each in fit.forecast.segments]
        return self._to_expiry(names, *parse_period(fit.forecast.last_period)) <= fit.reach

    def _to_expiry(self, names: Sequence[str], grain: Grain, last_period: int) -> int:
        return indication_horizon(names, grain, last_period, self.basis, *self._assumptions())

    def indication(self, fit: ReviewFit | None = None) -> Indication:
        """`fit` saves fitting again. It must be of the same tables and `overrides_for_fit`.

        Its dates may differ, so long as it reaches far enough.
        """
        assumptions, own = self._assumptions()
        given = self.arguments()
        if fit is None or not self.is_reached_by(fit):
            rows = self.tables["experience"]
            return self._warned(indicate(rows, assumptions, assumptions_by_segment=own, **given))
        # The fit did not see the selections that bear only on the indication.
        segments = {}
        for name, fitted in fit.segments.items():
            selections = given["by_segment"].get(name, given["selections"])
            segments[name] = replace(fitted, inputs=replace(fitted.inputs, selections=selections))
        result = indication_of(fit.to_expiry, segments, assumptions, own)
        seen = segments_named(overrides_for_fit(self.overrides), assumptions=False)
        names = [each.segment for each in fit.forecast.segments]
        unused = unmatched(names, {"Selections": given["by_segment"].keys() - seen})
        return self._warned(replace(result, caveats=(*unused, *result.caveats)))

    def _assumptions(self) -> tuple[Assumptions, dict[str, Assumptions]]:
        """The book's assumptions, and those of each segment that has its own."""
        named = segments_named(self.overrides, assumptions=True)
        own = {name: assumptions_for(self.overrides, name) for name in named}
        return assumptions_for(self.overrides), own

    def read_tables(self) -> Tables:
        given = self.arguments()
        del given["basis"]
        return read_tables(**given)

    def _warned(self, result: _Result) -> _Result:
        of_files: list[Caveat] = [
            Caveat(text, code=Code.FILE_WARNING) for text in self.file_warnings
        ]
        return replace(result, caveats=(*of_files, *result.caveats))

    def arguments(self) -> dict[str, Any]:
        """The keywords that `forecast`, `backtest` and `indicate` share."""
        named = segments_named(self.overrides, assumptions=False)
        return {
            "rate_changes": self.tables.get("rate_changes"),
            "benefit_changes": self.tables.get("benefit_changes"),
            "indices": self.tables.get("indices"),
            "pattern": self.tables.get("development_pattern"),
            "large_losses": self.tables.get("large_losses"),
            "wages": self.tables.get("wages"),
            "basis": self.basis,
            "selections": selections_for(self.overrides),
            "by_segment": {name: selections_for(self.overrides, name) for name in named},
        }
