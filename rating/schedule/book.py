"""Rate a book of inspections."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rating.core.errors import InputError
from rating.core.messages import RatingWarning, first_few, first_problem, plan_notes
from rating.core.rounding import Floats
from rating.experience.cross_checks import inspection_warnings
from rating.experience.inputs import Codes, rates_in_force
from rating.schedule.cross_checks import warnings_about
from rating.schedule.inspected import Fault, Inspected
from rating.schedule.manual import UNDATED, YEARS, latest
from rating.schedule.plan import SchedulePlan

STATUSES = ("rated", "ineligible", "not_rated")
CAPS = ("", "credit", "debit")
_MOSTLY = 0.9  # of the risks have a size, or one prospect would change how all are weighted


@dataclass(frozen=True)
class ScheduleRating:
    """`inspections` has a row for each risk and policy year, in the order that they first appear.

    `risks` has the one in force for each risk that has not lapsed: its latest, up to `rating_year`.

    risk, policy_year   the year is NaN for an inspection with none, which holds until a dated one
    schedule_factor     after the caps; 1 if ineligible, NaN if not rated
    formula_factor      before the caps
    cap                 "credit" or "debit" where that cap binds, else ""
    status, reason      "rated", "ineligible" or "not_rated"; and why, or that a cap binds
    last_year           of a risk that has lapsed, having no payroll in the exposure's latest year
    class_code, payroll, manual_rate, manual_premium      "" or NaN where no table gives them
    scheduled_rate, scheduled_premium                     those, times the factor

    `problems` has `risk`, `policy_year`, `row` (its place in the table, from 0), `column` and
    `problem`. `off_balance` is the mean factor of `risks`, weighted by `weighted_by`:
    "manual_premium", or "payroll" if that is not known for nine in ten, or else "risks".
    `doubts` are warnings of inspections in force that are empty, or disagree with other tables.
    """

    plan: SchedulePlan
    rating_year: int | None
    risks: pd.DataFrame
    inspections: pd.DataFrame
    off_balance: float | None
    weighted_by: str
    problems: pd.DataFrame
    notes: tuple[str, ...]
    doubts: tuple[RatingWarning, ...] = ()


def rate_inspections(
    plan: SchedulePlan,
    inspections: pd.DataFrame,
    classes: pd.DataFrame | None = None,
    exposure: pd.DataFrame | None = None,
    *,
    rating_year: int | None = None,
) -> ScheduleRating:
    """Every inspection's factor. One that cannot be rated is named, and the others still rate.

    Dated manual rates are those of January 1 of `rating_year`, or with no year the latest.
    """
    book = inspect(plan, inspections, classes, exposure, rating_year)
    rating = rate_in_full(plan, book, rating_year)[0]
    if exposure is None or not book.uninspected:
        return rating
    misspelled = inspection_warnings(book.names, pd.Index(exposure["risk"].unique()))
    return replace(rating, doubts=(*misspelled, *rating.doubts))


def factors_for(rating: ScheduleRating, risks: ArrayLike, years: ArrayLike) -> Floats:
    """The factor in force for each risk in each policy year: that of its latest inspection by then.

    It is 1 where there is none, and NaN where that inspection could not be rated.
    """
    factors = np.append(rating.inspections["schedule_factor"].to_numpy(), 1)
    return np.asarray(factors[places_for(rating, risks, years)])


def places_for(rating: ScheduleRating, risks: ArrayLike, years: ArrayLike) -> Codes:
    """The row of `inspections` that is in force for each risk in each year, or -1."""
    own, names = pd.factorize(rating.inspections["risk"])
    wanted = pd.Index(names).get_indexer(pd.Index(np.asarray(risks, object)))
    dated = rating.inspections["policy_year"].fillna(UNDATED).to_numpy(np.intp)
    return latest(own, dated, wanted, np.asarray(years).astype(np.intp))


def inspect(
    plan: SchedulePlan,
    inspections: pd.DataFrame,
    classes: pd.DataFrame | None = None,
    exposure: pd.DataFrame | None = None,
    rating_year: int | None = None,
) -> Inspected:
    for column in ("risk", plan.item_column, *plan.columns):
        if column not in inspections:
            raise InputError(f"The inspections table needs a column {column} for this plan.")
    if inspections.empty:
        raise InputError("The inspections table has no rows.")
    if classes is not None and rating_year is not None:
        _require_year(rating_year)
        classes = rates_in_force(classes, date(rating_year, 1, 1))
    read = (plan.item_column, plan.item_names, plan.finding_column)
    return Inspected(inspections, *read, classes, exposure)


def _require_year(rating_year: int | None) -> None:
    if rating_year is not None and not 1000 <= rating_year < YEARS:
        raise InputError(f"The rating year must be a year, such as 2025, not {rating_year}.")


def in_force(book: Inspected, rating_year: int | None) -> Codes:
    """The place of each risk's latest inspection, up to the year, unless it had lapsed by then."""
    _require_year(rating_year)
    found = risks = np.arange(len(book.names))
    year = rating_year or YEARS - 1
    if book.count > len(risks) or book.year.max() > year:
        found = latest(book.risk, book.year, risks, np.full(len(risks), year))
        found = found[found >= 0]
    return found[~(book.last_year[found] < year)]


