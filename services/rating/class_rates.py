"""A state's selected change, distributed to its industry groups and classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from forecasting import Assumptions
from forecasting.review.overrides import Override, distribution_for
from forecasting.selections.distribution import DistributionSelections
from rating import InputError, half_up
from rating.credibility.formulas import check_range
from rating.pricing.dated_rates import Names
from rating.pricing.relativities import class_experience, distribute, indicated_relativities
from services.rating.pricing import Pricing

YEARS = 5  # of experience


@dataclass(frozen=True)
class ClassRates:
    """`rates` has each class's present and proposed rate in each tier, to the cent."""

    on: date
    years: list[str]
    groups: pd.DataFrame
    classes: pd.DataFrame
    rates: pd.DataFrame
    warnings: list[str]


def review_standard(pricing: Pricing, state: str) -> float:
    """The claims for full credibility, where none is selected for classes."""
    indicated = pricing.indicated(state)
    return (indicated.assumptions if indicated else Assumptions()).credibility_standard


def proposed(
    pricing: Pricing, state: str, change: float, chosen: DistributionSelections
) -> ClassRates:
    """It balances on the latest policies, within the swing limit of the state's change."""
    check_range("change", change, -0.9, 1, shown_as="%")
    swing, standard = chosen.swing_limit, chosen.class_standard or review_standard(pricing, state)
    on, warnings = pricing.present(state)[0], pricing.present_doubts(state)
    costs = pricing.loss_costs.of_state(state, on)["value"].rename_axis("class_code")
    rerated = pricing.rerated(on, on, pricing.policies.latest).of([state])
    lines = rerated.lines
    premium = lines.groupby(lines["class_code"].astype("str"))["premium_from"].sum()
    exposure, claims = _experience(pricing, state)
    experience = class_experience(exposure, claims, costs, chosen.class_loss_limit)
    if not experience["losses"].any():
        raise InputError(f"The exposure and claims tables have no losses in {state}'s classes.")
    if (unknown := exposure.loc[~exposure["class_code"].isin(costs.index), "payroll"]).any():
        share = unknown.sum() / exposure["payroll"].sum()
        warnings.append(
            f"Classes with no loss cost have {share:.1%} of the payroll in the experience. Their "
            "risks' claims are charged to those risks' other classes."
        )
    at = np.arange(len(costs))
    groups = pricing.policies.groups_of(Names(0 * at, (state,)), Names(at, tuple(costs.index)))
    named = pd.Series(groups.spelled(), costs.index).astype("str")
    classes = indicated_relativities(experience, named, standard)
    classes["premium"] = premium.reindex(costs.index, fill_value=0.0)
    amounts = classes["premium"].to_numpy(), classes["indicated"].to_numpy()
    classes["change"] = distribute(*amounts, change, max(change - swing, -1), change + swing)
    at_a_limit = np.isclose(abs(classes["change"] - change), swing)
    classes["limited"] = np.where(at_a_limit, "At the limit", "")

    moved = classes.assign(added=classes["premium"] * classes["change"]).groupby("industry_group")
    by_group = moved[["premium", "added", "expected_claims"]].sum()
    by_group["change"] = by_group.pop("added") / by_group["premium"]
    for name in ("ratio", "credibility", "indicated"):
        by_group[name] = moved[f"group_{name}"].first()
    rates = classes.assign(loss_cost=costs)[["industry_group", "loss_cost", "change"]].reset_index()
    rates = rates.merge(
        pricing.tiers(state, on).rename("lcm").rename_axis("tier").reset_index(), "cross"
    )
    for name, factor in (("present_rate", 1), ("proposed_rate", 1 + rates["change"])):
        rates[name] = half_up((100 * rates["loss_cost"] * rates["lcm"] * factor).to_numpy()) / 100
    return ClassRates(
        on,
        sorted(experience["policy_year"].unique()),
        by_group.reset_index(),
        classes.reset_index(),
        rates,
        [*warnings, *rerated.warnings],
    )


def of_every_state(
    pricing: Pricing, overrides: Sequence[Override]
) -> tuple[pd.DataFrame, list[str]]:
    """Each state's proposed rates at its selected change, with the warnings and any refusals."""
    tables, warnings = [], []
    for state in pricing.states:
        try:
            if not (indicated := pricing.indicated(state)):
                raise InputError("It has no indication.")
            chosen = distribution_for(overrides, pricing.require_segment(state))
            found = proposed(pricing, state, indicated.rates.filed_change, chosen)
        except InputError as error:
            warnings.append(f"{state} is left out. {error}")
        else:
            tables.append(found.rates.assign(segment=state))
            warnings += [f"{state}: {text}" for text in found.warnings]
    if not tables:
        raise InputError(" ".join(warnings[:3]))
    return pd.concat(tables), warnings


def _experience(pricing: Pricing, state: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The state's latest years. A risk's year is left out if its claims may be another state's."""
    exposure, claims, keys = (
        pricing.table("exposure"),
        pricing.table("claims"),
        ["risk", "policy_year"],
    )
    exposure = exposure[
        exposure["policy_year"].isin(sorted(exposure["policy_year"].unique())[-YEARS:])
    ]
    if "segment" not in exposure or exposure["segment"].isna().all() or pricing.states == ["All"]:
        return exposure, claims
    here = exposure["segment"].str.casefold() == state.casefold()
    where = claims.reindex(columns=["segment"])["segment"].astype("str").str.casefold()
    elsewhere = pd.MultiIndex.from_frame(exposure.loc[~here, keys])
    unplaced = pd.MultiIndex.from_frame(claims.loc[where.isna(), keys])
    unclear = pd.MultiIndex.from_frame(exposure[keys]).isin(elsewhere.intersection(unplaced))
    return exposure[here & ~unclear], claims[where.isna() | (where == state.casefold())]
