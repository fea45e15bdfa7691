"""A review's inputs as one value, which is what is stored, compared and bridged."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from forecasting.book import forecast
from forecasting.indication import indicate
from forecasting.indication.results import Indication
from forecasting.options import Basis
from forecasting.overrides import Override, assumptions_for, segments_named, selections_for
from forecasting.results import Forecast

TABLES = ("experience", "rate_changes", "benefit_changes", "indices", "development_pattern")


@dataclass(frozen=True)
class ReviewInputs:
    tables: Mapping[str, pd.DataFrame]
    basis: Basis
    overrides: tuple[Override, ...] = ()

    def forecast(self, horizon: int | None = None) -> Forecast:
        return forecast(self.tables["experience"], horizon=horizon, **self._arguments())

    def indication(self) -> Indication:
        named = segments_named(self.overrides, assumptions=True)
        return indicate(
            self.tables["experience"],
            assumptions_for(self.overrides),
            assumptions_by_segment={name: assumptions_for(self.overrides, name) for name in named},
            **self._arguments(),
        )

    def _arguments(self) -> dict[str, Any]:
        named = segments_named(self.overrides, assumptions=False)
        return {
            "rate_changes": self.tables.get("rate_changes"),
            "benefit_changes": self.tables.get("benefit_changes"),
            "indices": self.tables.get("indices"),
            "pattern": self.tables.get("development_pattern"),
            "basis": self.basis,
            "selections": selections_for(self.overrides),
            "by_segment": {name: selections_for(self.overrides, name) for name in named},
        }
