"""The whole book under one plan. Only a page of its rows ever leaves the server."""

import math

import dash_ag_grid as dag
import dash_mantine_components as dmc
import pandas as pd
from dash import Dash, Input, dcc, html

from pages.components import charts, layout
from pages.components.grids import Column, column_definition, grid
from pages.components.layout import Node
from pages.rating import place
from pages.view import View
from pages.wiring import callback
from rating import BookRating
from server.access import Role
from services import mods, wording
from services.plans import BookPlan

PAGE_ROWS, _PROBLEMS_SHOWN = 20, 50
CREDIT, DEBIT = "#067647", "#b42318"  # --better and --worse
_FIRST_SORT = next(iter(mods.SORTS))
_COLUMNS = (
    Column("risk", "Risk", width=150, renderer="Link"),
    Column("mod", "Mod", "factor", 70),
    Column("minimum_mod", "Minimum mod", "factor"),
    Column("controllable_mod", "Controllable", "factor"),
    Column("expected", "Expected losses", "amount"),
    Column("actual", "Actual losses", "amount"),
    Column("claims", "Claims", "whole"),
    Column("annual_premium", "Manual premium", "amount"),
    Column("modified_premium", "Modified premium", "amount"),
    Column("reason", "Remark", width=260),
)


def draw(view: View, chosen: BookPlan) -> list[Node]:
    if empty := place.missing_tables(view):
        return [empty]
    rated = view.workspace.mods.rating(view.book, chosen.plan, place.year(view))
    return [*cautions(view, rated), _summary(rated), _risks(view, chosen, rated)]


def cautions(view: View, rated: BookRating) -> list[Node]:
    found = []
    if not view.book.has("claims"):
        text = "This book has no claims table, so every risk is rated as free of losses."
        found.append(layout.notice("warning", text))
    if count := len(rated.problems):
        lines = [f"{risk}: {text}" for risk, text in rated.problems[:_PROBLEMS_SHOWN].to_numpy()]
        if count > _PROBLEMS_SHOWN:
            lines.append(f"And {count - _PROBLEMS_SHOWN:,} more, which the download lists.")
        risks = wording.count(rated.problems["risk"].nunique(), "risk")
        title = html.Strong(f"{risks} could not be rated")
        found.append(layout.notice("warning", title, layout.bullets(lines, 3)))
    return found


def remarks(notes: tuple[str, ...]) -> Node:
    """The page says that a plan is illustrative above every tab, so not here again."""
    shown = [note for note in notes if "illustrative" not in note and "What if:" not in note]
    return html.P(" ".join(shown), className="hint") if shown else None


def _summary(rated: BookRating) -> Node:
    spread, balance = mods.spread(rated), rated.off_balance
    tiles = layout.tiles(
        (
            "Off-balance",
            "Unknown" if balance is None else f"{balance:.3f}",
            "The mean mod, weighted by size",
        ),
        (
            "Risks rated",
            f"{spread.rated:,}",
            f"{spread.ineligible:,} ineligible, at a mod of 1; {spread.not_rated:,} not rated",
        ),
        ("Credits", f"{spread.credits:,}", "A mod below 1"),
        ("Debits", f"{spread.debits:,}", f"A mod above 1; {spread.unity:,} at exactly 1"),
    )
    title = f"The distribution of mods for {rated.rating_year}"
    about = "From policy years {} to {}.".format(*rated.years)
    if not spread.rated:
        return layout.card(title, about, tiles, remarks(rated.notes))
    bars = spread.bars
    traces = [
        charts.bars(name, own["from"], own["risks"], colour, ",", offset=0.002, width=0.046)
        for name, own, colour in (
            ("Credit", bars[bars["from"] < 1], CREDIT),
            ("Unity or debit", bars[bars["from"] >= 1], DEBIT),
        )
    ]
    axis = "Mod (the last bar is 3 and over)" if bars["to"].isna().any() else "Mod"
    chart = charts.chart(
        title, traces, charts.Axis("Risks", ","), x=charts.Axis(axis, ".2f"), height=250
    )
    columns = [
        Column("from", "Mod from", "factor"),
        Column("to", "To below", "factor"),
        Column("risks", "Risks", "amount"),
    ]
    figures = grid("distribution", bars, columns)
    return layout.card(title, about, tiles, chart, remarks(rated.notes), figures=figures)


