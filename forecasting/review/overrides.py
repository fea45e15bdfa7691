"""Every departure from a default, as a record that says who made it and why.

A list of overrides is the whole of a review's judgment: it is what is stored, written to TOML,
undone and rolled forward. A new thing to select is a field on its class and a line in SELECTABLE.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from forecasting.core.errors import InputError
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.trends import displaced_by
from forecasting.inputs.columns import COMPONENTS, EVERY_SEGMENT
from forecasting.inputs.inheritance import lineage
from forecasting.selections.development import DevelopmentSelections
from forecasting.selections.distribution import DistributionSelections
from forecasting.selections.from_policies import (
    EXTENSION,
    FROM_POLICIES,
    WRITTEN_PRICING,
    FromPolicies,
)
from forecasting.selections.merit import RATED_MERIT, RatedBook
from forecasting.selections.options import Selections, Term, TextbookSelections, for_part
from forecasting.selections.statements import Statements

Value = Any  # as JSON holds it
Shows = Literal[
    "text",
    "number",
    "factor",
    "percent",
    "change",
    "flag",
    "terms",
    "limits",
    "shares",
    "prose",
    "segments",
]


@dataclass(frozen=True)
class Selectable:
    """`items` is "values" where each item has its own, and "flags" where items are listed.

    It is "parts" where the item is indemnity or medical, or is left out for all losses.
    """

    title: str
    owner: type
    shows: Shows
    items: Literal["values", "flags", "parts"] | None = None


SELECTABLE = {
    "model": Selectable("Model", Selections, "text"),
    "terms": Selectable("Indices", Selections, "terms"),
    "employment_complement": Selectable("Complement for employment", Selections, "number"),
    "apart": Selectable("Projected by component", Selections, "text"),
    "window": Selectable("Window", Selections, "number"),
    "exclude": Selectable("Exclude", Selections, "flag", "flags"),
    "written_merit": Selectable("Net pricing factor now written", Selections, "factor"),
    "past_merit": Selectable("Net pricing factor in", Selections, "factor", "values"),
    RATED_MERIT: Selectable("Net pricing factor from the rated book", RatedBook, "factor"),
    WRITTEN_PRICING: Selectable("Pricing now written", FromPolicies, "segments"),
    EXTENSION: Selectable("On-level by extension of exposures", FromPolicies, "segments"),
    "planned_mix": Selectable("Planned share of", Selections, "percent", "values"),
    "filed_change": Selectable("Selected change", Selections, "change"),
    "indication_method": Selectable("Indication method", Selections, "text"),
    "measure": Selectable("Losses developed", DevelopmentSelections, "text"),
    "paid_weight": Selectable("Weight on paid", DevelopmentSelections, "percent", "values"),
    "average": Selectable("Average of link ratios", DevelopmentSelections, "text"),
    "factor": Selectable("Factor", DevelopmentSelections, "factor", "values"),
    "tail": Selectable("Tail", DevelopmentSelections, "factor", "values"),
    "tail_from_age": Selectable("First age fitted, months", DevelopmentSelections, "number"),
    "tail_to_age": Selectable("Tail runs to, months", DevelopmentSelections, "number"),
    "exclude_link": Selectable("Exclude link ratio", DevelopmentSelections, "flag", "flags"),
    "method": Selectable("Method", DevelopmentSelections, "text", "values"),
    "expected_loss_ratio": Selectable("Expected loss ratio", DevelopmentSelections, "percent"),
    "expected_loss_trend": Selectable("Expected loss ratio trend", DevelopmentSelections, "change"),
    "average_value": Selectable("Average value of a claim", DevelopmentSelections, "number"),
    "loss_limit": Selectable("Limit for each claim, $", DevelopmentSelections, "number"),
    "weekly_limits": Selectable("Weekly limits", Selections, "limits", "values"),
    "years": Selectable("Years of experience", TextbookSelections, "number"),
    "weight": Selectable("Weight", TextbookSelections, "percent", "values"),
    "loss_trend": Selectable("Past loss trend", TextbookSelections, "change", "parts"),
    "future_loss_trend": Selectable("Future loss trend", TextbookSelections, "change", "parts"),
    "frequency_trend": Selectable("Frequency trend", TextbookSelections, "change"),
    "severity_trend": Selectable("Severity trend", TextbookSelections, "change", "parts"),
    "wage_trend": Selectable("Wage trend", TextbookSelections, "change"),
    "wage_change": Selectable("Wage level change in", TextbookSelections, "change", "values"),
    "premium_trend": Selectable("Past premium trend", TextbookSelections, "change"),
    "future_premium_trend": Selectable("Future premium trend", TextbookSelections, "change"),
    "written_rate": Selectable("Latest written rate", TextbookSelections, "number"),
    "swing_limit": Selectable("Swing limit for classes", DistributionSelections, "percent"),
    "class_standard": Selectable("Full credibility for classes", DistributionSelections, "number"),
    "class_loss_limit": Selectable("Claim limit for classes, $", DistributionSelections, "number"),
    "effective_date": Selectable("Effective date", Assumptions, "text"),
    "term_months": Selectable("Policy term, months", Assumptions, "number"),
    "lae_ratio": Selectable("LAE, of losses", Assumptions, "percent"),
    "fixed_expense_ratio": Selectable("Fixed expense", Assumptions, "percent"),
    "variable_expense_ratio": Selectable("Variable expense", Assumptions, "percent"),
    "profit_ratio": Selectable("Profit", Assumptions, "percent"),
    "excess_load": Selectable("Excess load", Assumptions, "factor"),
    "excess_ratio": Selectable("Bureau's excess ratio", Assumptions, "percent"),
    "excess_from": Selectable("Excess load derived from", Assumptions, "text"),
    "catastrophe_load": Selectable("Catastrophe load", Assumptions, "factor"),
    "assessment_load": Selectable("Assessment load", Assumptions, "factor"),
    "losses_capped": Selectable("Losses are capped", Assumptions, "flag"),
    "credibility_standard": Selectable("Full credibility, claims", Assumptions, "number"),
    "buhlmann_k": Selectable("Bühlmann's K, claims", Assumptions, "number"),
    "complement": Selectable("Complement", Assumptions, "change"),
    "last_indicated_change": Selectable("Last indicated", Assumptions, "change"),
    "last_taken_change": Selectable("Last taken", Assumptions, "change"),
    "investment_yield": Selectable("Investment yield", Assumptions, "percent"),
    "payout_pattern": Selectable("Payout pattern", Assumptions, "shares"),
    "payout_tail_years": Selectable("Years to pay the tail", Assumptions, "number"),
    "discount_factor": Selectable("Discount factor", Assumptions, "factor"),
    "purpose": Selectable("Purpose", Statements, "prose"),
    "intended_users": Selectable("Intended users", Statements, "prose"),
    "reliance": Selectable("Reliance", Statements, "prose"),
    "responsibility": Selectable("Responsibility", Statements, "prose"),
}
_AFTER_THE_FORECAST = ("indication_method", "filed_change")
_PAST_TRENDS = ("loss_trend", "frequency_trend", "severity_trend", "wage_trend")
# The selections in each set are other ways to give one figure.
_ALTERNATIVES = (
    {"excess_load", "excess_ratio", "excess_from"},
    {"investment_yield", "discount_factor"},
    {"credibility_standard", "buhlmann_k"},
)


@dataclass(frozen=True)
class Override:
    """`default` is the value that it replaced. `look` says why it needs another look."""

    what: str
    value: Value
    item: str = ""
    segment: str = EVERY_SEGMENT
    default: Value = None
    why: str = ""
    who: str = ""
    when: str = ""
    look: str = ""

    def __post_init__(self) -> None:
        if self.what not in SELECTABLE:
            raise InputError(f"'{self.what}' cannot be selected. Use {', '.join(SELECTABLE)}.")
        if SELECTABLE[self.what].items == "parts":
            if self.item not in ("", *COMPONENTS):
                raise InputError(
                    f"The item of {self.what} is indemnity or medical, or is left out for all "
                    f"losses. It cannot be '{self.item}'."
                )
        elif bool(self.item) != bool(SELECTABLE[self.what].items):
            raise InputError(f"{self.what} {'takes no' if self.item else 'needs an'} item.")
        if SELECTABLE[self.what].shows == "flag" and not isinstance(self.value, bool):
            raise InputError(f"{self.what} must be true or false, not {self.value!r}.")
        if (owner := SELECTABLE[self.what].owner) in (Statements, DistributionSelections):
            owner(**{self.what: self.value})
        if self.what in (RATED_MERIT, *FROM_POLICIES):
            SELECTABLE[self.what].owner(**{self.what: self.value})
            if self.segment != EVERY_SEGMENT:
                raise InputError(f"{self.what} takes no segment: its value lists them.")

    @property
    def key(self) -> tuple[str, str, str]:
        return self.segment, self.what, self.item

    @property
    def is_assumption(self) -> bool:
        return SELECTABLE[self.what].owner is Assumptions

    @property
    def is_statement(self) -> bool:
        return SELECTABLE[self.what].owner is Statements

    @property
    def needs_reason(self) -> bool:
        return not (self.is_assumption or self.is_statement)

    @property
    def needs_indication(self) -> bool:
        """Whether it leaves the forecast alone, and bears only on the indication or its report."""
        owner = SELECTABLE[self.what].owner
        later = owner in (Assumptions, TextbookSelections, DistributionSelections, Statements)
        return later or self.what in _AFTER_THE_FORECAST

    def replaces(self, what: str, item: str) -> bool:
        """Whether this, as a segment's own, takes the place of that selection of the book's."""
        if (what, item) == (self.what, self.item):
            return True
        if what in _PAST_TRENDS and self.what in _PAST_TRENDS:
            return for_part(what, item) in displaced_by(for_part(self.what, self.item))
        if what == self.what:
            return item in COMPONENTS and self.item not in COMPONENTS
        return any({what, self.what} <= each for each in _ALTERNATIVES)


def applying(overrides: Sequence[Override], segment: str) -> list[Override]:
    """The book's overrides that the segment has not replaced, and then its own."""
    found: list[Override] = []
    for owner, _ in lineage(segment):
        own = [each for each in overrides if each.segment == owner]
        found = [o for o in found if not any(each.replaces(o.what, o.item) for each in own)] + own
    return found


