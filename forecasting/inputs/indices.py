"""Economic indices: what is known, what is forecast, and their values over loss periods."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.core.arrays import Floats, Ints, Mask, mean_where, median_where
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, InputError, percent_change, some_of
from forecasting.core.periods import Grain
from forecasting.inputs.columns import EVERY_SEGMENT, long_indices
from forecasting.selections.options import Basis, Form, Role

_LONGEST_GAP = 2  # missing values in a row that are interpolated
_GROWTH_YEARS = 20  # of history behind an index's usual growth
_STILL_NEW = 0.5  # of a year's growth that still counts as recent a year later
_HALF_LIFE = 6  # months in which unusual growth fades by half
_SEASONAL_YEARS = 3  # of history from which an index's seasons are measured
# A jump is over this size in logs, and over this many times the index's usual step.
_JUMP_IN_A_YEAR, _JUMP_WITHIN_A_YEAR, _USUAL_STEPS = 0.1, 0.05, 10
_PANDEMIC = np.array(["2020-03", "2020-12"], dtype="datetime64[M]").astype(np.int64) + 1970 * 12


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
        """The index in the given form, and the standard error of that.

        recent growth(t) = the one-year change − its median + ½ × recent growth(a year before)
        """
        scaled = np.log(self.values) if self.logged else self.values
        places = periods - self.first
        if form == "level":
            return scaled[places], self.error[places]
        back = 1 if form == "change" else int(grain)
        changes = scaled[back:] - scaled[:-back]
        past = changes[self.known[back:] & ~np.isnan(changes)]
        if form == "recent_growth":
            return _recent(changes, past, back)[places - back], self.error[places]
        # However far ahead, a change is no less certain than changes have been variable.
        usual = past.std() if len(past) > 1 else np.inf
        return changes[places - back], np.minimum(self.error[places], usual)


def _recent(changes: Floats, past: Floats, per_year: int) -> Floats:
    excess = changes - (np.median(past) if len(past) else np.nan)
    recent = np.nan_to_num(excess)
    for at in range(per_year, len(recent)):
        recent[at] += _STILL_NEW * recent[at - per_year]
    return np.where(np.isnan(excess), np.nan, recent)


@dataclass(frozen=True)
class Series:
    """One index as it was given, in date order."""

    days: NDArray[np.datetime64]
    values: Floats


AllSeries = dict[str, dict[str, Series]]  # by segment and name


def read_series(table: pd.DataFrame | None) -> AllSeries:
    """Each segment's own indices by name, with those for all under EVERY_SEGMENT."""
    found: AllSeries = {}
    if table is None:
        return found
    rows = long_indices(table)
    days, values = rows["date"].to_numpy().astype("datetime64[D]"), rows["value"].to_numpy()
    groups = rows.groupby(["segment", "series"], sort=False).indices
    for key, places in sorted(groups.items(), key=lambda item: item[1][0]):
        segment, name = cast("tuple[str, str]", key)
        order = places[np.argsort(days[places])]
        found.setdefault(segment, {})[name] = Series(days[order], values[order])
    return found


def build_indices(
    series: AllSeries, paths: AllSeries, periods: Ints, grain: Grain, basis: Basis
) -> dict[str, dict[str, Index]]:
    """The series as known at `basis.as_of`, carried on by `paths` and then by forecast."""
    built: dict[str, dict[str, Index]] = {EVERY_SEGMENT: {}}
    for segment in series | paths:
        own_paths = paths.get(segment, {})
        shared = {n: each for n, each in series.get(EVERY_SEGMENT, {}).items() if n in own_paths}
        for name, each in (shared | series.get(segment, {})).items():
            path = own_paths.get(name) or paths.get(EVERY_SEGMENT, {}).get(name)
            if index := _build(name, each, path, periods, grain, basis):
                built.setdefault(segment, {})[name] = index
    return built


