"""A rate or benefit change that an upload gives under another date than the stored one.

Merged as a new row it would compound with the stored one, so the user is asked which it is.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from data.files.exporting import as_percent
from data.reading.checks.rules import with_defaults
from data.reading.options import Choice, Question
from data.reading.problems import Problem, TableError
from data.tables import TableKind
from data.versions.anomalies.findings import Anomaly
from data.versions.comparing import aligned, owners, places_in
from forecasting.core.errors import InputError
from forecasting.core.periods import long_date
from forecasting.inputs.columns import GROUP, ONLY_SEGMENT

Redated = Literal["corrected", "separate"]
QUESTION = Question(
    "redated",
    "Was the date corrected, or are these separate changes?",
    (
        Choice("corrected", "The date was corrected", "The stored change moves to the new date."),
        Choice("separate", "They are separate changes", "Both are kept, and they compound."),
    ),
)
_SAME_MONTH, _SAME_YEAR = 31, 335  # days. The same change a year on is usual
_SAME_SIZE = 0.0005  # a change may be given again to one decimal of a percent
_COMPARED = ["segment", "component", "effective_date", "change"]
_Row = dict[Any, Any]


@dataclass(frozen=True)
class Pair:
    """A stored change that the file lacks, at `place`, and the file's new change that may be it."""

    place: int
    stored: _Row
    given: _Row
    likely: bool

    @property
    def days_apart(self) -> int:
        return abs((_day(self.given) - _day(self.stored)).days)

    @property
    def same_size(self) -> bool:
        return bool(abs(self.stored["change"] - self.given["change"]) <= _SAME_SIZE + 1e-12)

    def __str__(self) -> str:
        return f"The file has {_named(self.given)}, and the stored table has {_named(self.stored)}."


def redate(
    stored: pd.DataFrame, file: pd.DataFrame, kind: TableKind, filename: str, answer: str | None
) -> tuple[list[Pair], list[Anomaly]]:
    """The changes whose date was corrected, and warnings of others that may be repeats."""
    if answer not in (None, *get_args(Redated)):
        raise InputError(f"redated must be corrected or separate, not '{answer}'.")
    if answer == "separate":
        return [], []
    pairs = _pairs(stored, file, kind)
    asked = [pair for pair in pairs if pair.likely]
    if asked and answer is None:
        cause = "If that is one change whose date was corrected, a merge would count it twice."
        problems = [Problem(f"{pair} {cause}", question=QUESTION) for pair in asked]
        raise TableError(filename, problems)
    cure = "Both are kept. If they are one change, remove the wrong one with Type a correction."
    return asked, [Anomaly("repeated_change", f"{p} {cure}") for p in pairs if not p.likely]


def _pairs(stored: pd.DataFrame, file: pd.DataFrame, kind: TableKind) -> list[Pair]:
    """Each row is in one pair at most, and the likeliest pairs are made first."""
    old, new = aligned(stored, file, kind)
    places = places_in(old, new, kind)
    if GROUP in old:  # a group's changes are a history of their own
        old, new = (t.assign(segment=owners(t).replace(ONLY_SEGMENT, None)) for t in (old, new))
    old, new = (
        with_defaults(t, kind).reindex(columns=_COMPARED, fill_value="") for t in (old, new)
    )
    old = old.fillna({"segment": ""}).assign(repeated=np.isin(np.arange(len(old)), places))
    added = new.fillna({"segment": ""})[places < 0]
    found = []
    for (segment, component), own in old.groupby(["segment", "component"]):
        wider = (added["segment"] == "") | (segment == "")
        rivals = added[(added["segment"] == segment) | wider].to_dict("index")
        newest = own["effective_date"].max()
        # A file that repeats earlier changes is a history, so what it lacks has probably moved.
        since = min(own.loc[own["repeated"], "effective_date"], default="9999")
        lacking = own[~own["repeated"] & (own["change"] != 0)].to_dict("index")
        for place, was in lacking.items():
            all_but_it = len(lacking) == 1 and own["repeated"].sum() > 1
            in_history = all_but_it or was["effective_date"] > since
            for number, now in rivals.items():
                pair = Pair(int(str(place)), was, now, likely=True)
                alike = (now["segment"], now["component"]) == (segment, component)
                if alike and _is_likely(pair, newest, in_history=in_history):
                    found.append((number, pair))
                elif _is_possible(pair, newest, alike=alike):
                    found.append((number, Pair(pair.place, was, now, likely=False)))
    found.sort(key=lambda each: (not each[1].likely, not each[1].same_size, each[1].days_apart))
    pairs: dict[object, Pair] = {}
    for number, pair in found:
        if number not in pairs and all(pair.place != other.place for other in pairs.values()):
            pairs[number] = pair
    return list(pairs.values())


def _is_likely(pair: Pair, newest: str, *, in_history: bool) -> bool:
    if not pair.same_size:
        return pair.days_apart < (_SAME_YEAR if in_history else _SAME_MONTH)
    return in_history or pair.days_apart < _SAME_YEAR or pair.given["effective_date"] < newest


def _is_possible(pair: Pair, newest: str, *, alike: bool) -> bool:
    """The newest change again in a later year, or soon again for other segments or components."""
    if alike:
        return pair.same_size and pair.stored["effective_date"] == newest
    parts = {pair.stored["component"], pair.given["component"]}
    overlap = len(parts) == 1 or "all" in parts
    return pair.same_size and overlap and pair.days_apart < _SAME_YEAR


def _day(row: _Row) -> date:
    return date.fromisoformat(row["effective_date"])


def _named(row: _Row) -> str:
    size = f"{'+' if row['change'] > 0 else ''}{as_percent(round(row['change'], 12))}%"
    size = size.replace("-", "−")
    whose = " ".join(filter(None, [row["segment"], row["component"].removeprefix("all")]))
    return f"{size}{f' for {whose}' if whose else ''} on {long_date(_day(row))}"
