"""Write sheets of tables as xlsx: formulas with their values, styles, charts and print setup."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from typing import Any, Literal

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from forecasting import InputError
from reports.exhibits import Column, Exhibit, shown
from reports.exhibits.formats import FORMATS, is_figure
from reports.render import palette, printing
from reports.render.formulas import Cell, Look, content_of, place_of, spelled
from reports.render.names import printable, shown_width

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_TOP = 3  # rows for the title
_LINE, _HEADING = 14, 13  # points for a line of text
_WIDEST_TEXT, _SHORT_FORMULA, _CHART_ROWS = 52, 22, 19
_WIDEST_NAME, _MOST_BREAKS = 28, 1000
_LOOKS: dict[Look, dict[str, Any]] = {
    "plain": {},
    "input": {"font_color": "#0000ff", "bg_color": "#fff8dc"},
    "held": {"font_color": palette.FS, "italic": True},
    "mismatch": {"font_color": "#9c0006", "bg_color": "#ffc7ce"},
}
_FONT = {"font_name": "Arial", "font_size": 10}  # as wide on every system
_HEAD = {"bold": True, "font_color": "#ffffff", "bg_color": palette.INK, "text_wrap": True}


@dataclass(frozen=True)
class Series:
    name: str
    cells: Sequence[Cell]
    color: str
    dash: str = "solid"


@dataclass(frozen=True)
class Chart:
    """A native chart. Its labels, and each series, are cells that adjoin."""

    kind: Literal["line", "bar"]
    title: str
    axis: str
    number_format: str
    labels: Sequence[Cell]
    series: Sequence[Series]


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
    buffer = io.BytesIO()
    tops = [_lay_out(sheet) for sheet in sheets]
    options = {"in_memory": True, "default_format_properties": _FONT}
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"title": printable(title), "comments": marks})
        styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        for done, (sheet, rows) in enumerate(zip(sheets, tops, strict=True)):
            progress(done / len(sheets))
            _Writer(book, styles, sheet).write(rows, title, marks)
    return buffer.getvalue()


def _head_rows(table: Exhibit) -> int:
    return bool(table.title) + 1 + table.numbered


def _lay_out(sheet: Sheet) -> list[int]:
    """Give every cell its address. Returns each block's first row, and the row after the last."""
    tops = [_TOP]
    for block in sheet.blocks:
        row = tops[-1]
        if isinstance(block, Exhibit):
            row += _head_rows(block)
            for values in block.rows:
                for at, column in enumerate(block.columns):
                    if isinstance(cell := values.get(column.key), Cell):
                        cell.place = sheet.name, row, at
                row += 1
            footnotes = len(block.formulas) + len(block.remarks)
            row += 1 + footnotes + bool(footnotes)
            if row > _MOST_ROWS or len(block.columns) > _MOST_COLUMNS:
                raise InputError(f"{sheet.title} is larger than a worksheet can hold.")
        else:
            row += _chart_rows(block) + 1 if isinstance(block, Chart) else 1
        tops.append(row)
    return tops


