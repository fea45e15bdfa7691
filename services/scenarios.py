"""A book's named scenarios, which are one kind among its versions, and their results."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from pydantic import TypeAdapter

from data import documents
from data.reading import read_table
from data.store import Draft
from data.tables import INDICES
from data.workbook import Worksheet, workbook
from forecasting import InputError
from forecasting.index_paths import baseline_paths
from forecasting.scenarios import (
    PRESETS,
    Outcome,
    Scenario,
    Setting,
    points_from,
    run_scenario,
    setting,
)
from reports import wording
from services import backtests
from services.books import Book
from services.reviews import Locked
from services.uploads import Receipt
from services.workspace import Workspace

KIND = "scenarios"
TRIAL = "Your scenario"
_BUILT_IN = (TRIAL.casefold(), *(each.name.casefold() for each in PRESETS))
_MOST = 8
_MOST_POINTS = 100_000
_ADAPTER = TypeAdapter(tuple[Scenario, ...])


@dataclass(frozen=True)
class Runner:
    """Runs scenarios on one state of a book."""

    space: Workspace
    book: Book
    start: Setting

    def run(self, scenario: Scenario) -> Outcome:
        unnamed = replace(scenario, name=TRIAL)
        found = self.space.results.cached_for(
            repr(unnamed), self.book, self.book.choices, lambda: run_scenario(self.start, unnamed)
        )
        return replace(found, scenario=scenario)


def runner(space: Workspace, book: Book, locked: Locked | None = None) -> Runner:
    then, results = backtests.reviewed(space, book, locked), space.results

    def compute() -> Setting:
        known = locked.review.forecast if locked else results.forecast(book)
        return setting(results.inputs(then), known)

    return Runner(space, then, results.cached_for("scenario setting", then, then.choices, compute))


def saved(space: Workspace, book: Book) -> tuple[Scenario, ...]:
    if KIND not in book.versions:
        return ()
    content = documents.load(space.books.document(book.versions[KIND]))
    return _ADAPTER.validate_python(content[KIND])


def save(
    space: Workspace,
    book: Book,
    scenario: Scenario,
    actor: str,
    file: tuple[str, bytes] | None = None,
) -> bool:
    """Takes the place of one with the same name. One that cannot be run is refused."""
    scenario = replace(scenario, name=scenario.name.strip())
    name = scenario.name.casefold()
    if name in _BUILT_IN:
        raise InputError(f"{scenario.name} is the name of a built-in scenario. Choose another.")
    running = runner(space, book)
    if scenario.rate_change or scenario.benefit_change:
        scenario = replace(scenario, on=scenario.on or running.start.default_date)
    running.run(scenario)
    kept = {each.name.casefold(): each for each in saved(space, book)} | {name: scenario}
    if len(kept) > _MOST:
        raise InputError(f"A book keeps up to {_MOST} scenarios. Remove one first.")
    return _write(space, book, tuple(kept.values()), f"Saved {scenario.name}", actor, file)


def remove(space: Workspace, book: Book, name: str, actor: str) -> bool:
    kept = tuple(each for each in saved(space, book) if each.name != name)
    return _write(space, book, kept, f"Removed {name}", actor, None)


def upload(space: Workspace, book: Book, content: bytes, filename: str, actor: str) -> Receipt:
    """Paths laid out as the indices table is. The scenario takes the file's name."""
    table = read_table(content, filename, INDICES)
    rows = table.rows
    if len(rows) > _MOST_POINTS:
        raise InputError(f"A scenario takes up to {_MOST_POINTS:,} values, not {len(rows):,}.")
    name = PurePath(filename).stem.replace("_", " ").strip()[:40].strip() or "Uploaded"
    if name.casefold() in _BUILT_IN:
        name += " (uploaded)"
    scenario = Scenario(name=name, points=points_from(rows, runner(space, book).start))
    replaced = any(each.name.casefold() == name.casefold() for each in saved(space, book))
    save(space, book, scenario, actor, (filename, content))
    used = runner(space, book).run(scenario).paths
    lines = [
        f"It sets {wording.count(len(used), 'value')} of {', '.join(used['series'].unique())}."
    ]
    lines += ["It takes the place of the scenario that had this name."] * replaced
    if known := len(scenario.points) - len(used):
        lines.append(f"Passed over, as already known: {wording.count(known, 'value')}.")
    return Receipt(f"{filename} is saved as the scenario {name}", (*lines, *table.notes))


def baseline_file(space: Workspace, book: Book) -> bytes:
    """A workbook that `upload` reads, for the user to bend."""
    rows = baseline_paths(runner(space, book).start.indices)
    rows = rows.assign(value=[float(f"{value:.7g}") for value in rows["value"]])
    rows = rows if rows["segment"].any() else rows.drop(columns="segment")
    return workbook([Worksheet("Paths", list(rows.columns), rows.itertuples(index=False))])


def _write(
    space: Workspace,
    book: Book,
    scenarios: tuple[Scenario, ...],
    note: str,
    actor: str,
    file: tuple[str, bytes] | None,
) -> bool:
    document = documents.dump({KIND: _ADAPTER.dump_python(scenarios, mode="json")})
    draft = Draft(KIND, document, note)
    draft = replace(draft, filename=file[0], original=file[1]) if file else draft
    return space.books.save(book, draft, actor)
