"""A book's backtest as a job, its nowcast, and how its earlier projections turned out."""

import io
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any
from zipfile import ZipFile

import pandas as pd

from data.store.documents import CHOICES, SETTINGS
from forecasting import Forecast, InputError
from forecasting.core.errors import Caveat
from forecasting.core.periods import Grain
from forecasting.outlook import nowcasting
from forecasting.outlook.nowcasting import Nowcast
from forecasting.review.inputs import TABLES
from forecasting.review.overrides import selections_for
from forecasting.validation import evidence
from forecasting.validation.backtesting import DEFAULT_ORIGINS, Backtest
from reports.review import Review
from services.books.stored import Book
from services.platform.jobs import File, Job, Progress, job
from services.platform.memory import give_back_memory
from services.workspace import Workspace

_MODELS_SHARE = 0.6  # of the job's time
_REVIEWS_TRACKED = 8


@dataclass(frozen=True)
class Tested:
    """`nowcasts` is as `nowcasting.replay` gives it."""

    backtest: Backtest
    nowcasts: pd.DataFrame


def for_forecast(book: Book) -> Book:
    """The book without the choices that bear only on its indication."""
    bearing = tuple(each for each in book.choices.overrides if not each.needs_indication)
    return replace(book, choices=replace(book.choices, overrides=bearing))


def arguments_for(book: Book) -> dict[str, Any]:
    """The job's arguments. A draft and a locked review of the same versions share one job."""
    kinds = [kind for kind in (SETTINGS, CHOICES, *TABLES) if kind in book.versions]
    return {"book": book.id, "versions": {kind: book.number(kind) for kind in kinds}}


def of_models(space: Workspace, book: Book, progress: Progress) -> Backtest:
    """The backtest of every model. The page and the memorandum share it."""
    then, horizon = for_forecast(book), book.choices.horizon

    def between_origins(done: float, text: str) -> None:
        if book.is_large:
            give_back_memory()
        progress(done, text)

    return space.results.cached_for(
        f"models tested {horizon}",
        then,
        then.choices,
        lambda: space.results.inputs(then).backtest(horizon, progress=between_origins),
    )


@job("backtest")
def run(space: Workspace, arguments: dict[str, Any], _actor: str, progress: Progress) -> File:
    book = space.books.as_of_versions(space.books.open(arguments["book"]), arguments["versions"])
    tested = of_models(space, book, lambda done, text: progress(done * _MODELS_SHARE, text))
    nowcasts = nowcasting.replay(
        space.results.inputs(book),
        DEFAULT_ORIGINS,
        lambda done, text: progress(_MODELS_SHARE + done * (1 - _MODELS_SHARE), text),
    )
    about = asdict(replace(tested, forecasts=pd.DataFrame()))
    del about["forecasts"]
    with ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("about.json", json.dumps(about))
        archive.writestr("forecasts.parquet", tested.forecasts.to_parquet(index=False))
        archive.writestr("nowcasts.parquet", nowcasts.to_parquet(index=False))
    return File(f"{book.id}-backtest.zip", content.getvalue())


def result(space: Workspace, book: Book, finished: Job) -> Tested:
    def load() -> Tested:
        with ZipFile(io.BytesIO(space.jobs.result(finished).content)) as archive:
            about = json.loads(archive.read("about.json"))
            forecasts, nowcasts = (
                pd.read_parquet(io.BytesIO(archive.read(f"{name}.parquet")))
                for name in ("forecasts", "nowcasts")
            )
        about |= {
            "grain": Grain(about["grain"]),
            "origins": tuple(about["origins"]),
            "caveats": tuple(Caveat(**each) for each in about["caveats"]),
        }
        return Tested(Backtest(forecasts=forecasts, **about), nowcasts)

    return space.results.cached(f"backtest {finished.id}", book, [], load, shared=False)


def nowcast(space: Workspace, book: Book, review: Review) -> Nowcast:
    then = for_forecast(space.reviews.book_of(book, review))
    return space.results.cached_for(
        "nowcast", then, then.choices, lambda: nowcasting.nowcast(space.results.inputs(then))
    )


def reviews_against_actual(space: Workspace, book: Book, review: Review) -> pd.DataFrame:
    """What the locked reviews up to this one projected, newest first, beside the newest losses."""
    last = review.number or review.follows
    shown = [each for each in space.reviews.all(book) if each.number <= last][:_REVIEWS_TRACKED]

    def newest() -> Forecast:
        # A draft that cannot be projected must not hide a locked review.
        with suppress(InputError):
            if space.reviews.has_new_data(book, review):
                return space.results.forecast(book)
        return review.forecast

    def compute() -> pd.DataFrame:
        earlier = {each.note: space.reviews.stored(book, each.number).forecast for each in shown}
        return evidence.against_actual(earlier, newest())

    name = f"against actual {[each.digest for each in shown]} {review.number}"
    return space.results.cached_for(name, book, book.choices, compute)


def last_year_against_actual(space: Workspace, book: Book) -> pd.DataFrame:
    """What the book's model would have projected a year ago. One origin needs no job."""
    then = for_forecast(book)
    model = selections_for(then.choices.overrides).model

    def compute() -> pd.DataFrame:
        tested = space.results.inputs(then).backtest(models=[model], origins=1)
        return evidence.from_backtest(tested, model)

    return space.results.cached_for("last year against actual", then, then.choices, compute)
