"""From files to a preview, and from a preview to a version."""

import io
import math
import zipfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from data.comparing import SHOWN, Frame
from data.documents import SETTINGS
from data.loss_runs import triangles
from data.reading import Heading, Question, ReadOptions, Source, Table, TableError, read_table
from data.reading.periods import moved
from data.reconciling import Reconciliation
from data.store import StoreError
from data.tables import EXPERIENCE, KINDS, READABLE
from forecasting import InputError
from forecasting.errors import some_of
from reports import wording
from services import effects
from services.books import Book
from services.files import content_of
from services.jobs import Progress, job, no_progress
from services.uploads import Incoming, Receipt, problem_lines
from services.workspace import Workspace

AUTOMATIC = "auto"  # in place of a column's name: forget what was chosen for this heading
SAVE = "save an upload"
_READING = 0.6  # of the whole wait


@dataclass(frozen=True)
class File:
    """`kind` is None where the headings are to decide it."""

    kind: str | None
    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)


@dataclass(frozen=True)
class LossRun:
    """How claims become triangles. `cap` is in the book's money unit."""

    grain: str | None = None  # year, quarter or month; by default that of the premium
    cap: float | None = None

    def __post_init__(self) -> None:
        if self.cap is not None and not 0 < self.cap < math.inf:
            raise InputError("The cap must be an amount above zero.")


@dataclass(frozen=True)
class Reading:
    """How one file was read, or why it was not. `rows` are its first few."""

    kind: str
    name: str
    source: Source
    row_count: int = 0
    rows: Frame = field(default_factory=pd.DataFrame)
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    unsettled: tuple[str, ...] = ()  # headings whose column must be chosen


@dataclass(frozen=True)
class Preview:
    """With no `reconciliation` it cannot be saved: `refusal` or a reading says why."""

    readings: tuple[Reading, ...]
    refusal: tuple[str, ...] = ()
    built: Reading | None = None  # the experience that a loss run makes
    reconciliation: Reconciliation | None = None
    effect: effects.Effect = field(default_factory=effects.Effect)


@dataclass(frozen=True)
class Waiting:
    """An uploaded file, by its id among the pending files."""

    kind: str
    id: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Request:
    """`seen` numbers the versions that the preview rests on."""

    book: str
    kind: str
    files: tuple[Waiting, ...]
    replace: bool
    seen: dict[str, int]
    loss_run: LossRun | None = None
    note: str = ""
    attempt: str = ""  # tells a second try from one that failed or was cancelled


_REQUEST, _PREVIEW, _RECEIPT = TypeAdapter(Request), TypeAdapter(Preview), TypeAdapter(Receipt)


def arguments(request: Request) -> dict[str, Any]:
    dumped: dict[str, Any] = _REQUEST.dump_python(request, mode="json")
    return dumped


def as_request(dumped: object) -> Request:
    return _REQUEST.validate_python(dumped)


def as_preview(dumped: object) -> Preview:
    return _PREVIEW.validate_python(dumped)


def as_receipt(dumped: object) -> Receipt:
    return _RECEIPT.validate_python(dumped)


def file_at(path: Path, kind: str | None, options: ReadOptions) -> File:
    if kind is not None and kind not in READABLE:
        raise InputError(f"The kind must be one of {', '.join(KINDS)}, not '{kind}'.")
    return File(kind, path.name, content_of(path), options)


def read(
    space: Workspace, book: Book, file: File, progress: Progress = no_progress
) -> tuple[Table, dict[str, str]]:
    """The table, under the columns chosen last time and now, and those choices."""
    remembered, own = space.books.mappings(book), dict(file.options.columns)

    def chosen(kind: str | None) -> dict[str, str]:
        both = remembered.get(kind or "", {}) | own
        return {heading: name for heading, name in both.items() if name != AUTOMATIC}

    def as_kind(kind: str | None) -> Table:
        return read_table(
            file.content,
            file.name,
            READABLE[kind] if kind else None,
            book.settings.basis.unit,
            options=replace(file.options, columns=tuple(chosen(kind).items())),
            progress=lambda fraction, text: progress(fraction * _READING, text),
        )

    def known(source: Source, kind: str) -> list[Heading]:
        earlier = remembered.get(kind, {})
        return [each for each in source.headings if each.text in earlier and each.text not in own]

    try:
        table = as_kind(file.kind)
    except TableError as error:
        # With no kind given, it may be the one table whose remembered headings the file has.
        fitting = [kind for kind in remembered if known(error.source, kind)]
        if file.kind or len(fitting) != 1:
            raise
        table = as_kind(fitting[0])
    else:
        if not file.kind and known(table.source, table.kind.name):
            table = as_kind(table.kind.name)
    if again := known(table.source, table.kind.name):
        said = [f"{h.text} as {(h.column or 'ignored').replace('_', ' ')}" for h in again]
        repeated = {f"Read {each.text} as {each.column}." for each in again[:5]}
        notes = (note for note in table.notes if note not in repeated)
        table = replace(table, notes=(f"Read {some_of(said, 5)}, as last time.", *notes))
    return table, chosen(table.kind.name)


