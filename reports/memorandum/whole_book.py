"""The memorandum's first page, for executives, and its exhibits on the whole book."""

from dataclasses import replace

from forecasting.indication.ranking import ranking
from reports import disclosures, evidence, wording
from reports.exhibits import Exhibit, records
from reports.exhibits.bridge import bridge
from reports.exhibits.indicated_against_collected import indicated_against_collected
from reports.exhibits.indication import indication
from reports.exhibits.methods import methods, reconciliation, reconciliation_by_segment
from reports.exhibits.projection import projection
from reports.exhibits.sensitivity import sensitivity
from reports.memorandum import charts
from reports.render import blocks, plots
from reports.render.blocks import Block
from reports.review import Review

_FIRST_WARNINGS, _LARGEST = 2, 5


def first_page(review: Review) -> Block:
    rates, result = review.total, review.indication
    about = f"{wording.data_dates(review.forecast)} {review.status}".strip()
    since = charts.since_last(review.bridge, review.earlier, "")
    record = [
        blocks.heading("How well the forecast has done before", 3),
        blocks.text(evidence.track_record(review), muted=True),
    ]
    kind = "Actuarial memorandum" if review.segment else "Rate level indication"
    page = [
        blocks.title(f"{kind} · {review.name}", review.book, about),
        *_answer(review),
        charts.tiles(rates, result.basis.unit),
        charts.rates_and_loss_ratio(rates, review.forecast.total.history),
        blocks.beside([charts.drivers(rates)], [*since, *record]),
    ]
    several = len(result.in_total) > 1
    page.append(_largest_shortfalls(review) if several else blocks.table(sensitivity(rates)))
    if warnings := disclosures.warnings(review):
        first, more = warnings[:_FIRST_WARNINGS], len(warnings) - _FIRST_WARNINGS
        rest = [f"The appendix has {wording.count(more, 'more warning')}."] if more > 0 else []
        page.append(blocks.notice([*first, *rest]))
    return blocks.one_page(page)


def _answer(review: Review) -> list[Block]:
    """One figure for the book must not hide segments that go the other way."""
    rates, result = review.total, review.indication
    lead = wording.range_and_shortfall(rates, result.basis.unit)
    if split := wording.both_ways(ranking(result), wording.segment_noun(review.names)):
        title = "".join(words for words, _ in split)
        overall = "".join(wording.scoped("Overall", rates))
        return [blocks.answer((title, "", "")), blocks.text(f"{overall} {lead}")]
    return [blocks.answer(wording.headline(rates)), blocks.text(lead)]


def _largest_shortfalls(review: Review) -> Block:
    result, noun = review.indication, wording.segment_noun(review.names)
    ranked = ranking(result)
    largest = [result[name].rates for name in ranked.names[:_LARGEST]]
    every = "both" if len(ranked) == 2 else f"all {len(ranked)}"
    title = f"The indicated change by {noun}"
    if len(ranked) in (len(ranked.rising), len(ranked.falling)):
        title = f"Rates {'need to rise' if ranked.rising else 'could fall'} in {every} {noun}s"
    which = "The largest in dollars" if len(ranked) > _LARGEST else f"Each {noun}"
    about = f"{which}: the indicated change, its 80% range, and the annual shortfall or surplus"
    return plots.ranges(title, about, largest, result.basis.unit)


def exhibits(review: Review) -> list[Block]:
    result, money = review.indication, disclosures.money(review.indication)
    compared = indicated_against_collected(result).with_notes(money, *disclosures.left_out(result))
    found = _lettered("A", compared, new_page=len(review.names) > 12)
    if review.several:
        ranked = sorted((result[n].rates for n in review.names), key=lambda r: -r.indicated_change)
        about = "Each bar is the 80% range, and the vertical line is no change"
        found.append(plots.ranges("The indicated change by segment", about, ranked))
    found += _lettered("B", indication(result))
    rates = review.total
    found += [blocks.table(each) for each in (methods(rates), reconciliation(rates)) if each]
    if review.several and rates.reconciliation:
        by_segment = reconciliation_by_segment(result)
        found.append(blocks.table(replace(by_segment, title="The same, by segment")))
    if len(result.in_total) > 1:
        found.append(blocks.table(sensitivity(review.total)))
    if review.several and review.bridge and review.bridge.start:
        since = bridge(review.bridge, review.earlier).with_notes(*review.bridge.notes)
        found.append(blocks.table(since))
    at_filed = f"These are the forecast's, at the rates already filed and before loads. {money}"
    return found + _lettered("C", projection(records(review.total.outlook)).with_notes(at_filed))


def _lettered(letter: str, exhibit: Exhibit, *, new_page: bool = False) -> list[Block]:
    heading = blocks.heading(f"Exhibit {letter}. {exhibit.title}", new_page=new_page)
    return [heading, blocks.table(exhibit.untitled())]
