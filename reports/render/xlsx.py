"""Write sheets of tables as xlsx: formulas with their values, styles, charts and print setup."""

import io
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate, groupby, pairwise, zip_longest
from typing import Any, Literal, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from forecasting import InputError
from reports.exhibits import Column, Exhibit, Holds, Row
from reports.exhibits.formats import FORMATS
from reports.render import palette, printing, widths
from reports.render.formulas import Cell, Look, address, content_of
from reports.render.matrices import Matrix, MatrixExhibit
from reports.render.names import printable, shown_width
from reports.render.sheet_charts import FONT, Chart, drawn

# By sheet and segment, its first row, its last row and its column.
_Anchors = dict[tuple[str, object], tuple[int, int, int]]
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_TOP = 3  # rows for the title
_LINE, _HEADING, _TALLEST = 14, 13, 409  # points
_SHORT_FORMULA, _MOST_BREAKS = 22, 1000
_BEFORE_ZIPPING = 0.85  # of the time
_NUMBERS = int, float
_LOOKS: dict[Look, dict[str, Any]] = {
    "plain": {},
    "input": {"font_color": "#0000ff", "bg_color": "#fff8dc"},
    "held": {"font_color": palette.FS, "italic": True},
    "mismatch": {"font_color": "#9c0006", "bg_color": "#ffc7ce"},
}
_LINK = {"font_color": palette.PROJECTED, "underline": 1}
_FONT = {"font_name": FONT, "font_size": 10}
_HEAD = {"bold": True, "font_color": "#ffffff", "bg_color": palette.INK, "text_wrap": True}


class Link(str):
    """A table's text that leads to a sheet, or to a segment's place on it if it has one there."""

    __slots__ = ("segment", "sheet")
    sheet: str
    segment: str

    def __new__(cls, text: str, sheet: str, segment: str = "") -> "Link":
        link = super().__new__(cls, text)
        link.sheet, link.segment = sheet, segment
        return link


@dataclass(frozen=True)
class Text:
    """A paragraph. With a `link`, it leads to that sheet."""

    content: str | Cell
    style: Literal["body", "answer", "heading", "note"] = "body"
    look: Look = "plain"
    link: str = ""


@dataclass(frozen=True)
class Sheet:
    """The first table's headings are frozen and repeated in print, if it opens the sheet.

    `limits` keep what is typed over some cells in range: the cells, the least and the most.
    """

    name: str
    title: str
    blocks: Sequence[Exhibit | Text | Chart]
    frozen_columns: int = 0
    limits: Sequence[tuple[Sequence[Cell], float, float]] = ()


def write(
    sheets: Sequence[Sheet],
    title: str,
    marks: str,
    progress: Callable[[float], None] = lambda _: None,
) -> bytes:
    """`title` and `marks` head every sheet, and `marks` every printed page."""
    buffer, anchors = io.BytesIO(), _Anchors()
    tops = [_lay_out(sheet, anchors) for sheet in sheets]
    done = [0, *accumulate(rows[-1] for rows in tops)]
    with _scratch_folder() as folder:
        # Each row goes to disk as the next is begun, so rows must be written in order.
        options = {"constant_memory": True, "tmpdir": folder, "default_format_properties": _FONT}
        book = xlsxwriter.Workbook(buffer, options)
        book.set_properties({"title": printable(title), "comments": marks})
        styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        for sheet, rows, before in zip(sheets, tops, done, strict=False):
            progress(_BEFORE_ZIPPING * before / done[-1])
            with closing(_Writer(book, styles, anchors, sheet)) as writer:
                writer.write(rows, title, marks)
        book.close()
    return buffer.getvalue()


@contextmanager
def _scratch_folder() -> Iterator[str]:
    try:
        with tempfile.TemporaryDirectory() as folder:
            yield folder
    except (OSError, FileCreateError) as error:
        raise InputError(
            f"The workbook cannot be written to the temporary folder ({error}). Free some space "
            "there, or name another folder in the TMPDIR variable."
        ) from error


def _head_rows(table: Exhibit) -> int:
    return bool(table.title) + 1 + table.numbered