def _risks(view: View, chosen: BookPlan, rated: BookRating) -> Node:
    search, sort = view.query.get("search", ""), view.pick("sort", list(mods.SORTS), _FIRST_SORT)
    rows, here = mods.listing(rated, search, sort), place.here(view)
    last, asked = max(math.ceil(len(rows) / PAGE_ROWS), 1), view.query.get("page", "")
    page = min(max(int(asked), 1), last) if asked.isdecimal() else 1
    start = (page - 1) * PAGE_ROWS
    shown = rows.iloc[start : start + PAGE_ROWS]
    download = place.address(
        {"plan": chosen.address, "search": search, "sort": sort},
        f"books/{view.book.id}/mods.xlsx",
        year=view.query.get("year"),
    )
    controls = [
        dmc.TextInput(
            id="mods-search",
            label="Search",
            placeholder="Part of a name",
            value=search,
            debounce=True,
        ),
        dmc.Select(
            id="mods-sort",
            label="Sort by",
            data=[{"value": key, "label": label} for key, label in mods.SORTS.items()],
            value=sort,
            allowDeselect=False,
        ),
    ]
    steps = [
        dcc.Link(name, href=place.address(here, page=str(to)), className="text-button")
        for name, to in (("First", 1), ("Previous", page - 1), ("Next", page + 1), ("Last", last))
        if 1 <= to <= last and to != page
    ]
    foot = [
        html.Span(f"{start + 1:,} to {start + len(shown):,} of {len(rows):,}", className="hint"),
        *steps,
        html.A(
            f"Download {wording.count(len(rows), 'risk')} (xlsx)",
            href=download,
            className="text-button",
        ),
    ]
    found = [_table(view, shown, rated.plan.mod_decimals), html.Div(foot, className="inline pager")]
    return layout.card(
        "Risks",
        "Open a name for its worksheet. Losses are over the experience period, and premium a year.",
        html.Div(controls, className="rating-fields"),
        *(found if len(rows) else [html.P(f"No risk's name contains '{search}'.")]),
    )


def _table(view: View, rows: pd.DataFrame, decimals: int) -> Node:
    rows = rows[[column.field for column in _COLUMNS]]
    rows = rows.assign(href=[place.worksheet_link(view, risk) for risk in rows["risk"]])
    mod = {"function": f"params.value == null ? '' : d3.format('.{decimals}f')(params.value)"}
    table = dag.AgGrid(
        id={"table": "risks", "part": "page"},
        rowData=rows.astype(object).where(rows.notna(), None).to_dict("records"),
        columnDefs=[
            column_definition(column, first=False)
            | ({"valueFormatter": mod} if column.shows == "factor" else {})
            for column in _COLUMNS
            if column.field != "reason" or rows["reason"].any()
        ],
        # The grid could sort only the page that it holds.
        defaultColDef={"wrapHeaderText": True, "autoHeaderHeight": True, "sortable": False},
        dashGridOptions={
            "domLayout": "autoHeight",
            "rowHeight": 34,
            "enableCellTextSelection": True,
            "suppressMovableColumns": True,
            "animateRows": False,
        },
        style={"height": None},
    )
    return html.Div(table, className="grid")


def register(app: Dash) -> None:
    @callback(
        app, Role.VIEWER, Input("mods-search", "value"), Input("mods-sort", "value"), place.PLACE
    )
    def find(search: str, sort: str, here: place.Place) -> None:
        if (search, sort) != (here.get("search", ""), here.get("sort", _FIRST_SORT)):
            place.go(here, search=search, sort=sort, page=None)
