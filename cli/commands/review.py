"""`ratelevel review`: a book's locked reviews, and another installation's archive."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from cli import opening
from cli.flags import AsJson, BookName, Segment, Short
from cli.printing import output

_MOST_LISTED = 40


def list_(book: BookName, as_json: AsJson = False) -> None:
    """List a book's locked reviews, newest first, with any that were submitted or withdrawn."""
    with opening.workspace() as space:
        record = space.reviews.record(space.books.find(book))
    if as_json:
        reviews = [
            {
                "number": each.version.number,
                "name": each.version.note,
                "locked_by": each.version.actor,
                "locked_at": f"{each.version.saved_at:%Y-%m-%dT%H:%MZ}",
                "stands": each.stands,
                "awaits_approval": each.awaits_approval,
                "approved_by": each.approval and each.approval.who,
                "approved_at": each.approval and f"{each.approval.when:%Y-%m-%dT%H:%MZ}",
                "withdrawn_by": each.withdrawal and each.withdrawal.version.actor,
                "reason": each.withdrawal and each.withdrawal.reason,
            }
            for each in record
        ]
        output.print_json({"reviews": reviews})
    elif record:
        rows = [[str(each.version.number), each.version.note, each.status] for each in record]
        output.print_table(["Number", "Review", "Status"], rows, left=(1, 2))
    else:
        output.say("The book has no locked review.")


def withdraw(
    book: BookName,
    review: Annotated[int, Argument(help="The review's number, as `review list` gives it.")],
    reason: Annotated[str, "Why. It is kept, and printed on the review's exhibits."],
) -> None:
    """Withdraw a review that was locked by mistake. It stays on record."""
    from services.accounts.users import local_name

    with opening.workspace() as space:
        book_id = space.books.find(book).id
        space.reviews.withdraw(book_id, review, reason, local_name())
        after = space.books.open(book_id)
        name = space.reviews.entry(after, review).version.note
        standing = space.reviews.all(shown := space.reviews.for_viewers(after))
    seen = standing[0].note if standing else "no review" if shown.approved_only else "the draft"
    output.say(f"{name} is withdrawn, and stays on record. Executives see {seen}.")


def export(
    book: BookName,
    out: Annotated[Path, Argument(help="A .zip for the archive, .xlsx or .pdf.")],
    review: Annotated[int | None, "A locked review's number. The default is the draft."] = None,
    short: Short = False,
    segment: Segment = "",
) -> None:
    """Write a review's archive, workbook or actuarial memorandum."""
    from services.intake import files
    from services.review import exhibits, sizes

    if (form := out.suffix.lower().lstrip(".")) not in exhibits.FORMS:
        output.refuse(f"{out}: The name must end in .zip, .xlsx or .pdf.")
    with opening.workspace() as space:
        opened = space.books.find(book)
        asked = exhibits.request(opened, review, form, short=short, segment=segment)
        if why := exhibits.excess(space, opened, asked):
            raise sizes.TooLargeError(why, command=True)
        made, warnings = exhibits.of_book(space, asked)
    files.write(out, made.content)
    output.say(f"Wrote {out}.")
    output.print_list("Warnings", warnings)


def import_(
    archive: Annotated[Path, Argument(help="A review that Ratelevel exported.")],
    name: Annotated[str, "The new book's name. The default is the sender's."] = "",
    check: Annotated[bool, "Compare the figures, and store nothing."] = False,
    as_json: AsJson = False,
) -> None:
    """Work a review out again from its archive, as a new book. Exits 1 if any figure differs."""
    from services.accounts.users import local_name
    from services.intake import files
    from services.review import importing

    found, result = importing.reproduce(files.content_of(archive), str(archive))
    if not check:
        with opening.workspace() as space:
            book = importing.add_book(space, found, archive.name, local_name(), name)
        result = replace(result, book=book)
    if as_json:
        output.print_json({"reproduced": not result.differences, **asdict(result)})
    else:
        stored = "" if check else f" It is the draft of the new book {result.book}."
        output.say(result.verdict + stored)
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


HELP = "List, withdraw, export or import reviews."
COMMANDS = list_, withdraw, export, import_
