"""`ratelevel backup`, `restore` and `worker`."""

import typer


def register(command: typer.Typer) -> None:
    pass
