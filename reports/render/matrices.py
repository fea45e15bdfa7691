"""Triangles on a sheet. A national book has millions of their figures, too many for a Cell each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, Mask
from reports.exhibits import Exhibit
from reports.render.formulas import BLANK, Cell, Mismatch, Place, Term, address, call, letters

_RUN = re.compile(b"\x01+")  # of rows, in the bytes of a mask


class Matrix:
    """Figures in rows and columns. NaN is a blank."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self.corner: Place = ("", 0, 0)
        self._cells: list[tuple[Cell, int, int]] = []

    def cell(self, row: int, column: int) -> Cell:
        """One figure, for a formula to refer to."""
        self._cells.append((found := Cell(self.values[row, column]), row, column))
        return found

    def total(self, rows: Mask, column: int) -> Term:
        return self._of("SUM", float(self.values[rows, column].sum()), rows, column)

    def average(self, rows: Mask, column: int) -> Term:
        count = max(rows.sum(), 1)
        return self._of("AVERAGE", float(self.values[rows, column].sum() / count), rows, column)

    def _of(self, function: str, value: float, rows: Mask, column: int) -> Term:
        if not rows.any():
            return BLANK
        return call(function, value, _Strip(self, rows.tobytes(), column))

    def put_at(self, sheet: str, top: int, left: int) -> None:
        self.corner = sheet, top, left
        for cell, row, column in self._cells:
            cell.place = sheet, top + row, left + column

    def formulas(self, row: int) -> list[str] | None:
        """Those of one row, by column. None if the figures are data."""
        return None


class Quotients(Matrix):
    """For some `rows` of a matrix on the same sheet, each of its `pairs` of columns divided."""

    def __init__(self, of: Matrix, rows: Mask, pairs: Sequence[tuple[int, int]]) -> None:
        self._source, self._rows, self._pairs = of, np.flatnonzero(rows), pairs
        above, below = (of.values[rows][:, [pair[side] for pair in pairs]] for side in (0, 1))
        super().__init__(above / np.where(below == 0, np.nan, below))

    def mismatches(self, figures: Floats) -> dict[tuple[int, int], Mismatch]:
        """Where a formula does not give Ratelevel's figure, as `formulas.tied` tests it."""
        wrong = np.isfinite(figures) & ~np.isclose(self.values, figures, rtol=1e-9, atol=1e-11)
        return {
            (row, column): Mismatch(figures[row, column], self.values[row, column])
            for row, column in np.argwhere(wrong).tolist()
        }

    def formulas(self, row: int) -> list[str]:
        _, top, left = self._source.corner
        at = str(top + self._rows[row] + 1)
        return [f"{letters(left + a)}{at}/{letters(left + b)}{at}" for a, b in self._pairs]


@dataclass(frozen=True, kw_only=True)
class MatrixExhibit(Exhibit):
    """Its matrix fills every column after the first, except where a row has a cell of its own."""

    matrix: Matrix


class _Strip(Term):
    """Some rows of one column: one range where they adjoin, and otherwise several."""

    __slots__ = ("_column", "_matrix", "_rows")

    def __init__(self, matrix: Matrix, rows: bytes, column: int) -> None:
        self._matrix, self._column = matrix, column
        self._rows = tuple(run.span() for run in _RUN.finditer(rows))

    def spelled(self, on: str) -> str:
        sheet, top, left = self._matrix.corner
        column = left + self._column
        return ",".join(
            address((sheet, top + first, column), (sheet, top + after - 1, column), on)
            for first, after in self._rows
        )
