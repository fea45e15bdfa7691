"""Economic indices: what is known, what is forecast, and their values over loss periods."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, Ints, Mask
from forecasting.errors import Caveat, some_of
from forecasting.inputs import EVERY_SEGMENT
from forecasting.options import Basis, Form, Role
from forecasting.periods import Grain

_LONGEST_GAP = 2  # missing values in a row that are interpolated
_GROWTH_YEARS = 20  # of history behind an index's usual growth
_HALF_LIFE = 6  # months in which unusual growth fades by half


@dataclass(frozen=True)
class Index:
    """One index averaged over each of a run of periods that starts at `first`.

    `error` is the standard error of the scaled value, zero where it is `known`.
    """

    name: str
    role: Role
    first: int
    values: Floats
    known: Mask
    error: Floats
    logged: bool  # false for a series that reaches zero, which enters as it is
    known_to: date
    caveats: tuple[Caveat, ...]

    def at(self, periods: Ints) -> Floats:
        return self.values[periods - self.first]

    def regressor(self, periods: Ints, form: Form, grain: Grain) -> tuple[Floats, Floats]:
        """The index in the given form, and the standard error of that."""
        scaled = np.log(self.values) if self.logged else self.values
        places = periods - self.first
        if form == "level":
            return scaled[places], self.error[places]
        back = 1 if form == "change" else int(grain)
        changes = scaled[back:] - scaled[:-back]
        past = changes[self.known[back:] & ~np.isnan(changes)]
        # However far ahead, a change is no less certain than changes have been variable.
        usual = past.std() if len(past) > 1 else np.inf
        return changes[places - back], np.minimum(self.error[places], usual)


def build_indices(
    table: pd.DataFrame, periods: Ints, grain: Grain, basis: Basis
) -> dict[str, dict[str, Index]]:
    """Each segment's own indices by name, with those for all under EVERY_SEGMENT."""
    built: dict[str, dict[str, Index]] = {EVERY_SEGMENT: {}}
    for (segment, name), rows in table.groupby(["segment", "series"], sort=False):
        series = rows.set_index("date")["value"].sort_index()
        if basis.as_of is not None:
            series = series[: pd.Timestamp(basis.as_of)]
        if index := _build(str(name), series, periods, grain, basis):
            built.setdefault(str(segment), {})[str(name)] = index
    return built


def _build(
    name: str, series: "pd.Series[float]", periods: Ints, grain: Grain, basis: Basis
) -> Index | None:
    info = basis.index_info(name)
    own, observed = _on_own_grain(series)
    if basis.as_of is not None:
        # Months that had ended by then, less those still waiting to be published.
        ended = basis.as_of.year * 12 + basis.as_of.month - 1
        ended += Grain.MONTH.last_day(ended) == basis.as_of
        observed = observed[(observed.index + 1) * own.months + info.publication_lag <= ended]
    if len(observed) < 2:
        return None
    start, last = int(observed.index[0]), int(observed.index[-1])
    values, caveats = _fill_gaps(name, observed.reindex(range(start, last + 1)), own)
    if own < grain:
        text = f"{name} has one value a {own.noun}, which stands for each {grain.noun} in it."
        caveats.append(Caveat(text, serious=False))

    weights = _exposure_by_month(grain, basis)
    months = periods[:, None] * grain.months + np.arange(len(weights))
    places = months // own.months - start
    logged = bool(np.nanmin(values) > 0)
    steps = max(int(places.max()) + 1 - len(values), 0)
    ahead, error = _extend(np.log(values) if logged else values, own, steps)
    # The NaN at the end answers for months before the series starts.
    path = np.concatenate([values, np.exp(ahead) if logged else ahead, [np.nan]])
    errors = np.concatenate([np.zeros(len(values)), error, [0]])
    places = np.maximum(places, -1)
    return Index(
        name=name,
        role=info.role,
        first=int(periods[0]),
        values=path[places] @ weights,
        known=places[:, -1] < len(values),
        error=errors[places] @ weights,
        logged=logged,
        known_to=own.last_day(last),
        caveats=tuple(caveats),
    )


