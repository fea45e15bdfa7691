"""The one place where a request is let in or refused. What declares no role is refused."""

import logging
from typing import Any
from urllib.parse import unquote, urlencode

from dash import Dash
from dash._pages import _path_to_page
from flask import Flask, Response, g, jsonify, redirect, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import Forbidden, HTTPException, Unauthorized

from data.store.records import StoreError
from server import guards, identity, static_files
from server.access import NOBODY, Role, actor, check, declared, may
from services.books.stored import Book
from services.workspace import Workspace

ROUTER = ".._pages_content.children..._pages_store.data.."  # the callback that draws a page
_PAGES = ("", "<path:path>")
_STATIC = (
    "assets/<path:filename>",
    static_files.BUNDLES,
    "_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
    "_favicon.ico",
)
_log = logging.getLogger("ratelevel")


class Gate:
    def __init__(self, server: Flask, workspace: Workspace) -> None:
        self._server, self._workspace = server, workspace
        self._prefix, self._settings = workspace.settings.path_prefix, workspace.settings.sign_in
        self.app: Dash | None = None
        server.extensions["ratelevel.gate"] = self
        workspace.books.for_reader = self._for_reader
        server.before_request(self._admit)
        server.after_request(self._finish)
        for refusal in (Unauthorized, Forbidden, CSRFError):
            server.register_error_handler(refusal, self._refuse)
        server.register_error_handler(StoreError, self._unavailable)

    def _admit(self) -> None:
        g.actor = NOBODY
        guards.refuse_other_sites(self._settings)
        g.static = self._rule() in _STATIC
        if g.static or request.endpoint == "healthz":
            return  # these need no session, so none is looked up
        g.actor = identity.identify(self._workspace)
        view = self._server.view_functions.get(request.endpoint or "")
        if declared(view) is Role.ANYONE:
            return
        check(Role.VIEWER)  # before a stranger's request is read
        session = identity.current()
        by_cookie = session is not None and not session.is_token
        if by_cookie and request.method not in ("GET", "HEAD") and not identity.has_csrf_token():
            raise CSRFError("This page is out of date. Reload it and try again.")
        g.send_csrf = by_cookie and self._rule() in _PAGES
        if request.routing_exception is None:
            check(declared(view) or self._dash_role())

    def _for_reader(self, book: Book) -> Book:
        """Every book that a request opens passes through here, so no route can forget to ask."""
        return book if may(Role.ACTUARY) else self._workspace.reviews.for_viewers(book)

    def _rule(self) -> str | None:
        return request.url_rule.rule.removeprefix(self._prefix) if request.url_rule else None

    def _dash_role(self) -> Role | None:
        if self._rule() in _PAGES:
            return self._page_role(request.path)
        if self._rule() == "_dash-update-component":
            return self._asked_role()
        return Role.VIEWER if self._rule() in ("_dash-layout", "_dash-dependencies") else None

    def _page_role(self, path: str) -> Role | None:
        if self.app is None or not f"{path}/".startswith(self._prefix):
            return None
        page, _ = _path_to_page(self.app.strip_relative_path(path))
        return declared(page["layout"]) if page else Role.VIEWER  # which says "No such page"

    def _asked_role(self) -> Role | None:
        # Dash would read a compressed body, and so might find another callback in it.
        body: Any = None if request.content_encoding else request.get_json(silent=True)
        try:
            if body["output"] == ROUTER:
                return self._page_role(unquote(body["inputs"][0]["value"] or self._prefix))
            return declared(self._callback(body["output"]))
        except (TypeError, LookupError):
            return None

    def _callback(self, output: str) -> object:
        """None for one that runs in the browser."""
        return self.app.callback_map[output].get("callback") if self.app else None

    def _finish(self, response: Response) -> Response:
        if self.app and response.status_code == 200:
            if self._rule() in _PAGES:
                g.scripts = self.app.csp_hashes()
            elif self._rule() == "_dash-dependencies":
                # Dash may call a callback when its controls are drawn, and would be refused.
                wired = [each for each in response.get_json() if self._is_wired(each["output"])]
                response.set_data(jsonify(wired).get_data())
        return guards.add_headers(response, self._settings)

    def _is_wired(self, output: str) -> bool:
        return actor().role >= (declared(self._callback(output)) or Role.VIEWER)

    def _refuse(self, error: HTTPException) -> ResponseReturnValue:
        if isinstance(error, Unauthorized) and self._wants_page():
            asked = request.full_path.removesuffix("?")
            query = "" if asked == self._prefix else f"?{urlencode({'next': asked})}"
            return redirect(f"{self._prefix}sign-in{query}")
        title = "You are not signed in" if error.code == 401 else "That is not allowed"
        return self._answer(title, str(error.description), error.code or 403)

    def _unavailable(self, error: StoreError) -> ResponseReturnValue:
        _log.error("%s", error)
        vague = "Nothing was changed. Try again in a moment; the server's log has the details."
        why = vague if g.get("actor", NOBODY) is NOBODY else str(error)
        return self._answer("The database is not answering", why, 503)

    def _wants_page(self) -> bool:
        return "text/html" in request.headers.get("Accept", "") or self._rule() in _PAGES

    def _answer(self, title: str, text: str, status: int) -> ResponseReturnValue:
        if self._wants_page():
            return render_template("refused.html", title=title, text=text), status
        headers = {"WWW-Authenticate": "Bearer"} if status == 401 else {}
        return {"ok": False, "title": title, "lines": [text]}, status, headers


def cover(app: Dash) -> None:
    """Open Dash's own routes, each page and callback to the role that it declares."""
    app.server.extensions["ratelevel.gate"].app = app
