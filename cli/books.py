"""`ratelevel import` and `export`."""

import typer


def register(command: typer.Typer) -> None:
    pass
