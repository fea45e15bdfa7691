"""Why the indicated change differs from that of the last review."""

from forecasting.review.bridge import MIX, POLICIES, RATING, UPGRADE, Bridge
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, Row
from reports.exhibits.waterfall import Step

_CAUSES = {
    UPGRADE: "A newer release computes the same inputs differently",
    "Effective date": "Trend, and changes that fall before the new date",
    "Restated data": "Changes to rows that the last review also had, including rows since removed",
    "New data": "New periods and valuations",
    MIX: "Premium moving between industry groups, and any planned mix",
    "Indices": "New and revised index values",
    "Rates": "The rate history",
    "Benefits": "The benefit history",
    POLICIES: "On-level factors and the pricing now written, from the policies",
    RATING: "The net pricing factor, from rating plans and the risks rated",
    "Selections": "Factors, methods, models, exclusions and patterns",
    "Indication method": "The method selected, or the weights on the methods",
    "Assumptions": "Expenses, profit, loads, credibility and settings",
}


def bridge_steps(found: Bridge, segment: str, earlier: str, later: str) -> list[Step]:
    causes = [
        Step(str(cause), move, _CAUSES.get(str(cause), ""), optional=cause == UPGRADE)
        for cause, move in found.steps[segment].items()
    ]
    start, end = found.start[segment], found.end[segment]
    return [Step(earlier, start, level=True), *causes, Step(later, end, level=True)]


def bridge(found: Bridge, earlier: str) -> Exhibit:
    """Each row's causes are rounded so that they add up as they are shown."""
    causes = [cause for cause in found.steps.index if found.steps.loc[cause].abs().max() > 1e-9]

    def row(name: str) -> Row:
        start, end = found.start[name], found.end[name]
        moves = wording.adding_up(start, list(found.steps[name][causes]), end) if causes else []
        rounded = dict(zip(causes, moves, strict=True))
        return {"segment": name or fig.WHOLE_BOOK, "start": start, "end": end} | rounded

    columns = [
        fig.SEGMENT,
        Column("start", "Was", "change", 74),
        *(Column(cause, cause, "points") for cause in causes),
        Column("end", "Now", "change", 74),
    ]
    note = "Causes are in points, each on top of those before it. Those with no effect are omitted."
    rows = [row(name) for name in found.start if name]
    title = f"The change since {earlier}, by segment"
    exhibit = Exhibit(title, rows, columns, [note], numbered=False)
    return exhibit.with_total(row("")) if "" in found.start else exhibit
