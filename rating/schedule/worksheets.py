"""One risk's way from the manual rate to the scheduled rate, item by item."""

from dataclasses import dataclass

import pandas as pd

from rating.core.errors import InputError
from rating.core.messages import warning_texts
from rating.schedule.book import in_force, inspect, rate_in_full
from rating.schedule.plan import SchedulePlan, label


@dataclass(frozen=True)
class ScheduleLine:
    """`change` is added to the factor, which then stands at `factor`.

    `rate` and `premium` are that change on the manual rate and premium, or NaN if they are unknown.
    """

    label: str
    how: str
    change: float
    factor: float
    rate: float
    premium: float


@dataclass(frozen=True)
class ScheduleWorksheet:
    """1 + the lines' changes is the factor. With `problems` there are no lines, and it is NaN.

    A cap that binds, or a risk too small to qualify, is the last line. `rows` is the inspection.
    The other fields are columns of `ScheduleRating.risks`.
    """

    plan: SchedulePlan
    risk: str
    policy_year: int | None
    class_code: str
    payroll: float
    manual_rate: float
    manual_premium: float
    lines: tuple[ScheduleLine, ...]
    formula_factor: float
    schedule_factor: float
    cap: str
    scheduled_rate: float
    scheduled_premium: float
    rows: pd.DataFrame
    problems: tuple[str, ...]
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = ()


def schedule_worksheet(
    plan: SchedulePlan,
    inspections: pd.DataFrame,
    risk: str,
    classes: pd.DataFrame | None = None,
    exposure: pd.DataFrame | None = None,
    *,
    rating_year: int | None = None,
) -> ScheduleWorksheet:
    """Of the risk's latest inspection, up to `rating_year`."""
    rows = inspections[inspections["risk"] == risk] if "risk" in inspections else inspections
    if rows.empty:
        raise InputError(f"There is no inspection of '{risk}'.")
    every = inspect(plan, rows)
    if not len(current := in_force(every, rating_year)):
        raise InputError(f"{risk} was first inspected for {every.year.min()}, after {rating_year}.")
    rows = rows[every.at == current[0]].reset_index(drop=True)
    own = None if exposure is None else exposure[exposure["risk"] == risk]
    book = inspect(plan, rows, classes, own, rating_year)
    rating, steps = rate_in_full(plan, book, rating_year)
    rated = rating.risks.iloc[0]
    parts = []
    if rating.problems.empty:
        parts = [(*words, x) for words, x in zip(plan.explain(book), steps[0], strict=True)]
        held = rated["schedule_factor"] - rated["formula_factor"]
        if rated["status"] == "ineligible":
            parts.append(("Does not qualify", rated["reason"], held))
        elif cap := rated["cap"]:
            asked, most = abs(rated["formula_factor"] - 1), abs(rated["schedule_factor"] - 1)
            how = f"The items come to a {cap} of {asked:.1%}, and the plan allows {most:.1%}"
            parts.append((f"Cap on {cap}s", how, held))
    lines, factor = [], 1.0
    for name, how, change in parts:
        factor += change
        amounts = (change, factor, change * rated["manual_rate"], change * rated["manual_premium"])
        lines.append(ScheduleLine(name, how, *(float(each) + 0 for each in amounts)))
    figures = ["payroll", "manual_rate", "manual_premium", "formula_factor", "schedule_factor"]
    return ScheduleWorksheet(
        plan=plan,
        risk=risk,
        policy_year=int(book.year[0]) or None,
        class_code=rated["class_code"],
        lines=tuple(lines),
        cap=rated["cap"],
        rows=rows,
        problems=tuple(
            f"{label(str(rows[plan.item_column].iloc[row]))}: {problem}"
            for row, problem in rating.problems[["row", "problem"]].to_numpy()
        ),
        notes=rating.notes,
        doubts=warning_texts(rating.doubts),
        **{name: float(rated[name]) for name in (*figures, "scheduled_rate", "scheduled_premium")},
    )
