"""Spreadsheet formulas that know their own values.

Arithmetic on terms builds a formula and works it out in one step, so the value stored beside a
formula is the one that a spreadsheet would get. A cell has no address until its sheet is laid out.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import Literal

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from forecasting.core.arrays import Floats

Look = Literal["plain", "input", "held", "mismatch"]
_COMPARE, _ADD, _MULTIPLY, _POWER, _ATOM = range(5)
_NIL = 1e-18
MOST_ARGUMENTS = 250  # a function takes 255
Place = tuple[str, int, int]  # the sheet, row and column
_Method = Callable[["Operand", "Operand"], "Term"]


def _operator(sign: str, work: Callable[..., float], rank: int) -> tuple[_Method, _Method]:
    """A term's two methods for an operator: with the term on the left, and on the right."""

    def applied(first: "Operand", second: "Operand") -> "Term":
        left, right = _term(first), _term(second)
        x, y = left.value, right.value
        try:
            value = math.nan if x != x or y != y else work(x, y)  # NaN, quickly
        except (ArithmeticError, ValueError):
            value = math.nan
        return _Operation(value, left, sign, right, rank)

    return applied, lambda second, first: applied(first, second)


class Term:
    """A formula, or a part of one. `value` is NaN for a blank, text or an error.

    A national book has millions of terms, so each kind has only the slots that it needs.
    """

    __slots__ = ("value",)
    value: float

    @property
    def rank(self) -> int:
        """How tightly it binds, which decides whether an operator puts it in parentheses."""
        return _ATOM

    @property
    def blank(self) -> bool:
        return math.isnan(self.value)

    def spelled(self, on: str) -> str:
        """Its text, as written `on` that sheet."""
        raise NotImplementedError

    __add__, __radd__ = _operator("+", operator.add, _ADD)
    __sub__, __rsub__ = _operator("-", operator.sub, _ADD)
    __mul__, __rmul__ = _operator("*", operator.mul, _MULTIPLY)
    __truediv__, __rtruediv__ = _operator("/", operator.truediv, _MULTIPLY)
    __pow__, __rpow__ = _operator("^", math.pow, _POWER)


class Phrase(Term):
    """Formula text, terms and spans, one after another. With none it is #N/A."""

    __slots__ = ("_parts", "rank")
    rank: int

    def __init__(self, value: float, parts: Sequence["Part"] = (), rank: int = _ATOM) -> None:
        self.value, self._parts, self.rank = value, parts, rank

    def spelled(self, on: str) -> str:
        return "".join([x if isinstance(x, str) else x.spelled(on) for x in self._parts]) or "NA()"


class _Operation(Term):
    __slots__ = ("_left", "_right", "_sign", "rank")
    rank: int

    def __init__(self, value: float, left: Term, sign: str, right: Term, rank: int) -> None:
        self.value, self.rank = value, rank
        self._left, self._sign, self._right = left, sign, right

    def spelled(self, on: str) -> str:
        before, after = self._left.spelled(on), self._right.spelled(on)
        if self._left.rank < self.rank:
            before = f"({before})"
        if self._right.rank <= self.rank:
            after = f"({after})"
        return f"{before}{self._sign}{after}"


class Cell(Term):
    """A number, a `text`, or a `formula` with its value. In another formula it is its address."""

    __slots__ = ("_column", "_row", "_sheet", "formula", "look", "text")

    def __init__(
        self, content: "Term | float | str | None", look: Look = "plain", text: str | None = None
    ) -> None:
        self.formula: Term | None = None
        self.look, self.text, self._sheet = look, text, ""
        if isinstance(content, Term):
            self.formula, self.value = content, content.value
        elif isinstance(content, str):
            self.text, self.value = content, math.nan
        else:
            self.value = math.nan if content is None else float(content)

    @property
    def place(self) -> Place:
        if not self._sheet:
            raise ValueError("A formula refers to a cell that is on no sheet.")
        return self._sheet, self._row, self._column

    @place.setter
    def place(self, place: Place) -> None:
        self._sheet, self._row, self._column = place

    def spelled(self, on: str) -> str:
        sheet, row, column = self.place
        return f"{'' if sheet == on else _prefix(sheet)}{letters(column)}{row + 1}"


class Mismatch(Cell):
    """Ratelevel's figure, in place of a formula that gave `worked` instead."""

    __slots__ = ("worked",)

    def __init__(self, figure: float, worked: float) -> None:
        super().__init__(figure, "mismatch")
        self.worked = worked


class Span:
    """Cells as a function's argument: one range where they adjoin, and otherwise several."""

    __slots__ = ("cells",)

    def __init__(self, cells: Iterable[Cell]) -> None:
        self.cells = tuple(cells)

    @property
    def values(self) -> Floats:
        return np.array([cell.value for cell in self.cells])

    def spelled(self, on: str) -> str:
        return ",".join([address(first, last, on) for first, last in _runs(self.cells)])


Part = str | Term | Span
Operand = Term | float
BLANK: Term = Phrase(math.nan)


def content_of(value: object) -> object:
    """What a table's cell shows, whether or not it is a `Cell`."""
    if isinstance(value, Cell):
        return value.value if value.text is None else value.text
    return value


def held(value: float | None) -> Cell:
    """A figure that Ratelevel worked out and the workbook cannot."""
    return Cell(value, "held")


