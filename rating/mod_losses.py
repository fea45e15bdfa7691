"""From claims to the losses that a plan counts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rating.mod_inputs import Codes, combined
from rating.plan import SERIOUS, Plan, ratio
from rating.rounding import Floats
from rating.threads import both


@dataclass(frozen=True)
class Losses:
    """Each array has two rows, one for each of the plan's parts."""

    plan: Plan
    claims: pd.DataFrame  # with `limited`, and `accident` as a place in the arrays by accident
    by_claim: Floats  # before the accident limit
    by_accident: Floats  # before it too
    counted: Floats  # by accident, after it
    by_risk: Floats

    def shares(self) -> Floats:
        """Each claim's parts after the accident limit. What is not primary is excess, and so on."""
        at = self.claims["accident"].to_numpy()
        whole, counted = self.by_accident[:, at], self.counted[:, at]
        first = self.by_claim[0] * ratio(counted[0], whole[0])
        # Where a limit moved losses into the second part, they follow the claims that had them.
        moved = (self.by_claim[0] - first) * (counted[1] > whole[1])
        basis = self.by_claim[1] + moved
        return np.array(
            [first, basis * ratio(counted[1], np.bincount(at, basis).astype(float)[at])]
        )

    def without_each(self) -> Floats:
        """The risk's losses were each claim left out. The accident's others may fill its limit."""
        at = self.claims["accident"].to_numpy()
        first, second = (self.by_accident[:, at] - self.by_claim).clip(0)
        rest = np.array(self.plan.limit_accidents(self.claims, first, second))
        return np.asarray(
            self.by_risk[:, self.claims["at"].to_numpy()] - self.counted[:, at] + rest
        )


def count_losses(plan: Plan, claims: pd.DataFrame, risks: int) -> Losses:
    (claims, by_claim), (accidents, accident) = both(
        lambda: _divided(plan, claims), lambda: _accidents(claims), len(claims)
    )
    by_accident = np.array([np.bincount(accident, part) for part in by_claim], float)
    counted = np.array(plan.limit_accidents(accidents, by_accident[0], by_accident[1]))
    by_risk = np.array([np.bincount(accidents["at"], part, risks) for part in counted], float)
    return Losses(plan, claims.assign(accident=accident), by_claim, by_accident, counted, by_risk)


def _divided(plan: Plan, claims: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """The claims with their limited values, and the two parts of each."""
    counts = np.ones(len(claims), bool)
    if plan.ordinary_only:
        counts = ~claims["injury_type"].isin(SERIOUS).to_numpy()
    values, rated_as = plan.claim_values(claims), claims["injury_type"]
    if plan.uniform_claim_value:
        values = np.full(len(claims), plan.uniform_claim_value, float)
        rated_as = rated_as.where(np.zeros(len(claims), bool), "temporary")
    limited = np.minimum(
        (values - plan.deductible).clip(0), plan.by_state(claims, "per_claim_limit")
    )
    limited *= counts
    claims = claims.assign(
        counts=counts, rated_as=rated_as, limited=pd.Series(limited, claims.index, copy=False)
    )
    return claims, np.array(plan.divide(claims))


def _accidents(claims: pd.DataFrame) -> tuple[pd.DataFrame, Codes]:
    """Each accident's risk and state, and each claim's place among them."""
    # An accident_id may be used again by another risk, or in another year.
    policy = claims["at"].to_numpy() * 10_000 + claims["policy_year"].to_numpy()
    accident = combined(policy, claims["accident"].to_numpy())
    # Should an accident's claims be in several states, the first in the alphabet sets its limit.
    rank = np.argsort(np.argsort(claims["segment"].cat.categories.to_numpy()))
    states = claims["segment"].cat.codes.to_numpy()
    rank = rank.astype(states.dtype)  # small integers sort in one pass
    order = np.argsort(-rank[states], kind="stable")
    leading = np.zeros(accident.max(initial=-1) + 1, np.intp)
    leading[accident[order]] = order
    return claims[["at", "segment"]].iloc[leading], accident
