"""`ratelevel indicate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from cli import inputs, output


@inputs.with_flags
def indicate(
    flags: inputs.Flags,
    assumptions: Annotated[Path, Option(help="A TOML file of assumptions and selections.")],
    save_selections: Annotated[
        Path | None, Option(help="Write the assumptions and selections used, flags too, as TOML.")
    ] = None,
    as_json: output.AsJson = False,
) -> None:
    """Compare indicated with collected rates."""
    from cli import indicate_report
    from services import files

    with output.refusing():
        given, notes = inputs.read(flags, assumptions)
        result = given.indication()
        if save_selections:
            files.write_overrides(save_selections, given.overrides)
    if flags.horizon is not None:
        notes.append("--horizon is not used: the effective date and the term set it.")
    if as_json:
        output.print_json(indicate_report.as_json(result, notes))
    else:
        indicate_report.print_report(result, notes)
