"""Lock or submit the draft, withdraw a locked review, and roll one forward."""

from dash import Dash, State, dcc, html

from data.store.records import ConflictError
from data.tables import KINDS
from forecasting import Forecast, InputError
from forecasting.core.errors import some_of
from forecasting.review.inputs import TABLES
from pages.components import forms, kinds, layout, reviewing
from pages.components.layout import Node
from pages.components.selecting import SUBJECT, Where
from pages.view import DRAFT, View
from pages.wiring import go_to, on_click, redraw
from server import workspace
from server.access import Role, actor, may
from services.review import bridging
from services.review.reviews import UnusableNameError

_NAME, _LOCK, _SEEN, _ROLL = "review-name", "lock-review", "review-seen", "roll-forward"
_REASON, _WITHDRAW, _NUMBER = "withdrawal-reason", "withdraw-review", "review-number"
_SUBMIT = "submit-review"
_OVERTAKEN = (
    "The book changed after this page was drawn. The page now shows it as it stands, so check "
    "the figures and the selections, and"
)


def banner(view: View) -> Node:
    reviews = view.workspace.reviews
    if view.review.entry and not view.review.entry.stands:
        return None  # the frame says so, on every page
    if reviews.must_roll_forward(view.book) and (latest := reviews.followed(view.book)):
        text = (
            f"The data has changed since {latest.name} was locked. Rolling forward keeps the "
            "selections, moves the effective date with the losses, and lists what needs "
            "another look."
        )
        if not reviews.has_new_data(view.book, latest):
            text = (
                f"The data is as it was in {latest.name}, but the draft's dates were set for other "
                "losses. Rolling forward moves the effective date to suit the present ones."
            )
        button = layout.button("Roll forward", _ROLL)
        prompt = [html.P(text), button if may(Role.ACTUARY) else None]
        return layout.notice("note", html.Div(prompt, className="prompt"))
    if view.locked:
        draft = dcc.Link("Go to the draft", href=view.link("review", review=DRAFT))
        used = view.review.versions
        tables = [f"{KINDS[kind].title.lower()} v{used[kind]}" for kind in TABLES if kind in used]
        text = f"This review is locked, and never changes. It used {some_of(tables, 5)}. "
        if (entry := view.review.entry) and entry.approval:
            link = reviewing.peer_review_link(view, entry) if may(Role.ACTUARY) else None
            return layout.notice("success", f"{entry.status} {text}", link)
        return layout.notice("success", text, draft)
    return None


def control(view: View, result: Forecast) -> Node:
    """Where reviews need approval, the button submits the draft."""
    reviews = view.workspace.reviews
    if view.locked:
        return _withdrawing(view)
    if not view.editable:
        return forms.why_no_save(view, "lock a review")
    returned = view.workspace.peer_review.under_review(view.book)
    if reviews.must_roll_forward(view.book) or (returned and returned.awaits_approval):
        return None
    if not reviews.unchanged_from(view.book):
        bridging.start_early(view.workspace, view.book, actor().name)
    submits = reviews.needs_approval(view.book)
    suggested = returned.version.note if returned else _suggested_name(view, result)
    name = forms.field(kinds.TEXT, _NAME, suggested, label="Name", className="query")
    # The button is there even if the draft is not ready, as what is being typed may make it so.
    button = layout.button("Lock this review", _LOCK)
    if submits:
        button = layout.button("Submit for approval", _SUBMIT)
    refusal = view.outcome.get("not_locked")
    parts = [
        forms.form(_NAME, name, of=str(len(reviews.record(view.book))), className=""),
        forms.once_all_saved(button),
        layout.notice("error", refusal) if refusal else _readiness(view, submits=submits),
        dcc.Store(id=_SEEN, data=view.book.fingerprint),
    ]
    return html.Div(parts, className="inline lock")


def submission(view: View) -> Node:
    """Beside the draft: the submission that awaits approval, or why the last was sent back."""
    entry = view.workspace.peer_review.under_review(view.book) if view.editable else None
    if entry is None or (step := entry.outcome) is None or step.act == "recalled":
        return None
    if entry.awaits_approval:
        text = (
            f"{entry.version.note} is awaiting approval, as {step.who} submitted it. What is "
            "changed here is not part of it. "
        )
        return layout.notice("note", text, reviewing.peer_review_link(view, entry))
    text = f"{step.who} sent {entry.version.note} back" + (
        f": “{step.text}” " if step.text else ". "
    )
    link = reviewing.peer_review_link(view, entry, "Read the comments")
    return layout.notice("warning", text, link)


