"""What each model would have projected from earlier dates, beside what then happened."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecasting.core.checks import require_whole
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, Caveated, InputError, some_of
from forecasting.core.periods import Grain
from forecasting.core.uncertainty import LEVELS
from forecasting.development.triangles import arrange
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.inputs.tables import read_tables
from forecasting.models import AUTO, MODELS, TREND
from forecasting.models.economic import terms_for
from forecasting.models.pooled.links import periods_to_test
from forecasting.pipeline import checked_horizon, value_book
from forecasting.projection.loss_ratio import Projections, fit_segments, project, require_models
from forecasting.projection.results import BOUNDS, MATURE_MONTHS
from forecasting.projection.total import correlation, still_writing, weighted
from forecasting.projection.valuation import Valuation
from forecasting.selections.options import Basis, Selections

DEFAULT_ORIGINS = 8
BASELINE = TREND.name
WITHOUT_INDICES = "without_indices"  # `auto` when it is given none
_KEYS = ["segment", "origin", "period"]
_COLUMNS = ["model", *_KEYS, "horizon", "loss_ratio", *BOUNDS, "actual", "premium", "age_months"]
_SCORES = ["error", "bias", "against_trend", *(f"in_{level}" for level in LEVELS)]
ALIKE = 0.02  # errors within this share of each other are called the same
_FEW_ORIGINS = 4


@dataclass(frozen=True)
class Backtest(Caveated):
    """`forecasts` has a row for each model, segment, origin and period. The book's segment is "".

    Each method scores the segments' forecasts together, or else those of one `segment`.
    """

    grain: Grain
    horizon: int
    origins: tuple[str, ...]  # the last period known at each
    forecasts: pd.DataFrame
    verdict: str
    indices: str  # whether they helped
    caveats: tuple[Caveat, ...]

    def summary(self, segment: str | None = None) -> pd.DataFrame:
        return _scores(self.forecasts, segment, [])

    def by_horizon(self, segment: str | None = None) -> pd.DataFrame:
        return _scores(self.forecasts, segment, ["horizon"])

    def by_origin(self, segment: str | None = None) -> pd.DataFrame:
        return _scores(self.forecasts, segment, ["origin"])

    def of_segment(self, name: str) -> "Backtest":
        """One segment's forecasts, which stand for the book's too, and the verdict on them."""
        own = self.forecasts[self.forecasts["segment"] == name]
        rows = pd.concat([own, own.assign(segment=EVERY_SEGMENT)], ignore_index=True)
        origins = tuple(sorted(set(own["origin"])))
        verdict = _verdict(_scores(rows, None, []).set_index("model"), len(origins), 1)
        return replace(self, origins=origins, forecasts=rows, verdict=verdict, indices="")


def backtest(
    experience: pd.DataFrame,
    *,
    rate_changes: pd.DataFrame | None = None,
    benefit_changes: pd.DataFrame | None = None,
    indices: pd.DataFrame | None = None,
    pattern: pd.DataFrame | None = None,
    large_losses: pd.DataFrame | None = None,
    wages: pd.DataFrame | None = None,
    basis: Basis | None = None,
    selections: Selections | None = None,
    by_segment: Mapping[str, Selections] | None = None,
    horizon: int | None = None,
    models: Sequence[str] | None = None,
    origins: int = DEFAULT_ORIGINS,
    index_lead: int = 0,
    progress: Callable[[float, str], None] | None = None,
) -> Backtest:
    """Run `forecast` as of each of up to `origins` earlier dates, a year apart.

    Each sees only the valuations and index values published by then. `index_lead` lets it see
    that many more months of the indices, to test a nowcast. The trend is always among the `models`.
    `progress` is told the share done, and what is next.
    """
    basis = basis or Basis()
    book = arrange(experience, basis)
    horizon = checked_horizon(horizon, book.grain)
    require_whole("The number of origins", origins, 1, 100)
    require_whole("The indices' lead, in months,", index_lead, 0, 120)
    if isinstance(models, str):
        raise InputError(f"models takes a list of names, such as ['{models}'].")
    asked = list(dict.fromkeys([*(models or MODELS), BASELINE]))
    require_models(asked)
    given = rate_changes, benefit_changes, indices, pattern, selections, by_segment
    tables = read_tables(*given, large_losses=large_losses, wages=wages)
    today = value_book(book, tables, basis, horizon)
    ends, seen = today.origins(origins)[::-1], set()
    frames: dict[str, list[pd.DataFrame]] = {model: [] for model in (*asked, WITHOUT_INDICES)}
    linked, tested = False, {}
    for done, origin in enumerate(ends):
        today.forget_before(origin)
        if progress:
            progress(done / len(ends), f"Projecting from {book.grain.label(origin)}")
        then = today.earlier(origin, index_lead)
        if then is None or then.book.last_period in seen:
            continue
        seen.add(then.book.last_period)
        for model in asked:
            chosen = [_with(each.selections, model) for each in then.segments]
            fits = fit_segments(then, chosen)
            frames[model].append(_beside_actual(today, then, project(then, fits)))
            if model != AUTO.name:
                continue
            plain = frames[model][-1]
            if len(plain):
                tested[origin] = {name for fit, _ in fits.values() for name in fit.tested}
            if any(fit.links(row) for fit, row in fits.values()):
                fits, linked = fit_segments(then, [replace(x, terms=()) for x in chosen]), True
                plain = _beside_actual(today, then, project(then, fits))
            frames[WITHOUT_INDICES].append(plain)
    if not linked:
        del frames[WITHOUT_INDICES]
    made = [each.assign(model=name) for name, own in frames.items() for each in own if len(each)]
    rows = pd.concat(made, ignore_index=True)[_COLUMNS] if made else pd.DataFrame(columns=_COLUMNS)
    summary = _scores(rows, None, []).set_index("model")
    labels = tuple(sorted(set(rows["origin"])))
    return Backtest(
        grain=book.grain,
        horizon=horizon,
        origins=labels,
        forecasts=rows,
        verdict=_verdict(summary, len(labels), len(today.live)),
        indices=_on_indices(summary, today, list(tested.values())),
        caveats=tuple(_caveats(today, rows, [name for name in asked if name not in summary.index])),
    )


def _with(chosen: Selections, model: str) -> Selections:
    if chosen.model == model:
        return chosen
    # A choice that suits another model must not handicap the yardstick.
    usual = replace(chosen, apart=None) if model == BASELINE else chosen
    return replace(usual, model=model)


def _beside_actual(today: Valuation, then: Valuation, found: Projections) -> pd.DataFrame:
    """A change of mix is no error, whether between segments or between industry groups.

    The book's row weighs both sides by actual premium, and each outcome is at the projected mix.
    """
    rows, columns, known = today.outcomes(then)
    steps, histories = then.future - then.book.last_period, today.histories
    known &= found.shown & (steps > 0) & (steps <= today.horizon)
    ages = histories.ultimates.age_months
    values = {name: found.columns[name] for name in ("loss_ratio", *BOUNDS)} | {
        "actual": today.actual(then),
        "premium": histories.premium[rows, columns],
        "age_months": ages[rows, columns],
    }
    members = still_writing(then, found)
    counted = known & members[:, None]
    together = correlation(found, members) if counted.any() else 0
    periods, totals = np.flatnonzero(counted.any(axis=0)), []
    for at in periods:
        own = {name: each[counted[:, at], at] for name, each in (found.columns | values).items()}
        totals.append(
            weighted(own, own["premium"], together)
            | {"actual": np.average(own["actual"], weights=own["premium"])}
            | {"premium": own["premium"].sum(), "age_months": own["age_months"].min()}
        )
    places, ahead = np.nonzero(known)
    names, every = then.book.segments, np.append(ahead, periods)
    return pd.DataFrame(
        {
            "segment": [*(names[place] for place in places), *[EVERY_SEGMENT] * len(totals)],
            "origin": found.grain.label(then.book.last_period),
            "period": np.array(found.grain.labels(then.future))[every],
            "horizon": steps[every],
            **{c: np.append(v[known], [total[c] for total in totals]) for c, v in values.items()},
        }
    )


def _scores(forecasts: pd.DataFrame, segment: str | None, by: list[str]) -> pd.DataFrame:
    """A model may refuse a segment, so `against_trend` compares only forecasts that both made."""
    names = forecasts["segment"]
    rows = forecasts[names != EVERY_SEGMENT if segment is None else names == segment]
    if rows.empty:
        return pd.DataFrame(columns=["model", *by, "forecasts", *_SCORES])
    miss = rows["loss_ratio"] - rows["actual"]
    plain = miss.abs().where(rows["model"] == BASELINE).groupby([rows[key] for key in _KEYS])
    baseline = plain.transform("max")
    each = pd.DataFrame(
        {
            "error": miss.abs(),
            "bias": miss,
            "compared": miss.abs().where(baseline.notna()),
            "baseline": baseline,
            **{
                f"in_{level}": rows["actual"].between(
                    rows[f"lower_{level}"], rows[f"upper_{level}"]
                )
                for level in LEVELS
            },
        }
    )
    models = pd.Series(
        pd.Categorical(rows["model"], rows["model"].unique()), rows.index, name="model"
    )
    groups = each.groupby([models, *(rows[key] for key in by)], observed=True)
    found = groups.mean().assign(forecasts=groups.size())
    found["against_trend"] = found["compared"] / found["baseline"].where(found["baseline"] > 1e-9)
    return found[["forecasts", *_SCORES]].reset_index().astype({"model": "str"})


def _compared(ratio: float) -> str:
    if abs(ratio - 1) <= ALIKE:
        return "about the same as"
    return f"{abs(ratio - 1):.0%} {'less' if ratio < 1 else 'more'} than"


def _verdict(summary: pd.DataFrame, origins: int, segments: int) -> str:
    if summary.empty:
        return "The history is too short to test: no earlier date leaves enough to fit and score."
    name, row = next(summary.iterrows())
    against = ""
    if name != BASELINE and pd.notna(row["against_trend"]):
        against = f", {_compared(row['against_trend'])} an exponential trend"
    dates = "date" if origins == 1 else "dates"
    whose = " each segment's loss ratio" if segments > 1 else ""
    return (
        f"From {origins} earlier {dates}, {name} missed{whose} by "
        f"{100 * row['error']:.1f} points on average{against}, and its 80% range held "
        f"{row['in_80']:.0%} of outcomes."
    )


def _on_indices(summary: pd.DataFrame, today: Valuation, tested: list[set[str]]) -> str:
    """`tested` has the indices that auto could try for a link, at each origin."""
    if AUTO.name not in summary.index:
        return ""
    if not today.tables.series:
        return "There are no indices to test."
    owned = zip(today.segments, today.indices, strict=True)
    offered = {
        term.index for x, indices in owned for term in terms_for(x.selections.terms, indices)
    }
    if not offered:
        return "No index is selected, so none was tested."
    dates = sum(map(bool, tested))
    if not dates and WITHOUT_INDICES not in summary.index:
        return (
            "The indices could not be tested: no earlier date had "
            f"{today.book.grain.count(periods_to_test(today.book.grain))} with both losses and "
            "up-to-date index values."
        )
    if WITHOUT_INDICES not in summary.index:
        said = "The indices did not help: auto found no link at any earlier date, and used none."
        if dates < len(tested):
            said += f" Only {dates} of the {len(tested)} dates had enough history to test one."
        never = sorted(offered.difference(*tested))
        return f"{said} {some_of(never)} could not be tested." if never else said
    ratio = summary["error"][AUTO.name] / max(summary["error"][WITHOUT_INDICES], 1e-12)
    helped = "helped" if ratio < 1 - ALIKE else "did not help"
    return f"The indices {helped}: with them, auto missed by {_compared(ratio)} without them."


def _caveats(today: Valuation, rows: pd.DataFrame, unscored: list[str]) -> list[Caveat]:
    if rows.empty:
        return []
    chosen = [each.selections.development for each in today.segments]
    young = rows.loc[rows["age_months"] < MATURE_MONTHS, "period"].unique()
    remarks = {
        Caveat(
            "There are no earlier valuations, so each origin is given today's ultimates. That "
            "flatters every model: development error is not tested.",
            code=Code.BACKTEST_USES_HINDSIGHT,
        ): today.by_hindsight,
        Caveat(
            "Some earlier valuations have no large losses of their own, and are limited by what "
            "was known later. That flatters every model.",
            code=Code.BACKTEST_USES_HINDSIGHT,
        ): any(
            caveat.code == Code.EXCESS_ESTIMATED
            for each in today.tables.limited.values()
            for caveat in each.caveats
        ),
        Caveat(
            f"Fewer than {_FEW_ORIGINS} earlier dates could be tested, so the differences between "
            "models could be chance.",
            code=Code.FEW_ORIGINS,
        ): rows["origin"].nunique() < _FEW_ORIGINS,
        Caveat(
            "Selected factors, tails, patterns and exclusions apply at every origin, though they "
            "were chosen later.",
            serious=False,
            code=Code.LATER_SELECTIONS_APPLIED,
        ): bool(today.tables.patterns) or any(c.factor or c.tail or c.exclude_link for c in chosen),
        Caveat(
            "Each outcome is brought to the mix of industry groups that was projected for it, so "
            "a later shift of mix does not count as a miss.",
            serious=False,
            code=Code.CONSTANT_MIX,
        ): today.histories.mix is not None,
        Caveat(
            f"Losses for {some_of(sorted(young))} are under two years old, so those outcomes are "
            "themselves estimates.",
            serious=False,
            code=Code.IMMATURE_OUTCOMES,
        ): len(young) > 0,
        Caveat(
            "Models that refuse a segment have fewer forecasts, so compare them by their error "
            "against the trend, which counts only the forecasts that both made.",
            serious=False,
            code=Code.UNEQUAL_FORECAST_COUNTS,
        ): rows["model"].value_counts().nunique() > 1,
        Caveat(
            f"These models could not be fitted at any earlier date: {some_of(unscored)}.",
            serious=False,
            code=Code.MODEL_NOT_FITTED,
        ): unscored,
    }
    return [caveat for caveat, applies in remarks.items() if applies]
