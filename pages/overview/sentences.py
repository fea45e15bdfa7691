"""The answer in words. One figure for the book must not hide states that go the other way."""

from forecasting.indication.ranking import Ranking
from forecasting.indication.results import Rates
from pages.components import rates
from pages.components.layout import Node
from reports import wording


def headline(shown: Rates, ranked: Ranking, noun: str) -> tuple[list[Node], list[Node]]:
    """The headline of a book of several segments, and the sentence under it."""
    level = ranked.level
    unchanged = f" No change is indicated in {wording.where(level, noun)}." if level else ""
    if split := rates.both_ways(ranked, noun):
        return split, [*rates.sentence(shown, "Overall"), unchanged]
    side = ranked.rising or ranked.falling
    return rates.sentence(shown), [_one_way(side, len(ranked), noun) + unchanged if side else ""]


def _one_way(side: Ranking, count: int, noun: str) -> str:
    changes = side.rows["indicated_change"]
    way = "A rise" if changes.iloc[0] > 0 else "A cut"
    where = f"every {noun}" if len(side) == count else wording.where(side, noun)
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
