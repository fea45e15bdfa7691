"""What every command prints: JSON, tables, and refusals."""

import json
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from textwrap import fill
from typing import TYPE_CHECKING, NoReturn

import typer

if TYPE_CHECKING:
    import pandas as pd

    from forecasting.core.deferred import Columns
    from reports.exhibits import Column, Exhibit

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    """A file's text must not reach the terminal as escape codes."""
    return _CONTROL.sub(" ", text)


def say(text: str = "") -> None:
    typer.echo(_plain(text))


def refuse(cause: str) -> NoReturn:
    typer.echo(f"Error: {_plain(cause)}", err=True)
    raise typer.Exit(2) from None


@contextmanager
def refusing(*others: type[Exception]) -> Iterator[None]:
    """Bad input exits 2 with its cause, and no traceback."""
    from forecasting import InputError

    expected: tuple[type[Exception], ...] = (InputError, *others)
    try:
        yield
    except expected as error:
        refuse(str(error))


def records(frame: "pd.DataFrame") -> list[dict[str, object]]:
    """Rows for JSON, in which a blank is null."""
    import pandas as pd

    cells, names = frame.to_numpy(dtype=object, copy=True), frame.columns.tolist()
    cells[pd.isna(cells)] = None
    cells[(cells == float("inf")) | (cells == float("-inf"))] = None
    return [dict(zip(names, row, strict=True)) for row in cells.tolist()]


def column_records(columns: "Columns") -> list[dict[str, object]]:
    """As `records`, for plain lists or arrays of text and numbers."""
    import numpy as np

    cells = []
    for values in map(np.asarray, columns.values()):
        own = values.tolist()
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            own = [each if math.isfinite(each) else None for each in own]
        cells.append(own)
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def print_json(document: dict[str, object]) -> None:
    typer.echo(json.dumps(document, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], left: Collection[int] = (0,)
) -> None:
    """`left` are the places of the columns of text. Headings and cells may have several lines."""
    from rich.cells import cell_len

    tall = [heading.split("\n")[::-1] for heading in headings]
    lines = [list(line) for line in zip_longest(*tall, fillvalue="")][::-1]
    top = len(lines)
    for row in rows:
        lines += map(list, zip_longest(*(cell.split("\n") for cell in row), fillvalue=""))
    padded = []
    for place, cells in enumerate(zip_longest(*lines, fillvalue="")):
        sizes = [len(cell) if cell.isascii() else cell_len(_plain(cell)) for cell in cells]
        widest = max(sizes)
        spaces = [" " * (widest - size) for size in sizes]
        sides = (cells, spaces) if place in left else (spaces, cells)
        padded.append(list(map(str.__add__, *sides)))
    joined = list(map("   ".join, zip(*padded, strict=True)))
    joined.insert(top, "─" * cell_len(joined[0]))
    say("\n".join(map(str.rstrip, joined)))


def print_exhibit(exhibit: "Exhibit", *, narrow: bool = False) -> None:
    """Its title, its columns that are shown and filled, and its notes. `narrow` wraps headings."""
    from reports import wording
    from reports.exhibits.formats import is_figure, shown

    exhibit = exhibit.visible().without_blanks().in_dollars()
    columns = exhibit.columns

    def written(at: int, column: "Column") -> str:
        value, holds = exhibit.rows[at].get(column.key), exhibit.holds(at, column)
        if holds == "dollars" and is_figure(value):
            return wording.dollars(value)
        return shown(value, holds)

    if exhibit.title:
        say(exhibit.title)
    if columns:
        print_table(
            [fill(c.heading, 10, break_long_words=False) if narrow else c.heading for c in columns],
            ([written(at, column) for column in columns] for at in range(len(exhibit.rows))),
            [place for place, column in enumerate(columns) if column.holds == "text"],
        )
    if exhibit.remarks:
        say("\n".join(["", *exhibit.remarks]))


def print_list(title: str, lines: Sequence[str], most: int = 12) -> None:
    if lines:
        say(f"\n{title}")
        for line in lines[:most]:
            say(f"  - {line}")
        if len(lines) > most:
            say(f"  ... and {len(lines) - most} more, which --json lists.")