def _suggested_name(view: View, result: Forecast) -> str:
    taken = {each.note.casefold() for each in view.workspace.reviews.all(view.book)}
    first = f"{result.last_period} review"
    names = [first, *(f"{first} {number}" for number in range(2, len(taken) + 2))]
    return next(each for each in names if each.casefold() not in taken)


def _readiness(view: View, *, submits: bool) -> Node:
    reviews = view.workspace.reviews
    words: list[Node] = [
        "Submitting freezes the data, selections and results for another actuary to approve."
        if submits
        else reviews.why_not_lock(view.book, actor().name)
        or "Locking keeps the data, selections and results, and shows them to executives."
    ]
    if latest := reviews.unchanged_from(view.book):
        words = [f"Nothing has changed since {latest.name} was locked."]
    elif obstacles := reviews.obstacles(view.book):
        go = dcc.Link("Go to the selections", href=view.link("review", tab="selections"))
        done = "submitted" if submits else "locked"
        words = [f"This review cannot be {done} yet. {' '.join(obstacles)} ", go]
    return layout.hint(*words)


def _withdrawing(view: View) -> Node:
    if not (view.review.entry and view.review.entry.stands and may(Role.ACTUARY)):
        return None
    number, reviews = view.review.number, view.workspace.reviews
    shown = reviews.for_viewers(view.book)
    others = [each.note for each in reviews.all(shown) if each.number != number]
    others.append("no review" if shown.approved_only else "the draft")
    about = (
        "It stays on record, marked as withdrawn, with your reason. Executives then see "
        f"{others[0]}. A withdrawal cannot be undone."
    )
    reason = forms.field(kinds.TEXT, _REASON, label="Reason for withdrawing it")
    button = layout.button("Withdraw this review", _WITHDRAW, "button quiet")
    parts = [
        layout.hint(about),
        forms.form(_REASON, reason, of=str(number)),
        html.Div(button, className="actions"),
        dcc.Store(id=_NUMBER, data=number),
    ]
    summary = html.Summary("Was it locked by mistake?")
    return html.Details([summary, html.Div(parts, className="stack tight")], className="lock")


def _go(book: str, **query: str) -> None:
    go_to("review", book=book, **query)
    redraw()  # the address may be the one already showing


def _freeze(text: str, seen: str, book: str, *, submits: bool) -> None:
    space, reading = workspace(), forms.Reading()
    freeze = space.peer_review.submit if submits else space.reviews.lock
    refused = "Not submitted." if submits else "Not locked."
    try:
        number = freeze(book, reading.read(kinds.TEXT, _NAME, text) or "", seen, actor().name)
    except UnusableNameError as error:
        reading.refuse(_NAME, f"{refused} {error}")
    except InputError as error:
        redraw(not_locked=f"{refused} {error}")
    except ConflictError:
        redraw(not_locked=f"{refused} {_OVERTAKEN} {'submit' if submits else 'lock'} it again.")
    else:
        forms.saved(_NAME)
        if submits:
            go_to(reviewing.PEER_REVIEW, book=book, review=str(number))
        else:
            _go(book, review=str(number))


def register(app: Dash) -> None:
    drawn = State(_NAME, "value"), State(_SEEN, "data"), SUBJECT

    @on_click(app, Role.ACTUARY, _LOCK, *drawn)
    def lock(text: str, seen: str, where: Where) -> None:
        _freeze(text, seen, where["book"], submits=False)

    @on_click(app, Role.ACTUARY, _SUBMIT, *drawn)
    def submit(text: str, seen: str, where: Where) -> None:
        _freeze(text, seen, where["book"], submits=True)

    @on_click(
        app, Role.ACTUARY, _WITHDRAW, State(_REASON, "value"), State(_NUMBER, "data"), SUBJECT
    )
    def withdraw(text: str | None, number: int, where: Where) -> None:
        try:
            workspace().reviews.withdraw(where["book"], number, text or "", actor().name)
        except (InputError, ConflictError) as error:
            forms.Reading().refuse(_REASON, f"Not withdrawn. {error}")
            return
        forms.saved(_REASON)
        redraw()

    @on_click(app, Role.ACTUARY, _ROLL, SUBJECT)
    def roll(where: Where) -> None:
        workspace().reviews.roll_forward(where["book"], actor().name)
        _go(where["book"], tab="bridge")
