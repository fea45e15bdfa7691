"""The first two sheets, and the last two: selections, and notes on the data."""

import math
from collections.abc import Sequence
from textwrap import wrap

from forecasting.core.periods import long_date
from reports import disclosures, wording
from reports.exhibits import Exhibit, Row, in_lines
from reports.exhibits import figures as fig
from reports.exhibits.indicated_against_collected import cross_checks
from reports.peer_review import in_words
from reports.render.formulas import Cell, Phrase, apart, call, held
from reports.render.sheet_charts import Chart
from reports.render.xlsx import Sheet, Text
from reports.review import Review

_LIVE = (
    "A change to the weights on the methods, expenses, profit, investment income, loads, "
    "credibility or the complement gives exactly what Ratelevel would. So does "
    "a change to the trends and weights of the loss ratio indication"
)
_FACTORS = ", or to its selected loss factors."
_OTHER_METHODS = (
    ". A selected factor may not, even in the loss ratio indication. This review has a method "
    "other than chain ladder, and that method's expected losses are held here. Ratelevel would "
    "take them from the factors, unless their ratio is typed."
)
_HELD = (
    "A selected factor reaches the forecast through the weights in Exhibit 5.2. The model, "
    "its weights, what it takes from other segments, and the width of each range are held. "
    "Ratelevel would fit again, so take the result as a guide and confirm it there. As in "
    "Ratelevel, selecting a loss factor ends a segment's credibility weighting (Exhibit 6), which "
    "can move it more than the factor does. Also held are rate and benefit levels, any mix "
    "factors, the collected rate, projected premium, the step from median to expected, and the "
    "expected losses of any method but chain ladder. A change to a premium or payroll factor is "
    "therefore only a guide in both indications."
)
_OLDER = (
    "This review was locked before the fit's weights were kept. Its projected loss ratios are "
    "held, so a factor or a trend typed here does not reach the indication. Expenses, profit, "
    "loads and credibility do."
)
_LONGEST_CELL = 1_500  # characters. A row can be only so tall, and cannot break across pages.
_UNCHANGED = "The figures are as Ratelevel gave them."
_CHANGED = "AN INPUT HAS BEEN CHANGED: these are no longer the review's figures."


def _answer(change: Cell, review: Review) -> Cell:
    """The answer as a sentence that follows its figure."""
    day = review.total.effective_date
    when = f" from {long_date(day)}." if day else "."
    # FIXED takes no format code, which would depend on the reader's locale.
    parts = ("IF(", change, '>0,"Rates need to rise ","Rates could fall ")&FIXED(100*ABS(', change)
    verb = "need to rise" if change.value > 0 else "could fall"
    text = f"Rates {verb} {abs(change.value):.1%}{when}"
    return Cell(Phrase(math.nan, (*parts, f'),1)&"%{when}"')), text=text)


def summary(review: Review, book: Row, chart: Chart, others: Sequence[Sheet]) -> Sheet:
    lines = [
        fig.LOADED_LOSS_RATIO,
        fig.INDICATED_CHANGE.bold(),
        *fig.CHANGE_RANGES[:2],
        *cross_checks(review.indication),
        fig.SELECTED_CHANGE,
        fig.COLLECTED_RATE,
        fig.INDICATED_RATE,
        fig.ANNUAL_PREMIUM,
        fig.SHORTFALL,
    ]
    now = {line.key: Cell(book[line.key]) for line in lines}
    then = {key: held(cell.value) for key, cell in now.items()}
    moved = apart(*([column[line.key] for line in lines[:-4]] for column in (now, then)))
    moved = Phrase(math.nan, (moved, ">1E-18"))
    check = Cell(call("IF", math.nan, moved, f'"{_CHANGED}"', f'"{_UNCHANGED}"'), text=_UNCHANGED)
    columns = [("In this workbook", now), ("From Ratelevel", then)]
    older = any(each.workings is None for each in review.indication.segments.values())
    methods = (each.selections.development.method.values() for each in review.forecast.segments)
    plain = all(name == "chain_ladder" for each in methods for name in each)
    live = _LIVE + (_FACTORS if plain else _OTHER_METHODS)
    triangles = [sheet for sheet in others if sheet.name.startswith("2.")]
    unlisted = {sheet.name for sheet in triangles[1:]}
    contents = [Text(each.title, link=each.name) for each in others if each.name not in unlisted]
    warnings = disclosures.warnings(review)
    count = wording.count(len(warnings), "warning")
    result = review.indication
    notes = [disclosures.rate_unit(result), disclosures.money(result), *disclosures.today(result)]
    notes += filter(None, [wording.method(review.total), wording.range_meaning(review.total)])
    blocks: list[Exhibit | Text | Chart] = [
        Text(_answer(now["indicated_change"], review), "answer"),
        Text(check),
        *(Text(each.title, link=each.name) for each in others if each.name == "Segments"),
        Text(f"{wording.data_dates(review.forecast)} {disclosures.status(review)}", "note"),
        Text(f"Read {count} in the Notes.", link="Notes") if warnings else Text(""),
        in_lines(lines, columns, notes=notes),
        chart,
        Text("How to read it", "heading"),
        Text("Blue on cream is an input: type over it.", look="input"),
        Text("Purple italics are fitted or worked out by Ratelevel, and are held.", look="held"),
        Text("The rest is data, and formulas."),
        Text("What moves, and what is held", "heading"),
        *map(Text, [_OLDER] if older else [live, _HELD]),
        *_peer_review(review),
        Text("Contents", "heading"),
        *contents,
    ]
    if len(triangles) > 1:
        blocks.append(Text("The other segments' triangles follow, on the last sheets.", "note"))
    return Sheet("Summary", "Rate level indication", blocks)


def _peer_review(review: Review) -> list[Text]:
    if not (review.entry and review.entry.steps):
        return []
    lines = (part for step in review.entry.steps for part in wrap(in_words(step), _LONGEST_CELL))
    return [Text("Peer review", "heading"), *map(Text, lines)]


def statements(review: Review) -> list[Sheet]:
    blocks = []
    for title, paragraphs in disclosures.statements(review).items():
        blocks.append(Text(title, "heading"))
        blocks += [Text(part) for each in paragraphs for part in wrap(each, _LONGEST_CELL)]
    return [Sheet("Statements", "The actuary's statements", blocks)] if blocks else []


def selections(review: Review) -> Sheet:
    ordered = sorted(review.overrides, key=lambda each: each.is_assumption)
    title = "Exhibit 9. Selections and assumptions, as made in Ratelevel"
    return Sheet("9 Selections", title, [disclosures.selections(ordered)])


def notes(review: Review) -> Sheet:
    result = review.indication
    lists = {
        "Basis": [disclosures.basis(review), *disclosures.index_settings(review)],
        "Warnings": disclosures.warnings(review),
        "Left out": disclosures.left_out(result),
        "Notes": result.notes,
        "Source": [review.credit] if review.credit else [],
        "Use": [disclosures.NO_OPINION],
    }
    blocks: list[Exhibit | Text] = [disclosures.sources(review, "Data")]
    for heading, lines in lists.items():
        blocks += [Text(heading, "heading"), *map(Text, lines)] if lines else []
    return Sheet("Notes", "Notes", blocks)
