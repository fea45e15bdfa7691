"""Policies, reduced to a few figures for each segment and period."""

import numpy as np
import pandas as pd

from rating.pricing.policies import (
    PolicyBook,
    first_day,
    months_of,
    require_priced,
    unpriced_in_words,
)

_AMOUNTS = ["manual", "standard", "collected", "on_level", "latest_cost", "latest_manual"]
_FAR_FROM_STANDARD = 0.3  # more than a premium discount and audits would explain


class Earning:
    """Each policy's premium as it was written, and at its segment's latest rates.

    `rates_of` has the day of those rates for each segment: that of its last policy. `collected` is
    written premium if every row gives it and can be priced, and otherwise standard premium.
    `latest_manual` ÷ `latest_cost` is the average multiplier, at the latest rates so that only the
    mix of tiers moves it.
    """

    def __init__(self, book: PolicyBook) -> None:
        self._book, lines, policy = book, book.lines, book.lines.policy
        self.rates_of = pd.Series(book.start).groupby(book.state.at).max().to_numpy()
        days = book.start, self.rates_of[book.state.at]
        costs = [book.at_loss_cost(lines, each[policy]) for each in days]
        lcms = [book.lcm(each)[policy] for each in days]
        no_loss_cost, no_lcm = np.isnan(costs[0]), np.isnan(lcms[0])
        unpriced, priced = (
            book.unpriced(lines, no_loss_cost, no_lcm, policy),
            ~no_loss_cost & ~no_lcm,
        )
        require_priced(priced, unpriced)
        manual, today = (
            book.total(lines, np.where(priced, cost * lcm, 0))
            for cost, lcm in zip(costs, lcms, strict=True)
        )
        self.warnings = [*unpriced_in_words(unpriced), *book.warnings]
        collected = standard = manual * book.mod * book.schedule
        if priced.all() and not np.isnan(book.written).any():
            collected = book.written
            if abs((share := collected.sum() / standard.sum()) - 1) > _FAR_FROM_STANDARD:
                self.warnings.append(
                    f"Written premium is {share:.0%} of standard premium. Check that each row has "
                    "only its own share, and that the loss costs and multipliers are right."
                )
        cost = book.total(lines, np.where(priced, costs[1], 0))
        amounts = manual, standard, collected, today * book.mod * book.schedule, cost, today
        rows = pd.DataFrame(dict(zip(_AMOUNTS, amounts, strict=True))).assign(policies=1)
        keys = {"state": book.state.at, "start": book.start, "end": book.end}
        self._sums = rows.assign(**keys).groupby(list(keys)).sum().reset_index()

    def by_period(self, segment: str, months: int, *, by_policy: bool) -> pd.DataFrame:
        """What is earned in each period of that many months, or `by_policy` what is written in it.

        The index is the period's first month ÷ `months`. A period is given only if the table has
        all of its policies, which for an accident period go back a policy term.

            on-level factor = premium at the latest rates ÷ premium as written
        """
        own, first, last = self._of(segment)
        start, end = own["start"].to_numpy(), own["end"].to_numpy()
        if not by_policy:
            first += round(np.average(end - start, weights=own["policies"]) * 12 / 365.25)
        periods = np.arange(-(-first // months), (last + 1) // months)
        edges = np.array(
            [first_day(n * months).toordinal() for n in (*periods, (last + 1) // months)]
        )
        elapsed = np.subtract.outer(edges, start)
        before = elapsed > 0 if by_policy else np.clip(elapsed / (end - start), 0, 1)
        amounts = np.diff(before * 1.0, axis=0) @ own[_AMOUNTS].to_numpy()
        rows = pd.DataFrame(amounts, periods, _AMOUNTS).query("standard > 0")
        return rows.assign(on_level_factor=rows["on_level"] / rows["standard"])

    def written(self, segment: str, months: int) -> pd.DataFrame:
        """The sums over the last months of policies, and the same months a year before."""
        own, _, last = self._of(segment)
        age = last - months_of(own["start"].to_numpy())
        spans = np.array([(age >= 12 * back) & (age < 12 * back + months) for back in (0, 1)])
        summed = [*_AMOUNTS, "policies"]
        return pd.DataFrame(spans @ own[summed].to_numpy(), columns=summed)

    def _of(self, segment: str) -> tuple[pd.DataFrame, int, int]:
        """Its rows, and the first and last month in which one starts."""
        at = self._book.segments.index(segment)
        first, last = (int(each[at]) for each in self._book.months)
        return self._sums[self._sums["state"] == at], first, last