def _chart_rows(chart: Chart) -> int:
    return max(_CHART_ROWS, len(chart.labels) * 6 // 5 + 6) if chart.kind == "bar" else _CHART_ROWS


def _width(table: Exhibit, column: Column) -> float:
    """Wide enough for the largest figure, with room for a changed input to lengthen it."""
    values = [content_of(row.get(column.key)) for row in table.rows]
    texts = {value for value in values if isinstance(value, str)}
    figures = [(abs(v), table.holds(at, column)) for at, v in enumerate(values) if is_figure(v)]
    largest = {holds: value for value, holds in sorted(figures)}
    longest_word = max(map(shown_width, column.heading.split() or [""]))
    widest = _WIDEST_NAME if column.key == "segment" else _WIDEST_TEXT
    return 2 + max(
        min(max(map(shown_width, texts), default=0), widest),
        max((len(shown(value, holds)) + 1.5 for holds, value in largest.items()), default=0),
        min(max(longest_word * 1.1, shown_width(column.heading) / 3), 20),
        8 * (column.holds != "text"),
    )


def _lines(text: str, width: float) -> int:
    """How many lines a text takes when it wraps. A spreadsheet does not work this out on load."""
    lines, used, width = 1, 0.0, max(width, 1)
    for size in map(shown_width, text.split(" ")):
        if used and used + size > width:
            lines, used = lines + 1, 0
        lines += int(size // (width + 0.01))
        used += size % (width + 0.01) + 0.5
    return lines


class _Writer:
    def __init__(self, book: Any, styles: dict[Any, Any], sheet: Sheet) -> None:  # noqa: ANN401
        self._book, self._styles, self._sheet = book, styles, sheet
        self._page = book.add_worksheet(sheet.name)
        self._heights: dict[int, float] = {}
        self._starts: list[int] = []  # rows at which a printed page may well begin
        tables = [block for block in sheet.blocks if isinstance(block, Exhibit)]
        self._widths = [
            max(_width(t, t.columns[at]) for t in tables if at < len(t.columns))
            for at in range(max((len(t.columns) for t in tables), default=0))
        ]
        # Prose runs across the columns of the first screen, and past a narrow table's last.
        while sum(self._widths) < 90:
            self._widths.append(10)
        screen = max(2, sum(edge <= 140 for edge in accumulate(self._widths)))
        # It keeps out of columns that pages side by side repeat, which would show only its start.
        self._panels = printing.panels(self._widths, sheet.frozen_columns)
        self._prose = self._panels[0] if self._panels else range(screen)

    def write(self, tops: Sequence[int], title: str, marks: str) -> None:
        sheet, page = self._sheet, self._page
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
            (_, *first), (_, *last) = place_of(cells[0]), place_of(cells[-1])
            rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
            message = f"Ratelevel takes a number from {low:,.10g} to {high:,.10g} here."
            page.data_validation(*first, *last, rule | {"error_message": message})
        for row, height in self._heights.items():
            page.set_row(row, height)
        page.set_default_row(_LINE)
        page.hide_gridlines(2)
        self._set_up_printing(tops[-1], marks)

    def _style(self, **properties: object) -> Any:  # noqa: ANN401
        key = tuple(properties.items())
        if key not in self._styles:
            base = {"font_color": palette.INK, "valign": "top"}
            self._styles[key] = self._book.add_format(base | properties)
        return self._styles[key]

    def _put(self, row: int, column: int, value: object, style: Any) -> None:  # noqa: ANN401
        """Never write(), which would turn "=1+1" into a formula."""
        page, content = self._page, content_of(value)
        if not (isinstance(content, str) or is_figure(content)):
            page.write_blank(row, column, None, style)
        elif isinstance(value, Cell) and value.formula is not None:
            formula = spelled(value.formula, self._sheet.name)
            page.write_formula(row, column, formula, style, content)
        elif not isinstance(content, str):
            page.write_number(row, column, content, style)
        else:
            page.write_string(row, column, printable(content), style)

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
        lines = _lines(str(content_of(content)), self._width_of(columns) * 10.5 / size)
        self._heights[row] = max(min(lines * size * 1.35 + 2, 409), self._heights.get(row, 0))

    def _width_of(self, columns: range) -> float:
        return sum(self._widths[at] for at in columns)

    def _text(self, text: Text, row: int) -> None:
        if text.link:
            style = self._style(font_color=palette.PROJECTED, underline=1)
            self._page.write_url(row, 0, f"internal:{quote_sheetname(text.link)}!A1", style, " ")
            self._paragraph(row, text.content, font_color=palette.PROJECTED, underline=1)
        elif text.style == "answer":
            self._paragraph(row, text.content, 14, bold=True, font_color=palette.PROJECTED)
        elif text.style == "heading":
            self._paragraph(row, text.content, 11, bold=True, valign="bottom")
            self._heights[row] += 8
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
        styles: dict[tuple[object, ...], Any] = {}
        groups = groupby(range(len(table.rows)), lambda at: table.rows[at].get("segment"))
        opening = {next(rows) for _, rows in groups} - {0} if table.grouped else set()
        self._starts += [first + at for at in sorted(opening)]
        for at, values in enumerate(table.rows):
            lines = 1
            for place, column in enumerate(table.columns):
                value = values.get(column.key)
                if value is None and at not in opening:
                    continue
                holds = table.holds(at, column)
                look = value.look if isinstance(value, Cell) else "plain"
                strong = column.strong or at in table.strong_rows
                # A segment's name wraps on its first row, and shrinks to one line on the rest.
                again = table.grouped and place == 0 and at > 0 and at not in opening
                if (key := (holds, place, look, strong, at in opening, again)) not in styles:
                    styles[key] = self._style(
                        num_format=FORMATS[holds].excel,
                        align="left" if column.holds == "text" else "right",
                        indent=int(column.holds == "text" and place > 0),
                        text_wrap=column.holds == "text" and not again,
                        shrink=again,
                        bold=strong,
                        top=int(at in opening),
                        top_color=palette.UNADJUSTED,
                        **_LOOKS[look],
                    )
                if holds == "points" and isinstance(value, int | float):
                    value *= FORMATS[holds].scale
                self._put(first + at, place, value, styles[key])
                text, room = content_of(value), self._widths[place] - 2
                if not again and isinstance(text, str) and shown_width(text) > room:
                    lines = max(lines, _lines(text, room))
            self._heights[first + at] = min(lines * _LINE, 409)
        end = first + len(table.rows)
        for place in range(len(table.columns)):
            self._page.write_blank(end, place, None, self._style(top=1, top_color=palette.INK))
        self._heights[end] = 6
        for row, note in enumerate([*table.formulas.values(), *table.remarks], end + 1):
            self._paragraph(row, note, 9, font_color=palette.MUTED)

    def _headings(self, table: Exhibit, row: int) -> None:
        numbers, formulas, tall = table.numbers, table.formulas, [1, 1]
        for place, column in enumerate(table.columns):
            side: dict[str, object] = {"align": "right"}
            if column.holds == "text":
                side = {"align": "left", "indent": int(place > 0)}
            width = self._widths[place]
            self._put(row, place, column.heading, self._style(**_HEAD, **side, valign="bottom"))
            room = (width - 1) / (1.2 if column.holds == "text" else 1)
            tall[0] = max(tall[0], _lines(column.heading, room))
            if table.numbered:
                text = formulas.get(column.key, "")
                if len(text) > _SHORT_FORMULA or " = " not in text:
                    text = numbers.get(column.key, "")
                small = self._style(**side, font_size=8, bg_color=palette.RULE, text_wrap=True)
                self._put(row + 1, place, text, small)
                tall[1] = max(tall[1], _lines(text, width * 1.4))
        self._heights[row] = tall[0] * _HEADING + 5
        if table.numbered:
            self._heights[row + 1] = tall[1] * 11 + 3

    def _chart(self, chart: Chart, top: int) -> None:
        def across(cells: Sequence[Cell]) -> list[object]:
            return [*place_of(cells[0]), *place_of(cells[-1])[1:]]

        self._starts.append(top)
        drawn, bars = self._book.add_chart({"type": chart.kind}), chart.kind == "bar"
        for each in chart.series:
            stroke = {"color": each.color, "width": 1.75, "dash_type": each.dash}
            look = {"fill": {"color": each.color}, "gap": 50} if bars else {"line": stroke}
            cells = {"categories": across(chart.labels), "values": across(each.cells)}
            drawn.add_series({"name": each.name, **cells, **look})
        font = {"name": _FONT["font_name"], "size": 9, "color": palette.MUTED, "bold": False}
        labels = {"num_font": font, "line": {"color": palette.UNADJUSTED}, "text_axis": True}
        labels |= {"label_position": "low", "reverse": bars}
        labels |= {"interval_unit": 1 if bars else math.ceil(len(chart.labels) / 10)}
        figures = {"name": chart.axis, "name_font": font, "num_font": font, "line": {"none": True}}
        figures |= {"major_gridlines": {"visible": True, "line": {"color": palette.RULE}}}
        figures |= {"num_format": chart.number_format}
        drawn.set_x_axis(figures if bars else labels)
        drawn.set_y_axis(labels if bars else figures)
        drawn.set_title({"name": chart.title, "name_font": font | {"size": 11, "bold": True}})
        drawn.set_legend({"none": True} if bars else {"position": "bottom", "font": font})
        drawn.set_chartarea({"border": {"none": True}})
        width = min(self._width_of(self._prose) * 6.9, 900)
        drawn.set_size({"width": width, "height": _chart_rows(chart) * 18})
        self._page.insert_chart(top, 0, drawn, {"description": chart.title, "object_position": 2})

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
