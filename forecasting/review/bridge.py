"""Why an indication changed: move from one review's inputs to the next's, a kind at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecasting.core.errors import InputError, some_of
from forecasting.indication.results import Indication
from forecasting.inputs.columns import GROUP
from forecasting.inputs.experience import LOSS_COLUMNS
from forecasting.inputs.groups import has_groups, segment_totals
from forecasting.projection.results import Forecast
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from forecasting.selections.from_policies import FROM_POLICIES
from forecasting.selections.merit import RATED_MERIT

UPGRADE, RATING, POLICIES, MIX = "Method", "Rated book", "Policies", "Industry mix"
_METHOD, _PLANNED = "indication_method", "planned_mix"


@dataclass(frozen=True)
class Bridge:
    """`steps` has a row for each cause, and a column for the book ("") and for each segment.

    A column's steps lead exactly from its `start` to its `end`, as indicated changes.
    """

    start: dict[str, float]
    end: dict[str, float]
    steps: pd.DataFrame
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Waypoints:
    """The indicated changes after each cause but the last. A cause that moves nothing has none."""

    changes: dict[str, dict[str, float]]
    notes: tuple[str, ...]


def bridge(old: ReviewInputs, was: Indication, new: ReviewInputs, now: Indication) -> Bridge:
    """Each step = the indicated change with one more kind of input updated − the change before.

    `was` is the result as it was locked, which a later release may not reproduce exactly.
    """
    found = waypoints(old, was, new, now, lambda inputs: indicated_changes(inputs.indication()))
    return bridge_through(found, was, now)


def waypoints(
    old: ReviewInputs,
    was: Indication,
    new: ReviewInputs,
    now: Indication,
    measure: Callable[[ReviewInputs], dict[str, float]],
) -> Waypoints:
    """All of a bridge's work. Only the overrides that `moves_waypoints` picks change it."""
    old, new = _dated(old, was), _dated(new, now)
    changes, notes, last = dict[str, dict[str, float]](), [], None
    for cause, inputs in _stages(old, was, new):
        changes[cause] = {}
        if last is None or not _same(inputs, last):
            try:
                changes[cause] = indicated_changes(now) if _same(inputs, new) else measure(inputs)
            except InputError as error:
                notes.append(f"{cause} cannot be measured alone, so it is in a later step. {error}")
            last = inputs
    return Waypoints(changes, tuple(notes))


def moves_waypoints(override: Override) -> bool:
    """Assumptions come last, and the change to file has no part in the indicated change."""
    last = override.is_assumption and override.what != "effective_date"
    return not (last or override.is_statement or override.what == "filed_change")


def bridge_through(way: Waypoints, was: Indication, now: Indication) -> Bridge:
    start, end = indicated_changes(was), indicated_changes(now)
    names = [name for name in end if name in start]
    reached, steps, notes = {name: start[name] for name in names}, {}, list(way.notes)
    for cause, found in (way.changes | {"Assumptions": end}).items():
        steps[cause] = {name: found.get(name, reached[name]) - reached[name] for name in names}
        reached = {name: found.get(name, reached[name]) for name in names}
    notes += _membership(was, now)
    table = pd.DataFrame.from_dict(steps, orient="index", columns=names)
    return Bridge({n: start[n] for n in names}, {n: end[n] for n in names}, table, tuple(notes))


def with_changes_of_model(found: Bridge, was: Forecast, now: Forecast) -> Bridge:
    """`auto` may lean on another model after new data, which no step of its own would show."""
    before = {each.segment: each for each in was.segments if not each.reason}
    moved = [
        each.segment
        for each in now.segments
        if (old := before.get(each.segment))
        and not each.reason
        and old.selections.model == each.selections.model
        and old.model != each.model
    ]
    if not moved:
        return found
    note = (
        f"The automatic model now leans on a different kind of fit for {some_of(moved)}. That "
        "effect is in the step that caused it. The Forecast page gives each review's model."
    )
    return replace(found, notes=(*found.notes, note))


def _membership(was: Indication, now: Indication) -> Iterator[str]:
    """The book's change moves when a segment leaves or joins, though no segment's own does."""
    for side, other, verb in ((was, now, "Left"), (now, was, "Joined")):
        premium = {name: side[name].rates.premium for name in side.in_total}
        moved = sorted(set(premium) - set(other.in_total), key=lambda name: (-premium[name], name))
        if moved:
            share = sum(premium[name] for name in moved) / sum(premium.values())
            yield (
                f"{verb} the book's total, with {share:.1%} of its premium: {some_of(moved)}. "
                "The book's steps include that change of mix."
            )


def _dated(inputs: ReviewInputs, result: Indication) -> ReviewInputs:
    """A default effective date moves with the data, and would otherwise pass for new data."""
    default = Override("effective_date", result.default_date.isoformat())
    stated = any(each.key == default.key for each in inputs.overrides)
    return inputs if stated else replace(inputs, overrides=(*inputs.overrides, default))


