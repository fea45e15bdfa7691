"""The one path from a file and its options to a checked table, with its notes and warnings.

The Data page, the upload route, `import` and the commands that take files all call `check_file`.
They differ only in the `Destination` that they give it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from data.reading import (
    IGNORED,
    Choice,
    Heading,
    Question,
    ReadOptions,
    Source,
    Table,
    TableError,
    read_table,
)
from data.reading.layout.basis import PeriodBasis
from data.reading.values.periods import moved
from data.tables import EXPERIENCE, LOSS_RUN, PREMIUM, READABLE
from data.tables.loss_runs import POLICY_COLUMNS
from data.versions.anomalies.findings import Anomaly
from forecasting import InputError
from forecasting.core.errors import some_of

if TYPE_CHECKING:  # jobs need the database, which a command that takes files does not load
    from services.platform.jobs import Progress

AUTOMATIC = "auto"  # in place of a column's name: forget what was chosen for this heading
READING_SHARE = 0.6  # of an upload's progress bar
_DATE_COLUMN = {
    "rate_changes": "effective_date",
    "benefit_changes": "effective_date",
    "indices": "date",
}


@dataclass(frozen=True)
class File:
    """`kind` is None where the headings are to decide it."""

    kind: str | None
    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    may_be_empty: bool = False


@dataclass(frozen=True)
class Destination:
    """What a file is read for: the stored book called `book_name`, or else one command.

    `periods` is None where the file may decide the basis. `remembered` has the columns that were
    chosen for earlier files. `months_moved` is how much later the experience's fiscal years are
    kept. Doubtful dates in experience are judged later, with the other rows, unless it is `alone`.
    """

    unit: float = 1.0
    periods: PeriodBasis | None = None
    book_name: str | None = None
    remembered: Mapping[str, dict[str, str]] = field(default_factory=dict)
    months_moved: int = 0
    alone: bool = False
    new_book: bool = False  # whose basis comes from a flag or the file, and not from its settings


@dataclass(frozen=True)
class CheckedFile:
    """`file` has all the options that it was read with, and `chosen` the columns to remember.

    An answer to one of the `questions` would settle a warning.
    """

    file: File
    table: Table
    chosen: dict[str, str]
    warnings: tuple[Anomaly, ...]
    questions: tuple[Question, ...] = ()


class OtherBasisError(InputError):
    """A file by policy period where accident periods are wanted, or the other way around."""

    def __init__(self, filename: str, table: Table, into: Destination) -> None:
        self.basis, self.source = table.basis, table.source
        conflict = f"--basis is {into.periods}. Leave out --basis"
        if into.book_name and not into.new_book:
            conflict = (
                f"{into.book_name} is by {into.periods} period. Change the book's basis in the "
                "settings on the Data page"
            )
        super().__init__(
            f"{filename} says that its periods are {self.basis} periods, but {conflict}, or "
            "correct the file's heading or title."
        )


def read_options(answers: Mapping[str, Any], columns: Iterable[str]) -> ReadOptions:
    """From a command's flags or a route's fields. Each of the `columns` is HEADING=NAME."""
    names = {}
    for pair in columns:
        heading, _, name = pair.rpartition("=")
        if not heading or not name:
            raise InputError(f"Write --column '{pair}' as the heading, =, and the column's name.")
        names[heading] = name.strip()
    return ReadOptions.from_json({**answers, "columns": names})


def check_files(
    files: Sequence[File], into: Destination, progress: "Progress | None" = None
) -> list[CheckedFile]:
    """Experience or premium is read first, since it tells how the others are to be dated."""
    checked = {}
    leading = (EXPERIENCE.name, PREMIUM.name)
    for place, file in sorted(enumerate(files), key=lambda each: each[1].kind not in leading):
        checked[place] = check_file(file, into, progress)
        if file.kind in leading:
            into = replace(into, months_moved=checked[place].table.months_moved)
        if file.kind == PREMIUM.name:
            into = replace(into, periods=into.periods or checked[place].table.basis or "accident")
    return [checked[place] for place in range(len(files))]


def check_file(file: File, into: Destination, progress: "Progress | None" = None) -> CheckedFile:
    if file.kind is not None and file.kind not in READABLE:
        raise InputError(f"The kind must be one of {', '.join(READABLE)}, not '{file.kind}'.")
    unused: dict[str, str] = {}
    try:
        table = _read(file, into, progress)
    except TableError as error:
        # Accident periods need no policy column, so a fault in one must not refuse a loss run.
        if file.kind == LOSS_RUN.name and into.periods == "accident":
            unused = {h.text: IGNORED for h in error.source.headings if h.column in POLICY_COLUMNS}
        if not any(problem.column in unused for problem in error.problems):
            raise
        table = _read(_with_columns(file, dict(file.options.columns) | unused), into, progress)
    if table.basis and into.periods not in (None, table.basis) and table.kind is not LOSS_RUN:
        raise OtherBasisError(file.name, table, into)
    chosen = _chosen(file, into, table.kind.name)
    warnings = tuple(Anomaly("reading", text) for text in table.warnings)
    checked = CheckedFile(_with_columns(file, chosen | unused), table, chosen, warnings)
    return _with_fiscal_years(checked, into)


def _with_columns(file: File, columns: Mapping[str, str]) -> File:
    return replace(file, options=replace(file.options, columns=tuple(columns.items())))


def _chosen(file: File, into: Destination, kind: str | None) -> dict[str, str]:
    both = into.remembered.get(kind or "", {}) | dict(file.options.columns)
    return {heading: name for heading, name in both.items() if name != AUTOMATIC}


def _read(file: File, into: Destination, progress: "Progress | None") -> Table:
    """With the columns that were chosen last time for a table of its kind."""

    def report(fraction: float, text: str) -> None:
        if progress:
            progress(fraction * READING_SHARE, text)

    def as_kind(kind: str | None) -> Table:
        return read_table(
            file.content,
            file.name,
            READABLE.get(kind or ""),
            into.unit,
            may_be_empty=file.may_be_empty,
            options=_with_columns(file, _chosen(file, into, kind)).options,
            progress=report,
            warn_of_dates=into.alone,
        )

    def remembered(source: Source, kind: str) -> list[Heading]:
        earlier = into.remembered.get(kind, {}).keys() - dict(file.options.columns).keys()
        return [each for each in source.headings if each.text in earlier]

    try:
        table = as_kind(file.kind)
    except TableError as error:
        # With no kind given, it may be the one table whose remembered headings the file has.
        fitting = [kind for kind in into.remembered if remembered(error.source, kind)]
        if file.kind or len(fitting) != 1:
            raise
        table = as_kind(fitting[0])
    else:
        if not file.kind and remembered(table.source, table.kind.name):
            table = as_kind(table.kind.name)
    if again := remembered(table.source, table.kind.name):
        headings = some_of([each.text for each in again], 5)
        note = f"The choice of column for {headings} is remembered from an earlier file."
        table = replace(table, notes=(note, *table.notes))
    return table


def _with_fiscal_years(checked: CheckedFile, into: Destination) -> CheckedFile:
    """Fiscal years are kept as the calendar years in which they end, so other dates move too.

    A command moves them unasked. A book asks first, since a file that was downloaded from it, or
    moved by hand, must not move twice.
    """
    table = checked.table
    if table.months_moved:
        others = "Rate changes, benefit changes and indices given in the same command move too."
        if into.book_name:
            others = (
                "Rate changes, benefit changes and indices must move too. Any that are stored or "
                "fetched from FRED are not moved, so upload them again and choose to move them."
            )
        text = (
            f"Fiscal years are kept as calendar years, {table.months_moved} months later. Give "
            f"the effective date {table.months_moved} months later as well. {others}"
        )
        return replace(checked, warnings=(Anomaly("fiscal_years", text), *checked.warnings))
    months, column = into.months_moved, _DATE_COLUMN.get(table.kind.name)
    if not (months and column):
        return checked
    if into.book_name:
        year_end, answer = str(12 - months), checked.file.options.fiscal_year_end
        choices = (Choice(year_end, f"Move them {months} months later"), Choice("12", "Leave them"))
        question = Question("fiscal_year_end", "Should this file's dates move?", choices)
        checked = replace(checked, questions=(question,))
        if answer == "12":
            return checked
        if answer != year_end:
            text = (
                f"The book keeps its fiscal years {months} months later, but this file's dates "
                "are not moved, so they may fall in the wrong years. Choose in the preview, or "
                f"give a fiscal year end of {year_end} to move them or 12 to leave them."
            )
            return replace(checked, warnings=(Anomaly("fiscal_years", text), *checked.warnings))
    rows = table.rows.assign(**{column: moved(table.rows[column], months)})
    note = f"{table.kind.title} were moved {months} months later, as the fiscal years were."
    return replace(checked, table=replace(table, rows=rows, notes=(*table.notes, note)))
