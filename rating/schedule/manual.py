"""What the exposure and classes tables say of an inspected risk, and which inspection holds."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rating.core.rounding import Floats
from rating.experience.inputs import (
    Codes,
    policy_years,
    rates_in_force,
    require_columns,
    with_own_rates,
)

UNDATED, YEARS = 0, 10_000  # risk × YEARS + year is one number that sorts by both


class Manual(NamedTuple):
    """`last_year` is the last with payroll of a risk that has lapsed, and otherwise NaN.

    `governing` is the exposure's own class, or blank, and `year` that of its payroll. `unknown`
    marks the risks that an exposure table lacks. `uninspected` counts the other risks that have
    payroll in its latest year.
    """

    class_code: NDArray[Any]
    payroll: Floats
    rate: Floats
    last_year: Floats
    governing: NDArray[Any]
    year: Codes
    unknown: NDArray[np.bool_]
    uninspected: int = 0


def latest(risk: Codes, year: Codes, wanted_risk: Codes, wanted_year: Codes) -> Codes:
    """For each that is wanted, the place of its risk's latest year up to its own, or -1."""
    keys = risk * YEARS + year
    order = np.append(np.argsort(keys, kind="stable"), -1)
    found = order[np.searchsorted(keys[order[:-1]], wanted_risk * YEARS + wanted_year, "right") - 1]
    return np.where(np.append(risk, -2)[found] == wanted_risk, found, -1)


def look_up(
    names: "pd.Index[Any]",
    years: Codes,
    codes: NDArray[Any],
    classes: pd.DataFrame | None,
    exposure: pd.DataFrame | None,
) -> Manual:
    """Each inspection's class, payroll and rate. `codes` are the classes that it states itself.

    Payroll is of the inspection's year, or else the latest before it, or else the first after.
    The class is the one with most manual premium, and the rate the mean over all its classes.
    """
    stated = stated_rates(classes, np.full(len(codes), ""), codes)
    if exposure is None or exposure.empty:
        blank, lacking = np.full(len(codes), np.nan), np.full(len(codes), exposure is not None)
        return Manual(codes, blank, stated, blank, np.full(len(codes), ""), years, lacking)
    require_columns(exposure, "exposure")
    risk, known = pd.factorize(exposure["risk"])
    year, payroll = policy_years(exposure, "exposure"), exposure["payroll"].to_numpy(float)
    states = exposure["segment"].fillna("") if "segment" in exposure else np.full(len(risk), "")
    own = exposure["class_code"].astype("str").to_numpy(object)
    premium = (
        payroll * with_own_rates(exposure, stated_rates(classes, np.asarray(states), own)) / 100
    )
    at, keys = pd.factorize(risk * YEARS + year)
    total, charged = np.bincount(at, payroll), np.bincount(at, premium)
    governing = np.empty(len(keys), np.intp)
    order = np.argsort(np.where(np.isnan(charged)[at], payroll, premium), kind="stable")
    governing[at[order]] = order

    wanted, (risk, year) = pd.Index(known).get_indexer(names), np.divmod(keys, YEARS)
    found = latest(risk, year, wanted, np.where(years == UNDATED, YEARS - 1, years))
    earliest = latest(risk, YEARS - 1 - year, wanted, np.full(len(wanted), YEARS - 1))
    found = np.where(found < 0, earliest, found)
    rate = np.append(100 * charged / np.where(total > 0, total, np.nan), np.nan)[found]
    last = np.append(year, YEARS)[latest(risk, year, wanted, np.full(len(wanted), YEARS - 1))]
    governed = np.append(own[governing], "")[found]
    return Manual(
        np.where(codes == "", governed, codes),
        np.append(total, np.nan)[found],
        np.where(found < 0, stated, rate),
        np.where((last < year.max()) & (years <= last), last, np.nan),
        governed,
        np.append(year, UNDATED)[found],
        found < 0,
        int(((year == year.max()) & (total > 0) & ~np.isin(risk, wanted)).sum()),
    )


def stated_rates(
    classes: pd.DataFrame | None, states: NDArray[Any], codes: NDArray[Any], on: date | None = None
) -> Floats:
    """The classes table's manual rate: a state's own, else the one for every state."""
    if classes is None or "manual_rate" not in classes:
        return np.full(len(codes), np.nan)
    require_columns(classes, "classes")
    classes = rates_in_force(classes, on)
    where = classes["segment"].fillna("") if "segment" in classes else [""] * len(classes)
    keys = zip(where, classes["class_code"].astype("str"), strict=True)
    known = dict(zip(keys, classes["manual_rate"], strict=True))
    (state, some), (code, others) = pd.factorize(states), pd.factorize(codes)
    grid = [[known.get((s, c), known.get(("", c), np.nan)) for c in others] for s in some]
    return np.array(grid, float)[state, code]
