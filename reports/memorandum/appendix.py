"""The memorandum's appendix: what was used, assumed, selected and left out, and the limits."""

from forecasting import Assumptions
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date
from forecasting.indication.assumptions import read_date
from forecasting.review.overrides import SELECTABLE
from reports import disclosures, evidence, wording
from reports.exhibits import Column, Exhibit, Row
from reports.peer_review import peer_review
from reports.render import blocks
from reports.render.blocks import Block
from reports.review import Review

ASSUMED = Column("what", "Assumption"), Column("value", "Value"), Column("why", "Basis")
_DERIVED = "Derived from the other assumptions, as the exhibits show."
_DERIVED_FROM = {
    "excess_load": "Derived from the large losses, or from the excess ratio if one is stated.",
    "discount_factor": "Derived from the yield and the payout pattern.",
}
_METHODS = (
    "Development. Losses and claim counts are taken to ultimate by chain ladder, or by the pattern "
    "or method selected. So are a policy period's premium and payroll, where they grow at audit. "
    "Immature periods count for less in a fit.",
    "Levels. Rate and benefit changes are earned by the parallelogram method, except where the "
    "selections on-level premium by extension of exposures. The collected level "
    "is the manual rate level times the net pricing factor. That factor is earned ÷ manual "
    "premium: the average mod, schedule rating and premium discount together.",
    "Loss cost index. The loss ratio × the collected level ÷ the benefit level leaves frequency × "
    "severity (Whitney and Outwater). Only this index is forecast.",
    "Projection. The projected index is converted to a loss ratio at the known rate and benefit "
    "levels. The result is a median. Its range includes noise, drift, the cycle that segments "
    "share, and error in the fit, in development and in forecasting the economic indices.",
    "Expected losses. Rates and dollars rest on the mean, which is the median times a factor for "
    "the variance of the index.",
    "Loss ratio method. Each year's ultimate losses are brought to the new policies' benefits and "
    "trended, and divided by its premium at today's level. The pure premium method divides them by "
    "payroll instead. The years are then weighted.",
    "Indication. The loss ratio is the forecast's, unless the actuary has put weight on those two "
    "methods. The change is (loss ratio × (1 + LAE) + fixed) ÷ (1 − variable − profit) − 1, "
    "weighted by credibility against the complement. Any investment income discounts the losses "
    "and LAE.",
)
_ON_THE_MEDIAN = "This review was locked by an earlier release, whose rates rest on the median."
_LIMITS = (
    "The data is used as it was supplied. Ratelevel checks its form, and has not audited it.",
    "A range excludes a missing tail, uncertainty in expenses and loads, and changes in rates, "
    "pricing or benefits that are not yet known.",
    "A link with the economy that held in the past may not hold in the next cycle.",
    "A shift in reserving practice moves every open year at once, and is not foreseen.",
    disclosures.NO_OPINION,
)


def appendix(review: Review) -> list[Block]:
    about = f"{wording.data_dates(review.forecast)} {disclosures.basis(review)}"
    selected = [each for each in review.overrides if not each.is_assumption]
    expected = "expected_loss_ratio" in review.total.outlook
    return [
        blocks.heading("Appendix", new_page=True),
        blocks.heading("Data", 2),
        blocks.text(about),
        blocks.table(disclosures.sources(review)),
        blocks.text(f"{review.credit} {disclosures.status(review)}".strip(), muted=True),
        *blocks.listed("Settings of the indices", disclosures.index_settings(review)),
        blocks.heading("Methods", 2),
        blocks.bullets(_METHODS if expected else [*_METHODS, _ON_THE_MEDIAN]),
        *blocks.listed("The model of the loss cost index", evidence.models(review)),
        blocks.heading("Assumptions", 2),
        *map(blocks.table, _assumptions(review)),
        blocks.heading("Selections and their reasons", 2),
        blocks.table(disclosures.selections(selected)),
        *_peer_review(review),
        blocks.heading("Exclusions", 2),
        blocks.bullets(_exclusions(review) or ["No period, link ratio or segment is left out."]),
        blocks.heading("Backtest", 2),
        blocks.bullets(evidence.backtest_remarks(review)),
        *map(blocks.table, evidence.backtest_tables(review)),
        blocks.heading("Warnings and limits", 2),
        *blocks.listed("Warnings on this review", disclosures.warnings(review)),
        *blocks.listed("Notes", review.indication.notes),
        *blocks.listed("Limits", [wording.range_meaning(review.total), *_LIMITS]),
    ]


