"""What `ratelevel mod` prints."""

import json
import math
import sys
from collections.abc import Sequence
from dataclasses import asdict

import pandas as pd

from cli import output
from data.plan_toml import plan_to_dict
from rating import BookRating, Plan, PlanComparison, Worksheet, half_up

_DRAWN = 1000  # rows; a longer table is printed plainly, which is far quicker
_WRITTEN = 2000  # rows of JSON at a time, so that the text stays in the processor's cache
_DECIMALS = {"unrounded_mod": 4, "points": 1, "mod_before": 3, "mod_after": 3}
_DECIMALS |= dict.fromkeys(("manual_rate", "expected_loss_rate", "d_ratio", "serious_share"), 3)
_DECIMALS |= dict.fromkeys(("schedule_factor", "largest_fall", "largest_rise"), 3)


def print_json(
    book: BookRating, sheet: Worksheet | None, comparison: PlanComparison | None, notes: list[str]
) -> None:
    risks = book.risks[book.risks["risk"] == sheet.risk] if sheet else book.risks
    document: dict[str, object] = {
        "plan": plan_to_dict(book.plan),
        "rating_year": book.rating_year,
        "experience_years": list(book.years),
        "off_balance": book.off_balance,
        "credit_scale": book.credit_scale,
        "problems": output.records(book.problems),
        "notes": [*notes, *book.notes],
    }
    if sheet:
        document["worksheet"] = {
            "lines": output.records(pd.DataFrame([asdict(line) for line in sheet.lines])),
            "payroll": output.records(sheet.payroll),
            "claims": output.records(sheet.claims),
        }
    if comparison:
        document["comparison"] = {
            "sized_by": comparison.sized_by,
            "by_size": output.records(comparison.by_size),
            "risks": output.records(comparison.risks),
            "left_out": list(comparison.left_out),
        }
    # pandas writes a long table several times faster than json does.
    rest = json.dumps(document, allow_nan=False)[1:]
    sys.stdout.write('{"risks": [')
    for start in range(0, len(risks), _WRITTEN):
        rows = risks.iloc[start : start + _WRITTEN].to_json(orient="records", double_precision=12)
        sys.stdout.write("," * bool(start) + rows[1:-1])
    sys.stdout.write(f"], {rest}\n")


def _figures(values: "Sequence[float] | pd.Series[float]", decimals: int) -> list[str]:
    return [
        "" if math.isnan(v) else f"{v + 0:,.{decimals}f}"
        for v in half_up(values, decimals).tolist()
    ]


def _print(table: pd.DataFrame, plan: Plan) -> None:
    """Columns with nothing in them are left out."""
    decimals = _DECIMALS | dict.fromkeys(("mod", "minimum_mod"), plan.mod_decimals)
    columns, texts = {}, set()
    for name, values in table.items():
        heading = str(name).replace("_", " ").capitalize()
        if values.dtype.kind in "fi" and name != "policy_year":
            columns[heading] = _figures(values, decimals.get(str(name), 0))
        else:
            columns[heading] = values.astype("str").fillna("").tolist()
            texts.add(heading)
    columns = {heading: cells for heading, cells in columns.items() if any(cells)}
    output.say()
    if len(table) <= _DRAWN:
        left = [place for place, heading in enumerate(columns) if heading in texts]
        output.print_table(list(columns), zip(*columns.values(), strict=True), left)
        return
    padded = []
    for heading, cells in columns.items():
        width, pad = max(map(len, [heading, *cells])), str.ljust if heading in texts else str.rjust
        padded.append([pad(cell, width) for cell in (heading, *cells)])
    output.say("\n".join("   ".join(row).rstrip() for row in zip(*padded, strict=True)))


def _title(result: BookRating | Worksheet) -> str:
    plan, (first, last) = result.plan, result.years
    name = plan.name or f"{plan.title} plan"
    return f"{name}, for {result.rating_year}, on policy years {first} to {last}"


def print_book(book: BookRating, comparison: PlanComparison | None, notes: list[str]) -> None:
    output.say(_title(book))
    shown = ["risk", "mod", "unrounded_mod", "minimum_mod", "expected", "actual", "annual_premium"]
    shown += ["net_premium" if book.plan.premium_discount else "modified_premium", "reason"]
    _print(book.risks[shown], book.plan)
    if book.off_balance is not None:
        output.say(f"\nOff-balance (the weighted mean mod): {book.off_balance:.4f}")
    if comparison:
        size = "annual premium" if comparison.sized_by == "annual_premium" else "expected losses"
        output.say(f"\nUnder the other plan, by {size}. A lower mod is a gain.")
        _print(comparison.by_size, book.plan)
        output.print_list("Not compared", comparison.left_out)
    output.print_list("Not rated", [f"{risk}: {why}" for risk, why in book.problems.to_numpy()])
    output.print_list("Notes", [*notes, *book.notes])


def print_worksheet(sheet: Worksheet, notes: list[str]) -> None:
    output.say(f"{sheet.risk}: {_title(sheet)}")
    _print(sheet.payroll, sheet.plan)
    if len(sheet.claims):
        hidden = ["accident_id", "actual", "mod_without", "premium_in_all"]
        _print(sheet.claims.drop(columns=hidden), sheet.plan)
    if sheet.lines:
        decimals = {"money": 0, "factor": 4, "mod": sheet.plan.mod_decimals}
        rows = [(n.label, *_figures([n.value], decimals[n.holds]), n.how) for n in sheet.lines]
        output.say()
        output.print_table(["Line", "Value", "How"], rows, left=(0, 2))
    output.print_list("Not rated", sheet.problems)
    output.print_list("Notes", [*notes, *sheet.notes])
