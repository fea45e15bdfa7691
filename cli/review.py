"""`ratelevel review`."""

import typer


def register(command: typer.Typer) -> None:
    pass