def _peer_review(review: Review) -> list[Block]:
    if not (review.entry and review.entry.steps):
        return []
    table = blocks.table(peer_review(review.entry))
    return [blocks.heading("Peer review", 2), blocks.text(review.status), table]


def assumption_rows(review: Review) -> dict[str, Row]:
    """By name, the book's assumptions with the basis of each. One that is not in use has no row."""
    stated = [each for each in review.overrides if each.is_assumption]
    apart = {each.key for each in stated if each.segment and review.several}
    book = {o.what: o for o in sorted(stated, key=lambda o: o.segment) if o.key not in apart}
    defaults = vars(Assumptions()) | {
        "effective_date": review.indication.default_date,
        "term_months": review.indication.basis.term_months,
    }
    rows = {}
    for name, default in defaults.items():
        # A load or a discount factor that nobody stated may be derived from another assumption.
        used = {
            getattr(own.assumptions, name)
            for segment, own in review.indication.segments.items()
            if name not in book and (segment, name, "") not in apart
        }
        value, why = default, "The default."
        if name in book:
            value, why = book[name].value, book[name].why or "Stated."
        elif used - {default}:
            value, why = used.pop() if len(used) == 1 else "by segment", _DERIVED
            why = _DERIVED_FROM.get(name, why)
        if value is not None and (name in book or _bears(name, review)):
            kind = SELECTABLE[name]
            dated = name == "effective_date"
            said = long_date(read_date(name, value)) if dated else wording.selected(kind, value)
            rows[name] = {"what": kind.title, "value": said, "why": why}
    return rows


def _bears(name: str, review: Review) -> bool:
    """Some defaults matter only under another assumption."""
    every = [own.assumptions for own in review.indication.segments.values()]
    if name in ("last_indicated_change", "last_taken_change"):
        return any(each.complement == "trended_present_rates" for each in every)
    if name == "payout_tail_years":
        return any(each.investment_yield and not each.payout_pattern for each in every)
    # "No" would seem to deny a limit that is selected.
    return name not in ("payout_pattern", "losses_capped")


def _assumptions(review: Review) -> list[Exhibit]:
    tables = [Exhibit("", list(assumption_rows(review).values()), ASSUMED, numbered=False)]
    own = [o for o in review.overrides if o.is_assumption and o.segment and review.several]
    return [*tables, disclosures.selections(own, "Where a segment differs")] if own else tables


def _exclusions(review: Review) -> list[str]:
    touched: dict[tuple[str, str], list[str]] = {}
    for each in review.forecast.segments:
        unused = each.history[~each.history["used"] & each.history["losses"].notna()]
        for note, periods in unused["period"].groupby(disclosures.why_unused(review, each)):
            listed = some_of(list(periods), len(periods))
            touched.setdefault((listed, str(note)), []).append(each.segment)

    def where(names: list[str]) -> str:
        everywhere = len(names) == len(review.forecast.segments)
        return "" if everywhere else f" in {some_of(names, len(names))}"

    unfitted = [f"{span} not fitted{where(n)}. {note}." for (span, note), n in touched.items()]
    links = (each for each in review.overrides if each.what == "exclude_link" and each.value)
    excluded = [f"{wording.subject(*each.key)}." for each in links]
    return [*unfitted, *excluded, *disclosures.left_out(review.indication)]
