"""What safety is worth: the premium that each possible improvement would save in a year."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from rating.core.errors import InputError
from rating.schedule.book import in_force, inspect, rate_in_full
from rating.schedule.inspected import spelling
from rating.schedule.plan import SchedulePlan


@dataclass(frozen=True)
class Safety:
    """`improvements` has a row for each risk and thing that it might do, the best first:

    risk, action, item      `item` is the improvement's name in a table of costs
    units                   danger points to guard, or units of departure; otherwise 1
    factor_saved            the fall in the schedule factor, with it alone done
    premium_saved           that × manual premium, a year; NaN if the premium is not known
    held_by_cap             whether a cap keeps back some of what it earns
    cost, payback_years     NaN where no cost is given, or nothing is saved

    `totals` has a row for each action: the `risks` that would save by it, `premium_saved`, and
    `cost` and `payback_years` over those of them that have a cost.
    """

    improvements: pd.DataFrame
    totals: pd.DataFrame
    notes: tuple[str, ...]


def safety_worth(
    plan: SchedulePlan,
    inspections: pd.DataFrame,
    classes: pd.DataFrame | None = None,
    exposure: pd.DataFrame | None = None,
    costs: pd.DataFrame | None = None,
    *,
    rating_year: int | None = None,
) -> Safety:
    """Premium saved = manual premium × (factor − the capped factor with one improvement made).

    Payback in years = cost ÷ premium saved. `costs` has `item` and `cost`; optionally `risk`, and
    `per`, which may be "unit".
    """
    book = inspect(plan, inspections, classes, exposure, rating_year)
    rated = rate_in_full(plan, book, rating_year)[0].inspections
    current = in_force(book, rating_year)
    current = current[(rated["status"] == "rated").to_numpy()[current]]
    formula, factor = (rated[c].to_numpy() for c in ("formula_factor", "schedule_factor"))
    parts, items = [], []
    for each in plan.improvements(book):
        items.append(each.item)
        at = current[each.change[current] < -1e-12]
        saved = factor[at] - plan.capped(formula[at] + each.change[at]).clip(0)
        columns = {
            "risk": book.names.take(book.risk[at]),
            "action": each.action,
            "item": each.item,
            "units": each.units[at],
            "factor_saved": saved,
            "premium_saved": saved * book.premium[at],
            "held_by_cap": saved < -each.change[at] - 1e-9,
        }
        parts.append(pd.DataFrame(columns))
    rows = pd.concat(parts, ignore_index=True)
    rows["cost"] = np.nan if costs is None else _costs(rows, costs)
    rows["payback_years"] = rows["cost"] / rows["premium_saved"].where(rows["premium_saved"] > 0)
    rows = rows.sort_values(["premium_saved", "factor_saved"], ascending=False, ignore_index=True)
    notes = [] if costs is None else _misspelled(items, costs)
    if unknown := int(np.isnan(book.premium[current]).sum()):
        notes.append(f"Risks with no payroll or manual rate, and so no dollars: {unknown:,}.")
    return Safety(rows, _totals(rows), tuple(notes))


def _costs(rows: pd.DataFrame, costs: pd.DataFrame) -> "pd.Series[float]":
    """A risk's own cost, or else the one for every risk."""
    if absent := [column for column in ("item", "cost") if column not in costs]:
        raise InputError(f"The costs table needs a column {absent[0]}.")
    given = costs.reindex(columns=["risk", "item", "cost", "per"]).astype({"risk": object})
    keys = pd.MultiIndex.from_arrays([given["risk"].fillna(""), given["item"].map(spelling)])
    if keys.duplicated().any():
        raise InputError(f"The costs table has {given['item'][keys.duplicated()].iloc[0]} twice.")
    items = rows["item"].map({name: spelling(name) for name in rows["item"].unique()})
    own, general = (
        keys.get_indexer(pd.MultiIndex.from_arrays([whose, items]))
        for whose in (rows["risk"], [""] * len(rows))
    )
    place = np.where(own < 0, general, own)
    cost = np.append(given["cost"].to_numpy(float), np.nan)[place]
    return rows["units"].where(np.append(given["per"] == "unit", False)[place], 1) * cost


def _misspelled(items: list[str], costs: pd.DataFrame) -> list[str]:
    """One table serves every kind of plan, so only a near miss is a fault."""
    given, known = ({spelling(n): n for n in names} for names in (costs["item"].unique(), items))
    uncosted = [name for name in known if name not in given]
    return [
        f"The cost of '{given[name]}' is not used. Is it {known[near]}?"
        for name in given
        if name not in known
        for near in get_close_matches(name, uncosted, n=1, cutoff=0.85)
    ]


def _totals(rows: pd.DataFrame) -> pd.DataFrame:
    costed = rows["payback_years"].notna()
    parts = {"cost": rows["cost"].where(costed), "repaid": rows["premium_saved"].where(costed)}
    saving = (rows["factor_saved"] > 1e-12).astype(int)
    groups = rows.assign(risks=saving, **parts).groupby(["action", "item"], sort=False)
    totals = groups[["risks", "premium_saved", "cost", "repaid"]].sum(min_count=1).reset_index()
    totals["payback_years"] = totals["cost"] / totals.pop("repaid")
    return totals.sort_values(["premium_saved", "risks"], ascending=False, ignore_index=True)
