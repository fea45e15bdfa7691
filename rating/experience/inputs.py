"""The three tables, checked and joined. Names become numbers once, so the rest is array work."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from rating.core.coding import as_arrow, encoded, factorized
from rating.core.errors import InputError
from rating.core.rounding import Floats
from rating.core.threads import both, in_threads
from rating.experience.plan import INJURY_TYPES, Plan

Codes = NDArray[np.intp]
RATES = ("manual_rate", "expected_loss_rate", "d_ratio", "serious_share")
CLAIM_COLUMNS = ("risk", "claim_id", "policy_year", "injury_type", "incurred")
POLICY_DATE = "policy_effective_date"
OWN_RATE = "own_manual_rate"  # of a row of exposure, in place of its class's. It varies by tier
_PART = 20_000  # rows
_REQUIRED = {
    "classes": ("class_code",),
    "exposure": ("risk", "class_code", "policy_year", "payroll"),
    "claims": CLAIM_COLUMNS,
}


@dataclass(frozen=True)
class Joined:
    """`rows` and `claims` are indexed by place in the given tables; `at` is a place in `names`.

    Each has `effective` only if its table gives policy effective dates.
    """

    names: pd.Index
    rows: pd.DataFrame
    claims: pd.DataFrame


def require_columns(table: pd.DataFrame, name: str, more: tuple[str, ...] = ()) -> None:
    for column in (*_REQUIRED[name], *more):
        if column not in table:
            why = " for this plan" if column in more else ""
            raise InputError(f"The {name} table needs a column {column}{why}.")


def _refuse(bad: NDArray[np.bool_], table: str, column: str, cause: str) -> None:
    if bad.any():
        raise InputError(
            f"The {table} table, data row {bad.argmax() + 1}, column {column}: {cause}"
        )


def coded_text(table: pd.DataFrame, column: str, name: str = "") -> tuple[Codes, NDArray[Any]]:
    """Each cell's place among the distinct texts. With a table's `name`, a blank is refused."""
    if column not in table:
        return np.zeros(len(table), np.intp), np.array([""], object)
    codes, found = factorized(table[column])
    blank = codes < 0
    if name:
        _refuse(blank, name, column, "It is blank.")
    texts = np.asarray(found.astype("str"), object)
    if blank.any():
        return np.where(blank, len(texts), codes), np.append(texts, "")
    return codes, texts


def _risks(table: pd.DataFrame, name: str) -> tuple[Codes, pd.Index]:
    """As `coded_text`, but so many names are slow to turn into Python's strings."""
    codes, found = factorized(table["risk"])
    _refuse(codes < 0, name, "risk", "It is blank.")
    return codes, found.astype("str")


def _amounts(
    table: pd.DataFrame, name: str, column: str, most: float = 1e15, *, blanks: bool = True
) -> Floats:
    if column not in table:
        return np.full(len(table), np.nan)
    values = pd.to_numeric(table[column], errors="coerce").to_numpy(float)
    bad = ~((values >= 0) & (values <= most)) & (table[column].notna().to_numpy() | (not blanks))
    _refuse(bad, name, column, f"It must be a number from 0 to {most:g}.")
    return values


def policy_years(table: pd.DataFrame, name: str) -> Codes:
    codes, texts = coded_text(table, "policy_year", name)
    years = pd.to_numeric(pd.Series(texts), errors="coerce").to_numpy(float)
    known = (years >= 1000) & (years <= 9999) & (years == np.floor(years))
    _refuse(~known[codes], name, "policy_year", "It must be a year, such as 2024.")
    return np.asarray(years.astype(np.intp)[codes])


def policy_dates(table: pd.DataFrame, name: str) -> pd.Categorical:
    """Each row's policy effective date, as a `date`, or missing."""
    codes, texts = coded_text(table, POLICY_DATE)
    days = pd.to_datetime(pd.Series(texts), format="ISO8601", errors="coerce")
    wrong = days.isna().to_numpy() & (texts != "")
    _refuse(wrong[codes], name, POLICY_DATE, "It must be a date, such as 2024-07-01.")
    return pd.Categorical(days.dt.date).take(codes)


def premium_on(payroll: Floats, rate: Floats) -> Floats:
    """Rates and loss costs are per $100 of payroll."""
    return payroll * rate / 100


