"""What a change to a table does to the projection."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from data.versions.comparing import Frame
from forecasting import Forecast, InputError
from forecasting.core.codes import Code
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date, parse_period
from forecasting.inputs.experience import hidden_rows
from forecasting.review.inputs import TABLES
from reports import wording
from services.books.stored import Book
from services.review.results import Results

WHOLE_BOOK = "Whole book"


@dataclass(frozen=True)
class Headline:
    """The book's projected loss ratio, as it is shown."""

    ratio: str
    period: str

    def __str__(self) -> str:
        return f"{self.ratio} for {self.period}"


@dataclass(frozen=True)
class Effect:
    """`segments` has the first projected `period`, and its loss ratio as it `was` and is `now`."""

    was: Headline | None = None
    now: Headline | None = None
    warnings: tuple[str, ...] = ()  # only those that the change brings
    segments: Frame = field(default_factory=pd.DataFrame)
    hidden: str | None = None  # a sentence on rows that the as-of date keeps out

    def sentences(self, *, saved: bool) -> tuple[str, ...]:
        return (*self._moved(saved=saved), *filter(None, [self.hidden]))

    def _moved(self, *, saved: bool) -> tuple[str, ...]:
        if self.now is None:
            return ()
        lead = "The book's projected loss ratio"
        if self.was == self.now:
            return (f"{lead} {'is still' if saved else 'would stay at'} {self.now}.",)
        was = self.was.ratio if self.was and self.was.period == self.now.period else self.was
        earlier = f" {'It was' if saved else 'Without this change it is'} {was}." if was else ""
        return (f"{lead} {'is' if saved else 'would be'} {self.now}.{earlier}",)


def of_saving(
    results: Results, book: Book, kind: str, rows: pd.DataFrame, **beside: pd.DataFrame
) -> Effect:
    """If `rows` took the place of a table, and those `beside` it of others."""
    if kind not in TABLES or not (kind == "experience" or book.has("experience")):
        return Effect()
    effect = _effect(
        results, book, lambda: results.forecast_with(book, {kind: rows} | beside), kind
    )
    return _with_hidden(effect, book, rows) if kind == "experience" else effect


def between(
    results: Results, before: Book, after: Book, kind: str, *, reconciled: bool = False
) -> Effect:
    if kind not in TABLES or not after.has("experience"):
        return Effect()
    effect = _effect(results, before, lambda: results.forecast(after), kind if reconciled else "")
    if kind != "experience":
        return effect
    return _with_hidden(effect, after, results.table(after, kind))


def _with_hidden(effect: Effect, book: Book, rows: pd.DataFrame) -> Effect:
    """A new quarter that lies past the as-of date would otherwise seem to have changed nothing."""
    as_of = book.settings.basis.as_of
    if effect.now is None or as_of is None or not (count := hidden_rows(rows, as_of)):
        return effect
    hidden = (
        f"The book's As of date, {long_date(as_of)}, hides {wording.count(count, 'later row')}. "
        "To bring in newer losses, move it in the book's settings."
    )
    return replace(effect, hidden=hidden)


def _effect(
    results: Results, before: Book, project: Callable[[], Forecast], reconciled: str
) -> Effect:
    """Where the experience was `reconciled`, that has named its doubtful dates by their rows."""
    try:
        now = project()
    except InputError as error:
        return Effect(warnings=(f"The book cannot be projected yet. {error}",))
    try:
        then = results.last_forecast(before) if before.has("experience") else None
    except InputError:
        then = None
    told = {c.text for c in now.caveats if c.code == Code.STRAY_DATE and reconciled == "experience"}
    told |= set(then.warnings if then else ())
    warnings = tuple(w for w in now.warnings if w not in told)
    if now.total.projection.empty:
        reason = next((each.reason for each in now.segments if each.reason), "")
        return Effect(warnings=(f"No segment can be projected yet. {reason}".strip(), *warnings))
    period = now.total.projection["period"].iloc[0]
    if then:
        then = _reaching(results, before, then, period)
        had = {each.segment for each in then.segments if not each.reason}
        lost = [each for each in now.segments if each.reason and each.segment in had]
        for cause in dict.fromkeys(each.reason for each in lost):
            names = some_of([each.segment for each in lost if each.reason == cause])
            warnings += (f"No longer projected: {names}. {cause}",)
    was = _headline(then, period) if then and not then.total.projection.empty else None
    return Effect(was, _headline(now, period), warnings, _by_segment(then, now))


def _reaching(results: Results, book: Book, then: Forecast, period: str) -> Forecast:
    """A new year moves the projection on, so the stored data must be projected as far."""
    if (periods := then.total.projection.get("period")) is None or periods.empty:
        return then
    (grain, first), (other, wanted) = parse_period(periods.iloc[0]), parse_period(period)
    if grain is not other or wanted < first + len(periods):
        return then
    try:
        return results.forecast_reaching(book, wanted - first + 1)
    except InputError:
        return then


def _headline(result: Forecast, period: str) -> Headline:
    """For that period if it is projected, so that a season is not taken for the upload's effect."""
    ratios = result.total.projection.set_index("period")["loss_ratio"]
    period = period if period in ratios else ratios.index[0]
    return Headline(wording.percent(ratios[period]), period)


def _projections(result: Forecast) -> list[tuple[str, pd.DataFrame]]:
    parts = [(each.segment, each.projection) for each in result.segments]
    named = [(WHOLE_BOOK, result.total.projection), *(parts if len(parts) > 1 else ())]
    return [(name, rows) for name, rows in named if not rows.empty]


def _by_segment(then: Forecast | None, now: Forecast) -> pd.DataFrame:
    """Like for like: a new quarter moves the first period on, so `was` is for the new one."""
    earlier = {
        (name, period): ratio
        for name, rows in (_projections(then) if then else ())
        for period, ratio in zip(rows["period"], rows["loss_ratio"], strict=True)
    }
    table = pd.DataFrame(
        [(name, *rows[["period", "loss_ratio"]].iloc[0]) for name, rows in _projections(now)],
        columns=["segment", "period", "now"],
    )
    keys = zip(table["segment"], table["period"], strict=True)
    table.insert(2, "was", pd.Series([earlier.get(key) for key in keys], dtype=float))
    return table.assign(change=table["now"] - table["was"])
