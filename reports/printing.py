"""Fit a sheet to Letter pages, so that a segment or a table is split only if it must be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

# What a page holds inside its margins: digits across, and points down.
_PAGES = {"landscape": (126, 495), "portrait": (94, 670)}
_SMALLEST, _WHEN_SPLIT = 0.5, 0.65  # scales


@dataclass(frozen=True)
class Fit:
    """`breaks` are the sections that start a page."""

    landscape: bool
    scale: float
    breaks: list[int]


def fit(width: float, heading: float, sections: Sequence[float]) -> Fit:
    """`heading` is the height that every page repeats, and `sections` are the heights below it."""
    whole = {
        name: min(1, across / width, down / (heading + max(sections)))
        for name, (across, down) in _PAGES.items()
    }
    way = (
        "portrait"
        if whole["portrait"] >= max(0.88 * whole["landscape"], _SMALLEST)
        else "landscape"
    )
    if (scale := whole[way]) < _SMALLEST:
        way = "portrait" if width <= _PAGES["portrait"][0] else "landscape"
        scale = min(1, _PAGES[way][0] / width)
    if scale < _SMALLEST:  # it runs over pages side by side
        tall = _PAGES[way][1] / (heading + max(sections))
        scale = min(tall, _WHEN_SPLIT) if tall >= _SMALLEST else _WHEN_SPLIT
    scale = math.floor(scale * 100) / 100
    room, used, breaks = _PAGES[way][1] / scale - heading, 0.0, []
    for place, height in enumerate(sections):
        if used and used + height > room:
            breaks.append(place)
            used = 0
        used = used + height if height <= room else height % room
    return Fit(way == "landscape", scale, breaks)
