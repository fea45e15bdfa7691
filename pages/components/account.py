"""Who is signed in, and the way out."""

from dash import dcc, html

from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from server.access import Role, actor

ROLES = {
    Role.VIEWER: "Reads results, but sees no claims or policies, and changes nothing.",
    Role.ACTUARY: "Makes and approves reviews, and sees claims and the audit trail.",
    Role.ADMIN: "Does what an actuary does, and manages users.",
}


def menu(view: View) -> Node:
    """None when there is no sign-in."""
    who = actor()
    if not who.signed_in:
        return None
    initial = html.Span(
        who.name[0].upper(), className="initial", **layout.attributes(aria_hidden="true")
    )
    name = html.Span([html.B(who.name), html.Small(who.role.word.capitalize())], className="who")
    link = dcc.Link([initial, name], href=view.link("account"), title="Your account")
    return layout.box("account", link, sign_out_button("text-button"))


def sign_out_button(style: str) -> Node:
    marked = layout.attributes(data_sign_out="")  # for assets/session.js
    return html.Button("Sign out", className=style, **marked)
