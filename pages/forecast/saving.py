"""Save a choice as soon as it is made. Only the field that was touched is written."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, State, ctx, dcc

from data.documents import Choices
from forecasting import InputError, Term
from pages.components.layout import Node
from pages.forecast.controls import terms_in_force
from pages.wiring import callback, redraw
from server import workspace
from server.access import Role, actor
from services.books import Book
from services.choosing import selections_of, with_own, with_selection
from services.jobs import run_job

_SUBJECT = "forecast-subject"
_Value = Any  # whatever the control holds


def subject(book: str, segment: str) -> Node:
    return dcc.Store(id=_SUBJECT, data={"book": book, "segment": segment})


def register(app: Dash) -> None:
    about = State(_SUBJECT, "data")

    @callback(app, Role.ACTUARY, Input({"choice": ALL, "item": ALL}, "value"), about)
    def choose(_values: list[object], where: dict[str, str]) -> None:
        # Controls that a drawing adds or removes also land here, several at once.
        if len(ctx.triggered) == 1 and ctx.triggered_id:
            field, item = ctx.triggered_id["choice"], ctx.triggered_id["item"]
            value = ctx.triggered[0]["value"]
            note = f"{field.replace('_', ' ').capitalize()} {item}".strip()
            _save(where, note, lambda book: _changed(book, where["segment"], field, item, value))

    @callback(app, Role.ACTUARY, Input({"action": ALL, "item": ALL}, "n_clicks"), about)
    def act(_clicks: list[int | None], where: dict[str, str]) -> None:
        if len(ctx.triggered) != 1 or not ctx.triggered[0]["value"]:
            return
        segment, period = where["segment"], ctx.triggered_id["item"]

        def excluding(book: Book) -> Choices:
            periods = [*selections_of(book.choices, segment).exclude, period]
            return _changed(book, segment, "exclude", "", periods)

        if ctx.triggered_id["action"] == "exclude":
            _save(where, "Exclude", excluding)
        else:
            _save(where, "Reset", lambda _book: Choices())


def _save(where: dict[str, str], note: str, change: Callable[[Book], Choices]) -> None:
    space = workspace()

    def work() -> None:
        book = space.books.open(where["book"])
        if (choices := change(book)) == book.choices:
            return
        if choices != Choices():
            space.results.forecast(book, choices)  # one that cannot be computed is not saved
        own = choices.by_segment != book.choices.by_segment and where["segment"]
        space.books.save_choices(book, choices, f"{note}, for {own or 'the book'}", actor().name)
        redraw(saved=True)

    try:
        # In turn, so that a quick second choice builds on the first.
        run_job(f"choices {where['book']}", work)
    except InputError as error:
        redraw(error=f"Not saved. {error}")


def _changed(book: Book, segment: str, field: str, item: str, value: _Value) -> Choices:
    choices, value = book.choices, None if value == "" else value
    if field == "scope":
        return with_own(choices, segment, own=value == "own")
    if field == "horizon":
        return replace(choices, horizon=value)
    if field == "exclude":
        value = tuple(sorted(set(value)))
    elif field in ("terms", "form", "lag"):
        shown = terms_in_force(workspace().results.forecast(book)[segment])
        terms = {term.index: term for term in shown}
        if field == "terms":
            terms = {name: terms.get(name, Term(name)) for name in value}
        else:
            setting: dict[str, Any] = {field: int(value) if field == "lag" else value}
            terms[item] = replace(terms.get(item, Term(item)), **setting)
        if tuple(terms.values()) == shown:
            return choices
        field, value = "terms", tuple(terms.values())
    return with_selection(choices, segment, {field: value})
