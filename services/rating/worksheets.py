"""Mod and schedule worksheets as files: one risk's, or many in an archive."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from rating import InputError, Worksheet
from rating.schedule import ScheduleWorksheet
from reports.render.names import file_stem
from reports.worksheets import documents
from reports.worksheets.documents import Origin, WorksheetDocument
from reports.worksheets.mod_worksheet import mod_worksheet
from reports.worksheets.schedule_worksheet import schedule_worksheet
from services.apart import made_apart, rendered_apart
from services.books.stored import Book
from services.intake import files
from services.platform.jobs import File, Progress, job
from services.rating import manual_rates, mods
from services.rating.schedules import table_for
from services.workspace import Workspace

FAMILIES = {"mod": "Mod", "schedule": "Schedule factor"}  # and the figure that each gives
MOST_RISKS = 5_000
_Opened = tuple[Sequence[str], Callable[[str], WorksheetDocument]]


def request(
    book: Book, family: str, form: str, query: Mapping[str, str], *, claims: bool
) -> dict[str, Any]:
    """`query` may have a plan, a year and a search; for one risk, its name and what-ifs."""
    keys = ("plan", "year", "search", "risk", "what_if", "typed")
    asked: dict[str, Any] = {key: query.get(key, "") for key in keys}
    asked |= {"book": book.id, "family": family, "form": form, "claims": claims and family == "mod"}
    return asked | {"state": book.fingerprint, "day": date.today().isoformat()}


def _origin(space: Workspace, book: Book, plan: str, kinds: Sequence[str]) -> Origin:
    kinds = [*kinds, *manual_rates.sources(space.results, book)]
    known = (f"{kind.replace('_', ' ')} v{book.number(kind)}" for kind in kinds if book.has(kind))
    return Origin(book.settings.name, plan, ", ".join(known), book.settings.simulated)


def _mods(space: Workspace, book: Book, asked: Mapping[str, Any]) -> _Opened:
    chosen = space.mods.plan_for(book, asked["plan"], asked["year"], asked["typed"])
    year = mods.read_rating_date(asked["year"])
    origin, steps = (
        _origin(space, book, chosen.label, mods.TABLES),
        mods.read_what_ifs(asked["what_if"]),
    )
    if not asked["claims"] and any(step.claim for step in steps):
        raise InputError("A what-if on a claim needs the actuary role.")

    def document(risk: str) -> WorksheetDocument:
        sheet = space.mods.as_given(book, chosen.plan, {**asked, "risk": risk})
        if not steps:
            return mod_worksheet(sheet, origin, claims=asked["claims"])
        sheet, used = space.mods.supposed(book, asked, sheet)
        under = _origin(space, book, used.label, mods.TABLES)
        return mod_worksheet(sheet, under, claims=asked["claims"], supposed=True)

    if asked["typed"]:
        return [mods.TYPED], document
    return space.mods.rating(book, chosen.plan, year).risks["risk"].tolist(), document


def _schedules(space: Workspace, book: Book, asked: Mapping[str, Any]) -> _Opened:
    chosen = space.schedules.plan_for(book, asked["plan"], asked["year"])
    year = mods.read_rating_date(asked["year"])
    origin = _origin(space, book, chosen.label, (table_for(chosen.plan), "classes", "exposure"))

    def document(risk: str) -> WorksheetDocument:
        return schedule_worksheet(space.schedules.worksheet(book, chosen.plan, risk, year), origin)

    return space.schedules.rating(book, chosen.plan, year).risks["risk"].tolist(), document


def _open(space: Workspace, asked: Mapping[str, Any]) -> _Opened:
    opener = _mods if asked["family"] == "mod" else _schedules
    return opener(space, space.books.open(asked["book"]), asked)


def risks(space: Workspace, asked: Mapping[str, Any]) -> list[str]:
    """Those whose names contain the search."""
    wanted = asked["search"].strip().casefold()
    return [name for name in _open(space, asked)[0] if wanted in name.casefold()]


def one(space: Workspace, asked: Mapping[str, Any]) -> File:
    if not asked["risk"] and not asked["typed"]:
        raise InputError("Name a risk.")
    document = _open(space, asked)[1](asked["risk"])
    name = f"{file_stem(document.risk, asked['family'], 'worksheet')}.{asked['form']}"
    return File(name, rendered_apart(documents.as_file, document, asked["form"]).content)


def _require_few(names: Sequence[str]) -> None:
    if not 0 < len(names) <= MOST_RISKS:
        raise InputError(
            f"An archive holds 1 to {MOST_RISKS:,} worksheets, and this would have {len(names):,}."
        )


@job("worksheets")
def many(space: Workspace, asked: dict[str, Any], _actor: str, progress: Progress) -> File:
    return made_apart(space, _archive, asked, progress=progress)


def _archive(space: Workspace, asked: dict[str, Any], progress: Progress) -> File:
    asked = asked | {"what_if": "", "typed": ""}
    names, document = risks(space, asked), _open(space, asked)[1]
    _require_few(names)

    def each() -> Iterator[WorksheetDocument]:
        for done, name in enumerate(names):
            progress(done / len(names), f"Worksheet {done + 1:,} of {len(names):,}")
            yield document(name)

    made = documents.as_archive(each(), asked["form"], FAMILIES[asked["family"]])
    stem = file_stem(asked["book"], asked["family"], "worksheets", asked["form"])
    return File(f"{stem}.zip", made.content)


def write(
    sheet_of: Callable[[str], Worksheet | ScheduleWorksheet],
    names: str | Sequence[str],
    *,
    pdf: Path | None,
    xlsx: Path | None,
) -> list[str]:
    """For the commands: one name gives a worksheet, and a list an archive. Returns warnings."""

    def document(risk: str) -> WorksheetDocument:
        if isinstance(sheet := sheet_of(risk), Worksheet):
            return mod_worksheet(sheet, Origin(), claims=True)
        return schedule_worksheet(sheet, Origin())

    warnings: list[str] = []
    forms: dict[documents.Form, Path | None] = {"pdf": pdf, "xlsx": xlsx}
    for form, path in forms.items():
        if path is None:
            continue
        if isinstance(names, str):
            made = documents.as_file(document(names), form)
        elif path.suffix.lower() != ".zip":
            raise InputError(f"{path}: Without --risk there is a file for each, so name a .zip.")
        else:
            _require_few(names)
            figure = FAMILIES["mod" if isinstance(sheet_of(names[0]), Worksheet) else "schedule"]
            made = documents.as_archive(map(document, names), form, figure)
        files.write(path, made.content)
        warnings += made.warnings
    return warnings
