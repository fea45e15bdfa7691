"""A segment's past periods: the data, its development, on-leveling and the loss cost index."""

from forecasting import SegmentForecast
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, records

LEVELS = (fig.MANUAL_LEVEL, fig.NET_PRICING_FACTOR, fig.COLLECTED_LEVEL, fig.BENEFIT_LEVEL)


def mix_factor(segment: SegmentForecast) -> list[Column]:
    """The column, if the segment has industry groups."""
    return [] if segment.groups is None else [fig.MIX_FACTOR]


def history(segment: SegmentForecast) -> Exhibit:
    """Every column, of which the memorandum and each step of the Forecast page take some."""
    premium = fig.EARNED_PREMIUM
    if "earned_premium_to_ultimate" in segment.history:
        premium = premium.called("Ultimate earned premium")
    columns = [
        fig.PERIOD,
        fig.PAYROLL,
        fig.MANUAL_PREMIUM,
        premium,
        fig.AGE,
        fig.LOSSES,
        fig.REPORTED_LOSS_RATIO.noting("= {losses} ÷ {earned_premium}"),
        fig.TO_ULTIMATE.noting(_source_of_factors(segment)),
        fig.ULTIMATE_LOSSES.noting("= {losses} × {to_ultimate}"),
        fig.DEVELOPMENT_ERROR,
        fig.LOSS_RATIO.noting("= {ultimate_losses} ÷ {earned_premium}"),
        fig.ULTIMATE_CLAIMS,
        fig.MANUAL_LEVEL,
        fig.NET_PRICING_FACTOR,
        fig.COLLECTED_LEVEL.noting("= {manual_level} × {merit_factor}"),
        fig.BENEFIT_LEVEL,
        *mix_factor(segment),
        fig.ON_LEVEL_FACTOR.noting("For manual rate changes only"),
        fig.ON_LEVEL_LOSS_RATIO,
        fig.LOSS_COST_INDEX.noting(
            "= {loss_ratio} × {manual_level} × {merit_factor} ÷ {benefit_level}"
            + (" ÷ {mix_factor}" if mix_factor(segment) else "")
            + ", relative to the first period fitted"
        ),
        fig.WEIGHTED_INDEX,
        fig.NOT_FITTED,
    ]
    return Exhibit("From the data to the loss cost index", records(segment.history), columns)


def _source_of_factors(segment: SegmentForecast) -> str:
    if chosen := segment.selections.development.method:
        methods = "; ".join(f"{period}, {wording.METHODS[name]}" for period, name in chosen.items())
        return f"Implied by the method selected for {methods}"
    if segment.selections.development.measure == "average":
        return "Implied by the average of the paid and the reported ultimates"
    if not any("losses" in name for name in segment.development):
        return "Column {losses} is taken as ultimate, just as it was supplied"
    return ""