def with_own_rates(exposure: pd.DataFrame, class_rates: Floats) -> Floats:
    """Each row's manual rate: its own if it has one, and otherwise its class's."""
    if OWN_RATE not in exposure:
        return class_rates
    own = exposure[OWN_RATE].to_numpy(float)
    return np.where(np.isnan(own), class_rates, own)


def rates_in_force(classes: pd.DataFrame, on: date | None = None) -> pd.DataFrame:
    """A row for each state and class, with each rate as last given by that date, or the latest.

    A rate that is first given later stands for earlier years too, as an undated one does. A row
    that has only a loss cost must not hide the rates that are given for every state.
    """
    if "loss_cost" in classes:
        classes = classes[classes.filter(RATES).notna().any(axis="columns")]
    if "effective_date" not in classes or classes.empty:
        return classes
    rows = classes.assign(effective_date=pd.to_datetime(classes["effective_date"]))
    rows = rows.sort_values("effective_date", na_position="first")
    later = rows["effective_date"] > pd.Timestamp(on or pd.NaT)
    keys = [column for column in ("segment", "class_code") if column in rows]
    ranked = pd.concat([rows[later][::-1], rows[~later]])
    return ranked.groupby(keys, dropna=False, sort=False).last().reset_index()


def _class_places(classes: pd.DataFrame, rows: pd.DataFrame) -> Codes:
    """A state's own row of rates, else the one for every state, else -1."""
    states, codes = coded_text(classes, "segment"), coded_text(classes, "class_code", "classes")
    keys = pd.MultiIndex.from_arrays([states[1][states[0]], codes[1][codes[0]]])
    _refuse(keys.duplicated(), "classes", "class_code", "The class is given twice.")
    places = {key: place for place, key in enumerate(keys)}
    state, code = rows["segment"].cat, rows["class_code"].cat
    grid = [
        [places.get((s, c), places.get(("", c), -1)) for c in code.categories]
        for s in state.categories
    ]
    return np.asarray(np.array(grid, np.intp)[state.codes.to_numpy(), code.codes.to_numpy()])


def join(
    rates: tuple[str, ...],
    classes: pd.DataFrame,
    exposure: pd.DataFrame,
    claims: pd.DataFrame | None,
    on: date | None = None,
) -> Joined:
    """`rates` are the columns that the classes table must have. Dated ones are taken `on`."""
    claims = pd.DataFrame(columns=list(CLAIM_COLUMNS)) if claims is None else claims
    if OWN_RATE in exposure:
        rates = tuple(rate for rate in rates if rate != "manual_rate")
    require_columns(classes, "classes", rates)
    require_columns(exposure, "exposure")
    require_columns(claims, "claims")
    if exposure.empty:
        raise InputError("The exposure table has no rows.")
    (rows, insured), (losses, claiming) = both(
        lambda: _payroll_rows(rates_in_force(classes, on), exposure),
        lambda: _claim_rows(claims),
        len(exposure) + len(claims),
    )
    # Both tables number risks and states alike, in the order that they first appear.
    at, names = insured.append(claiming).factorize()
    rows["at"] = pd.Series(at[rows["at"]], copy=False)
    losses["at"] = pd.Series(at[len(insured) :][losses["at"]], copy=False)
    states = rows["segment"].cat.categories.append(losses["segment"].cat.categories).unique()
    for table in (rows, losses):
        table["segment"] = table["segment"].cat.set_categories(states)
    return Joined(pd.Index(names), rows, losses)


def _categories(table: pd.DataFrame, column: str, name: str = "") -> pd.Categorical:
    codes, texts = coded_text(table, column, name)
    places, distinct = pd.factorize(texts)
    return pd.Categorical.from_codes(places, pd.Index(distinct)).take(codes)


