"""What every command prints: JSON, tables, and refusals."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    """A file's text must not reach the terminal as escape codes."""
    return _CONTROL.sub(" ", text)


def say(text: str = "") -> None:
    typer.echo(_plain(text))


@contextmanager
def refusing(*others: type[Exception]) -> Iterator[None]:
    """Bad input exits 2 with its cause, and no traceback."""
    from forecasting import InputError

    expected: tuple[type[Exception], ...] = (InputError, *others)
    try:
        yield
    except expected as error:
        typer.echo(f"Error: {_plain(str(error))}", err=True)
        raise typer.Exit(2) from None


def records(frame: "pd.DataFrame") -> list[dict[str, object]]:
    """Rows for JSON, in which a blank is null."""
    finite = frame.notna() & ~frame.isin([float("inf"), float("-inf")])
    rows = frame.astype(object).where(finite, None).to_numpy().tolist()
    return [dict(zip(frame.columns, row, strict=True)) for row in rows]


def print_json(document: dict[str, object]) -> None:
    typer.echo(json.dumps(document, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = (0,)
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(Text(heading), justify="left" if place in left else "right")
    for row in rows:
        table.add_row(*(Text(_plain(cell)) for cell in row))
    # Wide enough that no figure is ever cut short.
    Console(width=1000).print(table)


def print_list(title: str, lines: Sequence[str], most: int = 12) -> None:
    if lines:
        say(f"\n{title}")
        for line in lines[:most]:
            say(f"  - {line}")
        if len(lines) > most:
            say(f"  ... and {len(lines) - most} more, which --json lists.")
