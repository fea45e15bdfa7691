"""The `ratelevel` command."""

import gc
import io
import sys
from typing import Annotated

from typer import Exit, Option, Typer, echo

from cli.commands import (
    books,
    brief,
    files,
    indices,
    mod,
    operations,
    pricing,
    review,
    schedule,
    users,
)
from cli.declaring import add
from data.release import VERSION

command = Typer(
    help="Workers' compensation rate levels: project next period's loss ratio, with its range.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
add(command, operations.serve, files.check, files.forecast, files.indicate, files.backtest)
add(command, mod.mod, schedule.schedule, pricing.price, pricing.rerate, books.import_, books.export)
add(command, brief.brief, operations.backup, operations.restore, operations.worker)
for name, module in {"indices": indices, "review": review, "users": users}.items():
    group = Typer(help=module.HELP, no_args_is_help=True)
    command.add_typer(add(group, *module.COMMANDS), name=name)


def _show_version(asked: bool) -> None:
    if asked:
        echo(f"Ratelevel {VERSION}")
        raise Exit


_ASKED = Option("--version", help="Show the version.", callback=_show_version, is_eager=True)


@command.callback()
def _options(_version: Annotated[bool, _ASKED] = False) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(20_000)  # imports and fits make many objects, and little garbage
    # Windows would write to a file or a pipe in its code page, which has no minus sign.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    command(sys.argv[1:] if arguments is None else arguments, prog_name="ratelevel")