def _lay_out(sheet: Sheet, anchors: _Anchors) -> list[int]:
    """Give every cell its address. Returns each block's first row, and the row after the last."""
    tops = [_TOP]
    anchors[sheet.name, ""] = 0, 0, 0
    for block in sheet.blocks:
        row = tops[-1]
        if isinstance(block, Exhibit):
            _place(block, sheet.name, row + _head_rows(block), anchors)
            footnotes = len(block.formulas) + len(block.remarks)
            row += _head_rows(block) + len(block.rows) + 1 + footnotes + bool(footnotes)
            if row > _MOST_ROWS or len(block.columns) > _MOST_COLUMNS:
                raise InputError(f"{sheet.title} is larger than a worksheet can hold.")
        else:
            row += block.rows + 1 if isinstance(block, Chart) else 1
        tops.append(row)
    return tops


def _place(table: Exhibit, sheet: str, first: int, anchors: _Anchors) -> None:
    places = {column.key: at for at, column in enumerate(table.columns)}
    if isinstance(table, MatrixExhibit):
        table.matrix.put_at(sheet, first, 1)
    elif "segment" not in places:  # segments may run across it
        for at, column in enumerate(table.columns):
            anchors.setdefault((sheet, column.heading), (first, first, at))
    for row, values in enumerate(table.rows, first):
        for key, cell in values.items():
            if isinstance(cell, Cell) and key in places:
                cell.place = sheet, row, places[key]
        if "segment" in places and (name := content_of(values.get("segment"))):
            anchors[sheet, name] = anchors.get((sheet, name), (row,))[0], row, 0


class _RowKind(NamedTuple):
    holds: Holds | None  # in place of its columns' formats
    strong: bool
    opens: bool  # a segment's rows
    again: bool  # it repeats the segment's name

    def holds_in(self, column: Column) -> Holds:
        return column.holds if column.holds == "text" else self.holds or column.holds


_PLAIN_ROW = _RowKind(None, strong=False, opens=False, again=False)


