"""`ratelevel forecast`."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer
from typer import Option

from cli import output

if TYPE_CHECKING:
    from forecasting import Basis, Term

_TERM = re.compile(r"(?P<index>.+?)(?::(?P<form>level|change|annual_change))?(?::(?P<lag>\d+))?")


def forecast(
    experience: Annotated[Path, typer.Argument(help="Premium and losses by period.")],
    rate_changes: Annotated[Path | None, Option(help="Changes to manual rates.")] = None,
    benefit_changes: Annotated[Path | None, Option(help="Changes to benefits.")] = None,
    indices: Annotated[list[Path] | None, Option(help="Economic indices. May be repeated.")] = None,
    exclude: Annotated[
        list[str] | None, Option(metavar="PERIOD", help="Leave out of the fit. May be repeated.")
    ] = None,
    term_months: Annotated[int, Option(help="The policy term.")] = 12,
    basis: Annotated[str, Option(help="accident or policy periods.")] = "accident",
    model: Annotated[str, Option(help="auto, latest, level, trend or economic.")] = "auto",
    horizon: Annotated[int | None, Option(help="Periods to project. [default: a year]")] = None,
    pattern: Annotated[Path | None, Option(help="Factors to ultimate, by age.")] = None,
    unit: Annotated[float, Option(help="Dollars in one unit of the amounts.")] = 1,
    as_of: Annotated[
        datetime | None, Option(formats=["%Y-%m-%d"], help="Hide what was unknown on this date.")
    ] = None,
    window: Annotated[int | None, Option(help="Fit only this many latest periods.")] = None,
    use_index: Annotated[
        list[str] | None,
        Option(metavar="NAME[:FORM][:LAG]", help="Regress on these only. May be repeated."),
    ] = None,
    index_role: Annotated[
        list[str] | None, Option(metavar="NAME=ROLE", help="employment, payroll, wage or other.")
    ] = None,
    publication_lag: Annotated[
        list[str] | None, Option(metavar="NAME=MONTHS", help="How late an index is published.")
    ] = None,
    medical_share: Annotated[
        float | None, Option(help="For a benefit change to one part of unsplit losses.")
    ] = None,
    written_merit: Annotated[
        float | None, Option(help="The merit factor on business now being written.")
    ] = None,
    as_json: output.AsJson = False,
) -> None:
    """Project each segment's loss ratio, with its range."""
    from dataclasses import replace

    from cli import forecast_report
    from forecasting import Basis, Selections
    from services import files

    paths = {
        "experience": [experience],
        "rate_changes": [rate_changes] if rate_changes else [],
        "benefit_changes": [benefit_changes] if benefit_changes else [],
        "indices": indices or [],
        "development_pattern": [pattern] if pattern else [],
    }
    with output.refusing():
        book = Basis(
            periods=cast("Any", basis),
            term_months=term_months,
            unit=unit,
            as_of=as_of.date() if as_of else None,
            medical_share=medical_share,
        )
        book = replace(book, indices=_index_info(book, index_role or [], publication_lag or []))
        selections = Selections(
            model=model,
            terms=tuple(map(_term, use_index)) if use_index else None,
            window=window,
            exclude=tuple(exclude or ()),
            written_merit=written_merit,
        )
        tables, notes = files.read_files(paths, unit)
        files.require_indices(tables, [*book.indices, *(t.index for t in selections.terms or ())])
        result = files.forecast_tables(tables, book, selections, horizon=horizon)
    if as_json:
        output.print_json(forecast_report.as_json(result, notes))
    else:
        forecast_report.print_report(result, notes)


def _term(text: str) -> "Term":
    from forecasting import InputError, Term

    if not (parts := _TERM.fullmatch(text)):
        raise InputError("--use-index needs the name of an index.")
    return Term(parts["index"], cast("Any", parts["form"]), int(parts["lag"] or 0))


def _index_info(basis: "Basis", roles: Sequence[str], lags: Sequence[str]) -> dict[str, Any]:
    from dataclasses import replace

    from forecasting import InputError

    stated: dict[str, Any] = {}
    for field, pairs in (("role", roles), ("publication_lag", lags)):
        for pair in pairs:
            name, _, value = pair.rpartition("=")
            if not name:
                raise InputError(f"Write '{pair}' as the index's name, =, and its {field}.")
            changed: dict[str, Any] = {field: int(value) if value.isdecimal() else value}
            stated[name] = replace(stated.get(name) or basis.index_info(name), **changed)
    return stated
