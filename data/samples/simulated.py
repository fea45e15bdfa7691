"""A simulated quarterly book of eight states, from a seeded generator whose truth is known.

Policies earn day by day here, with none of the code that reads
them back, so that tests which recover `Truth` check one implementation against another.
"""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Ints
from forecasting.core.periods import Grain, year_fraction

STATES = {  # payroll a quarter at the start, in $ millions
    "California": 2600,
    "New York": 1900,
    "Texas": 1600,
    "Illinois": 1100,
    "Pennsylvania": 950,
    "Georgia": 620,
    "Wisconsin": 430,
    "Oregon": 300,
}
FIRST_QUARTER, QUARTERS = 2014 * 4 + 2, 48  # 2014Q3 to 2026Q2
FIRST_INDEX_YEAR = 2011
OLDEST_AGE = 28  # quarters, by which every claim is reported and closed
SEASON = np.array([-0.03, 0.0, 0.04, -0.01])
WAGE_GROWTH = 0.032
_STEPS = 360  # a year, on the clock by which policies earn
_YEARS = 18
_FREQUENCY_SHARE = 0.8  # of the cycle; the rest is in severity
_DEVELOPMENT = {"indemnity": (0.42, 5.0), "medical": (0.55, 3.5), "claims": (0.8, 1.2)}


@dataclass(frozen=True)
class Truth:
    """log fs = trend * years + season + elasticity * log employment + drift + noise."""

    elasticity: float
    trend: dict[str, float]  # of indemnity and medical cost, a year
    frequency_trend: float
    noise: float
    expected_loss_ratio: dict[str, float]  # by period, those beyond the data too
    ultimate_losses: dict[str, float]


@dataclass(frozen=True)
class SimulatedBook:
    tables: dict[str, pd.DataFrame]
    truth: dict[str, Truth]


def share_reported(part: str, age: Floats) -> Floats:
    """The expected share of ultimate that is reported `age` quarters from a quarter's start."""
    first, pace = _DEVELOPMENT[part]
    left = np.exp(-(np.minimum(age, OLDEST_AGE) - 1) / pace) - np.exp(-(OLDEST_AGE - 1) / pace)
    return np.asarray(1 - (1 - first) * left / (1 - np.exp(-(OLDEST_AGE - 1) / pace)))


def simulate(seed: int = 1923, quarters: int = QUARTERS) -> SimulatedBook:
    """The book as known after `quarters` of losses. A longer run extends a shorter one.

    Premium runs one quarter further, and the indices five months.
    """
    rng = np.random.default_rng(seed)
    months = FIRST_INDEX_YEAR + (np.arange(_YEARS * 12) + 0.5) / 12
    national = _business_cycle(rng, months)
    parts: dict[str, list[pd.DataFrame]] = {}
    truth = {}
    for state, own in zip(STATES, rng.spawn(len(STATES)), strict=True):
        tables, truth[state] = _state(own, STATES[state] * 1e6, months, national, quarters)
        for kind, table in tables.items():
            table.insert(0, "segment", state)
            parts.setdefault(kind, []).append(table)
    return SimulatedBook({k: pd.concat(v, ignore_index=True) for k, v in parts.items()}, truth)


def _business_cycle(rng: np.random.Generator, months: Floats) -> Floats:
    """Log employment about its trend: a slump in 2020, a boom, and a fresh rise from 2025."""
    swings = ((2015.5, 0.02, 1.2), (2020.7, -0.075, 0.8), (2023.2, 0.025, 0.7), (2027.2, 0.04, 0.9))
    cycle = sum(size * np.exp(-(((months - at) / width) ** 2) / 2) for at, size, width in swings)
    return np.asarray(cycle + np.cumsum(rng.normal(0, 0.0006, len(months))))


def _by_quarter(values: Floats) -> Floats:
    """Means over each quarter from the book's first, of monthly or daily values."""
    means: Floats = values.reshape(_YEARS * 4, -1).mean(axis=1)
    return means[FIRST_QUARTER - FIRST_INDEX_YEAR * 4 :]


