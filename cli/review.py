"""`ratelevel review`: a stored review as a file, and another installation's archive."""

from contextlib import closing
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from cli import output

_MOST_LISTED = 40


def export(
    book: Annotated[str, Argument(help="The book's id, as in its pages' addresses.")],
    out: Annotated[Path, Argument(help="A .zip for the archive, .xlsx or .pdf.")],
    review: Annotated[
        int | None, Option(help="A locked review's number. The default is the draft.")
    ] = None,
    short: Annotated[
        bool, Option("--short", help="Leave each segment's pages out of a PDF.")
    ] = False,
) -> None:
    """Write a review's archive, workbook or paper."""
    from data.store import StoreError
    from forecasting import InputError
    from services import exhibits, files
    from services.settings import Settings
    from services.workspace import Workspace

    with output.refusing(StoreError):
        if (form := out.suffix.lower().lstrip(".")) not in exhibits.FORMS:
            raise InputError(f"{out}: The name must end in .zip, .xlsx or .pdf.")
        with closing(Workspace.open(Settings.from_environment())) as space:
            asked = exhibits.request(space.books.open(book), review, form, short=short)
            made, warnings = exhibits.of_book(space, asked)
        files.write(out, made.content)
    output.say(f"Wrote {out}.")
    output.print_list("Warnings", warnings)


def import_(
    archive: Annotated[Path, Argument(help="A review that Ratelevel exported.")],
    name: Annotated[str, Option(help="The new book's name. The default is the sender's.")] = "",
    check: Annotated[
        bool, Option("--check", help="Compare the figures, and store nothing.")
    ] = False,
    as_json: output.AsJson = False,
) -> None:
    """Work a review out again from its archive, as a new book. Exits 1 if any figure differs."""
    from data.store import StoreError
    from services import files, importing
    from services.settings import Settings
    from services.users import local_name
    from services.workspace import Workspace

    with output.refusing(StoreError):
        found, result = importing.reproduce(files.content_of(archive), str(archive))
        if not check:
            with closing(Workspace.open(Settings.from_environment())) as space:
                book = importing.add_book(space, found, archive.name, local_name(), name)
            result = replace(result, book=book)
    if as_json:
        output.print_json({"reproduced": not result.differences, **asdict(result)})
    else:
        output.say(
            result.verdict + f" It is the draft of the new book {result.book}." * (not check)
        )
        rows = [
            [each.segment or "Whole book", each.figure]
            + ["none" if value is None else f"{value:,.10g}" for value in (each.there, each.here)]
            for each in result.differences[:_MOST_LISTED]
        ]
        if rows:
            output.print_table(["Segment", "Figure", "In the archive", "Here"], rows, left=(0, 1))
        if more := len(result.differences) - len(rows):
            output.say(f"... and {more:,} more, which --json lists.")
    raise typer.Exit(1 if result.differences else 0)


def register(command: typer.Typer) -> None:
    group = typer.Typer(help="Export a review, or import one.", no_args_is_help=True)
    group.command()(export)
    group.command("import")(import_)
    command.add_typer(group, name="review")
