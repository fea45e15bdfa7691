"""`ratelevel import` and `export`."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from cli import opening
from cli.flags import AsJson, BookName, Kind, Reading
from cli.printing import output

if TYPE_CHECKING:
    from data.store.documents import BookSettings
    from forecasting import Basis
    from services.books.stored import Book
    from services.workspace import Workspace

_NEW, _LOSS_RUN = "For a book that --create makes.", "For a loss run."


def import_(
    name: BookName,
    file: Annotated[Path, Argument(help="A table, or with --premium a loss run.")],
    kind: Kind = None,
    replace: Annotated[
        bool, Option("--replace/--merge", help="Drop or keep stored rows that the file lacks.")
    ] = False,
    note: Annotated[str, "A note to keep with the version."] = "",
    dry_run: Annotated[bool, "Reconcile, and save nothing."] = False,
    strict: Annotated[bool, "Refuse a file whose figures draw a warning."] = False,
    follows: Annotated[
        int | None, Option(min=0, help="Refuse unless the stored table is at this version.")
    ] = None,
    create: Annotated[bool, "Make the book if there is none."] = False,
    unit: Annotated[float, f"Dollars in one unit of the amounts. {_NEW}"] = 1,
    basis: Annotated[
        Literal["accident", "policy"] | None,
        f"By default what the file says, or else accident. {_NEW}",
    ] = None,
    term_months: Annotated[int, f"The policy term. {_NEW}"] = 12,
    premium: Annotated[Path | None, f"Premium by period. {_LOSS_RUN}"] = None,
    by: Annotated[
        Literal["year", "half-year", "quarter", "month"] | None,
        f"The period length, by default the premium's. {_LOSS_RUN}",
    ] = None,
    cap: Annotated[float | None, f"The limit on each claim. {_LOSS_RUN}"] = None,
    redated: Annotated[
        Literal["corrected", "separate"] | None,
        "Whether a change corrects the date of a stored one, or is separate.",
    ] = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Reconcile a file with one of a book's tables, and save it as the next version."""
    from cli.printing import import_report
    from data.store.documents import BookSettings
    from data.tables import LOSS_RUN, PREMIUM
    from data.versions.anomalies.findings import NOT_THE_FILES_FAULT
    from forecasting import Basis, InputError
    from services.accounts.users import local_name
    from services.intake import effects, imports
    from services.intake.files import file_at
    from services.intake.loss_runs import LossRun
    from services.intake.reading import check_files

    with opening.workspace() as space, import_report.progress_bar() as progress:
        if premium is None and (by or cap is not None):
            raise InputError("--by and --cap are for a loss run, which needs --premium.")
        if premium and kind not in (None, LOSS_RUN.name):
            raise InputError(f"--premium is for a loss run, not for {kind}.")
        stated = Basis(periods=basis or "accident", term_months=term_months, unit=unit)
        book = _target(space, name, BookSettings(name=name, basis=stated) if create else None)
        _require_basis(book, stated, basis)
        paths = {LOSS_RUN.name: file, PREMIUM.name: premium} if premium else {kind: file}
        files = [
            dataclasses.replace(file_at(path, of_kind, reading), name=path.name)
            for of_kind, path in paths.items()
        ]
        into = space.uploads.destination(book)
        if not book.id:
            into = dataclasses.replace(into, periods=basis, new_book=True)
        checked = check_files(files, into, progress)
        if not book.id:
            stated = dataclasses.replace(stated, periods=checked[-1].table.basis or stated.periods)
            book = dataclasses.replace(book, settings=BookSettings(name=name, basis=stated))
        how = LossRun(by, cap) if premium else None
        made = imports.incoming(space, book, checked, how, replacing=replace, redated=redated)
        if follows is not None:
            book.require_version(made.kind.name, follows)
        rows, found = space.uploads.reconcile(book, made, progress, replace=replace)
        faults = [each for each in found.anomalies if each.cause not in NOT_THE_FILES_FAULT]
        if strict and faults:
            reasons = "\n".join(each.text for each in faults)
            raise InputError(f"{file} is not saved, because of --strict:\n{reasons}")
        effect = effects.Effect()
        if found.changed:
            progress(0.7, "Projecting")
            effect = effects.of_saving(space.results, book, made.kind.name, rows, **made.beside)
        saved = None
        if found.changed and not dry_run:
            if not book.id:
                book = space.books.open(space.books.create(book.settings, local_name()))
            saved = space.uploads.commit(
                book, made, rows, found, actor=local_name(), note=note, progress=progress
            )
    report = import_report.Report(book, made, found, effect, saved)
    if as_json:
        output.print_json(import_report.as_json(report))
    else:
        import_report.show(report)


def export(
    name: BookName,
    to: Annotated[
        Path, Argument(help="A folder for all tables, or a .csv or .xlsx file for one table.")
    ],
    kind: Annotated[
        list[str] | None, "A table to write. May be repeated. The default is all."
    ] = None,
    version: Annotated[int | None, "An earlier version of one table."] = None,
    file_format: Annotated[
        Literal["csv", "xlsx"], Option("--format", help="The format of the files in a folder.")
    ] = "csv",
    as_json: AsJson = False,
) -> None:
    """Write a book's tables as files, which read back as the same rows."""
    from services.books.exports import export_tables

    with opening.workspace() as space:
        book = space.books.find(name)
        written = export_tables(space.books, book, to, kind or (), version, file_format)
    files = [
        {"kind": v.kind, "version": v.number, "rows": v.row_count, "path": str(path)}
        for path, v in written.items()
    ]
    if as_json:
        about = {"unit": book.settings.basis.unit, "simulated": book.settings.simulated}
        output.print_json({"book": book.id, **about, "files": files})
        return
    rows = ([v.kind, str(v.number), f"{v.row_count:,}", str(path)] for path, v in written.items())
    output.print_table(["Table", "Version", "Rows", "File"], rows, left=(0, 3))
    if (unit := book.settings.basis.unit) != 1:
        output.say(f"\nThe book's amounts are in units of ${unit:,.15g}.")
    if book.settings.simulated:
        output.say("\nThis book is simulated.")


def _target(space: "Workspace", name: str, new: "BookSettings | None") -> "Book":
    """A book that is still to be made has no id, so that a refused file leaves nothing behind."""
    from data.store.documents import Choices
    from services.books.stored import Book, NoSuchBookError

    try:
        return space.books.find(name)
    except NoSuchBookError as error:
        if new is None:
            raise NoSuchBookError(f"{error} To make it, add --create.") from None
        return Book("", new, Choices(), {})


def _require_basis(book: "Book", stated: "Basis", periods: str | None) -> None:
    """A flag that a stored book would ignore must not pass in silence."""
    from forecasting import Basis, InputError

    for flag, name in (("unit", "unit"), ("basis", "periods"), ("term-months", "term_months")):
        kept = getattr(book.settings.basis, name)
        given = periods if name == "periods" else getattr(stated, name) != getattr(Basis(), name)
        if given and getattr(stated, name) != kept:
            raise InputError(
                f"--{flag} is for a new book, and {book.settings.name} has {kept}. "
                "Change it in the settings on the Data page."
            )
