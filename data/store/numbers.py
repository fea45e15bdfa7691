"""Columns of numbers, made smaller with no bit of them lost.

Many of a review's columns repeat another, or are the product or quotient of two, as an ultimate is
the latest amount times its factor. Such a column is kept as the recipe, and as how many steps each
number lies from what the recipe gives. Nearly all are 0 or 1, so they compress to almost
nothing. Multiplying and dividing give the same bits on every machine (IEEE 754).

This file is part of stored format 3. A recipe may be added, but none may be changed.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from forecasting.core.arrays import Floats, Ints

Recipe = list[
    Any
]  # its name, a constant factor, and the places of the earlier columns that it uses
_Match = tuple[str, list[int]]  # the same, with no factor
_OF_ONE: dict[str, Callable[[Floats], Floats]] = {
    "same": lambda column: column,
    "reversed": lambda column: column[..., ::-1],
    "to ultimate": lambda column: np.cumprod(column[..., ::-1], axis=-1, dtype=float)[..., ::-1],
}
_RECIPES: dict[str, Callable[..., Floats]] = _OF_ONE | {"×": np.multiply, "÷": np.divide}
_SHORTEST = 8  # a shorter column is smaller than its recipe
_ALIKE = 1e-11


class Packer:
    """Segments mostly have the same columns, so each set of them is searched only once."""

    def __init__(self) -> None:
        self._found: dict[tuple[int, int], dict[int, _Match]] = {}  # by length and number

    def pack(self, columns: Sequence[Floats]) -> tuple[list[list[Any]], Ints]:
        """Each column's length and recipe, and every column's integers one after another."""
        layout: list[list[Any]] = [[len(column)] for column in columns]
        packed = [column.view(np.int64) for column in columns]
        with np.errstate(all="ignore"):
            for place, recipe in self._recipes(columns):
                steps = packed[place] - _made(recipe, columns)
                packed[place] = (steps << 1) ^ (steps >> 63)  # so that −1 is as short as 1
                layout[place] += recipe
        return layout, np.concatenate([np.zeros(0, np.int64), *packed])

    def _recipes(self, columns: Sequence[Floats]) -> Iterator[tuple[int, Recipe]]:
        """A wrong recipe costs only space."""
        by_length: dict[int, list[int]] = {}
        for place, column in enumerate(columns):
            if len(column) >= _SHORTEST:
                by_length.setdefault(len(column), []).append(place)
        for length, places in by_length.items():
            block = [columns[place] for place in places]
            if (key := (length, len(block))) not in self._found:
                self._found[key] = _matches(np.array(block))
            for row, (name, used) in self._found[key].items():
                middle = length // 2
                factor = block[row][middle] / _RECIPES[name](*(block[n] for n in used))[middle]
                scaled = math.isfinite(factor) and abs(factor - 1) > _ALIKE
                yield (
                    places[row],
                    [name, float(factor) if scaled else 1, *(places[n] for n in used)],
                )


def unpack(layout: Sequence[list[Any]], integers: Ints) -> list[Floats]:
    columns: list[Floats] = []
    start = 0
    with np.errstate(all="ignore"):
        for length, *recipe in layout:
            bits, start = integers[start : start + length], start + length
            if recipe:
                steps = (bits.view(np.uint64) >> 1).view(np.int64) ^ -(bits & 1)
                bits = steps + _made(recipe, columns)
            columns.append(bits.view(np.float64))
    return columns


def _made(recipe: Recipe, columns: Sequence[Floats]) -> Ints:
    """The bits that a recipe gives. Machines differ in those of NaN, so it gives 0 there."""
    name, factor, *used = recipe
    values = factor * _RECIPES[name](*(columns[place] for place in used))
    return np.where(np.isfinite(values), values, 0.0).view(np.int64)


def _matches(block: Floats) -> dict[int, _Match]:
    """For each row that can be made from earlier rows, how."""
    marks = np.array([_marks(form(block)) for form in _OF_ONE.values()])
    return {
        row: found
        for row, mark in enumerate(marks[0])
        if abs(mark) > _ALIKE and (found := _match(mark, marks[:, :row]))
    }


def _marks(block: Floats) -> Floats:
    """One number for each row, which ignores scale, and which adds where rows are multiplied.

    The last cell is left out, since a column of factors has its tail or a blank there.
    """
    moves = np.diff(np.log(np.abs(block[:, :-1])), axis=1)
    weights = np.sin(np.arange(1, moves.shape[1] + 1))
    return np.asarray(np.where(np.isfinite(moves), moves, 0) @ weights)


def _match(mark: float, earlier: Floats) -> _Match | None:
    """`earlier` has the earlier columns' marks, with a row for each recipe of one column."""
    if len(alike := np.argwhere(np.abs(earlier - mark) < _ALIKE)):
        return list(_OF_ONE)[alike[0, 0]], [alike[0, 1]]
    for name, combine in (("×", np.add), ("÷", np.subtract)):
        if len(pairs := np.argwhere(np.abs(combine.outer(earlier[0], earlier[0]) - mark) < _ALIKE)):
            return name, pairs[0].tolist()
    return None
