"""A long table that is searched, sorted and paged on the server: only a page of it is sent."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
import pandas as pd
from dash import MATCH, ClientsideFunction, Dash, Input, State, dcc, html

from pages.components import layout
from pages.components.grids import EVERY_COLUMN, EVERY_GRID, ag_grid, column_definition
from pages.components.layout import Node
from pages.view import View
from reports import wording
from reports.exhibits import Column

PAGE_ROWS = 20
_WRAPPED = {"wrapText": True, "autoHeight": True, "cellClass": "wrapped"}


@dataclass(frozen=True)
class Pager:
    """Its choices are the URL's `search`, `sort` and `page`. It opens on the first of `sorts`."""

    view: View
    name: str
    sorts: Mapping[str, str]
    noun: str = "risk"

    @property
    def search(self) -> str:
        return self.view.query.get("search", "")

    @property
    def sort(self) -> str:
        return self.view.pick("sort", list(self.sorts), next(iter(self.sorts)))

    def draw(
        self,
        rows: pd.DataFrame,
        columns: Sequence[Column],
        link: Callable[[str], str],
        download: str,
    ) -> list[Node]:
        """`rows` are searched and sorted already, and `link` gives the address of a `risk`.

        A column with nothing in it is left out.
        """
        if rows.empty:
            return [self._controls(), html.P(f"No risk's name contains '{self.search}'.")]
        last, asked = math.ceil(len(rows) / PAGE_ROWS), self.view.query.get("page", "")
        page = min(max(int(asked[:9]), 1), last) if asked.isdecimal() else 1
        start = (page - 1) * PAGE_ROWS
        shown = rows.iloc[start : start + PAGE_ROWS][[column.key for column in columns]]
        shown = shown.assign(href=[link(risk) for risk in shown["risk"]])
        turns = {"First": 1, "Previous": page - 1, "Next": page + 1, "Last": last}
        place = f"{start + 1:,} to {start + len(shown):,} of {len(rows):,}"
        everything = f"Download {wording.count(len(rows), self.noun)} (xlsx)"
        foot = layout.box(
            "inline pager",
            html.Span(place, className="hint"),
            *(
                dcc.Link(name, href=self._address(to), className="text-button")
                for name, to in turns.items()
                if 1 <= to <= last and to != page
            ),
            html.A(everything, href=download, className="text-button"),
        )
        return [self._controls(), self._table(shown, columns), foot]

    def _address(self, page: int) -> str:
        query = {name: value for name, value in self._here["query"].items() if value}
        return f"{self._here['path']}?{urlencode(query | {'page': page})}"

    @property
    def _here(self) -> dict[str, Any]:
        query = self.view.query | {"book": self.view.book.id}
        return {"path": self.view.url(self.view.path), "query": query, "sort": self.sort}

    def _controls(self) -> Node:
        return layout.box(
            "rating-fields",
            dcc.Store(id={"pager": self.name, "part": "here"}, data=self._here),
            dmc.TextInput(
                id={"pager": self.name, "part": "search"},
                label="Search",
                placeholder="Part of a name",
                value=self.search,
                debounce=300,
            ),
            layout.select({"pager": self.name, "part": "sort"}, "Sort by", self.sorts, self.sort),
        )

    def _table(self, rows: pd.DataFrame, columns: Sequence[Column]) -> Node:
        table = ag_grid(
            {"table": self.name, "part": "page"},
            rowData=rows.astype(object).where(rows.notna(), None).to_dict("records"),
            columnDefs=[
                column_definition(column, first=False)
                | (_WRAPPED if column.holds == "text" and column.width >= 200 else {})
                for column in columns
                if (rows[column.key].notna() & (rows[column.key] != "")).any()
            ],
            # The grid could sort only the page that it holds.
            defaultColDef=EVERY_COLUMN | {"sortable": False},
            dashGridOptions=EVERY_GRID | {"domLayout": "autoHeight"},
            style={"height": None},
        )
        return html.Div(table, className="grid")


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("ratelevel", "find"),
        Input({"pager": MATCH, "part": "search"}, "value"),
        Input({"pager": MATCH, "part": "sort"}, "value"),
        State({"pager": MATCH, "part": "here"}, "data"),
        prevent_initial_call=True,
    )
