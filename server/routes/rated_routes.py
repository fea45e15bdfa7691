"""A rated book's tables as workbooks: with column names for scripts, or `headings=words`."""

from collections.abc import Iterable, Iterator

import pandas as pd
from flask import Blueprint, Response, request

from data.files.workbook import Worksheet, require_room, workbook
from rating import BookRating
from rating.core.headings import heading
from rating.experience.worksheets import period_in_words
from rating.premium import BookPremium
from rating.schedule import ScheduleRating
from reports.exhibits.rating.figures import columns
from server.access import Role, requires, sees_claims
from server.routes.transfers import attachment
from services.books.stored import Book
from services.rating import manual_rates, mods, premium
from services.rating.listing import listed
from services.rating.schedules import SAFETY_SORTS, SORTS, table_for
from services.workspace import Workspace

_Line = tuple[str, object]


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("rated", __name__)

    @routes.get("/books/<book>/mods.xlsx")
    @requires(Role.VIEWER)
    def book_mods(book: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        chosen = workspace.mods.plan_for(opened, asked.get("plan"), asked.get("year"))
        rated = workspace.mods.rating(opened, chosen.plan, mods.read_rating_date(asked.get("year")))
        rated = rated if sees_claims() else rated.without_claims()
        rows = _listed(rated.risks, mods.SORTS)
        lines = [
            ("Plan", chosen.label),
            ("Year rated", rated.rating_year),
            ("Rating date", str(rated.rating_date)),
            ("Experience period", period_in_words(rated)),
            ("Off-balance of the whole book", rated.off_balance),
            *_remarks(rated),
        ]
        return _download(
            workspace, opened, "mods", {"Mods": rows, "Problems": rated.problems}, lines
        )

    @routes.get("/books/<book>/comparison.xlsx")
    @requires(Role.VIEWER)
    def comparison(book: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        before = workspace.mods.plan_for(opened, asked.get("plan"), asked.get("year"))
        after = workspace.mods.plan_for(opened, asked.get("against"), asked.get("year"))
        year = mods.read_rating_date(asked.get("year"))
        found = workspace.mods.compare(opened, before.plan, after.plan, year)
        lines: list[_Line] = [
            ("Before", before.label),
            ("After", after.label),
            ("Year rated", workspace.mods.rating(opened, before.plan, year).rating_year),
            ("Size", _heading(found.sized_by)),
            *(("Left out", name) for name in found.left_out),
        ]
        tables = {"Risks": found.risks, "By size": found.by_size}
        return _download(workspace, opened, "comparison", tables, lines)

    @routes.get("/books/<book>/<any(schedule, safety):what>.xlsx")
    @requires(Role.VIEWER)
    def factors(book: str, what: str) -> Response:
        opened, asked, schedules = workspace.books.open(book), request.args, workspace.schedules
        chosen = schedules.plan_for(opened, asked.get("plan"), asked.get("year"))
        day = mods.read_rating_date(asked.get("year"))
        rated = schedules.rating(opened, chosen.plan, day)
        title, rows, sorts = "Schedule factors", rated.risks, SORTS
        if what == "safety":
            rows = schedules.safety(opened, chosen.plan, day).improvements
            title, sorts = "Improvements", SAFETY_SORTS
        lines = [
            ("Plan", chosen.label),
            ("Year rated", rated.rating_year),
            ("Off-balance of the whole book", rated.off_balance),
            *_remarks(rated),
        ]
        tables = {title: _listed(rows, sorts), "Problems": rated.problems.drop(columns="row")}
        return _download(
            workspace, opened, what, tables, lines, (table_for(chosen.plan), *mods.NEEDED)
        )

    @routes.get("/books/<book>/premium.xlsx")
    @requires(Role.VIEWER)
    def premiums(book: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        day = mods.read_rating_date(asked.get("on"))
        terms = workspace.premium.terms(opened, asked.get("plan"), day)
        rated = workspace.premium.rated(opened, terms)
        rated = rated if sees_claims() else rated.without_claims()
        segment = asked.get("segment", "")
        rows = _listed(premium.risks_in(rated, segment), premium.SORTS)
        lines = [
            *(("Plan", each.label) for each in terms.used),
            ("Rating date", terms.on.isoformat()),
            ("Payroll of", rated.policy_year),
            ("Net pricing factor of the whole book", rated.total["merit_factor"]),
            ("With payroll in", segment),
            *_remarks(rated),
        ]
        tables = {"Premiums": rows.drop(columns="minimums"), "Left out": rated.left_out}
        return _download(workspace, opened, "premium", tables, lines, terms.tables)

    return routes


def _listed(rows: pd.DataFrame, sorts: dict[str, str]) -> pd.DataFrame:
    asked = request.args
    return listed(rows, sorts, asked.get("search", ""), asked.get("sort", next(iter(sorts))))


def _remarks(rated: BookRating | ScheduleRating | BookPremium) -> Iterator[_Line]:
    yield "Names containing", request.args.get("search")
    yield from (("Warning", warning.text) for warning in rated.doubts)
    yield from (("Note", note) for note in rated.notes)


def _download(
    workspace: Workspace,
    book: Book,
    what: str,
    tables: dict[str, pd.DataFrame],
    lines: Iterable[_Line],
    kinds: Iterable[str] = mods.TABLES,
) -> Response:
    """A sheet for each table, and then one about them. `kinds` are the tables they are from."""
    kinds = [*kinds, *manual_rates.sources(workspace.results, book)]
    provenance = [
        ("Book", book.settings.name),
        ("Data", "SIMULATED" if book.settings.simulated else ""),
        ("Versions", ", ".join(f"{kind} {book.number(kind)}" for kind in kinds)),
        ("Source", book.settings.source),
    ]
    about = Worksheet("About", ["Ratelevel", ""], [row for row in (*provenance, *lines) if row[1]])
    sheets = [_sheet(name, rows) for name, rows in tables.items()]
    return attachment(workbook([*sheets, about]), f"{book.id}-{what}.xlsx")


def _sheet(name: str, rows: pd.DataFrame) -> Worksheet:
    require_room(name, len(rows))
    if "status" in rows and _in_words():
        rows = rows.assign(status=rows["status"].str.replace("_", " "))
    formats = ["#,##0" if each.holds == "amount" else "General" for each in columns(*rows.columns)]
    return Worksheet(name, [*map(_heading, rows.columns)], rows.to_numpy(dtype=object), formats)


def _in_words() -> bool:
    return request.args.get("headings") == "words"


def _heading(column: str) -> str:
    return heading(column) if _in_words() else column