def _in_force(overrides: Sequence[Override], segment: str, owner: type) -> dict[str, Any]:
    """The fields of `owner` for one segment."""
    chosen: dict[str, Any] = {}
    for each in applying([o for o in overrides if SELECTABLE[o.what].owner is owner], segment):
        if SELECTABLE[each.what].items in ("values", "flags"):
            chosen.setdefault(each.what, {})[each.item] = each.value
        else:
            chosen[for_part(each.what, each.item)] = each.value
    for what, value in chosen.items():
        if what in SELECTABLE and SELECTABLE[what].items == "flags":
            chosen[what] = tuple(sorted(item for item, flagged in value.items() if flagged))
    return chosen


def selections_for(overrides: Sequence[Override], segment: str = EVERY_SEGMENT) -> Selections:
    chosen = _in_force(overrides, segment, Selections)
    if "terms" in chosen:
        try:
            chosen["terms"] = tuple(Term(**term) for term in chosen["terms"])
        except TypeError:
            raise InputError("terms is a list of tables with an index, a form and a lag.") from None
    policies = _from_policies(overrides)
    chosen[EXTENSION] = policies.of(EXTENSION).get(segment, {})
    if segment in policies.of(WRITTEN_PRICING):
        chosen.setdefault("written_merit", policies.of(WRITTEN_PRICING)[segment])
    parts = _rated(overrides).segments.get(segment)
    if parts and "written_merit" not in chosen:
        chosen |= {"written_merit": 1 + sum(parts.values()), "merit_parts": dict(parts)}
    return Selections(
        **chosen,
        development=DevelopmentSelections(**_in_force(overrides, segment, DevelopmentSelections)),
        textbook=TextbookSelections(**_in_force(overrides, segment, TextbookSelections)),
    )