def _build(
    name: str, series: Series, path: Series | None, periods: Ints, grain: Grain, basis: Basis
) -> Index | None:
    info, as_of = basis.index_info(name), basis.as_of
    seen = series.days <= np.datetime64(as_of or date.max)
    if seen.sum() < 2:
        return None
    own, times, observed = _on_own_grain(series.days[seen], series.values[seen])
    if as_of is not None:
        # Months that had ended by then, less those still waiting to be published.
        ended = Grain.MONTH.containing(as_of + timedelta(days=1))
        published = (times + 1) * own.months + info.publication_lag <= ended
        times, observed = times[published], observed[published]
    if len(times) < 2:
        return None
    values, caveats = _fill_gaps(name, times, observed, own)
    if own < grain:
        text = f"{name} has one value a {own.noun}, which stands for each {grain.noun} in it."
        caveats.append(Caveat(text, serious=False, code=Code.INDEX_LESS_FREQUENT))
    count, logged = len(values), bool(observed.min() > 0)
    if logged and info.role != "other":
        caveats += _jumps(name, values, int(times[0]), own, int(periods[0]) * grain.months)
    if path is not None:
        values = np.append(values, _follow(path, own, int(times[-1]), values[-1]))
        if logged and np.nanmin(values) <= 0:
            raise InputError(f"The path of {name} reaches zero, which the index never has.")

    weights = _exposure_by_month(grain, basis)
    months = periods[:, None] * grain.months + np.arange(len(weights))
    places = months // own.months - times[0]
    steps = max(int(places.max()) + 1 - len(values), 0)
    scaled = np.log(values) if logged else values
    ahead, error = _extend(scaled, own, steps)
    if info.role == "benchmark":
        # A loss ratio has a pricing cycle and no usual growth, so its last year repeats.
        ahead = np.resize(_last_year(scaled, own), steps)
    elif steps and own is not Grain.YEAR and len(values) <= _SEASONAL_YEARS * own:
        text = (
            f"{name} is too short to measure its seasons, so a seasonal swing would be forecast "
            f"as growth. Give it more than {_SEASONAL_YEARS} years of values."
        )
        caveats.append(Caveat(text, code=Code.INDEX_TOO_SHORT))
    # The NaN at the end answers for months before the series starts.
    whole = np.concatenate([values, np.exp(ahead) if logged else ahead, [np.nan]])
    errors = np.concatenate([np.zeros(len(values)), error, [0]])
    places = np.maximum(places, -1)
    return Index(
        name=name,
        role=info.role,
        first=int(periods[0]),
        values=whole[places] @ weights,
        known=places[:, -1] < count,
        error=errors[places] @ weights,
        logged=logged,
        known_to=own.last_day(times[-1]),
        caveats=tuple(caveats),
    )


def _last_year(scaled: Floats, own: Grain) -> Floats:
    year = scaled[-own:]
    return year if len(year) == own and not np.isnan(year).any() else scaled[-1:]


def _months(days: NDArray[np.datetime64]) -> Ints:
    return days.astype("datetime64[M]").astype(np.int64) + 1970 * 12


def _means(times: Ints, values: Floats) -> tuple[Ints, Floats]:
    distinct, places = np.unique(times, return_inverse=True)
    return distinct, np.bincount(places, values) / np.bincount(places)


