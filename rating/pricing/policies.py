"""Policies, joined to their loss costs and multipliers.

bureau premium    = Σ payroll ÷ 100 × loss cost × mod
manual premium    = Σ payroll ÷ 100 × loss cost × multiplier
standard premium  = manual premium × mod × schedule factor
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rating.core.coding import factorized
from rating.core.errors import InputError
from rating.core.headings import long_date
from rating.core.messages import counted, first_few
from rating.core.rounding import Floats
from rating.experience.inputs import Codes, combined, premium_on
from rating.pricing.dated_rates import DAYS, EVER, DatedRates, Names, days_in

ONLY_SEGMENT, NO_GROUP, NO_TIER = "All", "No group", "No tier"
RENEWS_WITHIN = 60  # days of the last policy's expiry
Mask = NDArray[np.bool_]
_LAST_DAYS, _ENOUGH = 30, 10  # and policies that expire in them, to judge retention by
_CODE_DIGITS = 4
_FACTORS = ("mod", "schedule factor")
_EPOCH = date(1970, 1, 1).toordinal()


def months_of(days: Codes) -> Codes:
    """Each day's month, as year × 12 + month − 1."""
    first = int(days.min(initial=DAYS))
    span = np.arange(first - _EPOCH, days.max(initial=0) - _EPOCH + 1).astype("datetime64[D]")
    return np.asarray(span.astype("datetime64[M]").astype(np.intp)[days - first] + 1970 * 12)


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


@dataclass(frozen=True)
class Lines:
    """A row for each class of each policy. `policy` is a place in the `PolicyBook`."""

    policy: Codes
    state: Names
    class_code: Names
    payroll: Floats

    def where(self, kept: Mask) -> "Lines":
        return Lines(self.policy[kept], self.state[kept], self.class_code[kept], self.payroll[kept])


