"""A sheet of cells, as either a text file or a workbook gives it."""

import re
from dataclasses import dataclass

Cell = str | float  # a float only where a workbook held a number


class Percent(float):
    """A workbook's fraction that is shown as a percentage."""


class Fault(str):
    """A workbook's cell that has no usable value, as opposed to a blank one."""


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Cell]]
    separator: str = ""  # blank for a workbook
    notes: tuple[str, ...] = ()
    ends_mid_line: bool = False


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def simplified(cell: Cell) -> str:
    return re.sub(r"[\W_]+", "_", as_text(cell).lower().replace("&", " and ")).strip("_")


def has_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or any(map(str.isdigit, cell))
