"""`ratelevel brief`: the one-page brief of all books, for a scheduler to run."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from cli import opening
from cli.flags import AsJson
from cli.printing import output

_NEEDS_ATTENTION = 3  # Python itself exits 1 on a failure, and bad input exits 2


def brief(
    out: Annotated[Path, Argument(help="The PDF to write.")],
    shortfall: Annotated[
        float | None, "The share of premium above which a shortfall is listed, such as 0.05."
    ] = None,
    book: Annotated[list[str] | None, "A book to include. Repeat it. The default is all."] = None,
    check: Annotated[bool, "Exit 3 if a book needs attention. The PDF is still written."] = False,
    as_json: AsJson = False,
) -> None:
    """Write a one-page PDF of each book's latest review, and what needs attention."""
    from reports.brief import brief as one_page
    from reports.standing import TOPICS
    from services.intake import files
    from services.review.all_books import all_books

    if out.suffix.lower() != ".pdf":
        output.refuse(f"{out}: The name must end in .pdf.")
    with opening.workspace() as space:
        shown = all_books(space, shortfall, names=book or ())
    made = one_page(shown)
    files.write(out, made.content)
    if as_json:
        books = [
            {
                "book": each.id,
                "name": each.name,
                "simulated": each.simulated,
                "review": each.review and each.review.name,
                "indicated_change": each.review and each.review.indicated_change,
                "shortfall": each.review and each.review.gap,
                "plan": each.plan and each.plan._asdict(),
                "attention": [finding._asdict() for finding in shown.findings(each)],
                "not_checked": list(each.untested()) if each.review else [each.missing],
            }
            for each in (*shown.reviewed, *shown.unreviewed)
        ]
        output.print_json({"file": str(out), "books": books, "warnings": made.warnings})
    else:
        output.say(f"Wrote {out}. {''.join(shown.headline())}")
        for each in shown.flagged:
            lines = [f"{TOPICS[topic]}. {text}" for topic, text in shown.findings(each)]
            output.print_list(each.title, lines)
        output.print_list("Warnings", made.warnings)
    raise typer.Exit(_NEEDS_ATTENTION if check and shown.flagged else 0)
