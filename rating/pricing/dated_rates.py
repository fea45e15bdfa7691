"""Loss costs and multipliers, each as in force on a date."""

from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from rating.core.errors import InputError
from rating.core.rounding import Floats
from rating.experience.inputs import Codes, coded_text

EVER = 1  # the day of a row with no date. Days are counted as `date.toordinal` counts them
EVERY_TIER = "Every tier"
DAYS = date.max.toordinal() + 1  # owner × DAYS + day is one number that sorts by both


@dataclass(frozen=True)
class Names:
    """A column of text, as each row's place in `texts`. A blank is an empty text."""

    at: Codes
    texts: tuple[str, ...]

    @classmethod
    def of(cls, table: pd.DataFrame, column: str) -> "Names":
        at, texts = coded_text(table, column)
        return cls(at, tuple(texts))

    def __getitem__(self, rows: np.ndarray) -> "Names":
        return Names(self.at[rows], self.texts)

    def spelled(self, blank: str = "") -> pd.Categorical:
        places, distinct = pd.factorize(np.array([text or blank for text in self.texts], object))
        return pd.Categorical.from_codes(places[self.at], pd.Index(distinct))


def days_in(table: pd.DataFrame, column: str) -> Codes:
    names = Names.of(table, column)
    try:
        days = [date.fromisoformat(text[:10]).toordinal() if text else EVER for text in names.texts]
    except ValueError as error:
        raise InputError(f"{column} must hold dates such as 2024-07-01. {error}.") from None
    return np.array(days, np.intp)[names.at]


class DatedRates:
    """One column of a table, by state, by class or tier, and by effective date.

    A row holds from its date until the next. A state's own row comes before the one for every
    state, and a tier's own row before the one for every tier. Letter case does not matter.
    """

    def __init__(self, table: pd.DataFrame, name: str, key: str, column: str) -> None:
        if column not in table or table[column].isna().all():
            raise InputError(f"The {name} table has no {column}.")
        rows = table[table[column].notna()]
        self.rows = pd.DataFrame(
            {
                "segment": Names.of(rows, "segment").spelled().astype("str"),
                "key": Names.of(rows, key).spelled().astype("str"),
                "day": days_in(rows, "effective_date"),
                "value": rows[column].to_numpy(),
            }
        )
        self._by_key = self.rows.set_index("key")
        self._names = tuple(sorted(self.rows["key"].unique()))
        folded = [self.rows[each].str.casefold() for each in ("segment", "key")]
        owner, owners = pd.MultiIndex.from_arrays(folded).factorize()
        self._owners = {pair: place for place, pair in enumerate(owners)}
        keys = owner * DAYS + self.rows["day"].to_numpy()
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        days = self.rows["day"].groupby(folded[0]).unique()
        self._dated = {state: [*map(date.fromordinal, each)] for state, each in days.items()}

    @classmethod
    def loss_costs(cls, classes: pd.DataFrame) -> "DatedRates":
        return cls(classes, "classes", "class_code", "loss_cost")

    @classmethod
    def multipliers(cls, multipliers: pd.DataFrame) -> "DatedRates":
        return cls(multipliers, "multipliers", "tier", "lcm")

    def places(self, states: Names, keys: Names, days: Codes | int) -> Codes:
        """The place in `rows` of the one in force for each, or -1."""
        found, days = np.full(len(keys.at), -1), np.broadcast_to(days, len(keys.at))
        count = len(keys.texts)
        pair, pairs = pd.factorize(states.at * count + keys.at)
        wanted = [
            (states.texts[each // count].casefold(), keys.texts[each % count].casefold())
            for each in pairs.tolist()
        ]
        for own_state, own_key in product((True, False), repeat=2):
            asked = ((state if own_state else "", key if own_key else "") for state, key in wanted)
            owner = np.array([self._owners.get(each, -1) for each in asked], np.intp)[pair]
            rows = np.flatnonzero((found < 0) & (owner >= 0))
            last = np.searchsorted(self._keys, owner[rows] * DAYS + days[rows], "right") - 1
            own = (last >= 0) & (self._keys[last] // DAYS == owner[rows])
            found[rows[own]] = self._order[last[own]]
        return found

    def on(self, states: Names, keys: Names, days: Codes | int) -> Floats:
        """NaN where none is in force."""
        values = np.append(self.rows["value"].to_numpy(float), np.nan)
        return values[self.places(states, keys, days)]

    def of_state(self, state: str, on: date) -> pd.DataFrame:
        """The rows in force there, by class or tier."""
        at = np.arange(len(self._names))
        found = self.places(Names(0 * at, (state,)), Names(at, self._names), on.toordinal())
        return self._by_key.iloc[pd.unique(found[found >= 0])]

    def with_previous(self) -> pd.DataFrame:
        """`rows`, each with the value that it follows, or NaN."""
        rows = self.rows.iloc[self._order]
        return rows.assign(previous=rows["value"].groupby(self._keys // DAYS).shift())

    def by_tier(self, state: str, on: date) -> "pd.Series[float]":
        """The multipliers in force there."""
        return self.of_state(state, on)["value"].rename({"": EVERY_TIER})

    def first(self, state: str) -> date:
        """The day on which the table starts there."""
        return min(self._days(state), default=date.min)

    def dates(self, state: str) -> set[date]:
        """The later days, on which a rate there changes."""
        return self._days(state) - {self.first(state)}

    def _days(self, state: str) -> set[date]:
        return {*self._dated.get("", ()), *self._dated.get(state.casefold(), ())}
