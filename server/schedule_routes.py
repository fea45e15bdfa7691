"""Schedule plans as TOML, and a whole book's factors and improvements as workbooks."""

import pandas as pd
from flask import Blueprint, Response, request

from data.workbook import Worksheet, workbook
from rating.headings import heading
from server.access import Role, requires
from server.plan_routes import shelf_blueprint
from server.transfers import attachment
from services.listing import listed
from services.mods import read_year
from services.schedules import SAFETY_SORTS, SORTS, table_for
from services.workspace import Workspace

_MONEY = ("payroll", "manual_premium", "scheduled_premium", "premium_saved", "cost")


def blueprint(workspace: Workspace) -> Blueprint:
    schedules = workspace.schedules
    routes = shelf_blueprint("schedules", workspace, schedules.plans)

    @routes.get("/books/<book>/<any(schedule, safety):what>.xlsx")
    @requires(Role.VIEWER)
    def listing(book: str, what: str) -> Response:
        opened, asked = workspace.books.open(book), request.args
        chosen, year = schedules.plans.open(opened, asked.get("plan")), read_year(asked.get("year"))
        rated = schedules.rating(opened, chosen.plan, year)
        title, rows, sorts = "Schedule factors", rated.risks, SORTS
        if what == "safety":
            rows = schedules.safety(opened, chosen.plan, year).improvements
            title, sorts = "Improvements", SAFETY_SORTS
        rows = listed(rows, sorts, asked.get("search", ""), asked.get("sort", next(iter(sorts))))
        kinds = (table_for(chosen.plan), "classes", "exposure")
        about = [
            ("Book", opened.settings.name),
            ("Data", "SIMULATED" if opened.settings.simulated else ""),
            ("Versions", ", ".join(f"{kind} {opened.number(kind)}" for kind in kinds)),
            ("Source", opened.settings.source),
            ("Plan", chosen.label),
            ("Year rated", year),
            ("Off-balance of the whole book", rated.off_balance),
            ("Names containing", asked.get("search")),
            *(("Note", note) for note in rated.notes),
        ]
        sheets = [
            _sheet(title, rows),
            _sheet("Problems", rated.problems.drop(columns="row")),
            Worksheet("About", ["Ratelevel", ""], [line for line in about if line[1]]),
        ]
        return attachment(workbook(sheets), f"{book}-{what}.xlsx")

    return routes


def _sheet(name: str, rows: pd.DataFrame) -> Worksheet:
    headings = [heading(column) for column in rows.columns]
    formats = ["#,##0" if column in _MONEY else "General" for column in rows.columns]
    return Worksheet(name, headings, rows.to_numpy(dtype=object), formats)
