"""Each segment's history once fs is known, and its table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from forecasting.core.arrays import (
    Floats,
    Ints,
    Mask,
    last_true,
    median_where,
    pick,
    ratio,
    widened,
)
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns
from forecasting.core.errors import Caveat
from forecasting.core.periods import Grain
from forecasting.mix.factors import Mix
from forecasting.onlevel.payroll_check import uncollected_caveats
from forecasting.onlevel.rate_level import Collected
from forecasting.projection import screening
from forecasting.projection.levels import Developed

_NO_WAGES = (
    "No wage index covers the history, so frequency is per nominal dollar: it drifts down, and "
    "severity up, as wages rise. Their product, the loss cost index, is not affected."
)


@dataclass(frozen=True)
class SegmentMix:
    """One segment's M by period, and `planned`, which is M on the new policies."""

    factor: Floats
    by_part: dict[str, Floats]
    claims: Floats
    payroll: Floats  # what brings payroll to the latest mix
    planned: float


@dataclass(frozen=True)
class History:
    """One segment over consecutive periods, from its first to the last that is projected.

    `cost` is ρ·R/(r·M) for each part of the losses; their sum over its value in the first used
    period is fs. `mix` is None if the segment has no industry groups.
    """

    grain: Grain
    periods: Ints
    given: Mask  # the periods that the experience has
    used: Mask
    trusted: Mask  # premium that may stand for the future's
    premium: Floats
    payroll: Floats
    latest: Floats
    claims: Floats
    loss_ratio: Floats
    ultimates: dict[str, Floats]
    cost: dict[str, Floats]
    benefit_by_part: dict[str, Floats]
    benefit: Floats
    collected: Collected
    base_cost: float
    mix: SegmentMix | None


