"""`ratelevel schedule`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from cli.flags import AsJson, Reading, day
from cli.printing import output


def schedule(
    plan: Annotated[list[Path], "A schedule plan, as TOML. Repeat it to choose by --rating-date."],
    inspections: Annotated[Path, "With the columns that the plan's kind reads."],
    classes: Annotated[Path | None, "Manual rates by class."] = None,
    exposure: Annotated[Path | None, "Payroll by risk, class and year."] = None,
    rating_date: Annotated[
        datetime | None, day("Use each risk's latest inspection by this year.", "%Y")
    ] = None,
    risk: Annotated[str | None, "Show this risk's worksheet."] = None,
    keep_going: Annotated[bool, "Name the risks that the plan refuses; rate the rest."] = False,
    safety: Annotated[bool, "Rank improvements by the premium that they save."] = False,
    costs: Annotated[Path | None, "Their costs, for payback. Implies --safety."] = None,
    audit: Annotated[bool, "Show drift and, with --claims, test the credits."] = False,
    calibrate: Annotated[
        Path | None, "Estimate the plan's values, and write it to this TOML file."
    ] = None,
    claims: Annotated[Path | None, "For --audit, or an additive --calibrate."] = None,
    claim_limit: Annotated[float | None, "For --audit: the most a claim counts."] = None,
    cause_claims: Annotated[Path | None, "For a causes --calibrate."] = None,
    pdf: Annotated[Path | None, "Write --risk's worksheet here, or every risk's to a .zip."] = None,
    xlsx: Annotated[Path | None, "The same, as a workbook."] = None,
    multipliers: Annotated[Path | None, "Take manual rates as loss cost × multiplier."] = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Schedule rate a book of inspections, or show one risk's worksheet."""
    from cli.printing import schedule_report
    from rating import plan_in_force
    from services.intake import files
    from services.rating import schedule_files

    if len(plan) > 1 and not rating_date:
        output.refuse("Give --rating-date, to choose among the plans.")
    if (claims and not (audit or calibrate)) or (cause_claims and not calibrate):
        output.refuse("Claims are for --audit or --calibrate. They do not move a factor.")
    plans = [schedule_files.read_schedule(path) for path in plan]
    used = plan_in_force(plans, rating_date.date()) if rating_date else plans[0]
    others = {"classes": classes, "exposure": exposure, "claims": claims}
    others |= {"cause_claims": cause_claims, "improvement_costs": costs, "multipliers": multipliers}
    files.require_apart([pdf, xlsx, calibrate], [inspections, *others.values()])
    files.require_apart([pdf, xlsx], plan)
    on = rating_date.date() if rating_date else None
    book = schedule_files.rate_files(used, inspections, others, on, reading)
    if not keep_going:
        book.refuse_problems()
    report = schedule_report.Report(
        book.rating,
        book.notes,
        sheet=None if risk is None else book.worksheet(risk),
        safety=book.safety(risk) if safety or costs else None,
        audit=audit,
        test=book.loss_test(claim_limit) if audit and claims else None,
        calibration=book.calibrate(calibrate) if calibrate else None,
    )
    if pdf or xlsx:
        from services.rating import worksheets

        whose = book.rating.risks["risk"].tolist() if risk is None else risk
        report.notes.extend(worksheets.write(book.worksheet, whose, pdf=pdf, xlsx=xlsx))
    (schedule_report.print_json if as_json else schedule_report.print_text)(report)
