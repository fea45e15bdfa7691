"""One year of a business plan, matched with the book's results. variance.py has the arithmetic."""

from dataclasses import dataclass
from enum import StrEnum, auto

import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain, parse_periods
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.outlook.book_results import BookResults
from forecasting.outlook.planned_growth import with_planned_growth
from forecasting.outlook.variance import Variance, amounts_by_step, variance_of

_CELL = ["segment", "slot"]  # a slot is a period of the longer of the two grains
_LIKELY_PREMIUM = 0.5, 2  # over the planned


class Unmatched(StrEnum):
    """Why a segment's period is left out."""

    NOT_PLANNED = auto()
    PART_PLANNED = auto()
    NOT_IN_BOOK = auto()
    NO_RESULT = auto()


@dataclass(frozen=True)
class AgainstPlan:
    """The plan and the book are compared by the longer of their periods, which is `grain`.

    `cells` has each compared `segment` and `period` as `amounts_by_step` takes them, with the
    `share_projected` of its periods, and the `premium_to_date` and `losses_to_date` of the rest.
    `left_out` has the other cells, with `why`, and any `planned_premium` and `premium`.
    """

    year: int
    grain: Grain
    plan_grain: Grain
    book_grain: Grain
    by_segment: bool  # or else the plan is for the whole book
    has_expenses: bool
    has_groups: bool
    cells: pd.DataFrame
    left_out: pd.DataFrame
    caveats: tuple[Caveat, ...]

    def of(self, segment: str) -> pd.DataFrame:
        """A segment's cells, or with no name the book's."""
        return self.cells[self.cells["segment"] == segment] if segment else self.cells

    def variance(self, cells: pd.DataFrame) -> Variance:
        """Volume and mix are measured among these cells, so one segment's size is all volume."""
        return variance_of(amounts_by_step(cells).sum())

    def variances(self, cells: pd.DataFrame, by: str) -> dict[str, Variance]:
        sums = amounts_by_step(cells).groupby(cells[by]).sum()
        return {str(name): variance_of(own) for name, own in sums.iterrows()}


def planned_years(plan: pd.DataFrame) -> list[int]:
    return sorted({int(label[:4]) for label in plan["period"].unique()})


