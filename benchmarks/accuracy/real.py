"""Real books for the accuracy benchmark. The baselines use none of the product's code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import distribution
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.runs import BASELINE, BOOK, KEYS, baselines, beside, by_product, from_files

ORIGINS = (*range(1994, 2000), *range(2002, 2007))
OTHER_LINES = ("comauto", "medmal", "othliab", "ppauto", "prodliab")
CORRUPT_YEAR = 2001
_UNIT = 1000
_LARGE = 25_000  # of premium in each of the latest six years, in that unit
_AMOUNTS = ["earned_premium", "reported_losses"]


def workers_compensation(folder: Path) -> pd.DataFrame:
    rows = pd.read_csv(folder / "schedule_p_workers_comp.csv")
    return rows[rows["period"] != CORRUPT_YEAR]


def other_line(line: str, *, early: bool) -> pd.DataFrame:
    """Accident years 1998-2007 of a Schedule P line, and if `early` 1988-1997 as valued to 1997."""
    folder = Path(str(distribution("chainladder").locate_file("chainladder/utils/data")))
    rows = pd.concat(
        pd.read_csv(folder / name).rename(columns={"IncurLoss": "IncurredLosses"})
        for name in ("clrd2025.csv", "clrd.csv")[: 1 + early]
    )
    rows = rows[rows["LOB"] == line].reset_index()
    return pd.DataFrame(
        {
            "segment": "Group " + rows["GRCODE"].astype(str),
            "period": rows["AccidentYear"],
            "valuation_date": rows["DevelopmentYear"].astype(str) + "-12-31",
            "earned_premium": rows["EarnedPremNet"],
            "reported_losses": rows["IncurredLosses"],
            "paid_losses": rows["CumPaidLoss"],
        }
    )


def schedule_p(
    folder: Path, rows: pd.DataFrame, models: Sequence[str], origins: Sequence[int] = ORIGINS
) -> Iterator[pd.DataFrame]:
    """Each origin's forecasts by each model, beside the tenth valuation's loss ratio."""
    for at in _origins(folder, rows, origins):
        ahead = at.final[at.final["period"] <= at.year + 2]
        book = ahead.groupby("period", as_index=False)[_AMOUNTS].sum().assign(segment=BOOK)
        found = by_product(at.known, at.indices, models, 2, at.end, _UNIT)
        plain = baselines(at.developed, at.year)
        yield beside(_truth(pd.concat([ahead, book])), plain | found, at.year)


def one_at_a_time(folder: Path, rows: pd.DataFrame, *, benchmark: bool) -> Iterator[pd.DataFrame]:
    """Each large insurer as a book of its own. Its baseline is the product's `trend`.

    The `benchmark` is the other insurers' total loss ratio, as it was developed at the origin.
    """
    for at in _origins(folder, rows, ORIGINS):
        ahead, past = at.final[at.final["period"] <= at.year + 2], at.developed
        least = past[past["period"] > at.year - 6].groupby("segment")["earned_premium"].min()
        large = least.index[least >= _LARGE]
        for name, outcomes in ahead[ahead["segment"].isin(large)].groupby("segment"):
            own, indices = at.known[at.known["segment"] == name], at.indices
            if benchmark:
                indices = _industry(past[past["segment"] != name])
            found = by_product(own, indices, ["trend", "auto"], 2, at.end, _UNIT)
            found = {BASELINE: found["trend"], "auto": found["auto"]}
            yield beside(_truth(outcomes), found, at.year)


def _industry(past: pd.DataFrame) -> pd.DataFrame:
    premium = past.groupby("period")["earned_premium"].sum()
    ratio = (past["ratio"] * past["earned_premium"]).groupby(past["period"]).sum() / premium
    return pd.DataFrame({"date": ratio.index.astype(str) + "-01-01", "Industry loss ratio": ratio})


def indications(folder: Path, rows: pd.DataFrame) -> pd.DataFrame:
    """The indication at its default date, beside the loss ratio of the policies that it priced.

    Annual policies written for a year from July 1 have 1/8, 3/4 and 1/8 of their accidents in the
    next three years. With no expenses, 1 + the indicated change is the expected loss ratio.
    """
    found = []
    for at in _origins(folder, rows, ORIGINS):
        final = at.final.assign(ratio=at.final["reported_losses"] / at.final["earned_premium"])
        ratios = final.pivot(index="segment", columns="period", values="ratio")
        ratios = ratios.reindex(columns=range(at.year + 1, at.year + 4)).dropna()
        if ratios.empty:
            continue
        given = from_files(
            at.known[at.known["segment"].isin(ratios.index)], at.indices, at.end, _UNIT
        )
        indication = given.indication()
        actual = ratios @ [1 / 8, 3 / 4, 1 / 8]
        premium = pd.Series({name: indication[name].rates.premium for name in indication.in_total})
        actual[""] = np.average(actual[premium.index], weights=premium)
        for name in ("", *indication.in_total):
            if rates := indication.rates(name):
                changes = ("indicated_change", "textbook_change", "lower_80", "upper_80")
                found.append(
                    {"segment": name or BOOK, "origin": at.year, "actual": actual[name]}
                    | {"premium": rates.premium * _UNIT}
                    | {change: 1 + getattr(rates, change) for change in changes}
                )
    return pd.DataFrame(found)


@dataclass(frozen=True)
class _Origin:
    """What was `known` at a year's end, and the tenth valuation of later years, the `final`."""

    year: int
    known: pd.DataFrame
    developed: pd.DataFrame
    indices: pd.DataFrame
    final: pd.DataFrame

    @property
    def end(self) -> datetime:
        return datetime(self.year, 12, 31)