def _rated(overrides: Sequence[Override]) -> RatedBook:
    return RatedBook(**_in_force(overrides, EVERY_SEGMENT, RatedBook))


def _from_policies(overrides: Sequence[Override]) -> FromPolicies:
    return FromPolicies(**_in_force(overrides, EVERY_SEGMENT, FromPolicies))


def assumptions_for(overrides: Sequence[Override], segment: str = EVERY_SEGMENT) -> Assumptions:
    return Assumptions(**_in_force(overrides, segment, Assumptions))


def statements_for(overrides: Sequence[Override], segment: str = EVERY_SEGMENT) -> Statements:
    return Statements(**_in_force(overrides, segment, Statements))


def distribution_for(
    overrides: Sequence[Override], segment: str = EVERY_SEGMENT
) -> DistributionSelections:
    return DistributionSelections(**_in_force(overrides, segment, DistributionSelections))


def segments_named(overrides: Sequence[Override], *, assumptions: bool) -> list[str]:
    names = [each.segment for each in overrides if each.is_assumption == assumptions]
    if not assumptions:
        policies = _from_policies(overrides)
        names += [
            *_rated(overrides).segments,
            *policies.of(EXTENSION),
            *policies.of(WRITTEN_PRICING),
        ]
    return [name for name in dict.fromkeys(names) if name != EVERY_SEGMENT]


def terms_value(terms: Iterable[Term]) -> Value:
    """Terms as an override holds them. TOML has no null, so an automatic form is left out."""
    return [
        {f.name: v for f in fields(Term) if (v := getattr(t, f.name)) is not None} for t in terms
    ]
