"""The manual rate of each row of exposure: the loss cost × the multiplier of the risk's tier."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from rating.core.headings import long_date
from rating.experience.inputs import OWN_RATE, policy_years
from rating.pricing.dated_rates import DatedRates, Names, days_in
from rating.pricing.policies import NO_TIER, unpriced_in_words, unpriced_payroll
from rating.schedule.manual import stated_rates


@dataclass(frozen=True)
class PricedExposure:
    """`rows` is the exposure table with `OWN_RATE`. The remarks are about its latest year."""

    rows: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def from_loss_costs(self) -> bool:
        return OWN_RATE in self.rows and bool(self.rows[OWN_RATE].notna().any())


def price_exposure(
    exposure: pd.DataFrame,
    classes: pd.DataFrame,
    multipliers: pd.DataFrame,
    policies: pd.DataFrame,
    on: date | None,
) -> PricedExposure:
    """Manual rate = loss cost × multiplier, each as in force on that day, or else the latest.

    A row that lacks either is left to the classes table's `manual_rate`.
    """
    day = (on or date.max).toordinal()
    states, codes = Names.of(exposure, "segment"), Names.of(exposure, "class_code")
    tiers = _tiers(exposure, policies, day)
    costs = DatedRates.loss_costs(classes).on(states, codes, day)
    lcms = DatedRates.multipliers(multipliers).on(states, tiers, day)
    rates = costs * lcms

    years = policy_years(exposure, "exposure")
    payroll = np.where(years == years.max(), exposure["payroll"].to_numpy(float), 0)
    stated = stated_rates(classes, np.asarray(states.spelled()), np.asarray(codes.spelled()), on)
    lacking = np.isnan(stated)
    unpriced = unpriced_payroll(
        states,
        payroll,
        ("loss cost", codes, "", lacking & np.isnan(costs)),
        ("multiplier", tiers, NO_TIER, lacking & np.isnan(lcms)),
    )

    def share(rows: np.ndarray) -> float:
        return float(payroll[rows].sum() / max(payroll.sum(), 1))

    notes, when = [], f" of {long_date(on)}" if on else ""
    if priced := share(~np.isnan(rates)):
        text = f"For {priced:.1%} of the payroll, the rate is the loss cost × the multiplier{when}"
        replaced = share(~np.isnan(rates) & ~lacking)
        notes.append(f"{text}, in place of the classes table's." if replaced else f"{text}.")
    if kept := share(np.isnan(rates) & ~lacking):
        cause = "its class has no loss cost" if share(np.isnan(costs) & ~lacking) else ""
        if share(np.isnan(lcms) & ~lacking):
            cause = " or ".join(filter(None, [cause, "the risk has no tier with a multiplier"]))
        notes.append(
            f"For {kept:.1%} of the payroll, the rate is the classes table's manual rate, since "
            f"{cause}."
        )
    rows = exposure.assign(**{OWN_RATE: rates})
    return PricedExposure(rows, tuple(notes), tuple(unpriced_in_words(unpriced, "risk")))


def _tiers(exposure: pd.DataFrame, policies: pd.DataFrame, day: int) -> Names:
    """A risk's latest in the exposure table, or else that of its last policy by that day."""
    found = pd.Series(None, exposure.index, "str")
    if "tier" in exposure:
        found = _latest_tiers(exposure.sort_values("policy_year", kind="stable"), exposure)
    if "tier" in policies:
        days = days_in(policies, "effective_date")
        written = policies.assign(day=days)[days <= day].sort_values("day", kind="stable")
        found = found.fillna(_latest_tiers(written, exposure))
    return Names.of(found.to_frame("tier"), "tier")


def _latest_tiers(rows: pd.DataFrame, exposure: pd.DataFrame) -> "pd.Series[str]":
    """For each row of exposure, the last tier that `rows` give its risk in that state."""
    keys = [key for key in ("risk", "segment") if key in rows and key in exposure]
    last = rows.dropna(subset="tier").drop_duplicates(keys, keep="last")[[*keys, "tier"]]
    return exposure[keys].merge(last, "left", keys)["tier"].set_axis(exposure.index)
