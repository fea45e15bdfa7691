"""Simulated loss costs, multipliers and policies, which agree with the simulated states.

Each state has 144 employers, of which twelve renew in every month. Together they have its payroll,
manual rate, rate changes and net pricing factor. New business gets more credit, and more risks move
to the preferred tier in the last year. The last circular is not yet among the rate changes.
"""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from data.samples.employers import CLERICAL, LOSS_RATES
from data.samples.simulated import FIRST_QUARTER, level_by_quarter

FIRST_MONTH, YEARS, PENDING = 2022 * 12 + 9, 4, "2027-04-01"  # from October 2022
# A state's book has places, by month and size. An employer that leaves gives its own to a new one.
_SIZES = np.geomspace(1, 40, 12)
_PLACES = (12, len(_SIZES))
_RETENTION, _NEW_BUSINESS_CREDIT = 0.88, 0.04
_UPGRADED = np.array([0, 0.01, 0.01, 0.06])  # the chance in each year of a move to Preferred
_TIERS = {"Preferred": 1.25, "Standard": 1.5}
_GROUPS = {
    "Contracting": ("0042", "5183", "5403"),
    "Manufacturing": ("2003", "3632"),
    "Goods and services": ("8017", "8829", "9082"),
    "Office and clerical": (CLERICAL,),
    "Miscellaneous": ("7219",),
}
_CODES = list(LOSS_RATES)
_Rows = list[dict[str, Any]]


def simulate_policies(states: dict[str, pd.DataFrame], seed: int = 1980) -> dict[str, pd.DataFrame]:
    """The classes, multipliers and policies tables, for the tables of `simulate`."""
    rng, changes = np.random.default_rng(seed), states["rate_changes"]
    experience = states["experience"].drop_duplicates(["segment", "period"])
    classes: _Rows = []
    multipliers: _Rows = []
    policies = []
    for at, (state, rows) in enumerate(experience.groupby("segment", sort=False)):
        shares = _payroll_shares(rng)
        preferred = rng.random((YEARS, *_PLACES)) < _UPGRADED[:, None, None]
        preferred[0] = rng.permutation(len(_SIZES)) % 3 == 0
        preferred = np.logical_or.accumulate(preferred)
        weights = shares * np.where(preferred, *_TIERS.values())[..., None]
        by_class = weights.mean(axis=0).sum(axis=(0, 1))
        costs, lcms = _rates(rng, rows, changes[changes["segment"] == state], by_class)
        classes += [{"segment": state, **row} for row in costs]
        multipliers += [{"segment": state, **row} for row in lcms]
        premium = weights @ list(LOSS_RATES.values())
        own = _policies(rng, rows, shares, preferred, premium, at * preferred.size)
        policies.append(pd.DataFrame({"segment": state, **own}))
    return {
        "classes": pd.DataFrame(classes),
        "multipliers": pd.DataFrame(multipliers),
        "policies": pd.concat(policies, ignore_index=True),
    }


def _payroll_shares(rng: np.random.Generator) -> np.ndarray:
    """By month, size and class. Each employer has a governing class, and clerks."""
    size = _SIZES * rng.lognormal(0, 0.1, _PLACES)
    office = rng.uniform(0.2, 0.4, len(_SIZES))
    governing = rng.permutation(len(_SIZES)) % (len(_CODES) - 1)
    mix = np.eye(len(_CODES))[governing] * (1 - office)[:, None]
    mix[:, _CODES.index(CLERICAL)] = office
    return np.asarray((size / size.sum(axis=1, keepdims=True) / len(size))[..., None] * mix)


