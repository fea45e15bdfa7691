"""A book's actual and projected results by segment and period, as a business plan is met."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain, parse_period
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.results import Indication
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.outlook.scenarios import Outcome
from forecasting.projection.results import Forecast, SegmentForecast
from forecasting.review.overrides import Override, assumptions_for

_CAPPED = (Code.LOSSES_LIMITED, Code.LOSSES_CAPPED)
_ROUGH_PRICE = {
    Code.RATE_LEVEL_FROM_PAYROLL: (
        "There is no rate history for {}, so price is premium ÷ payroll, and a shift between "
        "classes shows as price."
    ),
    Code.NO_MANUAL_PREMIUM: (
        "There is no manual premium for {}, so price follows manual rates alone. A change in mods "
        "and credits shows as volume, mix and losses."
    ),
}
_OUTLOOK = "premium", "expected_loss_ratio"
_PLACES = 6  # to which a frozen plan is rounded


class _Row(NamedTuple):
    premium: float
    losses: float
    level: float
    mix: float
    projected: bool = False
    held: bool = False


@dataclass(frozen=True)
class BookResults:
    """`rows` has `premium`, `losses`, the collected `level` and the `mix` factor.

    A row may be `projected`, and one with no premium of its own is also `held` at the latest size.
    Its `period` is an ordinal. Losses are ultimate, with the excess load, and are blank in a period
    that is neither developed nor projected. The level is blank where the book cannot measure price.
    `segments` has each one's `expense_ratio`, `loss_factor` and `excess_load`.
    """

    grain: Grain
    rows: pd.DataFrame
    segments: pd.DataFrame
    caveats: tuple[Caveat, ...] = ()
    has_groups: bool = False  # industry groups, within its segments

    @property
    def has_expenses(self) -> bool:
        return bool((self.segments["expense_ratio"] > 0).any())


def book_results(
    forecast: Forecast, indication: Indication | None, overrides: Sequence[Override]
) -> BookResults:
    """The `indication` projects further than the forecast, and has the loads that were derived."""
    records, terms, unloaded, unpriced = [], {}, [], []
    indicated, writing = indication.segments if indication else {}, set(forecast.total.segments)
    for each in forecast.segments:
        name, codes = each.segment, {caveat.code for caveat in each.caveats}
        own = indicated.get(name)
        given = own.assumptions if own else assumptions_for(overrides, name)
        periods = _rows(each, own.rates.outlook if own else None, projected=name in writing)
        records += [(name, period, *row) for period, row in periods.items()]
        terms[name] = _terms(given)
        if Code.NO_RATE_HISTORY in codes:
            unpriced.append(name)
        if given.excess_load == 1 and (given.losses_capped or codes.intersection(_CAPPED)):
            unloaded.append(name)
    rows = pd.DataFrame(records, columns=["segment", "period", *_Row._fields])
    ordinals = {label: parse_period(label)[1] for label in rows["period"].unique()}
    segments = pd.DataFrame.from_dict(terms, orient="index")
    rows["period"] = rows["period"].map(ordinals)
    rows["losses"] *= rows["segment"].map(segments["excess_load"])
    rows["level"] = rows["level"].mask(rows["segment"].isin(unpriced))
    return BookResults(
        forecast.grain,
        rows,
        segments,
        (*_caveats(unloaded, segments), *_on_price(forecast)),
        has_groups=any("mix_factor" in each.history for each in forecast.segments),
    )


def _terms(given: Assumptions) -> dict[str, float]:
    """Combined ratio = loss ratio × loss factor + expense ratio, with no investment income."""
    return {
        "expense_ratio": given.fixed_expense_ratio + given.variable_expense_ratio,
        "loss_factor": (1 + given.lae_ratio) * given.catastrophe_load * given.assessment_load,
        "excess_load": given.excess_load,
    }


def _rows(
    segment: SegmentForecast, outlook: pd.DataFrame | None, *, projected: bool
) -> dict[str, _Row]:
    """By period. A large book has too many segments to make a frame for each."""

    def read(table: pd.DataFrame, *columns: str) -> Iterator[tuple[Any, ...]]:
        """The period, those columns, and the mix factor."""
        mix = table["mix_factor"].tolist() if "mix_factor" in table else [1.0] * len(table)
        return zip(*(table[name].tolist() for name in ("period", *columns)), mix, strict=True)

    past = read(segment.history, "earned_premium", "ultimate_losses", "collected_level")
    rows = {period: _Row(*figures) for period, *figures in past}
    if not projected:
        return rows
    ahead = list(read(segment.projection, "premium", "losses", "collected_level"))
    last_period, last_premium, _, last_level, last_mix = ahead[-1]
    for period, premium, ratio, _ in () if outlook is None else read(outlook, *_OUTLOOK):
        if period > last_period:
            # Exposure is held level, so premium that is not yet known moves only with price.
            level = rows[period].level if period in rows else last_level * premium / last_premium
            mix = rows[period].mix if period in rows else last_mix
            ahead.append((period, premium, premium * ratio, level, mix))
    earned = {period for period, row in rows.items() if row.premium > 0}
    return rows | {
        period: _Row(premium, losses, level, mix, projected=True, held=period not in earned)
        for period, premium, losses, level, mix in ahead
    }


def _caveats(unloaded: list[str], segments: pd.DataFrame) -> tuple[Caveat, ...]:
    found = []
    if unloaded:
        text = (
            f"The losses of {some_of(unloaded)} are capped and have no excess load, so they will "
            "look better than a plan for all losses."
        )
        found.append(Caveat(text, code=Code.NO_EXCESS_LOAD))
    free = list(segments.index[segments["expense_ratio"] == 0])
    if 0 < len(free) < len(segments):
        text = f"No expenses are stated for {some_of(free)}, so the combined ratio is too low."
        found.append(Caveat(text, code=Code.LOW_EXPENSES))
    return tuple(found)


def _on_price(forecast: Forecast) -> Iterator[Caveat]:
    for code, text in _ROUGH_PRICE.items():
        names = [s.segment for s in forecast.segments if any(c.code == code for c in s.caveats)]
        if names:
            yield Caveat(text.format(some_of(names)), code=code)


def frozen_plan(
    results: BookResults, baseline: Outcome, outcome: Outcome, year: str
) -> pd.DataFrame:
    """A scenario's projection for a year, as the rows of a business plan.

    Its changes in price and mix run from the latest same period that has losses. A scenario holds
    exposure level, so its premium over the `baseline`'s is its own change in price.
    """
    key = ["segment", "period"]
    rows = outcome.periods.merge(
        baseline.periods[[*key, "premium"]], on=key, suffixes=("", "_base")
    )
    rows = rows[(rows["segment"] != EVERY_SEGMENT) & rows["period"].str.startswith(year)]
    rows = rows.assign(ordinal=[parse_period(label)[1] for label in rows["period"]])
    known = results.rows.rename(columns={"period": "ordinal"})
    known = known.assign(season=known["ordinal"] % results.grain)
    ahead = known.loc[known["projected"], ["segment", "ordinal", "season", "level", "mix"]]
    past = known[~known["projected"] & known["losses"].notna()].sort_values("ordinal")
    bases = past.drop_duplicates(["segment", "season"], keep="last")[ahead.columns]
    rows = rows.merge(ahead, on=["segment", "ordinal"])
    rows = rows.merge(bases, "left", on=["segment", "season"], suffixes=("", "_base"))
    price = rows["level"] / rows["level_base"] * rows["premium"] / rows["premium_base"]
    load = rows["segment"].map(results.segments["excess_load"])
    base_years = (rows["ordinal_base"] // results.grain).astype("Int64").astype("str")
    plan = rows[key].assign(
        planned_premium=rows["premium"],
        planned_loss_ratio=rows["losses"] * load / rows["premium"],
        price_change=price - 1,
        mix_change=rows["mix"] / rows["mix_base"] - 1,
        base_year=base_years.where(price.notna() | results.has_groups),
    )
    if not results.has_groups:
        plan = plan.drop(columns="mix_change")
    return plan.round(_PLACES).astype(dict.fromkeys(key, "str"))
