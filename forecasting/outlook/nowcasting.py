"""Bringing fs up to today from mature losses, beside the two-year lag that Whitney criticized."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, ratio
from forecasting.core.periods import Grain, months_between
from forecasting.development.triangles import arrange, lay_out
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.models import MODELS, POOLED
from forecasting.pipeline import value_book
from forecasting.projection.loss_ratio import base_places, fit_segments, project
from forecasting.projection.results import MATURE_MONTHS
from forecasting.projection.valuation import Valuation
from forecasting.review.inputs import ReviewInputs
from forecasting.selections.options import Selections

LAG, WITHOUT_INDICES, NOWCAST, FORECAST = METHODS = (
    "lag",
    "without_indices",
    "nowcast",
    "forecast",
)
_FURTHEST_YEARS = 2  # past the losses. Indices beyond that show the book to be old.
_COLUMNS = ["segment", "period", "premium", "to_fs", *METHODS]
_Names = tuple[str, ...]


@dataclass(frozen=True)
class Nowcast:
    """`periods` has each method's loss ratio, by `segment`, from after `mature` to `present`.

    `lag` repeats the fs of the last mature year. `nowcast` fits mature losses only, and follows
    the indices from there; `without_indices` is the same with none. `forecast` also uses the young
    losses. All are at the period's own rates and benefits, and times `to_fs` are fs.
    """

    mature: str
    present: str
    periods: pd.DataFrame
    linked: tuple[str, ...]  # segments whose nowcast follows an index
    tested: tuple[str, ...] = ()  # those whose mature losses were enough to test one


def present_period(grain: Grain, last_period: int, indices_to: date | None) -> int:
    """The last period that has either losses or all of its index values."""
    known = grain.containing(indices_to + timedelta(days=1)) - 1 if indices_to else last_period
    return min(max(known, last_period), last_period + _FURTHEST_YEARS * grain)


def nowcast(inputs: ReviewInputs) -> Nowcast:
    today = _today(inputs)
    young, lead = _gaps(today)
    periods, linked, tested = _estimates(today, young, lead)
    labels = today.book.grain.labels(
        [today.book.last_period - young, today.book.last_period + lead]
    )
    return Nowcast(labels[0], labels[1], periods, linked, tested)


def replay(
    inputs: ReviewInputs, origins: int, progress: Callable[[float, str], None] | None = None
) -> pd.DataFrame:
    """Each method's figure for the present period of earlier dates, and its `actual`.

    The indices run as far past the losses as they do today. The book's segment is "".
    """
    today = _today(inputs)
    grain, histories, (young, lead) = today.book.grain, today.histories, _gaps(today)
    delays = [today.basis.index_info(n).publication_lag for s in today.series.values() for n in s]
    months, frames = lead * grain.months + max(delays, default=0), []
    ends = [end for end in today.origins(origins) if end + lead <= today.book.last_period]
    for done, end in enumerate(ends[::-1]):
        if progress:
            progress(done / len(ends), f"Bringing fs up to {grain.label(end + lead)}")
        then = today.earlier(end, months)
        if then is None or then.book.last_period != end:
            continue
        at, rows = end + lead - histories.periods[0], _estimates(then, young, lead)[0]
        actual, places = histories.loss_ratio[:, at].copy(), today.outcomes(then)[0][:, 0]
        if histories.mix and then.histories.mix:
            now, held = np.array([at]), np.array([end + lead - then.histories.periods[0]])
            to_held = histories.mix.to_shares_of(then.histories.mix, places[:, None], now, held)
            actual[places[places >= 0]] *= to_held[places >= 0, 0]
        known = pd.DataFrame(
            {"actual": actual, "premium": histories.premium[:, at]},
            index=list(today.book.segments),
        )[histories.used[:, at]]
        rows = rows[rows["period"] == grain.label(end + lead)].drop(columns=["premium", "to_fs"])
        rows = rows.join(known, on="segment").dropna()
        if len(rows):
            means = np.average(rows[[*METHODS, "actual"]], axis=0, weights=rows["premium"])
            whole = dict(zip([*METHODS, "actual"], means, strict=True))
            whole |= {"segment": EVERY_SEGMENT, "period": grain.label(end + lead)}
            frames += [rows.drop(columns="premium"), pd.DataFrame([whole])]
    columns = ["segment", "period", *METHODS, "actual"]
    return (
        pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)
    )


def scores(replayed: pd.DataFrame, segment: str | None = None) -> pd.DataFrame:
    """A row for each method, on the same `forecasts`. With no `segment`, all of theirs together."""
    names = replayed["segment"]
    rows = replayed[names != EVERY_SEGMENT if segment is None else names == segment]
    misses = rows[list(METHODS)].sub(rows["actual"], axis="index").astype(float)
    error = misses.abs().mean()
    found = pd.DataFrame(
        {
            "forecasts": len(rows),
            "error": error,
            "bias": misses.mean(),
            "against_lag": error / (error[LAG] if error[LAG] > 1e-9 else np.nan),
        }
    )
    return found.rename_axis("method").reset_index().head(len(METHODS) * bool(len(rows)))


def _today(inputs: ReviewInputs) -> Valuation:
    book = arrange(inputs.tables["experience"], inputs.basis)
    return value_book(book, inputs.read_tables(), inputs.basis, _FURTHEST_YEARS * book.grain)


def _gaps(today: Valuation) -> tuple[int, int]:
    """How many of the latest periods are young, and how many more have their indices."""
    grain, last = today.book.grain, today.book.last_period
    age = months_between(grain.last_day(last - 1), today.book.valued)
    known_to = [index.known_to for named in today.series.values() for index in named.values()]
    young = max(-((age - MATURE_MONTHS) // grain.months), 0)
    return young, present_period(grain, last, max(known_to, default=None)) - last


def _estimates(full: Valuation, young: int, lead: int) -> tuple[pd.DataFrame, _Names, _Names]:
    book, histories = full.book, full.histories
    mature, present = book.last_period - young, book.last_period + lead
    old = lay_out(full.rows_through(mature), full.basis, book.valued)
    if old is None or present == mature:
        return pd.DataFrame(columns=_COLUMNS), (), ()
    periods = np.arange(mature + 1, present + 1)
    at, base = periods - histories.periods[0], histories.base_cost[:, None]
    fs = histories.cost.sum(axis=0) / base

    def projected(
        valuation: Valuation, chosen: Sequence[Selections]
    ) -> tuple[Floats, _Names, _Names]:
        """fs (the full book's segments, `periods`), and the segments `linked` and `tested`."""
        fits, names = fit_segments(valuation, chosen), valuation.book.segments
        found = project(valuation, fits)
        table = pd.DataFrame(found.columns["fs"], list(names), valuation.future)
        linked = [names[p] for p, (f, row) in fits.items() if not found.reasons[p] and f.links(row)]
        tested = tuple(names[place] for place, (fit, _) in fits.items() if fit.tested)
        ahead = table.reindex(index=list(book.segments), columns=periods).to_numpy()
        return ahead, tuple(linked), tested

    usable = histories.used & (histories.periods <= mature)
    lag = np.take_along_axis(fs, base_places(usable, histories.periods, periods, book.grain), 1)
    values = {LAG: np.where(usable.any(axis=1, keepdims=True), lag, np.nan)}
    earlier = value_book(old, full.tables, full.basis, present - old.last_period)
    # `auto` would blend in the latest value, which is the very method to compare with.
    chosen = [
        each if MODELS[each.model].is_regression else replace(each, model=POOLED.name)
        for each in (segment.selections for segment in earlier.segments)
    ]
    values[NOWCAST], linked, tested = projected(earlier, chosen)
    plain = [replace(each, model=POOLED.name, terms=()) for each in chosen]
    values[WITHOUT_INDICES] = projected(earlier, plain)[0] if linked else values[NOWCAST]
    values[FORECAST] = np.where(histories.used[:, at], fs[:, at], np.nan)
    if lead:
        ahead = projected(full, [segment.selections for segment in full.segments])[0]
        values[FORECAST] = np.where(np.isnan(ahead), values[FORECAST], ahead)
    scale = base * histories.to_loss_ratio[:, at]
    rows = pd.DataFrame(
        {
            "segment": np.repeat(np.array(book.segments, dtype=object), len(periods)).tolist(),
            "period": book.grain.labels(periods) * len(book.segments),
            "premium": histories.premium[:, at].ravel(),
            "to_fs": ratio(np.ones(scale.shape), scale).ravel(),
            **{method: (values[method] * scale).ravel() for method in METHODS},
        }
    )
    return rows.dropna(subset=[LAG, NOWCAST]), linked, tested
