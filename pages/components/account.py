"""Who is signed in, and the way out."""

from typing import Any

from dash import dcc, html

from pages.components.layout import Node
from pages.view import View
from server.access import Role, actor

ROLES = {
    Role.VIEWER: "Reads results, but sees no claim-level rows and changes nothing.",
    Role.ACTUARY: "Uploads, selects and locks reviews, and sees claims and the audit trail.",
    Role.ADMIN: "Does what an actuary does, and manages users.",
}


def menu(view: View) -> Node:
    """None when there is no sign-in."""
    who = actor()
    if not who.signed_in:
        return None
    hidden: dict[str, Any] = {"aria-hidden": "true"}
    link = dcc.Link(
        [
            html.Span(who.name[0].upper(), className="initial", **hidden),
            html.Span([html.B(who.name), html.Small(who.role.word.capitalize())], className="who"),
        ],
        href=view.link("account"),
        title="Your account",
    )
    return html.Div([link, sign_out_button("text-button")], className="account")


def sign_out_button(style: str) -> Node:
    marked: dict[str, Any] = {"data-sign-out": ""}  # for assets/session.js
    return html.Button("Sign out", className=style, **marked)
