"""What a save did, and where to go next."""

from dash import dcc, html

from data.tables import DISTRIBUTIONS, PRICING, RATING, SCHEDULE
from pages.components import jobs, kinds, layout
from pages.components.layout import Node
from pages.view import DRAFT, View
from server.access import Role, may
from services.intake import imports
from services.intake.imports import Request
from services.intake.uploads import Receipt
from services.review import warming

_USED_BY = {
    "notices": ("monitor", "monitor"),
    "business_plan": ("plan", "Plan page"),
    "large_losses": ("triangles", "Triangles page"),
    **{kind.name: ("law", "Law page") for kind in DISTRIBUTIONS},
    **{kind.name: ("rating", "Rating page") for kind in RATING},
    **{kind.name: ("schedule", "Schedule rating page") for kind in SCHEDULE},
    **{kind.name: ("pricing", "Pricing page") for kind in PRICING},
}


def of_outcome(view: View) -> Node:
    """The receipt or refusal that a callback handed to `redraw`."""
    outcome = view.outcome
    if "refused" in outcome:
        return layout.listed("error", [outcome["why"]], title=outcome["refused"])
    if "receipt" not in outcome:
        return None
    return _receipt(view, imports.as_receipt(outcome["receipt"]), outcome["kind"])


def of_upload(view: View) -> Node:
    """The progress, failure or receipt of the save that the URL names."""
    job = view.workspace.jobs.get(view.query["saved"]) if "saved" in view.query else None
    if job is None or job.name != imports.SAVE or not may(Role.ACTUARY):
        return None
    request = imports.as_request(job.arguments)
    if request.book != view.book.id:
        return None
    if job.done:
        receipt = imports.as_receipt(view.workspace.jobs.result(job))
        warming.after_upload(view.workspace, view.book)
        current = receipt.version in (None, view.book.number(request.kind))
        return _receipt(view, receipt, request.kind) if current else None
    address = _preview_address(view, request, attempt=job.id)
    again = layout.link_button("Back to the preview", address, quiet=True)
    actions = None if job.active else layout.box("actions", again)
    return layout.box("stack tight", jobs.progress(view, job, "Saving"), actions)


def _preview_address(view: View, request: Request, attempt: str) -> str:
    """A new attempt, since the file's first reading may have been cancelled."""
    query = {"mode": "replace" if request.replace else "", "attempt": attempt}
    query[f"{request.kind}:redated"] = request.redated or ""
    for each in request.files:
        query[each.kind if request.loss_run else "upload"] = each.id
        answers = {k: v for k, v in each.options.items() if k != "columns"}
        answers |= {f"column:{k}": v for k, v in each.options.get("columns", {}).items()}
        query |= {f"{each.kind}:{option}": value for option, value in answers.items()}
    if how := request.loss_run:
        query |= {
            "start": "loss-run",
            "by": how.grain or "",
            "cap": kinds.MONEY.show(how.cap and how.cap * view.book.settings.basis.unit),
        }
    return view.link("data", **query)


def _receipt(view: View, receipt: Receipt, kind: str) -> Node:
    page, name = _USED_BY.get(kind, ("", "Overview"))
    onward = dcc.Link(f"See the {name}", href=view.link(page, review=DRAFT))
    if kind == "classes" and view.book.has("policies"):
        onward = dcc.Link("Price the circular", href=view.link("pricing", tab="circular"))
    if view.workspace.reviews.must_roll_forward(view.book):
        onward = dcc.Link("Go on to the next review", href=view.link("review", review=None))
    saved = layout.notice(
        "success", html.Strong(receipt.title), layout.bullets(receipt.lines, 8), onward
    )
    return layout.box("receipt", saved, layout.listed("warning", receipt.warnings, 3))
