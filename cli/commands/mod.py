"""`ratelevel mod`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

from cli.flags import AsJson, Reading, day
from cli.printing import output


def mod(
    plan: Annotated[list[Path], "A plan, as TOML. Repeat it to choose by --rating-date."],
    classes: Annotated[Path, "Rates by class."],
    exposure: Annotated[Path, "Payroll by risk, class and policy year."],
    claims: Annotated[Path, "One claim to a row."],
    rating_date: Annotated[
        datetime | None,
        day("When the mods take effect. The default uses the latest payroll.", "%Y"),
    ] = None,
    risk: Annotated[str | None, "Show this risk's worksheet."] = None,
    compare: Annotated[Path | None, "Another plan: who would gain and lose."] = None,
    pdf: Annotated[
        Path | None, "Write the worksheet as a PDF. Without --risk, a .zip of all."
    ] = None,
    xlsx: Annotated[Path | None, "The same, as a workbook."] = None,
    multipliers: Annotated[Path | None, "Take manual rates as loss cost × multiplier."] = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Experience rate a book of employers, or show one's worksheet."""
    import rating
    from cli.printing import mod_report
    from rating.experience.worksheets import with_book_warnings
    from services.intake import files

    if len(plan) > 1 and not rating_date:
        output.refuse("Give --rating-date, to choose among the plans.")
    if risk is not None and compare:
        output.refuse("--compare is for a whole book. Leave out --risk.")
    files.require_apart([pdf, xlsx], [*plan, compare, classes, exposure, claims, multipliers])
    plans = [files.read_plan_file(path) for path in plan]
    on = rating_date.date() if rating_date else None
    used = rating.plan_in_force(plans, on) if on else plans[0]
    other = files.read_plan_file(compare) if compare else None
    paths = {"classes": classes, "exposure": exposure, "claims": claims}
    paths |= {"multipliers": multipliers} if multipliers else {}
    given, notes = files.read_rating_files(paths, [used, other or used], reading, on)
    book = rating.rate_book(used, *given, rating_date=on)

    def worksheet(name: str) -> rating.Worksheet:
        scale = book.credit_scale
        own = rating.worksheet(used, *given, name, rating_date=on, credit_scale=scale)
        return with_book_warnings(own, book)

    sheet, comparison = None if risk is None else worksheet(risk), None
    if pdf or xlsx:
        from services.rating import worksheets

        whose = book.risks["risk"].tolist() if risk is None else risk
        notes += worksheets.write(worksheet, whose, pdf=pdf, xlsx=xlsx)
    if other:
        # Both rate the same year, even if they skip different numbers of years.
        same = on if other.years_skipped == used.years_skipped else book.rating_date
        after = rating.rate_book(other, *given, rating_date=same)
        comparison = rating.compare_plans(book, after)
    if as_json:
        mod_report.print_json(book, sheet, comparison, notes)
    elif sheet:
        mod_report.print_worksheet(sheet, notes)
    else:
        mod_report.print_book(book, comparison, notes)
