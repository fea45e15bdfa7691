"""The All books page: each book's latest review, and what needs attention."""

from dataclasses import replace
from urllib.parse import urlencode

from dash import Dash, dcc, html

from forecasting import InputError
from pages.components import forms, kinds, layout, plain
from pages.components.layout import Node
from pages.shell import add_page
from pages.view import View
from reports import wording
from reports.exhibits.executive.all_books import side_by_side, tests
from reports.standing import TOPICS, AllBooks, Standing
from server.access import Role
from services.review.all_books import all_books

_THRESHOLD = "shortfall"
# Where each finding is explained. The rest are on the Overview.
_DETAIL = {"losses": ("backtest", {"tab": "actual"}), "overdue": ("data", {})}


def register(_app: Dash) -> None:
    add_page(__name__, "books", "All books", Role.VIEWER, draw)


def draw(view: View) -> list[Node]:
    typed = forms.Query(view.query)
    try:
        shown = all_books(view.workspace, typed.read(kinds.PERCENT, _THRESHOLD))
    except InputError as error:
        typed.errors[_THRESHOLD] = str(error)
        shown = all_books(view.workspace)
    threshold = kinds.PERCENT.show(shown.threshold)
    field = typed.field(
        _THRESHOLD, label="Shortfall over", placeholder=threshold, className="query query-target"
    )
    address = f"{view.url('brief.pdf')}?{urlencode({_THRESHOLD: f'{shown.threshold:.10g}'})}"
    # With an id, a click waits until a threshold that was just typed is in the address.
    brief = html.A("Download the brief", id="brief", href=address, className="button quiet")
    before, figure, after = shown.headline()
    return [
        layout.hero(
            [html.P("All books", className="eyebrow")],
            [field, brief],
            html.H1([before, html.Strong(figure), after]),
            _lead(shown),
            _table(view, shown),
        ),
        *(_findings(view, shown, book) for book in shown.reviewed),
        _checks(shown),
    ]


def _lead(shown: AllBooks) -> Node:
    text = "Each figure is from the book's latest locked or approved review, and none from a draft."
    if waiting := len(shown.unreviewed):
        text += f" {wording.count(waiting, 'book')} {'has' if waiting == 1 else 'have'} none."
    if any(each.simulated for each in shown.reviewed):
        text += " Simulated books describe no real business."
    return html.P(text, className="lead")


def _address(view: View, book: Standing, path: str = "", **query: str) -> str:
    number = str(book.review.number) if book.review else None
    return view.link(path, book=book.id, review=number, segment=None, **query)


def _table(view: View, shown: AllBooks) -> Node:
    books = [*shown.reviewed, *shown.unreviewed]
    exhibit = side_by_side(shown, books)
    rows = [
        row | {"href": _address(view, book)} for row, book in zip(exhibit.rows, books, strict=True)
    ]
    exhibit = replace(exhibit, rows=rows).without_blanks()
    wide_only = ("premium", "likely", "plan", "attention") if shown.reviewed else ()
    return plain.table("all-books", exhibit, wide_only=wide_only)


def _findings(view: View, shown: AllBooks, book: Standing) -> Node:
    items = []
    for topic, text in shown.findings(book):
        path, query = _DETAIL.get(topic, ("", {}))
        label = dcc.Link(TOPICS[topic], href=_address(view, book, path, **query))
        items.append(html.Div([html.Dt(label), html.Dd(text)]))
    for heading, text in book.outline().items():
        label = dcc.Link(heading, href=_address(view, book, "plan" if heading == "Plan" else ""))
        items.append(html.Div([html.Dt(label), html.Dd(layout.unbroken(text))]))
    if not items:
        return None
    about = f"{book.review.name}: {book.review.standing}" if book.review else None
    return layout.card(book.title, about, html.Dl(items, className="attention"))


def _checks(shown: AllBooks) -> Node:
    untested = [f"{book.title}: {text}" for book in shown.reviewed for text in book.untested()]
    return layout.card(
        "What is checked",
        None,
        layout.bullets(tests(shown.threshold)),
        html.H3("Not checked") if untested else None,
        layout.bullets(untested) if untested else None,
    )
