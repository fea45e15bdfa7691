"""One segment's part of a review, for a filing. It has the book's figures, and names no other.

Nothing is fitted again: the segment keeps what it borrowed from the book.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from data.feeds.suggested import STATES
from forecasting import Backtest, Forecast, Indication
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, some_of
from forecasting.inputs.columns import EVERY_SEGMENT, ONLY_SEGMENT
from forecasting.projection.results import Total
from forecasting.review.bridge import Bridge
from forecasting.review.overrides import Override, applying, selections_for
from forecasting.selections.from_policies import FROM_POLICIES
from forecasting.selections.merit import RATED_MERIT
from reports import disclosures, wording
from reports.review import Entry, Review

if TYPE_CHECKING:
    from data.store.peer_review import Step

ANOTHER = "[another segment]"
_LONGEST_CODE = 3  # letters. The state OR is told from the word "or" by its case.
_OF_OTHERS = Code.UNKNOWN_SEGMENT, Code.SEGMENT_STOPPED


def for_segment(review: Review, name: str) -> Review:
    """Its `remarks` say what was left out or reworded. Raises InputError with no indication."""
    own = review.indication[name]
    names = _Names(name, [each.segment for each in review.forecast.segments])
    forecast = _forecast(review.forecast, names)
    shared = _shared(review.indication.caveats, names)
    indication = replace(
        review.indication,
        basis=forecast.basis,
        segments={name: own},
        reasons={},
        in_total=(name,),
        total=own.rates,
        caveats=(*shared, *own.caveats, *forecast[name].caveats),
    )
    overrides = tuple(_overrides(review, names))
    forecast, indication, overrides = _indices_renamed(forecast, indication, overrides, names)
    book = names.hide(review.book, "the book's name")
    filing = replace(
        review,
        book=book if name in (book, ONLY_SEGMENT) else f"{name} · {book}",
        segment=name,
        others=len(names.every) - 1,
        overrides=overrides,
        forecast=forecast,
        indication=indication,
        sources=tuple(
            replace(each, origin=names.hide(each.origin, "the source of a table"))
            for each in review.sources
        ),
        entry=review.entry and _entry(review.entry, review.overrides, names),
        earlier=names.hide(review.earlier, "the last review's name"),
        bridge=review.bridge and _bridge(review.bridge, name),
        credit=names.hide(review.credit, "the data's source"),
        backtest=review.backtest and _backtest(review.backtest, name),
        no_backtest=names.hide(review.no_backtest, "the reason for having no backtest"),
    )
    return replace(filing, remarks=(*_unwritten(filing), *names.remarks()))


@dataclass
class _Names:
    """Finds the other segments' names in text that a user wrote, and keeps a list of where."""

    own: str
    every: list[str]
    places: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    comments: int = 0  # of the peer review, that are left out

    def __post_init__(self) -> None:
        # The longest first, so that West Virginia is not taken for Virginia. A lone letter or
        # digit is no name that could be told from the text around it.
        names = sorted((name for name in self.every if len(name) > 1), key=len, reverse=True)
        choices = "|".join(map(_spellings, names)) or "(?!)"
        self._pattern = re.compile(rf"(?<![^\W_])(?<!\d[.,])(?:{choices})(?![^\W_]|[.,]\d)")
        self._own = re.compile(_spellings(self.own))

    def found(self, text: str) -> set[bool]:
        """For each name in the text, whether it is the segment's own."""
        return {bool(self._own.fullmatch(each)) for each in self._pattern.findall(text)}

    def speaks_of_others(self, text: str) -> bool:
        """People write Texas for the segment TX, and TX for Texas."""
        states = [(each.code, each.name) for each in STATES]
        every = {name.casefold() for name in self.every}
        spellings = [pair for pair in states if every & {each.casefold() for each in pair}]
        own = next((p for p in spellings if self.own.casefold() in map(str.casefold, p)), ())
        wider = _Names(self.own, [*self.every, *(name for pair in spellings for name in pair)])
        ours = re.compile("|".join(map(_spellings, (self.own, *own))))
        return any(not ours.fullmatch(each) for each in wider._pattern.findall(text))

    def hide(self, text: str, place: str) -> str:
        hidden = self._pattern.sub(lambda m: m[0] if self._own.fullmatch(m[0]) else ANOTHER, text)
        if hidden != text and place not in self.places:
            self.places.append(place)
        return hidden

    def remarks(self) -> Iterator[str]:
        if self.places:
            where = some_of(self.places, len(self.places))
            yield f"Another segment's name is printed as {ANOTHER} in {where}."
        if self.comments:
            left_out = wording.count(self.comments, "comment")
            yield f"The peer review is printed without {left_out} about other segments."
        for text in self.left_out:
            yield f"This warning is not printed, because it names other segments: {text}"


def _spellings(name: str) -> str:
    """A file's name may have new_york for New York."""
    words = r"[\s_-]+".join(map(re.escape, name.split()))
    return f"(?i:{words})" if len(name) > _LONGEST_CODE else words


def _forecast(result: Forecast, names: _Names) -> Forecast:
    own = result[names.own]
    indices = {k: v for k, v in result.basis.indices.items() if k in set(own.indices["index"])}
    return replace(
        result,
        basis=replace(result.basis, indices=indices),
        segments=(own,),
        total=Total((names.own,), own.history, own.projection, 1.0, 1.0),
        attention=result.attention[:0],
        last_period=own.history.dropna(subset="losses")["period"].iloc[-1],
        caveats=own.caveats,
    )


