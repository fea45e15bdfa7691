"""Taking a posted file, and sending one."""

import io
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import PureWindowsPath

from flask import Response, request, send_file
from werkzeug.exceptions import RequestEntityTooLarge

from data.reading import TableError
from data.reading.files.limits import limits
from data.store.records import StoreError
from forecasting import InputError
from services.books.stored import NoSuchBookError
from services.intake.uploads import Receipt, problem_lines
from services.rating.plans import NoSuchPlanError
from services.review.reviews import NotApprovedError

_ENVELOPE = 65_536  # bytes of a form that are not the file
Answer = tuple[dict[str, object], int]


@dataclass(frozen=True)
class Held:
    """A file that waits for its preview, under the id `upload`."""

    upload: str


def largest_upload() -> int:
    return limits().file_bytes + _ENVELOPE


def receive(save: Callable[[bytes, str], Receipt | Held]) -> Answer:
    """Hand the posted file to `save`, and answer with its receipt or with why it was refused."""
    try:
        file = request.files.get("file")
    except RequestEntityTooLarge:
        return _refused(
            "The file", [f"It is over the limit of {limits().file_bytes / 1e6:,g} MB."], 413
        )
    if file is None:
        return _refused("The request", ["It has no field called file."], 400)
    name = PureWindowsPath(file.filename or "").name or "The file"
    try:
        return {"ok": True, **asdict(save(file.read(), name))}, 200
    except TableError as error:
        return _refused(name, list(problem_lines(error)), 422)
    except InputError as error:
        return _refused(name, [str(error)], 404 if isinstance(error, NoSuchBookError) else 422)
    except StoreError as error:
        return _refused(name, [str(error)], 409)


def refusal(error: InputError) -> Response:
    """The answer of any route that raises an InputError."""
    if isinstance(error, NotApprovedError):
        return Response(str(error), 403, mimetype="text/plain")
    missing = isinstance(error, NoSuchBookError | NoSuchPlanError)
    return Response(str(error), 404 if missing else 422, mimetype="text/plain")


def _refused(what: str, lines: list[str], status: int) -> Answer:
    return {
        "ok": False,
        "title": f"{what} was refused, and nothing changed",
        "lines": lines,
    }, status


def attachment(content: bytes, name: str) -> Response:
    # An uploaded file's name may hold anything, and a header cannot.
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return send_file(io.BytesIO(content), as_attachment=True, download_name=printable)
