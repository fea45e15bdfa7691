"""A book's indices: where each came from, and refreshing those that come from FRED."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from data.feeds.fred import Fred, series_id
from data.feeds.suggested import SUGGESTED, State, state_named, suggestion_for
from data.store import documents
from data.store.documents import SETTINGS
from data.store.records import Draft, Version
from data.tables import INDICES
from data.versions.merging import require_series_limit
from forecasting import InputError
from forecasting.core.errors import some_of
from reports import wording
from services.books.stored import Book
from services.platform.jobs import Progress, job

if TYPE_CHECKING:
    from services.workspace import Workspace

FEEDS, FRED = "feeds", "FRED"
_COLUMNS = [column.name for column in INDICES.columns]
_Key = tuple[str, str]  # segment, or "" for every one, and the index's name


@dataclass(frozen=True)
class Feed:
    """A FRED series, and the index that it fills."""

    series_id: str
    name: str
    segment: str = ""

    @classmethod
    def typed(cls, series: str, name: str = "", segment: str = "") -> "Feed":
        series = series_id(series)
        return cls(series, name.strip() or series, segment.strip())

    @property
    def key(self) -> _Key:
        return self.segment, self.name

    @property
    def label(self) -> str:
        named = self.name if self.name == self.series_id else f"{self.name} ({self.series_id})"
        return f"{named} for {self.segment}" if self.segment else named


def feeds_of(workspace: "Workspace", book: Book) -> list[Feed]:
    if FEEDS not in book.versions:
        return []
    stored = documents.load(workspace.books.document(book.versions[FEEDS]))
    return [Feed(**each) for each in stored["feeds"]]


def states_of(workspace: "Workspace", book: Book) -> dict[str, State]:
    """The segments that are named after a state."""
    segments = workspace.results.extent(book, "experience").segments
    return {segment: state for segment in segments if (state := state_named(segment))}


def suggested_feeds(names: Sequence[str], states: dict[str, State]) -> list[Feed]:
    """`states` gives the state of each segment, or under "" that of the whole book."""
    feeds = []
    for each in (each for each in SUGGESTED if each.name in names):
        places = states.items() if each.by_state and states else [("", None)]
        feeds += [Feed(each.series_id(state), each.name, segment) for segment, state in places]
    return feeds


def download(feeds: Sequence[Feed], progress: Progress) -> pd.DataFrame:
    """Rows of the indices table. If one series fails, the whole does."""
    seen: dict[_Key, Feed] = {}
    for feed in feeds:
        if seen.setdefault(feed.key, feed) != feed:
            raise InputError(f"{feed.label} and {seen[feed.key].label} need different names.")
    fred, ids = Fred.from_environment(), list(dict.fromkeys(feed.series_id for feed in feeds))

    def values(place: int) -> pd.DataFrame:
        progress(place / len(ids), f"Fetching {ids[place]}")
        return fred.values(ids[place], lambda text: progress(place / len(ids), text))

    fetched = {each: values(place) for place, each in enumerate(ids)}
    parts = (fetched[f.series_id].assign(segment=f.segment, series=f.name) for f in seen.values())
    return _as_stored(pd.concat(parts))


def describe(feeds: Sequence[Feed], rows: pd.DataFrame) -> list[str]:
    """A line for each series that was downloaded: its last date, and any month that it lacks."""
    series = _by_series(rows)
    return [f"{f.label}: to {series[f.key].index[-1]}.{_gaps(series[f.key])}" for f in feeds]


@job("fetch indices")
def fetch(
    workspace: "Workspace", arguments: dict[str, Any], actor: str, progress: Progress
) -> dict[str, Any]:
    """Fetch the `feeds` into the `book`, or with none refresh those that it already has."""
    book = workspace.books.open(arguments["book"])
    feeds = [Feed(**each) for each in arguments["feeds"]] or feeds_of(workspace, book)
    if not feeds:
        raise InputError(f"{book.settings.name} has no FRED series yet. Name one to fetch.")
    segments = workspace.results.extent(book, "experience").segments
    for feed in feeds:
        if feed.segment and segments and feed.segment not in segments:
            raise InputError(f"{book.settings.name} has no segment {feed.segment}.")
    new = _by_series(download(feeds, progress))

    book = workspace.books.open(book.id)  # a colleague may have saved during the download
    stored = workspace.results.table(book, INDICES.name)
    old = _by_series(stored)
    lines = [f"{f.label}: {_change(old.get(f.key), new[f.key])}{_gaps(new[f.key])}" for f in feeds]
    drafts = _companions(workspace, book, feeds)
    if changed := [f for f in feeds if f.key not in old or not old[f.key].equals(new[f.key])]:
        # Whole series, since FRED revises and rebases its history.
        whole = {key: values.reset_index() for key, values in (old | new).items()}
        rows = _as_stored(pd.concat(r.assign(segment=k[0], series=k[1]) for k, r in whole.items()))
        require_series_limit(rows, FRED, stored)
        note = ", ".join(dict.fromkeys(feed.series_id for feed in changed))
        drafts.append(Draft(INDICES.name, documents.dump_rows(rows), note, FRED, len(rows)))
    if drafts:
        workspace.store.save_all(book.id, [(d, book.number(d.kind)) for d in drafts], actor)
    return {"version": book.number(INDICES.name) + 1 if changed else None, "lines": lines}


def remove(workspace: "Workspace", book: Book, segment: str, name: str, actor: str) -> None:
    """Take one index out of the table and stop refreshing it. Earlier versions keep it."""
    rows = workspace.results.table(book, INDICES.name)
    if (segment, name) not in _by_series(rows):
        raise InputError(f"{book.settings.name} has no index {name}.")
    kept = _as_stored(rows[(rows["series"] != name) | (_segments(rows) != segment)])
    drafts = [Draft(INDICES.name, documents.dump_rows(kept), f"{name} removed", None, len(kept))]
    feeds = feeds_of(workspace, book)
    if (others := [feed for feed in feeds if feed.key != (segment, name)]) != feeds:
        drafts.append(_feeds_draft(others))
    workspace.store.save_all(book.id, [(d, book.number(d.kind)) for d in drafts], actor)


def inventory(workspace: "Workspace", book: Book) -> pd.DataFrame:
    """A row for each index: its source, its dates, and the version that last changed it."""

    def survey() -> dict[_Key, tuple[Version, str, str, int]]:
        series = _by_series(workspace.results.table(book, INDICES.name))
        origins = _origins(workspace, book, series)
        return {k: (origins[k], v.index[0], v.index[-1], len(v)) for k, v in series.items()}

    feeds = {feed.key: feed.series_id for feed in feeds_of(workspace, book)}
    name = f"index origins {book.id} {book.number(INDICES.name)}"
    surveyed = workspace.results.cached(name, book, [INDICES.name], survey)
    rows = []
    for key, (origin, first, last, count) in surveyed.items():
        info = book.settings.basis.index_info(key[1])
        from_fred = origin.filename == FRED and key in feeds
        rows.append(
            {
                "series": key[1],
                "segment": key[0] or None,
                "source": f"FRED, {feeds[key]}" if from_fred else origin.filename or origin.note,
                "series_id": feeds.get(key),
                "first": first,
                "last": last,
                "values": count,
                "role": info.role,
                "publication_lag": info.publication_lag,
                "version": origin.number,
                "saved": f"{origin.saved_at:%Y-%m-%d}",
                "saved_by": origin.actor,
            }
        )
    return pd.DataFrame(rows)


def values_of(workspace: "Workspace", book: Book, segment: str, name: str) -> pd.DataFrame:
    rows = workspace.results.table(book, INDICES.name)
    own = rows[(rows["series"] == name) & (_segments(rows) == segment)]
    return _by_series(own)[segment, name].reset_index()


def _origins(
    workspace: "Workspace", book: Book, series: dict[_Key, "pd.Series[float]"]
) -> dict[_Key, Version]:
    """The oldest version from which each series has stood as it is."""
    versions = [v for v in workspace.books.history(book) if v.kind == INDICES.name]
    origins: dict[_Key, Version] = {}
    for version in sorted(versions, key=lambda version: -version.number):
        if version.number <= book.number(INDICES.name) and series:
            then = _by_series(documents.load_rows(workspace.books.document(version), INDICES))
            series = {key: now for key, now in series.items() if now.equals(then.get(key))}  # type: ignore[arg-type]
            origins |= dict.fromkeys(series, version)
    return origins


def _companions(workspace: "Workspace", book: Book, feeds: Sequence[Feed]) -> list[Draft]:
    """The list to refresh, and a suggested series' role and lag unless the book states its own."""
    drafts, before, basis = [], feeds_of(workspace, book), book.settings.basis
    if (after := list({feed.key: feed for feed in (*before, *feeds)}.values())) != before:
        drafts.append(_feeds_draft(after))
    known = {feed.name: each.info for feed in feeds if (each := suggestion_for(feed.series_id))}
    if known.keys() - basis.indices.keys():
        settings = replace(book.settings, basis=replace(basis, indices=known | dict(basis.indices)))
        drafts.append(Draft(SETTINGS, documents.dump_object(settings), "Roles of new indices"))
    return drafts


