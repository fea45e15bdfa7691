"""Typed corrections to rate changes and benefit changes, checked as a file's rows are."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import pandas as pd

from data.files.exporting import as_percent
from data.reading import TableError
from data.reading.checks.odd_dates import check_dates
from data.reading.checks.rules import problems_in, with_defaults
from data.reading.problems import RefusedError, refuse_any
from data.reading.values.names import Coded
from data.tables import BENEFIT_CHANGES, RATE_CHANGES, TableKind
from data.versions.anomalies.findings import Anomaly
from forecasting import InputError
from forecasting.core.errors import some_of
from services.books.stored import Book
from services.intake.uploads import Incoming, Receipt, problem_lines
from services.workspace import Workspace

TYPED = {kind.name: kind for kind in (RATE_CHANGES, BENEFIT_CHANGES)}
_NAME = "The typed correction"


def as_typed(space: Workspace, book: Book, kind: TableKind) -> list[dict[str, Any]]:
    """The stored rows as text, newest first, with each change in percent.

    Each also holds itself under `was`, which tells what was edited when it comes back.
    """
    rows = space.results.table(book, kind.name).reindex(columns=[c.name for c in kind.columns])
    rows = with_defaults(rows.astype(object), kind).fillna("")
    rows = rows.sort_values("effective_date", ascending=False, kind="stable")
    rows["change"] = [as_percent(change) for change in rows["change"]]
    texts = (dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy())
    return [{**row, "was": row} for row in texts]


def _over_stored(
    typed: Sequence[Mapping[str, Any]], stored: list[dict[str, Any]], actor: str
) -> list[Mapping[str, Any]]:
    """The edits, made to the rows now stored, so that what a colleague has since saved stays."""
    unseen = [row["was"] for row in stored]
    rows: list[Mapping[str, Any]] = []
    for number, row in enumerate(typed, 1):
        was = row.get("was")
        if was in unseen:
            unseen.remove(was)
        elif was and not row.get("remove"):
            if any(row.get(name) != text for name, text in was.items()):
                raise InputError(
                    f"Row {number} was changed or removed by {actor} since you opened it. Mark it "
                    "Remove to save your other edits, and then edit it as it now stands."
                )
            rows.append({})
            continue
        rows.append(row)
    return [*rows, *unseen]


def save(
    space: Workspace,
    book: Book,
    kind: TableKind,
    typed: Sequence[Mapping[str, Any]],
    *,
    note: str,
    actor: str,
) -> Receipt:
    """`typed` is the whole table, written as `as_typed` writes it.

    A row that is marked `remove`, or not filled in, is left out.
    """
    if kind.name in book.versions:
        typed = _over_stored(typed, as_typed(space, book, kind), book.versions[kind.name].actor)
    kept = {
        number: cells
        for number, row in enumerate(typed, 1)
        if not row.get("remove") and (cells := _cells(row, kind))
    }
    if not kept:
        raise InputError(
            "No rows are left. To stop using the table, choose Clear on the Data page."
        )
    rows, texts = _checked(kept, kind)
    stored = space.results.table(book, kind.name)
    _require_known_segments(space, book, rows, stored)
    # A change that was not touched must not move by a rounding in its last digit.
    exact = {float(f"{each:.13g}"): each for each in stored.get("change", ())}
    rows["change"] = [exact.get(float(f"{each:.13g}"), each) for each in rows["change"]]
    rows = rows.sort_values([c for c in kind.key if c in rows], kind="stable", ignore_index=True)
    warnings = tuple(Anomaly("reading", text) for text in texts)
    incoming = Incoming(kind, rows, _NAME, origin="Typed correction", warnings=warnings)
    return space.uploads.save(book, incoming, replace=True, actor=actor, note=note)


def _cells(row: Mapping[str, Any], kind: TableKind) -> dict[str, str] | None:
    cells = {c.name: " ".join(str(row.get(c.name) or "").split()) for c in kind.columns}
    return cells if any(cells[c.name] for c in kind.columns if not c.default) else None


def _checked(kept: dict[int, dict[str, str]], kind: TableKind) -> tuple[pd.DataFrame, list[str]]:
    """The rows and their warnings, by the rules for a file. `kept` is by the grid's row number."""
    for number, cells in kept.items():
        for column in kind.columns:
            place, text = f"Row {number}, {column.name.replace('_', ' ')}", cells[column.name]
            if column.required and not text:
                raise InputError(f"{place}: It is blank.")
            if column.choices and text not in ("", *column.choices):
                raise InputError(f"{place}: Choose one from the list.")
    rows = pd.DataFrame.from_dict(kept, orient="index", dtype="str")
    rows = rows.mask(rows == "").dropna(axis="columns", how="all")
    rows["change"] = [float(Decimal(percent) / 100) for percent in rows["change"]]
    try:
        refuse_any(problems_in(rows, kind))
        return rows, list(check_dates(rows, Coded(rows), kind, {}, date.today()))
    except RefusedError as refusal:
        raise InputError(" ".join(problem_lines(TableError(_NAME, refusal.problems))[:3])) from None


def _require_known_segments(
    space: Workspace, book: Book, rows: pd.DataFrame, stored: pd.DataFrame
) -> None:
    """A misspelled segment's change would apply to nothing."""
    if "segment" not in rows or not (known := space.results.extent(book, "experience").segments):
        return
    allowed = {*known, *stored.get("segment", ())}
    if unknown := [name for name in rows["segment"].dropna() if name not in allowed]:
        raise InputError(
            f"There is no segment {unknown[0]} in the experience, which has {some_of(known, 10)}."
        )
