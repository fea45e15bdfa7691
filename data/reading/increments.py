"""Tell incremental losses from cumulative ones, and add them up."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from data.reading.names import Coded
from data.reading.options import Choice, Question
from data.reading.problems import MOST_SHOWN, Problem, RefusedError
from data.reading.sheet import simplified
from forecasting.errors import some_of

DEVELOPING = ("paid_losses", "reported_losses", "claim_count")
_WORDS = dict(zip(DEVELOPING, ("paid|payment", "reported|incurred", "count"), strict=True))
_INCREMENTAL = re.compile(
    r"(?<!not_)(?<![a-z])(incremental|incr(_|$)|non_?cumulative|not_cumul|movements?(_|$)|(paid|payments|made|reported|incurred)_(during|in_(the_|each_)?(calendar_)?(year|quarter|period)))"
)
_CUMULATIVE = re.compile(r"(?<!not_)(?<!non_)(?<![a-z])(cumulative|cum(_|$)|to_date|not_increm)")
_FALL = 0.2  # more than a release of reserves or a recovery usually is
_OFTEN = 0.25
_ENOUGH = 50_000  # rows, to tell how often


def said_of(column: str, texts: Sequence[str]) -> str | None:
    """What the first of the texts that speaks of this column's amounts calls them."""
    own = next(words for name, words in _WORDS.items() if column.startswith(name))
    for text in map(simplified, texts):
        of_another = re.search("|".join(_WORDS.values()), text) and not re.search(own, text)
        incremental, cumulative = (bool(f.search(text)) for f in (_INCREMENTAL, _CUMULATIVE))
        if incremental != cumulative and not of_another:
            return "incremental" if incremental else "cumulative"
    return None


def cumulative(
    rows: pd.DataFrame,
    texts: Mapping[str, Sequence[str]],
    answer: str | None,
    notes: list[str],
    fewest_falls: int = 2,
) -> pd.DataFrame:
    """`texts` has each column's heading and titles. Amounts that often fall are asked about."""
    said = {name: said_of(name, texts[name]) for name in texts if name.startswith(DEVELOPING)}
    if "valuation_date" not in rows:
        if "incremental" in said.values():
            cause = "It says that amounts are incremental. Give cumulative losses, or valuations."
            raise RefusedError(Problem(cause))
        return rows
    said = {name: word or answer for name, word in said.items()}
    first = _first_segments(rows)
    for name in (name for name, word in said.items() if word is None):
        _ask_if_falling(first, name, *_in_order(first), fewest_falls)
    if not (names := [name for name, word in said.items() if word == "incremental"]):
        return rows
    notes.append(f"{some_of(names, 9)}: incremental, so added up to each valuation.")
    order, groups = _in_order(rows)
    return rows.assign(**{name: _added(rows, name, order, groups) for name in names})


def _first_segments(rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows) <= _ENOUGH or "segment" not in rows:
        return rows
    codes, names = Coded(rows).column("segment")
    return rows[codes <= len(names) * _ENOUGH // len(rows) + 1]


def _in_order(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The rows' places by period and valuation, and the period of each in that order."""
    coded = Coded(rows)
    groups = coded.together([name for name in ("segment", "period") if name in rows])
    days, dates = coded.column("valuation_date")
    turns = np.append(0, dates.argsort().argsort() + 1)
    order = np.argsort(groups * len(turns) + turns[days], kind="stable")
    return order, groups[order]


def _ask_if_falling(
    rows: pd.DataFrame, name: str, order: np.ndarray, groups: np.ndarray, fewest: int
) -> None:
    values = rows[name].to_numpy()[order]
    steps = (groups[1:] == groups[:-1]) & (values[:-1] > 0) & ~np.isnan(values[1:])
    falls = np.flatnonzero(steps & (values[1:] < (1 - _FALL) * values[:-1]))
    if len(falls) >= max(fewest, _OFTEN * np.count_nonzero(steps)):
        shown = values[groups == groups[falls[0]]]
        shown = shown[~np.isnan(shown)][:4]
        given, added = (", ".join(f"{v:,.12g}" for v in each) for each in (shown, shown.cumsum()))
        choices = (
            Choice("cumulative", "Cumulative", f"{given} stay so"),
            Choice("incremental", "Incremental", f"{given} become {added}"),
        )
        question = Question("amounts", "Are the amounts cumulative or incremental?", choices)
        cause = f"{name} often falls from one valuation to the next, so it may be incremental."
        raise RefusedError(Problem(cause, int(rows.index[order[falls[0] + 1]]), question=question))


def _added(rows: pd.DataFrame, name: str, order: np.ndarray, groups: np.ndarray) -> np.ndarray:
    values = pd.Series(rows[name].to_numpy()[order])
    # An undated row has only premium, and is no gap.
    blank = values.isna() & rows["valuation_date"].notna().to_numpy()[order]
    after_gap = (values.notna() & blank.groupby(groups).cummax()).to_numpy()
    if after_gap.any():
        cause = (
            f"An earlier increment of {name} is blank, so the total is unknown. Write 0 for none."
        )
        numbers = rows.index[order[after_gap]].unique()[:MOST_SHOWN]
        raise RefusedError(*(Problem(cause, int(number)) for number in numbers))
    totals = np.empty(len(rows))
    totals[order] = values.groupby(groups).cumsum().round(9)
    return totals
