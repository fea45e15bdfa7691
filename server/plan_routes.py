"""Plans as TOML, and a whole book's mods as a workbook."""

from dataclasses import dataclass

import pandas as pd
from flask import Blueprint, Response, request

from data.plan_toml import read_plan_among, write_plan
from data.workbook import Worksheet, workbook
from rating import InputError
from rating.headings import heading
from rating.plan_fields import DatedPlan
from server.access import Role, actor, requires, sees_claims
from server.transfers import Answer, attachment, receive
from services import mods
from services.books import Book, NoSuchBookError
from services.plans import NoSuchPlanError, PlanShelf
from services.uploads import Receipt
from services.workspace import Workspace

_MONEY = ("payroll", "premium", "expected", "actual", "incurred", "size", "discount", "ballast")


@dataclass(frozen=True)
class PlanReceipt(Receipt):
    plan: str = ""  # its key, for a link to it


def shelf_blueprint(name: str, workspace: Workspace, shelf: PlanShelf[DatedPlan]) -> Blueprint:
    """A family's plans as TOML. Routes that are added to it may raise InputError."""
    routes = Blueprint(name, __name__)

    @routes.get(f"/books/<book>/{shelf.route}/<address>.toml")
    @requires(Role.VIEWER)
    def download(book: str, address: str) -> Response:
        found = shelf.open(workspace.books.open(book), address)
        return attachment(write_plan(found.plan), f"{book}-{found.key}-v{found.number}.toml")

    @routes.post(f"/books/<book>/{shelf.route}")
    @requires(Role.ACTUARY)
    def upload(book: str) -> Answer:
        def load(content: bytes, name: str) -> Receipt:
            opened, plan = workspace.books.open(book), read_plan_among(shelf.kinds, content, name)
            found = shelf.load(opened, plan, name, content, actor().name)
            known = found in shelf.all(opened).values()
            verb = "is the same as" if known else "is saved as"
            return PlanReceipt(f"{name} {verb} {found.label}", (), plan=found.key)

        return receive(load)

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        missing = isinstance(error, NoSuchBookError | NoSuchPlanError)
        return Response(str(error), 404 if missing else 422, mimetype="text/plain")

    return routes


def blueprint(workspace: Workspace) -> Blueprint:
    routes = shelf_blueprint("plans", workspace, workspace.plans)

    @routes.get("/books/<book>/mods.xlsx")
    @requires(Role.VIEWER)
    def book_mods(book: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        chosen = workspace.plans.open(opened, asked.get("plan"))
        rated = workspace.mods.rating(opened, chosen.plan, mods.read_year(asked.get("year")))
        rated = rated if sees_claims() else mods.without_claims(rated)
        rows = mods.listing(rated, asked.get("search", ""), asked.get("sort", "-mod"))
        about = [
            ("Plan", chosen.label),
            ("Year rated", rated.rating_year),
            ("Experience period", "{} to {}".format(*rated.years)),
            ("Off-balance of the whole book", rated.off_balance),
            ("Names containing", asked.get("search")),
            *(("Note", note) for note in rated.notes),
        ]
        sheets = [_sheet("Mods", rows), _sheet("Problems", rated.problems), _about(opened, about)]
        return attachment(workbook(sheets), f"{book}-mods.xlsx")

    @routes.get("/books/<book>/comparison.xlsx")
    @requires(Role.VIEWER)
    def comparison(book: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        before, after = (workspace.plans.open(opened, asked.get(k)) for k in ("plan", "against"))
        year = mods.read_year(asked.get("year"))
        found = workspace.mods.compare(opened, before.plan, after.plan, year)
        about: list[tuple[str, object]] = [
            ("Before", before.label),
            ("After", after.label),
            ("Year rated", workspace.mods.rating(opened, before.plan, year).rating_year),
            ("Size", heading(found.sized_by)),
            *(("Left out", name) for name in found.left_out),
        ]
        sheets = [_sheet("Risks", found.risks), _sheet("By size", found.by_size)]
        return attachment(workbook([*sheets, _about(opened, about)]), f"{book}-comparison.xlsx")

    return routes


def _sheet(name: str, rows: pd.DataFrame) -> Worksheet:
    formats = [
        "#,##0" if set(column.split("_")) & set(_MONEY) else "General" for column in rows.columns
    ]
    if "status" in rows:
        rows = rows.assign(status=rows["status"].str.replace("_", " "))
    return Worksheet(
        name, [heading(column) for column in rows.columns], rows.to_numpy(dtype=object), formats
    )


def _about(book: Book, lines: list[tuple[str, object]]) -> Worksheet:
    provenance = [
        ("Book", book.settings.name),
        ("Data", "SIMULATED" if book.settings.simulated else ""),
        ("Versions", ", ".join(f"{kind} {book.number(kind)}" for kind in mods.TABLES)),
        ("Source", book.settings.source),
    ]
    return Worksheet("About", ["Ratelevel", ""], [row for row in (*provenance, *lines) if row[1]])