class _Writer:
    def __init__(self, book: Any, styles: dict[Any, Any], anchors: _Anchors, sheet: Sheet) -> None:  # noqa: ANN401
        self._book, self._styles, self._anchors, self._sheet = book, styles, anchors, sheet
        self._page = book.add_worksheet(sheet.name)
        self._heights: dict[int, float] = {}
        self._starts: list[int] = []  # rows at which a printed page may well begin
        needs = [widths.of_columns(block) for block in sheet.blocks if isinstance(block, Exhibit)]
        self._widths = [max(each) for each in zip_longest(*needs, fillvalue=0.0)]
        # Prose runs across the columns of the first screen, and past a narrow table's last.
        while sum(self._widths) < 90:
            self._widths.append(10)
        screen = max(2, sum(edge <= 140 for edge in accumulate(self._widths)))
        # It keeps out of columns that pages side by side repeat, which would show only its start.
        self._panels = printing.panels(self._widths, sheet.frozen_columns)
        self._prose = self._panels[0] if self._panels else range(screen)

    def write(self, tops: Sequence[int], title: str, marks: str) -> None:
        sheet, page = self._sheet, self._page
        page.set_default_row(_LINE)
        for at, width in enumerate(self._widths):
            page.set_column(at, at, width)
        self._title(0, sheet.title, 15)
        self._paragraph(1, f"{marks}. {title}" if marks else title, font_color=palette.MUTED)
        for block, top in zip(sheet.blocks, tops, strict=False):
            if isinstance(block, Text):
                self._text(block, top)
            elif isinstance(block, Exhibit):
                self._table(block, top)
            else:
                self._chart(block, top)
        for cells, low, high in sheet.limits:
            (_, *first), (_, *last) = cells[0].place, cells[-1].place
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            message = f"Ratelevel takes a number from {low:,.10g} to {high:,.10g} here."
            page.data_validation(*first, *last, rule | {"error_message": message})
        page.hide_gridlines(2)
        self._set_up_printing(tops[-1], marks)

    def close(self) -> None:
        """XlsxWriter would keep a file open for every sheet, and macOS allows only 256."""
        self._page._opt_close()

    def _style(self, **properties: object) -> Any:  # noqa: ANN401
        key = tuple(properties.items())
        if key not in self._styles:
            base = {"font_color": palette.INK, "valign": "top"}
            self._styles[key] = self._book.add_format(base | properties)
        return self._styles[key]

    def _put(self, row: int, column: int, value: object, style: Any) -> None:  # noqa: ANN401
        """Never write(), which would turn "=1+1" into a formula."""
        page, formula = self._page, None
        if isinstance(value, Cell):
            formula, value = value.formula, value.value if value.text is None else value.text
        is_figure = isinstance(value, _NUMBERS) and math.isfinite(value)
        if formula is not None and (is_figure or isinstance(value, str)):
            page.write_formula(row, column, formula.spelled(self._sheet.name), style, value)
        elif is_figure:
            page.write_number(row, column, value, style)
        elif isinstance(value, str):
            page.write_string(row, column, printable(value), style)
        else:
            page.write_blank(row, column, None, style)

    def _set_height(self, row: int, points: float) -> None:
        """It must come before any later row is written."""
        self._heights[row] = max(min(points, _TALLEST), self._heights.get(row, 0))
        self._page.set_row(row, self._heights[row])

    def _paragraph(self, row: int, content: object, size: int = 10, **properties: object) -> None:
        style = self._style(font_size=size, text_wrap=True, **properties)
        self._across(row, self._prose, content, size, style)

    def _title(self, row: int, text: str, size: int) -> None:
        self._paragraph(row, text, size, bold=True)
        style = self._style(font_size=10, text_wrap=True, valign="bottom", font_color=palette.MUTED)
        for panel in self._panels[1:]:
            self._across(row, panel, f"{text}, continued", 10, style)

    def _across(self, row: int, columns: range, content: object, size: int, style: Any) -> None:  # noqa: ANN401
        if len(columns) > 1:
            self._page.merge_range(row, columns[0], row, columns[-1], "", style)
        self._put(row, columns[0], content, style)
        lines = widths.lines(str(content_of(content)), self._width_of(columns) * 10.5 / size)
        self._set_height(row, lines * size * 1.35 + 2)

    def _width_of(self, columns: range) -> float:
        return sum(self._widths[at] for at in columns)

    def _text(self, text: Text, row: int) -> None:
        if text.link:
            self._link(row, 0, Link(" ", text.link), self._style(**_LINK))
            self._paragraph(row, text.content, 10, **_LINK)
        elif text.style == "answer":
            self._paragraph(row, text.content, 14, bold=True, font_color=palette.PROJECTED)
        elif text.style == "heading":
            self._paragraph(row, text.content, 11, bold=True, valign="bottom")
            self._set_height(row, self._heights[row] + 8)
            self._starts.append(row)
        else:
            muted = {"font_color": palette.MUTED} if text.style == "note" else {}
            self._paragraph(row, text.content, 10, **(muted | _LOOKS[text.look]))

    def _table(self, table: Exhibit, top: int) -> None:
        self._starts.append(top)
        if table.title:
            self._title(top, table.title, 11)
        self._headings(table, top + bool(table.title))
        first = top + _head_rows(table)
        groups = groupby(range(len(table.rows)), lambda at: table.rows[at].get("segment"))
        opening = {next(rows) for _, rows in groups} - {0} if table.grouped else set()
        self._starts += [first + at for at in sorted(opening)]
        styles = cache(partial(self._cell_style, table))
        for at, values in enumerate(table.rows):
            if isinstance(table, MatrixExhibit):
                self._figures(first + at, table.matrix, at, styles(1, "plain", _PLAIN_ROW))
            # A segment's name wraps on its first row, and shrinks to one line on the rest.
            again = table.grouped and at > 0 and at not in opening
            kind = _RowKind(table.row_holds.get(at), at in table.strong_rows, at in opening, again)
            self._row(first + at, table, values, kind, styles)
        end = first + len(table.rows)
        rule = self._style(top=1, top_color=palette.INK)
        for place in range(len(table.columns)):
            self._page.write_blank(end, place, None, rule)
        self._set_height(end, 6)
        for row, note in enumerate([*table.formulas.values(), *table.remarks], end + 1):
            self._paragraph(row, note, 9, font_color=palette.MUTED)

    def _cell_style(self, table: Exhibit, place: int, look: Look | None, row: _RowKind) -> Any:  # noqa: ANN401
        """A link has no `look`."""
        column, shrunk = table.columns[place], row.again and place == 0
        is_text = column.holds == "text"
        return self._style(
            num_format=FORMATS[row.holds_in(column)].excel,
            align="left" if is_text else "right",
            indent=int(is_text and place > 0),
            text_wrap=is_text and not shrunk,
            shrink=shrunk,
            bold=column.strong or row.strong,
            top=int(row.opens),
            top_color=palette.UNADJUSTED,
            **(_LOOKS[look] if look else _LINK),
        )

    def _row(
        self, row: int, table: Exhibit, values: Row, kind: _RowKind, styles: Callable[..., Any]
    ) -> None:
        lines = 1
        for place, column in enumerate(table.columns):
            value = values.get(column.key)
            if isinstance(value, Cell):
                self._put(row, place, value, styles(place, value.look, kind))
                value = value.text
            elif isinstance(value, Link):
                self._link(row, place, value, styles(place, None, kind))
            elif value is not None or kind.opens:
                if kind.holds_in(column) == "points" and isinstance(value, int | float):
                    value *= FORMATS["points"].scale
                self._put(row, place, value, styles(place, "plain", kind))
            if isinstance(value, str) and not (kind.again and place == 0):
                room = self._widths[place] - 2
                lines = max(lines, widths.lines(value, room) if shown_width(value) > room else 1)
        if lines > 1:
            self._set_height(row, lines * _LINE)

    def _figures(self, row: int, matrix: Matrix, at: int, style: Any) -> None:  # noqa: ANN401
        formulas = matrix.formulas(at)
        for place, value in enumerate(matrix.values[at].tolist()):
            if not math.isfinite(value):
                continue
            if formulas:
                self._page.write_formula(row, place + 1, formulas[place], style, value)
            else:
                self._page.write_number(row, place + 1, value, style)

    def _link(self, row: int, column: int, link: Link, style: Any) -> None:  # noqa: ANN401
        """A range, and not its first cell, brings all of a segment's rows into view."""
        if anchor := self._anchors.get((link.sheet, link.segment)):
            first, last, place = anchor
            target = address((link.sheet, first, place), (link.sheet, last, place), "")
            self._page.write_url(row, column, f"internal:{target}", style, str(link))

    def _headings(self, table: Exhibit, row: int) -> None:
        def side(place: int, column: Column) -> dict[str, object]:
            is_text = column.holds == "text"
            return {"align": "left", "indent": int(place > 0)} if is_text else {"align": "right"}

        tall = 1
        for place, column in enumerate(table.columns):
            style = self._style(**_HEAD, **side(place, column), valign="bottom")
            self._put(row, place, column.heading, style)
            room = (self._widths[place] - 1) / (1.2 if column.holds == "text" else 1)
            tall = max(tall, widths.lines(column.heading, room))
        self._set_height(row, tall * _HEADING + 5)
        if not table.numbered:
            return
        numbers, formulas, tall = table.numbers, table.formulas, 1
        for place, column in enumerate(table.columns):
            text = formulas.get(column.key, "")
            if len(text) > _SHORT_FORMULA or " = " not in text:
                text = numbers.get(column.key, "")
            small = {"font_size": 8, "bg_color": palette.RULE, "text_wrap": True}
            self._put(row + 1, place, text, self._style(**side(place, column), **small))
            tall = max(tall, widths.lines(text, self._widths[place] * 1.4))
        self._set_height(row + 1, tall * 11 + 3)

    def _chart(self, chart: Chart, top: int) -> None:
        self._starts.append(top)
        made = drawn(self._book, chart, min(self._width_of(self._prose) * 6.9, 900))
        self._page.insert_chart(top, 0, made, {"description": chart.title, "object_position": 2})

    def _set_up_printing(self, end: int, marks: str) -> None:
        sheet, page, opening = self._sheet, self._page, self._sheet.blocks[0]
        page.set_paper(1)
        page.set_header(f"&C&B{marks}" if marks else "")
        page.set_footer("&L&A&RPage &P of &N")
        repeated = 0
        if isinstance(opening, Exhibit) and not opening.title:
            repeated = _TOP + _head_rows(opening)
            page.repeat_rows(0, repeated - 1)
        page.freeze_panes(repeated, sheet.frozen_columns)
        if sheet.frozen_columns:
            page.repeat_columns(0, sheet.frozen_columns - 1)

        def tall(first: int, after: int) -> float:
            return sum(self._heights.get(row, _LINE) for row in range(first, after))

        edges = sorted({repeated, *(row for row in self._starts if row > max(repeated, _TOP)), end})
        sections = [tall(*pair) for pair in pairwise(edges)]
        fitted = printing.fit(self._widths, tall(0, repeated), sections)
        if fitted.landscape:
            page.set_landscape()
        page.set_margins(0.5, 0.5 + round(fitted.spare or 0, 2), 0.7, 0.7)
        if fitted.spare is None:
            page.set_print_scale(round(fitted.scale * 100))
        else:
            page.fit_to_pages(1, 0)
        page.set_v_pagebreaks([panel[0] for panel in self._panels[1:_MOST_BREAKS]])
        page.set_h_pagebreaks([edges[place] for place in fitted.breaks[:_MOST_BREAKS]])
