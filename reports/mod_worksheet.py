"""An experience rating worksheet as a handout."""

import math
from collections.abc import Callable, Mapping

from rating import Line, Worksheet
from rating.headings import heading
from rating.mod_problems import without_claim
from reports import wording
from reports.formulas import BLANK, Cell, Term, call, held, tied, total
from reports.handouts import Handout, Origin
from reports.tables import Column, Holds, Row, Table

_Lines = Mapping[str, Cell]


def mod_worksheet(
    sheet: Worksheet, origin: Origin, *, claims: bool, supposed: bool = False
) -> Handout:
    """Without `claims` it has their totals, and names none."""
    risk, places = sheet.summary, sheet.plan.mod_decimals
    payroll, listed = _payroll(sheet), _claims(sheet, each=claims)
    lines = [_lines(sheet, payroll.rows[-1] | listed.rows[-1])] if sheet.lines else []
    priced = not math.isnan(risk["annual_premium"])
    plan = origin.plan or sheet.plan.name or sheet.plan.title
    return Handout(
        kind="Experience rating worksheet",
        risk=sheet.risk,
        about="For {}, from policy years {} to {}. {}.".format(
            sheet.rating_year, *sheet.years, plan
        ),
        origin=origin,
        figure=sheet.mod,
        tiles=[
            ("Mod", f"{sheet.mod:.{places}f}", f"For {sheet.rating_year}"),
            ("Minimum mod", f"{risk['minimum_mod']:.{places}f}", "With no losses"),
            ("Controllable", f"{risk['controllable_mod']:.{places}f}", "What its claims add"),
            (
                "Modified premium",
                wording.dollars(risk["modified_premium"]) if priced else "Unknown",
                f"A year, on {wording.dollars(risk['annual_premium'])} manual"
                if priced
                else "A class has no manual rate",
            ),
        ]
        if sheet.lines
        else [],
        tables=[*lines, payroll, listed],
        problems=[each if claims else without_claim(each) for each in sheet.problems],
        notes=(*sheet.doubts, *sheet.notes),
        illustrative=sheet.plan.illustrative,
        supposed=supposed,
    )


def _to_the_dollar(amount: Term, figure: float) -> Cell:
    """A plan may round a row, or not."""
    if math.isnan(amount.value) or math.isclose(amount.value, figure):
        return tied(amount, figure)
    return tied(call("ROUND", math.floor(amount.value + 0.5), amount, 0), figure)


def _with_totals(rows: list[Row], totals: Mapping[str, float], label: str) -> list[Row]:
    sums = {key: tied(total(row[key] for row in rows), figure) for key, figure in totals.items()}
    return [*rows, {label: "Total", **sums}]


def _payroll(sheet: Worksheet) -> Table:
    (first, second), given = (f"expected_{part}" for part in sheet.plan.parts), sheet.payroll
    share = next((key for key in ("d_ratio", "serious_share") if key in given), "")
    rows: list[Row] = []
    for each in given.to_dict("records"):
        row: Row = {str(k): v if isinstance(v, str) else Cell(v) for k, v in each.items()}
        row["policy_year"] = f"{each['policy_year']:.0f}"
        hundreds = row["payroll"] / 100
        row["manual_premium"] = tied(
            hundreds * row.get("manual_rate", BLANK), each["manual_premium"]
        )
        expected = hundreds * row.get("expected_loss_rate", BLANK)
        if "schedule_factor" in row and not math.isclose(
            expected.value, each["expected"], abs_tol=0.5
        ):
            expected *= row["schedule_factor"]
        row["expected"] = _to_the_dollar(expected, each["expected"])
        if first in row:
            row[first] = _to_the_dollar(row["expected"] * row.get(share, BLANK), each[first])
            row[second] = tied(row["expected"] - row[first], each[second])
        rows.append(row)

    def how(key: str, text: str) -> str:
        return text if rows and all(row[key].formula for row in rows if key in row) else ""

    scheduled = "schedule_factor" in given and "serious_share" in given
    losses = "= {payroll} ÷ 100 × {expected_loss_rate}" + " × {schedule_factor}" * scheduled
    columns = [
        Column("class_code", "Class"),
        Column("policy_year", "Year"),
        *[Column("segment", "State")] * any(row["segment"] for row in rows),
        Column("payroll", "Payroll", "money"),
        Column("manual_rate", "Manual rate", "rate"),
        Column(
            "manual_premium",
            "Manual premium",
            "money",
            how("manual_premium", "= {payroll} ÷ 100 × {manual_rate}"),
        ),
        Column("expected_loss_rate", "Expected loss rate", "factor"),
        Column("schedule_factor", "Schedule factor", "factor"),
        Column("expected", "Expected losses", "money", how("expected", losses)),
        Column(share, heading(share), "factor"),
        Column(first, heading(first), "money", how(first, f"= {{expected}} × {{{share}}}")),
        Column(second, heading(second), "money", f"= {{expected}} − {{{first}}}"),
    ]
    return Table(
        [column for column in columns if column.key in given],
        _with_totals(rows, sheet.payroll_totals, "class_code"),
        "Payroll and expected losses",
        ["Rates are per $100 of payroll."],
        strong_rows={len(rows)},
    )


