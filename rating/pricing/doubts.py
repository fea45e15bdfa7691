"""Signs that a table of rates does not say what was meant, though every policy can be priced."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from rating.core.headings import long_date
from rating.core.messages import first_few
from rating.pricing.dated_rates import DatedRates
from rating.pricing.policies import ONLY_SEGMENT, Lines, PolicyBook

Doubts = dict[str, str]  # each warning, and the segment that it concerns
_LEAP = 3  # times the last loss cost, which is far past any bureau's swing limit


def of_changes(book: PolicyBook, lines: Lines, start: date, end: date) -> Doubts:
    """Of the loss costs and multipliers that take effect after one date and by the other."""
    start, end = sorted((start, end))
    found = of_leaps(book, lines, start, end)
    for segment, payroll in _payroll_by_class(lines):
        texts = [
            *_left_out(book.loss_costs, segment, payroll, start, end),
            *_passed_over(book.loss_costs, "loss costs", segment, start, end),
            *_passed_over(book.multipliers, "multipliers", segment, start, end),
        ]
        found |= {_placed(text, segment): segment for text in texts}
    return found


def of_leaps(book: PolicyBook, lines: Lines, start: date, end: date) -> Doubts:
    """A loss cost that is typed in cents, or as 0 for a class that the bureau has withdrawn."""
    rows = book.loss_costs.with_previous()
    leaps = (rows["value"] > _LEAP * rows["previous"]) | (_LEAP * rows["value"] < rows["previous"])
    rows = rows[leaps & rows["day"].between(start.toordinal() + 1, end.toordinal())]
    found: Doubts = {}
    for segment, payroll in _payroll_by_class(lines) if len(rows) else ():
        here = rows["segment"].str.casefold().isin(["", segment.casefold()])
        own = rows[here & rows["key"].str.casefold().isin(payroll.index.str.casefold())]
        moves = [
            f"{code} (from {was:.2f} to {now:.2f} on {long_date(date.fromordinal(day))})"
            for code, was, now, day in own[["key", "previous", "value", "day"]].to_numpy()
        ]
        if moves:
            text = (
                "the loss cost more than triples, or falls by over two thirds, for class "
                f"{first_few(moves)}. Check the classes table."
            )
            found[_placed(text, segment)] = segment
    return found


def _placed(text: str, segment: str) -> str:
    return text[0].upper() + text[1:] if segment == ONLY_SEGMENT else f"In {segment}, {text}"


def _payroll_by_class(lines: Lines) -> Iterator[tuple[str, "pd.Series[float]"]]:
    states, codes = lines.state, lines.class_code
    at, pairs = pd.factorize(states.at * len(codes.texts) + codes.at)
    state, code = np.divmod(pairs, len(codes.texts))
    sums = pd.Series(np.bincount(at, lines.payroll), pd.Index(codes.texts).take(code))
    for place in np.unique(state):
        if len(own := sums[(state == place) & (sums > 0)]):
            yield states.texts[place] or ONLY_SEGMENT, own.sort_values(ascending=False)


def _left_out(
    costs: DatedRates, segment: str, payroll: "pd.Series[float]", start: date, end: date
) -> list[str]:
    if not any(start < day <= end for day in costs.dates(segment)):
        return []
    is_new = costs.of_state(segment, end)["day"] > start.toordinal()
    left = payroll[payroll.index.str.casefold().isin(is_new.index[~is_new].str.casefold())]
    if left.empty or not is_new.any():
        return []
    text = (
        f"the new loss costs leave out class {first_few(list(left.index))}, with "
        f"{left.sum() / payroll.sum():.1%} of the payroll. Each keeps its last loss cost."
    )
    # A spreadsheet turns 0042 into 42.
    unpadded = {code.lstrip("0"): code for code in is_new.index[is_new]}
    if near := [unpadded[code.lstrip("0")] for code in left.index if code.lstrip("0") in unpadded]:
        text += f" They do have {first_few(near)}, so check the leading zeros."
    return [text]


def _passed_over(rates: DatedRates, name: str, segment: str, start: date, end: date) -> list[str]:
    """New rates for every state or every tier do not reach one that has older rates of its own."""
    rows = rates.rows[rates.rows["day"].between(start.toordinal() + 1, end.toordinal())]
    rows = rows[(rows["segment"] == "") | (rows["key"] == "")]
    rows = rows[rows["segment"].str.casefold().isin(["", segment.casefold()])]
    if rows.empty:
        return []
    held = rates.of_state(segment, end)
    latest = rows["day"].groupby(rows["key"].str.casefold()).max()
    offered = np.fmax(latest.reindex(held.index.str.casefold()).to_numpy(), latest.get("", np.nan))
    if not (older := held["day"].to_numpy() < offered).any():
        return []
    kept = first_few([key or "every tier" for key in held.index[older]])
    day = long_date(date.fromordinal(int(offered[older].max())))
    return [
        f"the {name} of {day} are not used for {kept}, since an earlier row for the state or "
        "tier comes before one that leaves it blank. If they should apply, fill it in."
    ]
