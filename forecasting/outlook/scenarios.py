"""Scenarios: the projection under other paths of the indices, and under planned changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from typing import Literal

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints
from forecasting.core.checks import require_one_of, require_ratio, require_whole, within
from forecasting.core.errors import InputError, some_of
from forecasting.core.periods import Grain, long_date, parse_period, year_fraction
from forecasting.core.uncertainty import chance_over
from forecasting.inputs.columns import EVERY_SEGMENT, changes_by_owner, long_indices, words
from forecasting.inputs.indices import AllSeries, Index, build_indices, read_series
from forecasting.inputs.inheritance import compounded, nearest_by_name
from forecasting.onlevel.parallelogram import Change, average_level
from forecasting.outlook.index_paths import (
    Economy,
    MonthlyIndices,
    Move,
    monthly_indices,
    preset_paths,
    typed_paths,
)
from forecasting.outlook.nowcasting import present_period
from forecasting.projection.results import BOUNDS, Forecast
from forecasting.review.inputs import ReviewInputs

Part = Literal["all", "indemnity", "medical"]
Point = tuple[str, str, str, float]  # segment ("" for all), index, date, value
YEARS_AHEAD = 2
_LONGEST_NAME = 40
_RATIOS = ["loss_ratio", *BOUNDS]
_FIGURES = ["period", *_RATIOS, "premium", "losses"]
_POINT = ["segment", "series", "date", "value"]
_FURTHEST_JUMP = 5  # times the value before. Unemployment rose 3.4 times in April 2020.


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """An index follows its typed `moves`, or else its `points`, or else the `economy`.

    Rates change on policies written from `on`, and benefits on accidents from then.
    """

    name: str
    economy: Economy = "baseline"
    moves: tuple[Move, ...] = ()
    points: tuple[Point, ...] = ()
    rate_change: float = 0.0
    benefit_change: float = 0.0
    benefit_part: Part = "all"
    on: date | None = None

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= _LONGEST_NAME:
            raise InputError(f"A scenario needs a name of 1 to {_LONGEST_NAME} characters.")
        require_one_of("The economy", self.economy, Economy)
        require_one_of("The benefits changed", self.benefit_part, Part)
        require_ratio("The rate change", self.rate_change, -0.9, 1)
        require_ratio("The benefit change", self.benefit_change, -0.9, 1)
        for move in self.moves:
            require_whole(f"The months ahead for {move.index}", move.months, 1, 120)
            if not within(move.change, -1e12, 1e12):
                raise InputError(f"The change in {move.index} must be a number.")

    @property
    def moves_indices(self) -> bool:
        return self.economy != "baseline" or bool(self.moves or self.points)


BASELINE, RECESSION, BOOM = PRESETS = (
    Scenario(name="Baseline"),
    Scenario(name="Recession", economy="recession"),
    Scenario(name="Boom", economy="boom"),
)


@dataclass(frozen=True)
class Setting:
    """What every scenario of a book starts from. `years` are the whole ones that it projects."""

    inputs: ReviewInputs
    horizon: int
    baseline: Forecast
    indices: MonthlyIndices
    years: tuple[str, ...]
    default_date: date  # for a planned change
    responses: pd.DataFrame  # `segment`, `index` and `response`, for each link in the projection


@dataclass(frozen=True)
class Outcome:
    """`periods` has the loss ratio, its ranges, `premium` and expected `losses` by `segment`
    ("" is the book) and `period`. `paths` are the index values that the scenario set."""

    scenario: Scenario
    periods: pd.DataFrame
    paths: pd.DataFrame

    def of(self, segment: str) -> pd.DataFrame:
        return self.periods[self.periods["segment"] == segment]


def setting(inputs: ReviewInputs, known: Forecast) -> Setting:
    """Projects to the end of the second calendar year after the present of a `known` forecast."""
    grain, last = known.grain, parse_period(known.last_period)[1]
    present = present_period(grain, last, known.indices_to)
    end = present // grain + YEARS_AHEAD
    horizon = (end + 1) * grain - 1 - last
    baseline = inputs.forecast(horizon)
    responses = [
        (each.segment, name, response)
        for each in baseline.segments
        if each.links is not None
        for name, response in zip(each.links["index"], each.links["response"], strict=True)
    ]
    return Setting(
        inputs=inputs,
        horizon=horizon,
        baseline=baseline,
        indices=monthly_indices(inputs.tables.get("indices"), inputs.basis, end),
        years=tuple(str(year) for year in range(last // grain + 1, end + 1)),
        default_date=Grain.YEAR.last_day(present // grain) + timedelta(days=1),
        responses=pd.DataFrame(responses, columns=["segment", "index", "response"]),
    )


def points_from(table: pd.DataFrame, start: Setting) -> tuple[Point, ...]:
    """From a table laid out as the indices are. Names are matched to the book's in any case."""
    rows, segments = long_indices(table), [each.segment for each in start.baseline.segments]
    for column, names in (("series", list(start.indices.logged)), ("segment", segments)):
        spelled = {name.casefold(): name for name in names}
        rows[column] = [x if x in names else spelled.get(x.casefold(), x) for x in rows[column]]
    rows = rows.assign(date=pd.to_datetime(rows["date"]).dt.strftime("%Y-%m-%d"))
    return tuple(rows[_POINT].itertuples(index=False, name=None))