def _on_own_grain(series: "pd.Series[float]") -> tuple[Grain, "pd.Series[float]"]:
    """Values by month, quarter or year, whichever the dates show. Weeks average to months."""
    days = pd.DatetimeIndex(series.index)
    months = (days.year * 12 + days.month - 1).to_numpy()
    step = np.gcd.reduce(np.diff(months)) if len(months) > 1 else 1
    weekly = len(np.unique(months)) < len(months)
    coarser = (g for g in (Grain.YEAR, Grain.QUARTER) if step % g.months == 0 and not weekly)
    own = next(coarser, Grain.MONTH)
    means = series.groupby(months // own.months).mean()
    unfinished = weekly and days[-1].days_in_month - days[-1].day >= 7
    return own, means.iloc[:-1] if unfinished else means


def _fill_gaps(name: str, values: "pd.Series[float]", own: Grain) -> tuple[Floats, list[Caveat]]:
    missing = values.isna()
    short = missing & (missing.groupby((~missing).cumsum()).transform("sum") <= _LONGEST_GAP)
    outcomes = (
        (short, "they are interpolated"),
        (missing & ~short, "their periods are not fitted"),
    )
    caveats = [
        Caveat(f"{name} lacks values for {some_of(own.labels(values.index[gap]))}: {outcome}.")
        for gap, outcome in outcomes
        if gap.any()
    ]
    return np.asarray(values.mask(short, values.interpolate()), dtype=np.float64), caveats


def _exposure_by_month(grain: Grain, basis: Basis) -> Floats:
    """The share of a period's accidents in each month from its start."""
    weights = np.ones(grain.months)
    if basis.periods == "policy":
        # A policy written in mid-month covers half of its first and last months.
        weights = np.convolve(weights, np.convolve(np.ones(basis.term_months), [1, 1]))
    return np.asarray(weights / weights.sum())


def _extend(scaled: Floats, own: Grain, steps: int) -> tuple[Floats, Floats]:
    """Carry a series on at its usual growth for the season, plus the last year's excess, fading.

    The error k steps on is the spread of its past k-step moves.
    """
    growth = np.diff(scaled[-_GROWTH_YEARS * own - 1 :])
    growth = np.where(np.isnan(growth), 0 if np.isnan(growth).all() else np.nanmean(growth), growth)
    cycle = int(own) if len(growth) >= 3 * own else 1
    season = np.arange(len(growth) + steps) % cycle
    past = season[: len(growth)]
    typical = np.array([np.median(growth[past == s]) for s in range(cycle)])
    # One shock, such as April 2020, must not become a season.
    limit = 6 * np.median(np.abs(growth - typical[past]))
    tamed = typical[past] + np.clip(growth - typical[past], -limit, limit)
    usual = np.bincount(past, tamed) / np.bincount(past)

    ahead = np.arange(1, steps + 1)
    excess = (tamed - usual[past])[-own:].mean() * 0.5 ** (ahead * own.months / _HALF_LIFE)
    path = scaled[-1] + np.cumsum(usual[season[len(growth) :]] + excess)
    wander = np.cumsum(np.append(0, growth - usual[past]))
    longest = max(min(len(growth) // 3, steps), 1)
    spread = [np.sqrt(np.mean((wander[k:] - wander[:-k]) ** 2)) for k in range(1, longest + 1)]
    measured = np.minimum(ahead, longest)
    return path, np.maximum.accumulate(spread)[measured - 1] * np.sqrt(ahead / measured)


def wage_level(indices: dict[str, Index], periods: Ints) -> tuple[Floats, str] | None:
    """Average wages and their source: a wage index, or a payroll index over an employment one."""
    by_role = {index.role: index for index in reversed(indices.values()) if index.logged}
    if wage := by_role.get("wage"):
        return wage.at(periods), wage.name
    if (payroll := by_role.get("payroll")) and (workers := by_role.get("employment")):
        return payroll.at(periods) / workers.at(periods), f"{payroll.name} ÷ {workers.name}"
    return None