def _rates(
    rng: np.random.Generator, experience: pd.DataFrame, changes: pd.DataFrame, weights: np.ndarray
) -> tuple[_Rows, _Rows]:
    """Each filing moves the classes apart, and the whole book by its rate change."""
    first = experience.iloc[0]
    base = 100 * first["manual_premium"] / first["payroll"] / level_by_quarter(changes)[0]
    days, levels = (
        changes["effective_date"].to_numpy(),
        np.cumprod(1 + changes["change"].to_numpy()),
    )
    rates = dict(zip(days, base * levels, strict=True))
    rates[PENDING] = rates[days[-1]] * rng.normal(0.97, 0.015)
    filings = [*days[days <= _day(FIRST_MONTH)][-1:], *days[days > _day(FIRST_MONTH)], PENDING]
    steps = {filings[0]: 1.0, filings[3]: rng.choice([0.98, 1.02, 1.04])}
    group = {code: name for name, codes in _GROUPS.items() for code in codes}
    costs, step, classes = np.array(list(LOSS_RATES.values())), 1.0, []
    for day in filings:
        costs, step = costs * rng.lognormal(0, 0.03, len(costs)), steps.get(day, step)
        costs *= rates[day] / step / (weights @ costs)
        # Of several ways to round to the cent, take the one that best keeps the book's rate.
        rounded = np.outer(np.linspace(0.99, 1.01, 41), costs).round(2)
        printed = rounded[abs((rounded - costs) @ weights).argmin()]
        classes += [
            {
                "class_code": code,
                "effective_date": day,
                "industry_group": group[code],
                "loss_cost": cost,
            }
            for code, cost in zip(_CODES, printed, strict=True)
        ]
    multipliers = [
        {"tier": tier, "effective_date": day, "lcm": round(lcm * step, 3)}
        for tier, lcm in _TIERS.items()
        for day, step in steps.items()
    ]
    return classes, multipliers


def _policies(
    rng: np.random.Generator,
    experience: pd.DataFrame,
    shares: np.ndarray,
    preferred: np.ndarray,
    premium: np.ndarray,
    numbered_from: int,
) -> dict[str, np.ndarray]:
    """A month's policies have the payroll and the net pricing factor of the middle of their term.

    `preferred` and `premium` are by year, month and size.
    """
    months = (FIRST_QUARTER + np.arange(len(experience)) + 0.5) * 3
    starts = FIRST_MONTH + np.arange(12 * YEARS).reshape(YEARS, 12)

    def at_midterm(values: "pd.Series[float]") -> np.ndarray:
        logs = np.log(values.to_numpy())
        year_on = 2 * logs[-1] - logs[-5]
        return np.asarray(
            np.exp(np.interp(starts + 6, [*months, months[-1] + 12], [*logs, year_on]))
        )

    payroll = 4 * at_midterm(experience["payroll"])
    factor = at_midterm(experience["earned_premium"] / experience["manual_premium"])
    new = rng.random(premium.shape) > _RETENTION
    new[0] = False
    mod = (rng.lognormal(0, 0.08, _PLACES) * rng.lognormal(0, 0.03, new.shape)).round(2)
    schedule = rng.lognormal(0, 0.02, new.shape) - _NEW_BUSINESS_CREDIT * new
    schedule *= (factor / np.average(mod * schedule, 2, premium))[..., None]
    first = numbered_from + 1 + YEARS * np.arange(new[0].size).reshape(_PLACES)
    year, month, size, code = np.nonzero(np.broadcast_to(shares, (YEARS, *shares.shape)))
    policy = year, month, size
    numbers = (first + new.cumsum(axis=0))[policy]
    days = np.array([_day(start) for start in starts.ravel().tolist()], object)
    return {
        "risk": np.array([f"Insured {number:04}" for number in numbers.tolist()], object),
        "effective_date": days[12 * year + month],
        "class_code": np.array(_CODES, object)[code],
        "payroll": (payroll[year, month] * shares[month, size, code]).round(),
        "tier": np.where(preferred[policy], *_TIERS).astype(object),
        "mod": mod[policy],
        "schedule_factor": schedule[policy].round(2),
    }


def _day(month: int) -> str:
    return date(month // 12, month % 12 + 1, 1).isoformat()