def _on_own_grain(days: NDArray[np.datetime64], values: Floats) -> tuple[Grain, Ints, Floats]:
    """Values by month, quarter or year, whichever the dates show. Weeks average to months."""
    months = _months(days)
    gaps = np.diff(months)
    step, weekly = np.gcd.reduce(gaps), not gaps.all()
    coarser = (g for g in (Grain.YEAR, Grain.QUARTER) if step % g.months == 0 and not weekly)
    own = next(coarser, Grain.MONTH)
    times, means = _means(months // own.months, values)
    unfinished = weekly and _months(days[-1:] + np.timedelta64(7, "D"))[0] == months[-1]
    return (own, times[:-1], means[:-1]) if unfinished else (own, times, means)


def _fill_gaps(name: str, times: Ints, observed: Floats, own: Grain) -> tuple[Floats, list[Caveat]]:
    every = np.arange(times[0], times[-1] + 1)
    after = np.searchsorted(times, every)
    missing = times[after] != every
    short = times[after] - times[after - 1] <= _LONGEST_GAP + 1
    outcomes = (
        (missing & short, "they are interpolated"),
        (missing & ~short, "their periods are not fitted"),
    )
    caveats = [
        Caveat(
            f"{name} lacks values for {some_of(own.labels(every[gap]))}: {outcome}.",
            code=Code.INDEX_GAPS,
        )
        for gap, outcome in outcomes
        if gap.any()
    ]
    return np.where(missing & ~short, np.nan, np.interp(every, times, observed)), caveats


def _jumps(name: str, values: Floats, first: int, own: Grain, since: int) -> list[Caveat]:
    """The largest step that looks like a new base, a new unit or a mistyped value.

    Employment really did jump in 2020, so only a doubling or halving counts then. A step before
    month `since` counts for as much of it as recent growth still holds.
    """
    steps = np.diff(np.log(values))
    times, steps = (first + 1 + np.arange(len(steps)))[~np.isnan(steps)], steps[~np.isnan(steps)]
    months, least = times * own.months, _JUMP_IN_A_YEAR if own == 1 else _JUMP_WITHIN_A_YEAR
    in_pandemic = (months + own.months > _PANDEMIC[0]) & (months <= _PANDEMIC[1])
    limits = np.where(in_pandemic, np.log(2), least) * 2 ** (np.maximum(since - months, 0) / 12)
    if not (large := np.abs(steps) > limits).any():
        return []
    cycle = int(own) if len(steps) >= _SEASONAL_YEARS * own else 1
    typical = median_where(steps, times % cycle == np.arange(cycle)[:, None])
    unusual = np.abs(steps - typical[times % cycle])
    found = large & (unusual > np.maximum(limits, _USUAL_STEPS * np.median(unusual)))
    if not found.any():
        return []
    # A mistyped value steps away and back again, and the first of the two is the one to name.
    at = np.flatnonzero(found & (unusual > 0.8 * unusual[found].max()))[0]
    jump = percent_change(np.expm1(steps[at]), 0)
    text = (
        f"{name} jumps by {jump} in {own.label(int(times[at]))}, which the "
        "projection takes as real. Check for a change of base or unit, or a mistyped value."
    )
    return [Caveat(text, code=Code.INDEX_JUMPS)]


def _follow(path: Series, own: Grain, last: int, value: float) -> Floats:
    """The values after `last`, in straight lines through the path's points."""
    times, points = _means(_months(path.days) // own.months, path.values)
    later = times > last
    steps = np.arange(last + 1, times[-1] + 1)
    return np.asarray(np.interp(steps, [last, *times[later]], [value, *points[later]]))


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
    if not steps:
        return np.zeros(0), np.zeros(0)
    growth = np.diff(scaled[-_GROWTH_YEARS * own - 1 :])
    growth = np.where(np.isnan(growth), 0 if np.isnan(growth).all() else np.nanmean(growth), growth)
    cycle = int(own) if len(growth) >= _SEASONAL_YEARS * own else 1
    season = np.arange(len(growth) + steps) % cycle
    past = season[: len(growth)]
    typical = median_where(growth, past == np.arange(cycle)[:, None])
    # One shock, such as April 2020, must not become a season.
    limit = 6 * np.median(np.abs(growth - typical[past]))
    tamed = typical[past] + np.clip(growth - typical[past], -limit, limit)
    usual = np.bincount(past, tamed) / np.bincount(past)

    ahead = np.arange(1, steps + 1)
    excess = (tamed - usual[past])[-own:].mean() * 0.5 ** (ahead * own.months / _HALF_LIFE)
    path = scaled[-1] + np.cumsum(usual[season[len(growth) :]] + excess)
    wander = np.cumsum(np.append(0, growth - usual[past]))
    longest = max(min(len(growth) // 3, steps), 1)
    ends = np.arange(len(wander)) + np.arange(1, longest + 1)[:, None]
    moves = wander[np.minimum(ends, len(growth))] - wander
    spread = np.sqrt(mean_where(moves**2, ends <= len(growth)))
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