@dataclass(frozen=True)
class Histories(Developed):
    """Every segment's developed experience, with its R, its r and its fs."""

    loss_ratio: Floats
    collected: Sequence[Collected]
    manual: Floats
    merit: Floats
    part_benefits: Floats
    current_benefits: Floats  # (parts, segments)
    benefit: Floats
    mix: Mix | None
    part_mix: Floats
    mix_factor: Floats
    cost: Floats
    base_cost: Floats  # (segments,)
    frequency: Floats  # claims per unit of wage-adjusted exposure
    wage_sources: Sequence[str | None]

    @property
    def to_loss_ratio(self) -> Floats:
        """r · M ÷ R, with the parts in their latest used proportions where there are no losses."""
        last = np.broadcast_to(last_true(self.used), self.cost.shape[:2])
        sizes = pick(self.cost, last)[..., None]
        benefit = ratio((sizes * self.part_benefits).sum(axis=0), sizes.sum(axis=0))
        benefit = np.where(self.used, self.benefit, benefit)
        return benefit * self.mix_factor / (self.manual * self.merit)

    @cached_property
    def _labels(self) -> NDArray[np.str_]:
        return np.array(self.grain.labels(self.periods))

    @cached_property
    def _suspect(self) -> list[list[Caveat]]:
        amounts = self.premium, self.ultimate, self.excluded
        return screening.suspect_periods(self.grain, self.periods, *amounts)

    @cached_property
    def _usual_loss_ratio(self) -> Floats:
        return median_where(self.loss_ratio, self.used)

    def _against_payroll(self, row: int) -> list[Caveat]:
        """Periods that have no losses yet count too, since the collected rate comes from them."""
        premium, payroll = self.premium[row], self.exposure["payroll"][row]
        given = self.trusted[row] & (payroll > 0)
        if not given.any():
            return []
        rates = np.where(given, 100 * ratio(premium, payroll), np.nan)
        # A period that has a warning of its own would be taken for a rate change too.
        lowest, highest = screening.PLAUSIBLE_RATES
        suspect = np.isin(self._labels, [each.period or "" for each in self._suspect[row]])
        sound = (rates >= lowest) & (rates <= highest) & ~suspect
        if self.mix and self.mix.has_groups(row):
            payroll = payroll * self.mix.payroll[row]
        amounts = self.collected[row].level, premium, payroll
        priced = bool((self.exposure["manual_premium"][row][sound] > 0).all())
        return [
            *screening.implausible_rate_caveats(self.grain, self.periods, rates),
            *uncollected_caveats(
                self.grain, self.periods, *amounts, sound, has_manual_premium=priced
            ),
        ]

    def caveats(self, row: int) -> list[Caveat]:
        found = screening.implausible_caveats(self._usual_loss_ratio[row])
        found += [*self.ultimates.caveats[row], *self.ultimates.unused_selections(row)]
        found += self.collected[row].caveats
        found += [*self._suspect[row], *self._against_payroll(row)]
        found += screening.left_out_caveats(
            self.grain, self.periods, self.notes[row], self.given[row]
        )
        if (self.ultimates.claims[row] > 0).any():
            source = self.wage_sources[row]
            text = f"Frequency is adjusted for wages by {source}." if source else _NO_WAGES
            code = Code.WAGE_ADJUSTED_FREQUENCY if source else Code.FREQUENCY_NOT_WAGE_ADJUSTED
            found.append(Caveat(text, serious=False, code=code))
        return found

    def segment(self, row: int) -> History:
        own, collected = slice(self.given[row].argmax(), None), self.collected[row]

        def by_part(values: Floats) -> dict[str, Floats]:
            names = self.ultimates.part_names(row)
            return dict(
                zip(names, widened(values[:, row], len(self.periods))[:, own], strict=False)
            )

        mix = None
        if self.mix and self.mix.has_groups(row):
            mix = SegmentMix(
                factor=self.mix_factor[row, own],
                by_part=by_part(self.part_mix),
                claims=self.mix.factors[3, row, own],
                payroll=self.mix.payroll[row, own],
                planned=float(self.mix.planned_factor[row]),
            )
        return History(
            grain=self.grain,
            periods=self.periods[own],
            given=self.given[row, own],
            used=self.used[row, own],
            trusted=self.trusted[row, own],
            premium=self.premium[row, own],
            payroll=self.exposure["payroll"][row, own],
            latest=self.latest[row, own],
            claims=widened(self.ultimates.claims[row], len(self.periods))[own],
            loss_ratio=self.loss_ratio[row, own],
            ultimates=by_part(self.ultimates.parts),
            cost=by_part(self.cost),
            benefit_by_part=by_part(self.part_benefits),
            benefit=self.benefit[row, own],
            collected=replace(
                collected,
                manual=collected.manual[own],
                merit=collected.merit[own],
                on_level_factor=collected.on_level_factor[own],
            ),
            base_cost=float(self.base_cost[row]),
            mix=mix,
        )

    def table(self, row: int) -> Columns:
        ultimates, collected, used = self.ultimates, self.collected[row], self.used[row]
        latest, ultimate, cost = self.latest[row], self.ultimate[row], self.cost[:, row]

        def rebased(values: Floats) -> Floats:
            bases = values[used & (values > 0)]
            return values / (bases[0] if len(bases) else np.nan)

        fs = cost.sum(axis=0) / self.base_cost[row]
        columns = {
            "period": self._labels,
            **{name: values[row] for name, values in self.exposure.items()},
            "losses": latest,
            "age_months": ultimates.age_months[row],
            "to_ultimate": ratio(ultimate, latest),
            "ultimate_losses": ultimate,
            "development_error": ultimates.error[row],
            "undeveloped_loss_ratio": ratio(latest, self.premium[row]),
            "loss_ratio": self.loss_ratio[row],
            "manual_level": collected.manual,
            "on_level_factor": collected.on_level_factor,
            "merit_factor": collected.merit,
            "collected_level": collected.level,
            "benefit_level": self.benefit[row],
            "on_level_loss_ratio": self.current_benefits[:, row] @ cost / collected.current,
            "fs": fs,
        }
        columns |= ultimates.audited.columns(row)
        if self.mix:
            columns["mix_factor"] = self.mix_factor[row]
        if self.credibility_shift[row].any():
            columns["fs_steadied"] = fs * np.exp(self.credibility_shift[row])
        if ultimates.split[row]:
            columns |= {"fs_indemnity": rebased(cost[0]), "fs_medical": rebased(cost[1])}
        if (ultimates.claims[row] > 0).any():
            frequency = rebased(self.frequency[row])
            columns |= {"claim_count": ultimates.claims[row], "f": frequency}
            columns["s"] = ratio(fs, frequency)
        columns |= {"used": used, "note": np.array(screening.REASONS)[self.notes[row]]}
        given = np.flatnonzero(self.given[row])
        return {name: values[given] for name, values in columns.items()}