def _claims(sheet: Worksheet, *, each: bool) -> Table:
    parts = [f"actual_{part}" for part in sheet.plan.parts]
    amounts = [
        Column("incurred", "Incurred", "money"),
        Column("limited", "Limited", "money", "After the deductible and the claim limit"),
        *(Column(key, heading(key), "money") for key in parts),
        Column("actual", "Actual losses", "money", "= " + " + ".join(f"{{{p}}}" for p in parts)),
    ]
    if not each:
        row = {key: held(figure) for key, figure in sheet.claim_totals.items()}
        rows: list[Row] = [row | {"claim_id": wording.count(len(sheet.claims), "claim")}]
        note = "Single claims are shown only to actuaries."
        return Table([Column("claim_id", "Total"), *amounts], rows, "Claims", [note])
    rows = []
    for claim in sheet.claims.to_dict("records"):
        own: Row = {
            key: held(claim[key]) for key in ("limited", *parts, "points", "premium_a_year")
        }
        own["incurred"] = Cell(claim["incurred"])
        own["actual"] = tied(own[parts[0]] + own[parts[1]], claim["actual"])
        injury = str(claim["injury_type"]).replace("_", " ").capitalize()
        year = f"{claim['policy_year']:.0f}"
        rows.append(own | {"claim_id": claim["claim_id"], "year": year, "injury": injury})
    columns = [
        Column("claim_id", "Claim"),
        Column("year", "Year"),
        Column("injury", "Injury"),
        *amounts,
        Column("points", "Points of mod", "decimal", "The fall with this claim alone left out"),
        Column("premium_a_year", "Premium a year", "money", "What {points} costs"),
    ]
    listed = _with_totals(rows, sheet.claim_totals, "claim_id")
    listed[-1]["claim_id"] = "Total" if rows else "No claims"
    return Table(columns, listed, "Claims, and what each costs", strong_rows={len(rows)})


def _stabilized(line: _Lines, side: str) -> Term:
    return (
        line[f"{side} primary losses"] + line["Stabilizing value"] + line[f"{side} ratable excess"]
    )


def _adjusted(line: _Lines, part: str) -> Term:
    expected = line[f"Expected {part} losses"]
    return expected + line[f"Credibility, {part}"] * (line[f"Actual {part} losses"] - expected)


def _formula_mod(line: _Lines) -> Term:
    if "Actual total" in line:
        return line["Actual total"] / line["Expected total"]
    if "Adjusted losses" in line:
        return line["Adjusted losses"] / line["Expected losses"]
    return 1 + line["Swing"] * line["Share of the swing"]


# By a line's label, from the lines above it. Any other line, or one that this misses, is held.
_FORMULAS: dict[str, Callable[[_Lines], Term]] = {
    "Stabilizing value": lambda x: (1 - x["Weight"]) * x["Expected excess losses"] + x["Ballast"],
    "Actual ratable excess": lambda x: x["Weight"] * x["Actual excess losses"],
    "Expected ratable excess": lambda x: x["Weight"] * x["Expected excess losses"],
    "Actual total": lambda x: _stabilized(x, "Actual"),
    "Expected total": lambda x: _stabilized(x, "Expected"),
    "Adjusted serious losses": lambda x: _adjusted(x, "serious"),
    "Adjusted other losses": lambda x: _adjusted(x, "other"),
    "Adjusted losses": lambda x: x["Adjusted serious losses"] + x["Adjusted other losses"],
    "Loss ratio": lambda x: (
        (x["Losses at average values"] + x["Charge for notices"]) / x["Manual premium"]
    ),
    "Formula mod": _formula_mod,
    "Controllable mod": lambda x: x["Mod"] - x["Minimum mod"],
    "Modified premium": lambda x: x["Annual manual premium"] * x["Mod"],
}


def _cell(line: Line, above: _Lines, totals: Row, places: int) -> Cell:
    column = line.label.removesuffix(" losses").lower().replace(" ", "_")
    column = next((key for key in totals if heading(key) == line.label), column)
    if column in totals:
        return tied(totals[column], line.value)
    if line.label == "Mod" and (formula := above.get("Formula mod")):
        rounded = math.floor(formula.value * 10**places + 0.5) / 10**places
        return tied(call("ROUND", rounded, formula, places), line.value)
    if line.label not in _FORMULAS:
        return held(line.value)
    worked = _FORMULAS[line.label](above)
    return _to_the_dollar(worked, line.value) if line.holds == "money" else tied(worked, line.value)


def _lines(sheet: Worksheet, totals: Row) -> Table:
    places = sheet.plan.mod_decimals
    as_mod: Holds = "rate" if places == 2 else "factor" if places == 3 else "fine"
    holds: dict[str, Holds] = {"money": "money", "factor": "fine", "mod": as_mod}
    cells: dict[str, Cell] = {}
    rows = []
    for line in sheet.lines:
        cells[line.label] = _cell(line, cells, totals, places)
        rows.append({"label": line.label, "how": line.how, "value": cells[line.label]})
    return Table(
        [Column("label", "Line"), Column("how", "From"), Column("value", "Value", "money")],
        rows,
        "From losses to the mod",
        numbered=False,
        strong_rows={at for at, line in enumerate(sheet.lines) if line.label == "Mod"},
        row_holds={at: holds[line.holds] for at, line in enumerate(sheet.lines)},
    )
