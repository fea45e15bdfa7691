"""The `ratelevel` command."""

import sys

import typer

from cli import (
    backtest,
    books,
    check,
    forecast,
    indicate,
    indices,
    mod,
    operations,
    review,
    schedule,
    serve,
    users,
)

command = typer.Typer(
    help="Workers' compensation rate levels: project next period's loss ratio, with its range.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
command.command()(serve.serve)
command.command()(check.check)
command.command()(forecast.forecast)
command.command()(indicate.indicate)
command.command()(mod.mod)
for module in (schedule, backtest, books, indices, review, users, operations):
    module.register(command)


def main(arguments: list[str] | None = None) -> None:
    command(sys.argv[1:] if arguments is None else arguments, prog_name="ratelevel")
