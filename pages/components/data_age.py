"""Notices on a book's data: how old it is, what is hidden, and what cannot be right."""

from forecasting import Forecast
from forecasting.core.codes import URGENT
from forecasting.core.periods import long_date
from pages.components import layout
from pages.components.layout import Node
from pages.view import View
from reports import wording


def fault_notice(view: View, segment: str = "") -> Node:
    """A suspect date or an implausible loss ratio, which puts the whole page in question."""
    faults = [each.text for each in view.warnings(None, segment) if each.code in URGENT]
    return layout.listed("warning", faults, 2)


def old_data(view: View, result: Forecast) -> str | None:
    newest = view.workspace.results.newest_index(view.book) if result.basis.as_of else None
    return wording.old_data(result, newest)


def age_notice(view: View, result: Forecast) -> Node:
    as_of, old = result.basis.as_of, old_data(view, result)
    if as_of:
        hidden = f"The book is shown as it stood on {long_date(as_of)}; later values are hidden."
        return layout.notice("warning" if old else "note", f"{old or ''} {hidden}")
    if old:
        return layout.notice("warning", f"{old} Upload newer experience to bring it up to date.")
    return None
