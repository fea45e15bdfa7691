"""Tell incremental losses from cumulative ones, and add them up."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.reading.files.sheet import simplified
from data.reading.options import Choice, Question, ReadOptions
from data.reading.problems import WarningNote, refused
from data.reading.shapes.absences import valuation_months, with_absent_rows
from data.reading.values.names import Coded
from forecasting.core.arrays import Ints
from forecasting.core.errors import some_of
from forecasting.inputs.experience import EXPOSURE_COLUMNS, PERIOD_KEY

DEVELOPING = ("paid_losses", "reported_losses", "claim_count")
_WORDS = dict(zip(DEVELOPING, ("paid|payment", "reported|incurred", "count"), strict=True))
_INCREMENTAL = re.compile(
    r"(?<!not_)(?<![a-z])(incremental|incr(_|$)|non_?cumulative|not_cumul|movements?(_|$)"
    r"|change_in_(paid|reported|incurred)|(paid|payments|made|reported|incurred)_"
    r"(during|in_(the_|each_)?(calendar_)?(year|half|quarter|month(?!s)|period)))"
)
_CUMULATIVE = re.compile(r"(?<!not_)(?<!non_)(?<![a-z])(cumulative|cum(_|$)|to_date|not_increm)")
_FALL = 0.2  # more than a release of reserves or a recovery usually is
_OFTEN = 0.25
_MANY_STEPS = 6
_ENOUGH = 50_000  # rows, to tell how often
Texts = Mapping[str, Sequence[str]]  # each column's heading and titles


def said_of(column: str, texts: Sequence[str]) -> str | None:
    """Whether the first text that describes this column calls it cumulative or incremental."""
    own = next(words for name, words in _WORDS.items() if column.startswith(name))
    for text in map(simplified, texts):
        of_another = re.search("|".join(_WORDS.values()), text) and not re.search(own, text)
        incremental, cumulative = (bool(f.search(text)) for f in (_INCREMENTAL, _CUMULATIVE))
        if incremental != cumulative and not of_another:
            return "incremental" if incremental else "cumulative"
    return None


def dashes_as_zero(texts: Texts, options: ReadOptions) -> ReadOptions:
    """Do not ask about dashes in incremental amounts, where blank and zero are the same."""
    names = [name for name in texts if name.startswith(DEVELOPING)]
    words = {said_of(name, texts[name]) or options.amounts for name in names}
    if words == {"incremental"} and options.dash_means is None:
        return replace(options, dash_means="missing")
    return options


def cumulative(
    rows: pd.DataFrame, texts: Texts, answer: str | None, notes: list[str], *, wide: bool = False
) -> pd.DataFrame:
    """Make the amounts cumulative."""
    said = {name: said_of(name, texts[name]) for name in texts if name.startswith(DEVELOPING)}
    if "valuation_date" not in rows:
        if "incremental" in said.values():
            raise refused(
                "The file says that amounts are incremental. Give cumulative losses, or add "
                "valuation dates."
            )
        return rows
    first = _first_segments(rows)
    order, periods = _in_order(first)
    for name, word in said.items():
        if word or not answer:
            _compare_with_values(first[name].iloc[order], periods, word, 1 if wide else 2, notes)
    if not (names := [name for name, word in said.items() if (word or answer) == "incremental"]):
        return rows
    which = some_of(names, 9)
    notes.append(f"{which}: the amounts are incremental, so they were added up to each valuation.")
    return _added_up(with_absent_rows(rows, names, notes, wide=wide), names, notes)


def _first_segments(rows: pd.DataFrame) -> pd.DataFrame:
    if len(rows) <= _ENOUGH or "segment" not in rows:
        return rows
    codes, names = Coded(rows).column("segment")
    return rows[codes <= len(names) * _ENOUGH // len(rows) + 1]


def _in_order(rows: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The rows' positions sorted by period and valuation, and the period of each."""
    coded = Coded(rows)
    groups = coded.together(PERIOD_KEY)
    days, dates = coded.column("valuation_date")
    turns = np.append(0, dates.argsort().argsort() + 1)
    order = np.argsort(groups * len(turns) + turns[days], kind="stable")
    return order, groups[order]


def _compare_with_values(
    amounts: "pd.Series[float]", periods: Ints, word: str | None, fewest: int, notes: list[str]
) -> None:
    """Ask about unlabeled amounts that often fall, and warn if a label looks wrong.

    The amounts are in order of period and valuation. Fewer than `fewest` falls are never often.
    """
    groups, amounts = periods[amounts.notna()], amounts.dropna()
    name, values = amounts.name, amounts.to_numpy()
    steps = (groups[1:] == groups[:-1]) & (values[:-1] > 0)
    falls = np.flatnonzero(steps & (values[1:] < (1 - _FALL) * values[:-1]))
    falling = len(falls) >= max(fewest, _OFTEN * np.count_nonzero(steps))
    if word == "incremental" and not len(falls) and np.count_nonzero(steps) >= _MANY_STEPS:
        text = (
            f"{name} is called incremental and was added up, but it never falls off with age, as "
            "increments do. If it is cumulative, correct the heading or title."
        )
        notes.append(WarningNote(text))
    elif word == "cumulative" and falling:
        text = (
            f"{name} is called cumulative, but it often falls from one valuation to the next, as "
            f"in row {amounts.index[falls[0] + 1]}. If it is incremental, correct the heading "
            "or title."
        )
        notes.append(WarningNote(text))
    elif word is None and falling:
        shown = values[groups == groups[falls[0]]][:4]
        given, added = (", ".join(f"{v:,.12g}" for v in each) for each in (shown, shown.cumsum()))
        choices = (
            Choice("cumulative", "Cumulative", f"{given} stay so"),
            Choice("incremental", "Incremental", f"{given} become {added}"),
        )
        question = Question("amounts", "Are the amounts cumulative or incremental?", choices)
        cause = f"{name} often falls from one valuation to the next, so it may be incremental."
        raise refused(cause, int(amounts.index[falls[0] + 1]), question=question)


def _added_up(rows: pd.DataFrame, names: list[str], notes: list[str]) -> pd.DataFrame:
    """Accumulate the increments. A blank counts as zero, up to the latest valuation."""
    order, groups = _in_order(rows)
    ordered = rows.iloc[order].reset_index(drop=True)
    coded = Coded(ordered)
    month = pd.Series(valuation_months(coded))
    segments = coded.together(["segment"])
    given = ordered[names].notna()
    latest = month.where(given.any(axis="columns")).groupby(segments).transform("max")
    reached = (month > 0) & (month <= latest)
    totals, zeros = {}, 0
    for name in names:
        measure = next(each for each in DEVELOPING if name.startswith(each))
        kept = given.filter(like=measure).any(axis="columns").groupby(groups).transform("any")
        zero = ~given[name] & reached & kept & given[name].groupby(segments).transform("any")
        totals[name] = ordered[name].mask(zero, 0).groupby(groups).cumsum().round(9)
        zeros += int(zero.sum())
    if zeros:
        notes.append(f"Increments that are blank or absent were read as zero: {zeros:,} in all.")
    for name in (name for name in EXPOSURE_COLUMNS if name in rows):
        stated = ordered[name].fillna(0) != 0
        if (ordered[name] == 0).any() and stated.groupby(groups).sum().max() == 1:
            notes.append(
                f"{name} is given once for each period, and was copied to the period's other rows."
            )
            totals[name] = ordered[name].groupby(groups).transform("sum")
    back = np.argsort(order)
    return rows.assign(**{name: total.to_numpy()[back] for name, total in totals.items()})
