"""The simulated states' experience by industry group. The groups add up to the states exactly.

Each state's shares of payroll and premium are those of its simulated policies. In two states,
contracting grew to its share in the years before those policies start.
"""

import numpy as np
import pandas as pd

from data.samples.policies import FIRST_MONTH, PENDING
from data.samples.simulated import FIRST_QUARTER, STATES
from forecasting.core.arrays import Floats
from forecasting.core.periods import parse_periods
from forecasting.inputs.columns import GROUP
from forecasting.mix.relativities import shares_of

GROUPS = {  # relative loss ratio, and relative size of a claim
    "Contracting": (1.2, 1.5),
    "Manufacturing": (0.92, 0.95),
    "Goods and services": (0.97, 0.75),
    "Office and clerical": (0.85, 0.85),
    "Miscellaneous": (1.0, 1.25),
}
GROWTH = {"Georgia": 0.5, "Oregon": 0.35}  # the part of contracting's share that is new since 2016
_GROWING = 2016 * 4, FIRST_MONTH // 3  # quarters
_QUARTERS = 100  # more than any run has, so that a longer run extends a shorter one
_NOISE = 0.02  # in the largest state's whole losses. It is more in a smaller state or group


def by_group(
    experience: pd.DataFrame, pricing: dict[str, pd.DataFrame], seed: int = 1922
) -> pd.DataFrame:
    """`experience` is from `simulate`, and `pricing` from `simulate_policies`."""
    written, tables = _written(pricing), []
    rngs = dict(zip(STATES, np.random.default_rng(seed).spawn(len(STATES)), strict=True))
    ordinals = parse_periods(experience["period"].unique())[1]
    for state, rows in experience.groupby("segment", sort=False):
        shares = _shares(
            rngs[str(state)], str(state), written.loc[[state]].droplevel(0).reindex(list(GROUPS))
        )
        quarter = rows["period"].map(ordinals).to_numpy() - FIRST_QUARTER
        table = rows.iloc[np.tile(np.arange(len(rows)), len(GROUPS))]
        amounts = {}
        for column in rows.select_dtypes(float).columns:
            kind = next(name for name in shares if name in column)
            running = (rows[column].to_numpy()[:, None] * shares[kind][quarter].cumsum(1)).round()
            amounts[column] = np.diff(running, prepend=0).T.ravel()
        tables.append(table.assign(**amounts))
        tables[-1].insert(1, GROUP, np.repeat(list(GROUPS), len(rows)))
    return pd.concat(tables, ignore_index=True)


def _written(pricing: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """By state and group, the policies' payroll and their manual premium at the present rates."""
    classes, multipliers = (
        pricing[kind][pricing[kind]["effective_date"] < PENDING]
        .sort_values("effective_date")
        .drop_duplicates(["segment", key], keep="last")
        .drop(columns="effective_date")
        for kind, key in (("classes", "class_code"), ("multipliers", "tier"))
    )
    rows = pricing["policies"].merge(classes).merge(multipliers)
    rows["premium"] = rows["payroll"] * rows["loss_cost"] * rows["lcm"]
    return rows.groupby(["segment", GROUP])[["payroll", "premium"]].sum()


def _shares(rng: np.random.Generator, state: str, written: pd.DataFrame) -> dict[str, Floats]:
    """Each group's share by quarter, under a word that is in the names of its columns."""
    latest = shares_of(written["premium"].to_numpy())
    payroll_per_premium = (written["payroll"] / written["premium"]).to_numpy()
    # Two other groups give way, in the proportions that leave the state's average rate alone.
    shift, others = np.eye(len(GROUPS))[0], [2, 4]
    balance = np.array([np.ones(len(GROUPS)), payroll_per_premium])
    shift[others] = -np.linalg.solve(balance[:, others], balance[:, 0])
    still_to_grow = np.interp(FIRST_QUARTER + np.arange(_QUARTERS), _GROWING, [1, 0])[:, None]
    premium = latest - GROWTH.get(state, 0) * latest[0] * still_to_grow * shift

    relativity, size = np.array(list(GROUPS.values())).T
    spread = _NOISE * (max(STATES.values()) / STATES[state] / premium) ** 0.35
    losses = premium * relativity * rng.lognormal(0, spread)
    return {
        "premium": premium,
        "payroll": shares_of(premium * payroll_per_premium),
        "losses": shares_of(losses),
        "claim": shares_of(losses / size),
    }
