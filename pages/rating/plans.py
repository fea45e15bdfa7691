"""A plan's versions, its exchange as TOML, and its form."""

from typing import Any

import pandas as pd
from dash import dcc, html

from pages.components import layout
from pages.components.grids import Column, grid
from pages.components.layout import Node
from pages.rating import place, plan_form
from pages.view import View
from services.plans import BookPlan


def options(view: View, chosen: BookPlan | None) -> tuple[list[dict[str, str]], str | None]:
    """The book's plans for a select, with `chosen` if it is an earlier version; and its value."""
    plans = view.workspace.plans.all(view.book)
    listed = [{"value": key, "label": each.label} for key, each in plans.items()]
    if chosen is None or chosen == plans[chosen.key]:
        return listed, chosen.key if chosen else None
    return [*listed, {"value": chosen.address, "label": earlier(chosen)}], chosen.address


def earlier(plan: BookPlan) -> str:
    return f"{plan.label} ({'earlier' if plan.version else 'as shipped'})"


def draw(view: View, chosen: BookPlan) -> list[Node]:
    versions = view.workspace.plans.versions(view.book, chosen.key)
    old = layout.notice(
        "note", f"This is an earlier version. Saving it makes it version {versions[0].number + 1}."
    )
    return [
        layout.columns(
            _versions(view, chosen, versions), _exchange(view, chosen), split="wide-left"
        ),
        old if chosen != versions[0] else None,
        plan_form.form(chosen, versions[0]),
    ]


def _versions(view: View, chosen: BookPlan, versions: list[BookPlan]) -> Node:
    rows = pd.DataFrame(
        {
            "what": f"Version {each.number}" if saved else "As shipped",
            "effective": each.plan.effective_date and each.plan.effective_date.isoformat(),
            "when": saved and f"{saved.saved_at:%Y-%m-%d %H:%M}",
            "who": saved and saved.actor,
            "note": saved and (saved.filename or saved.note or None),
            "href": place.address(place.here(view), plan=each.address if at else each.key),
        }
        for at, each in enumerate(versions)
        for saved in [each.version]
    )
    columns = [
        Column("what", "Version", width=110, renderer="Link"),
        Column("effective", "Effective", width=110),
        Column("when", "Saved, UTC", width=140),
        Column("who", "By", width=90),
        Column("note", "Note", width=200),
    ]
    about = f"Kind: {chosen.plan.title}. Each save adds a version, and none is overwritten."
    return layout.card(chosen.label, about, grid("versions", rows, columns))


def _exchange(view: View, chosen: BookPlan) -> Node:
    address = view.url(f"books/{view.book.id}/plans")
    target: dict[str, Any] = {
        "data-upload": address,
        "data-kind": "plan",
        "data-title": "Plan",
        "data-accept": ".toml",
    }
    drop = html.Label(html.Span("Upload a TOML file"), className="drop")
    receipt = None
    if (outcome := view.outcome or {}).get("kind") == "plan":
        link = place.address(place.here(view), plan=outcome.get("plan"))
        receipt = layout.notice(
            "success" if outcome["ok"] else "error",
            html.Strong(outcome["title"]),
            layout.bullets(outcome["lines"]),
            dcc.Link("Open it", href=link)
            if outcome.get("plan", chosen.key) != chosen.key
            else None,
        )
    actions = [
        html.A(
            "Download as TOML", href=f"{address}/{chosen.address}.toml", className="button quiet"
        ),
        html.Div(drop, className="upload", **target),
    ]
    return layout.card(
        "As a file",
        "A file is the next version of the plan that has its name, or else a new plan.",
        html.Div(actions, className="actions"),
        html.Div(receipt, className="receipt"),
    )