def against_plan(plan: pd.DataFrame, results: BookResults, year: int) -> AgainstPlan:
    """Only what both have is compared. `plan` is the business plan table."""
    plan_grain, ordinals = parse_periods(plan["period"].unique())
    grain = min(plan_grain, results.grain)
    by_segment = "segment" in plan and bool(plan["segment"].notna().any())
    planned = _of_year(plan, results, year)
    planned["slot"] = planned["period"].map(ordinals) // (plan_grain // grain)
    book = results.rows[results.rows["period"] // results.grain == year]
    book = book.assign(slot=book["period"] // (results.grain // grain))
    book = book.assign(owner=book["segment"] if by_segment else EVERY_SEGMENT)

    sides = _sides(planned, book, plan_grain // grain, results, grain)
    compared = sides.loc[sides["why"].isna(), ["owner", "slot"]]
    planned, book = (
        planned.merge(compared),
        book.dropna(subset=["premium", "losses"]).merge(compared),
    )
    pairs = _at_planned_price(planned, book, results)
    cells, on_size = with_planned_growth(_cells(planned, book, pairs))
    cells = cells.join(results.segments, on="segment")
    cells["period"] = grain.labels(cells["slot"])
    left_out = sides[sides["why"].notna()].rename(columns={"owner": "segment"})
    caveats = [*results.caveats, *_doubts(cells, pairs), *on_size]
    if not by_segment:
        caveats += _missing_from_whole(results, book, year)
    return AgainstPlan(
        year=year,
        grain=grain,
        plan_grain=plan_grain,
        book_grain=results.grain,
        by_segment=by_segment,
        has_expenses=results.has_expenses,
        has_groups=results.has_groups,
        cells=cells,
        left_out=left_out.assign(period=grain.labels(left_out["slot"])),
        caveats=tuple(caveats),
    )


def _of_year(plan: pd.DataFrame, results: BookResults, year: int) -> pd.DataFrame:
    """Its `owner` is the book's spelling of the segment, or "" in a plan for the whole book."""
    rows = plan[plan["period"].str.startswith(str(year))]
    optional = "segment", "price_change", "mix_change", "base_year"
    rows = rows.reindex(columns=[*dict.fromkeys([*rows, *optional])])
    names = list(results.segments.index)
    spelled = {name.casefold(): name for name in names} | {name: name for name in names}
    given = [name if isinstance(name, str) else EVERY_SEGMENT for name in rows["segment"]]
    return rows.drop(columns="segment").assign(
        owner=[spelled.get(name) or spelled.get(name.casefold(), name) for name in given],
        years_back=year - rows["base_year"].astype(float).fillna(year - 1).astype(int),
        planned_losses=rows["planned_premium"] * rows["planned_loss_ratio"],
    )


def _sides(
    planned: pd.DataFrame, book: pd.DataFrame, plan_parts: int, results: BookResults, grain: Grain
) -> pd.DataFrame:
    """Each `owner` and `slot` that either side has, with `why` it cannot be compared, if so."""
    key = ["owner", "slot"]
    with_result = book["period"].where(book[["premium", "losses"]].notna().all(axis="columns"))
    of_plan = planned.groupby(key)["planned_premium"].agg(planned_premium="sum", planned="size")
    grouped = book.assign(period=with_result).groupby(key)
    of_book = grouped.agg(premium=("premium", "sum"), known=("period", "nunique"))
    sides = pd.concat([of_plan, of_book], axis="columns").sort_index().reset_index()
    strangers = ~sides["owner"].isin([EVERY_SEGMENT, *results.segments.index])
    reasons = [
        (sides["planned"].isna(), Unmatched.NOT_PLANNED.value),
        (strangers, Unmatched.NOT_IN_BOOK.value),
        (sides["planned"] < plan_parts, Unmatched.PART_PLANNED.value),
        (sides["known"] != results.grain // grain, Unmatched.NO_RESULT.value),
    ]
    why = pd.Series(None, sides.index, dtype="str").case_when(reasons)
    return sides[[*key, "planned_premium", "premium"]].assign(why=why)


def _at_planned_price(
    planned: pd.DataFrame, book: pd.DataFrame, results: BookResults
) -> pd.DataFrame:
    """Each row of the book beside each row of the plan that covers it, with its part of Q.

        Q = premium × R(same period of the base year) × (1 + planned price change) ÷ R(period)
        m = M(period) ÷ (M(same period of the base year) × (1 + planned mix change))

    Where R is not known in both periods, Q is the premium. Where M is not, m is 1.
    """
    slots = planned.groupby(["owner", "slot"])["planned_premium"]
    share = planned["planned_premium"] / slots.transform("sum")
    planned = planned.assign(share=share.fillna(1 / slots.transform("size")))
    terms = ["owner", "slot", "share", "years_back", "price_change", "mix_change"]
    pairs = book.merge(planned[terms])
    pairs["base"] = pairs["period"] - pairs["years_back"] * results.grain
    levels = results.rows.set_index(["segment", "period"])[["level", "mix"]].add_prefix("base_")
    pairs = pairs.join(levels, on=["segment", "base"])
    planned_level = pairs["base_level"] * (1 + pairs["price_change"].fillna(0))
    to_planned = (planned_level / pairs["level"]).where(pairs["level"] > 0)
    unpriced = pairs["share"] * pairs["premium"] * to_planned.fillna(1)
    planned_mix = pairs["base_mix"] * (1 + pairs["mix_change"].fillna(0))
    return pairs.assign(
        measured=to_planned.notna(),
        priced=to_planned.notna() & pairs["price_change"].notna(),
        premium_at_planned_price=unpriced,
        weighted_by_mix=unpriced * (pairs["mix"] / planned_mix).fillna(1),
    )


def _cells(planned: pd.DataFrame, book: pd.DataFrame, pairs: pd.DataFrame) -> pd.DataFrame:
    """A plan for the whole book is shared among segments as their business is, so none shifts."""
    key = ["owner", "slot"]
    to_date = book[["premium", "losses"]].mask(book["projected"], 0, axis="index")
    book = book.join(to_date.add_suffix("_to_date"))
    cells = book.groupby(_CELL, sort=False).agg(
        owner=("owner", "first"),
        premium=("premium", "sum"),
        losses=("losses", "sum"),
        premium_to_date=("premium_to_date", "sum"),
        losses_to_date=("losses_to_date", "sum"),
        share_projected=("projected", "mean"),
        share_held=("held", "mean"),
    )
    paired = {"premium_at_planned_price": "sum", "weighted_by_mix": "sum", "priced": "all"}
    cells = cells.join(pairs.groupby(_CELL).agg(paired)).reset_index()
    mix = cells.pop("weighted_by_mix") / cells["premium_at_planned_price"]
    plans = planned.groupby(key).agg(
        whole=("planned_premium", "sum"),
        planned_losses=("planned_losses", "sum"),
        stated=("planned_loss_ratio", "mean"),
    )
    cells = cells.join(plans, on=key)
    sharing = cells.groupby(key)["premium_at_planned_price"]
    share = cells["premium_at_planned_price"] / sharing.transform("sum")
    share = share.where(sharing.transform("sum") != 0, 1 / sharing.transform("size"))
    return cells.assign(
        mix_over_planned=mix.where(cells["premium_at_planned_price"] != 0, 1.0),
        planned_premium=cells["whole"] * share,
        planned_loss_ratio=(cells["planned_losses"] / cells["whole"]).fillna(cells["stated"]),
    )


def _doubts(cells: pd.DataFrame, pairs: pd.DataFrame) -> list[Caveat]:
    found = []
    premium, planned = cells["premium"].sum(), cells["planned_premium"].sum()
    low, high = _LIKELY_PREMIUM
    if planned > 0 and not low <= premium / planned <= high:
        text = (
            f"The premium is {premium / planned:,.3g} times the plan's. Check that the plan is in "
            "the book's money unit, and that each row is for one period only."
        )
        found.append(Caveat(text, code=Code.PLAN_ON_ANOTHER_SCALE))
    if unmeasured := list(pairs.loc[~pairs["measured"], "segment"].unique()):
        text = (
            f"Price cannot be measured for {some_of(unmeasured)}, since the book has no rate "
            "history, or does not reach back to the plan's base year. Any change in price shows as "
            "volume, mix and losses."
        )
        found.append(Caveat(text, code=Code.PLAN_PRICE_NOT_MEASURED))
    blank = pairs["measured"] & pairs["price_change"].isna()
    if unstated := list(pairs.loc[blank, "segment"].unique()):
        whose = "" if blank.all() else f" for some periods of {some_of(unstated)}"
        text = (
            f"The plan gives no price change{whose}, so it is taken to assume the prices of its "
            "base year, by default the year before. If it assumed a change, the total variance is "
            "right but its split is not. Add a column price_change to the plan."
        )
        found.append(Caveat(text, code=Code.PLAN_PRICE_ASSUMED))
    return found


def _missing_from_whole(results: BookResults, book: pd.DataFrame, year: int) -> list[Caveat]:
    """A plan for the whole book covers segments that may have no result in some of its periods."""
    rows = results.rows
    recent = rows[(rows["period"] // results.grain).between(year - 1, year) & (rows["premium"] > 0)]
    counts = book["segment"].value_counts().reindex(recent["segment"].unique(), fill_value=0)
    if not (short := list(counts.index[counts < book["period"].nunique()])):
        return []
    text = (
        f"The plan is for the whole book, but some periods have no actual or projected result for "
        f"{some_of(short, len(short))}. That shows as lower volume."
    )
    return [Caveat(text, code=Code.PLAN_SEGMENTS_MISSING)]
