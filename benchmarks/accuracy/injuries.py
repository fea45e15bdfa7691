"""Real injury rates for the accuracy benchmark. They are not loss ratios, and have no pricing.

At origin T the product gets outcomes to T − 2 and employment to T, and projects T − 1 and T.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.accuracy.runs import KEYS, baselines, beside, by_product
from forecasting.projection.results import BOUNDS

_USUAL_RATIO = 0.65
_SPANISH_SECTORS = {"A": "agricultura", **dict.fromkeys("BCDE", "industria"), "F": "construccion"}


@dataclass(frozen=True)
class Rates:
    """`outcomes` has `segment`, `period`, `rate` and `exposure`. `indices` is in the long form."""

    outcomes: pd.DataFrame
    indices: pd.DataFrame
    origins: range


def _outcomes(segment: object, year: object, rate: object, exposure: object) -> pd.DataFrame:
    return pd.DataFrame({"segment": segment, "period": year, "rate": rate, "exposure": exposure})


def _index(segment: object, day: object, value: object, name: str = "Employment") -> pd.DataFrame:
    return pd.DataFrame({"segment": segment, "series": name, "date": day, "value": value})


def _first_day(years: "pd.Series[int]") -> "pd.Series[str]":
    return years.astype(str) + "-01-01"


def canada(folder: Path) -> Rates:
    jobs = pd.read_csv(folder / "injuries/canada_employment_monthly.csv")
    own, nation = jobs[jobs["province"] != "Canada"], jobs[jobs["province"] == "Canada"]
    rows = pd.read_csv(folder / "injuries/canada_awcbc_claims.csv")
    rows = rows[rows["province"].isin(own["province"])]
    rate = rows["lost_time_claims"] / rows["employment"]
    indices = [
        _index(own["province"], own["date"], own["employment"]),
        _index("", nation["date"], nation["employment"], "National employment"),
    ]
    outcomes = _outcomes(rows["province"], rows["year"], rate, rows["employment"])
    return Rates(outcomes, pd.concat(indices), range(1990, 2023))


def _spanish_employment(folder: Path) -> pd.DataFrame:
    jobs = pd.read_csv(folder / "injuries/spain_employment_quarterly.csv")
    return jobs.assign(date=pd.PeriodIndex(jobs["quarter"], freq="Q").strftime("%Y-%m-01"))


def spain_accidents(folder: Path) -> Rates:
    rows = pd.read_csv(folder / "injuries/spain_accident_rates.csv")
    rows = rows[(rows["iso"] != "ES") & (rows["sector"] != "total")]
    jobs = _spanish_employment(folder)
    names, owners = (each["iso"] + " " + each["sector"] for each in (rows, jobs))
    outcomes = _outcomes(
        names, rows["year"], rows["accidents_per_100k"], rows["employed_thousands"]
    )
    indices = _index(owners, jobs["date"], jobs["employed_thousands"])[owners.isin(names)]
    return Rates(outcomes, indices, range(2015, 2022))


def spain_days_lost(folder: Path) -> Rates:
    rows = pd.read_csv(folder / "injuries/spain_days_lost_by_section.csv")
    rows, jobs = rows[rows["nace_section"] <= "S"], _spanish_employment(folder)
    sections = pd.DataFrame({"segment": rows["nace_section"].unique(), "iso": "ES"})
    sections["sector"] = sections["segment"].map(_SPANISH_SECTORS).fillna("servicios")
    jobs = sections.merge(jobs)
    return Rates(
        _outcomes(rows["nace_section"], rows["year"], rows["days_lost_per_1000_hours"], 1.0),
        _index(jobs["segment"], jobs["date"], jobs["employed_thousands"]),
        range(2015, 2022),
    )


def british_columbia(folder: Path) -> Rates:
    amounts = ["person_years", "payroll", "paid_year_of_injury"]
    rows = pd.read_csv(folder / "injuries/worksafebc_classes.csv")
    rows = rows.groupby(["subsector", "year"], as_index=False)[amounts].sum()
    rows = rows[rows.groupby("subsector")[amounts].transform("min").min(axis="columns") > 0]
    rate = rows["paid_year_of_injury"] / rows["payroll"]
    return Rates(
        _outcomes(rows["subsector"], rows["year"], rate, rows["payroll"]),
        _index(rows["subsector"], _first_day(rows["year"]), rows["person_years"]),
        range(2021, 2025),
    )


def washington(folder: Path) -> Rates:
    rows = pd.read_csv(folder / "injuries/washington_state_fund.csv")
    year, jobs = rows["fiscal_year"], rows["state_employment"]
    outcomes = _outcomes("Washington", year, rows["claims"] / jobs, jobs)
    return Rates(outcomes, _index("", _first_day(year), jobs), range(2013, 2022))


def korea(folder: Path) -> Rates:
    rows = pd.read_csv(folder / "injuries/korea_workers_comp.csv")
    year, insured = rows["year"], rows["insured_workers"]
    indices = _index("", _first_day(year), rows["national_employment_m"]).dropna()
    outcomes = _outcomes("Korea", year, rows["injured"] / insured, insured)
    return Rates(outcomes, indices, range(1977, 2020))


def mining(folder: Path, measure: str) -> Rates:
    rows = pd.read_csv(folder / "msha_national_annual.csv")
    jobs = pd.read_csv(folder / "indices/employment_1970_2026.csv")
    hours = rows["total_hours"]
    return Rates(
        _outcomes("Mining", rows["year"], rows[measure] / hours, hours),
        pd.concat(_index("", jobs["date"], jobs[name], name) for name in ("USMINE", "PAYEMS")),
        range(2013, 2026),
    )


BOOKS: dict[str, Callable[[Path], Rates]] = {
    "Canada": canada,
    "Spain, accident rate": spain_accidents,
    "Spain, days lost": spain_days_lost,
    "British Columbia": british_columbia,
    "Washington": washington,
    "Korea": korea,
    "US mining, accidents": lambda folder: mining(folder, "total_accidents"),
    "US mining, days lost": lambda folder: mining(folder, "total_days_lost"),
}


def injuries(book: Rates, models: Sequence[str]) -> Iterator[pd.DataFrame]:
    """A rate is scaled so that its segment's first five years average a usual loss ratio."""
    rows = book.outcomes.sort_values(KEYS, ignore_index=True)
    first = rows.groupby("segment")["rate"].transform(lambda rates: rates.head().mean())
    rows["ratio"] = _USUAL_RATIO * rows["rate"] / first
    rows["earned_premium"] = 1e7 * rows["exposure"] / rows["exposure"].mean()
    rows["ultimate_losses"] = rows["earned_premium"] * rows["ratio"]
    truth = rows[KEYS].astype(str).assign(observed=rows["ratio"], expected=rows["ratio"])
    for origin in book.origins:
        past = rows[rows["period"] <= origin - 2]
        indices = book.indices[book.indices["date"] < str(origin + 1)]
        found = by_product(past[[*KEYS, "earned_premium", "ultimate_losses"]], indices, models, 2)
        ahead = truth[rows["period"].isin([origin - 1, origin])]
        scored = beside(ahead, baselines(past, origin - 2) | found, origin)
        # Rates are on no common scale, so errors are in percent of the outcome.
        ratios = ["observed", "expected", "loss_ratio", *BOUNDS]
        yield scored.assign(**scored[ratios].div(scored["observed"], axis="index"))
