"""Fit a sheet to Letter pages, so that a segment or a table is split only if it must be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# What a page holds inside its margins: digits across, points down, and its width in inches.
_PAGES = {"landscape": (137, 495, 10), "portrait": (103, 670, 7.5)}
_SMALLEST, _WHEN_SPLIT = 0.45, 0.65  # scales


@dataclass(frozen=True)
class Fit:
    """`breaks` are the sections that start a page.

    A column's width depends on the reader's fonts, so the spreadsheet must fit the sheet to the
    page's width. A right margin wider by `spare` inches makes that give `scale`. It is None for a
    sheet that runs over pages side by side.
    """

    landscape: bool
    scale: float
    spare: float | None
    breaks: list[int]


def fit(width: float, heading: float, sections: Sequence[float]) -> Fit:
    """`heading` is the height that every page repeats, and `sections` are the heights below it."""
    whole = {
        name: min(1, across / width, down / (heading + max(sections)))
        for name, (across, down, _) in _PAGES.items()
    }
    upright = whole["portrait"] >= max(0.88 * whole["landscape"], _SMALLEST)
    way = "portrait" if upright else "landscape"
    if (scale := whole[way]) < _SMALLEST:
        way = "portrait" if width <= _PAGES["portrait"][0] else "landscape"
        scale = min(1, _PAGES[way][0] / width)
    across, down, inches = _PAGES[way]
    spare: float | None = inches * max(1 - scale * width / across, 0)
    if scale < _SMALLEST:
        tall, spare = down / (heading + max(sections)), None
        scale = min(tall, _WHEN_SPLIT) if tall >= _SMALLEST else _WHEN_SPLIT
    scale = math.floor(scale * 100) / 100
    room, used, breaks = down / scale - heading, 0.0, []
    for place, height in enumerate(sections):
        if used and used + height > room:
            breaks.append(place)
            used = 0
        used = used + height if height <= room else height % room
    return Fit(way == "landscape", scale, spare, breaks)
