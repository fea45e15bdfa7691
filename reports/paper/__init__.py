"""A review as a paper: one page for executives, then the exhibits, then the appendix."""

from reports import blocks
from reports.blocks import Block
from reports.dossier import Dossier, Progress
from reports.paper import appendix, segments, whole_book
from reports.pdf import Made, Press

_ONE_COLUMN = 35  # segments that the contents can list
_TAGGED = 20  # segments. Tags for screen readers make a long paper too large to mail.
_COMPOSING = 0.2  # of the time; the rest is typesetting


def paper(dossier: Dossier, progress: Progress = lambda _: None, *, short: bool = False) -> Made:
    """A `short` paper leaves out each segment's own exhibits."""
    each = () if short else dossier.forecast.segments
    parts: list[Block] = [
        whole_book.first_page(dossier),
        blocks.contents(dense=len(each) > _ONE_COLUMN),
        *whole_book.exhibits(dossier),
    ]
    for done, segment in enumerate(each):
        progress(_COMPOSING * done / len(each))
        if not done:
            title = "Each segment" if dossier.several else "The projection, and what is behind it"
            parts.append(blocks.heading(f"Exhibit D. {title}", new_page=dossier.several))
        if dossier.several:
            parts.append(blocks.heading(f"D.{done + 1} {segment.segment}", 2, new_page=done > 0))
        parts += segments.exhibits(dossier, segment)
    progress(_COMPOSING)
    return Press().set(
        [*parts, *appendix.appendix(dossier)],
        dossier.title,
        dossier.marks,
        tagged=len(each) <= _TAGGED,
    )
