"""The actuarial memorandum: one page for executives, then the exhibits, then the appendix."""

from reports import disclosures
from reports.memorandum import appendix, segments, whole_book
from reports.render import blocks
from reports.render.blocks import Block
from reports.render.names import alphabetical
from reports.render.pdf import Made, Part, Press
from reports.review import Progress, Review

_ONE_COLUMN = 35  # segments that the contents can list
_AT_A_GLANCE = 20  # segments. More are put in alphabetical order.
_AT_ONCE = 20  # segments. More are set one at a time, to save memory, and are not tagged.
_COMPOSING, _SETTING_PARTS = 0.2, 0.9  # of the time, in each of those cases


def memorandum(review: Review, progress: Progress = lambda _: None, *, short: bool = False) -> Made:
    """A `short` memorandum leaves out each segment's own exhibits.

    That of a single segment, such as a filing, has a lettered exhibit for each of its sections.
    """
    alone = not (review.several or short)
    each = review.forecast.segments if review.several and not short else ()
    press = Press()
    parts: list[Block | Part] = [
        whole_book.first_page(review),
        blocks.contents(dense=len(each) > _ONE_COLUMN),
        *_statements(review),
        *(segments.in_full(review) if alone else whole_book.exhibits(review)),
    ]
    in_parts = len(each) > _AT_ONCE
    if len(each) > _AT_A_GLANCE:
        each = tuple(sorted(each, key=lambda segment: alphabetical(segment.segment)))
    share = _SETTING_PARTS if in_parts else _COMPOSING
    for done, segment in enumerate(each):
        progress(share * done / len(each))
        headings = [blocks.heading("Exhibit D. Each segment")] if done == 0 else []
        headings.append(blocks.heading(f"D.{done + 1} {segment.segment}", 2))
        body = segments.exhibits(review, segment)
        if in_parts:
            parts.append(press.part(headings, body))
        else:
            parts += [headings[0] | {"new_page": True}, *headings[1:], *body]
    progress(share)
    parts += appendix.appendix(review)
    return press.set(parts, review.title, review.marks)


def _statements(review: Review) -> list[Block]:
    found = []
    for title, paragraphs in disclosures.statements(review).items():
        found += [blocks.heading(title), *map(blocks.text, paragraphs)]
    return found
