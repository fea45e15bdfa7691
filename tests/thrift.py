"""Work that a library does once in a real run, and would do again in each of a thousand tests."""

from functools import cache

import dash.dash
import typer.main


def skip_repeated_work():
    # To name a new app's caller, Dash reads the source of every frame on pytest's deep stack.
    dash.dash.get_caller_name = lambda: "app"
    # Typer builds every command's parser again at each call.
    typer.main.get_command = cache(typer.main.get_command)
