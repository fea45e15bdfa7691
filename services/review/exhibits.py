"""A review's workbook, paper and archive, from a stored book or from files."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from data.store.documents import BookSettings, Choices
from data.tables import LARGE_LOSSES
from forecasting import Backtest, InputError
from forecasting.review.inputs import ReviewInputs
from reports import archive, filing
from reports.memorandum import memorandum
from reports.render.names import file_stem
from reports.render.pdf import Made
from reports.review import Review
from reports.workbook import workbook
from services.apart import made_apart
from services.books.provenance import made_up_changes, made_up_rows
from services.books.stored import LARGE, Book
from services.intake import files
from services.platform.jobs import File, Progress, job, no_progress
from services.platform.memory import give_back_memory
from services.review import backtests, sizes
from services.workspace import Workspace

FORMS = {"pdf": "The actuarial memorandum", "xlsx": "The workbook", "zip": "The archive"}
_COMPUTING = 0.35  # of a job's time, most of it for the backtest


def request(
    book: Book, review: int | None, form: str, *, short: bool = False, segment: str = ""
) -> dict[str, Any]:
    """The arguments of `make`. They change with the book and the day, as the file would."""
    _require_whole([form], segment)
    asked = {"book": book.id, "review": review, "form": form, "short": short and form == "pdf"}
    return asked | {"segment": segment, "state": book.fingerprint, "day": date.today().isoformat()}


def _require_whole(forms: Collection[str], segment: str) -> None:
    if segment and "zip" in forms:
        raise InputError("An archive holds the whole book, so it cannot be made for one segment.")


def holds_claims(book: Book, form: str) -> bool:
    """An archive has every table of its review, which may be an older one than the book's."""
    return form == "zip" and book.number(LARGE_LOSSES.name) > 0


def excess(space: Workspace, book: Book, asked: Mapping[str, Any]) -> str:
    """Why the file that is asked for is too large to make, or nothing."""
    whole = sizes.in_full([asked["form"]], short=asked["short"], segment=asked["segment"])
    return sizes.excess(space, book, asked["review"]) if whole else ""


@job("exhibit")
def make(space: Workspace, asked: dict[str, Any], _actor: str, progress: Progress) -> File:
    return made_apart(space, of_book, asked, progress=progress)[0]


def of_book(
    space: Workspace, asked: Mapping[str, Any], progress: Progress = no_progress
) -> tuple[File, tuple[str, ...]]:
    """The file, and what its maker must be told."""
    progress(0, "Working out the review")
    book = space.books.open(asked["book"])
    review = space.reviews.open(book, asked["review"])
    if not review.has_indication:
        raise InputError("State the assumptions on the Review page first.")
    review.require_total()
    if segment := asked.get("segment", ""):
        review.indication[segment]  # an unknown name is refused before the backtest is run
    used = space.reviews.book_of(book, review)
    if asked["form"] == "zip":
        cautions = [each.text for each in made_up_changes(space.books, used)]
        settings = replace(used.settings, name=review.book, simulated=review.simulated)
        tables = space.results.inputs(used).tables
        choices = Choices(overrides=review.overrides, horizon=used.choices.horizon)
        marked = made_up_rows(space.books, used)
        made = Made(archive.pack(review, tables, settings, choices, cautions, marked))
    else:

        def testing(done: float, _: str) -> None:
            progress(_COMPUTING * done, "Running the backtest")

        review = _tested(review, lambda: backtests.of_models(space, used, testing))
        if used.is_large:
            give_back_memory()
        review = filing.for_segment(review, segment) if segment else review
        made = render(review, asked["form"], progress, short=asked["short"])
    stem = file_stem(review.book, review.name, "short" * asked["short"])
    told = (*review.remarks, *made.warnings)
    return File(f"{stem}.{asked['form']}", made.content, told), told


def render(
    review: Review, form: str, progress: Progress = no_progress, *, short: bool = False
) -> Made:
    def report(done: float) -> None:
        progress(_COMPUTING + (1 - _COMPUTING) * done, f"Laying out {FORMS[form].lower()}")

    return memorandum(review, report, short=short) if form == "pdf" else workbook(review, report)


def _tested(review: Review, run: Callable[[], Backtest]) -> Review:
    """A locked review keeps its exhibits even if a later release refuses its inputs."""
    try:
        return replace(review, backtest=run())
    except InputError as error:
        return replace(review, no_backtest=str(error))


def with_backtest(review: Review, inputs: ReviewInputs) -> Review:
    tested = _tested(review, inputs.backtest)
    if len(inputs.tables["experience"]) > LARGE:
        give_back_memory()
    return tested


def write(
    review: Review, inputs: ReviewInputs, paths: Mapping[str, Path], *, short: bool, segment: str
) -> list[str]:
    """Write each form to its path, once all are made. Returns what their maker must be told."""
    review.require_total()
    _require_whole(paths, segment)
    if set(paths) - {"zip"}:
        review = with_backtest(review, inputs)
    review = filing.for_segment(review, segment) if segment else review
    made = {form: render(review, form, short=short) for form in paths if form != "zip"}
    if "zip" in paths:
        settings = BookSettings(name=review.book, basis=inputs.basis, simulated=review.simulated)
        choices = Choices(overrides=inputs.overrides)
        made["zip"] = Made(archive.pack(review, inputs.tables, settings, choices, []))
    for form, path in paths.items():
        files.write(path, made[form].content)
    return [*review.remarks, *(warning for each in made.values() for warning in each.warnings)]
