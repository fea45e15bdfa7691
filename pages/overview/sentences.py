"""The answer in words. One figure for the book must not hide states that go the other way."""

from dash import html

from forecasting.core.errors import some_of
from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from pages.components import rates
from pages.components.layout import Node
from reports import wording

_LONGEST_NAMES = 24  # letters: any more, and the headline counts its segments instead


def headline(shown: Rates, ranked: Ranking, noun: str) -> tuple[list[Node], list[Node]]:
    """The headline of a book of several segments, and the sentence under it."""
    overall = rates.sentence(shown)
    rising, falling, level = ranked.rising, ranked.falling, ranked.level
    unchanged = f" No change is indicated in {_where(level, noun)}." if level else ""
    if not (rising and falling):
        side = rising or falling
        return overall, [_one_way(side, len(ranked), noun) + unchanged if side else ""]
    parts: list[list[Node]] = [
        ["need to rise in ", html.Strong(_where(rising, noun), className="up")],
        ["could fall in ", html.Strong(_where(falling, noun), className="down")],
    ]
    first, second = parts if len(rising) >= len(falling) else parts[::-1]
    lead = [*scoped("Overall", shown), unchanged]
    stop = "" if second[-1].children.endswith(".") else "."  # as after "Washington, D.C."
    return ["Rates ", *first, ", and ", *second, stop], lead


def scoped(scope: str, shown: Rates) -> list[Node]:
    """The indicated change as a sentence that opens with a `scope` such as "In Ohio"."""
    opening, *rest = rates.sentence(shown)
    return [f"{scope}, {opening[0].lower()}{opening[1:]}", *rest]


def _where(side: Ranking, noun: str) -> str:
    named = some_of(side.names)
    short = len(side) <= 2 and len(named) <= _LONGEST_NAMES
    return named if short else wording.count(len(side), noun)


def _one_way(side: Ranking, count: int, noun: str) -> str:
    changes = side.rows["indicated_change"]
    way = "A rise" if changes.iloc[0] > 0 else "A cut"
    where = f"every {noun}" if len(side) == count else _where(side, noun)
    least, most = (wording.percent(size) for size in (changes.abs().min(), changes.abs().max()))
    size = f"{least}" if least == most else f"{least} to {most}"
    return f"{way} of {size} is indicated in {where}."


def rates_collected(shown: Rates) -> str:
    """Today's rate beside the indicated one, or without payroll only what is already filed."""
    filed = wording.change(shown.already_filed)
    if not shown.per_payroll:
        return f"The change is on top of {filed} already filed." if shown.already_filed else ""
    collected = wording.rate(shown.collected_rate, shown)
    counting = f", with {filed} already filed" if shown.already_filed else ""
    return (
        f"The collected rate is {collected} per $100 of payroll{counting}, and the indicated rate "
        f"is {wording.rate(shown.indicated_rate, shown)}."
    )
