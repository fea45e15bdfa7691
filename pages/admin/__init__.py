"""Users, one's own account, and the audit trail."""

from dash import Dash

from pages.admin import account, audit, users


def register(app: Dash) -> None:
    for page in (audit, users, account):
        page.register(app)
