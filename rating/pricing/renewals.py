"""Renewal price change, new business and retention."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from rating.core.rounding import Floats
from rating.pricing.doubts import Doubts, of_leaps
from rating.pricing.policies import (
    NO_TIER,
    PolicyBook,
    months_of,
    of_segments,
    require_priced,
    unpriced_in_words,
)

PARTS = ("loss_cost_change", "lcm_change", "mod_change", "schedule_change")
SIZES = {  # of standard premium, each from that amount
    "Under $10,000": 0,
    "$10,000 to $100,000": 1e4,
    "$100,000 to $1M": 1e5,
    "$1M to $10M": 1e6,
    "$10M and over": 1e7,
}
_KEYS = ["month", "segment", "industry_group", "tier", "size"]
_STEPS = ["expiring_terms", "new_loss_costs", "new_lcm", "new_mod", "renewal_premium"]
_SUMS = [
    *("renewals", *_STEPS, "renewal_bureau", "new_policies", "new_premium", "new_bureau"),
    *("expiring", "expiring_premium", "retained", "retained_premium"),
]


@dataclass(frozen=True)
class PriceMonitor:
    """`sums` has a row for each month, segment, industry group, tier and size, and names no risk.

    A month is year × 12 + month − 1. A policy's group is that of its governing class.
    """

    sums: pd.DataFrame
    unpriced: pd.DataFrame
    warnings: tuple[str, ...]
    doubts: Doubts

    def warnings_for(self, segment: str) -> list[str]:
        """With none that concerns only another segment. A blank one has them all."""
        if not segment:
            return [*self.warnings]
        return of_segments(self.warnings, self.unpriced, [segment], self.doubts)

    def last_month(self, segment: str = "") -> int:
        """The last with a renewal."""
        rows = self.sums[self.sums["renewals"] > 0]
        return int((rows[rows["segment"] == segment] if segment else rows)["month"].max())

    def by(self, *keys: str, months: int = 3, segment: str = "", since: int = 0) -> pd.DataFrame:
        """By `period` of `months`, 1 or 3, and any of the other keys. With none, it is one row.

        Each of `PARTS` is the ratio of one step's premium to the step's before, less 1, so
        1 + price change is the product of 1 + each. `renewal_level` and `new_level` are standard
        premium ÷ premium at the bureau's level: the multiplier, after schedule rating.
        """
        rows = self.sums[self.sums["month"] >= since]
        rows = rows[rows["segment"] == segment] if segment else rows
        labels = {month: _label(month, months) for month in rows["month"].unique()}
        rows = rows.assign(period=rows["month"].map(labels), book=0)
        sums = rows.groupby(list(keys or ["book"]), observed=True)[_SUMS].sum()

        def over(top: str, bottom: str) -> "pd.Series[float]":
            return sums[top] / sums[bottom].where(sums[bottom] > 0)

        parts = {part: over(_STEPS[at + 1], _STEPS[at]) - 1 for at, part in enumerate(PARTS)}
        price = over("renewal_premium", "expiring_terms")
        found = sums[["renewals", "renewal_premium", "new_policies", "new_premium"]].assign(
            price_change=price - 1,
            **parts,
            change_without_mod=price / (1 + parts["mod_change"]) - 1,
            renewal_level=over("renewal_premium", "renewal_bureau"),
            new_level=over("new_premium", "new_bureau"),
            expiring=sums["expiring"],
            retention=over("retained", "expiring"),
            premium_retention=over("retained_premium", "expiring_premium"),
        )
        counts = dict.fromkeys(("renewals", "new_policies", "expiring"), "int")
        return found.reset_index(drop=not keys).astype(counts | dict.fromkeys(keys, "str"))


def against_trend(rows: pd.DataFrame, trend: "float | pd.Series[float]") -> pd.DataFrame:
    """Rows of `PriceMonitor.by`, with over_trend = (1 + price change) ÷ (1 + loss trend) − 1."""
    return rows.assign(loss_trend=trend, over_trend=(1 + rows["price_change"]) / (1 + trend) - 1)


def _label(month: int, months: int) -> str:
    year, place = divmod(month, 12)
    return f"{year}-{place + 1:02}" if months == 1 else f"{year}Q{place // 3 + 1}"


def monitor_prices(book: PolicyBook) -> PriceMonitor:
    """Price each renewal's payroll on the expiring terms, and then move one term at a time.

    The order is loss costs, multiplier and tier, mod, and schedule factor. A policy is new if it
    renews none and starts after the table's first year, in which that cannot be known. Retention
    counts the policies that expire by the table's last month.
    """
    lines, policy = book.lines, book.lines.policy
    renewal = book.renews >= 0
    last = np.where(renewal, book.renews, np.arange(len(renewal)))
    now, then = (book.at_loss_cost(lines, days[policy]) for days in (book.start, book.start[last]))
    lcm = book.lcm(book.start)
    no_loss_cost, no_lcm = np.isnan(now + then), np.isnan(lcm + lcm[last])[policy]
    whose = np.where(np.isnan(lcm), np.arange(len(last)), last)[policy]
    unpriced = book.unpriced(lines, no_loss_cost, no_lcm, whose)
    priced = ~no_loss_cost & ~no_lcm
    require_priced(priced, unpriced)
    now, then = (np.where(priced, each, 0) for each in (now, then))
    cost, old_cost, lcm = book.total(lines, now), book.total(lines, then), np.nan_to_num(lcm)
    mod, schedule = book.mod, book.schedule
    steps = [
        old_cost * lcm[last] * mod[last] * schedule[last],
        cost * lcm[last] * mod[last] * schedule[last],
        cost * lcm * mod[last] * schedule[last],
        cost * lcm * mod * schedule[last],
        premium := cost * lcm * mod * schedule,
    ]

    first, retained = book.months[0][book.state.at], book.retained
    starts, ends = months_of(book.start), months_of(book.end)
    # A policy that is renewed counts in its renewal's month, which may not be that of its expiry.
    ends[last[renewal]] = starts[renewal]
    governing = lines.class_code[_governing(book, now)]
    about = pd.DataFrame(
        {
            "segment": pd.Categorical.from_codes(book.state.at, pd.Index(book.segments)),
            "industry_group": book.groups_of(book.state, governing).spelled(),
            "tier": book.tier.spelled(NO_TIER),
            # By the expiring terms, or a large increase would move its own risk up a band.
            "size": pd.cut(steps[0], [*SIZES.values(), np.inf], right=False, labels=list(SIZES)),
        }
    )

    def summed(which: np.ndarray, month: np.ndarray, **amounts: Floats | int) -> pd.DataFrame:
        rows = about.assign(month=month, **amounts)[which]
        return rows.groupby(_KEYS, observed=True).sum().reset_index()

    new, bureau = ~renewal & (starts >= first + 12) & (premium > 0), cost * mod
    by_step = dict(zip(_STEPS, steps, strict=True))
    kept = {"retained": retained * 1.0, "retained_premium": retained * premium}
    parts = [
        summed(renewal & (steps[0] > 0), starts, renewals=1, renewal_bureau=bureau, **by_step),
        summed(new, starts, new_policies=1, new_premium=premium, new_bureau=bureau),
        summed(~book.awaited, ends, expiring=1, expiring_premium=premium, **kept),
    ]
    sums = pd.concat(parts).groupby(_KEYS, observed=True).sum().reset_index()
    doubts = of_leaps(book, lines, date.fromordinal(book.start.min()), book.latest)
    warnings = (*unpriced_in_words(unpriced), *doubts, *book.warnings)
    return PriceMonitor(sums, unpriced, warnings, doubts)


def _governing(book: PolicyBook, premium: Floats) -> np.ndarray:
    """For each policy, the place of its line with the most premium."""
    policy, most = book.lines.policy, np.zeros(len(book.start))
    np.maximum.at(most, policy, premium)
    largest = np.flatnonzero(premium == most[policy])
    places = np.empty(len(most), np.intp)
    places[policy[largest]] = largest
    return places