def incoming(
    files: list[File], tables: list[tuple[Table, dict[str, str]]], loss_run: LossRun | None
) -> Incoming:
    """One file's rows, or the experience that a loss run and its premium make."""
    mappings = {table.kind.name: chosen for table, chosen in tables}
    (table, _), file = tables[0], files[0]
    if loss_run is None:
        if table.kind.name not in KINDS:
            raise InputError(
                f"{file.name} is a {table.kind.title.lower()} table. A loss run and its premium "
                "are imported together: give the loss run, and the other with --premium."
            )
        return Incoming(
            table.kind,
            table.rows,
            file.name,
            file.content,
            notes=table.notes,
            mappings=mappings,
            months_moved=table.months_moved,
        )
    claims, premium = table.rows, tables[1][0]
    if months := premium.months_moved:  # so that each accident stays in its fiscal year
        days = ("accident_date", "valuation_date")
        claims = claims.assign(**{name: moved(claims[name], months) for name in days})
    made = triangles(claims, premium.rows, grain=loss_run.grain, cap=loss_run.cap)
    capped = f", each claim capped at {loss_run.cap:,.15g}" if loss_run.cap else ""
    notes = [
        f"{f.name}: {note}" for f, (t, _) in zip(files, tables, strict=True) for note in t.notes
    ]
    return Incoming(
        EXPERIENCE,
        made.rows,
        file.name,
        _zipped(files),
        original_name=f"{PurePath(file.name).stem}.zip",
        origin=f"Built from a loss run of {wording.count(len(table.rows), 'row')}{capped}",
        notes=(*made.notes, *notes),
        mappings=mappings,
        months_moved=months,
    )


def _zipped(files: list[File]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:  # the store compresses it
        for file in files:
            archive.writestr(f"{file.kind}/{file.name}", file.content)
    return packed.getvalue()


def _files(space: Workspace, request: Request) -> list[File]:
    files = []
    for each in request.files:
        content, held = space.pending.content(each.id), space.pending.get(each.id)
        name = held.name if held else ""
        files.append(File(each.kind, name, content, ReadOptions.from_json(each.options)))
    return files


def _preview(space: Workspace, request: Request, progress: Progress) -> Preview:
    book = space.books.open(request.book)
    files, tables, readings = _files(space, request), [], []
    for file, kind in zip(files, (each.kind for each in request.files), strict=True):
        try:
            tables.append(read(space, book, file, progress))
        except TableError as error:
            refused = Reading(
                kind,
                file.name,
                error.source,
                problems=problem_lines(error),
                questions=error.questions,
                unsettled=tuple(p.column for p in error.problems if p.remap and p.column),
            )
            readings.append(refused)
        else:
            table = tables[-1][0]
            first = table.rows.head(SHOWN)
            readings.append(
                Reading(kind, file.name, table.source, len(table.rows), first, table.notes)
            )
    preview = Preview(tuple(readings))
    if len(tables) < len(files):
        return preview
    try:
        progress(_READING, "Comparing with the stored rows")
        made = incoming(files, tables, request.loss_run)
        if request.loss_run:
            own = made.notes[: len(made.notes) - sum(len(each.notes) for each in readings)]
            built = Reading(request.kind, "", Source(), len(made.rows), made.rows.head(SHOWN), own)
            preview = replace(preview, built=built)
        rows, found = space.uploads.reconcile(book, made, replace=request.replace)
    except InputError as error:
        lines = problem_lines(error) if isinstance(error, TableError) else (str(error),)
        return replace(preview, refusal=lines)
    if found.changed:
        progress(0.85, "Projecting")
        preview = replace(
            preview, effect=effects.of_saving(space.results, book, request.kind, rows)
        )
    return replace(preview, reconciliation=found)


@job("preview an upload")
def preview_job(space: Workspace, given: dict[str, Any], _actor: str, progress: Progress) -> object:
    return _PREVIEW.dump_python(_preview(space, as_request(given), progress), mode="json")


def require_as_seen(book: Book, request: Request) -> None:
    """The settings count too, since their money unit decides how amounts are read."""
    for kind in (request.kind, SETTINGS):
        book.require_version(kind, request.seen.get(kind, 0))


@job(SAVE)
def save_job(space: Workspace, given: dict[str, Any], actor: str, progress: Progress) -> object:
    request = as_request(given)
    book = space.books.open(request.book)
    require_as_seen(book, request)
    files = _files(space, request)
    made = incoming(files, [read(space, book, f, progress) for f in files], request.loss_run)
    receipt = space.uploads.save(
        book, made, replace=request.replace, actor=actor, note=request.note, progress=progress
    )
    with suppress(StoreError):  # it is saved, and a file that is left behind expires
        for each in request.files:
            space.pending.drop(each.id)
    return _RECEIPT.dump_python(receipt, mode="json")