def run_scenario(start: Setting, scenario: Scenario) -> Outcome:
    """No fitted coefficient changes. Exposure stays as projected, whatever the economy."""
    inputs, result = start.inputs, start.baseline
    paths, on = _paths(start, scenario), _date(start, scenario)
    if scenario.benefit_change:
        law = {"effective_date": [on.isoformat()], "change": scenario.benefit_change}
        planned = pd.DataFrame(law | {"component": scenario.benefit_part})
        laws = pd.concat([inputs.tables.get("benefit_changes"), planned], ignore_index=True)
        inputs = replace(inputs, tables={**inputs.tables, "benefit_changes": laws})
    followed = paths["series"].isin(start.responses["index"]).any()
    if followed or scenario.benefit_change:
        result = inputs.forecast(start.horizon, paths if followed else None)
    frames = {each.segment: each.projection for each in result.segments if not each.reason}
    frames |= {EVERY_SEGMENT: result.total.projection} if result.total.segments else {}
    if not frames:
        return Outcome(scenario, pd.DataFrame(columns=["segment", *_FIGURES]), paths)
    rows = pd.concat(frames, names=["segment"])[_FIGURES].reset_index("segment")
    rows = rows.reset_index(drop=True)
    if scenario.rate_change:
        factors = _premium_factors(
            inputs, result, rows, Change(year_fraction(on), 1 + scenario.rate_change, False)
        )
        rows = rows.assign(
            premium=rows["premium"] * factors, **{c: rows[c] / factors for c in _RATIOS}
        )
    return Outcome(scenario, rows, paths)


def side_by_side(
    outcomes: Sequence[Outcome], segment: str, year: str, target: float | None = None
) -> pd.DataFrame:
    """A row for each, over a year. `points` and `gain`, in premium less losses, are on the first.

    A year's range adds up its periods' ranges, as if they all missed together.
    """
    records = []
    for outcome in outcomes:
        own = outcome.of(segment)
        own = own[own["period"].str.startswith(year)] if len(own) else own
        if len(own):
            ratios = np.average(own[_RATIOS], axis=0, weights=own["premium"])
            money = {column: own[column].sum() for column in ("premium", "losses")}
            named = dict(zip(_RATIOS, ratios, strict=True))
            records.append({"name": outcome.scenario.name, **named, **money})
    rows = pd.DataFrame(records, columns=["name", *_FIGURES[1:]])
    if rows.empty:
        return rows
    left = rows["premium"] - rows["losses"]
    rows = rows.assign(points=rows["loss_ratio"] - rows["loss_ratio"][0], gain=left - left[0])
    if target is None:
        return rows
    require_ratio("The target loss ratio", target, 0.01, 3)
    median, upper_80, upper_95 = rows[["loss_ratio", "upper_80", "upper_95"]].to_numpy().T
    return rows.assign(chance_over=chance_over(median, upper_80, upper_95, target))


def by_segment(outcomes: Sequence[Outcome], year: str) -> pd.DataFrame:
    """Each segment's loss ratio over a year, in a column for each outcome, by its place."""
    columns = {}
    for place, outcome in enumerate(outcomes):
        rows = outcome.periods
        rows = rows[(rows["segment"] != EVERY_SEGMENT) & rows["period"].str.startswith(year)]
        rows = rows.assign(weighted=rows["loss_ratio"] * rows["premium"])
        sums = rows.groupby("segment", sort=False)[["weighted", "premium"]].sum()
        columns[place] = sums["weighted"] / sums["premium"]
    return pd.DataFrame(columns)