def indicated_changes(indication: Indication) -> dict[str, float]:
    every = {name: indication.rates(name) for name in ("", *indication.segments)}
    return {name: rates.indicated_change for name, rates in every.items() if rates}


def _same(one: ReviewInputs, other: ReviewInputs) -> bool:
    values = [{each.key: each.value for each in side.overrides} for side in (one, other)]
    return (
        (one.basis, values[0], one.tables.keys()) == (other.basis, values[1], other.tables.keys())
    ) and all(
        rows is other.tables[kind] or rows.equals(other.tables[kind])
        for kind, rows in one.tables.items()
    )


def _stages(
    old: ReviewInputs, was: Indication, new: ReviewInputs
) -> Iterator[tuple[str, ReviewInputs]]:
    def with_table(inputs: ReviewInputs, kind: str, rows: pd.DataFrame | None) -> ReviewInputs:
        others = {name: each for name, each in inputs.tables.items() if name != kind}
        return replace(inputs, tables=others if rows is None else {**others, kind: rows})

    def with_overrides(inputs: ReviewInputs, moved: Callable[[Override], bool]) -> ReviewInputs:
        kept = [each for each in inputs.overrides if not moved(each)]
        return replace(inputs, overrides=(*kept, *filter(moved, new.overrides)))

    yield UPGRADE, (inputs := old)
    # The date goes first, since the old one may lie inside the new data.
    yield "Effective date", (inputs := with_overrides(inputs, lambda o: o.what == "effective_date"))
    before, after = old.tables["experience"], new.tables["experience"]
    had_groups, has_groups_now = has_groups(before), has_groups(after)
    if had_groups and not has_groups_now:
        yield MIX, (inputs := with_table(inputs, "experience", before := segment_totals(before)))
    elif had_groups and not before.equals(after):
        inputs = _at_mix_of(inputs, was)
    elif not had_groups:
        after = segment_totals(after)
    yield "Restated data", (inputs := with_table(inputs, "experience", _restated(before, after)))
    inputs = replace(inputs, basis=replace(inputs.basis, as_of=new.basis.as_of))
    inputs = with_table(inputs, "large_losses", new.tables.get("large_losses"))
    yield "New data", (inputs := with_table(inputs, "experience", after))
    if has_groups_now:
        inputs = with_table(inputs, "experience", new.tables["experience"])
        yield MIX, (inputs := with_overrides(inputs, lambda each: each.what == _PLANNED))
    for cause, kind in (
        ("Indices", "indices"),
        ("Rates", "rate_changes"),
        ("Benefits", "benefit_changes"),
    ):
        yield cause, (inputs := with_table(inputs, kind, new.tables.get(kind)))
    if any(each.what == RATED_MERIT for each in (*old.overrides, *new.overrides)):
        yield RATING, (inputs := with_overrides(inputs, lambda each: each.what == RATED_MERIT))
    if any(each.what in FROM_POLICIES for each in (*old.overrides, *new.overrides)):
        yield POLICIES, (inputs := with_overrides(inputs, lambda each: each.what in FROM_POLICIES))
    inputs = with_table(inputs, "development_pattern", new.tables.get("development_pattern"))
    inputs = with_table(inputs, "wages", new.tables.get("wages"))
    inputs = with_overrides(inputs, lambda each: not each.is_assumption and each.what != _METHOD)
    yield "Selections", inputs
    if any(each.what == _METHOD for each in (*old.overrides, *new.overrides)):
        yield "Indication method", with_overrides(inputs, lambda each: each.what == _METHOD)


def _at_mix_of(inputs: ReviewInputs, was: Indication) -> ReviewInputs:
    """Plan the mix that the last review projected, so that newer premium does not move it yet."""
    held = [
        Override(_PLANNED, float(share), group, name)
        for name, each in was.segments.items()
        if each.groups is not None
        for group, share in zip(each.groups[GROUP], each.groups["planned_share"], strict=True)
    ]
    others = (each for each in inputs.overrides if each.what != _PLANNED)
    return replace(inputs, overrides=(*others, *held))


def _restated(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """The last review's rows. Those with losses are updated, but not those with only premium."""
    key = [c for c in ("segment", GROUP, "period", "valuation_date") if c in old or c in new]
    had_losses = old[[c for c in LOSS_COLUMNS if c in old]].notna().any(axis="columns")
    # Each row's key as one number. A blank, as of a row with only premium, is a key like any other.
    both = pd.concat([rows.reindex(columns=key).astype("str") for rows in (old[had_losses], new)])
    numbers = both.groupby(key, dropna=False, sort=False).ngroup().to_numpy()
    known, given = np.split(numbers, [had_losses.sum()])
    return pd.concat([new[np.isin(given, known)], old[~had_losses]], ignore_index=True)