def rate_in_full(
    plan: SchedulePlan, book: Inspected, rating_year: int | None
) -> tuple[ScheduleRating, Floats]:
    """With the steps behind each factor."""
    steps = plan.steps(book)
    formula = (1 + steps.sum(axis=1)).round(12)
    factor, small = plan.capped(formula), np.zeros(book.count, bool)
    cause = "The credits take away the whole rate. Check them, or give the plan a credit_cap."
    book.refuse_inspections((factor <= 0) & ~_faulty(book), plan.item_column, cause)
    if plan.eligible_premium:
        cause = "The plan has a premium to qualify, so it needs the risk's payroll and manual_rate."
        book.refuse_inspections(np.isnan(book.premium), "payroll", cause)
        small = book.premium.round(6) < plan.eligible_premium
    status = np.select([_faulty(book), small], [2, 1], 0)
    formula[status == 2] = np.nan
    factor = np.choose(status, [factor, 1, np.nan])
    cap = np.select([status > 0, factor > formula, factor < formula], [0, 1, 2], 0)
    faults = pd.DataFrame(sorted(set(book.faults)), columns=list(Fault._fields))
    faults = faults.astype({"row": np.intp})
    at = book.at[faults["row"].to_numpy()]
    rows = pd.DataFrame(
        {
            "risk": book.names.take(book.risk),
            "policy_year": np.where(book.year == UNDATED, np.nan, book.year),
            "schedule_factor": factor,
            "formula_factor": formula,
            "cap": _words(CAPS, cap),
            "status": _words(STATUSES, status),
            "reason": _reasons(plan, np.where(cap > 0, cap + 1, status), faults, at),
            "last_year": book.last_year,
            "class_code": _words(book.class_codes, book.class_at),
            "payroll": book.payroll,
            "manual_rate": book.manual_rate,
            "manual_premium": book.premium,
            "scheduled_rate": book.manual_rate * factor,
            "scheduled_premium": book.premium * factor,
        }
    )
    current = in_force(book, rating_year)
    risks = rows.iloc[current].reset_index(drop=True) if len(current) < len(rows) else rows
    whose = rows[["risk", "policy_year"]].iloc[at].reset_index(drop=True)
    balance, size = off_balance(risks)
    notes = _notes(plan, book, rating_year, len(book.names) - len(risks))
    if size in risks and (unsized := (risks[size].isna() & risks["schedule_factor"].notna()).sum()):
        measure = size.replace("_", " ")
        notes += (f"Risks with no {measure}, left out of the off-balance: {unsized:,}.",)
    problems, warnings = whose.join(faults), warnings_about(plan, book, current, factor)
    found = ScheduleRating(plan, rating_year, risks, rows, balance, size, problems, notes, warnings)
    return found, steps


def weights(rows: pd.DataFrame) -> tuple[Floats, str]:
    """The best measure of size that nearly every row has, and its name. The rest weigh 0."""
    for column in ("manual_premium", "payroll"):
        values = rows[column].to_numpy()
        sizes = np.nan_to_num(values)
        if sizes.any() and (~np.isnan(values)).mean() >= _MOSTLY:
            return sizes, column
    return np.ones(len(rows)), "risks"


def off_balance(rows: pd.DataFrame) -> tuple[float | None, str]:
    """Off-balance = Σ size × schedule factor ÷ Σ size. Returns it with the name of the size."""
    rated = rows[["schedule_factor", "manual_premium", "payroll"]].dropna(subset="schedule_factor")
    sizes, name = weights(rated)
    return float(np.average(rated["schedule_factor"], weights=sizes)) if len(rated) else None, name


def _faulty(book: Inspected) -> np.ndarray:
    faulty = np.zeros(book.count, bool)
    faulty[book.at[[fault.row for fault in book.faults]]] = True
    return faulty


def _words(words: "tuple[str, ...] | list[str]", places: Codes) -> "pd.Index[Any]":
    return pd.Index(words, dtype="str").take(places)


def _reasons(plan: SchedulePlan, places: Codes, faults: pd.DataFrame, at: Codes) -> "pd.Index[Any]":
    words = ["", f"Manual premium is below the {plan.eligible_premium or 0:,.0f} to qualify."]
    words += ["Held at the cap on credits.", "Held at the cap on debits."]
    faulty, first, counts = np.unique(at, return_index=True, return_counts=True)
    words += map(first_problem, faults["problem"].to_numpy()[first], counts.tolist())
    places[faulty] = 4 + np.arange(len(faulty))
    return _words(words, places)


def _notes(plan: SchedulePlan, book: Inspected, year: int | None, later: int) -> tuple[str, ...]:
    notes = plan_notes(plan, year)
    if later:
        notes.append(f"Risks left out, as they have lapsed or were inspected later: {later:,}.")
    if bare := book.uninspected:
        notes.append(f"Risks left out, as they have payroll but no inspection: {bare:,}.")
    if book.ignored:
        names = first_few(book.ignored)
        notes.append(f"Rows of 0 are ignored for what the plan does not have: {names}.")
    used = {book.class_codes[place] for place in np.flatnonzero(np.bincount(book.class_at))}
    if plan.named_classes and (others := sorted(used - plan.named_classes)):
        names = first_few([code or "(none given)" for code in others])
        notes.append(f"The plan's general values were used for these classes: {names}.")
    return (*notes, *plan.notes(book))
