"""Figures and sentences as pages and commands both say them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from textwrap import shorten

from data.feeds.suggested import state_named
from forecasting import Forecast, Term
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from forecasting.review.overrides import SELECTABLE, Selectable, Value
from forecasting.selections.weekly_limits import WeeklyLimits

METHODS = {
    "chain_ladder": "Chain ladder",
    "bornhuetter_ferguson": "Bornhuetter-Ferguson",
    "cape_cod": "Cape Cod",
    "expected_ratio": "Expected ratio",
    "average_value": "Average value",
}
INDICATION_METHODS = {
    "forecast": "Forecast",
    "loss_ratio": "Loss ratio method",
    "pure_premium": "Pure premium method",
}
_LONGEST_NAMES = 24  # letters: any more, and a headline counts its segments instead


def percent(ratio: float) -> str:
    return f"{ratio:.1%}"


def between(lower: float, upper: float) -> str:
    return f"{percent(lower)} to {percent(upper)}"


def points(change: float) -> str:
    return signed(change * 100, 1)


def signed(value: float, places: int) -> str:
    text = f"{value:+.{places}f}"
    return text.replace("-", "−") if float(text) else text[1:]


def dollars(amount: float) -> str:
    if amount < 0:
        return f"−{dollars(-amount)}"
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "K")):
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
    age = f"{months} months" if months < 24 else f"{months // 12} years"
    return (
        f"This data is old: the indices run to {newest:%B %Y}, {age} past the latest valuation "
        f"of the losses, which end with {result.last_period}."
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
    return {1: "$", 1e3: "$000", 1e6: "$M"}.get(unit, f"units of ${unit:,g}")


def change(fraction: float) -> str:
    return f"{points(fraction)}%"


def triangle(column: str) -> str:
    return column.replace("losses_", "losses, ").replace("_", " ").capitalize()


def subject(segment: str, what: str, item: str) -> str:
    """What an override is about: "Factor from 12 months, reported losses (Texas)"."""
    parts = [part.replace("_", " ") for part in item.split(" ")]
    phrases = {
        "factor": "Factor from {1} months, {0}",
        "tail": "Tail, {0}",
        "exclude_link": "Link ratio of {0} for {1}, from age {2} months",
        "method": "Method for {0}",
        "weight": "Weight of {0}",
        "paid_weight": "Weight on paid, {0} losses",
        "weekly_limits": "Weekly limits from {0}",
    }
    phrase = phrases.get(what, "")
    if item and SELECTABLE[what].items == "parts":
        phrase = f"{SELECTABLE[what].title}, {{0}}"
    fits = phrase.count("{") == len(parts)
    text = phrase.format(*parts) if fits else " ".join([SELECTABLE[what].title, *parts]).strip()
    return f"{text} ({segment})" if segment else text


def _for_segment(name: str, figures: Value) -> str:
    return name if isinstance(figures, dict) else f"{name} {figures:.3f}"


def selected(kind: Selectable, value: Value) -> str:
    if kind.shows == "shares":
        return ", ".join(f"{100 * share:.4g}%" for share in value) or "none"
    if kind is SELECTABLE["indication_method"] and isinstance(value, dict):
        return _weights(value)
    if kind.shows == "segments":
        return some_of([_for_segment(name, own) for name, own in value["segments"].items()], 8)
    if kind.shows == "limits":
        law = WeeklyLimits(**value)
        most = f"to ${law.maximum:,.0f}" if law.maximum else "up"
        return (
            f"{law.compensation_rate:.1%} of wages, from ${law.minimum:,.0f} {most}, at an average "
            f"wage of ${law.average_wage:,.0f}, on {law.share:.0%} of indemnity"
        )
    if isinstance(value, dict):  # the rated book's net pricing factor, with what is behind it
        value = value["factor"]
    if kind.shows == "terms":
        terms = (Term(**term) for term in value)
        parts = (
            (t.index, t.form and t.form.replace("_", " "), t.lag and f"lag {t.lag}") for t in terms
        )
        return "; ".join(", ".join(str(p) for p in part if p) for part in parts) or "none"
    if kind is SELECTABLE["exclude_link"]:
        return "excluded" if value else "included"
    if kind.shows == "prose":
        return shorten(value, 80, placeholder=" …")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return METHODS.get(value, value.replace("_", " "))
    finer = round(value, 3) != round(value, 4)  # show a fourth place only where there is one
    formats = {
        "factor": f".{3 + finer}f",
        "percent": f".{1 + finer}%",
        "change": f"+.{1 + finer}%",
    }
    return format(value, formats.get(kind.shows, ",.7g")).replace("-", "−")


def _weights(weights: Mapping[str, float]) -> str:
    shares = ((round(100 * w, 1), INDICATION_METHODS[name]) for name, w in weights.items() if w)
    return some_of([f"{share:g}% on the {title.lower()}" for share, title in shares])


def method(rates: Rates) -> str:
    """A sentence on the selected method. It is empty for the default, which is the forecast."""
    if rates.by_forecast or rates.forecast_change is None:
        return ""
    weights = {name: each["weight"] for name, each in rates.methods.items() if each["weight"]}
    said = f"The indication puts {_weights(weights)}{'' if rates.segment else ' overall'}."
    if len(weights) == 1:
        said = f"The indication is by the {INDICATION_METHODS[next(iter(weights))].lower()}."
    return f"{said} The forecast alone indicates {change(rates.forecast_change)}."


def range_meaning(rates: Rates) -> str:
    if rates.by_forecast:
        return (
            "The range is the forecast's: the change that proves to be needed should fall within "
            "the 80% range four times in five."
        )
    return (
        "The range has the forecast's width, moved to the selected loss ratio. It assumes that the "
        "selections are right on average, and does not test them."
    )


def changes(lower: float, upper: float) -> str:
    return f"{change(lower)} to {change(upper)}"


def rate(value: float, rates: Rates) -> str:
    return f"${value:.3f}" if rates.per_payroll else f"{value:.1f}"


def rate_unit(rates: Rates) -> str:
    return "$ per $100 of payroll" if rates.per_payroll else "Index, collected today = 100"


def headline(rates: Rates) -> tuple[str, str, str]:
    """The indicated change as a sentence in three parts, the middle being its figure."""
    size = percent(abs(rates.indicated_change))
    when = f" from {long_date(rates.effective_date)}." if rates.effective_date else "."
    if size == percent(0):
        return "Rates need ", "no change", when
    return "Rates need to rise " if rates.indicated_change > 0 else "Rates could fall ", size, when


def verdict(rates: Rates) -> str:
    return "".join(headline(rates))


def scoped(scope: str, rates: Rates) -> tuple[str, str, str]:
    """The headline, opening with a `scope` such as "Overall" or "In Ohio"."""
    before, figure, after = headline(rates)
    return f"{scope}, {before.lower()}", figure, after


def segment_noun(names: Iterable[str]) -> str:
    return "state" if all(map(state_named, names)) else "segment"


def where(side: Ranking, noun: str) -> str:
    named = some_of(side.names)
    short = len(side) <= 2 and len(named) <= _LONGEST_NAMES
    return named if short else count(len(side), noun)


def both_ways(ranked: Ranking, noun: str) -> list[tuple[str, str]]:
    """The headline of a book whose segments differ in direction, and nothing for any other.

    Each piece is its words, and "up" or "down" if they say where rates go that way.
    """
    rising, falling = ranked.rising, ranked.falling
    if not (rising and falling):
        return []
    sides = [
        [("need to rise in ", ""), (where(rising, noun), "up")],
        [("could fall in ", ""), (where(falling, noun), "down")],
    ]
    first, second = sides if len(rising) >= len(falling) else sides[::-1]
    stop = "" if second[-1][0].endswith(".") else "."  # as after "Washington, D.C."
    return [("Rates ", ""), *first, (", and ", ""), *second, (stop, "")]


def range_and_shortfall(rates: Rates, unit: float) -> str:
    """The sentences that follow the headline. They name any method but the forecast."""
    likely = changes(rates.lower_80, rates.upper_80)
    today = "Today's rates"
    if rates.already_filed:
        today = f"With {change(rates.already_filed)} already filed to start before then, rates"
    side = "less" if rates.gap > 0 else "more"
    opening = f"The 80% range of the indicated change is {likely}."
    if said := method(rates):
        opening = f"{said} If the selections are right on average, the 80% range is {likely}."
    return (
        f"{opening} {today} collect "
        f"{dollars(abs(rates.gap) * unit)} a year {side} than the indicated rates would."
    )


def rate_tiles(rates: Rates, unit: float) -> list[tuple[str, str, str]]:
    """The headline figures of a page or the memorandum, each with its label and a remark."""
    per = "Per $100 of payroll" if rates.per_payroll else "An index, as there is no payroll"
    if rates.already_filed:
        per += ", with filed changes"
    against = f"{change(rates.indicated_change)} on the collected rate"
    side = "Annual shortfall" if rates.gap > 0 else "Annual surplus"
    return [
        ("Collected rate", rate(rates.collected_rate, rates), per),
        ("Indicated rate", rate(rates.indicated_rate, rates), against),
        (side, dollars(abs(rates.gap) * unit), f"On premium of {dollars(rates.premium * unit)}"),
    ]


def chance(probability: float) -> str:
    """No projection is certain enough for 0% or 100%."""
    if probability < 0.01:
        return "under 1%"
    return "over 99%" if probability > 0.99 else f"{probability:.0%}"


def odds(probability: float) -> str:
    """A chance as a reader would say it."""
    words = {
        0.05: "very unlikely",
        0.35: "unlikely",
        0.65: "about as likely as not",
        0.95: "likely",
    }
    return next((text for limit, text in words.items() if probability < limit), "very likely")


def size_in_points(change: float) -> str:
    return f"{abs(change) * 100:.1f} points"


def compared(error: float, other: float) -> str:
    """ "12% less than". Errors within 2% of each other are called the same."""
    if other < 1e-9 or abs(error / other - 1) <= 0.02:
        return "about the same as" if error < other * 1.02 + 1e-9 else "more than"
    return f"{abs(error / other - 1):.0%} {'less' if error < other else 'more'} than"
