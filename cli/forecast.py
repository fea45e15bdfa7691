"""`ratelevel forecast`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from cli import inputs, output


@inputs.with_flags
def forecast(
    flags: inputs.Flags,
    assumptions: Annotated[Path | None, Option(help="A TOML file whose selections to use.")] = None,
    as_json: output.AsJson = False,
) -> None:
    """Project each segment's loss ratio, with its range."""
    from cli import forecast_report

    with output.refusing():
        given, notes = inputs.read(flags, assumptions)
        result = given.forecast(flags.horizon)
    if as_json:
        output.print_json(forecast_report.as_json(result, notes))
    else:
        forecast_report.print_report(result, notes)
