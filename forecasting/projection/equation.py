"""A segment's projection as the equation that makes it, for a reader to work again.

    fs(t) = underlying(t) × exp(Σ coefficient × (term(t) − term(base)))

The base is the latest period fitted. The coefficients are those that the fit used, after
credibility and any averaging of models. The underlying index is the rest of the model: its trend,
its seasons and the recent level.
"""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.arrays import Ints
from forecasting.core.deferred import Columns, Deferred, table_of
from forecasting.core.periods import Grain, parse_period
from forecasting.inputs.indices import Index
from forecasting.models.base import IndexTerm
from forecasting.models.economic import term_name

# Averaging leaves a trace of every form and lag that was tried. It stays in the underlying index.
_NEGLIGIBLE = 1e-4
_TERM_COLUMNS = ("term", "index", "form", "lag", "coefficient", "usual_growth")


@dataclass(frozen=True, kw_only=True)
class Equation:
    """`terms` has the `term`, `index`, `form`, `lag` and `coefficient` of each, the largest first.
    A level may be taken less the index's `usual_growth` a year, which is otherwise 0.

    `path` has a row for each period of the latest year fitted, and for each projected. Its columns
    are `period`, `projected`, `index_factor`, `underlying` and `fs`; `term N`, the Nth term's move
    from the `base` period; and for each index `index NAME`, with `known NAME` until it is forecast.

    `annual` has the yearly change in `fs`, `index_factor` and `underlying`, from the latest year
    fitted to the same seasons of the last year projected.
    """

    base: str
    terms: Deferred[pd.DataFrame] = Deferred()
    path: Deferred[pd.DataFrame] = Deferred()
    annual: dict[str, float]


def equation(
    past: Columns,
    projection: Callable[[], Columns],
    terms: Sequence[IndexTerm],
    times: Ints,
    indices: Mapping[str, Index],
    grain: Grain,
    horizon: int | None = None,
) -> Equation:
    """`times` are the periods that each term has a value for. `horizon` cuts the path short."""
    ahead = projection()
    latest = np.flatnonzero(past["used"])[-grain:]
    labels = [*(past["period"][place] for place in latest), *ahead["period"][:horizon]]
    fs, base = np.append(past["fs"][latest], ahead["fs"][:horizon]), len(latest) - 1
    periods = np.array([parse_period(label)[1] for label in labels])
    places = (times == periods[:, None]).argmax(axis=1)

    def moves(each: IndexTerm) -> np.ndarray:
        return np.asarray(each.values[places] - each.values[places[base]])

    reach = partial(_reach, until=places.max())
    terms = sorted((x for x in _merged(terms) if reach(x) > _NEGLIGIBLE), key=reach, reverse=True)
    effect = sum((each.coefficient * moves(each) for each in terms), np.zeros(len(fs)))
    path: Columns = {"period": labels, "fs": fs, "projected": np.arange(len(fs)) > base}
    path |= {"index_factor": np.exp(effect), "underlying": fs / np.exp(effect)}
    path |= {f"term {number}": moves(each) for number, each in enumerate(terms, 1)}
    for name in dict.fromkeys(each.term.index for each in terms if each.term.index in indices):
        path[f"index {name}"] = indices[name].at(periods)
        path[f"known {name}"] = indices[name].known[periods - indices[name].first]
    rows = [
        (
            *_described(each, indices, grain),
            _usual_growth(each, indices.get(each.term.index), periods, places, grain),
        )
        for each in terms
    ]
    listed = {name: [row[place] for row in rows] for place, name in enumerate(_TERM_COLUMNS)}
    return Equation(
        base=labels[base],
        terms=table_of(dict, listed) if rows else pd.DataFrame(columns=_TERM_COLUMNS),
        path=table_of(dict, path),
        annual=_annual(path, periods, grain),
    )


def _merged(terms: Sequence[IndexTerm]) -> list[IndexTerm]:
    """Components that are projected apart may each have the same term."""
    found: dict[object, IndexTerm] = {}
    for each in terms:
        key = each.term, each.values.tobytes()
        earlier = found[key].coefficient if key in found else 0
        found[key] = replace(each, coefficient=earlier + each.coefficient)
    return list(found.values())


def _reach(each: IndexTerm, until: int) -> float:
    """The most that a term has moved log fs, or is projected to."""
    values = each.values[: until + 1]
    return float(abs(each.coefficient) * (np.fmax.reduce(values) - np.fmin.reduce(values)))


def _described(each: IndexTerm, indices: Mapping[str, Index], grain: Grain) -> tuple[object, ...]:
    term, index = each.term, indices.get(each.term.index)
    name = term_name(term, grain, logged=index is None or index.logged)
    return name, term.index, term.form or "level", term.lag, float(each.coefficient)


def _usual_growth(
    each: IndexTerm, index: Index | None, periods: Ints, places: Ints, grain: Grain
) -> float:
    """The slope of the line that the model took off the index's level."""
    if index is None or each.term.form not in (None, "level"):
        return 0.0
    taken = index.regressor(periods - each.term.lag, "level", grain)[0] - each.values[places]
    slopes = np.diff(taken) / np.diff(periods) * grain
    return round(float(slopes[0]), 12) if np.allclose(slopes, slopes[0]) else 0.0


def _annual(path: Columns, periods: Ints, grain: Grain) -> dict[str, float]:
    """Each season is compared with itself, so that seasons do not pass for trend."""
    names = "fs", "index_factor", "underlying"
    logs = np.column_stack([*(np.log(path[name]) for name in names), periods / grain])
    last = dict(zip(zip(path["projected"], periods % grain, strict=True), logs, strict=True))
    moves = [
        each - last[False, season]
        for (projected, season), each in last.items()
        if projected and (False, season) in last
    ]
    *moved, years = sum((each for each in moves if not np.isnan(each).any()), np.zeros(4))
    if not years:
        return {}
    return {name: float(np.expm1(x / years)) for name, x in zip(names, moved, strict=True)}
