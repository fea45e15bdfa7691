"""The parts of a printed page, as the JSON that typeset/report.typ sets."""

from collections.abc import Sequence
from typing import Any

from reports.exhibits import Exhibit, shown
from reports.render.formulas import content_of
from reports.render.names import shown_width

Block = dict[str, Any]
_LINE_WIDTH, _DIGIT = 520, 0.64  # in points, and in ems
_LONG_WORD = 18  # letters, past which report.typ lets a word break
_LARGEST_TYPE, _WIDEST_TEXT, _PAGE_LINES = 8, 60, 53


def heading(text: str, level: int = 1, *, new_page: bool = False) -> Block:
    return {"kind": "heading", "text": text, "level": level, "new_page": new_page}


def text(words: str, *, muted: bool = False) -> Block:
    return {"kind": "text", "text": words, "muted": muted}


def bullets(items: Sequence[str]) -> Block:
    return {"kind": "bullets", "items": list(items)}


def listed(title: str, items: Sequence[str]) -> list[Block]:
    return [heading(title, 3), bullets(items)] if items else []


def notice(lines: Sequence[str]) -> Block:
    return {"kind": "notice", "lines": list(lines)}


def title(kicker: str, words: str, about: str) -> Block:
    return {"kind": "title", "kicker": kicker, "text": words, "about": about}


def answer(parts: tuple[str, str, str]) -> Block:
    return {"kind": "answer", "parts": parts}


def tiles(*figures: tuple[str, str, str]) -> Block:
    """Each is a label, a figure and a remark."""
    return {"kind": "tiles", "figures": figures}


def beside(*sides: Sequence[Block]) -> Block:
    return {"kind": "beside", "sides": sides}


def one_page(blocks: Sequence[Block]) -> Block:
    return {"kind": "one page", "blocks": blocks}


def contents(*, dense: bool) -> Block:
    return {"kind": "contents", "dense": dense}


def blank_pages(headings: Sequence[Block], count: int) -> Block:
    """Room for a section that is set apart, which the contents list under its `headings`."""
    return {"kind": "blank pages", "headings": headings, "count": count}


def table(given: Exhibit) -> Block:
    """Every figure gets the width that it needs, in smaller type if it must. Text wraps."""
    given = given.visible()
    rows = [
        [shown(content_of(row.get(c.key)), given.holds(at, c)) for c in given.columns]
        for at, row in enumerate(given.rows)
    ]
    needs, wants = [], []
    for place, column in enumerate(given.columns):
        cells = [row[place] for row in rows]
        widest = max(map(shown_width, cells), default=0)
        heads = min(max(map(shown_width, column.heading.split() or [""])) * 0.95, 16)
        if column.holds == "text":
            word = max((shown_width(word) for cell in cells for word in cell.split()), default=0)
            needs.append(max(heads, min(word, 18) * 1.05, min(widest * 0.9, 15)) + 2.2)
            wants.append(max(needs[-1], min(widest, _WIDEST_TEXT) + 2))
        else:
            needs.append(max(heads, widest * 0.97) + 1.6)
            wants.append(needs[-1] + 1)
    size = min(_LARGEST_TYPE, _LINE_WIDTH / _DIGIT / sum(needs))
    spare = _LINE_WIDTH / _DIGIT / size - sum(needs)
    met = min(spare / max(sum(wants) - sum(needs), 1e-9), 1)
    even = max(spare - (sum(wants) - sum(needs)), 0) / len(needs)
    widths = [need + (want - need) * met + even for need, want in zip(needs, wants, strict=True)]
    lines = sum(
        max(shown_width(cell) // width + 1 for cell, width in zip(row, widths, strict=True))
        for row in rows
    )
    lines += sum(shown_width(note) // 130 + 1 for note in given.remarks)
    numbers, footnotes = given.numbers, list(given.formulas.values())
    notes = list(given.remarks)
    if footnotes:
        notes.insert(0, ".\u2003".join(footnotes) + ".")
    return {
        "kind": "table",
        "title": given.title,
        "columns": [
            {"heading": c.heading, "number": numbers.get(c.key, ""), "text": c.holds == "text"}
            | {"width": width, "strong": c.strong}
            for c, width in zip(given.columns, widths, strict=True)
        ],
        "rows": rows,
        "strong": list(given.strong_rows),
        "wordy": [at for at, row in enumerate(rows) if max(map(len, row), default=0) > _LONG_WORD],
        "numbered": bool(numbers),
        "notes": notes,
        "size": size,
        # Figures are kept on one page if they fit. A list may break unless it is short.
        "breakable": lines > (_PAGE_LINES if numbers else _PAGE_LINES // 3),
    }
