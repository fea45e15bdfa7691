"""The one-page brief: all books side by side, with each one's rates, plan and findings."""

from collections.abc import Sequence
from dataclasses import replace
from textwrap import shorten

from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from reports import wording
from reports.exhibits.executive import all_books
from reports.render import blocks
from reports.render.blocks import Block
from reports.render.pdf import Made, Press
from reports.standing import TOPICS, AllBooks, Standing

_MOST_BOOKS, _MOST_LINES, _LONGEST_FINDING = 12, 30, 520


def brief(shown: AllBooks) -> Made:
    """What one page cannot hold is counted, and left to the All books page."""
    title = f"Rate level brief, {long_date(shown.today)}"
    about = "Each book's latest locked or approved review. No draft is included."
    listed = shown.reviewed[:_MOST_BOOKS]
    parts = [
        blocks.title("Workers' compensation", title, about),
        blocks.answer(shown.headline()),
        *_simulated(listed),
        *_table(shown, listed),
        *_details(shown),
        *_not_checked(shown, listed),
        blocks.text(" ".join(all_books.tests(shown.threshold)), muted=True),
    ]
    return Press().set([blocks.one_page(parts)], title, _marks(listed))


def _marks(listed: Sequence[Standing]) -> str:
    if not any(each.simulated for each in listed):
        return ""
    return "SIMULATED DATA" if all(each.simulated for each in listed) else "SOME DATA IS SIMULATED"


def _simulated(listed: Sequence[Standing]) -> list[Block]:
    text = "The books that are marked as simulated describe no real business."
    return [blocks.notice([text])] if any(each.simulated for each in listed) else []


def _table(shown: AllBooks, listed: Sequence[Standing]) -> list[Block]:
    if not listed:
        return []
    table = all_books.side_by_side(shown, listed).without_blanks()
    # A document would print every digit of the dollars.
    rows = [
        row | {key: wording.dollars(row[key]) for key in ("premium", "gap") if key in row}
        for row in table.rows
    ]
    if rest := shown.reviewed[len(listed) :]:
        flagged = sum(bool(shown.findings(each)) for each in rest)
        table = table.with_notes(
            f"The All books page has {wording.count(len(rest), 'more reviewed book')}, with "
            f"{flagged or 'none'} needing attention."
        )
    return [blocks.table(replace(table, rows=rows))]


def _details(shown: AllBooks) -> list[Block]:
    """Whole books, in the table's order, for as long as there is room."""
    found: list[Block] = []
    books = shown.reviewed
    room = _MOST_LINES - min(len(books), _MOST_BOOKS)
    for place, book in enumerate(books):
        said = {TOPICS[topic]: text for topic, text in shown.findings(book)} | book.outline()
        if (room := room - len(said) - 1) < 0:
            more = wording.count(len(books) - place, "more book")
            return [*found, blocks.text(f"The All books page has the details for {more}.")]
        lines = [
            shorten(f"{heading}. {text}", _LONGEST_FINDING, placeholder=" …")
            for heading, text in said.items()
        ]
        standing = f": {book.review.name}, {book.review.standing}" if book.review else ""
        found += blocks.listed(f"{book.title}{standing}", lines)
    return found


def _not_checked(shown: AllBooks, listed: Sequence[Standing]) -> list[Block]:
    names: dict[str, list[str]] = {}
    for book in shown.unreviewed:
        names.setdefault(book.missing, []).append(book.title)
    for book in listed:
        for text in book.untested():
            names.setdefault(text, []).append(book.title)
    lines = [f"{some_of(alike)}: {text}" for text, alike in names.items()]
    return blocks.listed("Not checked", lines)