class PolicyBook:
    """Its arrays have a place for each policy, in order of risk, state and date.

    A policy is in force from `start` until the day before `end`. `renews` is the place of the
    policy that it renews, or -1: the risk's last in that state, if it expires within 60 days.
    """

    def __init__(
        self, policies: pd.DataFrame, classes: pd.DataFrame, multipliers: pd.DataFrame
    ) -> None:
        self.loss_costs = DatedRates.loss_costs(classes)
        self.multipliers = DatedRates.multipliers(multipliers)
        self._classes = classes
        states, days = Names.of(policies, "segment"), days_in(policies, "effective_date")
        risks, self.risk_names = factorized(policies["risk"])
        insured = risks * len(states.texts) + states.at
        policy = combined(insured, days)
        row = np.empty(policy.max() + 1, np.intp)
        row[policy] = np.arange(len(policy))
        payroll = policies["payroll"].to_numpy(float)
        self.lines = Lines(policy, states, Names.of(policies, "class_code"), payroll)

        figures = policies.reindex(columns=["mod", "schedule_factor", "written_premium"])
        factors = figures.to_numpy(float)[row, :2].T
        self.mod, self.schedule = np.nan_to_num(factors, nan=1)
        self._stated = dict(zip(_FACTORS, ~np.isnan(factors), strict=True))
        self.written = self.total(self.lines, figures["written_premium"].to_numpy(float))
        self.risk, self.state, self.start = risks[row], states[row], days[row]
        self.tier = Names.of(policies, "tier")[row]
        self.end = _ends(self.start, days_in(policies, "expiration_date")[row])

        same, gap = np.diff(insured[row]) == 0, self.start[1:] - self.end[:-1]
        expiring = np.flatnonzero(same & (abs(gap) <= RENEWS_WITHIN))
        self.renews = np.full(len(row), -1)
        self.renews[expiring + 1] = expiring
        self._overlapping = np.flatnonzero(same & (gap < -RENEWS_WITHIN))
        # An early renewal takes the place of the policy that it renews.
        self.end[expiring] = np.minimum(self.end[expiring], self.start[expiring + 1])

    @property
    def segments(self) -> list[str]:
        return [text or ONLY_SEGMENT for text in self.state.texts]

    @cached_property
    def latest(self) -> date:
        """The last day of the last month in which a policy starts."""
        return date.fromordinal(first_day(self.months[1].max() + 1).toordinal() - 1)

    @cached_property
    def months(self) -> tuple[Codes, Codes]:
        """For each segment, the first and the last month in which a policy starts."""
        spans = pd.Series(months_of(self.start)).groupby(self.state.at)
        return spans.min().to_numpy(), spans.max().to_numpy()

    def groups_of(self, states: Names, codes: Names) -> Names:
        """Each class's industry group: the latest that the classes table gives."""
        named = Names.of(self._classes, "industry_group")
        numbers = np.where(np.array(named.texts)[named.at] == "", np.nan, named.at)
        if np.isnan(numbers).all():
            return Names(0 * codes.at, (NO_GROUP,))
        dated = DatedRates(self._classes.assign(group=numbers), "classes", "class_code", "group")
        found = np.nan_to_num(dated.on(states, codes, DAYS - 1), nan=len(named.texts))
        return Names(found.astype(np.intp), (*named.texts, NO_GROUP))

    @property
    def warnings(self) -> list[str]:
        return [*self._overlaps(), *self._thin_end(), *self._blank_years()]

    def _blank_years(self) -> list[str]:
        """A factor that some years' files lack would read as a change in price."""
        years, found = months_of(self.start) // 12, []
        for name, stated in self._stated.items():
            blank = (np.bincount(years) >= _ENOUGH) & (np.bincount(years, stated) == 0)
            if stated.any() and blank.any():
                which = first_few([str(year) for year in np.flatnonzero(blank)])
                found.append(
                    f"No policy of {which} has a {name}, though those of other years do. A blank "
                    "counts as 1, so the difference looks like a change in price."
                )
        return found

    @cached_property
    def retained(self) -> Mask:
        return np.bincount(self.renews + 1, minlength=len(self.start) + 1)[1:] > 0

    @cached_property
    def awaited(self) -> Mask:
        """The policies that expire after their segment's last month, with no renewal yet."""
        return ~self.retained & (months_of(self.end) > self.months[1][self.state.at])

    def _thin_end(self) -> list[str]:
        """A few renewals that are bound early make the table look longer than it is."""
        due = ~self.awaited
        last = due & (self.end > self.start.max() - _LAST_DAYS)
        if last.sum() < _ENOUGH or self.retained[last].mean() >= self.retained[due].mean() / 2:
            return []
        return [
            f"Only {self.retained[last].mean():.0%} of the policies that expire in the table's "
            f"last {_LAST_DAYS} days are renewed. If their renewals are not in yet, retention and "
            "the policies in force are understated. Leave out months that are not complete."
        ]

    def _overlaps(self) -> list[str]:
        if not len(self._overlapping):
            return []
        later = self._overlapping[0] + 1  # named by its date, since viewers may not see its risk
        where = self.state.texts[self.state.at[later]]
        day = long_date(date.fromordinal(self.start[later]))
        name = f"{day} in {where}" if where else day
        return [
            f"{counted(len(self._overlapping), 'time')}, a risk's policy starts over "
            f"{RENEWS_WITHIN} days before its last one expires, as on {name}. Both count as in "
            "force, and the later is no renewal. If the earlier ended early, give its "
            "expiration_date."
        ]

    def total(self, lines: Lines, amounts: Floats) -> Floats:
        """By policy."""
        return np.bincount(lines.policy, amounts, self.lines.policy.max() + 1).astype(float)

    def at_loss_cost(self, lines: Lines, days: Codes | int) -> Floats:
        """Each line's payroll ÷ 100 × the loss cost of that day, or NaN if it has none."""
        return premium_on(lines.payroll, self.loss_costs.on(lines.state, lines.class_code, days))

    def lcm(self, days: Codes | int) -> Floats:
        """Each policy's multiplier on that day, or NaN if its tier has none."""
        return self.multipliers.on(self.state, self.tier, days)

    def unpriced(
        self, lines: Lines, no_loss_cost: Mask, no_lcm: Mask, whose: Codes
    ) -> pd.DataFrame:
        """Each class and tier that cannot be priced, with its share of its segment's payroll.

        The masks are by line, and `whose` is the policy whose tier each line needs.
        """
        return unpriced_payroll(
            lines.state,
            lines.payroll,
            ("loss cost", lines.class_code, "", no_loss_cost),
            ("multiplier", self.tier[whose], NO_TIER, no_lcm),
        )