def _shared(caveats: tuple[Caveat, ...], names: _Names) -> Iterator[Caveat]:
    """Those on the book's tables, unless they are about other segments only."""
    for each in (each for each in caveats if not each.of_segments):
        if each.code not in _OF_OTHERS and names.found(each.text) != {False}:
            yield replace(each, text=names.hide(each.text, "a warning or a note"))
        elif each.serious:
            names.left_out.append(each.text)


def _overrides(review: Review, names: _Names) -> Iterator[Override]:
    """Those in force for the segment, as if it were the book. Its own replace the book's."""
    for each in applying(review.overrides, names.own):
        value, title = each.value, wording.subject("", each.what, each.item)
        if each.what == RATED_MERIT:
            if not (chosen := selections_for(review.overrides, names.own)).merit_parts:
                continue
            value = {"factor": chosen.written_merit, "segments": {names.own: chosen.merit_parts}}
        elif each.what in FROM_POLICIES:
            if names.own not in value["segments"]:
                continue
            value = value | {"segments": {names.own: value["segments"][names.own]}}
        elif each.is_statement:
            value = names.hide(value, f"the text for “{title}”")
        why = names.hide(each.why, f"the reason for “{title}”")
        look = names.hide(each.look, "a selection that needs another look")
        yield replace(each, segment=EVERY_SEGMENT, value=value, why=why, look=look)


def _entry(entry: Entry, overrides: tuple[Override, ...], names: _Names) -> Entry:
    unused = {each.key for each in overrides} - {o.key for o in applying(overrides, names.own)}
    version = replace(entry.version, note=names.hide(entry.version.note, "the review's name"))
    if withdrawal := entry.withdrawal:
        reason = names.hide(withdrawal.reason, "the reason for the withdrawal")
        withdrawal = replace(withdrawal, reason=reason)
    if waiver := entry.waiver:
        reason = names.hide(waiver.reason, "the reason for having no peer review")
        waiver = replace(waiver, reason=reason)
    steps = (_step(each, unused, names) for each in entry.steps)
    kept = tuple(each for each in steps if each.text or each.act != "commented")
    return Entry(version, withdrawal, kept, waiver)


def _step(step: "Step", unused: set[tuple[str, str, str]], names: _Names) -> "Step":
    """A comment that concerns another segment goes whole, as it may well quote its figures."""
    segment, what, item = step.about or (EVERY_SEGMENT, "", "")
    of_others = segment not in (EVERY_SEGMENT, names.own) or step.about in unused
    if of_others or names.speaks_of_others(step.text):
        names.comments += 1
        return replace(step, text="", about=None)
    return replace(step, about=step.about and (EVERY_SEGMENT, what, item))


def _bridge(found: Bridge, name: str) -> Bridge:
    if name not in found.start:
        return Bridge({}, {}, pd.DataFrame(), ())
    steps = found.steps[[name]].rename(columns={name: ""})
    return Bridge({"": found.start[name]}, {"": found.end[name]}, steps, ())


def _backtest(tested: Backtest, name: str) -> Backtest:
    """It repeats the warnings on the files, which `_shared` has already sorted."""
    caveats = tuple(each for each in tested.caveats if each.code != Code.FILE_WARNING)
    return replace(tested.of_segment(name), caveats=caveats)


def _indices_renamed(
    forecast: Forecast, indication: Indication, overrides: tuple[Override, ...], names: _Names
) -> tuple[Forecast, Indication, tuple[Override, ...]]:
    """An index such as "Texas employment" may have been given for every segment."""
    results = forecast, indication, overrides
    indices = forecast[names.own].indices["index"].unique()
    if not (named := [index for index in indices if False in names.found(index)]):
        return results
    hidden = {
        index: f"{names.hide(index, 'the name of an index')} {number}"
        for number, index in enumerate(named, 1)
    }
    pattern = re.compile("|".join(map(re.escape, sorted(hidden, key=len, reverse=True))))
    forecast, indication, overrides = _reworded(
        results, partial(pattern.sub, lambda m: hidden[m[0]])
    )
    return forecast, indication, overrides


def _reworded(value: Any, reword: Callable[[str], str]) -> Any:  # noqa: ANN401
    """A copy of a result, with every text in it passed through `reword`."""
    if type(value) is str:
        return reword(value)
    if isinstance(value, pd.DataFrame):
        frame = value.rename(columns=lambda heading: _reworded(heading, reword))
        for column in frame.select_dtypes(["object", "str"]):
            frame[column] = frame[column].map(lambda each: _reworded(each, reword))
        return frame
    if isinstance(value, dict):
        return dict(_reworded(item, reword) for item in value.items())
    if type(value) in (list, tuple):
        return type(value)(_reworded(each, reword) for each in value)
    if is_dataclass(value) and not isinstance(value, type):
        held = {f.name: _reworded(getattr(value, f.name), reword) for f in fields(value) if f.init}
        return replace(value, **held)
    return value


def _unwritten(filing: Review) -> list[str]:
    written = disclosures.statements(filing)
    missing = [title.lower() for title, text in written.items() if text == [disclosures.NOT_STATED]]
    return [f"The actuary's text is missing for {some_of(missing)}."] if missing else []
