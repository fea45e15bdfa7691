"""Two sets of selections side by side, on the draft's data, with the bridge between them."""

from functools import partial
from typing import Any

from dash import ALL, Dash, State, ctx, html

from data.store.records import ConflictError
from forecasting import Indication, InputError
from forecasting.indication.results import Rates
from forecasting.review.effects import Key, differences
from forecasting.review.overrides import SELECTABLE, Override
from pages.components import forms, grids, jobs, kinds, layout, selecting
from pages.components.layout import Node
from pages.components.selecting import SUBJECT, Where
from pages.components.waterfall import unrounded, waterfall
from pages.view import DRAFT, View
from pages.wiring import on_click, redraw
from reports import wording
from reports.exhibits import Column, Exhibit
from reports.exhibits import figures as fig
from reports.exhibits.waterfall import Step
from server import workspace
from server.access import Role, actor
from services.review.peer import effects, selection_sets

_NAME, _SAVE = "set-name", "save-set"
_SIDES = {"one": "From", "other": "To"}


def draw(view: View, _indication: Indication, shown: Rates) -> list[Node]:
    space, book = view.workspace, view.book
    titles = selection_sets.titles(space, book)
    keys = {
        "one": view.pick("one", list(titles), list(titles)[1]),
        "other": view.pick("other", list(titles), DRAFT),
    }
    one, other = (selection_sets.overrides_of(space, book, key) for key in keys.values())
    asked = effects.comparing(book, one, other)
    found, waiting = jobs.worked_out(view, effects.between, asked, "The comparison")
    sides = [
        _side(view, side, key, titles, found[side].get(shown.segment) if found else None)
        for side, key in keys.items()
    ]
    names = [titles[key] for key in keys.values()]
    about = "Both are worked out on the draft's data. Adopting one puts it in the draft."
    return [
        layout.card("Two sets of selections", about, layout.box("sides", *sides), waiting),
        _bridge(found, shown.segment, *names) if found and found["moves"] else None,
        _differences(one, other, *names),
        _by_segment(found, *names) if found and found["moves"] and not shown.segment else None,
        _saving(view),
    ]


def _side(view: View, side: str, key: str, titles: dict[str, str], change: float | None) -> Node:
    own = view.overrides
    is_in_use = not differences(own, selection_sets.overrides_of(view.workspace, view.book, key))
    adopt = layout.button(f"Adopt {titles[key]}", {"adopt": key, "side": side})
    remove = layout.button("Remove this set", {"remove-set": key, "side": side}, "text-button")
    is_saved = any(each.key == key for each in selection_sets.saved(view.workspace, view.book))
    return layout.box(
        "stack tight",
        layout.select({"query": side}, _SIDES[side], titles, key),
        layout.tiles(("Indicated change", "…" if change is None else wording.change(change), "")),
        layout.box(
            "actions",
            layout.hint("The draft has these selections.") if is_in_use else adopt,
            remove if is_saved else None,
        ),
    )


def _label(keys: list[Key]) -> str:
    if len(keys) == 1:
        return wording.subject(*keys[0])
    kinds_of = dict.fromkeys(SELECTABLE[what].title.removesuffix(" in") for _, what, _ in keys)
    return f"{' with '.join(kinds_of)} ({len(keys)} selections)"


def _bridge(found: dict[str, Any], name: str, one: str, other: str) -> Node:
    if name not in found["one"] or name not in found["other"]:
        return layout.card("There is no bridge", "Only one of the sets gives an indication.")
    start, end = found["one"][name], found["other"][name]
    moves = [
        Step(_label(each["keys"]), each["changes"][name], optional=bool(name))
        for each in found["moves"]
    ]
    steps = [Step(one, start, level=True), *moves, Step(other, end, level=True)]
    return layout.card(
        f"The indicated change goes from {wording.changes(start, end)}",
        "In points. Each difference is brought in on top of those above it.",
        waterfall(steps, wording.change, wording.points),
        figures=unrounded("sets-bridge", steps),
    )


def _differences(one: tuple[Override, ...], other: tuple[Override, ...], *names: str) -> Node:
    def cell(override: Override | None) -> Node:
        if override is None:
            return html.Td("The default", className="muted")
        value = wording.selected(SELECTABLE[override.what], override.value)
        return html.Td([html.Strong(value), html.Small(override.why), html.Small(override.look)])

    rows = [
        html.Tr([html.Th(wording.subject(*each.key), scope="row"), cell(each.was), cell(each.now)])
        for each in differences(one, other)
    ]
    if not rows:
        return layout.card("The two sets do not differ", "Change the draft, or choose another.")
    head = html.Thead(html.Tr([html.Th(text, scope="col") for text in ("Selection", *names)]))
    table = html.Table([head, html.Tbody(rows)], className="side-by-side")
    return layout.card("Where they differ", None, table)


def _by_segment(found: dict[str, Any], one: str, other: str) -> Node:
    was, now = found["one"], found["other"]
    rows = [
        {"segment": name, "one": was.get(name), "other": now.get(name)}
        | (
            {"moved": wording.shown_change(was[name], now[name])}
            if name in was and name in now
            else {}
        )
        for name in was | now
        if name
    ]
    columns = [
        fig.SEGMENT,
        Column("one", one, "change", 150),
        Column("other", other, "change", 150),
        Column("moved", "Difference, points", "points", 150),
    ]
    table = grids.draw("sets-by-segment", Exhibit("", rows, columns, numbered=False))
    return layout.card("The indicated change by segment", None, table) if len(rows) > 1 else None


def _saving(view: View) -> Node:
    name = forms.field(kinds.TEXT, _NAME, label="Name of the set", className="query")
    return layout.card(
        "Keep the draft's selections as a set",
        "Then change the draft, and compare the two here.",
        layout.box(
            "inline lock",
            forms.form(_NAME, name, className=""),
            layout.button("Save the set", _SAVE),
            **layout.attributes(data_enter_clicks=""),
        ),
    )


def register(app: Dash) -> None:
    @on_click(app, Role.ACTUARY, _SAVE, State(_NAME, "value"), SUBJECT)
    def save(name: str | None, where: Where) -> None:
        try:
            selection_sets.save(workspace(), where["book"], name or "", actor().name)
        except (InputError, ConflictError) as error:
            forms.Reading().refuse(_NAME, f"Not saved. {error}")
            return
        forms.saved(_NAME)
        redraw(saved=True)

    @on_click(app, Role.ACTUARY, {"adopt": ALL, "side": ALL}, SUBJECT)
    def adopt(where: Where) -> None:
        key, who = ctx.triggered_id["adopt"], actor().name
        write = partial(selection_sets.adopt, workspace(), where["book"], key, who, where["seen"])
        selecting.attempt(where, write)

    @on_click(app, Role.ACTUARY, {"remove-set": ALL, "side": ALL}, SUBJECT)
    def remove(where: Where) -> None:
        key = ctx.triggered_id["remove-set"]
        selection_sets.remove(workspace(), where["book"], key, actor().name)
        redraw()
