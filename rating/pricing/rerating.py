"""Extension of exposures: the same policies, at the rates of two dates."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from rating.core.errors import InputError
from rating.core.headings import long_date
from rating.pricing.doubts import Doubts, of_changes
from rating.pricing.multiplier import offsetting_multiplier
from rating.pricing.policies import (
    NO_TIER,
    PolicyBook,
    of_segments,
    require_priced,
    unpriced_in_words,
)

_SUMS = ["payroll", "premium_from", "at_new_loss_costs", "premium_to", "no_lcm_to"]


@dataclass(frozen=True)
class Rerating:
    """Standard premium on the policies in force on `in_force`, at the rates of `start` and `end`.

    `lines` has a row for each class of each policy that can be priced. `at` is its risk's place in
    `risk_names`.
    """

    start: date
    end: date
    in_force: date
    lines: pd.DataFrame
    risk_names: pd.Index
    unpriced: pd.DataFrame
    warnings: tuple[str, ...]
    doubts: Doubts

    def of(self, segments: Collection[str]) -> "Rerating":
        """Those segments alone, with no warning that concerns only another."""
        return replace(
            self,
            lines=self.lines[self.lines["segment"].isin(segments)],
            unpriced=self.unpriced[self.unpriced["segment"].isin(segments)],
            warnings=tuple(of_segments(self.warnings, self.unpriced, segments, self.doubts)),
        )

    def by(self, *keys: str) -> pd.DataFrame:
        """By any of segment, industry_group, class_code and tier, or with no key the whole book.

        change = premium to ÷ premium from − 1, of which the loss costs' part is taken first.
        `highest_change` and `lowest_change` are those of any one risk, and `lcm` is the average
        multiplier on the second date.
        """
        lines, by = self.lines.assign(book=0), list(keys or ["book"])
        risks = lines.groupby([*by, "at"], observed=True, sort=False)[_SUMS].sum()
        changes = (risks["premium_to"] / risks["premium_from"] - 1).groupby(by, observed=True)
        sums = risks.groupby(by, observed=True).sum()
        found = sums.assign(
            risks=changes.size(),
            change=sums["premium_to"] / sums["premium_from"] - 1,
            loss_cost_change=sums["at_new_loss_costs"] / sums["premium_from"] - 1,
            lcm_change=sums["premium_to"] / sums["at_new_loss_costs"] - 1,
            highest_change=changes.max(),
            lowest_change=changes.min(),
            lcm=sums["premium_to"] / sums["no_lcm_to"],
        )
        found = found.drop(columns=["at_new_loss_costs", "no_lcm_to"]).reset_index(drop=not keys)
        return found.astype(dict.fromkeys(keys, "str"))

    def risks(self) -> pd.DataFrame:
        """Each employer's change in each of its segments, from the highest to the lowest."""
        amounts = ["payroll", "premium_from", "premium_to"]
        sums = self.lines.groupby(["segment", "at"], observed=True)[amounts].sum().reset_index()
        sums.insert(0, "risk", self.risk_names.take(sums.pop("at").to_numpy()))
        sums["change"] = sums["premium_to"] / sums["premium_from"] - 1
        sums = sums.astype({"segment": "str"})
        return sums.sort_values("change", ascending=False, kind="stable", ignore_index=True)


def rerate(book: PolicyBook, start: date, end: date, in_force: date | None = None) -> Rerating:
    """Price the policies in force on `start`, or on `in_force`, at the rates of both dates.

    Payroll, tier, mod and schedule factor are held. A class or a tier that lacks a rate on either
    date is left out of both.
    """
    in_force = in_force or start
    current = (book.start <= in_force.toordinal()) & (in_force.toordinal() < book.end)
    if not current.any():
        first, last = (date.fromordinal(day) for day in (book.start.min(), book.start.max()))
        raise InputError(
            f"No policy is in force on {long_date(in_force)}. They start from {long_date(first)} "
            f"to {long_date(last)}."
        )
    chosen = current[book.lines.policy]
    lines, days = book.lines.where(chosen), (start.toordinal(), end.toordinal())
    policy = lines.policy
    before, after = (book.at_loss_cost(lines, day) for day in days)
    old_lcm, new_lcm = (book.lcm(day)[policy] for day in days)
    no_loss_cost, no_lcm = np.isnan(before + after), np.isnan(old_lcm + new_lcm)
    unpriced = book.unpriced(lines, no_loss_cost, no_lcm, policy)
    priced = ~no_loss_cost & ~no_lcm & (before + after > 0)
    require_priced(priced, unpriced)
    held = (book.mod * book.schedule)[policy]
    rows = pd.DataFrame(
        {
            "segment": pd.Categorical.from_codes(lines.state.at, pd.Index(book.segments)),
            "industry_group": book.groups_of(lines.state, lines.class_code).spelled(),
            "class_code": lines.class_code.spelled(),
            "tier": book.tier[policy].spelled(NO_TIER),
            "at": book.risk[policy],
            "payroll": lines.payroll,
            "premium_from": before * old_lcm * held,
            "at_new_loss_costs": after * old_lcm * held,
            "premium_to": after * new_lcm * held,
            "no_lcm_to": after * held,
        }
    )
    doubts = of_changes(book, lines, start, end)
    warnings = (
        *unpriced_in_words(unpriced),
        *doubts,
        *_part_of_the_book(book, in_force),
        *book.warnings,
    )
    return Rerating(start, end, in_force, rows[priced], book.risk_names, unpriced, warnings, doubts)


def offsets(book: PolicyBook, rerated: Rerating, wanted: Mapping[str, float]) -> pd.DataFrame:
    """Each tier's multiplier on the second date, and those that give no change or the `wanted`."""
    return pd.DataFrame(
        {"segment": name, "tier": tier, "lcm": lcm}
        | {"offsetting_lcm": offsetting_multiplier(lcm, change)}
        | {"indicated_lcm": offsetting_multiplier(lcm, change, wanted.get(name, np.nan))}
        for name, change in rerated.by("segment")[["segment", "change"]].to_numpy()
        for tier, lcm in book.multipliers.by_tier(name, rerated.end).items()
    )


def _part_of_the_book(book: PolicyBook, on: date) -> list[str]:
    """Policies that expire before the date, with no renewal written yet, are not lapses."""
    awaited = book.awaited & (book.end <= on.toordinal())
    if not awaited.any():
        return []
    return [
        f"Policies that expire by {long_date(on)} are left out where the table does not yet reach "
        f"their renewals: {awaited.sum():,}. An earlier date would take in the whole book."
    ]
