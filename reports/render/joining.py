"""Join a long PDF that was set in parts, since typst needs about 7 MB of memory for each page.

The document itself is set with a blank page for each page of a part. Its contents, bookmarks,
headers and page numbers are therefore typst's own, and each part is then drawn onto its pages.
"""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import ArrayObject, DecodedStreamObject, DictionaryObject, NameObject


def page_count(content: bytes) -> int:
    return len(PdfReader(io.BytesIO(content)).pages)


def joined(document: bytes, parts: Sequence[bytes]) -> bytes:
    """Each part starts on the page that has a bookmark with the title of the part's first."""
    frame = PdfReader(io.BytesIO(document))
    starts = {each.title: frame.get_destination_page_number(each) for each in flat(frame.outline)}
    writer = PdfWriter(clone_from=frame, keep_initial_header=True)
    for content in parts:
        part = PdfReader(io.BytesIO(content))
        start = starts[next(flat(part.outline)).title]
        assert start is not None
        for at, page in enumerate(part.pages, start):
            _draw(page, writer.pages[at], writer)
    writer.page_mode = "/UseOutlines"  # it opens with its bookmarks showing
    writer.write(buffer := io.BytesIO())
    return buffer.getvalue()


def flat(outline: Sequence[Any]) -> Iterator[Any]:
    for each in outline:
        yield from flat(each) if isinstance(each, list) else [each]


def _draw(page: PageObject, onto: PageObject, writer: PdfWriter) -> None:
    """As a form object. pypdf's own `merge_page` would parse every figure on both pages."""
    form: Any = page["/Contents"].clone(writer)
    form[NameObject("/Subtype")] = NameObject("/Form")
    form[NameObject("/BBox")] = ArrayObject(page.mediabox)
    form[NameObject("/Resources")] = page["/Resources"].clone(writer).indirect_reference
    resources: Any = onto["/Resources"]
    forms = DictionaryObject(resources.get("/XObject", {}))
    forms[NameObject("/Part")] = form.indirect_reference
    onto[NameObject("/Resources")] = DictionaryObject(resources | {NameObject("/XObject"): forms})
    own: Any = onto["/Contents"]
    both = DecodedStreamObject()
    both.set_data(b"/Part Do\n" + own.get_data())
    onto.replace_contents(both.flate_encode())
