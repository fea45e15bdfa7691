"""Controls that override a default, and the list in which each override gets its reason.

A `number` or a `choice` saves itself. A page that has any must include `subject`.
"""

from collections.abc import Callable, Collection, Sequence
from datetime import date
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, dcc, html, set_props

from data.store.records import StoreError
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.review.overrides import SELECTABLE, Override, Value, applying, selections_for
from forecasting.selections.statements import Statements
from pages.components import forms, kinds, layout
from pages.components.layout import Id, Node
from pages.view import View
from pages.wiring import ANSWER, TOAST, TYPED, callback, changed, on_click, redraw
from reports import wording
from server import workspace
from server.access import Role, actor
from services.review.selecting import Pick, marks

# One figure for these would seldom suit every segment, so they ignore the scope switch.
_OF_ONE_SEGMENT = (
    "written_merit",
    "written_rate",
    "weight",
    "filed_change",
    "past_merit",
    "planned_mix",
)
METHOD = "indication_method"
HORIZON = "horizon"  # typed like a selection, but a setting of the whole book
# By what is selected, or else by how it shows.
_KINDS = {
    HORIZON: kinds.COUNT,
    "window": kinds.COUNT,
    "years": kinds.COUNT,
    "term_months": kinds.COUNT,
    "tail_from_age": kinds.COUNT,
    "tail_to_age": kinds.COUNT,
    "average_value": kinds.MONEY,
    "loss_limit": kinds.MONEY,
    "class_loss_limit": kinds.MONEY,
    "class_standard": kinds.COUNT,
    "planned_mix": kinds.SHARE,
    "paid_weight": kinds.SHARE,
    "written_rate": kinds.RATE,
    "excess_load": kinds.LOAD,
    "catastrophe_load": kinds.LOAD,
    "assessment_load": kinds.LOAD,
    "weight": kinds.SHARE,
    METHOD: kinds.SHARE,  # the weight on the method that is the field's item
    "shares": kinds.SHARES,
    "expected_loss_ratio": kinds.LOSS_RATIO,
    "effective_date": kinds.DATE,
    "prose": kinds.PROSE,
    "number": kinds.NUMBER,
    "factor": kinds.FACTOR,
    "percent": kinds.PERCENT,
    "change": kinds.CHANGE,
}
SCOPES = {"book": "The book", "segment": "This segment"}
SUBJECT = State("subject", "data")
# The book; the segment on show; the scope, which is the segment that a new pick is for; and the
# book's fingerprint and the selections seen, as they were when the page was drawn.
Where = dict[str, str]


def subject(view: View, segment: str, scope: str, **scopes: str) -> Node:
    """`scopes` has another scope for some things, by what is selected."""
    where = {"book": view.book.id, "segment": segment, "scope": scope}
    where |= {f"scope of {what}": each for what, each in scopes.items()}
    drawn = {"fingerprint": view.book.fingerprint, "seen": marks(view.overrides)}
    return dcc.Store(id="subject", data=where | drawn)


def error_at(view: View, what: str) -> str | None:
    """Why the last pick was refused, if it was this control's."""
    return view.outcome.get("error") if view.outcome.get("what") == what else None


def number(view: View, what: str, value: object, item: str = "", **more: object) -> Node:
    """A typed figure, date or text. Clearing it undoes the override."""
    look: dict[str, Any] = {"disabled": not view.editable, **more}
    if "label" not in look:
        look["label"] = SELECTABLE[what].title
    return forms.field(_kind(what), {"select": what, "item": item}, value, sends="saving", **look)


def _kind(what: str) -> kinds.Kind:
    return _KINDS.get(what) or _KINDS[SELECTABLE[what].shows]


def choice(
    view: View, what: str, options: dict[str, str], value: str, identity: Id | None = None
) -> Node:
    """One with an `identity` of its own is saved by its page's callback."""
    identity = identity or {"choose": what, "item": ""}
    look = {"error": error_at(view, what), "disabled": not view.editable}
    return layout.select(identity, SELECTABLE[what].title, options, value, **look)


def workbench(
    view: View, answer: Sequence[Node], title: str, choices: Sequence[Node], tabs: Node
) -> Node:
    """The answer and the tabs, beside the choices that move them."""
    saved = "Saved" if view.outcome.get("saved") else ""
    top = layout.box("heading", html.H2(title), html.Span(saved, role="status", className="saved"))
    beside = html.Aside([top, *choices], id="choices", className="card choices")
    return layout.box("workbench", layout.box("stack answer", *answer), beside, tabs)


def scope_of(view: View, segment: str, segments: int) -> str:
    """Whom a new pick is for. A book of one segment needs no overrides by segment."""
    return segment if view.query.get("scope") == "segment" and segments > 1 else EVERY_SEGMENT


def scope_switch(view: View, scope: str, segments: int) -> Node:
    if segments == 1 or not view.editable:
        return None
    switch = dmc.SegmentedControl(
        id={"query": "scope"},
        data=[{"value": key, "label": label} for key, label in SCOPES.items()],
        value="segment" if scope else "book",
        fullWidth=True,
        size="xs",
    )
    text = (
        f"Changes are for {scope} alone."
        if scope
        else "Changes are for every segment. A segment keeps what it has selected itself."
    )
    return html.Div([switch, layout.hint(text)])


def save(where: Where, picks: Sequence[Pick]) -> bool:
    """Save picks and redraw. A refusal is shown at the control of the first."""
    write = partial(workspace().selecting.pick, where["book"], picks, actor().name, where["seen"])
    return attempt(where, write, picks[0].what if picks else "")