def index_values(
    start: Setting, outcomes: Sequence[Outcome], segment: str, name: str, periods: Ints
) -> list[Index]:
    """One of a segment's indices under each outcome, as the model is given it."""

    def own(table: pd.DataFrame) -> AllSeries:
        if {"series", "segment"} <= set(table):  # checking every segment's rows would take long
            segments = words(table, "segment", EVERY_SEGMENT)
            table = table[(table["series"] == name) & segments.isin(["", segment])]
        rows = long_indices(table)
        return read_series(rows[(rows["series"] == name) & rows["segment"].isin(["", segment])])

    series, known = own(start.inputs.tables["indices"]), start.baseline
    built = (
        build_indices(series, own(x.paths), periods, known.grain, known.basis) for x in outcomes
    )
    return [nearest_by_name(each, segment)[name] for each in built]


def _date(start: Setting, scenario: Scenario) -> date:
    known, on = start.baseline, scenario.on or start.default_date
    ended = known.grain.last_day(parse_period(known.last_period)[1])
    end = Grain.YEAR.last_day(int(start.years[-1]))
    if (scenario.rate_change or scenario.benefit_change) and not ended < on <= end:
        raise InputError(
            f"The date must be after {long_date(ended)}, where the losses end, and no later than "
            f"{long_date(end)}."
        )
    return on


def _paths(start: Setting, scenario: Scenario) -> pd.DataFrame:
    found = preset_paths(start.indices, scenario.economy)
    for own in (_given(start, scenario.points), typed_paths(start.indices, scenario.moves)):
        if len(own):
            found = pd.concat([found[~found["series"].isin(own["series"])], own], ignore_index=True)
    return found


def _given(start: Setting, points: Sequence[Point]) -> pd.DataFrame:
    """The points that are still to come. A path on another scale would be a silent boom or bust."""
    rows, kept = pd.DataFrame(list(points), columns=_POINT).sort_values("date"), []
    segments = [each.segment for each in start.baseline.segments]
    for (segment, name), own in rows.groupby(["segment", "series"], sort=False):
        if segment and segment not in segments:
            raise InputError(f"The book has no segment called {segment}.")
        reached = [segment] if segment else segments
        indices = [x for s in reached if (x := start.indices.of(str(s)).get(str(name)))]
        if not indices:
            has = some_of(list(start.indices.logged), 8) or "none"
            raise InputError(f"The book has no index called {name}. It has {has}.")
        if len({id(each) for each in indices}) > 1:
            raise InputError(
                f"Each segment has its own {name}, so its path needs a segment column. Or type it "
                "as a change, which suits them all."
            )
        index = indices[0]
        later = own[own["date"] > index.known_to.isoformat()]
        if later.empty:
            raise InputError(
                f"The path of {name} has no date after {long_date(index.known_to)}, up to which "
                "the index is known."
            )
        if index.logged:
            _require_scale(index, later)
        kept.append(later)
    return pd.concat(kept) if kept else rows


def _require_scale(index: Index, points: pd.DataFrame) -> None:
    before = index.values[index.known][-1]
    for day, value in zip(points["date"], points["value"], strict=True):
        if not before / _FURTHEST_JUMP < value < before * _FURTHEST_JUMP:
            raise InputError(
                f"The path of {index.name} jumps from {before:,g} to {value:,g} on {day}. Give "
                "values on the index's own scale."
            )
        before = value


def _premium_factors(
    inputs: ReviewInputs, result: Forecast, rows: pd.DataFrame, planned: Change
) -> Floats:
    """What each row's premium is multiplied by.

    The change is not added to the table, where a first one would alter how R is measured.
    """
    filed = changes_by_owner(inputs.tables.get("rate_changes"), "rate changes", "new_and_renewal")

    @cache
    def earned(owner: str, period: str) -> float:
        changes = compounded(filed, owner)
        at = np.array([parse_period(period)[1]])
        before, after = (
            average_level(each, at, result.grain, result.basis)[0]
            for each in (changes, [*changes, planned])
        )
        return float(after / before)

    named = {segment for segment, _ in filed}
    pairs = zip(rows["segment"], rows["period"], strict=True)
    factors = pd.Series([earned(name if name in named else "", period) for name, period in pairs])
    members = rows["segment"].isin(result.total.segments)
    raised = (rows["premium"] * factors)[members].groupby(rows["period"]).sum()
    whole = rows["period"].map(raised) / rows["premium"]
    return np.where(rows["segment"] == EVERY_SEGMENT, whole, factors)
