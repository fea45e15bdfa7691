"""What the Pricing page's tabs have in common."""

from dash import dcc, html

from forecasting import InputError
from forecasting.core.errors import some_of
from pages.components import grids, layout
from pages.components.layout import Node
from pages.rating import place
from pages.view import View
from rating.pricing.policies import ONLY_SEGMENT
from reports.exhibits import Exhibit
from server import workspace
from services.rating.pricing import Pricing

PATH = "pricing"


def address(view: View, **changes: str | None) -> str:
    return place.address(place.here(view), PATH, **changes)


def named(*states: str) -> str:
    """As a sentence names them."""
    return "the book" if states == (ONLY_SEGMENT,) else some_of(states)


def linked(view: View, exhibit: Exhibit) -> Exhibit:
    """Each state's name opens the same tab for that state alone."""
    if exhibit.columns[0].key != "segment" or len({row["segment"] for row in exhibit.rows}) < 2:
        return exhibit
    return grids.linked(exhibit, lambda state: address(view, segment=state, split=None))


def as_drawn(here: place.Place, seen: str, *, indicated: bool = False) -> Pricing:
    """In a callback: the book, if it is still as the page showed it."""
    space = workspace()
    book = space.books.open(here["book"])
    if book.fingerprint != seen:
        raise InputError("The book has changed since this was priced. Reload the page.")
    return Pricing(space.results, book, space.results.indication(book) if indicated else None)


def saved_multipliers(view: View, outcome: str) -> list[Node]:
    """The receipt that a callback left under that name, and what to do next."""
    if not (receipt := view.outcome.get(outcome)):
        return []
    onward: list[Node] = []
    if receipt["version"] and view.book.has("policies"):
        href = address(view, tab="circular", circular=view.outcome["day"])
        onward = [dcc.Link("Price it, and add it to the rate changes", href=href)]
    elif receipt["version"] and view.has_experience:
        href = view.link("data", table="rate_changes")
        onward = [
            "The review knows of it only once it is in ",
            dcc.Link("the rate changes", href=href),
            ".",
        ]
    saved = layout.notice("success", html.Strong(receipt["title"]), html.P(onward))
    return [saved, layout.listed("warning", receipt["warnings"])]