def _payroll_rows(classes: pd.DataFrame, exposure: pd.DataFrame) -> tuple[pd.DataFrame, pd.Index]:
    """With the names of their risks."""
    at, names = _risks(exposure, "exposure")
    rows = pd.DataFrame(
        {
            "at": at,
            "segment": _categories(exposure, "segment"),
            "policy_year": policy_years(exposure, "exposure"),
            "class_code": _categories(exposure, "class_code", "exposure"),
            "payroll": _amounts(exposure, "exposure", "payroll", blanks=False),
            "schedule_factor": np.nan_to_num(
                _amounts(exposure, "exposure", "schedule_factor"), nan=1
            ),
            "prior_mod": _amounts(exposure, "exposure", "prior_mod"),
            "months": _amounts(exposure, "exposure", "months", 36),
        },
        copy=False,
    )
    if POLICY_DATE in exposure:
        rows["effective"] = policy_dates(exposure, "exposure")
    places = _class_places(classes, rows)
    for rate in RATES:
        most = 1e15 if rate.endswith("rate") else 1
        rates = np.append(_amounts(classes, "classes", rate, most), np.nan)
        rows[rate] = pd.Series(rates[places], copy=False)
    rows["manual_rate"] = with_own_rates(exposure, rows["manual_rate"].to_numpy())
    marks, words = coded_text(classes, "contracting")
    rows["contracting"] = np.append(np.isin(words, ["yes", "True"])[marks], False)[places]
    rows["manual_premium"] = premium_on(rows["payroll"].to_numpy(), rows["manual_rate"].to_numpy())
    return rows, names


def _claim_rows(claims: pd.DataFrame) -> tuple[pd.DataFrame, pd.Index]:
    """With the names of their risks."""
    at, names = _risks(claims, "claims")
    injury, injuries = coded_text(claims, "injury_type", "claims")
    injury = pd.Index(INJURY_TYPES).get_indexer(pd.Index(injuries))[injury]
    _refuse(injury < 0, "claims", "injury_type", f"It must be one of {', '.join(INJURY_TYPES)}.")
    losses = pd.DataFrame(
        {
            "at": at,
            "segment": _categories(claims, "segment"),
            "policy_year": policy_years(claims, "claims"),
            "injury_type": pd.Categorical.from_codes(injury, pd.Index(INJURY_TYPES)),
            "incurred": _amounts(claims, "claims", "incurred", blanks=False),
            "accident": _accident_codes(claims, at),
        },
        copy=False,
    )
    if POLICY_DATE in claims:
        losses["effective"] = policy_dates(claims, "claims")
    if "claim_count" in claims:
        counts = np.nan_to_num(_amounts(claims, "claims", "claim_count"), nan=1)
        cause = "It must be a whole number from 1 up."
        _refuse((counts < 1) | (counts % 1 > 0), "claims", "claim_count", cause)
        losses["claim_count"] = counts
    if "catastrophe_code" in claims:
        losses["catastrophe_code"] = _categories(claims, "catastrophe_code")
    return losses, names


def _accident_codes(claims: pd.DataFrame, risks: Codes) -> Codes:
    """Codes that tell one risk's accidents apart. A claim with no accident_id is one of its own."""
    alone = -1 - np.arange(len(claims))
    if "accident_id" not in claims or claims.empty:
        return alone
    ids = as_arrow(claims["accident_id"])

    def coded(part: slice) -> Codes:
        found, codes = encoded(ids[part])
        return np.where(np.append(pc.equal(found, ""), True)[codes], alone[part], codes)

    # Nearly every id differs, and hashing is far quicker for a few risks at a time.
    together = (risks[1:] >= risks[:-1]).all()
    starts = np.unique(np.searchsorted(risks, risks[::_PART])).tolist() if together else [0]
    parts = [slice(*ends) for ends in pairwise([*starts, len(risks)])]
    return np.concatenate(in_threads(coded, parts, len(claims)))


def needed_rates(plan: Plan) -> tuple[str, ...]:
    minimums = (plan.minimum_premium, plan.minimum_average_premium, plan.minimum_recent_premium)
    by_premium = any(minimums) or bool(plan.premium_discount)
    return tuple(dict.fromkeys([*plan.needs(), "manual_rate"])) if by_premium else plan.needs()


def combined(first: Codes, second: Codes) -> Codes:
    """One code for each distinct pair, from 0 and with no gaps."""
    own = second - second.min(initial=0)
    keys = first * (own.max(initial=0) + 1) + own
    order = np.argsort(keys, kind="stable")  # quick where rows are nearly in order
    ordered, codes = keys[order], np.zeros(len(keys), np.intp)
    codes[order[1:]] = np.cumsum(ordered[1:] != ordered[:-1])
    return codes
