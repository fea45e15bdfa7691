"""Tables and assumptions straight from files, with no stored state."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from data.files.plan_toml import read_plan
from data.files.review_toml import read_toml, write_toml
from data.files.writing import write_file
from data.reading import ReadOptions, Table, TableError
from data.reading.files.limits import limits
from data.reading.layout.basis import PeriodBasis
from data.reading.problems import RefusedError
from data.tables import RATING
from data.versions.merging import require_series_limit
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.review.overrides import Override
from rating import Plan
from rating.core.threads import in_threads
from rating.experience.inputs import needed_rates, require_columns
from rating.pricing.manual_rates import price_exposure
from rating.pricing.policies import PolicyBook
from services.intake.reading import Destination, File, check_file, check_files


@dataclass(frozen=True)
class Files:
    """Each kind's files as one table, and what the reader had to say about them.

    `basis` is what the experience says that its periods are, if it says. The experience is
    indexed by the file's row numbers, so that a forecast's warnings can name them.
    """

    tables: dict[str, pd.DataFrame]
    notes: list[str]
    warnings: list[str]
    basis: PeriodBasis | None


def file_at(path: Path, kind: str | None, options: ReadOptions | None) -> File:
    return File(kind, str(path), content_of(path), options or ReadOptions())


def read_file(path: Path, kind: str | None = None, *, options: ReadOptions | None = None) -> Table:
    """One file, judged on its own."""
    checked = check_file(file_at(path, kind, options), Destination(alone=True))
    return replace(checked.table, warnings=tuple(each.text for each in checked.warnings))


def read_overrides(path: Path) -> tuple[Override, ...]:
    return read_toml(content_of(path), str(path))


def read_plan_file(path: Path) -> Plan:
    return read_plan(content_of(path), str(path))


def write_overrides(path: Path, overrides: Sequence[Override]) -> None:
    write(path, write_toml(overrides))


def require_apart(written: Iterable[Path | None], read: Iterable[Path | None]) -> None:
    """Refuse to write over a file that the command reads, or to one file twice."""
    inputs, outputs = {path.resolve() for path in read if path}, set[Path]()
    for path in filter(None, written):
        if path.resolve() in inputs:
            raise InputError(f"{path}: It is an input, and would be written over.")
        if path.resolve() in outputs:
            raise InputError(f"{path}: It is named for two outputs.")
        outputs.add(path.resolve())


def write(path: Path, content: bytes) -> None:
    write_file(path, content)


def content_of(path: Path) -> bytes:
    """A file's bytes. One that is over the limit is refused unread."""
    most = limits()
    try:
        most.check_file(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size.
            content = file.read() if path.is_file() else file.read(most.file_bytes + 1)
        most.check_file(len(content))
    except RefusedError as refusal:
        raise TableError(str(path), refusal.problems) from None
    except OSError as error:
        raise InputError(f"{path}: It cannot be opened: {error.strerror}.") from error
    return content


def read_files(
    paths: Mapping[str, Sequence[Path]], into: Destination, options: ReadOptions | None = None
) -> Files:
    files = [file_at(path, kind, options) for kind in paths for path in dict.fromkeys(paths[kind])]
    checked = check_files(files, into)
    tables = {}
    for kind in dict.fromkeys(each.table.kind.name for each in checked):
        own = [each.table for each in checked if each.table.kind.name == kind]
        tables[kind] = pd.concat([table.rows for table in own], ignore_index=True)
        if kind == "experience" and len(own) == 1 and own[0].row_numbers is not None:
            tables[kind].index = pd.Index(own[0].row_numbers, name="row")
    if "experience" in tables and "earned_premium" not in tables["experience"]:
        raise InputError(
            f"{paths['experience'][0]}: The triangle needs a column or a sheet of earned_premium."
        )
    if "indices" in tables:
        sources = some_of([str(path) for path in paths["indices"]])
        require_series_limit(tables["indices"], sources, pd.DataFrame())
        rows = tables["indices"].drop_duplicates()
        clash = rows[rows.duplicated([c for c in rows.columns if c != "value"])]
        if not clash.empty:
            raise InputError(
                f"{sources} give different values of {clash['series'].iloc[0]} for "
                f"{clash['date'].iloc[0]}. Pass only one of them."
            )
    notes = [f"{each.file.name}: {note}" for each in checked for note in each.table.notes]
    warnings = [f"{each.file.name}: {told.text}" for each in checked for told in each.warnings]
    basis = next((each.table.basis for each in checked if each.table.basis), into.periods)
    return Files(tables, notes, warnings, basis)


def require_indices(tables: Mapping[str, pd.DataFrame], names: Sequence[str]) -> None:
    known = list(tables["indices"]["series"].unique()) if "indices" in tables else []
    if unknown := [name for name in names if name not in known]:
        have = f"The indices are {some_of(known, 10)}." if known else "Give one with --indices."
        raise InputError(f"There is no index called {unknown[0]}. {have}")


def at_loss_costs(
    tables: Mapping[str, pd.DataFrame], on: date | None
) -> tuple[pd.DataFrame, list[str]]:
    """The exposure at loss cost × multiplier, as a book's is priced, with the remarks on that."""
    if "exposure" not in tables or "classes" not in tables:
        raise InputError("--multipliers needs --classes and --exposure too.")
    found = price_exposure(
        tables["exposure"], tables["classes"], tables["multipliers"], pd.DataFrame(), on
    )
    return found.rows, [*found.warnings, *found.notes]


def read_rating_files(
    paths: Mapping[str, Path],
    plans: Sequence[Plan],
    options: ReadOptions | None = None,
    on: date | None = None,
) -> tuple[tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame], list[str]]:
    """Classes, exposure and claims, and the reader's notes. There may be no claims.

    With multipliers among the `paths`, the exposure is priced at those in force `on` that day.
    """

    def read(kind: str) -> Table:
        file = replace(file_at(paths[kind], kind, options), may_be_empty=kind == "claims")
        return check_file(file, Destination()).table

    tables = dict(zip(paths, in_threads(read, paths), strict=True))
    classes, exposure, claims = (tables[kind.name].rows for kind in RATING)
    notes = [f"{paths[k]}: {text}" for k, t in tables.items() for text in (*t.warnings, *t.notes)]
    try:
        if priced := "multipliers" in tables:
            exposure, remarks = at_loss_costs({k: t.rows for k, t in tables.items()}, on)
            notes += remarks
        for plan in plans:
            rates = tuple(
                each for each in needed_rates(plan) if not priced or each != "manual_rate"
            )
            require_columns(classes, "classes", rates)
    except InputError as error:
        raise InputError(f"{paths['classes']}: {error}") from None
    return (classes, exposure, claims), notes


def read_policy_files(
    policies: Path, classes: Path, multipliers: Path, options: ReadOptions | None = None
) -> tuple[PolicyBook, list[str], list[str]]:
    """The policies with their rates, and the reader's warnings and notes."""
    paths = {"policies": policies, "classes": classes, "multipliers": multipliers}
    tables = {path: read_file(path, kind, options=options) for kind, path in paths.items()}
    if "loss_cost" not in tables[classes].rows:
        raise InputError(f"{classes}: The classes table needs a column loss_cost.")
    warnings = [f"{path}: {text}" for path, table in tables.items() for text in table.warnings]
    notes = [f"{path}: {text}" for path, table in tables.items() for text in table.notes]
    return PolicyBook(*(tables[path].rows for path in paths.values())), warnings, notes
