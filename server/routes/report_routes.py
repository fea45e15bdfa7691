"""Exhibits as files, and a review's archive coming in."""

from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, jsonify, redirect, request
from flask.typing import ResponseReturnValue

from forecasting import InputError
from server.access import Role, actor, check, requires, sees_claims
from server.routes.transfers import Answer, attachment, receive
from services.intake.uploads import Receipt
from services.platform.jobs import Work
from services.rating import worksheets
from services.review import exhibits, importing, sizes
from services.workspace import Workspace

_WORKSHEETS = "/books/<book>/<any(mod, schedule):family>-worksheet"
_PATIENCE, _MOST_PATIENCE = 3.0, 60.0  # seconds


def _from_a_browser() -> bool:
    return "text/html" in request.accept_mimetypes.values()


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("reports", __name__)
    prefix = workspace.settings.path_prefix

    def to_exhibits(asked: dict[str, Any], **more: str) -> ResponseReturnValue:
        query = {"book": asked["book"], "review": asked.get("review") or "draft", **more}
        return redirect(f"{prefix}exhibits?{urlencode(query)}", 303)

    def deliver(work: Work, asked: dict[str, Any], role: Role) -> ResponseReturnValue:
        """The file, if it is soon made. Else a browser gets its progress, and a script its job."""
        job = workspace.jobs.find(work, asked)
        if job is None or not job.done:
            wait = max(0.0, min(_MOST_PATIENCE, request.args.get("wait", _PATIENCE, type=float)))
            job = workspace.jobs.start(work, asked, actor().name, role=role, wait=wait)
        if job.done:
            made = workspace.jobs.result(job)
            return attachment(made.content, made.name)
        if _from_a_browser():
            return to_exhibits(asked, job=job.id)
        if not job.active:
            raise InputError(job.error or "It was canceled.")
        return jsonify(status=f"{prefix}jobs/{job.id}", file=f"{prefix}jobs/{job.id}/file"), 202

    @routes.get("/books/<book>/review.<any(pdf, xlsx, zip):form>")
    @requires(Role.VIEWER)
    def review(book: str, form: str) -> ResponseReturnValue:
        opened, segment = workspace.books.open(book), request.args.get("segment", "")
        number = workspace.reviews.number_of(opened, request.args.get("review"))
        short = request.args.get("short") == "1"
        check(role := Role.ACTUARY if exhibits.holds_claims(opened, form) else Role.VIEWER)
        asked = exhibits.request(opened, number, form, short=short, segment=segment)
        if why := exhibits.excess(workspace, opened, asked):
            if _from_a_browser():
                return to_exhibits(asked)  # which says why, and offers the smaller files
            raise sizes.TooLargeError(why, command=False)
        return deliver(exhibits.make, asked, role)

    @routes.get(f"{_WORKSHEETS}.<any(pdf, xlsx):form>")
    @requires(Role.VIEWER)
    def worksheet(book: str, family: str, form: str) -> Response:
        opened = workspace.books.open(book)
        asked = worksheets.request(opened, family, form, request.args, claims=sees_claims())
        made = worksheets.one(workspace, asked)
        return attachment(made.content, made.name)

    @routes.get(f"{_WORKSHEETS}s-<any(pdf, xlsx):form>.zip")
    @requires(Role.VIEWER)
    def many_worksheets(book: str, family: str, form: str) -> ResponseReturnValue:
        opened = workspace.books.open(book)
        asked = worksheets.request(opened, family, form, request.args, claims=sees_claims())
        return deliver(worksheets.many, asked, Role.ACTUARY if asked["claims"] else Role.VIEWER)

    @routes.post("/reviews/import")
    @requires(Role.ACTUARY)
    def import_review() -> Answer:
        started = {}

        def start(content: bytes, name: str) -> Receipt:
            asked = {"file": workspace.pending.put(name, content, actor().name), "name": name}
            job = workspace.jobs.start(importing.take_in, asked, actor().name, role=Role.ACTUARY)
            started["job"] = job.id
            return Receipt(f"{name} is being checked", ())

        answer, status = receive(start)
        return answer | started, 202 if started else status

    return routes
