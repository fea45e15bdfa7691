"""The default that a selection replaces, and whether it still makes sense on newer data."""

from collections.abc import Sequence

from forecasting.indication.assumptions import Assumptions
from forecasting.indication.results import Indication
from forecasting.inputs.columns import EVERY_SEGMENT, GROUP
from forecasting.projection.results import Forecast
from forecasting.review.development_defaults import development_default
from forecasting.review.overrides import SELECTABLE, Override, Value
from forecasting.selections.development import DevelopmentSelections
from forecasting.selections.options import TextbookSelections, for_part

# How far a default may move before the selection that replaced it needs another look.
_MOVED = {"factor": 0.005, "percent": 0.01, "change": 0.0025}
_OUTDATED_BY_NEW_LOSSES = {
    "written_merit": "There is newer premium to measure the net pricing factor from.",
    "planned_mix": "There is newer premium to compare the planned mix with.",
    "written_rate": "There is newer premium to measure the rate from.",
    "weight": "The years have moved on.",
    "tail": "The triangle is older now, and the evidence for its tail has moved.",
    "investment_yield": "Yields may have moved since it was selected.",
    "discount_factor": "Yields may have moved since it was selected.",
    "method": "The period is more mature now.",
    "last_indicated_change": "There has been a review since.",
    "last_taken_change": "There has been a review since.",
}


def default_of(
    override: Override, others: Sequence[Override], result: Forecast, indication: Indication | None
) -> Value:
    """None where each segment has its own. Raises LookupError if the data lacks what it names."""
    what, item, name = override.what, override.item, override.segment
    owner = SELECTABLE[what].owner
    named = [each for each in result.segments if name in (EVERY_SEGMENT, each.segment)]
    if not named:
        raise LookupError(name)
    if override.is_statement:
        return None
    for other in others:
        if name != EVERY_SEGMENT and other.key == (EVERY_SEGMENT, what, item):
            return other.value
    segment = named[0] if len(named) == 1 else None
    indicated = indication.segments.get(segment.segment) if indication and segment else None
    if SELECTABLE[what].items == "flags" and owner is not DevelopmentSelections:
        return False
    if what == "filed_change":
        rates = indication and indication.rates(name)
        return rates and rates.indicated_change
    if what == "effective_date":
        return indication and indication.default_date.isoformat()
    if what == "term_months":
        return result.basis.term_months
    if segment and owner is DevelopmentSelections:
        return development_default(segment, what, item)
    if segment and what == "written_merit":
        return float(segment.history["merit_factor"].iloc[-1])
    if segment and what == "planned_mix":
        if segment.groups is None:
            raise LookupError(item)
        return float(
            segment.groups.set_index(segment.groups[GROUP].str.casefold())["share"][item.casefold()]
        )
    if indicated and what == "weight":
        return float(indicated.textbook.years.set_index("year")["default_weight"][item])
    if indicated and what == "wage_change":
        if item not in indicated.textbook.years["year"].tolist():
            raise LookupError(item)
        return indicated.textbook.trends["premium_trend"]
    if owner is TextbookSelections and what.endswith("trend"):
        return indicated and indicated.textbook.default_trends.get(for_part(what, item))
    if what == "payout_pattern":
        return None
    return None if item else getattr(owner(), what)


def why_look_again(
    override: Override,
    others: Sequence[Override],
    result: Forecast,
    indication: Indication | None,
    *,
    newer_losses: bool,
) -> tuple[str, Value]:
    """Why a selection made on older data needs another look, or "", and its default now."""
    try:
        default = default_of(override, others, result, indication)
    except LookupError:
        return "The data no longer has what it refers to.", None
    kind, why = SELECTABLE[override.what], ""
    if override.what == "filed_change":
        why = (
            "It was chosen for the last review. If it was filed, make sure that it is in the rate "
            "changes, and undo it here."
        )
    elif newer_losses and override.is_statement:
        why = "It was written for the last review."
    elif newer_losses and override.what in _OUTDATED_BY_NEW_LOSSES:
        why = _OUTDATED_BY_NEW_LOSSES[override.what]
    elif isinstance(default, float) and isinstance(override.default, float):
        room = _MOVED.get(kind.shows, 0.02 * abs(override.default))
        moved = kind.owner is not Assumptions and abs(default - override.default) > room
        if moved:
            why = "The data has moved."
    return why, default