def _feeds_draft(feeds: Sequence[Feed]) -> Draft:
    note = ", ".join(dict.fromkeys(feed.series_id for feed in feeds)) or "None"
    return Draft(FEEDS, documents.dump({"feeds": [asdict(feed) for feed in feeds]}), note)


def _change(old: "pd.Series[float] | None", new: "pd.Series[float]") -> str:
    if old is None:
        return f"{wording.count(len(new), 'value')}, to {new.index[-1]}."
    both = old.index.intersection(new.index)
    counts = {
        "new": len(new) - len(both),
        "revised": int((old[both] != new[both]).sum()),
        "withdrawn": len(old) - len(both),
    }
    told = ", ".join(f"{number:,} {what}" for what, number in counts.items() if number)
    return f"{told or 'unchanged'}, to {new.index[-1]}."


def _gaps(values: "pd.Series[float]") -> str:
    """Of a monthly or quarterly series, in its last ten years."""
    months = pd.PeriodIndex(values.index, freq="M").asi8
    steps = pd.Series(months).diff().dropna()
    if steps.empty or (step := int(steps.min())) not in (1, 3):
        return ""
    absent = sorted(set(range(months[-1], max(months[0], months[-1] - 120), -step)) - set(months))
    named = [str(pd.Period(ordinal=month, freq="M")) for month in absent]
    return f" FRED has no value for {some_of(named)}." if named else ""


def _segments(rows: pd.DataFrame) -> "pd.Series[str]":
    return rows["segment"].fillna("") if "segment" in rows else pd.Series("", rows.index)


def _by_series(rows: pd.DataFrame) -> dict[_Key, "pd.Series[float]"]:
    if rows.empty:
        return {}
    groups = rows.groupby([_segments(rows), "series"], sort=False)
    return {(str(s), str(n)): own.set_index("date")["value"].sort_index() for (s, n), own in groups}


def _as_stored(rows: pd.DataFrame) -> pd.DataFrame:
    segments = _segments(rows := rows.reset_index(drop=True))
    rows = rows.assign(segment=segments.mask(segments == ""))[_COLUMNS]
    return rows if rows["segment"].notna().any() else rows.drop(columns="segment")
