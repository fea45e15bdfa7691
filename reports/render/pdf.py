"""Set blocks as a PDF with typst. Nothing is downloaded: the template imports no package."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typst

from reports.render import joining
from reports.render.blocks import Block, blank_pages, notice
from reports.render.names import printable

_FOLDER = Path(__file__).with_name("typeset")
# Inter ships. Typst tries every other font on the machine for what these lack.
_FONTS = ["Inter", "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "DejaVu Sans"]
_NO_GLYPH = re.compile("could not be displayed|contains the disallowed codepoint")
NO_FONT = (
    "Some characters in the names show as boxes, since the computer that made this has no font for "
    "them. For Chinese, Japanese or Korean install Noto Sans CJK (on Debian or Ubuntu, the package "
    "fonts-noto-cjk), and for other scripts their Noto font. Then make it again."
)


@dataclass(frozen=True)
class Made:
    """A file's content, and what its maker must be told about it."""

    content: bytes
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Part:
    """Pages of a long document that are already set. `blank` keeps their place in it."""

    made: Made
    blank: Block


class Press:
    """It finds the machine's fonts once, for as many documents as it sets."""

    def __init__(self, *, system_fonts: bool = True) -> None:
        fonts = typst.Fonts(include_system_fonts=system_fonts, font_paths=[_FOLDER])
        self._fonts = [name for name in _FONTS if name in fonts.families()]
        self._compiler = typst.Compiler(_FOLDER / "report.typ", root=_FOLDER, font_paths=fonts)

    def set(self, blocks: Sequence[Block | Part], title: str, marks: str) -> Made:
        """It is tagged for screen readers, unless it has parts."""
        parts = [each.made for each in blocks if isinstance(each, Part)]
        own = [each.blank if isinstance(each, Part) else each for each in blocks]
        document = {"title": title, "marks": marks, "framed": True, "blocks": own}
        content = None
        if not any(part.warnings for part in parts):
            content = self._archival(document, tagged=not parts)
        warnings = () if content else (NO_FONT,)
        noted = document | {"blocks": [*own, notice([NO_FONT])]}
        content = content or self._compiled(noted, [], tagged=not parts)
        if parts:
            content = joining.joined(content, [part.content for part in parts])
        return Made(content, warnings)

    def part(self, headings: Sequence[Block], blocks: Sequence[Block]) -> Part:
        """A section on pages of its own. No other heading may have the text of its first."""
        document = {"title": "", "marks": "", "framed": False, "blocks": [*headings, *blocks]}
        content = self._archival(document, tagged=False)
        warnings = () if content else (NO_FONT,)
        content = content or self._compiled(document, [], tagged=False)
        # Typst keeps the layout of its last ten documents. Empty ones cut that to a few parts.
        for _ in range(2):
            self._compiled(document | {"blocks": []}, [], tagged=False)
        return Part(Made(content, warnings), blank_pages(headings, joining.page_count(content)))

    def _archival(self, document: Mapping[str, object], *, tagged: bool) -> bytes | None:
        """PDF/A suits a record. None if a glyph is missing, which a plain PDF draws as a box."""
        try:
            return self._compiled(document, ["a-2b"], tagged=tagged)
        except typst.TypstError as error:
            if not _NO_GLYPH.search(error.message):
                raise
        return None

    def _compiled(
        self, document: Mapping[str, object], standards: list[Any], *, tagged: bool
    ) -> bytes:
        given = json.dumps(_printable({**document, "fonts": self._fonts}), allow_nan=False)
        content = self._compiler.compile(
            format="pdf", sys_inputs={"document": given}, pdf_standards=standards, pdf_tags=tagged
        )
        assert isinstance(content, bytes)
        return content


def _printable(value: object) -> object:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {key: _printable(each) for key, each in value.items()}
    return [_printable(each) for each in value] if isinstance(value, list | tuple) else value