def level_by_quarter(changes: pd.DataFrame) -> Floats:
    """A level by quarter. A change at renewal is averaged over the year's policies in force."""
    clock = FIRST_INDEX_YEAR + (np.arange(_YEARS * _STEPS) + 0.5) / _STEPS
    levels = {"new_and_renewal": np.ones(len(clock)), "in_force": np.ones(len(clock))}
    for day, change, applies in changes[["effective_date", "change", "applies_to"]].to_numpy():
        levels[applies][clock >= year_fraction(date.fromisoformat(day))] *= 1 + change
    renewed = pd.Series(levels["new_and_renewal"]).rolling(_STEPS, min_periods=1).mean()
    return _by_quarter(renewed.to_numpy() * levels["in_force"])


def _law_and_filings(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    month, day = [(1, 1), (4, 1), (7, 1), (9, 15), (10, 1)][rng.integers(5)]
    filed = [date(year, month, day) for year in range(2015, 2027 + (month == 1))]
    laws = [date(year, 1, 1) for year in (rng.integers(2016, 2020), rng.integers(2021, 2025))]
    laws.append(date(2026, 1, 1) + timedelta(days=int(rng.choice([0, 181, 273, 365]))))
    benefits = pd.DataFrame(
        {
            "effective_date": [day.isoformat() for day in laws],
            "change": rng.uniform([0.03, -0.06, 0.02], [0.09, -0.02, 0.07]).round(3),
            "applies_to": "in_force",
            "component": ["indemnity", "medical", "indemnity"],
        }
    )
    rates = pd.DataFrame(
        {
            "effective_date": [day.isoformat() for day in [*filed, laws[0]]],
            "change": [*rng.normal(-0.008, 0.022, len(filed)).round(3), 0.025],
            "applies_to": ["new_and_renewal"] * len(filed) + ["in_force"],
        }
    )
    return rates.sort_values("effective_date"), benefits


def _state(
    rng: np.random.Generator, size: float, months: Floats, national: Floats, quarters: int
) -> tuple[dict[str, pd.DataFrame], Truth]:
    since = months - FIRST_QUARTER / 4
    local = np.cumsum(rng.normal(0, 0.0008, len(months)))
    jobs = 100 * np.exp(0.008 * since + rng.uniform(0.8, 1.2) * national + local)
    wages = np.exp(WAGE_GROWTH * since + np.cumsum(rng.normal(0, 0.0012, len(months))))
    employment, wage = _by_quarter(jobs), _by_quarter(jobs * wages) / _by_quarter(jobs)
    count = len(employment)
    periods, years = FIRST_QUARTER + np.arange(count), np.arange(count) / 4

    rates, benefits = _law_and_filings(rng)
    payroll = size * employment / employment[0] * wage / wage[0]
    manual = payroll * rng.uniform(0.012, 0.022) * level_by_quarter(rates)
    merit = 0.95 + np.cumsum(rng.normal(rng.uniform(-0.0022, 0.0004), 0.002, count))
    earned = manual * merit

    elasticity, noise = rng.uniform(1.3, 2.1), 0.012 * (2.6e9 / size) ** 0.35
    frequency_trend = rng.normal(-0.042, 0.003)
    trend = {"indemnity": frequency_trend + 0.004, "medical": frequency_trend + 0.022}
    cycle = elasticity * np.log(employment / employment[0])
    shared = SEASON[periods % 4] + np.cumsum(rng.normal(0, 0.002, count))
    luck = rng.normal(0, noise, count)
    start = rng.uniform(0.6, 0.7) * earned[0] / payroll[0]
    expected, ultimate = {}, {}
    for part, share in (("indemnity", 0.47), ("medical", 0.53)):
        law = level_by_quarter(benefits[benefits["component"] == part])
        movement = np.exp(trend[part] * years + cycle + shared)
        expected[part] = payroll * start * share * law * movement
        ultimate[part] = expected[part] * np.exp(luck)
    frequency = np.exp(frequency_trend * years + _FREQUENCY_SHARE * cycle + shared + luck / 2)
    ultimate["claims"] = payroll / wage * start / 14_000 * frequency

    exposure = {"earned_premium": earned, "manual_premium": manual, "payroll": payroll}
    known = slice((FIRST_QUARTER + quarters) * 3 + 5 - FIRST_INDEX_YEAR * 12)
    indices = {"Employment": jobs[known], "Payroll": (jobs * wages)[known]}
    tables = {
        "experience": _triangles(rng, exposure, ultimate, noise, quarters),
        "rate_changes": rates,
        "benefit_changes": benefits,
        "indices": _indices(indices),
        "notices": _notices(rng, earned / payroll * size, ultimate["claims"], indices["Payroll"]),
    }
    labels = Grain.QUARTER.labels(periods)
    ratios = (expected["indemnity"] + expected["medical"]) / earned
    losses = ultimate["indemnity"] + ultimate["medical"]
    by_period = (dict(zip(labels, values, strict=True)) for values in (ratios, losses))
    return tables, Truth(elasticity, trend, frequency_trend, noise, *by_period)


def _triangles(
    rng: np.random.Generator,
    exposure: dict[str, Floats],
    ultimate: dict[str, Floats],
    noise: float,
    quarters: int,
) -> pd.DataFrame:
    count, ages = len(ultimate["claims"]), np.arange(1.0, OLDEST_AGE + 1)
    period, age = np.nonzero(np.arange(count)[:, None] + ages <= quarters)
    columns = {name: values[period] for name, values in exposure.items()}
    shares = {part: share_reported(part, ages) for part in ultimate}
    columns |= developing(rng, ultimate, shares, noise, period, age)
    valuations = [Grain.QUARTER.last_day(FIRST_QUARTER + n).isoformat() for n in period + age]
    labels = Grain.QUARTER.labels(FIRST_QUARTER + period)
    rows = pd.DataFrame({"period": labels, "valuation_date": valuations, **columns})
    newest = {name: [values[quarters]] for name, values in exposure.items()}
    premium_only = pd.DataFrame({"period": Grain.QUARTER.label(FIRST_QUARTER + quarters), **newest})
    return pd.concat([rows, premium_only], ignore_index=True).round()


def _indices(series: dict[str, Floats]) -> pd.DataFrame:
    dates = [f"{month}-01" for month in _months(len(series["Employment"]))]
    columns = ({"series": name, "date": dates, "value": x.round(2)} for name, x in series.items())
    return pd.concat(map(pd.DataFrame, columns))


def _months(count: int) -> list[str]:
    return Grain.MONTH.labels(range(FIRST_INDEX_YEAR * 12, FIRST_INDEX_YEAR * 12 + count))


def _notices(
    rng: np.random.Generator, premium: Floats, claims: Floats, payroll_index: Floats
) -> pd.DataFrame:
    """Monthly from 2022. Premium in force follows rates, but misses later changes in payroll."""
    first = (2022 - FIRST_INDEX_YEAR) * 12
    quarter = np.arange(first, len(payroll_index)) // 3 + FIRST_INDEX_YEAR * 4 - FIRST_QUARTER
    return pd.DataFrame(
        {
            "period": _months(len(payroll_index))[first:],
            "premium_in_force": (4 * premium[quarter] * payroll_index[first] / 100).round(),
            "payroll_index": payroll_index[first:].round(2),
            "notices": rng.poisson(claims[quarter] / 3).astype(float),
        }
    )


def developing(
    rng: np.random.Generator,
    ultimate: dict[str, Floats],
    reported_shares: dict[str, Floats],
    noise: float,
    period: Ints,
    age: Ints,
) -> dict[str, Floats]:
    """Losses and claim counts in a triangle's cells, which `period` and `age` give as places."""
    columns = {}
    for part, final in ultimate.items():
        shares = reported_shares[part]
        # Each step of development is off by an amount that shrinks as the claims close.
        steps = rng.normal(0, 2 * noise, (len(final), len(shares)))
        steps *= np.sqrt(np.diff(shares, append=1))
        surprise = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
        reported = (final[:, None] * shares * np.exp(-surprise))[period, age]
        if part == "claims":
            columns["claim_count"] = reported
        else:
            columns[f"reported_losses_{part}"] = reported
            columns[f"paid_losses_{part}"] = reported * (1 - 0.8 * np.exp(-age / 7))
    return columns
