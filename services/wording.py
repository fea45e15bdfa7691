"""Figures and sentences as pages and commands both say them."""

from collections.abc import Sequence
from datetime import date

from forecasting import Forecast
from forecasting.periods import long_date


def percent(ratio: float) -> str:
    return f"{ratio:.1%}"


def between(lower: float, upper: float) -> str:
    return f"{percent(lower)} to {percent(upper)}"


def points(change: float) -> str:
    rounded = round(change * 100, 1)
    return f"{rounded:+.1f}".replace("-", "−") if rounded else "0.0"


def dollars(amount: float) -> str:
    if amount < 0:
        return f"−{dollars(-amount)}"
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if amount >= size * 0.9995:
            scaled = amount / size
            return f"${scaled:,.{2 if scaled < 9.995 else 1 if scaled < 99.95 else 0}f}{suffix}"
    return f"${amount:,.0f}"


def data_dates(result: Forecast) -> str:
    text = f"Losses through {result.last_period}, valued {long_date(result.valued)}."
    return f"{text} Indices through {result.indices_to:%B %Y}." if result.indices_to else text


def old_data(result: Forecast, newest_index: date | None = None) -> str | None:
    """A sentence if index values, hidden ones included when given, show the losses to be old."""
    newest = newest_index or result.indices_to
    if newest is None or not (months := result.months_old(newest)):
        return None
    gap = f"{months} months" if months < 24 else f"{months // 12} years"
    return (
        f"This data is old: the indices run to {newest:%B %Y}, {gap} past the latest valuation "
        "of the losses."
    )


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def adding_up(start: float, parts: Sequence[float], end: float) -> list[float]:
    """Round the parts to tenths of a point so that they lead from `start` to `end` as shown."""
    tenths = [round(part * 1000) for part in parts]
    short = round(shown_change(start, end) * 1000) - sum(tenths)
    step = 1 if short > 0 else -1
    for _ in range(abs(short)):
        # The part that rounding moved furthest the other way gives, and a nil part stays nil.
        place = max(
            range(len(parts)),
            key=lambda i: (abs(parts[i]) > 1e-9, (parts[i] * 1000 - tenths[i]) * step),
        )
        tenths[place] += step
    return [each / 1000 for each in tenths]


def shown_change(start: float, end: float) -> float:
    """The difference that a reader gets from the two percentages as printed."""
    return (float(percent(end)[:-1]) - float(percent(start)[:-1])) / 100


def money_unit(unit: float) -> str:
    return {1: "$", 1e3: "$000", 1e6: "$m"}.get(unit, f"units of ${unit:,g}")
