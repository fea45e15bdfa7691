"""How each kind of figure is written. assets/grid.js writes them the same way on a page."""

import math
from typing import Literal, NamedTuple, TypeGuard

Holds = Literal[
    "text",
    "number",
    "amount",
    "dollars",
    "whole",
    "decimal",
    "hundredths",
    "factor",
    "coefficient",
    "p",
    "percent",
    "share",
    "change",
    "points",
]


class Format(NamedTuple):
    excel: str
    python: str
    scale: int = 1  # what the figure is multiplied by before it is written


FORMATS: dict[Holds, Format] = {
    "text": Format("General", ",.10g"),
    "number": Format("General", ",.10g"),
    "amount": Format("#,##0", ",.0f"),
    "dollars": Format("#,##0", ",.0f"),  # a page and the terminal shorten it to $43.6M
    "whole": Format("0", ".0f"),
    "decimal": Format("#,##0.0", ",.1f"),
    "hundredths": Format("#,##0.00", ",.2f"),
    "factor": Format("0.000", ".3f"),
    "coefficient": Format("0.0000", ".4f"),
    "p": Format("0.000", ".3f"),
    "percent": Format("0.0%", ".1%"),
    "share": Format("0.00%", ".2%"),
    "change": Format("+0.0%;-0.0%;0.0%", "+.1%"),
    "points": Format("+0.0;-0.0;0.0", "+.1f", 100),
}


def is_figure(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and math.isfinite(value)


def shown(value: object, holds: Holds) -> str:
    """A figure as it is printed. A blank is an empty text, and what rounds to zero has no sign."""
    if isinstance(value, str):
        return value
    if not is_figure(value):
        return ""
    if holds == "p" and value < 0.001:
        return "<0.001"
    text = format(value * FORMATS[holds].scale, FORMATS[holds].python)
    return text.replace("-", "−") if text.strip("+-0.%") else text.lstrip("+-")


def is_rounded(value: float, holds: Holds) -> bool:
    """Whether printing loses any of it."""
    if holds == "dollars":
        return float(f"{value:.3g}") != value
    text = format(value * FORMATS[holds].scale, FORMATS[holds].python)
    printed = float(text.rstrip("%").replace(",", "")) / (100 if "%" in text else 1)
    return not math.isclose(printed, value * FORMATS[holds].scale, rel_tol=1e-12, abs_tol=1e-12)