def tied(formula: Term, figure: float | None, *, hold: bool = False, scale: float = 1.0) -> Cell:
    """The formula, which must give Ratelevel's figure. One that does not is a `Mismatch`.

    `hold` is for a case that the formula is known not to cover. `scale` is the size of the
    amounts behind a figure that may come to nearly nothing. With no figure the cell is blank.
    """
    if hold or figure is None or not math.isfinite(figure):
        return held(figure)
    if math.isclose(formula.value, figure, rel_tol=1e-9, abs_tol=1e-11 * abs(scale)):
        return Cell(formula)
    return Mismatch(figure, formula.value)


def _term(operand: Operand) -> Term:
    if isinstance(operand, Term):
        return operand
    return _number(operand)


@lru_cache(maxsize=64, typed=True)  # most are 0 or 1
def _number(value: float) -> Term:
    return Phrase(value, (f"{value:.17g}".upper(),), _ATOM if value >= 0 else _ADD)


def _worked(function: Callable[..., float], *values: float) -> float:
    if any(map(math.isnan, values)):
        return math.nan
    try:
        return function(*values)
    except (ArithmeticError, ValueError):
        return math.nan


def call(name: str, value: float, *arguments: Part | float) -> Term:
    """Any function, given its value. A string argument is formula text, never a user's."""
    parts: list[Part] = [name, "("]
    for each in arguments:
        parts += [each if isinstance(each, str | Span) else _term(each), ","]
    return Phrase(value, (*parts[:-1], ")"))


def _function(name: str, work: Callable[..., float]) -> Callable[..., Term]:
    return lambda *each: call(name, _worked(work, *(_term(x).value for x in each)), *each)


ln, exp = _function("LN", math.log), _function("EXP", math.exp)
least, most = _function("MIN", min), _function("MAX", max)
sqrt = _function("SQRT", math.sqrt)


def added(terms: Iterable[Term]) -> Term:
    first, *rest = terms
    return sum(rest, first)


def total(cells: Iterable[Cell]) -> Term:
    """Blanks count as nothing."""
    span = Span(cells)
    if not span.cells:
        return BLANK
    return call("SUM", sum(cell.value for cell in span.cells if not cell.blank), span)


def average(cells: Iterable[Cell]) -> Term:
    span = Span(cell for cell in cells if not math.isnan(cell.value))
    return call("AVERAGE", float(span.values.mean()), span) if span.cells else BLANK


def sumproduct(*sides: Iterable[Cell]) -> Term:
    """Each side must be cells that adjoin."""
    spans = [Span(each) for each in sides]
    if not spans[0].cells:
        return BLANK
    return call("SUMPRODUCT", float(np.prod([each.values for each in spans], axis=0).sum()), *spans)


def apart(first: Iterable[Cell], second: Iterable[Cell]) -> Term:
    """The sum of the squared differences. Each side must be cells that adjoin."""
    one, other = Span(first), Span(second)
    squares = float(np.nansum((one.values - other.values) ** 2))
    return call("SUMXMY2", squares, one, other) if one.cells else _term(0)


def _if(test: Term, passes: bool, then: Operand, otherwise: Operand) -> Term:
    return call("IF", _term(then if passes else otherwise).value, test, then, otherwise)


def if_nil(amount: Term, then: Operand, otherwise: Operand) -> Term:
    test = Phrase(math.nan, (amount, f"<{_NIL:.0E}"), _COMPARE)
    return _if(test, amount.value < _NIL, then, otherwise)


def slope(ys: Iterable[Cell], xs: Iterable[Cell]) -> Term:
    y, x = Span(ys), Span(xs)
    both = ~np.isnan(y.values + x.values)
    if both.sum() < 2:
        return BLANK
    return call("SLOPE", float(np.polyfit(x.values[both], y.values[both], 1)[0]), y, x)


def if_number(cell: Cell, then: Operand, otherwise: Operand) -> Term:
    return _if(call("ISNUMBER", math.nan, cell), not cell.blank, then, otherwise)


def if_text(cell: Cell, text: str, then: Operand, otherwise: Operand) -> Term:
    return _if(Phrase(math.nan, (cell, f'="{text}"'), _COMPARE), cell.text == text, then, otherwise)


def _runs(cells: Sequence[Cell]) -> list[tuple[Place, Place]]:
    places = [cell.place for cell in cells]
    runs = [(places[0], places[0])]
    for place in places[1:]:
        first, last = runs[-1]
        sheet, row, column = place
        below = first[2] == column and last == (sheet, row - 1, column)
        beside = first[1] == row and last == (sheet, row, column - 1)
        if below or beside:
            runs[-1] = first, place
        else:
            runs.append((place, place))
    return runs


def address(first: Place, last: Place, on: str) -> str:
    """The range between two places, as written `on` that sheet."""
    sheet, row, column = first
    start = f"{'' if sheet == on else _prefix(sheet)}{letters(column)}{row + 1}"
    return start if first == last else f"{start}:{letters(last[2])}{last[1] + 1}"


@cache
def letters(column: int) -> str:
    return str(xl_col_to_name(column))


@lru_cache(maxsize=256)
def _prefix(sheet: str) -> str:
    return f"{quote_sheetname(sheet)}!"