def attempt(where: Where, write: Callable[[], bool], what: str = "") -> bool:
    """False if refused. It draws even if nothing changed, as Dash drops an earlier answer."""
    before = _fingerprint(where)
    try:
        saved = write()
    except InputError as error:
        redraw(error=f"Not saved. {error}", what=what)
        set_props(TOAST, {"children": f"Not saved. {error}"})  # the control may show no errors
        return False
    # A click on Lock that waited for this write must not take in anybody else's.
    redraw(saved=saved, step=[before, _fingerprint(where)])
    return True


def _fingerprint(where: Where) -> str:
    return workspace().books.open(where["book"]).fingerprint


def pick_for(where: Where, what: str, value: Value, item: str = "") -> Pick:
    """What is on show is what changes: the segment's own override if it has one."""
    book = workspace().books.open(where["book"])
    own = (each for each in book.choices.overrides if each.segment == where["segment"])
    mine = any(each.replaces(what, item) for each in own)
    if what in _OF_ONE_SEGMENT or SELECTABLE[what].owner is Statements:
        mine |= len(workspace().results.extent(book, "experience").segments) > 1
    scope = where.get(f"scope of {what}", where["scope"])
    return Pick(what, value, item, where["segment"] if mine else scope)


def reasons(view: View, segment: str | None, whats: Collection[str]) -> Node:
    """The overrides of some kinds that reach a segment, or with None all of them."""
    shown = [
        each
        for each in view.overrides
        if each.what in whats and (segment is None or each.segment in (EVERY_SEGMENT, segment))
    ]
    if not shown:
        return None
    about = "Each needs a reason before the review can be locked." if view.editable else None
    used = applying(shown, segment) if segment else shown
    replaced = [f"“{wording.subject(*each.key)}”" for each in shown if each not in used]
    note = f"{segment} has selections of its own in place of the book's {some_of(replaced, 6)}."
    listed = listing(view, shown)
    return layout.card("Selections", about, listed, layout.hint(note) if replaced else None)


def listing(view: View, overrides: Sequence[Override]) -> Node:
    return html.Ul([_entry(view, each) for each in overrides], className="overrides")


def _entry(view: View, override: Override) -> Node:
    kind, (segment, what, item) = SELECTABLE[override.what], override.key
    name, key = wording.subject(*override.key), {"segment": segment, "what": what, "item": item}
    default = None if kind.shows == "flag" and kind.items else override.default
    called = "The default was" if override.look else "Default"
    facts = [
        f"{called} {wording.selected(kind, default)}" if default is not None else "",
        f"{override.who}, {override.when[:16].replace('T', ' ')} UTC" if override.when else "",
    ]
    why = forms.field(
        kinds.TEXT,
        {"reason": True, **key},
        override.why,
        sends="saving",
        placeholder="Why?" if override.needs_reason else "Why? (optional)",
        size="xs",
        className="wanted" if override.needs_reason and not override.why else "",
        **layout.attributes(aria_label=f"Reason for {name}"),
    )
    buttons = [
        html.Button(
            text, id={"verdict": text, **key}, title=f"{text} {name}", className="text-button"
        )
        for text in (["Keep", "Undo"] if override.look else ["Undo"])
    ]
    words = [
        html.P([f"{name}: ", html.Strong(wording.selected(kind, override.value))]),
        layout.hint(" · ".join(filter(None, facts))),
        html.P(f"Needs another look. {override.look}", className="look") if override.look else None,
    ]
    if not view.editable:
        why, buttons = html.P(override.why, className="muted"), []
    return html.Li([html.Div(words), why, layout.box("inline", *buttons)], key=repr(override.key))


def _save_typed(control: dict[str, str], text: str, where: Where) -> bool:
    selecting, book, who = workspace().selecting, where["book"], actor().name
    if "reason" in control:
        key = control["segment"], control["what"], control["item"]
        return selecting.explain(book, key, text, who, where["seen"])
    what = control["select"]
    value = _kind(what).read(text)
    if what == HORIZON:
        return selecting.set_horizon(book, value, who)
    if isinstance(value, date):
        value = value.isoformat()
    item = control["item"]
    if what == METHOD:
        overrides = workspace().books.open(book).choices.overrides
        value, item = selections_for(overrides, where["segment"]).with_weight(item, value or 0), ""
    return selecting.pick(book, [pick_for(where, what, value, item)], who, where["seen"])


def register(app: Dash) -> None:
    @callback(app, Role.ACTUARY, Input({"choose": ALL, "item": ALL}, "value"), SUBJECT)
    def select(_values: list[object], where: Where) -> None:
        for control, value in changed():
            pick = pick_for(where, control["choose"], value or None, control["item"])
            if not save(where, [pick]):
                return

    @callback(app, Role.ACTUARY, Input(TYPED, "data"))
    def save_typed(sent: dict[str, Any]) -> None:
        """A refusal goes back to its own field, and does not stop the others."""
        errors: list[str | None] = []
        last = sent["typed"][-1]["where"]
        before, saved = _fingerprint(last), False
        for each in sent["typed"]:
            try:
                saved |= _save_typed(each["id"], each["text"], each["where"])
                errors.append(None)
            except (InputError, StoreError) as error:
                errors.append(f"Not saved. {error}")
        set_props(ANSWER, {"data": {"at": sent["at"], "errors": errors}})
        redraw(saved=saved and not any(errors), step=[before, _fingerprint(last)])

    verdicts = {"verdict": ALL, "segment": ALL, "what": ALL, "item": ALL}

    @on_click(app, Role.ACTUARY, verdicts, SUBJECT)
    def decide(where: Where) -> None:
        verdict, segment, what, item = (ctx.triggered_id[name] for name in verdicts)
        if verdict == "Keep":
            keep, key = workspace().selecting.keep, (segment, what, item)
            attempt(where, partial(keep, where["book"], key, actor().name, where["seen"]))
        else:
            save(where, [Pick(what, None, item, segment)])
