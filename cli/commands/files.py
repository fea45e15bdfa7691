"""`ratelevel check`, `forecast`, `indicate` and `backtest`, which take files and store nothing."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument

from cli.flags import AsJson, Flags, Kind, Reading, Segment, Selections, Short
from cli.printing import output

_SHOWN = 10


def check(
    file: Annotated[Path, Argument(help="A CSV file or a workbook.")],
    kind: Kind = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Read a table and show it as read, or say what is wrong with it."""
    from reports import wording
    from services.intake.files import read_file

    table = read_file(file, kind, options=reading)
    if as_json:
        rows = output.records(table.rows)
        messages = {"warnings": list(table.warnings), "notes": list(table.notes)}
        output.print_json({"kind": table.kind.name, "rows": rows, **messages})
        return
    count = len(table.rows)
    shown = f". These are the first {_SHOWN}" if count > _SHOWN else ""
    output.say(f"{file}: {table.kind.title.lower()}, {wording.count(count, 'row')}{shown}:\n")
    headings = list(table.rows.columns)
    cells = ([_cell(v) for v in row.values()] for row in output.records(table.rows.head(_SHOWN)))
    texts = [at for at, name in enumerate(headings) if not table.kind.column(name).numeric]
    output.print_table(headings, cells, left=texts)
    output.print_list("Warnings", table.warnings)
    output.print_list("Notes", table.notes)


def _cell(value: object) -> str:
    return f"{value:,.15g}" if isinstance(value, float) else str(value or "")


def forecast(
    flags: Flags,
    assumptions: Selections = None,
    target: Annotated[
        float | None, "A loss ratio, such as 0.65: give the chance of passing it."
    ] = None,
    apart: Annotated[str | None, "Fit frequency_severity or indemnity_medical apart."] = None,
    as_json: AsJson = False,
) -> None:
    """Project each segment's loss ratio, with its range."""
    from cli import inputs
    from cli.printing import forecast_report
    from forecasting.core.checks import require_ratio
    from forecasting.review.overrides import Override

    if target is not None:
        require_ratio("The target loss ratio", target, 0.01, 3)
    given, notes = inputs.read(flags, assumptions)
    if apart is not None:
        given = replace(given, overrides=(*given.overrides, Override("apart", apart)))
    result = given.forecast(flags.horizon)
    if as_json:
        output.print_json(forecast_report.as_json(result, notes, target))
    else:
        forecast_report.print_report(result, notes, target)


def indicate(
    flags: Flags,
    assumptions: Annotated[Path, "A TOML file of assumptions and selections."],
    save_selections: Annotated[
        Path | None, "Write the assumptions and selections used, flags too, as TOML."
    ] = None,
    xlsx: Annotated[Path | None, "Write the workbook, with live formulas."] = None,
    pdf: Annotated[Path | None, "Write the actuarial memorandum."] = None,
    archive: Annotated[Path | None, "Write a zip for `review import`."] = None,
    title: Annotated[str, "The book's name on them. The default is the file's."] = "",
    simulated: Annotated[bool, "Mark them as simulated data."] = False,
    short: Short = False,
    segment: Segment = "",
    as_json: AsJson = False,
) -> None:
    """Compare indicated with collected rates."""
    from cli import inputs
    from cli.printing import indicate_report
    from reports.filing import for_segment
    from services.intake import files
    from services.review import sizes
    from services.review.from_files import from_files

    tables = [path for each in flags.paths.values() for path in each]
    files.require_apart([xlsx, pdf, archive], [*tables, assumptions])
    files.require_apart([xlsx, pdf, archive, save_selections], tables)
    given, notes = inputs.read(flags, assumptions)
    wanted = {
        form: path for form, path in {"xlsx": xlsx, "pdf": pdf, "zip": archive}.items() if path
    }
    whole = sizes.in_full(wanted, short=short, segment=segment)
    if whole and (why := sizes.excess_of_rows(given.tables["experience"])):
        raise sizes.TooLargeError(why, command=True)
    name = title or flags.experience.stem[:80]
    review = from_files(given, flags.paths, name, simulated=simulated)
    shown = for_segment(review, segment) if segment else review
    result = shown.indication
    if save_selections:
        files.write_overrides(save_selections, given.overrides)
    if wanted:
        from services.review import exhibits

        notes += exhibits.write(review, given, wanted, short=short, segment=segment)
    if flags.horizon is not None:
        notes.append("--horizon is not used: the effective date and the term set it.")
    if as_json:
        output.print_json(indicate_report.as_json(result, shown.forecast, notes))
    else:
        indicate_report.print_report(result, shown.forecast, notes)


def backtest(
    flags: Flags,
    assumptions: Selections = None,
    origins: Annotated[int, "Earlier dates to project from, a year apart."] = 8,
    index_lead: Annotated[int, "Months of indices seen past each origin, to test a nowcast."] = 0,
    details: Annotated[bool, "Put every forecast in the JSON."] = False,
    as_json: AsJson = False,
) -> None:
    """Score each model from earlier dates. With --model, only that one and the trend."""
    from cli import inputs
    from cli.printing import backtest_report

    given, notes = inputs.read(flags, assumptions)
    models = [flags.model] if flags.model else None
    result = given.backtest(flags.horizon, models=models, origins=origins, index_lead=index_lead)
    if as_json:
        output.print_json(backtest_report.as_json(result, notes, details=details))
    else:
        backtest_report.print_report(result, notes)
