"""Uploads and downloads. A plain multipart route is far lighter than a Dash callback."""

import csv
import io

from flask import Blueprint, Response, abort, request

from data.files import workbook
from data.files.exporting import FORMATS
from data.files.review_toml import read_toml, write_toml
from data.reading import Question, TableError
from data.store.records import Version
from data.tables import KINDS, READABLE, TableKind
from forecasting import InputError
from server.access import Role, actor, requires, sees_claims
from server.routes.transfers import Answer, Held, attachment, receive
from services.books.stored import CLAIM_LEVEL, NoSuchVersionError
from services.intake.reading import read_options
from services.intake.uploads import Receipt, problem_lines
from services.workspace import Workspace


def blueprint(workspace: Workspace) -> Blueprint:
    routes = Blueprint("files", __name__)

    @routes.post("/books/<book>/tables/<kind>")
    @requires(Role.ACTUARY)
    def upload(book: str, kind: str) -> Answer:
        def save(content: bytes, name: str) -> Receipt:
            if (mode := request.form.get("mode", "add")) not in ("add", "replace"):
                abort(400, "The mode must be add or replace.")
            try:
                return workspace.uploads.upload(
                    book,
                    _kind(kind).name,
                    content,
                    name,
                    replace=mode == "replace",
                    actor=actor().name,
                    options=read_options(request.form, request.form.getlist("column")),
                    redated=request.form.get("redated"),
                )
            except TableError as error:
                if not error.questions:
                    raise
                lines = [*problem_lines(error), *map(_how_to_answer, error.questions)]
                raise InputError(" ".join(lines)) from None

        return receive(save)

    @routes.post("/books/<book>/tables/<kind>/preview")
    @requires(Role.ACTUARY)
    def hold(book: str, kind: str) -> Answer:
        def keep(content: bytes, name: str) -> Held:
            about = {"book": workspace.books.open(book).id, "kind": _kind(kind, READABLE).name}
            return Held(workspace.pending.put(name, content, actor().name, about))

        return receive(keep)

    def stored(book: str, kind: str, number: int) -> Version:
        if _kind(kind).name in CLAIM_LEVEL and not sees_claims():
            abort(403, "Rows of claims and policies need the actuary role.")
        try:
            return workspace.books.version(book, kind, number)
        except NoSuchVersionError:
            abort(404)

    @routes.get("/books/<book>/tables/<kind>/<int:number>.<any(xlsx, csv):extension>")
    @requires(Role.VIEWER)
    def stored_table(book: str, kind: str, number: int, extension: str) -> Response:
        rows = workspace.books.rows(stored(book, kind, number))
        content = FORMATS[extension](rows, KINDS[kind])
        return attachment(content, f"{book}-{kind}-v{number}.{extension}")

    @routes.get("/books/<book>/tables/<kind>/<int:number>/original")
    @requires(Role.ACTUARY)
    def original(book: str, kind: str, number: int) -> Response:
        version = stored(book, kind, number)
        if (content := workspace.store.original(version)) is None:
            abort(404)
        return attachment(content, version.filename or kind)

    @routes.get("/books/<book>/selections.toml")
    @requires(Role.VIEWER)
    def selections(book: str) -> Response:
        opened = workspace.books.open(book)
        asked = request.args.get("review", "").lstrip("0")  # 0 is the draft
        number = workspace.reviews.number_of(opened, asked or None)
        source = workspace.reviews.open(opened, number or None)
        return attachment(write_toml(source.overrides), f"{book}-selections.toml")

    @routes.post("/books/<book>/selections.toml")
    @requires(Role.ACTUARY)
    def load_selections(book: str) -> Answer:
        def load(content: bytes, name: str) -> Receipt:
            overrides = read_toml(content, name)
            workspace.selecting.load(book, overrides, name, actor().name)
            return Receipt(
                f"{name} is read", (f"{len(overrides)} selections and assumptions are in force.",)
            )

        return receive(load)

    @routes.get("/templates/<kind>.<any(xlsx, csv):extension>")
    @requires(Role.VIEWER)
    def template(kind: str, extension: str) -> Response:
        if extension == "xlsx":
            return attachment(workbook.template(_kind(kind, READABLE)), f"{kind}.xlsx")
        text = io.StringIO()
        csv.writer(text).writerows(_kind(kind, READABLE).example)
        return attachment(text.getvalue().encode(), f"{kind}.csv")

    return routes


def _how_to_answer(question: Question) -> str:
    values = " or ".join(choice.value for choice in question.choices)
    return f"Post it again with the field {question.option}, as {values}."


def _kind(name: str, kinds: dict[str, TableKind] = KINDS) -> TableKind:
    if name not in kinds:
        abort(404)
    return kinds[name]
