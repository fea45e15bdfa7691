"""A segment's exhibits in a filing's order. To print another exhibit, yield it in its section."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from forecasting import SegmentForecast
from forecasting.indication.formula import permissible_loss_ratio
from forecasting.indication.results import SegmentIndication
from forecasting.review.overrides import SELECTABLE
from forecasting.selections.options import FORECAST
from reports import disclosures, evidence, wording
from reports.exhibits import Column, Exhibit, equation, groups, losses, records
from reports.exhibits import figures as fig
from reports.exhibits.development_factors import development_factors, triangles
from reports.exhibits.formats import is_figure
from reports.exhibits.history import LEVELS, history, mix_factor
from reports.exhibits.indicated_against_collected import indicated_against_collected
from reports.exhibits.indication import indication as indication_formula
from reports.exhibits.investment_income import investment_income
from reports.exhibits.loss_ratio_indication import (
    LOSSES,
    PREMIUM,
    PREMIUM_FACTORS,
    loss_ratio_indication,
    losses_by_part,
)
from reports.exhibits.methods import methods, reconciliation
from reports.exhibits.projection import projection_to_new_policies
from reports.exhibits.regression import evidence_for_links, regression
from reports.exhibits.trends import trends
from reports.memorandum import appendix
from reports.model_wording import model_name
from reports.render import blocks
from reports.render.blocks import Block
from reports.review import Review

Part = Exhibit | Block | None
_DEVELOPED = fig.EARNED_PREMIUM, fig.AGE, fig.LOSSES, fig.TO_ULTIMATE, fig.ULTIMATE_LOSSES
_INDEXED = fig.MANUAL_LEVEL, fig.NET_PRICING_FACTOR, fig.BENEFIT_LEVEL
_MOST_GROUPS_ACROSS = 10  # a page is too narrow for more. The workbook has them all
_PROVISIONS = (
    *(each.key for each in fig.EXPENSES),
    *("excess_load", "catastrophe_load", "assessment_load"),
)
_COMPLEMENTS: dict[object, str] = {
    "no_change": "no change",
    "book": "the whole book's change before credibility",
    "trended_present_rates": "the change that the present rates need, trended",
}


@dataclass(frozen=True)
class Subject:
    """Only a segment that has an indication is printed `in_full`."""

    review: Review
    segment: SegmentForecast
    in_full: bool

    @property
    def own(self) -> SegmentIndication | None:
        return self.review.indication.segments.get(self.segment.segment)

    def by_period(self, title: str, *columns: Column) -> Exhibit:
        """Some columns of the history, with a star on each period that is not fitted."""
        exhibit = history(self.segment).only(fig.PERIOD, *columns).without_blanks()
        unused: dict[str, list[str]] = {}
        notes = disclosures.why_unused(self.review, self.segment)
        for row, note in zip(exhibit.rows, notes, strict=True):
            if not row["used"]:
                unused.setdefault(note, []).append(row["period"])
                row["period"] += "*"
        said = [f"* {', '.join(periods)}. {note}." for note, periods in unused.items()]
        if any(column.holds == "amount" for column in columns):
            said.insert(0, disclosures.money(self.review.indication))
        return replace(exhibit, title=title, notes=[" ".join(said)] if said else [])

    def by_year(self, title: str, *columns: Column) -> Exhibit | None:
        """Some columns of the loss ratio indication."""
        if not (self.own and self.in_full):
            return None
        return Exhibit(title, records(self.own.textbook.years), [fig.YEAR, *columns])


def summary(subject: Subject) -> Iterator[Part]:
    result = subject.review.indication
    for each in subject.review.overrides:
        if each.what == "filed_change":
            size = wording.selected(SELECTABLE[each.what], each.value)
            yield blocks.text(f"The actuary has selected a change of {size}. {each.why}")
    yield blocks.text(disclosures.basis(subject.review))
    yield indicated_against_collected(result).without("segment")


def premium(subject: Subject) -> Iterator[Part]:
    segment = subject.segment
    if subject.in_full:
        yield blocks.text(
            "Each period's premium is brought to today's collected level: the manual rates after "
            "every change before the effective date, times the latest net pricing factor. Changes "
            "are earned by the parallelogram method."
        )
    yield _changes(subject, "Rates", "Rate changes")
    if subject.in_full:
        yield from triangles(segment, exposure=True)
    yield development_factors(segment, exposure=True)
    past = segment.history
    if rows := records(past[(past.filter(like="_to_ultimate") != 1).any(axis="columns")]):
        columns = [fig.PERIOD, *disclosures.audited_columns(past)]
        yield Exhibit("Premium at ultimate", rows, columns, [disclosures.AUDITED])
    if subject.in_full:
        amounts = fig.PAYROLL, fig.MANUAL_PREMIUM, fig.EARNED_PREMIUM
        yield subject.by_period("Rate levels", *amounts, *LEVELS[:3], fig.ON_LEVEL_FACTOR)
    yield subject.by_year("Premium at today's level, for the loss ratio indication", *PREMIUM)


def development(subject: Subject) -> Iterator[Part]:
    segment = subject.segment
    if subject.in_full:
        yield from triangles(segment, exposure=False)
    yield development_factors(segment, exposure=False)
    if subject.in_full or segment.selections.development.tail:
        yield losses.tails(segment)
    yield losses.large_losses(segment, subject.own.assumptions if subject.own else None)
    if subject.in_full:
        yield from losses.averaged_ultimates(segment).values()
        columns = *_DEVELOPED, fig.LOSS_RATIO, fig.ULTIMATE_CLAIMS
        yield subject.by_period("Losses at ultimate", *columns)


def benefits(subject: Subject) -> Iterator[Part]:
    if subject.in_full:
        yield blocks.text(
            "Each period's losses are brought to the benefits of the new policies. A change in the "
            "law is earned by the parallelogram method, on the part of the losses that it affects."
        )
    yield _changes(subject, "Benefits", "Benefit changes")
    yield losses.erosion(subject.segment)
    yield subject.by_year("Benefit factors, for the loss ratio indication", *LOSSES[:3])


def trend(subject: Subject) -> Iterator[Part]:
    segment, own = subject.segment, subject.own
    if segment.groups is not None:
        yield blocks.text(groups.HOW_MIX_IS_TAKEN_OUT)
        if subject.in_full and len(segment.groups) <= _MOST_GROUPS_ACROSS:
            yield groups.shares_by_period(segment)
    if own:
        yield trends(own, subject.review.indication.basis.unit)
    columns = [*(() if subject.in_full else _DEVELOPED), fig.LOSS_RATIO, *_INDEXED]
    columns += [*mix_factor(segment), fig.LOSS_COST_INDEX]
    columns += [fig.WEIGHTED_INDEX] if evidence.pools(segment) else []
    yield subject.by_period("From the data to the loss cost index", *columns)
    if own is None:
        return
    yield blocks.heading(f"The forecast's model: {model_name(evidence.model_of(segment))}", 3)
    if segment.blend is not None and subject.in_full:
        yield blocks.text(
            "Auto is a blend of three models: the pooled model, an exponential trend and the "
            "latest period. The appendix describes them."
        )
    if not own.rates.by_forecast:
        weight = own.rates.methods[FORECAST]["weight"]
        yield blocks.text(f"The forecast has {weight:.0%} of the weight in the indication.")
    found = own.equation
    yield blocks.text(f"{equation.movement(found)} {segment.why}" if found else segment.why)
    if found:
        yield equation.coefficients(found)
        yield equation.index_path(found)
    if links := evidence.links(subject.review, segment):
        yield evidence_for_links(links)
    if segment.regression and evidence.is_regression(segment):
        yield regression(segment.regression).with_notes(" ".join(segment.regression.meaning))
    yield projection_to_new_policies(segment, own)


def expenses(subject: Subject) -> Iterator[Part]:
    if (own := subject.own) is None:
        return
    if subject.in_full:
        given = own.assumptions
        permissible = permissible_loss_ratio(
            lae=given.lae_ratio,
            fixed=given.fixed_expense_ratio,
            variable=given.variable_expense_ratio,
            profit=given.profit_ratio,
        )
        stated = appendix.assumption_rows(subject.review)
        rows = [stated[name] for name in _PROVISIONS]
        note = (
            "Loss adjustment expense (LAE) is a share of losses. Expenses and profit are shares of "
            "today's collected premium. The loads are factors on losses. With no investment "
            f"income, a loss ratio with loads of {permissible:.1%} would need no change in rates."
        )
        yield Exhibit("Provisions", rows, appendix.ASSUMED, [note], numbered=False)
    yield investment_income(own)


def indication(subject: Subject) -> Iterator[Part]:
    if (own := subject.own) is None:
        return
    if subject.in_full:
        yield losses_by_part(own)
    yield _loss_ratio_indication(own)
    yield methods(own.rates)
    if subject.in_full:
        formula = indication_formula(subject.review.indication).without("segment")
        yield formula.with_notes(_credibility(own))
        yield reconciliation(own.rates)
    yield groups.by_group(subject.review.indication, subject.segment.segment)


SECTIONS = {
    "Premium": premium,
    "Development": development,
    "Benefits": benefits,
    "Trend": trend,
    "Expenses": expenses,
    "Indication": indication,
}


def _changes(subject: Subject, kind: str, title: str) -> Part:
    """Among other segments they are a paragraph, since a long history would fill a page."""
    every = disclosures.changes(subject.review, subject.segment)
    rows = [row for row in every if row["kind"].partition(",")[0] == kind]
    if subject.in_full and subject.segment.reserving:
        none = [] if rows else ["There are none."]
        return Exhibit(title, rows, disclosures.CHANGES, none, numbered=False)
    listed: dict[str, list[str]] = {}
    for each in rows:
        size = wording.selected(SELECTABLE["filed_change"], each["change"])
        about = f"Changes to {each['kind']} ({each['applies']})".capitalize()
        listed.setdefault(about, []).append(f"{size} on {each['date']}")
    said = " ".join(f"{about}: {', '.join(each)}." for about, each in listed.items())
    return blocks.text(said, muted=True) if said else None


def _credibility(own: SegmentIndication) -> str:
    given = own.assumptions
    if own.claims is None:
        return "There are no claim counts, so the experience is given full credibility."
    rule = f"the square root of claims ÷ {given.credibility_standard:,.0f}, and at most 100%"
    if given.buhlmann_k is not None:
        rule = f"claims ÷ (claims + {given.buhlmann_k:,.0f})"
    named = _COMPLEMENTS.get(given.complement, "as selected")
    return f"Credibility is {rule}, on {own.claims:,.0f} claims. The complement is {named}."


def _loss_ratio_indication(own: SegmentIndication) -> Exhibit:
    found = own.textbook
    note = (
        f"The latest year's losses are trended for {found.loss_trend_years:.2f} years, to the new "
        f"policies' average accident. With credibility of {found.credibility:.0%}, the loss ratio "
        f"indication is {wording.change(found.indicated_change)}."
    )
    if is_figure(found.pure_premium_change):
        change = wording.change(found.pure_premium_change)
        note += f" Before credibility, the pure premium indication is {change}."
    # The page is too narrow for these. The workbook has them.
    omitted = (column.key for column in (*PREMIUM_FACTORS, fig.LOSS_COST))
    return loss_ratio_indication(own).without(*omitted).with_notes(note)
