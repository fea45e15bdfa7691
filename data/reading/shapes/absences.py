"""Restore the valuations that an incremental table omits because nothing changed."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data.reading.files.limits import limits
from data.reading.problems import WarningNote, refused
from data.reading.values.names import Coded
from forecasting.core.errors import some_of
from forecasting.core.periods import Grain, parse_period
from forecasting.inputs.experience import EXPOSURE_COLUMNS, PERIOD_KEY

Months = NDArray[np.int64]
_FULL = 3  # cells of one age, none of them absent, show that the ages near it are meant


def valuation_months(coded: Coded) -> Months:
    """Each valuation as a count of months from year 0, rounded. An undated row has 0."""
    codes, dates = coded.column("valuation_date")
    days = pd.DatetimeIndex(dates)
    return np.append(0, days.year * 12 + days.month - (days.day <= 15)).astype(np.int64)[codes]


def _start_months(coded: Coded) -> Months:
    codes, labels = coded.column("period")
    starts = [ordinal * grain.months for grain, ordinal in map(parse_period, labels)]
    return np.array([0, *starts], np.int64)[codes]


def _month_end(month: int) -> str:
    return Grain.MONTH.last_day(month - 1).isoformat()


def with_absent_rows(
    rows: pd.DataFrame, names: list[str], notes: list[str], *, wide: bool
) -> pd.DataFrame:
    """A blank row for each valuation that a period lacks, up to its segment's latest.

    `names` are the columns of increments. An added row has the number and the premium of the
    period's row before it. A wide triangle gets no age past its last column.
    """
    coded = Coded(rows)
    month, start = valuation_months(coded), _start_months(coded)
    moved = rows[names].notna().any(axis="columns").to_numpy() & (month > start)
    if not moved.any():
        return rows
    _question_the_start(rows[moved], month[moved], start[moved], notes)
    diagonals = _diagonals(month[moved], start[moved], notes)
    segment = coded.together(["segment"])
    period = coded.together(PERIOD_KEY)
    given = pd.DataFrame({"period": period, "segment": segment, "start": start, "month": month})
    given["place"] = np.arange(len(rows))
    regular = given[moved & np.isin(month, diagonals)]
    periods = given[moved].drop_duplicates("period")[["period", "segment", "start"]]
    limits().check_rows(len(periods) * len(diagonals) // 2)
    cells = periods.merge(pd.DataFrame({"month": diagonals}), how="cross")
    latest = cells["segment"].map(regular.groupby("segment")["month"].max())
    cells = cells[(cells["month"] > cells["start"]) & (cells["month"] <= latest)]
    cells = cells.merge(given[["period", "month", "place"]], how="left")
    age, present = (cells["month"] - cells["start"]).to_numpy(), cells["place"].notna().to_numpy()
    absent = ~present & _is_an_age(age, present, wide=wide)
    if not absent.any():
        return rows

    near = cells.groupby("period")["place"].ffill().groupby(cells["period"]).bfill()
    absent &= near.notna().to_numpy()
    places = near[absent].to_numpy(int)
    spelled = {each: _month_end(each) for each in diagonals}
    spelled |= zip(regular["month"], rows["valuation_date"].iloc[regular["place"]], strict=True)
    added = rows.iloc[places].filter([*PERIOD_KEY, *EXPOSURE_COLUMNS])
    added["valuation_date"] = cells["month"][absent].map(spelled).astype("str").array
    months = np.append(month, cells["month"][absent])
    order = np.lexsort((months, np.append(given["place"], places)))
    return pd.concat([rows, added]).iloc[order]


def _question_the_start(rows: pd.DataFrame, month: Months, start: Months, notes: list[str]) -> None:
    """Refuse or warn if the increments start late, since earlier amounts are unknown."""
    diagonals = np.unique(month)
    if len(diagonals) == 1 and len(np.unique(start)) > 1:
        raise refused(
            "The amounts are increments, but there is only one valuation, so the losses to "
            "date are unknown. Give cumulative losses, or every earlier increment."
        )
    if len(diagonals) == 1:
        return
    first_age = max((month - start).min(), diagonals[1] - diagonals[0])
    if (early := diagonals[0] - start > first_age).any():
        text = (
            f"The increments start at {_month_end(diagonals[0])}, after the first valuation of "
            f"{some_of(sorted(set(rows['period'][early])))}. If earlier amounts are left out, "
            "those periods' losses are too low. Give every increment, or cumulative losses."
        )
        notes.append(WarningNote(text))


def _diagonals(month: Months, start: Months, notes: list[str]) -> Months:
    """The table's valuation months, except a lone irregular date, which may be mistyped."""
    seen, counts = np.unique(month, return_counts=True)
    age = month - start
    sure = seen[(counts > 1) | np.isin(seen, month[age == np.bincount(age).argmax()])]
    step = max(int(np.gcd.reduce(sure - sure[0])), 1)
    found: Months = seen[((seen - sure[0]) % step == 0) & (seen <= sure[-1])]
    gaps = np.diff(found)
    skipped = found[:-1][gaps == 2 * step] + step
    if len(skipped) != 1 or np.count_nonzero(gaps == step) < max(len(gaps) - 1, 2):
        return found
    text = (
        f"No row is valued at {_month_end(skipped[0])}, so every increment at that date was taken "
        "as zero. If that valuation is missing from the file, the losses are too low."
    )
    notes.append(WarningNote(text))
    return np.union1d(found, skipped)


def _is_an_age(age: Months, present: NDArray[np.bool_], *, wide: bool) -> NDArray[np.bool_]:
    """Whether the table uses each cell's age. Ages 3, 6, 9, 12, 24 and 36 omit 15 on purpose."""
    seen, counts = np.unique(age[present], return_counts=True)
    if len(seen) < 2:
        return np.zeros(len(age), bool)
    full = (counts >= _FULL) & (counts == np.bincount(age)[seen])
    following = np.minimum(np.searchsorted(seen, age), len(seen) - 1)
    in_step = (age > seen[0]) & ((age - seen[0]) % np.gcd.reduce(np.diff(seen)) == 0)
    unseen = in_step & ~full[following] & ((age < seen[-1]) | (not wide))
    return np.asarray(np.isin(age, seen) | unseen)
