"""Uploads and downloads. A plain multipart route is far lighter than a Dash callback."""

import csv
import io
from dataclasses import asdict
from pathlib import PureWindowsPath

from flask import Blueprint, Response, abort, request, send_file
from werkzeug.exceptions import RequestEntityTooLarge

from data import workbook
from data.reading import TableError
from data.store import StoreError
from data.tables import KINDS, TableKind
from forecasting import InputError
from server.access import Role, actor, requires
from services.books import NoSuchBookError
from services.workspace import Workspace

LARGEST_UPLOAD = 200 * 1024 * 1024
_Answer = tuple[dict[str, object], int]


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("files", __name__)

    @routes.post("/books/<book>/tables/<kind>")
    @requires(Role.ACTUARY)
    def upload(book: str, kind: str) -> _Answer:
        try:
            file, mode = request.files.get("file"), request.form.get("mode", "add")
        except RequestEntityTooLarge:
            return _refused("The file", [f"It is over {LARGEST_UPLOAD // 2**20} MB."], 413)
        if file is None or mode not in ("add", "replace"):
            return _refused("The request", ["Send a file, and a mode of add or replace."], 400)
        name = PureWindowsPath(file.filename or "").name or "The file"
        try:
            receipt = workspace.uploads.upload(
                book,
                _kind(kind).name,
                file.read(),
                name,
                replace=mode == "replace",
                actor=actor().name,
            )
        except TableError as error:
            lines = [str(problem) for problem in error.problems]
            lines = [line[0].upper() + line[1:] for line in lines]
            return _refused(name, lines + [f"And {error.more:,} more."] * bool(error.more), 422)
        except (InputError, StoreError) as error:
            return _refused(name, [str(error)], 404 if isinstance(error, NoSuchBookError) else 409)
        return {"ok": True, **asdict(receipt)}, 200

    @routes.get("/books/<book>/tables/<kind>/<int:number>.xlsx")
    @requires(Role.VIEWER)
    def stored_table(book: str, kind: str, number: int) -> Response:
        title = _kind(kind).title
        rows = workspace.books.version_rows(book, kind, number)
        if rows is None:
            abort(404)
        sheet = workbook.Worksheet(title, list(rows.columns), rows.to_numpy(dtype=object))
        return _attachment(workbook.workbook([sheet]), f"{book}-{kind}-v{number}.xlsx")

    @routes.errorhandler(InputError)
    def refuse(error: InputError) -> Response:
        return Response(str(error), 422, mimetype="text/plain")

    @routes.get("/templates/<kind>.<any(xlsx, csv):extension>")
    @requires(Role.VIEWER)
    def template(kind: str, extension: str) -> Response:
        if extension == "xlsx":
            return _attachment(workbook.template(_kind(kind)), f"{kind}.xlsx")
        text = io.StringIO()
        csv.writer(text).writerows(_kind(kind).example)
        return _attachment(text.getvalue().encode(), f"{kind}.csv")

    return routes


def _kind(name: str) -> TableKind:
    if name not in KINDS:
        abort(404)
    return KINDS[name]


def _refused(what: str, lines: list[str], status: int) -> _Answer:
    return {
        "ok": False,
        "title": f"{what} was refused, and nothing changed",
        "lines": lines,
    }, status


def _attachment(content: bytes, name: str) -> Response:
    return send_file(io.BytesIO(content), as_attachment=True, download_name=name)