def unpriced_payroll(
    states: Names, payroll: Floats, *gaps: tuple[str, Names, str, Mask]
) -> pd.DataFrame:
    """A gap is what is lacking, each line's class or tier, the name of a blank one, and where."""
    segments = [text or ONLY_SEGMENT for text in states.texts]
    whole, found = np.bincount(states.at, payroll, len(segments)), []
    for lacks, names, blank, mask in gaps:
        sums = pd.Series(payroll[mask]).groupby([states.at[mask], names.at[mask]]).sum()
        found += [
            (segments[s], lacks, names.texts[n] or blank, amount, amount / whole[s])
            for (s, n), amount in zip(sums.index.tolist(), sums, strict=True)
            if amount
        ]
    rows = pd.DataFrame(found, columns=["segment", "lacks", "name", "payroll", "share"])
    return rows.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def unpriced_in_words(unpriced: pd.DataFrame, insured: str = "policy") -> list[str]:
    """A warning for each row of `unpriced_payroll`."""
    texts = []
    for segment, lacks, name, _, share in unpriced.to_numpy():
        subject = f"Class {name}" if lacks == "loss cost" else f"Tier {name}"
        subject = f"A {insured} with no tier" if name == NO_TIER else subject
        where = "" if segment == ONLY_SEGMENT else f" in {segment}"
        size = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
        short = lacks == "loss cost" and name.isdigit() and len(name) < _CODE_DIGITS
        hint = (
            f" A spreadsheet may have turned {name.zfill(_CODE_DIGITS)} into {name}."
            if short
            else ""
        )
        texts.append(
            f"{subject}{where} has no {lacks} on a date that it needs one, so it is left out. It "
            f"is {size} of the payroll{' there' if where else ''}.{hint}"
        )
    return texts


def of_segments(
    warnings: Iterable[str],
    unpriced: pd.DataFrame,
    segments: Collection[str],
    doubts: Mapping[str, str],
) -> list[str]:
    """The warnings, less other segments' `doubts` and what those cannot price."""
    others = set(unpriced_in_words(unpriced[~unpriced["segment"].isin(segments)]))
    others |= {text for text, segment in doubts.items() if segment not in segments}
    return [text for text in warnings if text not in others]


def require_priced(priced: Mask, unpriced: pd.DataFrame) -> None:
    if not priced.any():
        cause = " ".join(unpriced_in_words(unpriced[:3])) or "They have no premium."
        raise InputError(
            f"No policy can be priced. {cause} Check that the three tables spell states, classes "
            "and tiers alike, and that the rates start early enough."
        )


def _ends(starts: Codes, stated: Codes) -> Codes:
    """A year on by default. January 1 to December 31 is a year, as is January 1 to January 1."""
    at, pairs = pd.factorize(starts * DAYS + stated)
    ends = []
    for first, last in (divmod(pair, DAYS) for pair in pairs.tolist()):
        start = date.fromordinal(first)
        if last == EVER:
            ends.append(date(start.year + 1, start.month, 1).toordinal() + start.day - 1)
        else:
            ends.append(last + (date.fromordinal(last + 1).day == start.day))
    return np.array(ends, np.intp)[at]
