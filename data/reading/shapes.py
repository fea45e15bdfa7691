"""Tell the shape of what a file's sheets hold, and read it as one table."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from data.reading import finding, triangles
from data.reading.blocks import blocks_of, first_top
from data.reading.calendars import calendar_in, calendar_layout, dated
from data.reading.candidates import Candidate, best_of
from data.reading.checking import checked
from data.reading.columns import Values
from data.reading.layout import Layout
from data.reading.long import no_rows, read_long
from data.reading.options import EVERY_SHEET, Choice, ReadOptions
from data.reading.problems import about
from data.reading.sheet import Sheet
from data.reading.source import Source
from data.tables import EXPERIENCE, INDICES, PREMIUM, TableKind
from forecasting.errors import some_of
from forecasting.experience import MEASURES

Read = tuple[Layout, Values | None, Source]  # no values where there are no rows


def _has_losses(found: Candidate) -> bool:
    return any(name.startswith(MEASURES) for name in found.places)


@dataclass(frozen=True)
class Reading:
    """One file being read. `done` is told the share of its columns that are parsed."""

    sheets: list[Sheet]
    filename: str
    kind: TableKind | None
    unit: float
    options: ReadOptions
    done: Callable[[float], None]
    notes: list[str] = field(default_factory=list)

    def read(self) -> Read:
        chosen = [sheet for sheet in self.sheets if sheet.name == self.options.sheet] or self.sheets
        best = [self._best(sheet) for sheet in chosen if sheet.rows]
        if wide := [found.sheet for found in best if self._is_triangle(found)]:
            # Beside triangles, a sheet of premium or of other figures by year is no rival.
            rivals = [
                found
                for found in best
                if found.whole
                and not any(found.sheet is sheet for sheet in wide)
                and (_has_losses(found) or found.kind not in (EXPERIENCE, INDICES))
            ]
            if rivals and self.options.sheet != EVERY_SHEET:
                choices = [Choice(f.sheet.name, f.sheet.name, f.kind.title) for f in rivals]
                choices += [Choice(sheet.name, sheet.name, "A triangle") for sheet in wide]
                every = Choice(EVERY_SHEET, "All the triangles", some_of([s.name for s in wide]))
                raise finding.which_sheet(choices + [every] * (len(wide) > 1))
            return self._triangles(wide)
        whole = [found for found in best if found.whole]
        if len(whole) > 1 and all(found.kind is INDICES for found in whole):
            return self._indices(whole)
        found = finding.choose(best, self.kind)
        self.notes.extend(finding.sheet_notes(found, self.sheets))
        return self._table(found)

    def _best(self, sheet: Sheet) -> Candidate:
        found = best_of(sheet, self.filename, self.kind, self.options.columns)
        if self.kind is INDICES or (self.kind is None and (found.wide or not found.whole)):
            return calendar_in(sheet, self.options.columns) or found
        return found

    def _is_triangle(self, found: Candidate) -> bool:
        if self.kind not in (None, EXPERIENCE) or found.spread:
            return False
        top = first_top(found.sheet, self.options.columns)
        long = found.whole and (_has_losses(found) or found.kind not in (EXPERIENCE, INDICES))
        return top is not None and (not long or top.row <= found.row)

    def _table(self, found: Candidate) -> Read:
        with about(finding.source_of(found)):
            if found.spread:
                layout = calendar_layout(found, self.options)
            else:
                layout = finding.long_layout(found, self.filename, self.kind, self.options)
        with about(source := finding.source_of(found, layout)):
            values = read_long(layout, self.unit, self.notes, self.done)
            if values and found.spread:
                values = replace(values, rows=dated(values.rows, layout, self.filename, self.notes))
            elif values and layout.across:
                values = replace(values, rows=values.rows.rename(columns={"across": "series"}))
        return layout, values, source

    def _checked(self, found: Candidate) -> tuple[Read, pd.DataFrame]:
        """One of several sheets, whose faults must say which."""
        with about(sheet=found.sheet.name):
            layout, values, source = read = self._table(found)
            if values is None:
                raise no_rows()
            with about(source):
                return read, checked(layout, values, self.notes)

    def _indices(self, whole: list[Candidate]) -> Read:
        """FRED gives each frequency a file in a ZIP, or a sheet in a workbook."""
        reads, parts = zip(*map(self._checked, whole), strict=True)
        names = [name for part in parts for name in part["series"].unique()]
        if len(set(names)) < len(names):
            raise finding.which_sheet([Choice(f.sheet.name, f.sheet.name) for f in whole])
        self.notes.append(f"Read {some_of([found.sheet.name for found in whole], 8)} together.")
        return reads[0][0], Values(pd.concat(parts)), reads[0][2]

    def _triangles(self, wide: list[Sheet]) -> Read:
        sheets = [held for s in wide if (held := blocks_of(s, self.options.columns)).blocks]
        found = triangles.triangles_in(sheets, self.filename, self.options, self.notes)
        reads = []
        for count, each in enumerate(found):
            self.done(count / len(found))
            with about(sheet=each.block.sheet.name * (len(wide) > 1)):
                reads.append(triangles.read_triangle(each, self.unit, self.options, self.notes))
        layout, first, source = reads[0]
        parts = [values.rows for _, values, _ in reads]
        with about(source):
            rows = triangles.joined(parts, self._premium(parts, wide), self.notes)
        step = max(values.step for _, values, _ in reads)
        return layout, Values(rows, step, first.months_moved), source

    def _premium(self, parts: list[pd.DataFrame], wide: list[Sheet]) -> pd.DataFrame | None:
        """From a sheet of its own, where no triangle has a column of it."""
        others = (s for s in self.sheets if s.rows and not any(s is sheet for sheet in wide))
        tables = (best_of(s, self.filename, PREMIUM, self.options.columns) for s in others)
        whole = [
            found
            for found in tables
            if found.whole
            and ("segment" in found.places) == ("segment" in parts[0])
            and not first_top(found.sheet, self.options.columns)
        ]
        if len(whole) != 1 or any("earned_premium" in part for part in parts):
            return None
        self.notes.append(f"Read premium from sheet {whole[0].sheet.name}.")
        return self._checked(whole[0])[1].rename_axis("row").reset_index()