def _origins(folder: Path, rows: pd.DataFrame, years: Sequence[int]) -> Iterator[_Origin]:
    employment = pd.read_csv(folder / "indices" / "PAYEMS.csv")
    columns = list(rows.columns)
    rows = rows.assign(age=rows["valuation_date"].str[:4].astype(int) - rows["period"] + 1)
    rows["positive"] = rows.groupby(KEYS)["reported_losses"].transform("min") > 0
    final = rows[(rows["age"] == 10) & (rows["earned_premium"] >= 1000) & rows["positive"]]
    for year in years:
        known = _known_at(rows, year)
        yield _Origin(
            year=year,
            known=known[columns],
            developed=_developed(known, year),
            indices=employment[employment["observation_date"] <= f"{year}-12-31"],
            final=final[(final["period"] > year) & final["segment"].isin(known["segment"])],
        )


def _truth(rows: pd.DataFrame) -> pd.DataFrame:
    ratio = (rows["reported_losses"] / rows["earned_premium"]).to_numpy()
    return rows[KEYS].astype(str).assign(observed=ratio, expected=ratio)


def _known_at(rows: pd.DataFrame, origin: int) -> pd.DataFrame:
    known = rows[rows["period"] + rows["age"] - 1 <= origin]
    known = known[known["positive"] & (known["earned_premium"] >= 500)]
    years = sorted(set(range(origin - 5, origin + 1)) & set(rows["period"]))
    recent = known[known["period"].isin(years) & (known["earned_premium"] >= 1000)]
    return known[known["segment"].map(recent.groupby("segment")["period"].nunique()) == len(years)]


def _developed(known: pd.DataFrame, origin: int) -> pd.DataFrame:
    """Each year's loss `ratio`, by factors pooled over insurers and the latest five years."""
    triangle = known.pivot_table("reported_losses", KEYS, "age")
    years = triangle.index.get_level_values("period")
    to_ultimate = {int(triangle.columns[-1]): 1.0}
    for age in range(int(triangle.columns[-1]) - 1, 0, -1):
        pairs = triangle.loc[years + age > origin - 5, [age, age + 1]].dropna().sum()
        to_ultimate[age] = to_ultimate[age + 1] * pairs[age + 1] / pairs[age]
    latest = known.sort_values("age").groupby(KEYS, as_index=False).last()
    ultimate = latest["reported_losses"] * latest["age"].map(to_ultimate)
    return latest.assign(ratio=ultimate / latest["earned_premium"])
